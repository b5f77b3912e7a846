"""Checks a payload that the acceptor did not pass, and reads as little of it into trees as it can.

Every finding comes from the full check of a part, which is one item with its type and position. An
item is dealt with in the first of three ways that applies:

1. The acceptor of fast/deferring.py passes it, except for items that it puts aside as the parts.
2. It is a container in a large payload, and the schema leaves no choice about the types in it. Then
   each element or value is dealt with in turn. This is how a mismatch is found in a long log.
3. The item is one part.

The way is chosen before anything is reported, so no finding is undone and no part is checked twice.
"""

from __future__ import annotations

from functools import partial
from itertools import chain, repeat

from ..cddl.analysis import candidates
from ..cddl.model import ANYTHING, Anything, Array, Map, Tagged, Type
from ..data.heads import BREAK, NULL, OPEN_MAP
from ..data.places import PartPosition
from ..data.sequence import head_at, item_end
from ..data.tree import Node, Unreadable, no_break, too_few
from ..data.values import Tag
from .fast import plain, ranks
from .fast.base import DOUBTS, KINDS, Doubtful, NoMatch, count_at, is_open_list, key_at, value_at
from .fast.deferring import DeferringAcceptor
from .fast.embedded import has_signed_shape
from .fast.tags import SPECIAL_TAGS
from .full_check import check_part
from .ledger import Ledger, Part, Tally, Unread
from .locating import located
from .recorder import Recorder

_DEEPEST = 24  # levels that are gone down; each takes a few frames of the caller's stack
_READS, _READS_PER_BYTE = 4096, 1.5  # bytes that may be read to match items before deferral


def check_in_parts(acceptor: DeferringAcceptor, whole: Part, ledger: Ledger) -> int:
    """Checks a whole payload, and returns the offset at which its item ends."""
    assert isinstance(whole.data, bytes)
    is_small = len(whole.data) < ledger.criteria.large_bytes
    if not is_small:
        ledger.check_embedded = partial(_check_embedded, acceptor)
    try:
        parts = _Parts(acceptor, whole, ledger, is_small)
        at, depth = acceptor.subject(parts.data)
    except DOUBTS:
        return check_part(whole, ledger)
    # A sequence has been given the head of an array, which is no level and is not in the payload.
    shift = len(whole.data) - len(parts.data)
    position = PartPosition(depth=depth - whole.is_sequence, shift=shift)
    if end := parts.in_parts(whole.expected or ANYTHING, at, position):
        return end + shift
    return check_part(whole, ledger)


def _check_embedded(acceptor: DeferringAcceptor, content: Part, ledger: Ledger) -> bool:
    """Checks the item in a byte string that the full check would open though no schema does.

    Returns False, with nothing done, unless the string is sure to hold one readable item.
    """
    assert isinstance(content.data, bytes)
    if content.position.depth >= _DEEPEST:
        return False
    try:
        parts = _Parts(acceptor, content, ledger, is_small=False)
    except DOUBTS:
        return False
    return parts.accepted(ANYTHING, 0, content.position, is_embedded=True) > 0


