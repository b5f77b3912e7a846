"""Checks, on the raw bytes, the arrays and maps whose group has choices or repeats to search.

Each `accept` returns the item's end offset, and counts its time tags and features in `tally`. It
raises NoMatch for a mismatch, or Doubtful to leave the item to the slower full check.

An array is walked as the matcher walks it: the first alternative that matches wins, and a repeated
entry takes all that it can. Take `[? (1, tstr), * int]` and the array `[1, 2]`. The optional group
takes the 1 and fails at the 2. So the walk goes back to the start, and whatever the tally has
counted since then is taken back. Then `* int` takes both elements.

A map is walked once, and each value is tried under every entry whose key fits. Take
`{? 1 => time, * int => any}` and the map `{1: 1(0)}`. The member fits both entries, and the
matcher's own search then assigns it to one. The tally keeps what was counted under the first entry
that fitted. If the assigned entry would have counted something else, Doubtful is raised.
"""

from __future__ import annotations

from dataclasses import dataclass

from ...cddl.matching.maps import Candidates
from ...cddl.model import ANYTHING, Array, Entry, Group, Map, Type
from ...cddl.state import Feature, Result
from ...data import cose
from ...data.heads import OPEN_ARRAY, OPEN_MAP
from ...data.values import as_key
from ...nesting import finish
from ..ledger import Tally
from .base import (
    KEY_SIZES,
    NO_RESERVE,
    Doubtful,
    NoMatch,
    TableMaker,
    UnopeningState,
    count_at,
    key_at,
    no_match,
    reread,
    value_at,
)
from .embedded import Embedded, has_signed_shape

_DEEPEST_GROUP = 16  # groups in groups; the limit keeps the stack short
_REMEMBERED_KEYS, _LONGEST_KEY = 512, 64  # the keys whose entries are cached, for each map type


@dataclass(slots=True)
class _Walk:
    """The state of a walk along one array."""

    data: bytes
    at: int
    count: int
    tally: Tally
    depth_left: int
    is_signed: bool  # the array has the shape of a signed COSE message
    index: int = 0


