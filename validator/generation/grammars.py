"""Strings of a regular expression or an ABNF grammar: the shortest ones, and random ones."""

from __future__ import annotations

from typing import TypeAlias

from ..strings.grammar import START, Expression, Grammar, Spans, overlap, parts_of, walk
from .scalars import PRINTABLE, Scalars, Stuck

Codes: TypeAlias = list[int]  # the characters or bytes of a string
_CODE_POINTS = [(0, 0xD7FF), (0xE000, 0x10FFFF)]  # all but the surrogates
_USUAL = [[(ord("a"), ord("z"))], [(ord("0"), ord("9"))], PRINTABLE]
_LONGEST_STRING = 200_000


def alphabet_of(is_bytes: bool) -> Spans:
    return [(0, 255)] if is_bytes else _CODE_POINTS


def shortest_strings(grammar: Grammar, alphabet: Spans) -> dict[int, Codes]:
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
    def __init__(self, grammar: Grammar, is_bytes: bool) -> None:
        self._grammar = grammar
        self._alphabet = alphabet_of(is_bytes)
        self._shortest = shortest_strings(grammar, self._alphabet)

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
