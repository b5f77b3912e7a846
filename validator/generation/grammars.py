"""Random strings of a regular expression or an ABNF grammar."""

from __future__ import annotations

import math

from ..strings.grammar import START, Expression, Grammar, Spans, parts_of, walk
from .scalars import Scalars, Stuck

_CODE_POINTS = [(0, 0xD7FF), (0xE000, 0x10FFFF)]  # all but the surrogates
_LONGEST_STRING = 100_000


def alphabet_of(is_bytes: bool) -> Spans:
    return [(0, 255)] if is_bytes else _CODE_POINTS


class GrammarSampler:
    def __init__(self, grammar: Grammar, is_bytes: bool) -> None:
        self._grammar = grammar
        self._alphabet = alphabet_of(is_bytes)
        # How many rules deep each expression must expand at the least, by its identity.
        # Recursion ends by choosing the shallowest.
        self._depths: dict[int, float] = {}
        inner_first = [part for rule in grammar.values() for part in walk(rule)][::-1]
        before = None
        while before != self._depths:
            before = dict(self._depths)
            for expression in inner_first:
                self._depths[id(expression)] = self._measured(expression)

    def codes(self, scalars: Scalars, wanted: int | None) -> list[int]:
        """Repetitions go on until the string is about `wanted` long, if that is given."""
        random = scalars.random
        if self._depth(self._grammar[START]) == math.inf:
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
                codes.append(scalars.character(content, self._alphabet))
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
                chance = 0.7 if wanted is None else 0.99 if len(codes) < wanted else 0
                goes_on = random.random() < chance
                goes_on = goes_on and self._depth(content) < math.inf
                if count < least or (count != most and step <= free_steps and goes_on):
                    pending += (expression, count + 1), (content, 0)
        raise Stuck

    def _depth(self, expression: Expression) -> float:
        return self._depths.get(id(expression), math.inf)

    def _measured(self, expression: Expression) -> float:
        kind = expression[0]
        if kind == "rule":
            return 1 + self._depth(self._grammar[expression[1]])
        if kind == "chars":
            return 0 if expression[1] else math.inf
        if kind == "repeat" and not expression[2]:
            return 0
        return (min if kind == "any" else max)(map(self._depth, parts_of(expression)), default=0)