class GroupArray:
    """Accepts the arrays of one type, by walking its group over their elements."""

    def __init__(self, node: Array, maker: TableMaker, embedded: Embedded) -> None:
        self._group, self._maker, self._embedded = node.group, maker, embedded
        self._alternatives: dict[tuple[Group, int], list[list[Entry]]] = {}

    def accept(self, data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        count, first = count_at(data, at)
        if depth_left <= 0:
            raise Doubtful
        if is_signed := self._maker.reach.opens_signed and has_signed_shape(data, first, count):
            self._embedded.accept_signers(data, first, count, depth_left)
        walk = _Walk(data, first, count, tally, depth_left - 1, is_signed)
        if not self._take_group(self._group, walk, _DEEPEST_GROUP) or walk.index != count:
            raise NoMatch(walk.at)
        return walk.at + 1 if data[at] == OPEN_ARRAY else walk.at

    def _take_group(self, group: Group, walk: _Walk, levels: int) -> bool:
        """Moves past the elements that a group matches. Stays and returns False if it fails."""
        if levels < 0:
            raise Doubtful
        tally, start, index = walk.tally, walk.at, walk.index
        key = group, walk.data[start] if index < walk.count else -1
        if (alternatives := self._alternatives.get(key)) is None:
            alternatives = self._alternatives[key] = self._possible(*key)
        saved = tally.saved()
        for sequence in alternatives:
            if all(self._take_entry(entry, walk, levels) for entry in sequence):
                return True
            reread(tally, walk.at - start)
            tally.restore(saved)
            walk.at, walk.index = start, index
        return False

    def _take_entry(self, entry: Entry, walk: _Walk, levels: int) -> bool:
        """Matches an entry as often as it may occur, and returns whether that was often enough."""
        taken = 0
        while taken < entry.most:
            before = walk.index
            if isinstance(entry.value, Group):
                if not self._take_group(entry.value, walk, levels - 1):
                    break
            elif before == walk.count or not self._take_element(entry.value, walk):
                break
            if walk.index == before:
                return True  # it matches nothing, as often as is asked
            taken += 1
        return taken >= entry.least

    def _take_element(self, expected: Type, walk: _Walk) -> bool:
        """Moves past the next element if it is of the expected type, and returns whether it is."""
        data, at, tally = walk.data, walk.at, walk.tally
        is_signed_string = walk.is_signed and walk.index in (0, cose.PAYLOAD)
        table = self._maker.inner_table(expected)
        if walk.is_signed and walk.index != cose.UNPROTECTED:
            # Its strings are decoded only as parts of the message, so none can be checked alone.
            # Only items in a payload that the schema decodes can be deferred (see deferring.py).
            table = (self._maker if is_signed_string else self._maker.strict).table(expected)
        saved, opens = tally.saved(), tally.opens
        try:
            end = table.accept[data[at]](data, at, tally, walk.depth_left)
        except NoMatch as miss:
            tally.restore(saved)
            reread(tally, miss.args[0] - at)
            return False
        if is_signed_string and tally.opens == opens:
            self._embedded.signed_string(data, at, tally, walk.depth_left)
        walk.at, walk.index = end, walk.index + 1
        return True

    def _possible(self, group: Group, head: int) -> list[list[Entry]]:
        """Lists the alternatives that could match at an element with this first byte.

        At the end of the array, `head` is -1.
        """
        found: list[list[Entry]] = []
        pending, seen = group.alternatives[::-1], {group}
        while pending:
            match sequence := pending.pop():
                case [Entry(1, 1, _, _, Group() as inner)] if inner not in seen:
                    seen.add(inner)
                    pending += inner.alternatives[::-1]
                case [Entry(least, _, _, _, Type() as first), *_] if least and (
                    head < 0 or self._maker.function(first, head) is no_match
                ):
                    pass
                case _:
                    found.append(sequence)
        return found


class GroupMap:
    """Accepts the maps of one type, by searching for an entry of its group for each member."""

    def __init__(self, node: Map, maker: TableMaker) -> None:
        self._maker = maker
        self._test = maker.criteria.matcher.map_test(node)
        self._by_key: dict[bytes, Candidates] = {}

    def accept(self, data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        """Returns the end of the map at `at`, if its members can be assigned to the entries."""
        start = at
        count, at = count_at(data, at, self._maker.criteria.most_items // 4)
        if depth_left <= 0:
            raise Doubtful
        keys: set[bytes] = set()
        member_masks, unsure = [], []
        table = self._maker.inner_table
        for index in range(count):
            end = at + KEY_SIZES[data[at]]
            if (found := self._by_key.get(key := data[at:end])) is None:
                key, end = key_at(data, at)
                found = self._by_key.get(key) or self._candidates(data, at, key)
            if key in keys:
                raise Doubtful
            keys.add(key)
            named, candidates = found  # the entries whose key matches, as a bit mask and a list
            if len(candidates) == 1 and candidates[0][1] is True:
                at = table(candidates[0][2]).accept[data[end]](data, end, tally, depth_left - 1)
                fitting = named
            else:
                at, fitting, alike = self._value(candidates, data, end, tally, depth_left - 1)
                unsure.append((index, alike, candidates))
            member_masks.append((named, fitting))
        if (chosen := self._test.assignment(tuple(member_masks), NO_RESERVE)) is None:
            raise NoMatch(at)
        for index, alike, candidates in unsure:
            if not chosen[index] & alike:
                raise Doubtful
            for bit, notes, _ in candidates:
                if notes is not True and bit == chosen[index]:  # the key has a .feature
                    tally.features |= {notes.name} - self._maker.criteria.features_of_times
        return at + 1 if data[start] == OPEN_MAP else at

    def _candidates(self, data: bytes, at: int, key: bytes) -> Candidates:
        """Returns the entries that match the key at `at`, and caches them under `key`."""
        # With no depth left, a key that is a container, or embeds data, raises Doubtful.
        self._maker.strict.any_item(data, at, Tally(), 0)
        found = finish(self._test.candidates(as_key(value_at(data, at)[0]), UnopeningState()))
        if any(notes is not True and type(notes) is not Feature for _, notes, _ in found[1]):
            raise Doubtful
        if len(key) <= _LONGEST_KEY and len(self._by_key) < _REMEMBERED_KEYS:
            self._by_key[key] = found
        return found

    def _value(
        self,
        candidates: list[tuple[int, Result, Type]],
        data: bytes,
        at: int,
        tally: Tally,
        depth_left: int,
    ) -> tuple[int, int, int]:
        """Tries a member's value against each candidate entry.

        Returns the value's end, a bit mask of the entries that it matches, and a mask of those
        that give the same counts as the first match.
        """
        before = after = tally.saved()
        end = fitting = alike = 0
        first: Type | None = None
        for bit, _, expected in candidates:
            if expected is first or (first and expected is ANYTHING):
                fitting |= bit
                # If only the count of time tags has changed, `any` would count just the same.
                if expected is first or before[1:] == after[1:]:
                    alike |= bit
                continue
            try:
                accept = self._maker.inner_table(expected).accept[data[at]]
                end = accept(data, at, tally, depth_left)
            except NoMatch as miss:
                tally.restore(before)
                reread(tally, miss.args[0] - at)
                continue
            if first is None:
                first, after, alike = expected, tally.saved(), bit
            else:
                reread(tally, end - at)
                if tally.saved() == after:
                    alike |= bit
            fitting |= bit
            tally.restore(before)
        if first is None:
            raise NoMatch(at)
        tally.restore(after)
        return end, fitting, alike
