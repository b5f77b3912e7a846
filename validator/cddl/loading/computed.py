"""Computes ranges, `#n.m`, `~tag`, `.plus`, `.cat` and `.det`. Bad operands raise ValueError."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product
from typing import Any

from ...data.heads import INDEFINITE
from ...data.values import UINT_MAX, as_text, utf8
from ..model import (
    ANYTHING,
    Choice,
    Entry,
    Group,
    Literal,
    Mark,
    Range,
    Sized,
    Tagged,
    Type,
    is_rank,
    literals,
    options,
    single_value,
)

OPERATORS = ("plus", "cat", "det")
_LONGEST_STRING = 1 << 20  # the total length of the strings from one .cat or .det
_MOST_COMBINATIONS = 4096  # of the alternatives on the two sides of one operator
# The keys are a head's additional information (RFC 8949 §3). Below 24, that is the argument.
_LARGEST_ARGUMENT = {24: 2**8 - 1, 25: 2**16 - 1, 26: 2**32 - 1, 27: UINT_MAX}
_URI_TAG = 32
_STRINGS_AND_CONTAINERS = {2: bytes, 3: str, 4: list, 5: dict}


def range_between(first: Type, last: Type, exclusive: bool) -> Range:
    low, high = (single_value(end, (int, float), "each bound of a range") for end in (first, last))
    if type(low) is not type(high):
        raise ValueError("the bounds of a range must be both integers or both floats")
    if exclusive:
        high = high - 1 if type(high) is int else math.nextafter(high, -math.inf)
    return Range(low, high)


def major_type(major: int | None, info: int | None) -> Type:
    """Returns the type `#major.info`. It limits values, and never encodings (RFC 8610 §2.2.3)."""
    if major is None:
        return ANYTHING
    kind = _STRINGS_AND_CONTAINERS.get(major)
    if info is None or (info == INDEFINITE and kind):
        low, high = 0, UINT_MAX
    elif info < min(_LARGEST_ARGUMENT):
        low, high = info, info
    else:
        low, high = 0, _LARGEST_ARGUMENT.get(info, -1)
    if kind:
        return Sized(kind, low, high)
    return Range(low, high) if major == 0 else Range(-1 - high, -1 - low)


def as_choice(group: Group) -> Type | Group:
    """Turns a group like (int // tstr) into a choice of types. Returns any other unchanged."""
    types: list[Type] = []
    for sequence in group.alternatives:
        match sequence:
            case [Entry(least=1, most=1, key=None, value=Type() as node)]:
                types.append(node)
    return Choice(types) if len(types) == len(group.alternatives) else group


def without_rank(node: Type | Group) -> tuple[Type | Group, int | None]:
    """Unwraps choices of one option and `in-order<rank, T>`, which puts times in order of rank.

    Returns the type or group inside, and the outermost rank or None.
    """
    rank = None
    while True:
        if isinstance(node, Choice) and len(node.options) == 1:
            node = node.options[0]
        elif isinstance(node, Type) and is_rank(node):
            rank = node.rank if rank is None else rank
            node = node.target
        else:
            return node, rank


def untagged(tag: Tagged, name: str, labels: dict[int, str]) -> Type:
    """Returns the type `~name`: the tag's content, in a `Mark` if `labels` has the tag's number.

    A `Mark` reports the matched value under its label, so it can be checked later.
    """
    match literals(tag.number):
        case [number] if number in labels:
            return named(Mark(labels[number], tag.content), f"~{name}")
        case [number] if number == _URI_TAG and isinstance(tag.content, Sized):
            return named(replace(tag.content), "~uri")
    return tag.content


def labelled(entry: Entry) -> Type | Group:
    """Returns the value of an entry in `&( )`. A literal is named after its key, for messages."""
    match entry.key, entry.value:
        case Literal(str(label)), Literal(value, name=None):
            return named(Literal(value), label)
    return entry.value


def named(node: Type, name: str) -> Type:
    node.name = name
    return node


def compute(operator: str, target: Type, controller: Type) -> Type:
    """Applies `.plus`, `.cat` or `.det` to each pair of alternatives of the two sides."""
    lefts, rights = options(target), options(controller)
    if len(lefts) * len(rights) > _MOST_COMBINATIONS:
        raise ValueError(f".{operator} gives more than {_MOST_COMBINATIONS} values")
    results: list[Type] = []
    length = 0
    for left, right in product(lefts, rights):
        result = _sum(left, right) if operator == "plus" else _joined(operator, left, right)
        results.append(result)
        if isinstance(result, Literal) and isinstance(result.value, str | bytes):
            length += len(result.value)
        if length > _LONGEST_STRING:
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


def _joined(operator: str, left: Type, right: Type) -> Type:
    sides = [single_value(s, (str, bytes), f"each side of .{operator}") for s in (left, right)]
    content = b"".join(_dedented(utf8(side)) if operator == "det" else utf8(side) for side in sides)
    if type(sides[0]) is bytes:
        return Literal(content)
    if (text := as_text(content)) is None:
        raise ValueError(f"the result of .{operator} is not UTF-8")
    return Literal(text)


def _dedented(content: bytes) -> bytes:
    lines = content.split(b"\n")
    indents = [len(line) - len(line.lstrip(b" ")) for line in lines]
    filled = [indent for line, indent in zip(lines, indents, strict=True) if line.strip(b" \r")]
    margin = min(filled, default=len(content))
    return b"\n".join(line[min(margin, n) :] for line, n in zip(lines, indents, strict=True))
