"""Strings on both sides of each part of a regular expression or an ABNF grammar."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import TypeAlias

from ...strings.grammar import START, Expression, Grammar, overlap, parts_of, walk
from ...wording import counted
from ..grammars import alphabet_of
from ..scalars import PRINTABLE
from .probes import LARGEST_VECTOR

Codes: TypeAlias = list[int]
_MOST_SPANS = 8  # of one class of characters; a Unicode category has hundreds
_USUAL = [[(ord("a"), ord("z"))], [(ord("0"), ord("9"))], PRINTABLE]
_NOT_ASCII = {"a letter": ord("é"), "a digit": ord("\N{ARABIC-INDIC DIGIT THREE}")}


class PatternEdges:
    """Goes through a grammar once, with the shortest text around each part."""

    def __init__(self, grammar: Grammar, is_bytes: bool) -> None:
        self._grammar = grammar
        self._alphabet = alphabet_of(is_bytes)
        self._shortest: dict[int, Codes] = {}  # by the identity of each expression that has one
        inner_first = [part for rule in grammar.values() for part in walk(rule)][::-1]
        has_changed = True
        while has_changed:
            has_changed = False
            for expression in inner_first:
                codes, known = self._built(expression), self._shortest.get(id(expression))
                if codes is not None and (known is None or len(codes) < len(known)):
                    self._shortest[id(expression)], has_changed = codes, True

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

    def _built(self, expression: Expression) -> Codes | None:
        kind, content = expression[:2]
        if kind == "chars":
            usual = (overlap(content, spans) for spans in (*_USUAL, self._alphabet))
            return next(([spans[0][0]] for spans in usual if spans), None)
        if kind == "repeat" and not expression[2]:
            return []
        parts = [self._grammar[content]] if kind == "rule" else parts_of(expression)
        known = [self._shortest[id(part)] for part in parts if id(part) in self._shortest]
        if kind == "any":
            return min(known, key=len, default=None)
        times = expression[2] if kind == "repeat" else 1
        if len(known) < len(parts) or times * sum(map(len, known)) > LARGEST_VECTOR:
            return None
        return [code for codes in known for code in codes] * times
