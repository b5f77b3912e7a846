"""Writes values as CBOR, in the preferred encoding or in a random legal one."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from ..nesting import deeper, finish
from .heads import BREAK, INDEFINITE, ONE_BYTE, Major
from .reader import unpack_float
from .values import Tag, Value, from_key, simple_number, utf8

if TYPE_CHECKING:
    from random import Random


def shortest_info(argument: int) -> int:
    """Returns the additional information of the shortest head that holds `argument`."""
    if argument < 24:
        return argument
    return 24 if argument < 2**8 else 25 if argument < 2**16 else 26 if argument < 2**32 else 27


def head(major: int, argument: int, info: int | None = None) -> bytes:
    info = shortest_info(argument) if info is None else info
    first = bytes([major << 5 | info])
    return first if info < ONE_BYTE else first + argument.to_bytes(1 << info - ONE_BYTE)


def indefinite_head(major: int) -> bytes:
    return bytes([major << 5 | INDEFINITE])


def float_encodings(value: float) -> list[bytes]:
    """Returns each encoding that keeps the value and any NaN payload, the shortest first."""
    double = struct.pack(">d", value)
    encodings = []
    for first, layout, width in ((b"\xf9", ">e", 10), (b"\xfa", ">f", 23)):
        try:
            raw = struct.pack(layout, value)
        except OverflowError:
            continue
        if value != value:
            significand = int.from_bytes(double) % 2**52 >> 52 - width
            raw = (int.from_bytes(raw) >> width << width | significand).to_bytes(len(raw))
        if struct.pack(">d", unpack_float(raw)) == double:
            encodings.append(first + raw)
    return [*encodings, b"\xfb" + double]


def encode(value: Value, vary: Random | None = None, *, sort: bool = False) -> bytes:
    """Returns a value's CBOR. With `sort`, map keys are ordered by their bytes.

    With `vary`, head widths, float widths, indefinite lengths and key order are random.
    """
    if type(value) in (list, dict, Tag):
        return finish(_nested(value, vary, sort))
    kind = type(value)
    if kind is int:
        major, argument = (Major.UNSIGNED, value) if value >= 0 else (Major.NEGATIVE, -1 - value)
        return _head(major, argument, vary)
    if kind is str or kind is bytes:
        return _string(value, vary)
    if kind is float:
        encodings = float_encodings(value)
        return vary.choice(encodings) if vary else encodings[0]
    number = simple_number(value)
    if number is None:
        raise TypeError(f"{kind.__name__} is no CBOR value")
    return head(Major.SIMPLE, number)


async def _nested(value: Value, vary: Random | None, sort: bool) -> bytes:
    """Encodes an array, map or tag. It is async only to recurse, as nesting.py explains."""
    kind = type(value)
    opening = _head(Major.TAG, value.number, vary) if kind is Tag else b""
    inner = [value.value] if kind is Tag else value
    if kind is dict:
        inner = [part for key, content in value.items() for part in (from_key(key), content)]
    parts = [
        await deeper(_nested(p, vary, sort)) if type(p) in (list, dict, Tag) else encode(p, vary)
        for p in inner
    ]
    if kind is Tag:
        return opening + parts[0]
    if kind is dict:
        parts = [key + content for key, content in zip(parts[::2], parts[1::2], strict=True)]
        if vary:
            vary.shuffle(parts)
        elif sort:
            parts.sort()
    major = Major.ARRAY if kind is list else Major.MAP
    if vary and vary.random() < 0.3:
        return _indefinite(major, parts)
    return _head(major, len(parts), vary) + b"".join(parts)


def _head(major: int, argument: int, vary: Random | None) -> bytes:
    if vary and vary.random() < 0.5:
        return head(major, argument, vary.randint(max(24, shortest_info(argument)), 27))
    return head(major, argument)


def _string(value: str | bytes, vary: Random | None) -> bytes:
    major = Major.TEXT if isinstance(value, str) else Major.BYTES
    if vary and vary.random() < 0.3:
        cut = vary.randint(0, len(value))
        chunks = [utf8(value[:cut]), utf8(value[cut:])]
        return _indefinite(major, [_head(major, len(chunk), vary) + chunk for chunk in chunks])
    content = utf8(value)
    return _head(major, len(content), vary) + content


def _indefinite(major: int, parts: list[bytes]) -> bytes:
    return indefinite_head(major) + b"".join(parts) + bytes([BREAK])
