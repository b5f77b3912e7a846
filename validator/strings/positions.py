"""Positions in a grammar, and the moves between them.

A position is a part, the progress in it, and the position that follows; None is the end.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from typing import TypeAlias

from ..limits import Budget
from .grammar import START, Expression, Grammar, parts_of, walk

_LARGEST_STATE = 100_000


class Part:
    __slots__ = ("edges", "kind", "least", "most", "name", "parts")

    def __init__(self, expression: Expression, parts: list[Part]) -> None:
        self.kind: str = expression[0]
        self.parts = parts
        self.name: str = expression[1] if self.kind == "rule" else ""
        self.least: int = expression[2] if self.kind == "repeat" else 0
        self.most: int | None = expression[3] if self.kind == "repeat" else None
        spans = expression[1] if self.kind == "chars" else ()
        self.edges = [edge for low, high in spans for edge in (low, high + 1)]


class Position:
    """Compared by identity: nested tuples would be hashed and compared by recursion."""

    __slots__ = ("done", "part", "rest")
    part: Part
    done: int
    rest: Position | None


Waiting: TypeAlias = list[tuple[Part, Position | None]]


class Rules:
    def __init__(self, grammar: Grammar) -> None:
        self.parts = {name: _compiled(expression) for name, expression in grammar.items()}
        self.recursive: set[str] = set()  # between them, they break every cycle
        sizes: dict[str, int | None] = {}  # None while the search is inside that rule
        pending = [(START, False)]
        while pending:
            name, is_finished = pending.pop()
            if is_finished:
                each = [sizes[p[1]] if p[0] == "rule" else 0 for p in walk(grammar[name])]
                sizes[name] = min(sum(1 + (size or 0) for size in each), _LARGEST_STATE)
            elif name not in sizes:
                sizes[name] = None
                pending.append((name, True))
                pending += [(p[1], False) for p in walk(grammar[name]) if p[0] == "rule"][::-1]
            elif sizes[name] is None:
                self.recursive.add(name)
        self.size = sizes[START] or 0  # in parts, with each rule written out where it is used


def _compiled(expression: Expression) -> Part:
    made: dict[int, Part] = {}
    for inner in reversed(list(walk(expression))):
        made[id(inner)] = Part(inner, [made[id(part)] for part in parts_of(inner)])
    return made[id(expression)]


class Positions:
    """Makes each position once, or keeps it from `earlier`. Threads may share it."""

    def __init__(self, rules: Rules, earlier: Iterable[Position | None] = ()) -> None:
        self._rules = rules
        self._made: dict[tuple[Part, int, Position | None], Position] = {}
        for here in earlier:
            while here and (key := (here.part, here.done, here.rest)) not in self._made:
                self._made[key], here = here, here.rest

    def start_of(self, rule: str) -> Position:
        return self._at(self._rules.parts[rule], 0, None)

    def _at(self, part: Part, done: int, rest: Position | None) -> Position:
        key = part, done, rest
        position = self._made.get(key)
        if position is None:
            position = Position()
            position.part, position.done, position.rest = key
            return self._made.setdefault(key, position)
        return position

    def expand(
        self, starts: Iterable[Position | None], seen: set[Position | None], budget: Budget
    ) -> tuple[Waiting, Waiting, bool]:
        """Follows all that reads nothing: what waits for a character, for a rule, and any end."""
        readers: Waiting = []
        callers: Waiting = []
        ends = False
        at, pending = self._at, list(starts)
        while pending:
            budget.spend()
            here = pending.pop()
            if here in seen:
                continue
            seen.add(here)
            if len(seen) > _LARGEST_STATE:
                Budget(budget.task, 0).spend()
            if here is None:
                ends = True
                continue
            part, done, rest = here.part, here.done, here.rest
            if part.kind == "chars":
                readers.append((part, rest))
            elif part.kind == "any":
                pending += [at(option, 0, rest) for option in part.parts]
            elif part.kind == "all":
                after = at(part, done + 1, rest) if done + 1 < len(part.parts) else rest
                pending.append(at(part.parts[done], 0, after) if part.parts else rest)
            elif part.kind == "repeat":
                if done >= part.least:
                    pending.append(rest)
                if part.most is None:
                    pending.append(at(part.parts[0], 0, at(part, min(done + 1, part.least), rest)))
                elif done < part.most:
                    after = at(part, done + 1, rest) if done + 1 < part.most else rest
                    pending.append(at(part.parts[0], 0, after))
            elif part.name in self._rules.recursive and rest is not None:
                callers.append((part, rest))
            else:
                pending.append(at(self._rules.parts[part.name], 0, rest))
        return readers, callers, ends


def moved(readers: Waiting, code: int) -> list[Position | None]:
    """Where the readers stand after that character."""
    return [rest for part, rest in readers if bisect_right(part.edges, code) % 2]
