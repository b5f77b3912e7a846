"""Makes probes (values to try) on both sides of each bound of a range, a size or a pattern."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from ...cddl.analysis import integers, kinds
from ...cddl.model import INTEGERS, Control, Literal, Range, SimpleOrFloat, Sized, Type
from ...data.notation import brief
from ...data.values import UINT_MAX, Tag, Value, bignum, simple_value, utf8
from ...strings.grammar import Spans, covers, overlap
from ..grammars import grammar_of, string_of
from ..sampler import SIMPLES, Sampler
from ..scalars import edges
from .alternatives import Alternative
from .probes import LARGEST_VECTOR, MIDDLE_SIZES, Probe

# For the additional information of each width of float, a value that needs that width.
_FLOATS = {25: ("a half", -1.5), 26: ("a single", 65536.5), 27: ("a double", 0.1)}
_WIDE_LETTER = "é"  # of two bytes
# Both sides of where an integer outgrows 32 or 64 bits, with a sign or without.
_WORD_EDGES = [n for e in (2**31, 2**32, 2**63) for n in (e - 1, e, -e, -e - 1)]
_DRAWS = 24  # random strings that are tried for one size
_HIGHEST_BIT = 2047  # that is tried under `.bits`


def bounds(alternative: Alternative, sampler: Sampler) -> Iterator[Probe]:
    """Yields probes for each bound by itself. The caller drops those that another bound undoes."""
    yield from _numbers(alternative)
    yield from _of_base(alternative.base)
    yield from _sizes(alternative, sampler)
    allowed = kinds(alternative.whole)
    for limit in alternative.limits:
        if limit.operator.signs and float in allowed:  # a bound, such as `.lt`
            yield from _around_float(limit.argument, limit.operator.signs)
        elif limit.operator.signs and Tag in allowed and abs(limit.argument) < math.inf:
            for number in range(int(limit.argument) - 1, int(limit.argument) + 2):
                sign = (number > limit.argument) - (number < limit.argument)
                name = f"bignum {brief(number)}"
                yield Probe(name, sign in limit.operator.signs, [bignum(number)])
        elif limit.operator.limits_bits:
            yield from _bits(limit, allowed, _allowed_sizes(alternative))
        elif limit.operator.grammar:
            for name, is_match, codes in grammar_of(limit).edge_cases():
                yield Probe(name, is_match, [string_of(codes, limit, str in allowed)])


def middle_values(alternative: Alternative, sampler: Sampler) -> Iterator[Probe]:
    """Yields valid values between the bounds, where a decoder's own limits tend to lie."""
    base, spans = alternative.base, integers(alternative.whole) or []
    yield from (Probe(f"value {n}", True, [n]) for n in _WORD_EDGES if covers(spans, n))
    if isinstance(base, Sized) and not any(c.operator.embeds for c in alternative.limits):
        for size in MIDDLE_SIZES:
            if covers(_allowed_sizes(alternative), size - 1, size + 1):  # else it is a bound
                yield Probe(f"size {size}", True, _of_size(base.kind, size, alternative, sampler))


def _numbers(alternative: Alternative) -> Iterator[Probe]:
    spans = integers(alternative.whole)
    is_exact, is_range = spans is not None, not isinstance(alternative.base, Literal)
    if spans is None:
        spans = integers(alternative.base) or []
    for number, is_inside in edges(spans, [INTEGERS]):
        yield Probe(f"value {number}", is_inside, [number], is_exact and (is_inside or is_range))
    if covers(spans, 0):
        yield Probe("value 0", True, [0])


def _of_base(base: Type) -> Iterator[Probe]:
    match base:
        case Literal(str() | bytes() as string):
            yield Probe(brief(string, 40), True, [string], is_owed=True)
        case Literal(float(number)):
            yield from _around_float(number, (0,))
        case Range(float(low), high):
            yield from _around_float(low, (0, 1))
            yield from _around_float(high, (-1, 0))
            if low < 0 < high:
                yield Probe("value 0.0", True, [0.0])
        case SimpleOrFloat(number):
            for info, is_inside in edges(integers(number) or [], SIMPLES):
                if info in _FLOATS:
                    yield Probe(f"{_FLOATS[info][0]} float", is_inside, [_FLOATS[info][1]])
                else:
                    yield Probe(brief(simple_value(info)), is_inside, [simple_value(info)])


