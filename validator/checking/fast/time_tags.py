"""Makes `Accept` functions (see base.py) for the content of time tags in which no rule finds fault.

It knows no rule by name. The rules on which keys may stand together become bits: each member gives
some and needs some. A map passes if no bit is given twice and none is missing. In `{1: 0, -3: 5}`,
key 1 gives the bit for "a base time", which every map needs, and the bit for "an integer under key
1", which key -3 needs. A key -6 would give the bit for "a fraction" a second time.

A number is "quiet" if it matches the schema and no rule asks to see it. Most are, and they pass by
their bytes alone. For any other value the rules' own checks are run, and a fault raises Doubtful.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterable
from itertools import product
from typing import NamedTuple

from ...cddl.analysis import integers, lengths
from ...cddl.model import Type
from ...data.heads import (
    ARRAY,
    DOUBLE,
    EIGHT_BYTES,
    INFO,
    MAP,
    NEGATIVE,
    NULL,
    ONE_BYTE,
    OPEN_ARRAY,
    OPEN_MAP,
    TEXT,
)
from ...data.sequence import head_at
from ...data.values import UINT_MAX, Tag, Value
from ...data.writer import encode
from ...rules.constraints import Count, Needs
from ...rules.index import Watchers, called_for, member_faults, quiet_integers
from ...rules.rule import Check, Kind, TimeMap
from ...strings.grammar import covers
from ...times import keys
from ...times.layout import Layout
from ..ledger import Tally
from .base import (
    HEAD_SIZES,
    KINDS,
    Accept,
    Doubtful,
    TableMaker,
    UnopeningState,
    count_at,
    doubt,
    end_of,
    key_at,
    reread,
    value_at,
)
from .scalar_items import takes_all

_REMEMBERED, _LONGEST_REMEMBERED = 1024, 64  # zones or suffixes that are cached for each key
_VALUE_DEPTH = 3  # how deep the value of a member may nest
_COST_OF_A_TREE = 12  # reading bytes into a tree is charged as this many walks over them
_WHOLE_MAP = 1  # the bit that a member needs, and none gives, if a check must read the whole map

# For a number's first byte: its size, and the highest that its other bytes may be.
_Quiet = dict[int, tuple[int, bytes | None]]
# By a number's first byte: its member's size, the bits given and needed, and the limit from _Quiet.
_Row = list[tuple[int, int, int, bytes | None]]
_NOT_QUIET: _Row = [(0, 0, 0, None)] * 256
# Gives the end of a value, and the bits that its member gives and needs.
_AcceptMember = Callable[[bytes, int, Tally, int], tuple[int, int, int]]


class _Bits:
    """The bits that each key of a time map gives and needs."""

    def __init__(self, constraints: Iterable[Count | Needs], layout: Layout) -> None:
        self._last = _WHOLE_MAP
        own = {key: self._fresh() for key in layout.known_keys}  # so that no key comes twice
        self.gives: dict[Value, int] = dict(own)
        self.integer_gives: dict[Value, int] = dict.fromkeys(own, 0)  # besides, for an integer
        self.needs = dict.fromkeys(layout.known_keys, 0)
        self.required = 0
        for constraint in constraints:
            bit = self._fresh()
            if isinstance(constraint, Count):
                _add(self.gives, constraint.keys_in(layout), bit)
                self.required |= bit if constraint.is_required else 0
            else:
                key, is_integer = constraint.needed
                _add(self.integer_gives if is_integer else self.gives, [key], bit)
                _add(self.needs, constraint.keys, bit)

    def _fresh(self) -> int:
        self._last <<= 1
        return self._last

    def given_by(self, key: Value, kind: type | None) -> int:
        return self.gives[key] | (self.integer_gives[key] if kind is int else 0)


def _add(bits: dict[Value, int], among: Iterable[Value], bit: int) -> None:
    for key in bits.keys() & among:
        bits[key] |= bit


class _Members(NamedTuple):
    rows: list[_Row]  # by a one-byte key, then by a number's first byte
    others: dict[bytes, _AcceptMember]  # by the encoded key


def _quiet_numbers(expected: Type, watchers: Watchers) -> _Quiet:
    """Returns the size and the highest bytes of the quiet numbers, by their first byte."""
    quiet: _Quiet = {}
    for low, high in quiet_integers(expected, watchers):
        for sign, first, last in ((0, low, high), (NEGATIVE, -1 - high, -1 - low)):
            for small in range(max(first, 0), min(last + 1, ONE_BYTE)):
                quiet[sign + small] = 1, None
            for info in range(ONE_BYTE, EIGHT_BYTES + 1) if first <= 0 <= last else ():
                width = HEAD_SIZES[info] - 1
                highest = last.to_bytes(width) if last < 256**width - 1 else None
                quiet[sign + info] = 1 + width, highest
    bounds = [bounds or (0, 0) for bounds, _ in watchers]
    takes_floats = takes_all(expected, float, DOUBLE, HEAD_SIZES[DOUBLE])
    if takes_floats and all(low <= 0 < high for low, high in bounds):
        # Doubles that are not negative sort as their bytes do.
        limit = min([high for _, high in bounds], default=math.inf)
        quiet[DOUBLE] = 9, struct.pack(">d", math.nextafter(limit, 0))
    return quiet


class TimeTables:
    """Makes the functions that accept time maps, periods, and times that are numbers or text."""

    def __init__(self, maker: TableMaker) -> None:
        self._maker = maker
        self._layout, self._checks = layout, checks = maker.criteria.layout, maker.criteria.checks
        known = [c for _, c in checks.constraints if isinstance(c, Count | Needs)]
        self._knows_maps = layout.joint is None and len(known) == len(checks.constraints)
        self._bits = _Bits(known, layout)
        self._members: dict[str, _Members] = {}
        self._duration: Accept | None = None

    def content(self, number: int, tags: int) -> Accept:
        """Returns the function for the content of this tag. It counts as `tags` time tags."""
        if number in keys.TAG_ROLES:
            return self.time_map(keys.TAG_ROLES[number], tags)
        return self._period() if number == keys.PERIOD else self._scalar(number, tags)

    def time_map(self, role: str, tags: int = 0) -> Accept:
        """Returns the function for a time map. Its `role` is instant, duration or either."""
        if not self._knows_maps:
            return doubt
        (rows, others), required = self._members_of(role), self._bits.required

        def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
            """Returns the end of the time map at `at`, or doubts it if it may have a fault."""
            start, count = at, data[at] - MAP
            if 0 <= count < ONE_BYTE and depth_left > 0:
                at += 1
            elif KINDS[data[at]] is dict and depth_left > 0:
                count, at = count_at(data, at)
            else:
                raise Doubtful
            given, needed = 0, required
            while count:
                size, gives, needs, highest = rows[data[at]][data[at + 1]]
                if size and (highest is None or data[at + 2 : at + size] <= highest):
                    at += size
                else:
                    end = at + 1
                    if (member := others.get(data[at:end])) is None:
                        key, end = key_at(data, at)
                        if (member := others.get(key)) is None:
                            raise Doubtful
                    at, gives, needs = member(data, end, tally, depth_left - 1)
                if given & gives:
                    raise Doubtful
                given |= gives
                needed |= needs
                count -= 1
            if missing := needed & ~given:
                if missing != _WHOLE_MAP:
                    raise Doubtful
                reread(tally, _COST_OF_A_TREE * (at - start))
                self._check_whole_map(data, start, role)
            tally.tags += tags
            return at + 1 if data[start] == OPEN_MAP else at

        return accept

    def _members_of(self, role: str) -> _Members:
        if role in self._members:
            return self._members[role]
        found, bits = _Members([_NOT_QUIET] * 256, {}), self._bits
        for key, known_key in self._layout.known_keys.items():
            if not known_key.is_plain:
                continue
            watchers = self._checks.on_value[role].get(key, [])
            found.others[encoded := encode(key)] = self._member(role, key, watchers)
            if len(encoded) == 1:
                found.rows[encoded[0]] = row = _NOT_QUIET.copy()
                for head, (size, highest) in _quiet_numbers(known_key.type, watchers).items():
                    row[head] = 1 + size, bits.given_by(key, KINDS[head]), bits.needs[key], highest
        return self._members.setdefault(role, found)

    def _member(self, role: str, key: Value, watchers: Watchers) -> _AcceptMember:
        """Returns the function for a value under this key that is not a quiet number."""
        known_key, needs = self._layout.known_keys[key], self._bits.needs[key]
        needs_as_duration = needs | (_WHOLE_MAP if called_for(watchers, {}) else 0)
        # The bits for a zone name or the like, by its bytes, which are all that its checks see.
        known: dict[bytes, tuple[int, int]] = {}

        def bits_of(encoded: bytes) -> tuple[int, int]:
            value = self._fitting(known_key.type, encoded)
            called, alone = called_for(watchers, value), self._time({key: value}, role)
            _pass_all([check for check in called if check.kind is Kind.VALUE], alone, key)
            whole_map = _WHOLE_MAP if any(check.kind is not Kind.VALUE for check in called) else 0
            if whole_map and type(value) in (int, float) and all(b for b, _ in watchers):
                raise Doubtful  # past its bounds, a number nearly always has a finding
            return self._bits.given_by(key, type(value)), needs | whole_map

        def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> tuple[int, int, int]:
            head = data[at]
            if known_key.nests_duration and KINDS[head] is dict:
                end = self._nested_duration()(data, at, tally, depth_left)
                return end, self._bits.gives[key], needs_as_duration
            end = at + 1 + head - TEXT if TEXT <= head < TEXT + ONE_BYTE else end_of(data, at)
            if depth_left < _VALUE_DEPTH:
                raise Doubtful
            if (bits := known.get(encoded := data[at:end])) is None:
                bits, is_name = bits_of(encoded), KINDS[head] in (str, dict)
                if is_name and len(encoded) <= _LONGEST_REMEMBERED and len(known) < _REMEMBERED:
                    known[encoded] = bits
            return end, bits[0], bits[1]

        return accept

    def _nested_duration(self) -> Accept:
        if self._duration is None:  # made late, since its own members lead back here
            self._duration = self.time_map(keys.DURATION)
        return self._duration

    def _check_whole_map(self, data: bytes, at: int, role: str) -> None:
        """Reads a time map, and doubts it if a check on any of its keys finds a fault."""
        time = self._time(value_at(data, at)[0], role)
        for key, value in time.members.items():
            _pass_all(called_for(self._checks.on_value[role].get(key, []), value), time, key)

    def _time(self, members: dict[Value, Value], role: str) -> TimeMap:
        known_keys = {key: self._layout.known_keys[key] for key in members}
        return TimeMap(members, role, known_keys, self._layout)

    def _fitting(self, expected: Type, encoded: bytes) -> Value:
        """Returns an item's value. Doubts it unless it matches with no time or feature in it."""
        value, _ = value_at(encoded, 0)
        if type(value) is int and (spans := integers(expected)) is not None:
            if not covers(spans, value):
                raise Doubtful
            return value
        if type(value) is not str:
            self._maker.any_item(encoded, 0, tally := Tally(), _VALUE_DEPTH)
            if tally.tags or tally.untagged or tally.opens:
                raise Doubtful
        if self._layout.matcher.match(expected, value, UnopeningState()) is not True:
            raise Doubtful
        return value

    def _scalar(self, number: int, tags: int) -> Accept:
        """Returns the function for the content of tag 0, 1, 100 or 1004."""
        expected, watchers = self._layout.contents[number], self._checks.on_content.get(number, [])
        quiet = _quiet_numbers(expected, watchers)
        takes_text = covers(lengths(expected, str) or [], 0, UINT_MAX)

        def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
            """Returns the end of the number or text at `at`, or doubts one that may be faulty."""
            head = data[at]
            tally.tags += tags
            if head in quiet:
                size, highest = quiet[head]
                if highest is None or data[at + 1 : at + size] <= highest:
                    return at + size
            if KINDS[head] is not (str if takes_text else float) and KINDS[head] is not int:
                raise Doubtful
            value, end = value_at(data, at)
            if type(value) is not str:
                self._fitting(expected, data[at:end])
            tag = Tag(number, value)
            for check in called_for(watchers, value):
                for _ in check.run(tag):
                    raise Doubtful
            return end

        return accept

    def _period(self) -> Accept:
        """Returns the function for a period's array of a start, an end and perhaps a duration."""
        elements = [self.time_map(role) for role in keys.PERIOD_ROLES]
        on_nulls, on_ends = self._checks.by_kind[Kind.NULLS], self._checks.by_kind[Kind.ENDS]
        passes_rising = all(check.passes_rising for check in on_ends)
        sound_nulls = {
            nulls
            for length in range(2, len(elements) + 1)
            for nulls in product((False, True), repeat=length)
            if not any(any(check.run(nulls, self._layout)) for check in on_nulls)
        }

        def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
            """Returns the end of the period at `at`, or doubts it if it may have a fault."""
            head = data[at]
            if KINDS[head] is not list or depth_left <= 0:
                raise Doubtful
            count, at = (head - ARRAY, at + 1) if head < ARRAY + ONE_BYTE else count_at(data, at)
            nulls: tuple[bool, ...] = ()
            starts = []
            for element in elements[:count]:
                starts.append(at)
                nulls += (data[at] == NULL,)
                at = at + 1 if nulls[-1] else element(data, at, tally, depth_left - 1)
            if nulls not in sound_nulls or count > len(elements):
                raise Doubtful
            if not (nulls[0] or nulls[1] or (passes_rising and _is_rising(data, *starts[:2]))):
                ends = [self._time(value_at(data, start)[0], keys.INSTANT) for start in starts[:2]]
                if any(any(check.run(*ends)) for check in on_ends):
                    raise Doubtful
            tally.tags += 1
            return at + 1 if head == OPEN_ARRAY else at

        return accept


def _pass_all(checks: Iterable[Check], time: TimeMap, key: Value) -> None:
    if any(any(member_faults(check, time, key)) for check in checks):
        raise Doubtful


def _is_rising(data: bytes, start: int, end: int) -> bool:
    """Whether two time maps both begin with unsigned seconds, and the second has more of them."""
    for at in (start, end):
        if data[at] & INFO >= ONE_BYTE or data[at + 1] != keys.SECONDS or data[at + 2] >= NEGATIVE:
            return False
    return head_at(data, start + 2)[1] < head_at(data, end + 2)[1]
