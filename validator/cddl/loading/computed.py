"""Types that are worked out at load: ranges, `#n.m`, and `.plus`, `.cat`, `.det` (RFC 9165 §2).

Operands that make no sense raise ValueError.
"""

from __future__ import annotations

import math
from itertools import product
from typing import Any

from ...data.values import UINT_MAX, as_text, utf8
from ..model import ANYTHING, Choice, Literal, Range, Sized, Type, options, single_value

OPERATORS = ("plus", "cat", "det")
_LONGEST_STRING = 1 << 20
_MOST_COMBINATIONS = 4096
_ARGUMENTS = {24: 2**8 - 1, 25: 2**16 - 1, 26: 2**32 - 1, 27: UINT_MAX}


def range_between(first: Type, last: Type, exclusive: bool) -> Range:
    low, high = (single_value(end, (int, float), "each bound of a range") for end in (first, last))
    if type(low) is not type(high):
        raise ValueError("the bounds of a range must be both integers or both floats")
    if exclusive:
        high = high - 1 if type(high) is int else math.nextafter(high, -math.inf)
    return Range(low, high)


def major_type(major: int | None, info: int | None) -> Type:
    """The values that such a head can carry: CDDL never restricts encodings (RFC 8610 §2.2.3)."""
    if major is None:
        return ANYTHING
    if info is None or (info == 31 and major > 1):
        low, high = 0, UINT_MAX
    else:
        low, high = (info, info) if info < 24 else (0, _ARGUMENTS.get(info, -1))
    if major < 2:
        return Range(low, high) if major == 0 else Range(-1 - high, -1 - low)
    return Sized((bytes, str, list, dict)[major - 2], low, high)


def compute(operator: str, target: Type, controller: Type) -> Type:
    lefts, rights = options(target), options(controller)
    if len(lefts) * len(rights) > _MOST_COMBINATIONS:
        raise ValueError(f".{operator} gives more than {_MOST_COMBINATIONS} values")
    results: list[Type] = []
    room = _LONGEST_STRING
    for left, right in product(lefts, rights):
        if operator == "plus":
            results.append(_sum(left, right))
            continue
        string = _joined(operator, left, right)
        results.append(Literal(string))
        room -= len(string)
        if room < 0:
            raise ValueError(f".{operator} gives a string past the limit of 1 MiB")
    return results[0] if len(results) == 1 else Choice(results)


def _sum(left: Type, right: Type) -> Type:
    (low, high), (least, most) = _bounds(left), _bounds(right)
    try:
        if type(low) is int:
            low, high = low + math.floor(least), high + math.floor(most)
        else:
            low, high = low + least, high + most
    except (OverflowError, ValueError):
        raise ValueError("the result of .plus is out of range") from None
    return Literal(low) if low == high else Range(low, high)


def _bounds(node: Type) -> tuple[Any, Any]:
    if isinstance(node, Range):
        return node.low, node.high
    value = single_value(node, (int, float), "each side of .plus")
    return value, value


def _joined(operator: str, left: Type, right: Type) -> str | bytes:
    sides = [single_value(s, (str, bytes), f"each side of .{operator}") for s in (left, right)]
    content = b"".join(_dedented(utf8(s)) if operator == "det" else utf8(s) for s in sides)
    if type(sides[0]) is bytes:
        return content
    if (text := as_text(content)) is None:
        raise ValueError(f"the result of .{operator} is not UTF-8")
    return text


def _dedented(content: bytes) -> bytes:
    lines = content.split(b"\n")
    indents = [len(line) - len(line.lstrip(b" ")) for line in lines]
    filled = [indent for line, indent in zip(lines, indents, strict=True) if line.strip(b" \r")]
    margin = min(filled, default=len(content))
    return b"\n".join(line[min(margin, n) :] for line, n in zip(lines, indents, strict=True))
