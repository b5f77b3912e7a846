"""Finds where a byte of a payload is written. Tables are built only once a finding asks."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TypeAlias

from ..findings import Position

# Characters that stand for the payload from a bit on: that bit, the index of the first character,
# and the bits that each one holds. With 0 bits, the first character stands for the whole run.
Run: TypeAlias = tuple[int, int, int]
Runs: TypeAlias = Callable[[], Iterable[Run]]

ZERO_WIDTH = (
    "\u00ad\u034f\u061c\u180e\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e"
    "\u2060\u2061\u2062\u2063\u2064\u2066\u2067\u2068\u2069\ufe0e\ufe0f\ufeff"
)
FOLDING_HEADER = r"NOTE: '(\\\\?)' line wrapping per RFC 8792"


class Locator:
    """Call it with an offset. `position` turns the index of a character into its position."""

    __slots__ = ("_position", "_runs", "_table")

    def __init__(self, runs: Runs, position: Callable[[int], Position]) -> None:
        self._runs = runs
        self._position = position
        self._table: list[Run] = []

    def __call__(self, offset: int) -> Position:
        self._table = self._table or list(self._runs())
        after = bisect_right(self._table, 8 * offset, key=lambda run: run[0])
        bit, index, width = self._table[max(after - 1, 0)]
        return self._position(index + (width and (8 * offset - bit) // width))


def always(position: Position) -> Callable[[int], Position]:
    """For a payload whose bytes have no places of their own, such as a compressed one."""
    return lambda _: position


def packed(line: int, index: int) -> int:
    """One number for a character of a text that is held line by line."""
    return line << 40 | index


def unpacked(index: int) -> Position:
    return Position(index >> 40, index % (1 << 40) + 1)


class Passage:
    """Whole lines of an input, with RFC 8792's folding undone if they announce it."""

    def __init__(self, text: str, first_line: int = 1) -> None:
        self.text = self._written = text
        self._first_line = first_line
        self._folds = [(0, 0)]  # from this index on, this many characters have been taken out
        header = re.search(FOLDING_HEADER, text[:4096])
        self.is_folded = header is not None
        if header:
            self._unfold(header)

    def _unfold(self, header: re.Match[str]) -> None:
        text = self.text
        start = text.rfind("\n", 0, header.start()) + 1
        end = (text + "\n").index("\n", header.end())
        fold = re.compile(r"\\\n *" + r"\\" * (len(header[1]) - 1))
        # A header inside a longer comment must leave that comment's marks in place.
        is_inside = text[start:end].count("/*") != text[start:end].count("*/")
        cuts = [(start, end)] * (not is_inside) + [m.span() for m in fold.finditer(text, end)]
        kept, at = [], 0
        for start, end in cuts:
            kept.append(text[at:start])
            removed = self._folds[-1][1]
            self._folds.append((start - removed, removed + end - start))
            at = end
        self.text = "".join(kept) + text[at:]

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self._written))]

    def position(self, index: int) -> Position:
        if self.is_folded:
            index += self._folds[bisect_right(self._folds, index, key=lambda f: f[0]) - 1][1]
        line = bisect_right(self._line_starts, index) - 1
        return Position(self._first_line + line, index - self._line_starts[line] + 1)
