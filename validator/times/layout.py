"""Reads from the schema which keys a time map can have, and the type under each.

Each entry of the rule `etime-detailed` defines keys, apart from two wildcards for unknown keys. A
plug is an alternative that `//=` adds to a socket. The plug `$$ETIME-ELECTIVE //= (-3: uint)` makes
`known_keys[-3]` a KnownKey of type uint, so the members of a map can be checked one by one.
"""

from __future__ import annotations

from typing import NamedTuple

from ..cddl.analysis import kinds
from ..cddl.controls.operators import OPERATORS
from ..cddl.matching.matcher import Matcher
from ..cddl.model import (
    ANYTHING,
    UNBOUNDED,
    Choice,
    Control,
    Entry,
    Group,
    Map,
    Tagged,
    Type,
    entries,
    groups,
    is_feature,
    is_wrapper,
    leaves,
    literals,
    only_literal,
    options,
    single_members,
)
from ..cddl.state import MatchState
from ..cddl_tools.loader import Schema
from ..data.values import Value
from .keys import NESTED_DURATIONS, PERIOD, PERIOD_ROLES, SECONDS, TAG_RULES

WILDCARD_FEATURES = frozenset({"etime-elective-extension", "etime-critical-extension"})


class KnownKey(NamedTuple):
    type: Type
    base_plug: int | None  # which plug of $$ETIME-BASETIME has it, if it is a base time
    nests_duration: bool  # whether a map under this key is checked as a duration
    is_plain: bool  # whether the key has one entry to itself, so any value of `type` matches


class Layout:
    """The keys and the tag contents that one time schema defines, with its extensions."""

    def __init__(self, schema: Schema, matcher: Matcher, spec: str) -> None:
        """Reads from the schema each time tag's content type, and the entries of a time map."""
        self.is_draft = spec == "draft-05"
        self.matcher = matcher
        tags = {number: schema.type(name) for number, name in TAG_RULES.items()}
        self.contents = {n: tag.content for n, tag in tags.items() if isinstance(tag, Tagged)}
        self.time_map = schema.type("etime-detailed")
        (group,) = [m.group for m in options(self.time_map, is_wrapper) if isinstance(m, Map)]
        wildcards = [entry for entry, _ in leaves(group) if _is_wildcard(entry)]
        self.wildcard_keys = Choice([entry.key for entry in wildcards if entry.key])
        self.entries = [(e, e.key, t) for e, t in leaves(group) if e.key and e not in wildcards]
        base = schema.model("$$ETIME-BASETIME")
        assert isinstance(base, Group)
        self._base_plugs = {
            entry: plug
            for plug, sequence in enumerate(base.alternatives)
            for entry, _ in leaves(Group([sequence]))
        }
        self._part_of_base_time = Map(_keys_only(base))
        self.known_keys: dict[Value, KnownKey] = {}
        # Keys such as `100..199` or `tstr` are not in `known_keys`, and are looked up as they come.
        self._has_key_ranges = any(literals(key) is None for _, key, _ in self.entries)
        self._period_shapes: dict[tuple[bool, ...], bool] = {}
        self._unions: dict[tuple[Type, ...], Type] = {}  # so that each is compiled only once
        for key in (key for _, key_type, _ in self.entries for key in literals(key_type) or ()):
            if type(key) in (int, str) and (known_key := self._look_up(key, MatchState())):
                self.known_keys[key] = known_key
        self.base_keys = [k for k, known in self.known_keys.items() if known.base_plug is not None]
        self.joint = self._joint(group, wildcards)

    def known_key(self, key: Value, state: MatchState) -> KnownKey | None:
        found = self.known_keys.get(key)
        if found is None and self._has_key_ranges and type(key) in (int, str):
            return self._look_up(key, state)
        return found

    def accepts(self, key: Value, value: Value) -> bool:
        known_key = self.known_key(key, MatchState())
        return known_key is not None and bool(self.matcher.match(known_key.type, value))

    def is_one_base_time(self, keys: list[Value]) -> bool:
        """Returns whether one alternative of $$ETIME-BASETIME allows all of these keys."""
        return bool(self.matcher.match(self._part_of_base_time, dict.fromkeys(keys)))

    def is_period_shape(self, nulls: tuple[bool, ...]) -> bool:
        """Returns whether a period may have nulls where `nulls` is true, and times elsewhere."""
        nulls = nulls[: len(PERIOD_ROLES) + 1]  # all longer ones fail alike, so the cache is small
        if nulls not in self._period_shapes:
            sample = [None if is_null else {SECONDS: 0} for is_null in nulls]
            self._period_shapes[nulls] = bool(self.matcher.match(self.contents[PERIOD], sample))
        return self._period_shapes[nulls]

    def _look_up(self, key: Value, state: MatchState) -> KnownKey | None:
        found = [
            (entry, content)
            for entry, key_type, content in self.entries
            if key in (literals(key_type) or [key]) and self.matcher.match(key_type, key, state)
        ]
        if not found:
            return None
        types = tuple(content for _, content in found)
        union = self._unions.setdefault(types, types[0] if len(types) == 1 else Choice(list(types)))
        is_unsigned = type(key) is int and key >= 0
        entry = found[0][0]
        plug = self._base_plugs.get(entry) if is_unsigned else None
        is_alone = len(found) == 1 and entry.key is not None and only_literal(entry.key) is not None
        is_plain = is_alone and (is_unsigned or entry not in self._base_plugs)
        return KnownKey(union, plug, key in NESTED_DURATIONS and dict in kinds(union), is_plain)

    def _joint(self, group: Group, wildcards: list[Entry]) -> Type | None:
        """Returns a type that each whole map must also match, or None if there is no need.

        A plug such as `(-20: int, -21: int)` ties keys together, which no check of one member sees.
        The type is the time map, with wildcards that do not match those keys.
        """
        tied: list[Type] = []
        for entry in (entry for sequence in group.alternatives for entry in sequence):
            socket = entry.value
            if isinstance(socket, Group) and (socket.name or "").startswith("$$"):
                for plug in (Group([sequence]) for sequence in socket.alternatives):
                    keys = [leaf.key for leaf, _ in leaves(plug) if leaf.key]
                    if single_members(plug) is None or not all(map(literals, keys)):
                        tied += keys
        if not tied:
            return None

        def narrowed(entry: Entry) -> Entry:
            if entry not in wildcards or entry.key is None:
                return entry
            key = Control(OPERATORS["ne"], entry.key, Choice(tied))
            return Entry(entry.least, entry.most, key, False, entry.value)

        return Map(Group([[narrowed(entry) for entry in seq] for seq in group.alternatives]))


def _keys_only(group: Group) -> Group:
    """Copies a group so that every entry is optional, and matches any value."""
    copies = {inner: Group() for inner in groups(group)}

    def loosened(entry: Entry) -> Entry:
        if isinstance(entry.value, Type):
            return Entry(0, entry.most, entry.key, False, ANYTHING)
        if entry not in entries(entry.value):
            return Entry(0, entry.most, None, False, copies[entry.value])
        # A recursive group's copy could recur without consuming a key, so its keys repeat instead.
        keys = Choice([leaf.key for leaf, _ in leaves(entry.value) if leaf.key])
        return Entry(0, UNBOUNDED, keys, False, ANYTHING)

    for inner, copy in copies.items():
        copy.alternatives = [list(map(loosened, sequence)) for sequence in inner.alternatives]
    return copies[group]


def _is_wildcard(entry: Entry) -> bool:
    return entry.key is not None and any(
        is_feature(option) and option.argument in WILDCARD_FEATURES for option in options(entry.key)
    )
