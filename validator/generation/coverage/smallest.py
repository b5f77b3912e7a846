"""Finds the smallest value of each type, with which vectors are filled.

If the user has given samples, a type takes the smallest of their values that it matches instead.
A schema may be recursive, so all types are gone through until no value gets smaller. In
`t = [t] / bstr .size 4`, the first pass finds four bytes. The second builds an array around them,
which is larger, so `t` keeps the bytes.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cache, partial
from itertools import chain, cycle, islice, product
from random import Random
from string import ascii_lowercase
from typing import NamedTuple, TypeAlias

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
from ..sampler import named_keys
from ..scalars import Stuck
from ..times import LABELS, TAGS, TimeSampler
from .alternatives import Alternative, Alternatives
from .bounds import bounds
from .probes import LARGEST_VECTOR, UNASSIGNED_TAG, size_of, tagged
from .samples import SampleMember, SampleValues
from .time_probes import plain_times

# A *run* has one entry, with its type, for each element or member of a container.
Run: TypeAlias = list[tuple[Entry, Type]]
Members: TypeAlias = list[tuple[Value, Value]]  # an element's key is None

_SPECIAL_TAGS = merged((n, n) for n in (*LABELS, EMBEDDED_CBOR, SELF_DESCRIBED))
_SHORT_VALUES: list[Value] = [
    *range(24),
    *range(-1, -25, -1),
    *ascii_lowercase,
    b"\0",
    b"\1",
    b"\2",
]
NOTHING = Choice([])
_DRAWS = 8  # values that are tried where building one has failed
_MOST_REPEATS = 50  # repeated values in a row, after which a type is taken to have no other


class Least(NamedTuple):
    """The best value that is known for a type, with its encoded size in bytes."""

    size: int
    value: Value
    is_made_up: bool = True  # it is not from a sample


class Smallest:
    """Finds small values. Its methods raise Stuck where there is none, or none small enough."""

    def __init__(self, checker: Checker, root: Type, samples: SampleValues) -> None:
        self._samples = samples
        criteria = checker.criteria
        self.sampler = TimeSampler(criteria, Random(0), frozenset())
        self._knows_times = criteria.reach.looks_at_tags
        self.alternatives = Alternatives(criteria.matcher.denied_features, self._knows_times).of
        self._times = Checker(_without_schema(criteria.settings))
        self._is_deterministic = criteria.settings.deterministic
        # The best value so far of each type and alternative. It also has the best run of each
        # sequence of entries, under the sequence's `id` and whether it stands in a map.
        self._best: dict[Type | Alternative | tuple[int, bool], Least] = {}
        self.bounds = cache(lambda one: list(bounds(one, self.sampler)))
        self.inside = cache(self._inside)
        self._second = cache(self._second_value)
        self._drawn = cache(self._random_values)
        self._find_all(root)
        self.has_times = any(isinstance(one, Alternative) and one.time for one in self._best)

    def value(self, node: Type) -> Value:
        if node not in self._best:
            raise Stuck
        return self._best[node].value

    def of(self, node: Type | Alternative) -> list[Value]:
        """Returns a list with the smallest value of a type or alternative, or an empty list."""
        return [self._best[node].value] if node in self._best else []

    def _inside(self, tag: Tagged) -> tuple[int, Type]:
        """Picks a number for a tag. Returns it with the content's type, narrowed by that number."""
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
        return number, content

    def repeated(self, entry: Entry, count: int, in_map: bool) -> Run:
        """Repeats an entry. In a map a group's alternatives take turns, so that the keys differ."""
        content = entry.value
        if count == 0:
            return []
        if isinstance(content, Type):
            self.value(content)
            if in_map:
                self.value(entry.key or NOTHING)
            runs = [[(entry, content)]]
        else:
            runs = sorted(self._runs_of(content, in_map), key=self._size)
            runs = runs if in_map else runs[:1]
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
                value = next((v for v in known if self.sampler.accepts(node, v)), value)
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
        """Yields different values of a type, the smallest first."""
        alternatives = self.alternatives(node)
        least = sorted((self._best[one] for one in alternatives if one in self._best), key=_cost)
        values: Iterable[Value] = [found.value for found in least]
        if not all(isinstance(one.base, Literal) or one.time for one in alternatives):
            short = (value for value in _SHORT_VALUES if self.sampler.accepts(node, value))
            values = chain(values, short, self.sampler.draws(node, LARGEST_VECTOR))
        seen, repeats = set(), 0
        for value in values:
            repeats = repeats + 1 if as_key(value) in seen else 0
            if repeats == _MOST_REPEATS:
                return
            if not repeats:
                seen.add(as_key(value))
                yield value

    def spread(self, node: Type) -> Iterator[Value]:
        """Yields a few small values of a type, and then those at its bounds."""
        yield from islice(self.distinct(node), _DRAWS)
        for one in self.alternatives(node)[:_DRAWS]:
            values = (v for probe in self.bounds(one) if probe.is_valid for v in probe.values)
            yield from (value for value in values if self.sampler.accepts(node, value))

    def _second_value(self, node: Type) -> Value:
        """Returns the second smallest value of a number or string type, or else the smallest."""
        if any(self._inner_parts(node)) or any(one.time for one in self.alternatives(node)):
            return self.value(node)
        return next(islice(self.distinct(node), 1, None), self.value(node))

    def _keys(self, entry: Entry, group: Group) -> Iterator[Value]:
        """Yields different keys for an entry. For a wildcard, none is one that the map names."""
        if entry.key is not None:
            named = named_keys(group) if literals(entry.key) is None else ()
            yield from (key for key in map(as_key, self.distinct(entry.key)) if key not in named)

    def _find_all(self, root: Type) -> None:
        """Finds the best value of all that the root reaches, starting with the samples' values."""
        nodes = self._inner_first(root)
        types = (node for node in nodes if isinstance(node, Type))
        for one in dict.fromkeys(one for node in types for one in self.alternatives(node)):
            allowed = kinds(one.whole)
            values = (value for value in self._samples.smallest_first if type(value) in allowed)
            for value in islice(filter(partial(self._is_valid, one), values), 1):
                self._best[one] = Least(size_of(value), value, is_made_up=False)
        has_changed = True
        while has_changed:
            has_changed = False
            for node in nodes:
                if isinstance(node, Group):
                    for sequence, in_map in product(node.alternatives, (False, True)):
                        run = self._run(sequence, in_map)
                        has_changed |= self._keep((id(sequence), in_map), run)
                    continue
                for one in self.alternatives(node):
                    has_changed |= self._keep(one, self._smaller(one))
                    has_changed |= self._keep(node, self._best.get(one))

    def _keep(self, key: Type | Alternative | tuple[int, bool], new: Least | None) -> bool:
        """Stores a value if it beats the known one. Returns whether it did."""
        if new is None or (key in self._best and _cost(self._best[key]) <= _cost(new)):
            return False
        self._best[key] = new
        return True

    def _inner_first(self, root: Type) -> list[Type | Group]:
        """Lists the groups and types that the root reaches, each after those inside it."""
        found: list[Type | Group] = []
        seen: set[Type | Group] = set()
        pending: list[tuple[Type | Group, bool]] = [(root, False)]
        while pending:
            node, is_done = pending.pop()
            if is_done:
                found.append(node)
            elif node not in seen:
                seen.add(node)
                inner = parts(node) if isinstance(node, Group) else self._inner_parts(node)
                pending += [(node, True), *((part, False) for part in inner)]
        return found

    def _inner_parts(self, node: Type) -> Iterator[Type | Group]:
        """Yields the groups of a type's arrays and maps, and what its tags and strings hold."""
        for one in self.alternatives(node):
            yield from (c.controller for c in one.limits if c.operator.opens_string)
            if isinstance(one.base, Tagged):
                yield self.inside(one.base)[1]
            elif isinstance(one.base, Array | Map):
                yield one.base.group

    def _runs_of(self, group: Group, in_map: bool) -> list[Run]:
        """Returns the smallest run so far of each alternative of a group that has one."""
        found = (self._best.get((id(sequence), in_map)) for sequence in group.alternatives)
        return [least.value for least in found if least]

    def _run(self, sequence: list[Entry], in_map: bool) -> Least | None:
        """Builds the run with each entry as seldom as allowed, or None if a part has no value."""
        with suppress(Stuck):
            run = [leaf for e in sequence for leaf in self.repeated(e, e.least, in_map)]
            return Least(self._size(run), run)
        return None

    def _size(self, run: Run) -> int:
        return sum(self._best[node].size for _, node in run)

    def _smaller(self, alternative: Alternative) -> Least | None:
        """Returns a valid value of an alternative that beats the known one, if one can be built."""
        known = self._best.get(alternative)
        if known and not (known.is_made_up and any(self._inner_parts(alternative.whole))):
            return None
        largest = known.size - 1 if known else LARGEST_VECTOR
        fallbacks = () if known else self._fallbacks(alternative)
        with suppress(Stuck):  # a part has no value yet
            for values in (self._candidates(alternative), fallbacks):
                for value in sorted(values, key=size_of):
                    if (size := size_of(value)) <= largest and self._is_valid(alternative, value):
                        return Least(size, value)
        return None

    def _candidates(self, alternative: Alternative) -> Iterator[Value]:
        """Yields small values that may match an alternative, built from its smallest parts."""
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
            if not (runs := self._runs_of(base.group, isinstance(base, Map))):
                raise Stuck
            yield from self._filled(base, runs)
        elif base is ANYTHING:
            yield 0
        yield from (v for probe in self.bounds(alternative) if probe.is_valid for v in probe.values)

    def _filled(self, container: Array | Map, runs: Iterable[Run]) -> Iterator[Value]:
        for run in runs:
            with suppress(Stuck):
                yield self.built(self.members(run, container), container)

    def _fallbacks(self, alternative: Alternative) -> Iterator[Value]:
        """Yields further values, for an alternative whose smallest ones fail a control."""
        base = alternative.base
        if isinstance(base, Array | Map):
            least = min(self._runs_of(base.group, isinstance(base, Map)), key=self._size)
            yield from self._filled(base, ([*least, leaf] for leaf in leaves(base.group)))
        if not alternative.is_second_side:
            yield from self._drawn(alternative.whole, alternative.time)

    def _random_values(self, node: Type, time: str | None) -> list[Value]:
        """Draws values of a type. Those of a time are drawn in its tag, so they obey its rules."""
        drawn = self.sampler.draws(Tagged(Literal(TAGS[time]), node) if time else node, _DRAWS)
        return [value.value if time else value for value in drawn]

    def _is_valid(self, alternative: Alternative, value: Value) -> bool:
        """Says whether a value matches an alternative, and obeys the rules beyond the CDDL."""
        if not self.sampler.accepts(alternative.whole, value):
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


def _cost(found: Least) -> tuple[bool, int]:
    return found.is_made_up, found.size
