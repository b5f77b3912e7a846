"""Walks a payload that was not accepted whole, and hands the full check only the doubted parts.

It goes down a container only where the full check of the whole would say the same of its parts.
Where a schema leaves a choice, it guesses; if the guess fails, the whole container is handed over.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import chain, repeat
from typing import NoReturn

from ...cddl.model import ANYTHING, Array, Control, Group, Map, Tagged, Type, entries
from ...data.places import Anchor
from ...data.quick import Doubtful, read_quickly
from ...data.sequence import head_at
from ...data.tree import Node, no_break, too_few
from ...data.values import Tag
from ...data.writer import encode
from ..full_check import check_part, stop
from ..ledger import Ledger, Part, Retreat
from . import plain
from .acceptor import Acceptor, candidates
from .anything import DEEPEST, SPECIAL_TAGS, could_be_signed
from .base import (
    DOUBTS,
    FAILURES,
    KEY_SIZES,
    KINDS,
    NoMatch,
    ShutState,
    count_at,
    end_of,
    is_open_list,
    members_at,
)
from .groups import GroupArray, GroupMap

_DEEPEST = 24  # levels that are split; each takes a few frames of the caller's stack
_ANY_ARRAY = plain.PlainArray([], ANYTHING, 0, 1 << 64)
_ANY_MAP = plain.PlainMap({}, plain.Member(ANYTHING, ANYTHING, False, True), False, 0)


class Splitter:
    def __init__(self, acceptor: Acceptor, ledger: Ledger, whole: Part) -> None:
        assert isinstance(whole.data, bytes)
        self._acceptor, self._ledger, self._whole, self._data = acceptor, ledger, whole, whole.data
        self._doubted: set[int] = set()  # containers that the acceptor need not try again
        self._max_depth = ledger.criteria.settings.max_depth
        self._note_doubts()

    def run(self) -> int:
        """Returns where the item ends."""
        whole, anchor = self._whole, self._whole.anchor
        try:
            at, depth = self._acceptor.subject(self._data) if whole.expected else (0, 0)
        except DOUBTS:
            return check_part(whole, self._ledger)
        return self._doubted_item(
            whole.expected or ANYTHING, at, Anchor(depth=depth) if depth else anchor
        )

    def _note_doubts(self) -> None:
        self._doubted, trail = set(), self._ledger.trail
        while trail:
            self._doubted.add(trail[0])
            trail = trail[1]

    def _item(self, expected: Type, at: int, outer: Anchor, step: int | bytes | None) -> int:
        """`step` is an index, or an encoded key."""
        data, ledger = self._data, self._ledger
        if at not in self._doubted:
            saved, room = ledger.saved(), self._max_depth - outer.depth - 1
            try:
                accept = self._acceptor.table(expected).accept[data[at]]
                end = accept(data, at, ledger, room if room < DEEPEST else DEEPEST)
                if end <= len(data):
                    return end
            except FAILURES:
                self._note_doubts()
            ledger.restore(saved)
        return self._doubted_item(expected, at, _inside(outer, step))

    def _doubted_item(self, expected: Type, at: int, anchor: Anchor) -> int:
        ledger = self._ledger
        if at >= len(self._data) and at:
            raise Doubtful  # what is cut short is the container around it
        is_shallow = anchor.depth - self._whole.anchor.depth < _DEEPEST
        if is_shallow and self._acceptor.room_at(anchor.depth) > 0 and self._can_split(at):
            checkpoint = ledger.checkpoint()
            try:
                return self._split(expected, at, anchor)
            except (NoMatch, Doubtful, IndexError, UnicodeDecodeError):
                pass
            except Retreat:
                if ledger.tentative:
                    raise  # to the outermost guess, or each would check the same bytes again
            ledger.roll_back(checkpoint)
        return self._hand_over(expected, at, anchor)

    def _can_split(self, at: int) -> bool:
        kind = KINDS[self._data[at]] if at < len(self._data) else None
        return (
            head_at(self._data, at)[1] not in SPECIAL_TAGS if kind is Tag else kind in (list, dict)
        )

    def _hand_over(
        self, expected: Type, at: int, anchor: Anchor, settled: dict[int, int] | None = None
    ) -> int:
        wanted = None if expected is ANYTHING else expected
        part = Part(self._data, at, wanted, anchor, self._whole.is_signed, settled)
        return check_part(part, self._ledger)

    def _guessing(self, work: Callable[[], int]) -> int:
        outside = self._ledger.tentative
        self._ledger.tentative += 1
        try:
            return work()
        finally:
            self._ledger.tentative = outside

    def _split(self, expected: Type, at: int, anchor: Anchor) -> int:
        """Raises Doubtful or NoMatch for an item that must be handed over whole."""
        kind = KINDS[self._data[at]]
        found = candidates(expected, kind or list)
        if kind is Tag:
            found = [option for option in found if self._takes_tag(option, at)]
        if len(found) != 1 or expected.complaint or found[0].complaint:
            option = self._first_possible(found, at, anchor)
            return self._guessing(lambda: self._split_one(option, at, anchor))
        return self._split_one(found[0], at, anchor)

    def _takes_tag(self, option: Type, at: int) -> bool:
        if not isinstance(option, Tagged):
            return True
        matcher, number = self._ledger.criteria.matcher, head_at(self._data, at)[1]
        if (notes := matcher.match(option.number, number, ShutState())) not in (True, False):
            raise Doubtful
        return bool(notes)

    def _first_possible(self, found: list[Type], at: int, anchor: Anchor) -> Type:
        data, ledger, room = self._data, self._ledger, self._acceptor.room_at(anchor.depth)
        saved = ledger.saved()
        for option in found:
            try:
                self._acceptor.table(option).accept[data[at]](data, at, ledger, room)
            except NoMatch:
                continue
            except DOUBTS:
                self._note_doubts()
            finally:
                ledger.restore(saved)
            return option
        raise Doubtful

    def _split_one(self, expected: Type, at: int, anchor: Anchor) -> int:
        acceptor, data, ledger = self._acceptor, self._data, self._ledger
        kind = KINDS[data[at]]
        group: GroupArray | GroupMap
        match expected:
            case Array(inner) | Map(inner) if _is_flawed(inner):
                raise Doubtful  # the flaw is named only when the container is explained
            case _ if expected is ANYTHING and kind is not Tag:
                is_array = kind is list
                return (
                    self._array(_ANY_ARRAY, at, anchor)
                    if is_array
                    else self._map(ANYTHING, _ANY_MAP, at, anchor)
                )
            case _ if kind is Tag and (expected is ANYTHING or isinstance(expected, Tagged)):
                content = expected.content if isinstance(expected, Tagged) else ANYTHING
                return self._item(content, head_at(data, at)[2], anchor, None)
            case Array(elements):
                if array := plain.plain_array(elements):
                    return self._array(array, at, anchor)
                group = GroupArray(expected, acceptor, acceptor.anything)
            case Map():
                if members := acceptor.plain_map(expected):
                    return self._map(expected, members, at, anchor)
                group = GroupMap(expected, acceptor)
            case Control(operator, target) if operator.names_feature and (
                expected.argument not in ledger.criteria.settings.deny_features
            ):
                ledger.features |= {expected.argument}
                return self._guessing(lambda: self._split(target, at, anchor))
            case _:
                raise Doubtful

        def handover(inner: Type, start: int, step: int | bytes) -> int:
            return self._doubted_item(inner, start, _inside(anchor, step))

        room = acceptor.room_at(anchor.depth)
        end = self._guessing(lambda: group.accept(data, at, ledger, room, handover))
        if end > len(data):
            raise Doubtful
        return end

    def _array(self, layout: plain.PlainArray, start: int, anchor: Anchor) -> int:
        data = self._data
        # An open list is not counted first, so that one that is cut short is still read in parts.
        is_open = layout.is_list and is_open_list(data, start) and data[start + 1] != 0xFF
        count, at = (-1, start + 1) if is_open else count_at(data, start)
        if not (is_open or layout.shortest <= count <= layout.longest):
            raise Doubtful
        if could_be_signed(data, at, count):
            raise Doubtful
        types = chain(layout.first, repeat(layout.rest or ANYTHING))
        sizes = self._acceptor.table(layout.rest).sizes if layout.rest and not layout.first else ()
        for index, expected in enumerate(types):
            if at >= len(data) and index != count:
                self._cut_short(start, index, anchor)
            if data[at] == 0xFF if is_open else index == count:
                break
            size = sizes[data[at]] if sizes else 0
            at = (
                at + size
                if size and at + size <= len(data)
                else self._item(expected, at, anchor, index)
            )
        return at + (data[start] == 0x9F)

    def _cut_short(self, start: int, found: int, anchor: Anchor) -> NoReturn:
        """Says what the reader would, without having it hold all that came before."""
        count, within = head_at(self._data, start)[1], Node(None, 0, start)
        error = (
            too_few(False, count, found, len(self._data), within)
            if count >= 0
            else no_break("array", start, None)
        )
        stop(error, Part(self._data, start, None, anchor), self._ledger)

    def _map(self, expected: Type, layout: plain.PlainMap, start: int, anchor: Anchor) -> int:
        data = self._data
        most_items = self._ledger.criteria.most_items
        count, at = members_at(data, start, 2 * most_items)
        settled: dict[int, int] = {}
        keys: set[bytes] = set()
        required, needs_check, has_others = layout.required, False, False
        for index in range(count):
            if data[at] == 0xFF and data[start] == 0xBF:
                break
            end = at + KEY_SIZES[data[at]]
            member = layout.members.get(key := data[at:end])
            if layout is _ANY_MAP and key >= b"\x60" and key.isascii():
                member = layout.wildcard
            elif member is None:
                key, end = _shortest_key(data, at)
                member = layout.members.get(key) or self._wildcard_for(layout, at)
            if key in keys or end > len(data):
                raise Doubtful
            keys.add(key)
            if member is None:
                needs_check, at = True, self._item(ANYTHING, end, anchor, key)
            elif data[end] == 0xF6 and not self._acceptor.size(member.value, 0xF6):
                needs_check, at = True, end + 1  # what to say of a null depends on its entry
                continue
            elif member is layout.wildcard:
                required -= member.is_required and not has_others
                has_others, at = True, self._item(member.value, end, anchor, key)
            elif member.is_required or member.is_cut or not layout.falls_through:
                required -= member.is_required
                at = self._item(member.value, end, anchor, key)
            else:
                at = self._guessing(partial(self._item, member.value, end, anchor, key))
            if 2 * index < most_items:  # a longer map could not be handed over anyway
                settled[end] = at
        if at > len(data) or len(keys) > 2 * most_items:
            raise Doubtful
        if required or needs_check:
            return self._hand_over(expected, start, anchor, settled)
        return at + (data[start] == 0xBF)

    def _wildcard_for(self, layout: plain.PlainMap, at: int) -> plain.Member | None:
        data, ledger = self._data, self._ledger
        before = ledger.saved()
        # With no room, a key that would have to be opened is doubted.
        self._acceptor.anything.accept(data, at, ledger, 0)
        if layout.wildcard is None:
            return None
        try:
            self._acceptor.table(layout.wildcard.key).accept[data[at]](data, at, ledger, 0)
        except NoMatch:
            ledger.restore(before)
            return None
        return layout.wildcard


@lru_cache(maxsize=1024)
def _is_flawed(group: Group) -> bool:
    return any(entry.flaw for entry in entries(group))


def _shortest_key(data: bytes, at: int) -> tuple[bytes, int]:
    """An integer or string key in its shortest form, however it was written, and where it ends."""
    if data[at] >= 0x80:
        raise Doubtful
    end = end_of(data, at)
    return encode(read_quickly(data[at:end])), end


def _inside(outer: Anchor, step: int | bytes | None) -> Anchor:
    if not isinstance(step, bytes):
        return outer.inside(step)
    return outer.inside(step[1:].decode() if 0x60 <= step[0] < 0x78 else read_quickly(step))