class _Parts:
    """Checks the items of one payload or string. Each method returns where its item ends."""

    def __init__(
        self, acceptor: DeferringAcceptor, whole: Part, ledger: Ledger, is_small: bool
    ) -> None:
        assert isinstance(whole.data, bytes)
        self._acceptor, self._ledger, self._is_signed = acceptor, ledger, whole.is_signed
        self.data = acceptor.prepared(whole.data, whole.is_sequence)
        self._tally = tally = Tally()
        tally.is_small, tally.failed = is_small, {}
        tally.reread_budget = acceptor.reread_budget(self.data)
        tally.read_budget = _READS + int(_READS_PER_BYTE * len(self.data))
        self._nothing_counted = tally.saved()

    def _item(self, expected: Type, at: int, position: PartPosition) -> int:
        return self.in_parts(expected, at, position) or self._as_one_part(expected, at, position)

    def in_parts(self, expected: Type, at: int, position: PartPosition) -> int:
        """Tries the acceptor, then one child at a time. Returns 0 if neither way applies."""
        return self.accepted(expected, at, position) or self._descend(expected, at, position)

    def _as_one_part(
        self, expected: Type, at: int, position: PartPosition, settled: dict[int, int] | None = None
    ) -> int:
        wanted = None if expected is ANYTHING else expected
        part = Part(self.data, at, wanted, position, self._is_signed, settled)
        return check_part(part, self._ledger)

    def accepted(
        self, expected: Type, at: int, position: PartPosition, is_embedded: bool = False
    ) -> int:
        """Has the acceptor try an item, and checks what it puts aside. Returns 0 if it fails."""
        acceptor, data, tally, ledger = self._acceptor, self.data, self._tally, self._ledger
        table = acceptor.inner_table(expected) if is_embedded else acceptor.table(expected)
        depth_left = acceptor.depth_left - position.depth
        if tally.failed.get(depth_left) == at:
            return 0
        tally.restore(self._nothing_counted)
        try:
            end = table.accept[data[at]](data, at, tally, depth_left)
        except (NoMatch, Unreadable, *DOUBTS):
            return 0
        if end > len(data) or (is_embedded and end < len(data)):
            return 0
        if is_embedded:
            ledger.count_embedded(end)
        ledger.add_counts(tally)
        if tally.deferred:
            for start, own_type, place in located(data, at, position, tally.deferred):
                self._as_one_part(own_type, start, place)
        return end

    def _descend(self, expected: Type, at: int, position: PartPosition) -> int:
        """Checks a container one child at a time. Returns 0 if that cannot be done."""
        if self._tally.is_small:
            return 0
        try:
            node, start, inner = self._container(expected, at, position)
            is_array = KINDS[self.data[start]] is list
            layout = self._elements(node, start) if is_array else self._members(node, start)
        except DOUBTS:
            return 0
        if isinstance(layout, plain.PlainArray):
            return self._array(layout, start, inner)
        if isinstance(layout, plain.PlainMap):
            return self._as_one_part(expected, at, position, self._values(layout, start, inner))
        return 0

    def _container(
        self, expected: Type, at: int, position: PartPosition
    ) -> tuple[Type, int, PartPosition]:
        """Finds the array or map that an item is, or that its tags hold, with its type and place.

        Raises Doubtful unless that is the only type that it can have.
        """
        while position.depth < min(_DEEPEST, self._acceptor.depth_left):
            kind = KINDS[self.data[at]]
            _, number, inside = head_at(self.data, at)
            found = candidates(expected, kind) if kind in (list, dict, Tag) else []
            if kind is Tag:
                takes = self._acceptor.tags.takes
                found = [o for o in found if not isinstance(o, Tagged) or takes(o, number)]
            if len(found) != 1 or expected.own_words or found[0].own_words:
                break
            if not isinstance(node := found[0], Array | Map | Tagged | Anything):
                break
            if kind is not Tag:
                return node, at, position
            if number in SPECIAL_TAGS:
                break
            expected = node.content if isinstance(node, Tagged) else ANYTHING
            at, position = inside, position.in_tag()
        raise Doubtful

    def _elements(self, node: Type, at: int) -> plain.PlainArray | None:
        """Returns the types of an array's elements, if its length is right and determines them."""
        layout: plain.PlainArray | None = plain.ANY_ARRAY
        if isinstance(node, Array):
            # It is kept whole if it has `in-order` times, or a lint found its type miswritten.
            is_ranked = self._acceptor.reach.judges_times and ranks.has_ranked(node.group)
            if is_ranked or node.is_misread:
                return None
            layout = plain.plain_array(node.group)
        if layout is None:
            return None
        # A list of indefinite length is not counted first, since it may be cut short.
        if layout.is_list and is_open_list(self.data, at) and self.data[at + 1] != BREAK:
            return layout
        count, first = count_at(self.data, at)
        fits = layout.shortest <= count <= layout.longest
        return layout if fits and not has_signed_shape(self.data, first, count) else None

    def _members(self, node: Type, at: int) -> plain.PlainMap | None:
        """Returns the types of a map's values, if their keys determine them."""
        _, count, first = head_at(self.data, at)
        if count > len(self.data) - first:
            return None  # the reader refuses it at its head
        return self._acceptor.plain_map(node) if isinstance(node, Map) else plain.ANY_MAP

    def _array(self, layout: plain.PlainArray, start: int, position: PartPosition) -> int:
        data = self.data
        _, count, at = head_at(data, start)
        for index, expected in enumerate(chain(layout.first, repeat(layout.rest or ANYTHING))):
            if index == count:
                break
            if at >= len(data):
                raise self._cut_short(start, count, index, position)
            if count < 0 and data[at] == BREAK:
                return at + 1
            at = self._item(expected, at, position.inside(index))
        return at

    def _cut_short(self, start: int, count: int, found: int, position: PartPosition) -> Unread:
        """Returns the error for an array whose data ends after `found` elements."""
        if count >= 0:
            error = too_few(False, count, found, len(self.data), Node(None, 0, start))
        else:
            error = no_break("array", start, None)
        recorder = Recorder(Part(self.data, start, None, position), self._ledger)
        return Unread(recorder.unreadable(error))

    def _values(self, layout: plain.PlainMap, start: int, position: PartPosition) -> dict[int, int]:
        """Checks a map's values one by one. Returns the end of each that is done, by its start."""
        data, settled = self.data, dict[int, int]()
        _, count, at = head_at(data, start)
        seen: set[bytes] = set()
        most = self._ledger.criteria.most_items // 2  # a longer map cannot be held anyway
        for _ in range(most if data[start] == OPEN_MAP else min(count, most)):
            try:
                key, value_start = key_at(data, at)
                step = value_at(data, at)[0]
                entry = None if key in seen else layout.entry_for(key, step, self._acceptor)
                head = data[value_start]
            except DOUBTS:
                break  # at the end, or where the full check will say what is wrong
            seen.add(key)
            expected, inside = entry.value if entry else ANYTHING, position.inside(step)
            if head == NULL or ranks.is_ranked(expected):
                end = 0  # it is judged with its map around it
            elif entry and layout.may_fall_through(entry):
                end = self.accepted(expected, value_start, inside)
            else:
                end = self._item(expected, value_start, inside)
            if end:
                settled[value_start] = end
            if (at := end or item_end(data, value_start)) < 0:
                break
        return settled
