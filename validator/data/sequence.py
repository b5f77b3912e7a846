"""Finds where the items of a CBOR sequence (RFC 8742) end, without decoding them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

_CHUNK = 1 << 16
CUT_SHORT = -1
MALFORMED = -2


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def head_at(data: bytes, at: int) -> tuple[int, int, int]:
    """The major type, the argument (-1 if there is none), and the offset after the head."""
    head = data[at]
    info = head & 31
    if info < 24 or info > 27:
        return head >> 5, info if info < 24 else -1, at + 1
    end = at + 1 + (1 << info - 24)
    return head >> 5, int.from_bytes(data[at + 1 : end]), end


def item_end(data: bytes, at: int = 0) -> int:
    """The offset after the item at `at`, else CUT_SHORT or MALFORMED.

    Only the structure is followed: the reader still has the last word on well-formedness.
    """
    size = len(data)
    owed = 1
    owed_outside: list[int] = []  # one count for each indefinite length that is open
    while owed or owed_outside:
        if at >= size:
            return CUT_SHORT
        head = data[at]
        at += 1
        if owed:
            owed -= 1
        elif head == 0xFF:
            owed = owed_outside.pop()
            continue
        argument = head & 31
        if argument > 23:
            if argument > 27:
                if argument != 31 or not 0x40 <= head < 0xC0:
                    return MALFORMED
                owed_outside.append(owed)
                owed = 0
                continue
            begin = at
            at += 1 << argument - 24
            if 0x40 <= head < 0xC0:
                argument = int.from_bytes(data[begin:at])
        if 0x40 <= head < 0xE0:
            if head < 0x80:
                at += argument
            elif head < 0xC0:
                owed += argument if head < 0xA0 else 2 * argument
            else:
                owed += 1
    return at if at <= size else CUT_SHORT


def is_one_item(data: object) -> bool:
    return isinstance(data, bytes) and item_end(data) == len(data)


def starts_container(data: bytes) -> bool:
    """Whether the first byte is the head of an array, map or tag."""
    return b"\x80" <= data[:1] < b"\xe0"


def split(stream: Readable, give_up_after: int) -> Iterator[bytes]:
    """Each item's bytes. Where no end can be found, what was read comes last, as one piece."""
    read_available = getattr(stream, "read1", stream.read)
    buffer = b""
    at = 0
    while True:
        end = item_end(buffer, at)
        if end >= 0:
            yield buffer[at:end]
            at = end
            continue
        buffer = buffer[at:]
        at = 0
        more = b""
        if end == CUT_SHORT and len(buffer) <= give_up_after:
            # Doubling keeps the rescans of one long item linear.
            more = read_available(_CHUNK) if len(buffer) < _CHUNK else stream.read(len(buffer))
        if not more:
            if buffer:
                yield buffer
            return
        buffer += more
