"""Builds the arrays and maps in which one entry is varied: its value, or how often it occurs.

In `[tstr, ? bool, 1*2 int]`, the last entry is tried too seldom as `[""]`, and too often as
`["", 0, 0, 0]`. A `Style` says how the rest is filled in: the fuller one adds the optional `bool`.
A *run* is a list of entries, one for each member, that has not been given values yet. A *probe* is
a value to try (see probes.py), and its *source* is the valid container that it is made from.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import chain, takewhile
from typing import NamedTuple

from ...cddl.model import UNBOUNDED, Array, Entry, Group, Map, Type, entries, leaves, literals
from ...data.values import Value
from ..sampler import named_keys
from ..scalars import Stuck
from .alternatives import openers
from .entry_positions import EntryPosition, positions_in
from .misses import KINDS
from .probes import MIDDLE_SIZES, Probe
from .samples import SampleMember, members_of
from .smallest import NOTHING, Members, Run, Smallest

Ways = list[tuple[Value, Value]]  # containers to try, each with its source or None
_NEIGHBOURS = 4  # on each side, in a fuller filling
_UNKNOWN_KEYS = {"an unsigned": range(99, 999), "a negative": range(-99, -999, -1), "a text": "xyz"}


class Style(NamedTuple):
    """How the rest of a container is filled in around one entry."""

    is_fuller: bool = False  # with the optional neighbours too, and other values than the smallest
    sample: Sequence[SampleMember] = ()  # with the members that a sample has there
    extra: Entry | None = None  # with this one optional neighbour


# The least filling has only what must be there. A fuller one is for where that could be misread.
LEAST, FULLER = Style(), Style(is_fuller=True)


class Filling(NamedTuple):
    """The members of a valid array or map, and the index of the one that is to be varied."""

    members: Members
    at: int


class Container:
    """One array or map of the schema, for which it builds the values around each entry."""

    def __init__(self, node: Array | Map, name: str, is_reported: bool, smallest: Smallest) -> None:
        self.name, self.is_reported = name, is_reported
        self.built = partial(smallest.built, container=node)
        self._node, self._smallest = node, smallest
        self.is_map = isinstance(node, Map)
        self.positions = list(positions_in(node, name))
        self._leaves = leaves(node.group)
        self._wildcards = [(e.key, t) for e, t in self._leaves if e.key and not literals(e.key)]
        opened = smallest.alternatives
        self._in_order = [(e, t) for e, t in self._leaves if any(a.is_ranked for a in opened(t))]
        self._is_unambiguous = self._tells_entries_apart()
        self.rivals = cache(self._rivals)

    def style_of(self, sample: Value) -> Style:
        """Returns the style that keeps the members of a sample's array or map."""
        return Style(sample=members_of(sample, self._node, self._smallest.sampler))

    def filling(self, position: EntryPosition, style: Style) -> Filling | None:
        """Returns a container that has the entry in it, or None if none can be built."""
        entry = position.entry
        try:
            before, own, after = self._around(position, style)
            own = own or self._smallest.repeated(entry, max(entry.least, 1), self.is_map)
            run = before + own + after
            if style.is_fuller and self.is_map and (entry, entry.value) in self._in_order:
                run += [leaf for leaf in self._in_order if leaf not in run]
            return Filling(self._members(run, style), len(before))
        except Stuck:
            return None

    def changed(self, filling: Filling, is_key: bool, new: Value) -> Value:
        """Builds the container with a new key or value for the filling's varied member."""
        members, at = filling
        key, value = members[at]
        member = (new, value) if is_key else (key, new)
        return self.built([*members[:at], member, *members[at + 1 :]])

    def _rivals(self, position: EntryPosition, of_key: bool) -> list[Type]:
        """Returns the container as it would be if the entry's key or value matched nothing."""
        if self._is_unambiguous:
            return []
        entry = position.entry
        entry = replace(entry, key=NOTHING) if of_key else replace(entry, value=NOTHING)
        return [type(self._node)(position.group_with(entry))]

    def unknown_members(self, right: Value) -> Iterator[Probe]:
        named = named_keys(self._node.group)
        for kind, keys in _UNKNOWN_KEYS.items() if self.is_map else ():
            for key in [key for key in keys if key not in named and key not in right][:1]:
                maps = [self._smallest.sampler.arranged(right | {key: v}) for v in (0, "")]
                yield Probe(f"an unknown member with {kind} key", False, maps)

    def probes(self, position: EntryPosition, preferred: Style) -> Iterator[Probe]:
        """Yields whole containers in which the entry occurs as often as it may, and may not."""
        entry = position.entry
        least, most = entry.least, entry.most
        sources = self._sources(position, preferred)
        is_single = isinstance(entry.value, Type)
        has_one_key = self.is_map and entry.key is not None and len(literals(entry.key) or ()) == 1
        counts = [least, least + 1, least + 2] if most == UNBOUNDED else [least, most, most + 1]
        if least < MIDDLE_SIZES[0] < most and (is_single or not self.is_map):
            counts.append(MIDDLE_SIZES[0])
        for count in dict.fromkeys([*counts, least - 1]):
            if count < 0 or (has_one_key and count > 1):
                continue
            is_valid = least <= count <= most
            name = {0: "absent" if is_valid else "missing", 1: "once", 2: "twice"}.get(count)
            is_owed = is_single and (count == least or 1 < most < UNBOUNDED)
            ways = self._ways(position, sources, count)
            if count < least:
                is_owed = is_single and (count > 0 or position.is_needed)
                if not self.is_map:
                    ways = self._visibly_too_few(position, sources, count) or ways
                ways += self._too_few_with_neighbour(position, count)
            yield _probe(name or f"{count} times", is_valid, ways, is_owed)
        if position.index == 0:
            yield from self._of_sequence(position, [style for style, _ in sources])
        if self.is_map:
            yield from self._left_to_wildcard(position, sources[0][0])

    def _sources(self, position: EntryPosition, preferred: Style) -> list[tuple[Style, Value]]:
        """Returns the styles to try, each with its container around the entry, or else None."""
        sources = [(style, self._source(position, style)) for style in (LEAST, FULLER)]
        source = self._source(position, preferred) if preferred.sample else None
        # A sample may have chosen another alternative of the entry's group.
        fits = source is not None and self._smallest.sampler.accepts(self._node, source)
        return [(preferred, source), *sources] if fits else sources

    def _source(self, position: EntryPosition, style: Style) -> Value:
        """Builds the valid container that has the entry in it, or returns None."""
        with suppress(Stuck):
            if filling := self.filling(position, style):
                return self.built(filling.members)
        return None

    def _tells_entries_apart(self) -> bool:
        """Says whether no entry can match a member meant for another, or is compared with one."""
        if len(self._leaves) == 1 or self._in_order:
            return not self._in_order
        if self.is_map:
            named = named_keys(self._node.group)
            return not self._wildcards and len(named) == len(self._leaves)
        for group in {position.group for position in self.positions if position.choice}:
            starts = [openers(sequence) or set() for sequence in group.alternatives]
            if not all(starts) or sum(map(len, starts)) != len(set().union(*starts)):
                return False
        return all(position.entry.least == position.entry.most for position in self.positions[:-1])

    def _visibly_too_few(
        self, position: EntryPosition, sources: list[tuple[Style, Value]], count: int
    ) -> Ways:
        """Builds an array with too few of the entry, where no neighbour can pass for one more."""
        entry, smallest = position.entry, self._smallest
        lenient = Array(position.group_with(replace(entry, least=count)))
        for style, _ in sources:
            with suppress(Stuck):
                before, _, after = self._around(position, style)
                enough = before + self._instances(entry, entry.least)
                at = len(before + self._instances(entry, count))
                members = smallest.members(enough + after, self._node, sample=style.sample)
                elements = [value for _, value in members]
                start, rest = elements[: len(enough)], elements[len(enough) :]
                others = ([v, *rest[1:]] for _, node in after[:1] for v in smallest.spread(node))
                for end in chain([rest], others):
                    if smallest.sampler.accepts(lenient, start[:at] + end):
                        return [(start[:at] + end, start + end)]
        return []

    def _too_few_with_neighbour(self, position: EntryPosition, count: int) -> Ways:
        """Builds containers with too few of the entry, each with one optional neighbour.

        In `{a: int, ? b: int, ? c: int // c: int // }`, only `{"b": 0}` shows that `a` is needed.
        """
        if self._is_unambiguous:
            return []
        optional = [entry for entry in entries(Group([position.sequence])) if entry.least == 0]
        styles = [Style(extra=entry) for entry in optional[: 2 * _NEIGHBOURS]]
        sources = [(style, self._source(position, style)) for style in styles]
        return self._ways(position, sources, count)

    def _of_sequence(self, position: EntryPosition, styles: list[Style]) -> Iterator[Probe]:
        """Yields the probes for a whole alternative of a group, whose first entry is given."""
        full = [self._with_all(position, style, position.sequence) for style in styles]
        if sum(entry.least == 0 for entry in position.sequence) > 1:
            yield _probe("with all the entries of its group", True, [(v, None) for v in full])
        if position.choice:
            both = position.group.alternatives[position.choice - 1] + position.sequence
            mixed = [self._with_all(position, style, both) for style in styles]
            yield _probe("with the alternative before it", False, [*zip(mixed, full, strict=True)])

    def _with_all(self, position: EntryPosition, style: Style, wanted: list[Entry]) -> Value:
        """Builds the container with the `wanted` entries in place of a whole alternative."""
        with suppress(Stuck):
            before, _, after = self._around(position, style, is_whole_sequence=True)
            run = [leaf for entry in wanted for leaf in self._filler(entry, True)]
            return self.built(self._members(before + run + after, style))
        return None

    def _left_to_wildcard(self, position: EntryPosition, style: Style) -> Iterator[Probe]:
        """Yields a map in which a wildcard accepts a wrong value under the entry's key."""
        entry, accepts = position.entry, self._smallest.sampler.accepts
        if isinstance(entry.value, Group) or entry.cut or not (entry.key and literals(entry.key)):
            return
        if self._wildcards and (filling := self.filling(position, style)):
            maps = [
                self.changed(filling, False, value)
                for key, other in self._wildcards
                if accepts(key, filling.members[filling.at][0])
                for value, *_ in KINDS.values()
                if accepts(other, value) and not accepts(entry.value, value)
            ]
            # Without a cut this is valid, but few readers are written so.
            yield Probe("left to the wildcard", True, maps[:1], is_binding=False, sources=[None])

    def _ways(
        self, position: EntryPosition, sources: list[tuple[Style, Value]], count: int
    ) -> Ways:
        """Builds the container in each style, with the entry `count` times."""
        ways = []
        for style, source in sources:
            with suppress(Stuck):
                before, _, after = self._around(position, style)
                run = before + self._instances(position.entry, count) + after
                ways.append((self.built(self._members(run, style)), source))
        return ways

    def _members(self, run: Run, style: Style) -> Members:
        return self._smallest.members(run, self._node, style.is_fuller, style.sample)

    def _around(
        self, position: EntryPosition, style: Style, is_whole_sequence: bool = False
    ) -> tuple[Run, Run, Run]:
        """Returns what stands before an entry, what a sample has for the entry, and what follows.

        With `is_whole_sequence`, the entry stands for all of its group.
        """
        before: Run = []
        after: Run = []
        level: EntryPosition | None = position
        while level:
            if level is not position and level.entry.least > 1:  # the group must occur again
                after += self._smallest.repeated(level.entry, level.entry.least - 1, self.is_map)
            if level is not position or not is_whole_sequence:
                near = range(level.index - _NEIGHBOURS, level.index + _NEIGHBOURS + 1)
                runs = [
                    self._filler(entry, style.is_fuller and index in near)
                    + self._extra_in(entry, style)
                    for index, entry in enumerate(level.sequence)
                    if index != level.index
                ]
                before[:0] = [leaf for run in runs[: level.index] for leaf in run]
                after += [leaf for run in runs[level.index :] for leaf in run]
            level = level.outer
        if not style.sample:
            return before, [], after
        group = position.group if is_whole_sequence else Group([[position.entry]])
        return self._in_sample(style.sample, leaves(group), before, after)

    def _in_sample(
        self, sample: Sequence[SampleMember], own: Run, before: Run, after: Run
    ) -> tuple[Run, Run, Run]:
        """Splits a sample's members into those before the entries `own`, theirs, and the rest.

        `before` and `after` have the neighbours that `own` needs, added if the sample lacks them.
        """
        types = dict(self._leaves)
        run = [(member.entry, types[member.entry]) for member in sample]
        earlier = set(takewhile(lambda leaf: leaf not in own, self._leaves))
        first = (at for at, leaf in enumerate(run) if leaf in own)
        start = next(first, len(list(takewhile(earlier.__contains__, run))))
        if self.is_map:  # the members of one entry need not stand together
            run[start:] = sorted(run[start:], key=lambda leaf: leaf not in own)
        end = start + len(list(takewhile(own.__contains__, run[start:])))
        before, after = ([leaf for leaf in side if leaf not in run] for side in (before, after))
        return run[:start] + before, run[start:end], after + run[end:]

    def _filler(self, entry: Entry, is_wanted: bool) -> Run:
        """Repeats an entry as seldom as it may occur, but at least once if it is wanted."""
        if is_wanted and entry.most:
            with suppress(Stuck):
                return self._instances(entry, max(entry.least, 1))
        return self._smallest.repeated(entry, entry.least, self.is_map)

    def _extra_in(self, entry: Entry, style: Style) -> Run:
        """Returns the style's one optional neighbour, if that is this entry or lies inside it."""
        if style.extra and style.extra in entries(Group([[entry]])):
            return self._filler(style.extra, True)
        return []

    def _instances(self, entry: Entry, count: int) -> Run:
        """Repeats an entry. A group that could be empty gets something in it."""
        run = self._smallest.repeated(entry, count, self.is_map)
        if count and not run and isinstance(entry.value, Group):
            for leaf, _ in leaves(entry.value):
                with suppress(Stuck):
                    return self._smallest.repeated(leaf, count, self.is_map)
        return run


def _probe(name: str, is_valid: bool, ways: Ways, is_owed: bool = False) -> Probe:
    values = [value for value, _ in ways if value is not None]
    sources = [source for value, source in ways if value is not None]
    return Probe(name, is_valid, values, is_owed, sources=sources)
