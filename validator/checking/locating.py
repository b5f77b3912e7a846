"""Finds the path and depth of the items that fast/deferring.py put aside, from their offsets."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from itertools import count
from typing import TypeAlias

from ..cddl.model import Type
from ..data.heads import BREAK, Major
from ..data.places import PartPosition
from ..data.sequence import head_at, item_end
from ..data.values import EMBEDDED_CBOR
from .fast.base import end_of, value_at
from .ledger import Deferred

# An item this short is skipped in one step. A longer one is entered, so that it is not scanned
# again at each level above the item that is sought.
_SHORT = 64

Located: TypeAlias = tuple[int, Type, PartPosition]
_Walk: TypeAlias = Generator[Located, None, int]  # it returns the offset after what it has walked


def located(
    data: bytes, at: int, position: PartPosition, deferred: Deferred | None
) -> Iterator[Located]:
    """Yields the offset, type and place of each deferred item inside the item at `at`, in order."""
    types: dict[int, Type] = {}
    sequences: set[int] = set()
    while deferred:
        if deferred.expected is None:
            sequences.add(deferred.at)
        else:
            types[deferred.at] = deferred.expected
        deferred = deferred.earlier
    walk = _Walker(data, types, sequences).item(at, position)
    return (next(walk) for _ in types)


class _Walker:
    """Walks once through bytes that the acceptor has found to be well-formed."""

    def __init__(self, data: bytes, types: dict[int, Type], sequences: set[int]) -> None:
        self._data, self._types, self._sequences = data, types, sequences
        self._waiting = sorted(types, reverse=True)

    def item(self, at: int, position: PartPosition, is_in_tag_24: bool = False) -> _Walk:
        """Yields the deferred items within the item at `at`, and returns the offset after it."""
        if at == self._waiting[-1]:
            yield self._waiting.pop(), self._types[at], position
            return end_of(self._data, at)
        major, argument, inside = head_at(self._data, at)
        if major in (Major.ARRAY, Major.MAP):
            return (yield from self._children(inside, argument, major == Major.MAP, position))
        if major == Major.TAG:
            return (yield from self.item(inside, position.in_tag(), argument == EMBEDDED_CBOR))
        if (end := end_of(self._data, at)) > self._waiting[-1]:  # a string that was opened
            inner = position if is_in_tag_24 else position.in_tag()
            if at in self._sequences:
                sequence = inner._replace(depth=inner.depth - 1)  # it is no level of nesting
                yield from self._children(inside, -1, False, sequence, end)
            else:
                yield from self.item(inside, inner)
        return end

    def _children(
        self, at: int, length: int, is_map: bool, position: PartPosition, end: int = -1
    ) -> _Walk:
        """Walks `length` elements or members, or with no length, those up to a break or `end`."""
        data = self._data
        for index in count() if length < 0 else range(length):
            if at == end or data[at] == BREAK:
                return at + 1
            key_start, at = at, end_of(data, at) if is_map else at
            if (size := item_end(data[at : min(at + _SHORT, self._waiting[-1])])) > 0:
                at += size
            else:
                step = value_at(data, key_start)[0] if is_map else index
                at = yield from self.item(at, position.inside(step))
        return at
