"""The splitter: walks a payload that was not accepted whole, and hands over only the doubted parts.

Invariants:

1. It finds nothing itself. Every finding comes from the full check of a part, which is an item
   with its type and its place.
2. It goes down into an item only where the full check of the whole would say of the parts just what
   it says of each alone. It lists those cases in `_split_one`, and hands over every other item.
3. Where the schema leaves a choice, it guesses the first alternative that is possible. If a part
   then fails to match, all that was found under the outermost guess is dropped, and that item is
   handed over whole.
4. The size of an item does not change how it is split.

So one note in a large payload costs a tree of only the time that it is in.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import chain, repeat
from typing import NoReturn

from ...cddl.analysis import candidates, lengths
from ...cddl.model import ANYTHING, Array, Control, Group, Map, Tagged, Type, entries
from ...data import cose
from ...data.heads import BREAK, NULL, OPEN_ARRAY, OPEN_MAP, TEXT
from ...data.places import Anchor
from ...data.sequence import head_at
from ...data.tree import Node, no_break, too_few
from ...data.values import EMBEDDED_CBOR, Tag
from ...limits import LimitExceeded
from ...strings.grammar import covers
from ..full_check import check_part
from ..ledger import Ledger, Part, Stopped, Unread, WrongAlternative
from ..recorder import Recorder
from . import plain, ranks
from .acceptor import Acceptor
from .base import (
    DEEPEST,
    DOUBTS,
    FAILURES,
    KEY_SIZES,
    KINDS,
    Doubtful,
    NoMatch,
    count_at,
    end_of,
    is_open_list,
    key_at,
    members_at,
    value_at,
)
from .embedded import content_at, has_signed_shape, opens_as_cbor
from .groups import GroupArray, GroupMap
from .tags import SPECIAL_TAGS

_DEEPEST_SPLIT = 24  # levels; each takes a few frames of the caller's stack
_SMALL_PAYLOAD = 1 << 14
_CANNOT_SPLIT = (NoMatch, Doubtful, IndexError, UnicodeDecodeError, LimitExceeded)
_ANY_ARRAY = plain.PlainArray([], ANYTHING, 0, 1 << 64)
_ANY_MAP = plain.PlainMap({}, plain.PlainEntry(ANYTHING, ANYTHING, False, True), False, 0)


class _AtLimit(Exception):
    """The full check of a part has met a limit. One that the acceptor meets is only a doubt."""


def check_in_parts(acceptor: Acceptor, whole: Part, ledger: Ledger) -> int:
    """Returns where the item ends. The ledger has the trail of the acceptor's try at it."""
    ledger.split_embedded = partial(_split_embedded, acceptor)
    try:
        if (end := _split_root(acceptor, whole, ledger)) is not None:
            return end
        return check_part(whole, ledger)
    except (_AtLimit, LimitExceeded) as error:
        if len(whole.data) >= _SMALL_PAYLOAD:
            raise LimitExceeded(*error.args) from None
    except (Stopped, RecursionError):
        if len(whole.data) >= _SMALL_PAYLOAD:
            raise
    # Where a check stops, and what it has found by then, depends on the order of the work. So where
    # that is cheap, the report is the full check's.
    ledger.start_again()
    return check_part(whole, ledger)


def _split_root(acceptor: Acceptor, whole: Part, ledger: Ledger) -> int | None:
    if whole.is_sequence:
        return len(whole.data) if _split_embedded(acceptor, whole, ledger) else None
    try:
        splitter = _Splitter(acceptor, whole, ledger, ledger.trail)
        at, depth = acceptor.subject(splitter.data)
    except DOUBTS:
        return None
    return splitter.doubted_item(whole.expected or ANYTHING, at, Anchor(depth=depth))


def _split_embedded(acceptor: Acceptor, part: Part, ledger: Ledger) -> bool:
    """Checks what a string holds, or a sequence. False, with nothing done, if it cannot."""
    if part.anchor.depth >= _DEEPEST_SPLIT:
        return False
    checkpoint = ledger.checkpoint()
    try:
        if part.anchor.shift:
            ledger.count_embedded(len(part.data))
        splitter = _Splitter(acceptor, part, ledger, None)
        if splitter.root_item(part.expected or ANYTHING) == len(splitter.data):
            return True
    except (Unread, RecursionError, *_CANNOT_SPLIT):
        pass  # what that means for the string is for the full check to say
    except Stopped:
        if part.expected is None:
            raise  # its depth is exact, so each string around it would only stop there again
    ledger.roll_back(checkpoint)
    return False


