"""What can be known about a type without a value. For `async` and `deeper`, see nesting.py."""

from __future__ import annotations

import math
from functools import lru_cache

from ..data.values import UINT_MAX, UNDEFINED, JsonNumber, Simple, Tag
from ..nesting import deeper, finish
from ..strings.grammar import Spans, merged, overlap, without
from .model import (
    INTEGERS,
    Anything,
    Array,
    Choice,
    Control,
    Group,
    Literal,
    Map,
    Mark,
    Range,
    SimpleOrFloat,
    Sized,
    Tagged,
    Type,
    is_wrapper,
    literals,
    options,
    parts,
)

SIMPLE_KINDS: frozenset[type] = frozenset({bool, type(None), type(UNDEFINED), Simple})
ALL_KINDS: frozenset[type] = SIMPLE_KINDS | {int, float, str, bytes, list, dict, Tag, JsonNumber}
_MOST_LIGHT_NODES = 48  # a type with this many nodes or more is heavy


@lru_cache(maxsize=1024)
def kinds(node: Type) -> frozenset[type]:
    """Returns the Python types of the values that can match: perhaps too many, never too few."""
    found: set[type] = set()
    for option in options(node, is_wrapper):
        match option:
            case Anything():
                return ALL_KINDS
            case Literal(value) | Range(value):
                found.add(type(value))
            case Sized(kind):
                found.add(kind)
            case SimpleOrFloat(Literal(25 | 26 | 27)):
                found.add(float)
            case SimpleOrFloat(Literal(20 | 21)):
                found.add(bool)
            case SimpleOrFloat(Literal(22)):
                found.add(type(None))
            case SimpleOrFloat():
                found |= SIMPLE_KINDS | {float}
            case Tagged(number):
                found |= {Tag, JsonNumber} if literals(number) in ([2], [3]) else {Tag}
            case Array() | Map():
                found.add(list if isinstance(option, Array) else dict)
    return frozenset(found | {JsonNumber} if found & {int, float} else found)


def candidates(node: Type, kind: type) -> list[Type]:
    """Lists the alternatives of a type that could match a value of the Python type `kind`."""
    return [option for option in options(node) if kind in kinds(option)]


def integers(node: Type) -> Spans | None:
    """Returns exactly the CBOR integers that match: [(0, 9)] for `uint .lt 10`.

    Returns None if only matching can tell, or if a match would report a `Mark` or a `.feature`.
    """
    return node.integers[0] if node.integers else finish(_cached_integers(node))


async def _cached_integers(node: Type) -> Spans | None:
    if not node.integers:
        node.integers = (await deeper(_integers(node)),)
    return node.integers[0]


async def _integers(node: Type) -> Spans | None:
    match node:
        case Anything():
            return [INTEGERS]
        case Literal(int(value)):
            return overlap([(value, value)], [INTEGERS])
        case Range(int(low), high):
            return overlap([(low, high)], [INTEGERS])
        case Choice():
            each = [await _cached_integers(option) for option in options(node)]
            return None if None in each else merged(s for spans in each for s in spans or ())
        case Mark():
            return None if int in kinds(node) else []
        case Control():
            target = await _cached_integers(node.target)
            allowed = await _allowed_by(node) if target else []
            return None if target is None or allowed is None else overlap(target, allowed)
    return []


async def _allowed_by(control: Control) -> Spans | None:
    """Returns the integers that an operator allows, whatever its target is, or None."""
    (lowest, highest), operator = INTEGERS, control.operator
    if operator.annotates and not operator.names_feature:
        return [INTEGERS]
    if operator.signs and abs(control.argument) < math.inf:
        floor, ceiling = math.floor(control.argument), math.ceil(control.argument)
        if -1 in operator.signs:
            return [(lowest, floor if 0 in operator.signs else ceiling - 1)]
        return [(ceiling if 0 in operator.signs else floor + 1, highest)]
    if not (operator.limits_size or operator.intersects or operator.equals is not None):
        return None
    if (spans := await _cached_integers(control.controller)) is None:
        return None
    if operator.limits_size:
        return [(0, 256 ** min(spans[-1][1], 8) - 1)] if spans and spans[-1][1] >= 0 else []
    if operator.equals is not None and float in kinds(control.controller):
        return None
    return without([INTEGERS], spans) if operator.equals is False else spans


def lengths(node: Type, kind: type, depth: int = 8) -> Spans | None:
    """Returns the byte lengths of the strings that match, or None if their content matters too."""
    found: Spans = []
    for option in options(node):
        match option:
            case _ if kind not in kinds(option):
                pass
            case Anything():
                found.append((0, UINT_MAX))
            case Sized(_, low, high):
                found.append((low, high))
            case Control(operator, target, controller) if operator.limits_size and depth:
                spans, allowed = lengths(target, kind, depth - 1), integers(controller)
                if spans is None or allowed is None:
                    return None
                found += overlap(spans, allowed)
            case _:
                return None
    return merged(found)


def is_heavy(node: Type) -> bool:
    """Whether the type is large or recursive. A type of the prelude counts as one node."""
    pending: list[Type | Group] = [node]
    for _ in range(_MOST_LIGHT_NODES):
        if not pending:
            return False
        part = pending.pop()
        if not (isinstance(part, Type) and part.is_standard):
            pending += parts(part)
    return True
