"""Keeps the places of a schema, the goals at each, and the gaps that are left at the end.

A *goal* is a probe (a value to try) that should become a vector. In `t = [1..5]`, the place `t/0`
has the goal `t.0.value-6`, among others. A *gap* is a place that was never reached, or a goal that
got no vector though the schema states it. search.py explains how goals are met.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial

from ...cddl.analysis import kinds
from ...cddl.model import ANYTHING, Array, Literal, Map, Tagged, Type, literals
from ...data.values import JsonNumber, Value
from ...times.keys import SECONDS
from ...wording import printable
from .alternatives import Alternative, rivals_among
from .bounds import middle_values
from .contexts import Context
from .entry_positions import EntryPosition
from .groups import Container, Style
from .misses import near_misses, other_kinds
from .probes import Probe, size_of
from .smallest import Smallest
from .time_probes import time_probes
from .vectors import SchemaVector, identifier

_MOST_REPEATED = 32  # probes that a named rule gets at each of its uses
_MOST_TRIES = 16  # contexts for a goal that many uses share
_DRAWS, _FUEL = 12, 20  # how many random values are tried in `_unrivalled`, and how large
_NOUNS: dict[type, str] = {Array: "array", Map: "map", Tagged: "tag"}


@dataclass(eq=False)
class SchemaPlace:
    """Where an item stands in a schema: the root, an element, a key, a value or a tag's content."""

    name: str
    type: Type | None  # None where no single item stands, as for a group
    is_reported: bool  # whether its gaps are told; those on the right side of `.and` are not
    is_reached: bool = False
    is_ranked: bool = False  # it is the content of a time inside `in-order<rank, T>`
    is_bounded: bool = False  # it is a bignum's content, so a bound may rule out its probes
    is_sequence: bool = False  # it stands for items in a row, so no other kind can be written
    goals: list[Goal] = field(default_factory=list)  # those that are named after it
    own_goals: list[Goal] | None = None  # those whose values stand at the place itself
    entry_goals: list[Goal] | None = None  # those whose values are the container around it


@dataclass(eq=False)
class Goal:
    """A probe, with the best vector that has been made of it so far."""

    id: str
    place: SchemaPlace
    words: str  # the description of the probe, for the vector's id and for messages
    probe: Probe
    alternative: Alternative | None
    vector: SchemaVector | None = None
    is_met: bool = False  # its place alone decides the vector's verdict, so none is better
    # The tries inside a sample are counted under True, and all others under False.
    tries: Counter[bool] = field(default_factory=Counter)

    def is_open(self, context: Context) -> bool:
        """Says whether the goal should be tried in this context."""
        return not self.is_met and self.tries[context.is_from_sample] < _MOST_TRIES


