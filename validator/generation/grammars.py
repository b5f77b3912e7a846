"""Makes strings for a regular expression or an ABNF grammar: random ones, and edge cases.

Each edge case changes one part of the shortest match. For `[b-d]x+` that is "bx". The class then
gives "dx", "ax" and "ex", and the repetition "b" and "bxxx". strings/grammar.py defines a grammar.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from typing import TypeAlias

from ..cddl.model import Control
from ..data.values import Value, as_text
from ..strings.grammar import START, Expression, Grammar, Spans, covers, overlap, parts_of, walk
from ..wording import counted
from .scalars import PRINTABLE, Scalars, Stuck, edges

Codes: TypeAlias = list[int]  # the characters or bytes of a string
_CODE_POINTS = [(0, 0xD7FF), (0xE000, 0x10FFFF)]  # all but the surrogates
_USUAL = [[(ord("a"), ord("z"))], [(ord("0"), ord("9"))], PRINTABLE]
_LONGEST_STRING = 200_000  # characters or bytes
_MOST_SPANS = 8  # of one class of characters; a Unicode category has hundreds
_NOT_ASCII = {"a letter": ord("é"), "a digit": ord("\N{ARABIC-INDIC DIGIT THREE}")}


def _shortest_strings(grammar: Grammar, alphabet: Spans) -> dict[int, Codes]:
    """Returns the shortest string of each expression that has one, by the expression's `id`."""
    shortest: dict[int, Codes] = {}

    def built(expression: Expression) -> Codes | None:
        kind, content = expression[:2]
        if kind == "chars":
            usual = (overlap(content, spans) for spans in (*_USUAL, alphabet))
            return next(([spans[0][0]] for spans in usual if spans), None)
        if kind == "repeat" and not expression[2]:
            return []
        parts = [grammar[content]] if kind == "rule" else parts_of(expression)
        known = [shortest[id(part)] for part in parts if id(part) in shortest]
        if kind == "any":
            return min(known, key=len, default=None)
        times = expression[2] if kind == "repeat" else 1
        if len(known) < len(parts) or times * sum(map(len, known)) > _LONGEST_STRING:
            return None
        return [code for codes in known for code in codes] * times

    inner_first = [part for rule in grammar.values() for part in walk(rule)][::-1]
    has_changed = True
    while has_changed:  # rules may refer to one another
        has_changed = False
        for expression in inner_first:
            codes, known = built(expression), shortest.get(id(expression))
            if codes is not None and (known is None or len(codes) < len(known)):
                shortest[id(expression)], has_changed = codes, True
    return shortest


class GrammarSampler:
    """Makes random strings and edge cases for one grammar, as lists of code points or bytes."""

    def __init__(self, grammar: Grammar, is_bytes: bool) -> None:
        self._grammar = grammar
        self._alphabet = [(0, 255)] if is_bytes else _CODE_POINTS
        self._shortest = _shortest_strings(grammar, self._alphabet)

    def codes(self, scalars: Scalars, wanted: int | None) -> list[int]:
        """Draws a string. Repetitions go on until it is about `wanted` long, if that is given."""
        random = scalars.random
        if id(self._grammar[START]) not in self._shortest:
            raise Stuck
        codes: list[int] = []
        pending: list[tuple[Expression, int]] = [(self._grammar[START], 0)]
        free_steps = 200 + 4 * (wanted or 0)
        for step in range(2 * _LONGEST_STRING):
            if not pending:
                return codes
            expression, count = pending.pop()
            kind, content = expression[:2]
            if kind == "chars":
                codes.append(scalars.character(content, self._alphabet))
            elif kind == "rule":
                pending.append((self._grammar[content], 0))
            elif kind == "all":
                pending += [(part, 0) for part in reversed(content)]
            elif kind == "any":
                part = random.choice(content)
                if step > free_steps or id(part) not in self._shortest:
                    codes += self._shortest[id(expression)]  # this ends any recursion
                else:
                    pending.append((part, 0))
            else:
                least, most = expression[2:]
                chance = 0.7 if wanted is None else 0.99 if len(codes) < wanted else 0
                goes_on = random.random() < chance and id(content) in self._shortest
                if count < least or (count != most and step <= free_steps and goes_on):
                    pending += (expression, count + 1), (content, 0)
        raise Stuck

    def edge_cases(self) -> Iterator[tuple[str, bool, Codes]]:
        """Yields each edge case's name, whether it is built to match, and its string."""
        start = self._grammar[START]
        if id(start) not in self._shortest:
            return
        yield "the shortest match", True, self._shortest[id(start)]
        pending: deque[tuple[Expression, Codes, Codes]] = deque([(start, [], [])])
        seen = {id(start)}
        while pending:
            expression, before, after = pending.popleft()
            for name, is_match, codes in self._edges_of(expression):
                yield f"{name} at index {len(before)}", is_match, before + codes + after
            for part, left, right in self._inner(expression):
                if id(part) in self._shortest and id(part) not in seen:
                    seen.add(id(part))
                    pending.append((part, before + left, right + after))

    def _edges_of(self, expression: Expression) -> Iterator[tuple[str, bool, Codes]]:
        kind, content = expression[:2]
        if kind == "chars":
            spans = overlap(content, self._alphabet)[:_MOST_SPANS]
            for code, is_inside in edges(spans, self._alphabet):
                yield f"U+{code:04X}", is_inside, [code]
            for name, code in _NOT_ASCII.items():
                if covers(self._alphabet, code):
                    yield f"{name} beyond ASCII", bool(overlap([(code, code)], content)), [code]
        elif kind == "repeat" and (once := self._shortest.get(id(content))):
            least, most = expression[2:]
            for count in (least - 1, least, *((least + 2,) if most is None else (most, most + 1))):
                if 0 <= count * len(once) <= _LONGEST_STRING:
                    is_within = least <= count and (most is None or count <= most)
                    yield f"a part {counted(count, 'time')}", is_within, once * count
        elif kind == "all":
            for number, (_, left, right) in enumerate(self._inner(expression), 1):
                yield f"part {number} left out", False, left + right

    def _inner(self, expression: Expression) -> Iterator[tuple[Expression, Codes, Codes]]:
        """Yields each part of an expression, with the shortest text before and after it."""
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


@lru_cache(maxsize=256)  # grammars whose shortest strings are remembered
def grammar_of(control: Control) -> GrammarSampler:
    return GrammarSampler(control.argument.grammar, control.operator.grammar == "bytes")


def string_of(codes: Codes, control: Control, wants_text: bool) -> Value:
    """Joins the characters or bytes of a control's grammar into text if possible, or else bytes."""
    is_bytes = control.operator.grammar == "bytes"
    content = bytes(codes) if is_bytes else "".join(map(chr, codes)).encode()
    text = as_text(content) if wants_text else None
    return content if text is None else text
