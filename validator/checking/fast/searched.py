"""Accepts any other array or map: those whose group has choices or repeats to search through."""

from __future__ import annotations

from typing import TypeAlias

from ...cddl.matching.maps import Candidates
from ...cddl.model import ANYTHING, Array, Entry, Group, Map, Type
from ...cddl.state import Feature, Result
from ...data import cose
from ...data.heads import OPEN_ARRAY, OPEN_MAP
from ...data.values import as_key
from ...nesting import finish
from ..ledger import Counts, Tally
from .base import (
    KEY_SIZES,
    NO_RESERVE,
    Doubtful,
    NoMatch,
    Table,
    TableMaker,
    UnopeningState,
    count_at,
    key_at,
    no_match,
    reread,
    value_at,
)
from .embedded import Embedded

_DEEPEST_GROUP = 16
_REMEMBERED_KEYS, _LONGEST_KEY = 512, 64


# An entry of an array's group: how often it may occur, and its type with its table, or its group.
_Step: TypeAlias = "tuple[int, int, Type, Table] | tuple[int, int, Group, None]"


class _Walk:
    """Where a walk along one array stands."""

    __slots__ = ("at", "count", "data", "depth_left", "index", "is_signed", "tally")

    def __init__(self, data: bytes, at: int, count: int, tally: Tally, depth_left: int) -> None:
        self.data, self.at, self.count, self.tally, self.depth_left = (
            data,
            at,
            count,
            tally,
            depth_left,
        )
        self.index = 0
        self.is_signed = False


class GroupArray:
    """Walks as the matcher does: the first alternative wins, and an occurrence is greedy."""

    def __init__(self, node: Array, maker: TableMaker, embedded: Embedded) -> None:
        self._group, self._maker, self._embedded = node.group, maker, embedded
        self._alternatives: dict[tuple[Group, int], list[list[_Step]]] = {}

    def accept(self, data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        count, first = count_at(data, at)
        walk = _Walk(data, first, count, tally, depth_left - 1)
        if depth_left <= 0:
            raise Doubtful
        walk.is_signed = self._embedded.is_signed(data, first, count, depth_left)
        if not self._walk(self._group, walk, _DEEPEST_GROUP) or walk.index != count:
            raise NoMatch(walk.at)
        return walk.at + 1 if data[at] == OPEN_ARRAY else walk.at

    def _walk(self, group: Group, walk: _Walk, levels: int) -> bool:
        """Goes past what the group takes, or else stays."""
        data, tally, start, index = walk.data, walk.tally, walk.at, walk.index
        key = group, data[start] if index < walk.count else -1
        if (alternatives := self._alternatives.get(key)) is None:
            alternatives = self._alternatives[key] = self._possible(*key)
        saved = tally.saved()
        for steps in alternatives:
            for least, most, content, table in steps:
                taken = 0
                while taken < most:
                    if isinstance(content, Group):
                        before = walk.index
                        if levels <= 0:
                            raise Doubtful
                        if not self._walk(content, walk, levels - 1):
                            break
                        if walk.index == before:
                            taken = least  # it matches nothing, as often as is asked
                            break
                    elif walk.index == walk.count or not self._take(content, table, walk):
                        break
                    taken += 1
                if taken < least:
                    break
            else:
                return True
            reread(tally, walk.at - start)
            tally.restore(saved)
            walk.at, walk.index = start, index
        return False

    def _take(self, expected: Type, table: Table | None, walk: _Walk) -> bool:
        data, at, tally = walk.data, walk.at, walk.tally
        assert table is not None
        is_signed_string = walk.is_signed and walk.index in (0, cose.PAYLOAD)
        if is_signed_string:
            table = self._maker.table(expected)  # it is not judged alone, so cannot be put aside
        if (function := table.accept[data[at]]) is no_match:
            return False
        saved, opens = tally.saved(), tally.opens
        try:
            end = function(data, at, tally, walk.depth_left)
            if is_signed_string and tally.opens == opens:
                self._embedded.signed_string(data, at, tally, walk.depth_left)
        except NoMatch as miss:
            tally.restore(saved)
            if table.accept[data[at]] is not no_match:  # as it was just compiled to be
                reread(tally, miss.args[0] - at)
            return False
        walk.at, walk.index = end, walk.index + 1
        return True

    def _possible(self, group: Group, head: int) -> list[list[_Step]]:
        """The alternatives that could start with this byte, or with -1, at the array's end."""
        found: list[list[_Step]] = []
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
                    found.append([self._step(entry) for entry in sequence])
        return found

    def _step(self, entry: Entry) -> _Step:
        if isinstance(entry.value, Group):
            return entry.least, entry.most, entry.value, None
        return entry.least, entry.most, entry.value, self._maker.inner_table(entry.value)


class GroupMap:
    """Finds the entries that each member fits, and has the matcher assign them."""

    def __init__(self, node: Map, maker: TableMaker) -> None:
        self._maker = maker
        self._test = maker.criteria.matcher.map_test(node)
        self._by_key: dict[bytes, Candidates] = {}

    def accept(self, data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        start = at
        count, at = count_at(data, at, self._maker.criteria.most_items // 4)
        if depth_left <= 0:
            raise Doubtful
        keys: set[bytes] = set()
        signatures, unsure = [], []
        table = self._maker.inner_table
        for index in range(count):
            end = at + KEY_SIZES[data[at]]
            if (found := self._by_key.get(key := data[at:end])) is None:
                key, end = key_at(data, at)
                found = self._by_key.get(key) or self._candidates(data, at, key)
            if key in keys:
                raise Doubtful
            keys.add(key)
            named, candidates = found
            if len(candidates) == 1 and candidates[0][1] is True:
                at = table(candidates[0][2]).accept[data[end]](data, end, tally, depth_left - 1)
                fitting = named
            else:
                at, fitting, alike = self._value(candidates, data, end, tally, depth_left - 1)
                unsure.append((index, alike, candidates))
            signatures.append((named, fitting))
        if (chosen := self._test.assignment(tuple(signatures), NO_RESERVE)) is None:
            raise NoMatch(at)
        for index, alike, candidates in unsure:
            if not chosen[index] & alike:
                raise Doubtful
            for bit, notes, _ in candidates:
                if notes is not True and bit == chosen[index]:
                    tally.features |= {notes.name} - self._maker.criteria.features_of_times
        return at + 1 if data[start] == OPEN_MAP else at

    def _candidates(self, data: bytes, at: int, key: bytes) -> Candidates:
        # With no depth left, a key that is a container, or has to be opened, is doubted.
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
        """Its end, the entries that it fits, and those of them that count as the first one did."""
        before = after = tally.saved()
        end = fitting = alike = 0
        first: Type | None = None
        for bit, _, expected in candidates:
            if expected is first or (first and expected is ANYTHING):
                fitting |= bit
                if expected is first or _only_tags_differ(before, after):
                    alike |= bit
                continue
            try:
                end = self._maker.inner_table(expected).accept[data[at]](
                    data, at, tally, depth_left
                )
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


def _only_tags_differ(before: Counts, after: Counts) -> bool:
    """Then a reading has met nothing that a reading as `any` would not."""
    return before[1:] == after[1:]
