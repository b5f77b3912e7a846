"""Random numbers and strings that favour boundaries."""

from __future__ import annotations

import math
from random import Random

from ..strings.grammar import START, Expression, Grammar, Spans, overlap, parts_of

_HEAD_EDGES = [n + d for n in (1, 24, 2**8, 2**16, 2**32, 2**53, 2**63) for d in (-1, 0)]
_EDGES = _HEAD_EDGES + [-1 - n for n in _HEAD_EDGES]
_HALVES = (0.0, -0.0, 1.0, -1.5, 65504.0, 2.0**-24)
_SINGLES = (100000.0, 2.0**127, 2.0**-149)
_DOUBLES = (0.1, 2.0**53, 1.7976931348623157e308, 5e-324)
_NOT_FINITE = (math.inf, -math.inf, math.nan)
_LETTERS = "abcdefghijklmnopqrstuvwxyzABCXYZ0123456789 -_./"
_WIDE_LETTERS = "éß水😀"
_PRINTABLE = [(0x20, 0x7E)]
_SCALARS = [(0, 0xD7FF), (0xE000, 0x10FFFF)]
_LONGEST_STRING = 100_000


class Stuck(Exception):
    """This try at a value has failed; another may not."""


def integer(random: Random, spans: Spans) -> int:
    if not spans:
        raise Stuck
    low, high = random.choice(spans)
    draw = random.random()
    if draw < 0.25:
        return random.choice((low, high, min(low + 1, high), max(high - 1, low)))
    if draw < 0.45 and low <= (edge := random.choice(_EDGES)) <= high:
        return edge
    near = min(max(0, low), high)
    reach = 1 << random.choice((3, 5, 8, 16, 31, 32, 64))
    return random.randint(max(low, near - reach), min(high, near + reach))


def length(random: Random, spans: Spans) -> int:
    """Long lengths are drawn only where nothing shorter is allowed."""
    spans = overlap(spans, [(0, 1 << 20)])
    return integer(random, overlap(spans, [(0, 300)]) or [(low, low) for low, _ in spans[:1]])


def float_of_width(random: Random, info: int) -> float:
    draw = random.random()
    if draw < 0.04:
        return random.choice(_NOT_FINITE)
    if draw < 0.35:
        return random.choice((_HALVES, _SINGLES, _DOUBLES)[random.randint(0, info - 25)])
    if info == 27:
        return random.uniform(-1, 2) * 10.0 ** random.randint(0, 9)
    bits = 10 if info == 25 else 23
    return random.randint(-(2**bits), 2**bits) / (1 << random.randint(0, 8))


def float_between(random: Random, low: float, high: float) -> float:
    if low > high:
        raise Stuck
    share = random.random()
    inside = min(max(low * (1 - share) + high * share, low), high)
    return random.choice((low, high, inside, inside, inside))


def text(random: Random, size: int) -> str:
    """Text of `size` bytes."""
    wide = random.choice(_WIDE_LETTERS) if size >= 4 and random.random() < 0.15 else ""
    return "".join(random.choices(_LETTERS, k=size - len(wide.encode()))) + wide


class GrammarSampler:
    def __init__(self, grammar: Grammar, is_bytes: bool) -> None:
        self._grammar = grammar
        self._alphabet = [(0, 255)] if is_bytes else _SCALARS
        # How deep each rule must expand at the least; recursion ends by choosing the shallowest.
        self._depths = dict.fromkeys(grammar, math.inf)
        while (depths := {n: 1 + self._depth(e) for n, e in grammar.items()}) != self._depths:
            self._depths = depths

    def codes(self, random: Random, wanted: int | None) -> list[int]:
        """Repetitions go on until the string is about `wanted` long, if that is given."""
        if self._depths[START] == math.inf:
            raise Stuck
        codes: list[int] = []
        pending: list[tuple[Expression, int]] = [(self._grammar[START], 0)]
        free_steps = 200 + 4 * (wanted or 0)
        for step in range(4 * _LONGEST_STRING):
            if not pending:
                return codes
            expression, count = pending.pop()
            kind, content = expression[:2]
            if kind == "chars":
                codes.append(self._code(random, content))
            elif kind == "rule":
                pending.append((self._grammar[content], 0))
            elif kind == "all":
                pending += [(part, 0) for part in reversed(content)]
            elif kind == "any":
                part = random.choice(content)
                if step > free_steps or self._depth(part) == math.inf:
                    part = min(content, key=self._depth)
                pending.append((part, 0))
            else:
                least, most = expression[2:]
                goes_on = random.random() < (
                    0.7 if wanted is None else 0.99 * (len(codes) < wanted)
                )
                goes_on = goes_on and self._depth(content) < math.inf
                if count < least or (count != most and step <= free_steps and goes_on):
                    pending += (expression, count + 1), (content, 0)
        raise Stuck

    def _code(self, random: Random, spans: Spans) -> int:
        if spans and (span := random.choice(spans))[0] >= 0x20 and span[1] <= 0x7E:
            return random.randint(*span)
        usual = overlap(spans, _PRINTABLE) if random.random() < 0.9 else []
        return integer(random, usual or overlap(spans, self._alphabet))

    def _depth(self, expression: Expression) -> float:
        kind = expression[0]
        if kind == "rule":
            return self._depths[expression[1]]
        if kind == "chars":
            return 0 if expression[1] else math.inf
        if kind == "repeat" and not expression[2]:
            return 0
        return (min if kind == "any" else max)(map(self._depth, parts_of(expression)), default=0)