class _Splitter:
    """Splits one item: a payload, what a string holds, or a sequence made into an array."""

    def __init__(self, acceptor: Acceptor, whole: Part, ledger: Ledger, trail: object) -> None:
        assert isinstance(whole.data, bytes)
        self._acceptor, self._ledger, self._whole = acceptor, ledger, whole
        self.data = acceptor.prepared(whole.data, whole.is_sequence)
        self._max_depth = ledger.criteria.settings.max_depth
        ledger.reread_budget = max(ledger.reread_budget, acceptor.reread_budget(self.data))
        ledger.trail = trail
        self._doubted = self._trail()  # containers that the acceptor need not try again

    def _trail(self) -> set[int]:
        starts, trail = set(), self._ledger.trail
        while trail:
            starts.add(trail[0])
            trail = trail[1]
        return starts

    def root_item(self, expected: Type) -> int:
        anchor = self._whole.anchor
        anchor = anchor._replace(shift=anchor.shift + len(self._whole.data) - len(self.data))
        return self._accepted(expected, 0, anchor.depth) or self.doubted_item(expected, 0, anchor)

    def _accepted(self, expected: Type, at: int, depth: int) -> int:
        """Where the item ends; 0 if the acceptor does not take it."""
        if at in self._doubted:
            return 0
        data, ledger, depth_left = self.data, self._ledger, self._max_depth - depth
        saved = ledger.saved()
        try:
            accept = self._acceptor.table(expected).accept[data[at]]
            end = accept(data, at, ledger, depth_left if depth_left < DEEPEST else DEEPEST)
            if end <= len(data):
                return end
        except FAILURES:
            self._doubted = self._trail()
        ledger.restore(saved)
        return 0

    def _value(self, expected: Type, at: int, outer: Anchor, key_start: int) -> int:
        return self._accepted(expected, at, outer.depth + 1) or self.doubted_item(
            expected, at, outer.inside(value_at(self.data, key_start)[0])
        )

    def doubted_item(self, expected: Type, at: int, anchor: Anchor) -> int:
        ledger = self._ledger
        if at >= len(self.data) and at:
            raise Doubtful  # what is cut short is the container around it
        if anchor.depth < min(_DEEPEST_SPLIT, self._max_depth) and self._may_split(expected, at):
            checkpoint = ledger.checkpoint()
            try:
                return self._split(expected, at, anchor)
            except _CANNOT_SPLIT:
                pass
            except WrongAlternative:
                if ledger.guesses:
                    raise  # to the outermost guess, or each would check the same bytes again
            ledger.roll_back(checkpoint)
        return self._hand_over(expected, at, anchor)

    def _may_split(self, expected: Type, at: int) -> bool:
        kind = KINDS[self.data[at]] if at < len(self.data) else None
        if kind is Tag and (number := head_at(self.data, at)[1]) in SPECIAL_TAGS:
            return expected is not ANYTHING and number in (EMBEDDED_CBOR, *cose.SIGNED_TAGS)
        return kind in (list, dict, Tag) or (kind is bytes and expected is not ANYTHING)

    def _hand_over(
        self, expected: Type, at: int, anchor: Anchor, settled: dict[int, int] | None = None
    ) -> int:
        if self._whole.is_sequence and not at:
            raise Doubtful  # this array is not in the payload
        wanted = None if expected is ANYTHING else expected
        part = Part(self.data, at, wanted, anchor, self._whole.is_signed, settled)
        try:
            return check_part(part, self._ledger)
        except LimitExceeded as error:
            raise _AtLimit(*error.args) from None

    def _guessing(self, work: Callable[[], int]) -> int:
        outside = self._ledger.guesses
        self._ledger.guesses += 1
        try:
            return work()
        finally:
            self._ledger.guesses = outside

    def _split(self, expected: Type, at: int, anchor: Anchor) -> int:
        """Raises Doubtful or NoMatch for an item that must be handed over whole."""
        kind = KINDS[self.data[at]]
        found = candidates(expected, kind or list)
        if kind is Tag:
            takes, number = self._acceptor.tags.takes, head_at(self.data, at)[1]
            found = [o for o in found if not isinstance(o, Tagged) or takes(o, number)]
        if len(found) == 1 and not (expected.own_words or found[0].own_words):
            return self._split_one(found[0], at, anchor)
        option = self._first_possible(found, at, anchor)
        return self._guessing(lambda: self._split_one(option, at, anchor))

    def _first_possible(self, found: list[Type], at: int, anchor: Anchor) -> Type:
        data, ledger = self.data, self._ledger
        saved, depth_left = ledger.saved(), self._acceptor.depth_left_at(anchor.depth)
        for option in found:
            try:
                self._acceptor.table(option).accept[data[at]](data, at, ledger, depth_left)
            except NoMatch:
                continue
            except DOUBTS:
                self._doubted = self._trail()
            finally:
                ledger.restore(saved)
            return option
        raise Doubtful

    def _split_one(self, expected: Type, at: int, anchor: Anchor) -> int:
        kind = KINDS[self.data[at]]
        match expected:
            case Array(group) | Map(group) if _is_flawed(group):
                raise Doubtful  # the flaw is named only when the container is explained
            case Array() | Map():
                return self._container(expected, at, anchor)
            case Tagged(_, content):
                return self._tag(content, at, anchor)
            case Control():
                return self._guessing(lambda: self._control(expected, at, anchor))
            case _ if expected is ANYTHING and kind is Tag:
                return self._tag(ANYTHING, at, anchor)
            case _ if expected is ANYTHING and kind is list:
                return self._array(_ANY_ARRAY, at, anchor)
            case _ if expected is ANYTHING and kind is dict:
                return self._map(ANYTHING, _ANY_MAP, at, anchor)
        raise Doubtful

    def _tag(self, content: Type, at: int, anchor: Anchor) -> int:
        data, inner = self.data, anchor.in_tag()
        _, number, at = head_at(data, at)
        if number == EMBEDDED_CBOR:  # it asks nothing more of a string that the schema opens
            if KINDS[data[at]] is not bytes or not opens_as_cbor(content):
                raise Doubtful
            return self._split(content, at, inner)
        if number in cose.SIGNED_TAGS and not self._has_signed_shape(at):
            raise Doubtful  # without its tag, it would not be opened
        return self._accepted(content, at, inner.depth) or self.doubted_item(content, at, inner)

    def _has_signed_shape(self, at: int) -> bool:
        if KINDS[self.data[at]] is not list or is_open_list(self.data, at):
            return False
        count, start = count_at(self.data, at)
        return has_signed_shape(self.data, start, count)

    def _control(self, node: Control, at: int, anchor: Anchor) -> int:
        acceptor, ledger, operator = self._acceptor, self._ledger, node.operator
        if operator.names_feature:
            if node.argument in ledger.criteria.settings.deny_features:
                raise Doubtful
            ledger.features |= {node.argument} - ledger.criteria.features_of_times
        if operator.annotates:
            return self._split(node.target, at, anchor)
        if operator.intersects and (sides := acceptor.sides_of(node)):
            depth_left = acceptor.depth_left_at(anchor.depth)
            acceptor.only_matching(sides[1])(self.data, at, ledger, depth_left)
            return self._split(sides[0], at, anchor)
        if operator.embeds in ("cbor", "cborseq") and KINDS[self.data[at]] is bytes:
            content, start = content_at(self.data, at)
            inner = Anchor(anchor.path, anchor.path, anchor.depth + 1, anchor.shift + start)
            part = Part(content, 0, node.controller, inner, is_sequence=operator.embeds != "cbor")
            fits = covers(lengths(node.target, bytes) or [], len(content))
            if fits and _split_embedded(acceptor, part, ledger):
                return start + len(content)
        raise Doubtful

    def _container(self, node: Array | Map, at: int, anchor: Anchor) -> int:
        acceptor, data = self._acceptor, self.data
        if isinstance(node, Map) and (members := acceptor.plain_map(node)):
            return self._map(node, members, at, anchor)
        if self._has_ranked(node):
            raise Doubtful  # its times must be seen together
        group: GroupArray | GroupMap
        if isinstance(node, Map):
            group = GroupMap(node, acceptor)
        elif (array := plain.plain_array(node.group)) and not self._has_signed_shape(at):
            return self._array(array, at, anchor)
        else:
            group = GroupArray(node, acceptor, acceptor.embedded)

        def handover(expected: Type, start: int, step: object) -> int:
            return self.doubted_item(expected, start, anchor.inside(step))

        depth_left = acceptor.depth_left_at(anchor.depth)
        end = self._guessing(lambda: group.accept(data, at, self._ledger, depth_left, handover))
        if end > len(data):
            raise Doubtful
        return end

    def _has_ranked(self, node: Array | Map) -> bool:
        return self._acceptor.reach.judges_times and ranks.has_ranked(node.group)

    def _array(self, layout: plain.PlainArray, start: int, anchor: Anchor) -> int:
        data = self.data
        # An open list is not counted first, so that one that is cut short is still read in parts.
        is_open = layout.is_list and is_open_list(data, start) and data[start + 1] != BREAK
        count, at = (-1, start + 1) if is_open else count_at(data, start)
        if not (is_open or layout.shortest <= count <= layout.longest):
            raise Doubtful
        if has_signed_shape(data, at, count):
            raise Doubtful
        types = chain(layout.first, repeat(layout.rest or ANYTHING))
        sizes = self._acceptor.table(layout.rest).sizes if layout.rest and not layout.first else ()
        for index, expected in enumerate(types):
            if at >= len(data) and index != count:
                self._cut_short(start, index, anchor)
            if data[at] == BREAK if is_open else index == count:
                break
            size = sizes[data[at]] if sizes else 0
            if size and at + size <= len(data):
                at += size
            else:
                end = self._accepted(expected, at, anchor.depth + 1)
                at = end or self.doubted_item(expected, at, anchor.inside(index))
        return at + 1 if data[start] == OPEN_ARRAY else at

    def _cut_short(self, start: int, found: int, anchor: Anchor) -> NoReturn:
        """Says what the reader would, without having it hold all that came before."""
        count = head_at(self.data, start)[1]
        if count >= 0:
            error = too_few(False, count, found, len(self.data), Node(None, 0, start))
        else:
            error = no_break("array", start, None)
        raise Unread(Recorder(Part(self.data, start, None, anchor), self._ledger).unreadable(error))

    def _map(self, expected: Type, layout: plain.PlainMap, start: int, anchor: Anchor) -> int:
        """Takes the values one by one. If the map needs the full check, it is spared those."""
        data, most_items = self.data, self._ledger.criteria.most_items
        count, at = members_at(data, start, most_items)
        has_ranked = isinstance(expected, Map) and self._has_ranked(expected)
        settled: dict[int, int] = {}
        keys: set[bytes] = set()
        required, needs_check, has_others = layout.required, False, False
        for index in range(count):
            if data[at] == BREAK and data[start] == OPEN_MAP:
                break
            key_start, end = at, at + KEY_SIZES[data[at]]
            entry = layout.members.get(key := data[at:end])
            if layout is _ANY_MAP and data[at] >= TEXT and key and key.isascii():
                entry = layout.wildcard
            elif entry is None:
                key, end = key_at(data, at)
                if (entry := layout.members.get(key)) is None:
                    entry, is_clean = self._wildcard_for(layout, at, anchor)
                    needs_check |= not is_clean
            if key in keys or end > len(data):
                raise Doubtful
            keys.add(key)
            if entry is None:
                at = self._value(ANYTHING, end, anchor, key_start)
            elif (has_ranked and ranks.is_ranked(entry.value)) or (
                data[end] == NULL and not self._acceptor.size(entry.value, NULL)
            ):
                needs_check, at = True, end_of(data, end)  # it is judged with its map around it
                continue
            elif entry is layout.wildcard:
                required -= entry.is_required and not has_others
                has_others, at = True, self._value(entry.value, end, anchor, key_start)
            elif entry.is_required or entry.is_cut or not layout.falls_through:
                required -= entry.is_required
                at = self._value(entry.value, end, anchor, key_start)
            else:
                at = self._guessing(partial(self._value, entry.value, end, anchor, key_start))
            if 2 * index < most_items:  # a longer map could not be handed over anyway
                settled[end] = at
        if at > len(data) or len(keys) > most_items:
            raise Doubtful
        if required or needs_check:
            return self._hand_over(expected, start, anchor, settled)
        return at + 1 if data[start] == OPEN_MAP else at

    def _wildcard_for(
        self, layout: plain.PlainMap, at: int, anchor: Anchor
    ) -> tuple[plain.PlainEntry | None, bool]:
        """The wildcard, if it takes the key, and whether there is no more to do about the key."""
        if (wildcard := layout.wildcard) is None:
            return None, False
        data, ledger = self.data, self._ledger
        saved, counts = ledger.saved(), (ledger.tags, ledger.untagged)
        depth_left = self._acceptor.depth_left_at(anchor.depth + 1)
        try:
            self._acceptor.table(wildcard.key).accept[data[at]](data, at, ledger, depth_left)
            if counts == (ledger.tags, ledger.untagged):
                return wildcard, True
        except NoMatch:
            wildcard = None
        except DOUBTS:
            if wildcard.key is not ANYTHING:
                raise
        ledger.restore(saved)
        return wildcard, False


@lru_cache(maxsize=1024)
def _is_flawed(group: Group) -> bool:
    return any(entry.flaw for entry in entries(group))
