"""The entries of an array or map: how to fill in the rest around each, and how often it occurs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from ...cddl.model import UNBOUNDED, Array, Choice, Entry, Group, Map, Type, leaves, literals
from ...data.notation import brief
from ...data.values import Value
from ..scalars import Stuck
from .alternatives import openers
from .misses import KINDS
from .probes import Probe
from .smallest import Members, Run, Smallest

_NOTHING = Choice([])
_NEIGHBOURS = 4  # on each side, in a fuller filling
_UNKNOWN_KEYS = {"an unsigned": range(99, 999), "a negative": range(-99, -999, -1), "a text": "xyz"}


@dataclass(frozen=True, eq=False)
class Seat:
    """Where an entry stands in a container."""

    group: Group
    choice: int  # which alternative of the group
    index: int
    outer: Seat | None  # of the entry that brings the group in
    name: str

    @property
    def sequence(self) -> list[Entry]:
        return self.group.alternatives[self.choice]

    @property
    def entry(self) -> Entry:
        return self.sequence[self.index]


@dataclass(frozen=True)
class Filling:
    """A container with a right value in one seat, which can be changed for another."""

    members: Members
    at: int
    build: Callable[[Members], Value]

    def with_key(self, key: Value) -> Value:
        return self._with((key, self.members[self.at][1]))

    def with_value(self, value: Value) -> Value:
        return self._with((self.members[self.at][0], value))

    def _with(self, member: tuple[Value, Value]) -> Value:
        return self.build([*self.members[: self.at], member, *self.members[self.at + 1 :]])


class Container:
    """One array or map of the schema.

    The *least* filling around an entry has only what must be there. A *fuller* one also has the
    optional neighbours, and other values. It is for where the least could be read in another way.
    """

    def __init__(self, node: Array | Map, name: str, smallest: Smallest) -> None:
        self._node, self._smallest = node, smallest
        self.is_map = isinstance(node, Map)
        self.seats = list(self._seats(name))
        self._leaves = leaves(node.group)
        self._wildcards = [(e.key, t) for e, t in self._leaves if e.key and not literals(e.key)]
        self._ranked = [
            leaf
            for leaf in self._leaves
            if any(a.is_ranked for a in smallest.alternatives(leaf[1]))
        ]
        self._is_plain = self._tells_entries_apart()
        self._rivals: dict[tuple[Seat, bool], list[Type]] = {}

    def filling(self, seat: Seat, is_fuller: bool) -> Filling | None:
        entry, smallest = seat.entry, self._smallest
        try:
            before, after = self._around(seat, is_fuller)
            run = before + smallest.repeated(entry, max(entry.least, 1), self.is_map) + after
            if is_fuller and self.is_map and (entry, entry.value) in self._ranked:
                run += [leaf for leaf in self._ranked if leaf not in run]
            members = smallest.members(run, self._node, varied=is_fuller)
        except Stuck:
            return None
        return Filling(members, len(before), partial(smallest.built, container=self._node))

    def rivals(self, seat: Seat, of_key: bool) -> list[Type]:
        """The container as it would be if the entry's key, or else its value, took nothing."""
        if self._is_plain:
            return []
        if (seat, of_key) not in self._rivals:
            entry = seat.entry
            entry = replace(entry, key=_NOTHING) if of_key else replace(entry, value=_NOTHING)
            self._rivals[seat, of_key] = [self._changed(seat, entry)]
        return self._rivals[seat, of_key]

    def unknown_members(self, right: Value) -> Iterator[Probe]:
        named = self._smallest.sampler.named_keys(self._node.group)
        for kind, keys in _UNKNOWN_KEYS.items() if self.is_map else ():
            for key in [key for key in keys if key not in named and key not in right][:1]:
                maps = [self._smallest.sampler.arranged(right | {key: v}) for v in (0, "")]
                yield Probe(f"an unknown member with {kind} key", False, maps)

    def probes(self, seat: Seat) -> Iterator[Probe]:
        """Whole containers, in which this entry occurs as often as it may and may not."""
        entry = seat.entry
        least, most = entry.least, entry.most
        is_single = isinstance(entry.value, Type)
        has_one_key = self.is_map and entry.key is not None and len(literals(entry.key) or ()) == 1
        counts = [least, least + 1, least + 2] if most == UNBOUNDED else [least, most, most + 1]
        for count in dict.fromkeys([*counts, least - 1]):
            if count >= 0 and not (has_one_key and count > 1):
                is_valid = least <= count <= most
                name = {0: "absent" if is_valid else "missing", 1: "once", 2: "twice"}.get(count)
                values = self._built(seat, partial(self._instances, entry, count))
                if count < least and not self.is_map:
                    values = self._visibly_short(seat, count) or values
                is_owed = is_single and (count == least or 1 < most < UNBOUNDED)
                if count < least:
                    is_owed = is_single and (count > 0 or _is_missed(seat))
                yield Probe(name or f"{count} times", is_valid, values, is_owed)
        if seat.index == 0:
            yield from self._of_sequence(seat)
        if (filling := self.filling(seat, False)) and isinstance(entry.value, Type):
            yield from self._of_member(seat, entry.value, filling)

    def _tells_entries_apart(self) -> bool:
        """Whether no entry can take what is meant for another, or is compared with it."""
        if len(self._leaves) == 1 or self._ranked:
            return not self._ranked
        if self.is_map:
            named = self._smallest.sampler.named_keys(self._node.group)
            return not self._wildcards and len(named) == len(self._leaves)
        for group in {seat.group for seat in self.seats if seat.choice}:
            starts = [openers(sequence) or set() for sequence in group.alternatives]
            if not all(starts) or sum(map(len, starts)) != len(set().union(*starts)):
                return False
        return all(seat.entry.least == seat.entry.most for seat in self.seats[:-1])

    def _changed(self, seat: Seat, entry: Entry) -> Type:
        """The container with another entry in this seat."""
        while True:
            alternatives = list(seat.group.alternatives)
            alternatives[seat.choice] = [entry if e is seat.entry else e for e in seat.sequence]
            if seat.outer is None:
                return type(self._node)(Group(alternatives))
            seat = seat.outer
            entry = replace(seat.entry, value=Group(alternatives))

    def _visibly_short(self, seat: Seat, count: int) -> list[Value]:
        """An array with too few of the entry, in which no neighbour can be taken for one more."""
        smallest, lenient = self._smallest, self._changed(seat, replace(seat.entry, least=count))
        for is_fuller in (False, True):
            with suppress(Stuck):
                before, after = self._around(seat, is_fuller)
                before += self._instances(seat.entry, count)
                elements = [value for _, value in smallest.members(before + after, self._node)]
                arrays = (
                    [*elements[: len(before)], value, *elements[len(before) + 1 :]]
                    for _, following in after[:1]
                    for value in smallest.spread(following)
                )
                for array in chain([elements], arrays):
                    if smallest.sampler.takes(lenient, array):
                        return [array]
        return []

    def _of_sequence(self, seat: Seat) -> Iterator[Probe]:
        if sum(entry.least == 0 for entry in seat.sequence) > 1:
            run = partial(self._all_of, seat.sequence)
            yield Probe(
                "with all the entries of its group",
                True,
                self._built(seat, run, is_whole_sequence=True),
            )
        if seat.choice:
            both = partial(self._all_of, seat.group.alternatives[seat.choice - 1] + seat.sequence)
            values = self._built(seat, both, is_whole_sequence=True)
            yield Probe("with the alternative before it", False, values)

    def _of_member(self, seat: Seat, expected: Type, filling: Filling) -> Iterator[Probe]:
        members, at, smallest = filling.members, filling.at, self._smallest
        if self.is_map and not seat.entry.cut and literals(seat.entry.key or expected):
            takes = smallest.sampler.takes
            maps = [
                filling.with_value(value)
                for key, other in self._wildcards
                if takes(key, members[at][0])
                for value, *_ in KINDS.values()
                if takes(other, value) and not takes(expected, value)
            ]
            # Without a cut this is valid, but few readers are written so.
            yield Probe("left to the wildcard", True, maps[:1], is_binding=False)

    def _built(
        self, seat: Seat, middle: Callable[[], Run], is_whole_sequence: bool = False
    ) -> list[Value]:
        values = []
        for is_fuller in (False, True):
            with suppress(Stuck):
                before, after = self._around(seat, is_fuller, is_whole_sequence)
                members = self._smallest.members(before + middle() + after, self._node, is_fuller)
                values.append(self._smallest.built(members, self._node))
        return values

    def _around(
        self, seat: Seat, is_fuller: bool, is_whole_sequence: bool = False
    ) -> tuple[Run, Run]:
        before: Run = []
        after: Run = []
        level: Seat | None = seat
        while level:
            if level is not seat:
                after += self._further(level.entry)
            if level is not seat or not is_whole_sequence:
                runs = [
                    self._filler(entry, is_fuller and abs(index - level.index) <= _NEIGHBOURS)
                    for index, entry in enumerate(level.sequence)
                    if index != level.index
                ]
                before[:0] = [leaf for run in runs[: level.index] for leaf in run]
                after += [leaf for run in runs[level.index :] for leaf in run]
            level = level.outer
        return before, after

    def _further(self, entry: Entry) -> Run:
        """The other occurrences that a group needs, beside the one that is being looked into."""
        return self._smallest.repeated(entry, max(entry.least - 1, 0), self.is_map)

    def _filler(self, entry: Entry, is_wanted: bool) -> Run:
        if is_wanted and entry.most:
            with suppress(Stuck):
                return self._instances(entry, max(entry.least, 1))
        return self._smallest.repeated(entry, entry.least, self.is_map)

    def _all_of(self, entries: list[Entry]) -> Run:
        return [leaf for entry in entries for leaf in self._filler(entry, True)]

    def _instances(self, entry: Entry, count: int) -> Run:
        """As `Smallest.repeated`, but a group that could be empty has something in it."""
        run = self._smallest.repeated(entry, count, self.is_map)
        if count and not run and isinstance(entry.value, Group):
            for leaf, _ in leaves(entry.value):
                with suppress(Stuck):
                    return self._smallest.repeated(leaf, count, self.is_map)
        return run

    def _seats(self, name: str) -> Iterator[Seat]:
        """Each entry once, in the order of the text."""
        seen = {self._node.group}
        pending = self._seats_in(self._node.group, None, name)
        while pending:
            yield (seat := pending.pop())
            inner = seat.entry.value
            if isinstance(inner, Group) and inner not in seen and seat.entry.most:
                seen.add(inner)
                pending += self._seats_in(inner, seat, seat.name.rpartition("/")[0])

    def _seats_in(self, group: Group, outer: Seat | None, name: str) -> list[Seat]:
        """Last first."""
        seats = []
        for choice, sequence in enumerate(group.alternatives):
            start = group.name or name
            for index, entry in enumerate(sequence):
                step = self._step(entry, index)
                seats.append(Seat(group, choice, index, outer, f"{start}/{step}"))
                # A constant that opens a sequence is what tells it from its alternatives.
                if not (index or self.is_map or entry.key) and _constant(entry.value):
                    start = f"{start}/{step}"
        return seats[::-1]

    def _step(self, entry: Entry, index: int) -> str:
        """What to call an entry: by its key or label, by its type, or by its index."""
        content = entry.value
        if isinstance(content, Group):
            return content.name or "group"
        if entry.key:
            return _own_name(entry.key) or _constant(entry.key) or "wildcard"
        return _own_name(content) or (None if index else _constant(content)) or str(index)


def _is_missed(seat: Seat) -> bool:
    """Whether leaving the entry out differs from leaving out an optional group around it."""
    while seat.entry.least and seat.outer and len(seat.sequence) == 1:
        seat = seat.outer
    return seat.entry.least > 0


def _own_name(node: Type) -> str | None:
    return None if node.is_standard else node.name


def _constant(node: Type | Group) -> str | None:
    values = literals(node) if isinstance(node, Type) else None
    return brief(values[-1], 40).strip('"').replace("/", " ") if values else None
