"""Finds where the items of a CBOR sequence (RFC 8742) end, without decoding them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from .heads import ARRAY, BREAK, BYTES, EIGHT_BYTES, INDEFINITE, INFO, MAP, ONE_BYTE, SIMPLE, TAG

_CHUNK = 1 << 16
CUT_SHORT = -1
MALFORMED = -2


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def head_at(data: bytes, at: int) -> tuple[int, int, int]:
    """Returns the major type, the argument (-1 if there is none), and the offset after the head."""
    head = data[at]
    info = head & INFO
    if info < ONE_BYTE or info > EIGHT_BYTES:
        return head >> 5, info if info < ONE_BYTE else -1, at + 1
    end = at + 1 + (1 << info - ONE_BYTE)
    return head >> 5, int.from_bytes(data[at + 1 : end]), end


def item_end(data: bytes, at: int = 0) -> int:
    """Returns the offset after the item at `at`, or else CUT_SHORT or MALFORMED.

    Only the structure is followed, so the full reader may still find the item malformed.
    """
    size = len(data)
    owed = 1  # how many items must still come
    owed_outside: list[int] = []  # one count for each indefinite length that is open
    while owed or owed_outside:
        if at >= size:
            return CUT_SHORT
        head = data[at]
        at += 1
        if owed:
            owed -= 1
        elif head == BREAK:
            owed = owed_outside.pop()
            continue
        argument = head & INFO
        if argument >= ONE_BYTE:
            if argument > EIGHT_BYTES:
                if argument != INDEFINITE or not BYTES <= head < TAG:
                    return MALFORMED
                owed_outside.append(owed)
                owed = 0
                continue
            begin = at
            at += 1 << argument - ONE_BYTE
            if BYTES <= head < TAG:
                argument = int.from_bytes(data[begin:at])
        if BYTES <= head < SIMPLE:
            if head < ARRAY:
                at += argument
            elif head < TAG:
                owed += argument if head < MAP else 2 * argument
            else:
                owed += 1
    return at if at <= size else CUT_SHORT


def is_one_item(data: object) -> bool:
    return isinstance(data, bytes) and item_end(data) == len(data)


def starts_container(data: bytes) -> bool:
    """Whether the first byte is the head of an array, map or tag."""
    return len(data) > 0 and ARRAY <= data[0] < SIMPLE


def split(stream: Readable, give_up_after: int) -> Iterator[bytes]:
    """Yields each item's bytes. If an end cannot be found, the bytes read so far come last."""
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
            # A long item is read again from its start, so doubling keeps the total cost linear.
            more = read_available(_CHUNK) if len(buffer) < _CHUNK else stream.read(len(buffer))
        if not more:
            if buffer:
                yield buffer
            return
        buffer += more