def _around_float(bound: float, signs: tuple[int, ...]) -> Iterator[Probe]:
    """Yields probes at and around a bound. `signs` allows below (-1), at (0) or above (1)."""
    if abs(bound) > 1e308:
        return
    yield Probe(f"value {brief(float(bound))}", 0 in signs, [float(bound)])
    for sign, side in ((-1, "below"), (1, "above")):
        # The nearest float may be too wide for the type.
        near = [math.nextafter(bound, sign * math.inf), bound + sign / 2, bound + sign * 1.0]
        yield Probe(f"just {side} {brief(bound)}", sign in signs, near)
    yield Probe("NaN", False, [math.nan])


def _allowed_sizes(alternative: Alternative) -> Spans:
    base = alternative.base
    spans = [(base.low, base.high)] if isinstance(base, Sized) else [(0, UINT_MAX)]
    for limit in alternative.limits:
        if limit.operator.limits_size and (allowed := integers(limit.controller)) is not None:
            spans = overlap(spans, allowed)
    return spans


def _sizes(alternative: Alternative, sampler: Sampler) -> Iterator[Probe]:
    """Yields strings on both sides of each size limit, or with no limit, empty and longer ones."""
    base, spans = alternative.base, _allowed_sizes(alternative)
    if isinstance(base, Sized):
        kind = base.kind
    elif spans != [(0, UINT_MAX)] and str in kinds(base) and not isinstance(base, Literal):
        kind = str
    else:
        return
    if spans == [(0, UINT_MAX)]:
        yield Probe("empty", True, [kind()])
        # The second text is for the tags that hold a URI or base64.
        values = [_WIDE_LETTER, "AAAA"] if kind is str else [_filled(kind, 1)]
        yield Probe("not empty", True, values)
        return
    if covers(spans, 1) and spans[0][1] > LARGEST_VECTOR:
        yield Probe("not empty", True, _of_size(kind, 1, alternative, sampler))
    for size, is_inside in edges(spans, [(0, UINT_MAX - 1)]):
        values = _of_size(kind, size, alternative, sampler) if size <= LARGEST_VECTOR else []
        yield Probe(f"size {size}", is_inside, values, is_owed=True)
        if kind is str and 2 <= size <= LARGEST_VECTOR:  # a size counts bytes
            text = _WIDE_LETTER + _filled(str, size - 2)
            yield Probe(f"size {size} in fewer characters", is_inside, [text])


def _of_size(kind: type, size: int, alternative: Alternative, sampler: Sampler) -> list[Value]:
    """Returns a list with a value of this size that meets the other limits, or an empty list."""
    content: Type = Sized(kind)  # under all the limits but those of size
    for limit in alternative.limits:
        content = content if limit.operator.limits_size else replace(limit, target=content)
    if sampler.accepts(content, plain := _filled(kind, size)):
        return [plain]
    for drawn in sampler.draws(content, _DRAWS, size) if kind in (str, bytes) else ():
        lacking = size - len(utf8(drawn))
        for at in range(min(len(drawn), _DRAWS)):
            value = drawn[:at] + drawn[at : at + 1] * lacking + drawn[at - min(lacking, 0) :]
            if len(utf8(value)) == size and sampler.accepts(content, value):
                return [value]
    return []


def _filled(kind: type, size: int) -> Value:
    if kind is dict:
        return dict.fromkeys(range(size), 0)
    return "a" * size if kind is str else kind(bytes(size))


def _bits(limit: Control, allowed: frozenset[type], lengths: Spans) -> Iterator[Probe]:
    spans = overlap(integers(limit.controller) or [], [(0, _HIGHEST_BIT)])
    every = [bit for low, high in spans for bit in range(low, high + 1)]
    masks = [("no bit", True, 0), ("every bit", True, sum(1 << bit for bit in every))]
    masks += [(f"bit {n}", inside, 1 << n) for n, inside in edges(spans, [(0, _HIGHEST_BIT)])]
    for name, is_inside, mask in masks:
        if int in allowed and mask <= UINT_MAX:
            yield Probe(name, is_inside, [mask])
        if bytes in allowed and lengths and lengths[0][0] <= LARGEST_VECTOR:
            size = max(lengths[0][0], (mask.bit_length() + 7) // 8)
            yield Probe(name, is_inside, [mask.to_bytes(size, "little")])
