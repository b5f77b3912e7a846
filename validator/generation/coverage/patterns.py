"""Strings on both sides of each part of a regular expression or an ABNF grammar."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from ...strings.grammar import START, Expression, Grammar, overlap
from ...wording import counted
from ..grammars import Codes, alphabet_of, shortest_strings
from .probes import LARGEST_VECTOR

_MOST_SPANS = 8  # of one class of characters; a Unicode category has hundreds
_NOT_ASCII = {"a letter": ord("é"), "a digit": ord("\N{ARABIC-INDIC DIGIT THREE}")}


class PatternEdges:
    """Goes through a grammar once, with the shortest text around each part."""

    def __init__(self, grammar: Grammar, is_bytes: bool) -> None:
        self._grammar = grammar
        self._alphabet = alphabet_of(is_bytes)
        self._shortest = shortest_strings(grammar, self._alphabet)

    def strings(self) -> Iterator[tuple[str, bool, Codes]]:
        """Each string, after its name and whether it is built to match."""
        start = self._grammar[START]
        if id(start) not in self._shortest:
            return
        yield "the shortest match", True, self._shortest[id(start)]
        pending: deque[tuple[Expression, Codes, Codes]] = deque([(start, [], [])])
        seen = {id(start)}
        while pending:
            expression, before, after = pending.popleft()
            for name, is_match, codes in self._edges(expression):
                yield f"{name} at index {len(before)}", is_match, before + codes + after
            for part, left, right in self._inner(expression):
                if id(part) in self._shortest and id(part) not in seen:
                    seen.add(id(part))
                    pending.append((part, before + left, right + after))

    def _edges(self, expression: Expression) -> Iterator[tuple[str, bool, Codes]]:
        kind, content = expression[:2]
        if kind == "chars":
            spans = overlap(content, self._alphabet)[:_MOST_SPANS]
            for low, high in spans:
                for code in (low, high, low - 1, high + 1):
                    if overlap([(code, code)], self._alphabet):
                        yield f"U+{code:04X}", low <= code <= high, [code]
            for name, code in _NOT_ASCII.items():
                if overlap([(code, code)], self._alphabet):
                    yield f"{name} beyond ASCII", bool(overlap([(code, code)], content)), [code]
        elif kind == "repeat" and (once := self._shortest.get(id(content))):
            least, most = expression[2:]
            for count in (least - 1, least, *((least + 2,) if most is None else (most, most + 1))):
                if 0 <= count * len(once) <= LARGEST_VECTOR:
                    is_within = least <= count and (most is None or count <= most)
                    yield f"a part {counted(count, 'time')}", is_within, once * count
        elif kind == "all":
            for number, (_, left, right) in enumerate(self._inner(expression), 1):
                yield f"part {number} left out", False, left + right

    def _inner(self, expression: Expression) -> Iterator[tuple[Expression, Codes, Codes]]:
        """Each part of an expression that has a string, with the shortest text on each side."""
        kind, content = expression[:2]
        if kind == "rule":
            yield self._grammar[content], [], []
        elif kind == "any":
            yield from ((part, [], []) for part in content)
        elif kind == "repeat" and expression[3] != 0:
            yield content, [], self._shortest.get(id(content), []) * max(expression[2] - 1, 0)
        elif kind == "all":
            whole, at = self._shortest[id(expression)], 0
            for part in content:
                end = at + len(self._shortest[id(part)])
                yield part, whole[:at], whole[end:]
                at = end
