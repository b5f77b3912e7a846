"""Matches a string against a grammar without backtracking.

A position in a grammar is a continuation: (part, progress in it, what follows), or None for
the end. A regular grammar runs as a DFA whose states are sets of continuations, built as
they are needed. A recursive one runs the same continuations through Earley's algorithm.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from typing import TypeAlias

from ..limits import SEARCH_STEPS, Budget
from .grammar import START, Expression, Grammar, parts_of, walk

_CACHED_WEIGHT = 100_000
_TASK = "matching this string against its grammar"
_LARGEST_STATE = 100_000


class _Part:
    __slots__ = ("edges", "kind", "least", "most", "name", "parts")

    def __init__(self, expression: Expression, parts: list[_Part]) -> None:
        self.kind: str = expression[0]
        self.parts = parts
        self.name: str = expression[1] if self.kind == "rule" else ""
        self.least: int = expression[2] if self.kind == "repeat" else 0
        self.most: int | None = expression[3] if self.kind == "repeat" else None
        spans = expression[1] if self.kind == "chars" else ()
        self.edges = [edge for low, high in spans for edge in (low, high + 1)]


def _compiled(expression: Expression) -> _Part:
    return _Part(expression, [_compiled(part) for part in parts_of(expression)])


Continuation: TypeAlias = "tuple[_Part, int, Continuation] | None"
Waiting: TypeAlias = list[tuple[_Part, Continuation]]


class _State(dict[int, "_State"]):
    """Its items are the transitions found so far, by character class."""

    __slots__ = ("accepts", "readers")
    accepts: bool
    readers: Waiting


class Automaton:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._rules = {name: _compiled(expression) for name, expression in grammar.items()}
        self._recursive = _recursive_rules(grammar)
        sets = [part for rule in grammar.values() for part in walk(rule) if part[0] == "chars"]
        self._edges = sorted({e for part in sets for low, high in part[1] for e in (low, high + 1)})
        self._byte_classes = [bisect_right(self._edges, code) for code in range(256)]
        self._states: dict[frozenset[Continuation], _State] = {}
        self._start: _State | None = None
        self._weight = 0

    def misfit(self, text: str | bytes, reserve: Budget | None = None) -> int | None:
        """None for a match; else the index of the first character that fits nothing."""
        if isinstance(text, str) and text.isascii():
            text = text.encode()
        codes = text if isinstance(text, bytes) else [ord(char) for char in text]
        budget = Budget(_TASK, min(64 * len(codes), SEARCH_STEPS // 2), reserve or Budget(_TASK))
        if self._recursive:
            return self._earley(codes, budget)
        state = self._start
        if state is None:
            state = self._start = self._state([(self._rules[START], 0, None)], budget)
        byte_classes = self._byte_classes
        for index, code in enumerate(codes):
            kind = byte_classes[code] if code < 256 else bisect_right(self._edges, code)
            following = state.get(kind)
            if following is None:
                moved = _moved(state.readers, code, budget)
                if not moved:
                    return index
                following = state[kind] = self._state(moved, budget)
            state = following
        return None if state.accepts else len(codes)

    def _state(self, continuations: list[Continuation], budget: Budget) -> _State:
        key = frozenset(continuations)
        state = self._states.get(key)
        if state is None:
            state = _State()
            state.readers, _, state.accepts = self._expand(continuations, set(), budget)
            self._weight += len(state.readers) + len(key) + 4
            if self._weight > _CACHED_WEIGHT:
                self._states, self._start, self._weight = {}, None, 0
            self._states[key] = state
        return state

    def _expand(
        self, continuations: Iterable[Continuation], seen: set[Continuation], budget: Budget
    ) -> tuple[Waiting, Waiting, bool]:
        """Follows all that reads nothing: what waits for a character, for a rule, and any end."""
        readers: Waiting = []
        callers: Waiting = []
        ends = False
        pending = list(continuations)
        while pending:
            budget.spend(1 if len(seen) < _LARGEST_STATE else SEARCH_STEPS)
            here = pending.pop()
            if here in seen:
                continue
            seen.add(here)
            if here is None:
                ends = True
                continue
            part, done, rest = here
            if part.kind == "chars":
                readers.append((part, rest))
            elif part.kind == "any":
                pending += [(option, 0, rest) for option in part.parts]
            elif part.kind == "all":
                after = (part, done + 1, rest) if done + 1 < len(part.parts) else rest
                pending.append((part.parts[done], 0, after) if part.parts else rest)
            elif part.kind == "repeat":
                if done >= part.least:
                    pending.append(rest)
                if part.most is None:
                    pending.append((part.parts[0], 0, (part, min(done + 1, part.least), rest)))
                elif done < part.most:
                    after = (part, done + 1, rest) if done + 1 < part.most else rest
                    pending.append((part.parts[0], 0, after))
            elif part.name in self._recursive and rest is not None:
                callers.append((part, rest))
            else:
                pending.append((self._rules[part.name], 0, rest))
        return readers, callers, ends

    def _earley(self, codes: bytes | list[int], budget: Budget) -> int | None:
        # A call is a rule and the index where it began.
        returns: dict[tuple[str, int], list[tuple[tuple[str, int], Continuation]]] = {}
        whole = (START, 0)
        agenda: list[tuple[tuple[str, int], Continuation]] = [
            (whole, (self._rules[START], 0, None))
        ]
        for index in range(len(codes) + 1):
            seen: dict[tuple[str, int], set[Continuation]] = {}
            scanned = []
            while agenda:
                budget.spend()
                call, here = agenda.pop()
                readers, callers, ends = self._expand([here], seen.setdefault(call, set()), budget)
                if ends:
                    agenda += returns.get(call, ())
                for part, rest in callers:
                    callee = (part.name, index)
                    returns.setdefault(callee, []).append((call, rest))
                    agenda.append((callee, (self._rules[part.name], 0, None)))
                    if None in seen.get(callee, ()):
                        agenda.append((call, rest))
                if readers and index < len(codes):
                    scanned += [(call, rest) for rest in _moved(readers, codes[index], budget)]
            if not scanned:
                break
            agenda = scanned
        return None if index == len(codes) and None in seen.get(whole, ()) else index


def _moved(readers: Waiting, code: int, budget: Budget) -> list[Continuation]:
    budget.spend(len(readers))
    return [rest for part, rest in readers if bisect_right(part.edges, code) % 2]


def _recursive_rules(grammar: Grammar) -> set[str]:
    """Rules that between them break every cycle: the targets of a search's back edges."""
    recursive: set[str] = set()
    is_open: dict[str, bool] = {}

    def visit(name: str) -> None:
        is_open[name] = True
        for part in walk(grammar[name]):
            if part[0] == "rule" and part[1] not in is_open:
                visit(part[1])
            elif part[0] == "rule" and is_open[part[1]]:
                recursive.add(part[1])
        is_open[name] = False

    visit(START)
    return recursive
