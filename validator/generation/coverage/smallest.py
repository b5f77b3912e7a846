"""The smallest value of each type, and the smallest filling of each group.

If the user has given samples, a type takes the smallest of their values that it matches instead.
A schema may be recursive, so all types are gone through again and again until none gets smaller.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import chain, cycle, islice
from string import ascii_lowercase
from typing import Any, NamedTuple, TypeAlias

from ...cddl.analysis import integers, kinds
from ...cddl.controls.operators import OPERATORS
from ...cddl.controls.writers import carrier
from ...cddl.model import (
    ANYTHING,
    Array,
    Choice,
    Control,
    Entry,
    Group,
    Literal,
    Map,
    Mark,
    Sized,
    Tagged,
    Type,
    leaves,
    literals,
    parts,
)
from ...checking.checker import Checker
from ...checking.criteria import Settings
from ...data.determinism import is_deterministic
from ...data.values import (
    BIGNUMS,
    EMBEDDED_CBOR,
    SELF_DESCRIBED,
    UINT_MAX,
    Tag,
    Value,
    as_key,
    from_key,
)
from ...data.writer import encode
from ...strings.grammar import covers, merged, overlap, without
from ..scalars import Stuck
from .alternatives import Alternative, Alternatives
from .bounds import bounds
from .probes import LARGEST_VECTOR, UNASSIGNED_TAG, Probe, SteadySampler, size_of, tagged
from .samples import SampleMember, SampleValues
from .time_probes import LABELS, TAGS, plain_times

# The entries that stand for the elements or members of a container, one for each, with its type.
Run: TypeAlias = list[tuple[Entry, Type]]
Members: TypeAlias = list[tuple[Value, Value]]  # an element's key is None

_SPECIAL_TAGS = merged((n, n) for n in (*LABELS, EMBEDDED_CBOR, SELF_DESCRIBED))
_PLAIN: list[Value] = [*range(24), *range(-1, -25, -1), *ascii_lowercase, b"\0", b"\1", b"\2"]
_NOTHING = Choice([])
_DRAWS = 8
_MOST_REPEATS = 50


class Least(NamedTuple):
    size: int
    value: Value
    is_made_up: bool = True  # it is not from a sample


class Smallest:
    """Finds small values. Its methods raise Stuck where there is none, or none small enough."""

    def __init__(self, checker: Checker, root: Type, samples: SampleValues) -> None:
        self._samples = samples
        criteria = checker.criteria
        self.sampler = SteadySampler(criteria)
        self._knows_times = criteria.reach.looks_at_tags
        self.alternatives = Alternatives(criteria.matcher.denied_features, self._knows_times).of
        self._times = Checker(_without_schema(criteria.settings))
        self._is_deterministic = criteria.settings.deterministic
        self._types: dict[Type, Least] = {}
        self._found: dict[Alternative, Least] = {}
        self._runs: dict[tuple[Group, bool], Least] = {}  # in an array, and in a map
        self._bounds: dict[Alternative, list[Probe]] = {}
        self._drawn: dict[Alternative, list[Value]] = {}
        self._seconds: dict[Type, Value] = {}
        self._tags: dict[Tagged, tuple[int, Type]] = {}
        self._settle(root)
        self.has_times = any(one.time for one in self._found)

    def value(self, node: Type) -> Value:
        if node not in self._types:
            raise Stuck
        return self._types[node].value

    def of(self, node: Type | Alternative) -> list[Value]:
        """Returns a list with the smallest value of a type or alternative, or an empty list."""
        least = self._types.get(node) if isinstance(node, Type) else self._found.get(node)
        return [least.value] if least else []

    def bounds(self, alternative: Alternative) -> list[Probe]:
        if alternative not in self._bounds:
            self._bounds[alternative] = list(bounds(alternative, self.sampler))
        return self._bounds[alternative]

    def inside(self, tag: Tagged) -> tuple[int, Type]:
        """A number for the tag, and the type of its content with what that number implies."""
        if tag not in self._tags:
            spans = overlap(integers(tag.number) or [], [(0, UINT_MAX)])
            drawn = (n for n in self.sampler.draws(tag.number, _DRAWS) if type(n) is int and n >= 0)
            number = (without(spans, _SPECIAL_TAGS) or spans)[0][0] if spans else next(drawn, 0)
            number = UNASSIGNED_TAG if covers(spans, UNASSIGNED_TAG) else number
            content = tag.content
            if number in LABELS and self._knows_times:
                content = Mark(LABELS[number], content)
            elif number == EMBEDDED_CBOR and (content is ANYTHING or isinstance(content, Sized)):
                string = Sized(bytes) if content is ANYTHING else content
                content = Control(OPERATORS["cbor"], string, ANYTHING)
            self._tags[tag] = number, content
        return self._tags[tag]

    def run(self, entries: Iterable[Entry], in_map: bool) -> Run:
        """Repeats each of the entries as seldom as it may occur."""
        return [leaf for entry in entries for leaf in self.repeated(entry, entry.least, in_map)]

    def repeated(self, entry: Entry, count: int, in_map: bool) -> Run:
        """Repeats an entry. In a map a group's alternatives take turns, so that the keys differ."""
        content = entry.value
        if count == 0:
            return []
        if isinstance(content, Type):
            self.value(content)
            if in_map:
                self.value(entry.key or _NOTHING)
            runs = [[(entry, content)]]
        elif count > 1 and in_map:
            runs = sorted(self._alternative_runs(content, in_map), key=self._size)
        else:
            runs = [self._least_run(content, in_map)]
        if not runs or count * max(self._size(runs[0]), 1) > LARGEST_VECTOR:
            raise Stuck
        return [leaf for run in islice(cycle(runs), count) for leaf in run]

    def members(
        self,
        run: Run,
        container: Array | Map,
        is_varied: bool = False,
        sample: Sequence[SampleMember] = (),
    ) -> Members:
        """Gives each entry of a run a key and a value, so that no two keys are equal.

        An entry gets the members that `sample` has for it, and once those are used up, small ones.
        With `is_varied`, a number or string gets its second smallest value.
        """
        unused: dict[Entry, deque[SampleMember]] = defaultdict(deque)
        for member in sample:
            unused[member.entry].append(member)
        keys = {entry: self._keys(entry, container.group) for entry, _ in run}
        taken = {as_key(member.key) for member in sample} if isinstance(container, Map) else set()
        members: Members = []
        for entry, node in run:
            if unused.get(entry):
                members.append(unused[entry].popleft()[1:])
                continue
            key, value = None, self._second(node) if is_varied else self.value(node)
            if isinstance(container, Map):
                if (key := next((k for k in keys[entry] if k not in taken), None)) is None:
                    raise Stuck
                taken.add(key)
                known = () if is_varied else self._samples.by_key.get(key, ())[:_DRAWS]
                value = next((v for v in known if self.sampler.takes(node, v)), value)
            members.append((from_key(key), value))
        return members

    def built(self, members: Members, container: Array | Map) -> Value:
        if isinstance(container, Array):
            return [value for _, value in members]
        built = {as_key(key): value for key, value in members}
        if len(built) < len(members):
            raise Stuck
        return self.sampler.arranged(built)

    def distinct(self, node: Type) -> Iterator[Value]:
        """Different values of a type, the smallest first."""
        alternatives = self.alternatives(node)
        least = sorted((self._found[one] for one in alternatives if one in self._found), key=_rank)
        values: Iterable[Value] = [found.value for found in least]
        if not all(isinstance(one.base, Literal) or one.time for one in alternatives):
            plain = (value for value in _PLAIN if self.sampler.takes(node, value))
            values = chain(values, plain, self.sampler.draws(node, LARGEST_VECTOR))
        seen, repeats = set(), 0
        for value in values:
            repeats = repeats + 1 if as_key(value) in seen else 0
            if repeats == _MOST_REPEATS:
                return
            if not repeats:
                seen.add(as_key(value))
                yield value

    def spread(self, node: Type) -> Iterator[Value]:
        """Values of a type that lie far apart, the smallest first."""
        yield from islice(self.distinct(node), _DRAWS)
        for one in self.alternatives(node)[:_DRAWS]:
            values = (v for probe in self.bounds(one) if probe.is_valid for v in probe.values)
            yield from (value for value in values if self.sampler.takes(node, value))

    def _second(self, node: Type) -> Value:
        """Another value than the smallest, if the type is a plain number or string."""
        if node not in self._seconds:
            value = self.value(node)
            if not any(one.time or any(self._inner_parts(one)) for one in self.alternatives(node)):
                value = next(islice(self.distinct(node), 1, None), value)
            self._seconds[node] = value
        return self._seconds[node]

    def _keys(self, entry: Entry, group: Group) -> Iterator[Value]:
        """Yields different keys for an entry. For a wildcard, none is one that the map names."""
        if entry.key is not None:
            named = self.sampler.named_keys(group) if literals(entry.key) is None else ()
            yield from (key for key in map(as_key, self.distinct(entry.key)) if key not in named)

    def _settle(self, root: Type) -> None:
        nodes = self._inner_first(root)
        types = (node for node in nodes if isinstance(node, Type))
        for one in dict.fromkeys(one for node in types for one in self.alternatives(node)):
            allowed = kinds(one.whole)
            values = (value for value in self._samples.smallest_first if type(value) in allowed)
            for value in islice(filter(partial(self._is_sound, one), values), 1):
                self._found[one] = Least(size_of(value), value, is_made_up=False)
        has_changed = True
        while has_changed:
            has_changed = False
            for node in nodes:
                if isinstance(node, Group):
                    for in_map in (False, True):
                        runs = self._alternative_runs(node, in_map)
                        found = [Least(self._size(run), run) for run in runs]
                        has_changed |= _keep_least(self._runs, (node, in_map), found)
                    continue
                for one in self.alternatives(node):
                    has_changed |= _keep_least(self._found, one, self._smaller(one))
                found = [self._found[one] for one in self.alternatives(node) if one in self._found]
                has_changed |= _keep_least(self._types, node, found)

    def _inner_first(self, root: Type) -> list[Type | Group]:
        """The groups, and the types that stand for an item, each after those in it."""
        found: list[Type | Group] = []
        seen: set[Type | Group] = set()
        pending: list[tuple[Type | Group, bool]] = [(root, False)]
        while pending:
            node, is_done = pending.pop()
            if is_done:
                found.append(node)
            elif node not in seen:
                seen.add(node)
                pending += [(node, True), *((part, False) for part in self._parts(node))]
        return found

    def _parts(self, node: Type | Group) -> list[Type | Group]:
        if isinstance(node, Group):
            return parts(node)
        return [part for one in self.alternatives(node) for part in self._inner_parts(one)]

    def _inner_parts(self, alternative: Alternative) -> Iterator[Type | Group]:
        base = alternative.base
        yield from (c.controller for c in alternative.limits if c.operator.opens_string)
        if isinstance(base, Tagged):
            yield self.inside(base)[1]
        elif isinstance(base, Array | Map):
            yield base.group

    def _least_run(self, group: Group, in_map: bool) -> Run:
        if (group, in_map) not in self._runs:
            raise Stuck
        run: Run = self._runs[group, in_map].value
        return run

    def _alternative_runs(self, group: Group, in_map: bool) -> list[Run]:
        runs = []
        for sequence in group.alternatives:
            with suppress(Stuck):
                runs.append([leaf for e in sequence for leaf in self._least_of(e, in_map)])
        return runs

    def _least_of(self, entry: Entry, in_map: bool) -> Run:
        # An inner group is not opened again, as it may hold this one.
        once = self.repeated(entry, min(entry.least, 1), in_map)
        if entry.least * max(self._size(once), 1) > LARGEST_VECTOR:
            raise Stuck
        return once * entry.least

    def _size(self, run: Run) -> int:
        return sum(self._types[node].size for _, node in run)

    def _smaller(self, alternative: Alternative) -> list[Least]:
        """A value that is smaller than the one known, if one can now be built."""
        known = self._found.get(alternative)
        if known and not (known.is_made_up and any(self._inner_parts(alternative))):
            return []
        try:
            values = list(self._candidates(alternative))
        except Stuck:
            return []
        for tries in (values, self._fallbacks(alternative)):
            for found in sorted((Least(size_of(value), value) for value in tries), key=_rank):
                if found.size > LARGEST_VECTOR or (known and found.size >= known.size):
                    break
                if self._is_sound(alternative, found.value):
                    return [found]
            if known:
                break
        return []

    def _candidates(self, alternative: Alternative) -> Iterator[Value]:
        base = alternative.base
        if alternative.time:
            yield from plain_times(alternative.time)
        for limit in alternative.limits:
            inner = [self.value(limit.controller)] if limit.operator.opens_string else []
            yield from (string for v in inner if (string := carrier(limit, v)) is not None)
        if isinstance(base, Tagged):
            number, content = self.inside(base)
            value = self.value(content)
            try:
                yield tagged(number, value)
            except Stuck:
                yield Tag(number, "")  # the samples' text may be no URI
            if number in BIGNUMS:  # a shorter one is not deterministic
                yield Tag(number, b"\1" + bytes(8))
        elif isinstance(base, Array | Map):
            yield from self._fillings(base)
        elif base is ANYTHING:
            yield 0
        yield from (v for probe in self.bounds(alternative) if probe.is_valid for v in probe.values)

    def _fillings(self, container: Array | Map) -> Iterator[Value]:
        self._least_run(container.group, isinstance(container, Map))
        for sequence in container.group.alternatives:
            with suppress(Stuck):
                run = self.run(sequence, isinstance(container, Map))
                yield self.built(self.members(run, container), container)

    def _fallbacks(self, alternative: Alternative) -> Iterator[Value]:
        """Yields further values, for where the least that a type spells out fails an `.and`."""
        base = alternative.base
        if isinstance(base, Array | Map):
            for leaf in leaves(base.group):
                with suppress(Stuck):
                    run = [*self._least_run(base.group, isinstance(base, Map)), leaf]
                    yield self.built(self.members(run, base), base)
        if alternative not in self._drawn and not alternative.is_second_side:
            whole, time = alternative.whole, alternative.time
            node = Tagged(Literal(TAGS[time]), whole) if time else whole
            drawn = self.sampler.draws(node, _DRAWS)
            self._drawn[alternative] = [value.value if time else value for value in drawn]
        yield from self._drawn.get(alternative, ())

    def _is_sound(self, alternative: Alternative, value: Value) -> bool:
        if not self.sampler.takes(alternative.whole, value):
            return False
        if self._is_deterministic and type(value) is Tag and value.number in BIGNUMS:
            return is_deterministic(encode(value))
        time = alternative.time
        return time is None or self._times.is_valid(encode(Tag(TAGS[time], value)))


def _without_schema(settings: Settings) -> Settings:
    """Returns the settings for judging a time by itself."""
    modules = copy(settings.modules)
    modules.imports = ()  # these belong to the schema
    return settings._replace(schema=None, root=None, sequence=False, modules=modules)


def _rank(found: Least) -> tuple[bool, int]:
    return found.is_made_up, found.size


def _keep_least(known: dict[Any, Least], key: object, found: list[Least]) -> bool:
    """Stores the best of `found` if it beats what is known. Returns whether it did."""
    least = min(found, key=_rank, default=None)
    if least is None or (key in known and _rank(known[key]) <= _rank(least)):
        return False
    known[key] = least
    return True
