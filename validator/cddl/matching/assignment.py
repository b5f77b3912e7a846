"""Decides which entry of a map's group takes each member of a map (RFC 8610 §3.5).

The search never looks at keys or values. Each entry has one bit, and each member comes as a
signature: a mask of the entries whose key it matches, and a mask of those whose value it matches
too. Members with one signature are interchangeable, and form a class. A state counts the members
left in each class. The search goes through the entries in order, and keeps every state that it
can reach. An occurrence takes as many members as it can, but a map has no order, so each pick of
members and each alternative of a choice is followed. The map matches if a state is all zeros.

Take the type {tstr => int, "b" => int}, whose entries have the bits 01 and 10, and the map
{"a": 1, "b": 2}. "a" has the signature (01, 01) and "b" has (11, 11), so there are two classes.

    start          (1, 1)
    tstr => int    (0, 1) if it takes "a", or (1, 0) if it takes "b"
    "b" => int     (0, 0) from the first of these; in the second, "b" is gone

Each state has a trail of what was taken to reach it. That of (0, 0) gives the answer, [01, 10].

A member fails a cut if it matches the key of a `key: value` or `key ^ => value`, but not the
value. Its class is then locked: only an entry with a cut, in a later alternative, may take it.
"""

from __future__ import annotations

from collections import Counter
from typing import Any, TypeAlias

from ...limits import Budget
from ...nesting import deeper, finish
from ..model import UNBOUNDED, Entry, Group, entries, single_members

Signature: TypeAlias = tuple[int, int]
_State: TypeAlias = tuple[int, ...]
# A class's signature, reduced to the entries still to come, and whether the class is locked.
_View: TypeAlias = tuple[int, int, int]
# The trail of each reachable state: None, (entry's bit, class, count taken) or a pair of trails.
_Outcomes: TypeAlias = dict[_State, Any]
# The outcomes of a step and, if there are none, a mask of the classes that failed a cut.
_Step: TypeAlias = tuple[_Outcomes, int]


def assign(
    group: Group, bits: dict[Entry, int], members: tuple[Signature, ...], reserve: Budget
) -> list[int] | None:
    """Returns the bit of the entry that takes each member, or None if the map does not match."""
    classes = Counter(members)
    # A fixed order, so that the order of a map's keys cannot change the search.
    signatures = sorted(classes)
    search = _Search(bits, signatures, len(members), reserve)
    outcomes, _ = finish(search.group(group, tuple(classes[s] for s in signatures), 0, 0))
    nothing_left = (0,) * len(signatures)
    if nothing_left not in outcomes:
        return None
    takers: dict[Signature, list[int]] = {signature: [] for signature in signatures}
    pending = [outcomes[nothing_left]]
    while pending:
        trail: Any = pending.pop() or ()
        if len(trail) == 3:
            takers[signatures[trail[1]]] += [trail[0]] * trail[2]
        else:
            pending += trail
    return [takers[signature].pop() for signature in members]


