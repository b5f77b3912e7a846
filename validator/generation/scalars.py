"""Draws random numbers and strings, favouring boundaries. A span is a pair (low, high)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from random import Random

from ..strings.grammar import Spans, covers, overlap

_WIDTH_EDGES = [n + d for n in (1, 24, 2**8, 2**16, 2**32, 2**53, 2**63) for d in (-1, 0)]
_EDGES = _WIDTH_EDGES + [-1 - n for n in _WIDTH_EDGES]
_HALVES = (0.0, -0.0, 1.0, -1.5, 65504.0, 2.0**-24)
_SINGLES = (100000.0, 2.0**127, 2.0**-149)
_DOUBLES = (0.1, 2.0**53, 1.7976931348623157e308, 5e-324)
_NOT_FINITE = (math.inf, -math.inf, math.nan)
_LETTERS = "abcdefghijklmnopqrstuvwxyzABCXYZ0123456789 -_./"
_WIDE_LETTERS = "éß水😀"
PRINTABLE = [(ord(" "), ord("~"))]


class Stuck(Exception):
    """No value was found this time, though another try may find one."""


def edges(spans: Spans, allowed: Spans) -> Iterator[tuple[int, bool]]:
    """Yields each span's ends and the numbers just past them, with whether each is inside."""
    for low, high in spans:
        for number in dict.fromkeys((low, high, low - 1, high + 1)):
            if covers(allowed, number):
                yield number, low <= number <= high


class Scalars:
    """Draws integers, floats, lengths, texts and characters from one random generator."""

    string_sizes: tuple[int, ...] = (0, 1, 3, 5, 8, 12, 23, 24)

    def __init__(self, random: Random) -> None:
        self.random = random

    def integer(self, spans: Spans) -> int:
        if not spans:
            raise Stuck
        low, high = self.random.choice(spans)
        draw = self.random.random()
        if draw < 0.25:
            return self.random.choice((low, high, min(low + 1, high), max(high - 1, low)))
        if draw < 0.45 and low <= (edge := self.random.choice(_EDGES)) <= high:
            return edge
        near = min(max(0, low), high)
        reach = 1 << self.random.choice((3, 5, 8, 16, 31, 32, 64))
        return self.random.randint(max(low, near - reach), min(high, near + reach))

    def length(self, spans: Spans) -> int:
        """Draws a string's length, which is over 300 only if the spans allow nothing shorter."""
        spans = overlap(spans, [(0, 1 << 20)])
        return self.integer(overlap(spans, [(0, 300)]) or [(low, low) for low, _ in spans[:1]])

    def float_of_width(self, info: int) -> float:
        """Draws a float of 16, 32 or 64 bits, for the additional information 25, 26 or 27."""
        draw = self.random.random()
        if draw < 0.04:
            return self.random.choice(_NOT_FINITE)
        if draw < 0.35:
            widths = (_HALVES, _SINGLES, _DOUBLES)[: info - 24]
            return self.random.choice(self.random.choice(widths))
        if info == 27:
            return self.random.uniform(-1, 2) * 10.0 ** self.random.randint(0, 9)
        bits = 10 if info == 25 else 23
        return self.random.randint(-(2**bits), 2**bits) / (1 << self.random.randint(0, 8))

    def float_between(self, low: float, high: float) -> float:
        if low > high:
            raise Stuck
        share = self.random.random()
        inside = min(max(low * (1 - share) + high * share, low), high)
        return self.random.choice((low, high, inside, inside, inside))

    def float_beyond(self, bound: float, away: int) -> float:
        """Draws a float at the bound or past it: below if `away` is -1, and above if it is 1."""
        near, further = math.nextafter(bound, away * math.inf), bound + away * self.random.random()
        return self.random.choice((bound, near, bound + away, further))

    def text(self, size: int) -> str:
        """Draws text whose UTF-8 is `size` bytes long."""
        has_wide = size >= 4 and self.random.random() < 0.15
        wide = self.random.choice(_WIDE_LETTERS) if has_wide else ""
        return "".join(self.random.choices(_LETTERS, k=size - len(wide.encode()))) + wide

    def character(self, spans: Spans, alphabet: Spans) -> int:
        if spans and covers(PRINTABLE, *(span := self.random.choice(spans))):
            return self.random.randint(*span)
        usual = overlap(spans, PRINTABLE) if self.random.random() < 0.9 else []
        return self.integer(usual or overlap(spans, alphabet))
