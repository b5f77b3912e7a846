"""Matches a string against a grammar without backtracking.

A cursor (see cursors.py) is a position in the grammar. A grammar with no recursion runs as a DFA
whose states are sets of cursors, built as they are needed. For `ab|ac`, reading "a" leads to a
state with a cursor before b and one before c. A recursive grammar runs the same cursors through
Earley's algorithm. Characters that the grammar cannot tell apart form one class.

States are kept between calls, but that saves only time. A string is charged the steps that it
would take with nothing kept, so what was matched before cannot change a verdict.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from ..limits import SEARCH_STEPS, Budget
from .cursors import Cursor, Cursors, Rules, Waiting, moved
from .grammar import START, Grammar, walk

_TASK = "matching this string against its grammar"
_STEPS_PER_CHARACTER = 64  # that a string may take before it spends the payload's spare steps
_LONGEST_ALLOWANCE = SEARCH_STEPS // 2  # the most such steps for one string
_LARGEST_BASE = 30_000  # the most steps that a string is given for the size of the grammar
_KEPT_WEIGHT = 200_000  # the total weight of cached states past which the cache is dropped
_LONGEST_UNCOUNTED = 2048  # the longest string that is first tried on cached states, with no budget


class _State(dict[int, "_State"]):
    """A state of the DFA. As a dict, it maps character classes to the next states found so far."""

    __slots__ = ("accepts", "cost", "key", "readers", "refused", "weight")
    key: frozenset[Cursor | None]
    readers: Waiting  # the terms that wait for a character, each with the cursor after it
    accepts: bool
    refused: int  # a bit for each class that is known to lead nowhere
    cost: int  # the steps that building it took
    weight: int  # an upper bound on the steps that entering and leaving it can be charged


class _Dfa:
    """The part of a DFA that has been built. It only grows, so calls may share it at any time."""

    def __init__(self, rules: Rules, earlier: Iterable[Cursor | None] = ()) -> None:
        self.cursors = Cursors(rules, earlier)
        self.start: _State | None = None
        self.weight = 0
        self._by_key: dict[frozenset[Cursor | None], _State] = {}

    def state(self, key: frozenset[Cursor | None]) -> _State:
        state = self._by_key.get(key)
        if state is None:
            state, meter = _State(), Budget(_TASK)
            self.weight += _KEPT_WEIGHT  # if `expand` raises, this gets the cache dropped
            state.readers, _, state.accepts = self.cursors.expand(key, set(), meter)
            state.key, state.refused, state.cost = key, 0, SEARCH_STEPS - meter.left
            state.weight = state.cost + len(state.readers) + 4
            self.weight += state.weight - _KEPT_WEIGHT
            return self._by_key.setdefault(key, state)
        return state


class Automaton:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._rules = Rules(grammar)
        sets = [term for rule in grammar.values() for term in walk(rule) if term[0] == "chars"]
        edges = {edge for term in sets for low, high in term[1] for edge in (low, high + 1)}
        self._edges = sorted(edges - {0})
        self._byte_classes = bytes([bisect_right(self._edges, code) for code in range(256)])
        # Even the shortest string is charged for its first states, which grow with the grammar.
        self._base = min(1000 + 4 * self._rules.size, _LARGEST_BASE)
        self._kept = _Dfa(self._rules)

    def first_unmatched(self, text: str | bytes, reserve: Budget | None = None) -> int | None:
        """Returns None for a match, or else the index at which the text stops fitting."""
        if isinstance(text, str) and text.isascii():
            text = text.encode()
        classes: Sequence[int]
        if isinstance(text, bytes):
            classes = text.translate(self._byte_classes)
        else:
            classes = [bisect_right(self._edges, ord(char)) for char in text]
        steps = _STEPS_PER_CHARACTER * len(classes)
        state = self._kept.start
        if state is not None and len(classes) <= _LONGEST_UNCOUNTED:
            # Where the weights along the way fit the allowance, there is no need to count.
            weight = state.weight
            for index, char_class in enumerate(classes):
                following = state.get(char_class)
                if following is None:
                    if state.refused >> char_class & 1 and weight <= self._base + steps:
                        return index
                    break
                state = following
                weight += state.weight
            else:
                if weight <= self._base + steps:
                    return None if state.accepts else len(classes)
        steps += 0 if self._rules.recursive else self._base
        budget = Budget(_TASK, min(steps, _LONGEST_ALLOWANCE), reserve or Budget(_TASK))
        return (self._run_earley if self._rules.recursive else self._run_dfa)(classes, budget)

    def _first_code(self, char_class: int) -> int:
        return self._edges[char_class - 1] if char_class else 0

    def _run_dfa(self, classes: Sequence[int], budget: Budget) -> int | None:
        """Matches with the DFA, and charges the string for its first use of each state and move."""
        states = self._kept
        if states.weight > _KEPT_WEIGHT:
            states = self._kept = _Dfa(self._rules)
        # For each state that this string has met, the classes whose moves it has paid for.
        paid: dict[frozenset[Cursor | None], set[int]] = {}
        weight = 0

        def enter(state: _State) -> _State:
            nonlocal weight
            if state.key not in paid:
                budget.spend(state.cost)
                weight += state.weight
                paid[state.key] = set()
            return state

        state = states.start = states.state(frozenset([states.cursors.start_of(START)]))
        enter(state)
        for index, char_class in enumerate(classes):
            if char_class not in paid[state.key]:
                if weight > _KEPT_WEIGHT:  # to bound its memory, a long string starts afresh
                    states, weight = _Dfa(self._rules, state.key), 0
                    paid.clear()
                    state = enter(states.state(state.key))
                budget.spend(len(state.readers))
                if char_class not in state:
                    if not (key := frozenset(moved(state.readers, self._first_code(char_class)))):
                        state.refused |= 1 << char_class
                        return index
                    state[char_class] = states.state(key)
                paid[state.key].add(char_class)
                enter(state[char_class])
            state = state[char_class]
        return None if state.accepts else len(classes)

    def _run_earley(self, classes: Sequence[int], budget: Budget) -> int | None:
        """Matches with Earley's algorithm, and returns None or the index where matching stops."""
        cursors = Cursors(self._rules)
        # A call is a rule and the index where it began.
        returns: dict[tuple[str, int], list[tuple[tuple[str, int], Cursor | None]]] = {}
        whole = (START, 0)
        agenda: list[tuple[tuple[str, int], Cursor | None]] = [(whole, cursors.start_of(START))]
        for index in range(len(classes) + 1):
            seen: dict[tuple[str, int], set[Cursor | None]] = {}
            scanned = []
            while agenda:
                budget.spend()
                call, here = agenda.pop()
                passed = seen.setdefault(call, set())
                readers, callers, ends = cursors.expand([here], passed, budget)
                if ends:
                    agenda += returns.get(call, ())
                for term, rest in callers:
                    callee = (term.name, index)
                    returns.setdefault(callee, []).append((call, rest))
                    agenda.append((callee, cursors.start_of(term.name)))
                    if None in seen.get(callee, ()):
                        agenda.append((call, rest))
                if readers and index < len(classes):
                    budget.spend(len(readers))
                    code = self._first_code(classes[index])
                    scanned += [(call, rest) for rest in moved(readers, code)]
            if not scanned:
                break
            agenda = scanned
        return None if index == len(classes) and None in seen.get(whole, ()) else index
