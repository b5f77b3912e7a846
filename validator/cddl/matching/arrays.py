"""Matches arrays as a parsing expression grammar does (RFC 8610 Appendix A).

The first alternative that matches wins, and an occurrence never gives an element back. So no
array matches [* int, int]: the first entry leaves no integer for the second.
For a `Result` and its notes, see state.py. For `async` and `deeper`, see nesting.py.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from ...data.values import Value
from ...limits import Budget
from ...nesting import Task, deeper
from ..model import UNBOUNDED, Entry, Group, Type, entries, flat
from ..state import Compiler, MatchState, Result, Test, both, placed

# Tries a type on the element at an index, which may be one past the last.
Probe: TypeAlias = Callable[[Type, int], Task[Result]]
_Reached: TypeAlias = tuple[int, Result] | None


class ArrayWalk:
    """Walks a group along one array, and asks `probe` whether each element matches."""

    def __init__(self, probe: Probe, budget: Budget) -> None:
        self._probe = probe
        self._budget = budget
        self._known: dict[tuple[Group, int], _Reached] = {}

    async def group(self, group: Group, start: int = 0) -> _Reached:
        """Returns the index after the elements that match the group, and their notes, or None."""
        key = group, start
        if key in self._known:
            return self._known[key]
        reached = None
        for sequence in group.alternatives:
            reached = start, True
            for entry in sequence:
                if (reached := await self._entry(entry, reached[0], reached[1])) is None:
                    break
            else:
                break
        self._known[key] = reached
        return reached

    async def _entry(self, entry: Entry, at: int, notes: Result) -> _Reached:
        count, content = 0, entry.value
        while count < entry.most:
            self._budget.spend()
            if isinstance(content, Group):
                if (reached := await deeper(self.group(content, at))) is None:
                    break
                if reached[0] == at:
                    return at, notes  # it matches nothing, as often as is asked
                at, result = reached
            elif result := await self._probe(content, at):
                at += 1
            else:
                break
            notes = both(notes, result)
            count += 1
        return (at, notes) if count >= entry.least else None


def budget_for(group_size: int, length: int, reserve: Budget) -> Budget:
    """Returns a budget that is enough to try every entry a few times on every element."""
    return Budget("matching this array against its group", 4 * group_size * (length + 1), reserve)


def array_test(group: Group, matcher: Compiler) -> Test:
    """Returns a test of whether a value is an array whose elements match the whole group."""
    size = len(list(entries(group)))
    shortest, longest = 0, UNBOUNDED
    if (flattened := flat(group)) is not None:
        shortest, longest = sum(e.least for e, _ in flattened), sum(e.most for e, _ in flattened)

    async def test(value: Value, state: MatchState) -> Result:
        if type(value) is not list or not shortest <= len(value) <= longest:
            return False

        async def probe(node: Type, at: int) -> Result:
            if at >= len(value):
                return False
            return placed(await matcher.test(node)(value[at], state), value[at], value, at)

        reached = await ArrayWalk(probe, budget_for(size, len(value), state.reserve)).group(group)
        return reached is not None and reached[0] == len(value) and reached[1]

    return test