class _Search:
    """The search for one map. Each step returns the states that it can reach from `state`.

    `locked` is a mask of the locked classes, and `future` is a mask of the entries still to come.
    The methods that recurse are `async`, to stay off Python's stack (see nesting.py).
    """

    def __init__(
        self, bits: dict[Entry, int], classes: list[Signature], members: int, reserve: Budget
    ) -> None:
        self._bits = bits
        self._classes = classes
        self._step_cost = 2 + len(classes) // 16  # a longer state takes longer to copy
        steps = 32 * members + 8 * self._step_cost * len(bits) * (len(classes) + 1)
        self._budget = Budget("matching this map against its group", steps, reserve)
        self._masks: dict[Group, int] = {}
        self._by_key: dict[int, list[int]] = {}
        self._known: dict[tuple[Group, _State, int, int], _Step] = {}

    async def group(self, group: Group, state: _State, locked: int, future: int) -> _Step:
        key = group, state, locked, future
        if key in self._known:
            return self._known[key]
        outcomes: _Outcomes = {}
        cut = 0
        for sequence in group.alternatives:
            reached, failed = await self._sequence(sequence, state, locked | cut, future)
            for after, trail in reached.items():
                if not cut or not any(n and cut >> index & 1 for index, n in enumerate(after)):
                    outcomes.setdefault(after, trail)
            cut |= failed
        step = self._known[key] = outcomes, 0 if outcomes else cut
        return step

    async def _sequence(
        self, sequence: list[Entry], state: _State, locked: int, future: int
    ) -> _Step:
        """Returns the states after all the entries, or if there are none, the cuts that failed."""
        futures = [future]
        for entry in sequence[:0:-1]:
            futures.append(futures[-1] | self._bits_in(entry))
        outcomes: _Outcomes = {state: None}
        cut = 0
        for entry in sequence:
            later = futures.pop()
            following: _Outcomes = {}
            for before, trail in outcomes.items():
                reached, failed = await self._entry(entry, before, locked, later)
                cut |= failed
                for after, more in reached.items():
                    following.setdefault(after, (trail, more))
            if not following:
                return {}, cut
            outcomes = self._distinct(following, locked, later)
        return outcomes, 0

    async def _entry(self, entry: Entry, state: _State, locked: int, future: int) -> _Step:
        self._budget.spend(self._step_cost)
        if not isinstance(entry.value, Group):
            return self._take([entry], entry, state, locked, future)
        if entry.least == entry.most == 1:
            return await deeper(self.group(entry.value, state, locked, future))
        pool = single_members(entry.value)
        if pool and (entry.most == UNBOUNDED or not self._takers(pool, state, locked)[1]):
            return self._take(pool, entry, state, locked, future)
        return await self._repeat(entry, entry.value, state, locked, future)

    def _takers(self, pool: list[Entry], state: _State, locked: int) -> tuple[dict[int, int], int]:
        """Returns the bit of the entry that takes each class, and the classes that fail a cut."""
        takers: dict[int, int] = {}
        failed = 0
        for entry in pool:
            bit = self._bits[entry]
            for index in self._classes_with_key(bit):
                if not state[index] or index in takers:
                    continue
                if not self._classes[index][1] & bit:
                    failed |= entry.cut << index
                elif entry.cut or not (locked | failed) >> index & 1:
                    takers[index] = bit
                    failed &= ~(1 << index)
        return takers, failed

    def _take(
        self, pool: list[Entry], bounds: Entry, state: _State, locked: int, future: int
    ) -> _Step:
        """Takes members for `pool`, a choice of one-member entries, as often as `bounds` says."""
        takers, failed = self._takers(pool, state, locked)
        available = sum(state[index] for index in takers)
        if available < bounds.least or (failed and available < bounds.most):
            return {}, failed
        # Which of two classes gives up a member matters only if later entries can tell.
        alike: dict[_View, list[int]] = {}
        for index in takers:
            alike.setdefault(self._view(index, locked, future), []).append(index)
        lookalikes = list(alike.values())
        outcomes: _Outcomes = {}
        pending: list[tuple[int, int, int, _State, Any]] = [
            (0, min(available, bounds.most), available, state, None)
        ]
        while pending:
            position, wanted, available, state, trail = pending.pop()
            if not wanted:
                outcomes[state] = trail
                continue
            have = sum(state[index] for index in lookalikes[position])
            for count in range(max(0, wanted - available + have), min(have, wanted) + 1):
                self._budget.spend(self._step_cost)
                after, taken, owed = list(state), trail, count
                for index in lookalikes[position]:
                    share = min(owed, after[index])
                    after[index], owed = after[index] - share, owed - share
                    taken = taken, (takers[index], index, share)
                pending.append(
                    (position + 1, wanted - count, available - have, tuple(after), taken)
                )
        return outcomes, 0

    async def _repeat(
        self, entry: Entry, body: Group, state: _State, locked: int, future: int
    ) -> _Step:
        """Applies the group `body` round after round, as often as `entry` allows."""
        inner_future = future | self._bits_in(entry) if entry.most > 1 else future
        can_take_all = entry.most >= sum(state)
        finished: _Outcomes = {}
        frontier: _Outcomes = {state: None}
        visited: set[_State] = set()
        cut = count = 0
        while frontier and count < entry.most:
            following: _Outcomes = {}
            for before, trail in frontier.items():
                self._budget.spend(self._step_cost)
                reached, failed = await deeper(self.group(body, before, locked, inner_future))
                cut |= failed
                moved = [after for after in reached if after != before]
                for after in self._competing(before, moved) if can_take_all else moved:
                    if after not in visited:
                        following.setdefault(after, (trail, reached[after]))
                if not moved and not failed and (reached or count >= entry.least):
                    finished.setdefault(before, trail)
            frontier = self._distinct(following, locked, inner_future)
            count += 1
            if can_take_all and count >= entry.least:
                visited.update(frontier)
        finished = frontier | finished
        return finished, 0 if finished else cut

    def _competing(self, before: _State, moves: list[_State]) -> list[_State]:
        """Returns the first of the next states, and those that compete with it for members.

        The other moves can wait for a later round. Trying them in every order is exponential.
        """
        if len(moves) < 2:
            return moves
        taken = [{i for i, count in enumerate(after) if count != before[i]} for after in moves]
        contested = set(taken[0])
        while True:
            self._budget.spend(len(moves) * self._step_cost)
            size = len(contested)
            contested.update(*[classes for classes in taken if classes & contested])
            if len(contested) == size:
                return [m for m, classes in zip(moves, taken, strict=True) if classes & contested]

    def _distinct(self, outcomes: _Outcomes, locked: int, future: int) -> _Outcomes:
        """Keeps one of the states that the entries to come cannot tell apart."""
        if len(outcomes) < 2:
            return outcomes
        views = [self._view(index, locked, future) for index in range(len(self._classes))]
        kept: dict[object, _State] = {}
        for state in outcomes:
            self._budget.spend(self._step_cost * 2)
            left: dict[_View, int] = {}
            for view, count in zip(views, state, strict=True):
                if count:
                    left[view] = left.get(view, 0) + count
            is_dead_end = not all(view[1] for view in left)
            kept.setdefault(is_dead_end or frozenset(left.items()), state)
        return {state: outcomes[state] for state in kept.values()}

    def _view(self, index: int, locked: int, future: int) -> _View:
        keys, values = self._classes[index]
        return keys & future, values & future, locked >> index & 1

    def _classes_with_key(self, bit: int) -> list[int]:
        if bit not in self._by_key:
            self._by_key[bit] = [i for i, (keys, _) in enumerate(self._classes) if keys & bit]
        return self._by_key[bit]

    def _bits_in(self, entry: Entry) -> int:
        if not isinstance(group := entry.value, Group):
            return self._bits[entry]
        if group not in self._masks:
            self._masks[group] = sum(self._bits.get(inner, 0) for inner in entries(group))
        return self._masks[group]
