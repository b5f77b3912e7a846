"""Finds the entries that can match nothing, since a greedy entry before them takes it all.

In `{* tstr => any, ? "a" => int}` that is the wildcard, and in `[* int, int]` it is `* int`.
The later entry is then called shadowed. For `async` and `deeper`, see nesting.py.
"""

from __future__ import annotations

from functools import cache
from itertools import takewhile

from ...cddl.model import (
    UNBOUNDED,
    Anything,
    Choice,
    Control,
    Entry,
    Group,
    Literal,
    Range,
    Sized,
    Tagged,
    Type,
    flat,
    inlined,
    is_wrapper,
    literals,
    options,
    single_members,
)
from ...limits import LimitExceeded
from ...nesting import deeper, finish

_MOST_WILDCARDS = 16  # bounds the wildcards that each entry of a map is compared with
_MOST_COMPARISONS = 1_000_000  # bounds the comparisons of types for one schema
_MOST_ENTRIES = 256  # bounds the entries of an array that are compared with one another


class Shadows:
    """Searches the maps and arrays of one schema, which share one bound on comparisons."""

    def __init__(self) -> None:
        self._found: list[tuple[Entry, Entry]] = []
        self._seen: set[Group] = set()
        self._comparisons_left = _MOST_COMPARISONS
        self._first_types = cache(_first_types)

    def in_map(self, group: Group) -> list[tuple[Entry, Entry]]:
        """Lists each shadowed entry of a map's group, with the wildcard that shadows it."""
        self._found, self._seen = [], set()
        finish(self._group(group, [], is_pool=False))
        return self._found

    def in_array(self, sequence: list[Entry]) -> list[tuple[Entry, Entry]]:
        """Lists each required entry that can never match, with the greedy entry before it."""
        if self._comparisons_left <= 0:
            return []
        entries = inlined(Group([sequence]), 2 * _MOST_ENTRIES) or sequence[:_MOST_ENTRIES]
        self._comparisons_left -= len(entries)
        found = []
        for index, greedy in enumerate(entries):
            if greedy.most == UNBOUNDED and (entry := self._starved(greedy, entries[index + 1 :])):
                found.append((entry, greedy))
        return found

    def _starved(self, greedy: Entry, followers: list[Entry]) -> Entry | None:
        """Returns the required follower, if any, that needs just what `greedy` would have taken."""
        enough, is_all = self._first_types(greedy.value)
        if not (enough and is_all):
            return None
        needed: list[Type] = []
        first = None
        for entry in followers:
            if self._comparisons_left <= 0:
                break
            types, _ = self._first_types(entry.value)
            first = first or entry
            needed += types
            if len(needed) >= len(enough):
                if not all(map(self._covers, enough, needed)):
                    break
                if entry.least:
                    return first
                if entry is not first:
                    break
                needed, first = [], None  # it is optional and takes nothing, so look past it
            elif not (isinstance(entry.value, Type) and entry.least == entry.most == 1):
                break
        return None

    async def _group(self, group: Group, before: list[Entry], is_pool: bool) -> list[Entry]:
        """Records a group's shadowed entries. Returns the wildcards that precede what follows it.

        With `is_pool`, the group is a choice of single members under `*` or `+`, so each repeats.
        """
        if group in self._seen:
            return before
        self._seen.add(group)
        wildcards = before
        for sequence in group.alternatives:
            wildcards = wildcards if is_pool else before
            for entry in sequence:
                if isinstance(entry.value, Group):
                    repeats = entry.most == UNBOUNDED and single_members(entry.value) is not None
                    after = await deeper(self._group(entry.value, wildcards, is_pool or repeats))
                    wildcards = after if repeats or entry.least else wildcards
                elif entry.key is not None:
                    self._found += [(entry, w) for w in wildcards if self._hides(w, entry)][:1]
                    takes_all = is_pool or entry.most == UNBOUNDED
                    if takes_all and literals(entry.key) is None:
                        wildcards = [*wildcards, entry][:_MOST_WILDCARDS]
        return wildcards if is_pool or len(group.alternatives) == 1 else before

    def _hides(self, wildcard: Entry, entry: Entry) -> bool:
        return self._covers(wildcard.key, entry.key) and (
            wildcard.cut or self._covers(wildcard.value, entry.value)
        )

    def _covers(self, wide: Type | Group | None, narrow: Type | Group | None) -> bool:
        """Whether `narrow` matches something, and `wide` surely matches all of that."""
        if self._comparisons_left <= 0 or not (isinstance(wide, Type) and isinstance(narrow, Type)):
            return False
        wider, pending = options(wide, _restricts_nothing), options(narrow)
        self._comparisons_left -= len(wider) + len(pending)
        while pending and self._comparisons_left > 0:
            option = pending.pop()
            self._comparisons_left -= len(wider) + 1
            if not any(_includes(one, option) for one in wider):
                if not is_wrapper(option):
                    return False
                pending += options(option.target)
            if not pending:
                return True
        return False


def _first_types(node: Type | Group) -> tuple[list[Type], bool]:
    """Returns the types of a node's first elements, and whether it requires no others."""
    if isinstance(node, Type):
        return [node], True
    if members := single_members(node):
        return [Choice([one.value for one in members if isinstance(one.value, Type)])], True
    entries = flat(node) or []
    fixed = [one for _, one in takewhile(lambda leaf: leaf[0].least == leaf[0].most == 1, entries)]
    return fixed, not any(other.least for other, _ in entries[len(fixed) :])


def _restricts_nothing(wrapper: Type) -> bool:
    return not isinstance(wrapper, Control) or wrapper.operator.annotates


def _includes(wide: Type, narrow: Type) -> bool:
    """Whether `wide` surely matches all that `narrow` does, where neither is a choice."""
    match wide, narrow:
        case Anything(), _:
            return True
        case Literal(value), Literal(other):
            return type(value) is type(other) and value == other
        case Range(low, high), Literal(int() | float() as value):
            return type(value) is type(low) and low <= value <= high
        case Range(low, high), Range(first, last):
            return type(first) is type(low) and low <= first and last <= high
        case Sized(kind, 0, high), Literal(str() | bytes() as value):
            return type(value) is kind and 4 * len(value) <= high
        case Sized(kind, 0, high), Sized():
            return narrow.kind is kind and narrow.high <= high
        case Tagged(Literal(number), content), Tagged(Literal(other), inner):
            return number == other and (content is inner or isinstance(content, Anything))
        case Control(operator, Sized() as target), Literal(str(text)) if (
            operator.grammar == "pattern" and wide.argument
        ):
            try:
                return _includes(target, narrow) and wide.argument.first_unmatched(text) is None
            except LimitExceeded:
                return False
    return wide is narrow
