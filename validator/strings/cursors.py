"""Cursors, which mark how far a match has come in a grammar, and their moves.

A cursor is a term, how many of its parts or repeats are done, and the cursor that follows it.
None is the end. In `a{3}b` after one "a", it is the term `a{3}` with 1 done, and then `b`.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from ..limits import Budget
from .grammar import START, Expression, Grammar, parts_of, walk

_LARGEST_STATE = 100_000  # cursors that may be live at one position of a string


class Term:
    """An expression of grammar.py as an object, with its parts in `terms`."""

    __slots__ = ("edges", "kind", "least", "most", "name", "terms")

    def __init__(self, expression: Expression, terms: list[Term]) -> None:
        self.kind: str = expression[0]
        self.terms = terms
        self.name: str = expression[1] if self.kind == "rule" else ""
        self.least: int = expression[2] if self.kind == "repeat" else 0
        self.most: int | None = expression[3] if self.kind == "repeat" else None
        spans = expression[1] if self.kind == "chars" else ()
        self.edges = [edge for low, high in spans for edge in (low, high + 1)]


@dataclass(eq=False, repr=False, slots=True)
class Cursor:
    """A position in a grammar. It compares by identity, as a tuple would need deep recursion."""

    term: Term
    done: int
    rest: Cursor | None


Waiting: TypeAlias = list[tuple[Term, Cursor | None]]  # terms, each with the cursor after it


class Rules:
    """A grammar's rules as terms, with its size and the rules at which it recurses."""

    def __init__(self, grammar: Grammar) -> None:
        self.terms = {name: _compiled(expression) for name, expression in grammar.items()}
        self.recursive: set[str] = set()  # every cycle of rules has one of these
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
        self.size = sizes[START] or 0  # in terms, with each rule written out where it is used


def _compiled(expression: Expression) -> Term:
    made: dict[int, Term] = {}
    for inner in reversed(list(walk(expression))):
        made[id(inner)] = Term(inner, [made[id(term)] for term in parts_of(inner)])
    return made[id(expression)]


class Cursors:
    """Makes each cursor once, or keeps it from `earlier`. Threads may share it."""

    def __init__(self, rules: Rules, earlier: Iterable[Cursor | None] = ()) -> None:
        self._rules = rules
        self._made: dict[tuple[Term, int, Cursor | None], Cursor] = {}
        for here in earlier:
            while here and (key := (here.term, here.done, here.rest)) not in self._made:
                self._made[key], here = here, here.rest

    def start_of(self, rule: str) -> Cursor:
        return self._at(self._rules.terms[rule], 0, None)

    def _at(self, term: Term, done: int, rest: Cursor | None) -> Cursor:
        key = term, done, rest
        return self._made.get(key) or self._made.setdefault(key, Cursor(*key))

    def expand(
        self, starts: Iterable[Cursor | None], seen: set[Cursor | None], budget: Budget
    ) -> tuple[Waiting, Waiting, bool]:
        """Advances the cursors as far as they go without reading a character.

        Returns the terms that wait for a character, those that call a recursive rule, and
        whether a cursor reached the end.
        """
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
                Budget(budget.task, 0).spend()  # raises LimitExceeded
            if here is None:
                ends = True
                continue
            term, done, rest = here.term, here.done, here.rest
            if term.kind == "chars":
                readers.append((term, rest))
            elif term.kind == "any":
                pending += [at(option, 0, rest) for option in term.terms]
            elif term.kind == "all":
                after = at(term, done + 1, rest) if done + 1 < len(term.terms) else rest
                pending.append(at(term.terms[done], 0, after) if term.terms else rest)
            elif term.kind == "repeat":
                if done >= term.least:
                    pending.append(rest)
                if term.most is None:
                    pending.append(at(term.terms[0], 0, at(term, min(done + 1, term.least), rest)))
                elif done < term.most:
                    after = at(term, done + 1, rest) if done + 1 < term.most else rest
                    pending.append(at(term.terms[0], 0, after))
            elif term.name in self._rules.recursive and rest is not None:
                callers.append((term, rest))
            else:
                pending.append(at(self._rules.terms[term.name], 0, rest))
        return readers, callers, ends


def moved(readers: Waiting, code: int) -> list[Cursor | None]:
    """Returns the cursors after those waiting terms that accept the character `code`."""
    return [rest for term, rest in readers if bisect_right(term.edges, code) % 2]
