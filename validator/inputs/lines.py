"""Hex and base64 text: one item over any number of lines, or one whole item a line."""

from __future__ import annotations

import base64
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from io import BytesIO
from itertools import accumulate, chain, islice
from typing import NamedTuple

from ..data.sequence import is_one_item, split, starts_container
from ..wording import shortened
from .item import InputError, Item

_LOOK_AHEAD = 200
_HEX = re.compile("[0-9A-Fa-f]*")
_BASE64_STRANGER = re.compile("[^A-Za-z0-9+/_=-]")


class Codec(NamedTuple):
    """Both functions raise ValueError."""

    digits: Callable[[str], str]  # of one line, without its separators and comment
    decode: Callable[[str], bytes]
    bits_per_digit: int


def _hex_digits(line: str) -> str:
    if _HEX.fullmatch(line := line.strip()):
        return line
    words = line.partition("#")[0].replace(":", " ").replace(",", " ").split()
    for index, word in enumerate(words):
        if word[:2] in ("0x", "0X") and len(word) > 2:
            words[index] = word[2:].zfill(2).replace("0x", "").replace("0X", "")
        if not _HEX.fullmatch(words[index]):
            raise ValueError(f"{shortened(word, 30)!r} is not hex")
        if len(words[index]) % 2 and len(words) > 1:
            raise ValueError(f"{shortened(word, 30)!r} has an odd number of hex digits")
    return "".join(words)


def _from_hex(digits: str) -> bytes:
    if len(digits) % 2:
        raise ValueError("there is an odd number of hex digits")
    return bytes.fromhex(digits)


def _base64_digits(line: str) -> str:
    digits = "".join(line.partition("#")[0].split())
    if stranger := _BASE64_STRANGER.search(digits):
        raise ValueError(f"{stranger[0]!r} is not base64")
    return digits


def _from_base64(digits: str) -> bytes:
    digits = digits.rstrip("=")
    if "=" in digits or len(digits) % 4 == 1:
        raise ValueError("the base64 is cut short, or has padding in its middle")
    return base64.b64decode(digits + "=" * (-len(digits) % 4), b"-_")


CODECS = {"hex": Codec(_hex_digits, _from_hex, 4), "base64": Codec(_base64_digits, _from_base64, 6)}


class _Line(NamedTuple):
    number: int
    digits: str
    item: Item  # the line read by itself

    @property
    def is_whole(self) -> bool:
        return is_one_item(self.item.payload)


def line_items(text: Iterable[str], codec: Codec, is_sequence: bool, limit: int) -> Iterator[Item]:
    """`limit` bounds the digits that are held at once."""
    lines = _lines(text, codec)
    seen = list(islice(lines, _LOOK_AHEAD))
    # No item that goes on in the next line is whole in its first.
    by_line = bool(seen) and seen[0].is_whole and (not is_sequence or _are_items(seen))
    if not by_line:
        held = 0
        for line in lines:
            seen.append(line)
            if (held := held + len(line.digits) + 100) > limit:
                raise InputError(f"line {line.number}: the text is past the size limit")
        joined = _joined(seen, codec)
        if is_one_item(joined.payload) or not _are_items(seen):
            yield from _split(joined, seen, codec) if is_sequence else [joined]
            return
    for line in chain(seen, lines):
        yield from _split(line.item, [line], codec) if is_sequence else [line.item]


def _lines(text: Iterable[str], codec: Codec) -> Iterator[_Line]:
    for number, line in enumerate(text, 1):
        digits = ""
        try:
            if digits := codec.digits(line):
                yield _Line(number, digits, Item(codec.decode(digits), number))
        except ValueError as error:
            yield _Line(number, digits, Item(None, number, str(error)))


def _are_items(lines: list[_Line]) -> bool:
    """Whether half of the lines or more are each a whole tag, or array or map with content."""
    whole = [line.item.payload for line in lines if line.is_whole]
    count = sum(isinstance(p, bytes) and len(p) > 1 and starts_container(p) for p in whole)
    return count > 0 and 2 * count >= len(lines)


def _joined(lines: list[_Line], codec: Codec) -> Item:
    for line in lines:
        if not line.digits:
            return line.item
    try:
        digits = "".join(line.digits for line in lines)
        return Item(codec.decode(digits), lines[0].number if lines else 1)
    except ValueError as error:
        return Item(None, lines[-1].number, str(error))


def _split(joined: Item, lines: list[_Line], codec: Codec) -> Iterator[Item]:
    if not isinstance(joined.payload, bytes):
        yield joined
        return
    ends = list(accumulate(len(line.digits) * codec.bits_per_digit for line in lines))
    offset = 0
    for data in split(BytesIO(joined.payload), len(joined.payload)):
        yield Item(data, lines[bisect_right(ends, 8 * offset)].number)
        offset += len(data)
