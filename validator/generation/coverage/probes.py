"""What is tried at a place, and the sampler that finds values for it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import NamedTuple

from ...cddl.model import Type
from ...checking.criteria import Criteria
from ...data.values import Value
from ...data.writer import encode
from ...limits import LimitExceeded
from ...nesting import finish
from ..scalars import Scalars, Stuck
from ..times import TimeSampler

LARGEST_VECTOR = 1 << 17  # bytes; enough to stand on both sides of a 16-bit length
UNASSIGNED_TAG = 15  # no decoder has rules of its own for it
_FAILURES = 3


class Probe(NamedTuple):
    """One thing to try at a place. It becomes at most one vector."""

    name: str  # in a few words, for the id and the description
    is_valid: bool
    values: list[Value]  # the ways to try it, the best first; none if there is no way
    is_owed: bool = False  # the schema spells this out, so the user is told if no vector comes
    rule: str | None = None  # the time rule that it must draw
    is_binding: bool = True  # a reader must give its verdict


def size_of(value: Value) -> int:
    return len(encode(value))


class SteadySampler(TimeSampler):
    """Draws the same values for a type whatever else the schema has, so vectors outlast edits."""

    def __init__(self, criteria: Criteria) -> None:
        super().__init__(criteria, Scalars(Random(0)))

    def takes(self, node: Type, value: Value) -> bool:
        """Whether the value matches. What is too hard to match does not."""
        try:
            return self.fits_afresh(node, value)
        except LimitExceeded:
            return False

    def draws(
        self, node: Type, count: int, size: int | None = None, fuel: int = 0
    ) -> Iterator[Value]:
        """Values of the type, small ones unless there is `fuel`. A string has about that `size`."""
        failures = 0
        for seed in range(count):
            self.random.seed(seed)
            self.restart(fuel)
            with suppress(Stuck, LimitExceeded, RecursionError):
                yield finish(self.value(node, size))
                continue
            if (failures := failures + 1) == _FAILURES:
                return
