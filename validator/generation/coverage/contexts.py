"""Defines the payload around a place of the schema, and the order in which payloads are tried.

A `Context` is a payload with a hole in it. It is a list of `Surround` steps, each of which puts a
value into the next container outward. Take this schema:

    log = #6.99({id: uint, ? level: 0..7, * tstr => any})

The context of `level` has two steps. The first turns a value `x` into `{"id": 0, "level": x}`, and
the second puts that map into tag 99. So the value 7 gives `99({"id": 0, "level": 7})`.

A place is *decisive* in a payload if the verdict hangs on that place alone. A step lists the types
that may spoil this:

- A *rival* may accept a valid payload without asking the place. Had the schema said `"level" =>`,
  the wildcard would match the member too, and so would a decoder that knows nothing of `level`.
- A *guard*, such as a `.size` on the container, may refuse an invalid payload for its own reasons.

A rule may be used in many contexts. The `Agenda` hands out the best ones first, and only a few for
each place, so that the work grows with the size of the schema and a recursive one comes to an end.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from ...cddl.model import Type
from ...data.values import Value
from ..sampler import Sampler

Visit: TypeAlias = Callable[[], None]
_MOST_CONTEXTS, _MOST_FULLER_CONTEXTS = 4, 2  # for each place


class Surround(NamedTuple):
    """One step outward from a place. `wrap` raises Stuck for a value that cannot stand there."""

    wrap: Callable[[Value], Value] = lambda value: value
    rivals: Sequence[Type] = ()
    guards: Sequence[Type] = ()
    excused: frozenset[bool] = frozenset()  # verdicts (True is valid) not binding from here inward


class Context(NamedTuple):
    """Holds a payload with a hole in it, as the steps that wrap a value from the hole outward."""

    surrounds: tuple[Surround, ...] = ()  # the innermost first
    is_from_sample: bool = False  # the outer part of the payload is that of a user's sample
    is_fuller: bool = False  # some container in it has optional members that it could do without

    def within(self, surround: Surround) -> Context:
        """Returns the context of a place that lies one step further in."""
        return self._replace(surrounds=(surround, *self.surrounds))

    @property
    def is_always_decisive(self) -> bool:
        return not any(surround.rivals or surround.guards for surround in self.surrounds)

    def filled(self, value: Value, is_valid: bool, sampler: Sampler) -> tuple[Value, bool]:
        """Puts a value into the hole. Returns the whole, and whether the hole is decisive."""
        is_decisive = True
        for step in self.surrounds:
            value = step.wrap(value)
            others = step.rivals if is_valid else step.guards
            is_decisive = is_decisive and all(sampler.accepts(t, value) != is_valid for t in others)
        return value, is_decisive


class Agenda:
    """A queue of visits, each to one target (a place or a container) in one context.

    Contexts from a sample come first, then decisive ones, and among equals the smallest.
    """

    def __init__(self) -> None:
        # A heap, ordered by: not from a sample, not decisive, size, and order of arrival.
        self._planned: list[tuple[bool, bool, int, int, object, Context, Visit]] = []
        self._last: deque[Visit] = deque()
        self._order = count()
        self._visits: Counter[tuple[object, bool, bool]] = Counter()
        self._done: set[object] = set()  # these have had a context that no other can improve on
        # The targets that were decisive in some context that is not a fuller one.
        self.decided: set[object] = set()

    def wants(self, target: object, context: Context) -> bool:
        """Says whether the target may have one more visit in a context of this sort."""
        most = _MOST_FULLER_CONTEXTS if context.is_fuller else _MOST_CONTEXTS
        visits = self._visits[target, context.is_from_sample, context.is_fuller]
        return target not in self._done and visits < most

    def add(
        self, target: object, context: Context, is_decisive: bool, size: int, visit: Visit
    ) -> None:
        priority = not context.is_from_sample, not is_decisive, size, next(self._order)
        heappush(self._planned, (*priority, target, context, visit))

    def add_last(self, visit: Visit) -> None:
        """Plans work for when no other visit is left."""
        self._last.append(visit)

    def __iter__(self) -> Iterator[Visit]:
        while self._planned or self._last:
            if not self._planned:
                yield self._last.popleft()
                continue
            _, is_indecisive, _, _, target, context, visit = heappop(self._planned)
            if self.wants(target, context):
                self._visits[target, context.is_from_sample, context.is_fuller] += 1
                if context.is_always_decisive:
                    self._done.add(target)
                if not (is_indecisive or context.is_fuller):
                    self.decided.add(target)
                yield visit
