"""Finds where a byte of a payload is written. Tables are built only once a finding asks.

A reader describes its text as runs: (first bit, index in the text, bits per character). The hex
`c1 00` has the runs (0, 0, 4) and (8, 3, 4), so the byte at bit 8 is written at index 3.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from ..findings import Position, SourceLine

ZERO_WIDTH = (
    "\u00ad\u034f\u061c\u180e\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e"
    "\u2060\u2061\u2062\u2063\u2064\u2066\u2067\u2068\u2069\ufe0e\ufe0f\ufeff"
)
FOLDING_HEADER = r"NOTE: '(\\\\?)' line wrapping per RFC 8792"  # group 1 is one or two backslashes
_CONTEXT = 500  # characters of a source line, on each side of a place


class TextPlace(NamedTuple):
    """A character of an input: its position, and where it is in a text that holds its line."""

    position: Position
    text: str
    at: int

    def source_line(self) -> SourceLine:
        before = self.text[max(self.at - _CONTEXT, 0) : self.at].rpartition("\n")[2]
        after = self.text[self.at : self.at + _CONTEXT].partition("\n")[0]
        return SourceLine(before + after, len(before) + 1)


Locate: TypeAlias = Callable[[int], TextPlace]  # from the offset of a byte in its payload
# A stretch of text that holds part of a payload. With 0 bits, all its bytes are at its index.
Run: TypeAlias = tuple[int, int, int]
Runs: TypeAlias = Callable[[], Iterable[Run]]


def end_of(pattern: re.Pattern[str], text: str, at: int) -> int:
    """Returns the index after the pattern's match at `at`, or `at` if there is no match."""
    found = pattern.match(text, at)
    return found.end() if found else at


def always(place: TextPlace) -> Locate:
    """Locates every byte at one place, as suits a compressed payload."""
    return lambda _: place


class Locator:
    """Maps the offset of a byte in a payload to the place in `source` where it is written."""

    __slots__ = ("_runs", "_source", "_table")

    def __init__(self, runs: Runs, source: WrittenText | NumberedLines) -> None:
        self._runs = runs
        self._source = source
        self._table: list[Run] = []

    def __call__(self, offset: int) -> TextPlace:
        self._table = self._table or list(self._runs())
        after = bisect_right(self._table, 8 * offset, key=lambda run: run[0])
        bit, index, width = self._table[max(after - 1, 0)]
        return self._source.place(index + (8 * offset - bit) // width if width else index)


@dataclass(slots=True)
class Line:
    number: int
    written: str


class NumberedLines:
    """Lines that were read one by one. An index counts through them as if they were one line."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._lines = lines

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate((len(line.written) for line in self._lines[:-1]), initial=0))

    def place(self, index: int) -> TextPlace:
        row = bisect_right(self._starts, index) - 1
        line, at = self._lines[row], index - self._starts[row]
        return TextPlace(Position(line.number, at + 1), line.written, at)


class WrittenText:
    """Whole lines of an input, which turn an index into a line and a column."""

    def __init__(self, written: str, first_line: int = 1) -> None:
        self.written = written
        self.first_line = first_line

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.written))]

    def place(self, index: int) -> TextPlace:
        line = bisect_right(self._line_starts, index) - 1
        position = Position(self.first_line + line, index - self._line_starts[line] + 1)
        return TextPlace(position, self.written, index)

    def position(self, index: int) -> Position:
        return self.place(index).position

    def index_of(self, line: int, column: int) -> int:
        """Returns the index of a position that is counted from the start of this text."""
        return self._line_starts[line - 1] + column - 1


class Passage(WrittenText):
    """Lines whose `text` has any folding of RFC 8792 undone. `place` takes an index in `text`."""

    def __init__(self, written: str, first_line: int = 1) -> None:
        super().__init__(written, first_line)
        self.text = written
        self._folds = [(0, 0)]  # from this index on, this many characters have been taken out
        header = re.search(FOLDING_HEADER, written[:4096])
        self.is_folded = header is not None
        if header:
            self._unfold(header)

    def _unfold(self, header: re.Match[str]) -> None:
        text = self.written
        start = text.rfind("\n", 0, header.start()) + 1
        end = (text + "\n").index("\n", header.end())
        fold = re.compile(r"\\\n *" if header[1] == "\\" else r"\\\n *\\")
        cuts = [found.span() for found in fold.finditer(text, end)]
        # A header inside a longer comment must leave that comment's marks in place.
        if text[start:end].count("/*") == text[start:end].count("*/"):
            cuts.insert(0, (start, end))
        kept, at = [], 0
        for start, end in cuts:
            kept.append(text[at:start])
            removed = self._folds[-1][1]
            self._folds.append((start - removed, removed + end - start))
            at = end
        self.text = "".join(kept) + text[at:]

    def place(self, index: int) -> TextPlace:
        if self.is_folded:
            index += self._folds[bisect_right(self._folds, index, key=lambda f: f[0]) - 1][1]
        return super().place(index)
