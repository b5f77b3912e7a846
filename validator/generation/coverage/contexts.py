"""What stands around a place, from its container out to the root, and which is tried first."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from ...cddl.model import Type
from ...data.values import Value

Visit: TypeAlias = Callable[[], None]
_MOST_CONTEXTS = {
    False: 4,
    True: 2,
}  # for each place: with the least fillings, and with fuller ones


class Surround(NamedTuple):
    """One step outward from a place. `wrap` raises Stuck for a value that cannot stand there."""

    wrap: Callable[[Value], Value] = lambda value: value
    rivals: Sequence[Type] = ()  # that may take the wrapped value without asking the place
    guards: Sequence[Type] = ()  # that may refuse the wrapped value without asking the place
    excused: frozenset[bool] = frozenset()  # the verdicts that bind no reader from here inward
    is_fuller: bool = False  # see groups.Container


class Context(NamedTuple):
    surrounds: tuple[Surround, ...] = ()  # the innermost first

    def within(self, surround: Surround) -> Context:
        return Context((surround, *self.surrounds))

    def binds(self, is_valid: bool) -> bool:
        return not any(is_valid in surround.excused for surround in self.surrounds)

    @property
    def is_fuller(self) -> bool:
        return any(surround.is_fuller for surround in self.surrounds)

    @property
    def is_clear(self) -> bool:
        """Whether nothing around the place has a say, so that no other context can be better."""
        return not any(surround.rivals or surround.guards for surround in self.surrounds)

    def around(
        self, value: Value, is_valid: bool, takes: Callable[[Type, Value], bool]
    ) -> tuple[Value, bool]:
        """The root's value, and whether its verdict hangs on this place alone."""
        is_decisive = True
        for wrap, rivals, guards, *_ in self.surrounds:
            value = wrap(value)
            if is_decisive and is_valid:
                is_decisive = not any(takes(rival, value) for rival in rivals)
            elif is_decisive:
                is_decisive = all(takes(guard, value) for guard in guards)
        return value, is_decisive


class Agenda:
    """The visits to come: first those in which the place decides, and among them the smallest.

    A place gets only a few, and none after one in a clear context.
    """

    def __init__(self) -> None:
        self._planned: list[tuple[bool, int, int, object, Context, Visit]] = []
        self._last: deque[Visit] = deque()
        self._order = count()
        self._visits: Counter[tuple[object, bool]] = Counter()
        self._done: set[object] = set()
        self._decided: set[object] = set()

    def wants(self, place: object, is_fuller: bool) -> bool:
        return (
            place not in self._done and self._visits[place, is_fuller] < _MOST_CONTEXTS[is_fuller]
        )

    def has_decided(self, place: object) -> bool:
        """Whether it has had a context with the least fillings in which it decides."""
        return place in self._decided

    def add(
        self, place: object, context: Context, is_decisive: bool, size: int, visit: Visit
    ) -> None:
        heappush(self._planned, (not is_decisive, size, next(self._order), place, context, visit))

    def add_last(self, visit: Visit) -> None:
        self._last.append(visit)

    def __iter__(self) -> Iterator[Visit]:
        while self._planned or self._last:
            if not self._planned:
                yield self._last.popleft()
                continue
            is_masked, _, _, place, context, visit = heappop(self._planned)
            if self.wants(place, context.is_fuller):
                self._visits[place, context.is_fuller] += 1
                if context.is_clear:
                    self._done.add(place)
                if not (is_masked or context.is_fuller):
                    self._decided.add(place)
                yield visit