class Goals:
    """Makes the places and their goals, each with a name of its own."""

    def __init__(self, smallest: Smallest, has_samples: bool) -> None:
        self._least_name = "the usual" if has_samples else "the smallest"
        self._smallest = smallest
        self._places: dict[object, SchemaPlace] = {}
        self.places = 0
        self.all: list[Goal] = []
        self._names: Counter[str] = Counter()
        self._ids: set[str] = set()
        self._probes_of = cache(self._probes)
        self._middle = cache(lambda one: list(middle_values(one, smallest.sampler)))
        self.rivals = cache(lambda node: rivals_among(smallest.alternatives(node)))
        self._shared: dict[tuple[str, Alternative], list[Goal]] = {}

    def place(self, key: object, name: str, node: Type | None, is_reported: bool) -> SchemaPlace:
        """Returns the place that is stored under `key`, which is made on first use."""
        if key not in self._places:
            self.places += 0 if node is None else 1
            self._names[name] += 1
            unique = name if self._names[name] == 1 else f"{name} ({self._names[name]})"
            self._places[key] = SchemaPlace(unique, node, is_reported)
        return self._places[key]

    def add(
        self,
        place: SchemaPlace,
        probes: Iterable[Probe],
        alternative: Alternative | None = None,
        label: str = "",
    ) -> list[Goal]:
        """Adds a goal to the place for each probe that has values or is owed, and returns them."""
        goals = []
        for probe in probes:
            if probe.values or probe.is_owed:
                words = f"{label}, {probe.name}" if label else probe.name
                name = self._new_id(identifier(*place.name.split("/"), words))
                goals.append(Goal(name, place, words, probe, alternative))
        place.goals += goals
        self.all += goals
        return goals

    def of_container(
        self,
        container: Container,
        positions: Iterable[EntryPosition],
        style: Style,
        right: Value,
        context: Context,
    ) -> Iterator[tuple[Goal, Probe, Context]]:
        """Yields the open goals of a container and of these entries, each with its probe.

        A group may be part of many containers. They share its goals, but each has its own probes.
        """
        own = self.place(container, f"{container.name}/", None, container.is_reported)
        probes = {own: container.unknown_members(right)}
        for position in positions:
            probes[self._of_entry(container, position)] = container.probes(position, style)
        for place, own_probes in probes.items():
            if place.entry_goals is None:
                place.entry_goals = self.add(place, own_probes)
                yield from ((goal, goal.probe, context) for goal in place.entry_goals)
            elif unmet := {goal.words: goal for goal in place.entry_goals if goal.is_open(context)}:
                yield from ((unmet[p.name], p, context) for p in own_probes if p.name in unmet)

    def of_member(self, container: Container, position: EntryPosition) -> dict[bool, SchemaPlace]:
        """Returns the place of an entry's value under False, and of a varying key under True."""
        entry, place = position.entry, self._of_entry(container, position)
        if not (container.is_map and entry.key) or len(literals(entry.key) or ()) == 1:
            return {False: place}
        key = self.place((entry, "key"), f"{place.name}/key", entry.key, place.is_reported)
        return {False: place, True: key}

    def _of_entry(self, container: Container, position: EntryPosition) -> SchemaPlace:
        content = position.entry.value if isinstance(position.entry.value, Type) else None
        return self.place(position.entry, position.name, content, container.is_reported)

    def at(self, place: SchemaPlace, node: Type) -> list[Goal]:
        """Returns the goals whose values stand at the place itself.

        A rule with many probes shares its goals among all its uses, or they would multiply.
        """
        if place.own_goals is not None:
            return place.own_goals
        smallest, alternatives = self._smallest, self._smallest.alternatives(node)
        least = Probe(f"{self._least_name} value", True, smallest.of(node))
        goals = self.add(place, [least, *self._time_probes(alternatives, place.is_ranked)])
        is_large = sum(len(self._probes_of(one)) for one in alternatives) > _MOST_REPEATED
        for one in alternatives:
            label = one.rule if one.rule and one.rule != node.name else ""
            if is_large and one.rule and (one.rule, one) in self._shared:
                goals += self._shared[one.rule, one]
                continue
            unrivalled = self._unrivalled(one, self.rivals(node)[one])
            probes = [*self._probes_of(one), *unrivalled, *self._middle(one)]
            goals += (new := self.add(place, probes, one, label))
            if is_large and one.rule:
                self._shared[one.rule, one] = new
        place.own_goals = goals + self.add(place, other_kinds(node, smallest))
        return place.own_goals

    def gaps(self) -> Iterator[str]:
        for place in self._places.values():
            if place.is_reported and place.type is not None:
                yield from map(printable, self._gaps_at(place, place.type))

    def _gaps_at(self, place: SchemaPlace, node: Type) -> Iterator[str]:
        if not place.is_reached:
            yield f"could not reach {place.name}: no valid payload was found that has it"
            return
        missing = [goal for goal in place.goals if goal.probe.is_owed and not goal.vector]
        unreached = [goal.words for goal in missing if goal.probe.is_valid]
        unbroken = [g.words for g in missing if not (g.probe.is_valid or self._is_moot(g, node))]
        is_broken = any(goal.vector and not goal.probe.is_valid for goal in place.own_goals or ())
        if unreached and not place.is_bounded:
            yield f"could not reach {place.name}: {'; '.join(unreached)}"
        if any(one.whole is ANYTHING for one in self._smallest.alternatives(node)):
            yield f"could not break {place.name}: it takes any value"
        elif not (is_broken or place.is_sequence):
            unbroken = ["another alternative or a wildcard took each wrong value"]
        if unbroken:
            yield f"found no way to break {place.name}: {'; '.join(unbroken)}"

    def _is_moot(self, goal: Goal, node: Type) -> bool:
        """Says whether a value past one alternative's bound belongs to another alternative."""
        values = goal.probe.values if goal.alternative else []
        return any(self._smallest.sampler.accepts(node, value) for value in values)

    def _new_id(self, wanted: str) -> str:
        name, count = wanted, 1
        while name in self._ids:
            name = f"{wanted}.{(count := count + 1)}"
        self._ids.add(name)
        return name

    def _time_probes(self, alternatives: list[Alternative], is_ranked: bool) -> Iterator[Probe]:
        for label in dict.fromkeys(one.time for one in alternatives if one.time):
            times = [one for one in alternatives if one.time == label]
            least = next((value for one in times for value in self._smallest.of(one)), None)
            yield from time_probes(label, least, is_ranked or any(one.is_ranked for one in times))

    def _unrivalled(self, alternative: Alternative, rivals: list[Type]) -> Iterator[Probe]:
        """Yields a value that only this alternative matches, if another matches its smallest."""
        sampler = self._smallest.sampler

        def is_rivalled(value: Value) -> bool:
            return any(sampler.accepts(rival, value) for rival in rivals)

        is_compound = alternative.limits or isinstance(alternative.base, Array | Map | Tagged)
        if is_compound and any(map(is_rivalled, self._smallest.of(alternative))):
            drawn = sampler.draws(alternative.whole, _DRAWS, fuel=_FUEL)
            values = sorted((value for value in drawn if not is_rivalled(value)), key=size_of)
            yield Probe("a value that only this alternative takes", True, values)

    def _probes(self, alternative: Alternative) -> list[Probe]:
        """Returns an alternative's probes, without the values that get the other verdict."""
        smallest, base = self._smallest, alternative.base
        accepts = partial(smallest.sampler.accepts, alternative.whole)
        is_owed = not alternative.is_second_side
        noun = base.name if base.is_standard else _NOUNS.get(type(base), "value")
        # In `integer .gt 0`, nobody misses the negative integers or bignums.
        is_part_of_number = base.is_standard and JsonNumber in kinds(base)
        values = smallest.of(alternative)
        if values == [{}] and accepts(duration := {SECONDS: 0}):
            values.append(duration)  # under keys -7 and -8, the time rules ask for this much
        least = Probe(f"{self._least_name} {noun}", True, values, is_owed and not is_part_of_number)
        kept = [] if isinstance(base, Literal) else [least]
        for probe in (*smallest.bounds(alternative), *near_misses(alternative, smallest)):
            values = [value for value in probe.values if accepts(value) == probe.is_valid]
            if values or not probe.values:
                kept.append(probe._replace(values=values, is_owed=is_owed and probe.is_owed))
        return kept
