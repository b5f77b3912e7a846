"""Goes through a schema from its root, and makes the test vectors for each place in it.

A *place* is where one item stands: the root, an element, a key, a member's value, or the content
of a tag or of an embedded string. A *probe* is a value for a place that is right, or wrong in one
way, by how it is built. A *context* is a valid payload with a hole at that place. A probe in a
context becomes a vector if the validator agrees with the verdict that it was built for. A *goal*
is a probe together with its best vector so far.

Take `reading = {name: tstr, age: 0..150}`:

1. The search visits the root, whose context is nothing but the hole. Probes such as `null` and `[]`
   become invalid vectors, and the smallest value, `{"name": "", "age": 0}`, becomes a valid one.
2. It visits the map, and tries each entry too seldom and too often: `{"name": ""}` is invalid.
3. It visits the place `reading/age` in the context `{"name": "", "age": _}`. The probes 0 and 150
   give valid vectors, and -1 and 151 invalid ones.

With the sample `{"name": "Ada", "age": 36}`, the search first follows the sample down the schema,
so that the context in step 3 is `{"name": "Ada", "age": _}`.

A visit plans the visits to what lies inside, and contexts.py says in which order they come. Each
probe keeps the first context that serves it, so a rule is covered once however often it is used.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ...cddl.loading.source import SchemaError
from ...cddl.model import Array, Map, Tagged, Type, reachable
from ...checking.checker import Checker
from ...data.values import SELF_DESCRIBED, Tag, Value
from ...times.keys import TAG_RULES
from ...wording import printable
from ..payloads import encoded, refuse_profile
from ..scalars import Stuck
from .alternatives import Alternative
from .collector import Collector, TooLarge
from .contexts import Agenda, Context, Surround
from .entry_positions import EntryPosition
from .goals import Goals, SchemaPlace
from .groups import FULLER, LEAST, Container, Filling, Style
from .probes import LARGEST_VECTOR, carried, tagged
from .samples import SampleValues, carried_by
from .smallest import Smallest
from .vectors import Coverage, tree_of

Progress = Callable[[int, int], None]  # gets the numbers of places and of vectors so far
_OTHER_TIME_RULES = ("etime", "duration", "period")
# The prelude allows any text in these, but a reader may ask for a time, a regexp or a MIME message.
_STRICTER_TAGS = (*TAG_RULES, 35, 36)


class _Stop(NamedTuple):
    """A place or a container to visit, with its context and a value that is right for it."""

    target: SchemaPlace | Array | Map
    right: Value
    context: Context
    # For a container, the name of the place that holds it here, and whether its gaps are reported.
    holder: tuple[str, bool] = ("", True)


def cover(
    checker: Checker, samples: Sequence[bytes], progress: Progress | None
) -> tuple[Coverage, dict[str, list[str]]]:
    """Makes the vectors for the checker's schema. The `samples` must be valid.

    Also returns each invalid vector's *twins*, by id: the valid ones that differ only at its fault.
    """
    criteria = checker.criteria
    refuse_profile(criteria)
    if criteria.root is None:
        raise SchemaError("cannot make vectors without a schema; give one with --schema")
    search = _CoverageSearch(checker, criteria.root, samples)
    try:
        return search.run(progress)
    except TooLarge as error:
        advice = "use smaller samples" if samples else "choose an inner rule with --root"
        raise search.failure(f"{error}; {advice}") from None


class _CoverageSearch:
    """Visits the places that a root type reaches, and collects the vectors for their goals."""

    def __init__(self, checker: Checker, root: Type, samples: Sequence[bytes]) -> None:
        criteria = checker.criteria
        self._checker, self._criteria, self._root = checker, criteria, root
        self._name = criteria.root_name or "root"
        if any(len(data) > LARGEST_VECTOR for data in samples):
            raise self.failure(f"a sample is larger than the limit of {LARGEST_VECTOR >> 10} KiB")
        self._samples = {data: tree_of(data, criteria.root_is_group) for data in samples}
        self._smallest = Smallest(checker, root, SampleValues(list(self._samples.values())))
        self._accepts = self._smallest.sampler.accepts
        self._goals = Goals(self._smallest, has_samples=bool(samples))
        self._collector = Collector(checker, self._goals, self._smallest)
        self._agenda = Agenda()
        self._containers: dict[Type, Container] = {}
        # The built-in corpus covers the insides of these, unless the user has added to them.
        names = () if criteria.settings.extend else (*TAG_RULES.values(), *_OTHER_TIME_RULES)
        self._built_in = set(reachable(*map(criteria.loaded.built_in.type, names)))

    def run(self, progress: Progress | None) -> tuple[Coverage, dict[str, list[str]]]:
        """Makes all visits, and returns the coverage and each invalid vector's valid twins."""
        goals, collector = self._goals, self._collector
        try:
            least = self._smallest.value(self._root)
        except Stuck:
            too_large = f"it has no value within {LARGEST_VECTOR >> 10} KiB, or too few to find"
            reason = self._smallest.sampler.missing_plugs(self._root) or too_large
            raise self.failure(reason) from None
        root = goals.place(None, self._name, self._root, is_reported=True)
        root.is_sequence = self._criteria.root_is_group
        collector.add_samples(self._samples)
        self._follow_samples(root)
        self._visit_place(root, least, Context())
        for visit in self._agenda:
            visit()
            if progress:
                progress(goals.places, len(collector.kept))
        if all(payload.error for payload in collector.kept.values()):
            fault = self._checker.check(encoded(self._criteria, least)).findings[0]
            raise self.failure(f"its smallest value breaks the rule {fault.rule}: {fault.message}")
        gaps = list(goals.gaps())
        collector.add_reencodings()
        vectors, twins = collector.finish()
        if progress:
            progress(goals.places, len(vectors))
        return Coverage(vectors, goals.places, gaps), twins

    def failure(self, reason: str) -> SchemaError:
        return SchemaError(printable(f"cannot make vectors for {self._name}: {reason}"))

    def _follow_samples(self, root: SchemaPlace) -> None:
        """Varies each place and entry that a sample reaches, inside that sample.

        What lies beside the samples' paths is left to the usual visits, which this plans.
        """
        pending: deque[_Stop] = deque()
        for tree in self._samples.values():
            value = tree.document.value
            if self._criteria.skips_self_described and type(value) is Tag:
                value = value.value if value.number == SELF_DESCRIBED else value
            pending.append(_Stop(root, value, Context(is_from_sample=True)))
        seen: dict[tuple[object, int], Value] = {}  # two alternatives may lead to the same stop
        while pending:
            target, right, context, _ = stop = pending.popleft()
            if (target, id(right)) in seen:
                continue
            seen[target, id(right)] = right
            if not isinstance(target, SchemaPlace):
                pending += self._follow_members(self._container(target, stop), right, context)
            else:
                for one, inner in self._try_place(target, right, context).items():
                    if self._accepts(one.whole, right):
                        pending += self._inside(one, target, right, inner, in_sample=True)
            if target is not root:
                self._agenda.add(target, context, True, 0, partial(self._visit, stop, True))

    def _follow_members(
        self, container: Container, sample: Value, context: Context
    ) -> Iterator[_Stop]:
        """Varies the entries that a sample's array or map has, and yields its members' places."""
        style = container.style_of(sample)
        present = {member.entry for member in style.sample}
        positions = {p.entry: p for p in container.positions if p.entry in present}
        tasks = self._goals.of_container(container, positions.values(), style, sample, context)
        self._collector.attempt(tasks, sample, context)
        members = [(key, value) for _, key, value in style.sample]
        for at, member in enumerate(style.sample):
            filling = Filling(members, at)
            yield from self._member_stops(container, positions[member.entry], filling, context)

    def _offer(self, stop: _Stop, is_best: bool = False) -> None:
        """Plans a visit if the stop's payload is valid. With `is_best`, it goes to the front."""
        target, right, context, _ = stop
        if self._agenda.wants(target, context):
            in_payload = self._collector.placed(right, True, context)
            if in_payload and self._checker.is_valid(data := in_payload[0]):
                is_decisive, size = (True, 0) if is_best else (in_payload[1], len(data))
                self._agenda.add(target, context, is_decisive, size, partial(self._visit, stop))

    def _visit(self, stop: _Stop, in_sample: bool = False) -> None:
        """Tries the goals of a place or container, and offers the stops inside it."""
        target, right, context, _ = stop
        if isinstance(target, SchemaPlace):
            self._visit_place(target, right, context)
            return
        container = self._container(target, stop)
        style = container.style_of(right) if in_sample else LEAST
        tasks = self._goals.of_container(container, container.positions, style, right, context)
        self._collector.attempt(tasks, right, context)
        for position in container.positions:
            if isinstance(position.entry.value, Type) and position.entry.most:
                offer = partial(self._offer_entry, container, position, context)
                offer(style)
                for later in (LEAST, FULLER) if style.sample else (FULLER,):
                    self._agenda.add_last(partial(offer, later))

    def _container(self, node: Array | Map, stop: _Stop) -> Container:
        """Returns the container for a type, which is named after the first place that holds it."""
        if node not in self._containers:
            self._containers[node] = Container(node, *stop.holder, self._smallest)
        return self._containers[node]

    def _visit_place(self, place: SchemaPlace, right: Value, context: Context) -> None:
        contexts = self._try_place(place, right, context)
        # `in-order` compares a time with its neighbours, so it needs the fuller contexts too.
        is_ranked = any(one.is_ranked for one in contexts)
        if is_ranked or not (context.is_fuller and place in self._agenda.decided):
            for one, inner in contexts.items():
                values = self._smallest.of(one)
                if not values and one.is_second_side and self._accepts(one.whole, right):
                    values = [right]
                for value in values:
                    for stop in self._inside(one, place, value, inner, in_sample=False):
                        self._offer(stop)

    def _try_place(
        self, place: SchemaPlace, right: Value, context: Context
    ) -> dict[Alternative, Context]:
        """Tries the goals of a place. Returns the context of each of its alternatives."""
        assert place.type is not None
        place.is_reached = True
        contexts = {
            one: context.within(Surround(rivals=rivals)) if rivals else context
            for one, rivals in self._goals.rivals(place.type).items()
        }
        tasks = (
            (goal, goal.probe, contexts[goal.alternative] if goal.alternative else context)
            for goal in self._goals.at(place, place.type)
        )
        self._collector.attempt(tasks, right, context)
        return contexts

    def _inside(
        self, one: Alternative, place: SchemaPlace, right: Value, context: Context, in_sample: bool
    ) -> Iterator[_Stop]:
        """Yields the stops inside one alternative of a place. `right` is a value of it."""
        base, name, smallest = one.base, one.rule or place.name, self._smallest
        is_reported = place.is_reported and not one.is_second_side
        for limit in one.limits:
            operator, content = limit.operator, limit.controller
            if operator.opens_string:
                inner = self._goals.place(limit, f"{name}/{operator.name}", content, is_reported)
                is_array = isinstance(content, Array)
                inner.is_sequence = is_array and operator.embeds not in ("cbor", "json")
                guards = [other for other in one.limits if other is not limit]
                within = context.within(Surround(partial(carried, limit), guards=guards))
                values = carried_by(right, limit) if in_sample else smallest.of(content)
                yield from (_Stop(inner, value, within) for value in values)
        if isinstance(base, Tagged):
            number, content = smallest.inside(base)
            key: object = base
            excused = frozenset[bool]()
            if number in TAG_RULES and self._criteria.reach.looks_at_tags:
                key, name = (place, base), place.name  # each time gets the rules, wherever it is
            elif base.is_standard:
                name = base.name or name
                excused = frozenset({True}) if number in _STRICTER_TAGS else excused
            inner = self._goals.place(key, f"{name}/tag {number}", content, is_reported)
            inner.is_ranked = one.is_ranked
            inner.is_bounded |= any(limit.operator.signs for limit in one.limits)
            surround = Surround(partial(tagged, right.number), (), one.limits, excused)
            yield _Stop(inner, right.value, context.within(surround))
        elif isinstance(base, Array | Map) and not (one.time and base in self._built_in):
            excused = frozenset({True, False}) if one.time else frozenset()
            surround = Surround(guards=one.limits, excused=excused)
            yield _Stop(base, right, context.within(surround), (name, is_reported))

    def _offer_entry(
        self, container: Container, position: EntryPosition, context: Context, style: Style
    ) -> None:
        context = context._replace(is_fuller=context.is_fuller or style.is_fuller)
        places = self._goals.of_member(container, position).values()
        is_wanted = any(self._agenda.wants(place, context) for place in places)
        if is_wanted and (filling := container.filling(position, style)):
            for stop in self._member_stops(container, position, filling, context):
                self._offer(stop, is_best=bool(style.sample))

    def _member_stops(
        self, container: Container, position: EntryPosition, filling: Filling, context: Context
    ) -> Iterator[_Stop]:
        """Yields the stop at a member's value, and at its key if there is a choice of keys."""
        key, value = filling.members[filling.at]
        for is_key, place in self._goals.of_member(container, position).items():
            wrap = partial(container.changed, filling, is_key)
            surround = Surround(wrap, container.rivals(position, is_key))
            yield _Stop(place, key if is_key else value, context.within(surround))
