"""Goes through a schema from its root, and makes the vectors for each place.

A *site* is a place where an item stands. Its *probes* are values that are right, or wrong in one
way, by how they are built. A *context* is the smallest valid payload around the site. A probe in a
context becomes a vector only if the validator agrees with the probe's verdict.

A rule may be used in many contexts, and in some of them another alternative or a wildcard takes
whatever stands at the site. So contexts are tried in order, first those in which the site alone
decides and among them the smallest, and each probe keeps the first that serves. A site gets only a
few contexts, so the work grows with the number of sites and a recursive schema comes to an end.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from itertools import count

from ...cddl.controls.writers import carrier
from ...cddl.loading.source import SchemaError
from ...cddl.model import Array, Control, Literal, Map, Tagged, Type, literals, reachable
from ...checking.checker import Checker
from ...data.values import Tag, Value
from ...times.keys import TAG_RULES
from ...wording import printable
from ..payloads import encoded, refuse_profile
from ..scalars import Stuck
from .alternatives import Alternative
from .contexts import Context, Surround
from .goals import Goal, Goals, Site
from .groups import Container, Seat
from .probes import LARGEST_VECTOR, Probe
from .smallest import Smallest
from .vectors import Coverage, Judged, SchemaVector, judged

_CONTEXTS = 5  # for each site or container, with the least filling
_FULLER_CONTEXTS = 2
_LARGEST_CORPUS = 32 << 20  # bytes of payloads

Visit = Callable[[], None]


def cover(checker: Checker, progress: Callable[[int, int], None] | None = None) -> Coverage:
    """`progress` is told now and then how many places and vectors there are so far."""
    criteria = checker.criteria
    refuse_profile(criteria)
    if criteria.root is None:
        raise SchemaError("cannot make vectors without a schema; give one with --schema")
    return _CoverageSearch(checker, criteria.root, criteria.root_name or "root").run(progress)


class _CoverageSearch:
    def __init__(self, checker: Checker, root: Type, name: str) -> None:
        self._checker, self._root, self._name = checker, root, name
        self._criteria = criteria = checker.criteria
        self._smallest = Smallest(checker, root)
        self._takes = self._smallest.sampler.takes
        self._goals = Goals(self._smallest)
        self._queue: list[tuple[bool, int, int, tuple[object, bool], Visit]] = []
        self._order = count()
        self._visits: Counter[tuple[object, bool]] = Counter()  # by what, and whether fuller
        self._in_the_clear: set[Site] = set()  # that have had a context in which they decide
        self._containers: dict[Type, tuple[Container, list[tuple[Goal, Probe]]]] = {}
        self._judged: dict[bytes, Judged] = {}
        self._bytes = 0
        # The built-in corpus covers the insides of these, unless the user has added to them.
        times = () if criteria.settings.extend else criteria.layout.contents.values()
        self._built_in = set(reachable(*times))

    def run(self, progress: Callable[[int, int], None] | None) -> Coverage:
        goals = self._goals
        site = goals.site(None, self._name, self._root, is_reported=True)
        try:
            self._smallest.value(self._root)
        except Stuck:
            reason = f"it has no value within {LARGEST_VECTOR >> 10} KiB, or too few to find"
            raise self._failure(reason) from None
        self._visit_site(site, self._root, Context(), is_decisive=True, is_fuller=False)
        while self._queue:
            *_, key, visit = heappop(self._queue)
            if self._has_room(key):
                self._visits[key] += 1
                visit()
            if progress:
                progress(len(goals.sites), len(self._judged))
        # Where several goals have come to the same bytes, the first keeps them.
        vectors: dict[bytes, SchemaVector] = {}
        for goal in goals.all:
            if goal.vector:
                vectors.setdefault(goal.vector.payload.data, goal.vector)
        if all(vector.payload.error for vector in vectors.values()):
            least = encoded(self._criteria, self._smallest.value(self._root))
            fault = self._checker.check(least).findings[0]
            raise self._failure(f"its smallest value breaks the rule {fault.rule}: {fault.message}")
        places = sum(site.type is not None for site in goals.sites.values())
        return Coverage(list(vectors.values()), places, list(goals.gaps()))

    def _failure(self, reason: str) -> SchemaError:
        return SchemaError(printable(f"cannot make vectors for {self._name}: {reason}"))

    def _has_room(self, key: tuple[object, bool]) -> bool:
        return self._visits[key] < (_FULLER_CONTEXTS if key[1] else _CONTEXTS)

    def _placed(self, value: Value, is_valid: bool, context: Context) -> tuple[bytes, bool] | None:
        """The payload, and whether the value alone decides its verdict."""
        try:
            whole, is_decisive = context.around(value, is_valid, self._takes)
            data = encoded(self._criteria, whole)
        except Stuck:
            return None
        return (data, is_decisive) if len(data) <= LARGEST_VECTOR else None

    def _offer_site(
        self, site: Site, right: Value, context: Context, is_fuller: bool = False
    ) -> None:
        """Queues a visit, if the context is valid around a value that is right for the site."""
        key = site, is_fuller
        placed = self._placed(right, True, context) if self._has_room(key) else None
        if placed and site.type and self._checker.is_valid(placed[0]):
            data, is_decisive = placed
            visit: Visit = partial(
                self._visit_site, site, site.type, context, is_decisive, is_fuller
            )
            # A fuller context waits for all the least ones that are as good.
            size = len(data) + LARGEST_VECTOR if is_fuller else len(data)
            heappush(self._queue, (not is_decisive, size, next(self._order), key, visit))

    def _visit_site(
        self, site: Site, node: Type, context: Context, is_decisive: bool, is_fuller: bool
    ) -> None:
        site.is_reached = True
        alternatives = self._smallest.alternatives(node)
        # A literal cannot stand in for much, and an enumeration may have thousands.
        wide = [a for a in alternatives if not (isinstance(a.base, Literal) or a.is_second_side)]

        def as_alternative(one: Alternative) -> Context:
            rivals = [] if one.is_second_side else [a.whole for a in wide if a is not one]
            return context.within(Surround(rivals=rivals))

        for goal in self._goals.at(site, node):
            if not goal.is_met:
                one = goal.alternative
                self._try(goal, goal.probe, as_alternative(one) if one else context, node)
        if is_fuller and site in self._in_the_clear:
            return
        if is_decisive:
            self._in_the_clear.add(site)
        for one in alternatives:
            if not isinstance(one.base, Literal):
                self._go_into(one, site, as_alternative(one), is_fuller)

    def _try(self, goal: Goal, probe: Probe, context: Context, node: Type | None = None) -> None:
        """`node` is the type that the goal's values stand for, if that is of any use."""
        for value in probe.values:
            if node and not probe.is_valid and not probe.rule and self._takes(node, value):
                goal.is_moot = True
                continue
            if (placed := self._placed(value, probe.is_valid, context)) is None:
                continue
            data, is_decisive = placed
            if goal.vector and not is_decisive:
                continue
            payload = self._judged.get(data)
            if payload is None or probe.rule or not payload.is_single:
                payload = judged(self._checker, data, probe)
            if payload and (payload.error is None) == probe.is_valid:
                goal.is_met = is_decisive and payload.is_single
                if goal.is_met or not goal.vector:
                    self._keep(goal, payload, context)
                if goal.is_met:
                    return

    def _keep(self, goal: Goal, payload: Judged, context: Context) -> None:
        probe = goal.probe
        is_doubtful = not probe.rule and bool(payload.warnings or payload.notes)
        is_binding = probe.is_binding and context.binds(probe.is_valid) and not is_doubtful
        description = printable(f"At {goal.place}: {goal.words}")
        goal.vector = SchemaVector(goal.id, description, payload, is_binding)
        if payload.data not in self._judged:
            self._judged[payload.data] = payload
            self._bytes += len(payload.data)
            if self._bytes > _LARGEST_CORPUS:
                reason = f"they take more than {_LARGEST_CORPUS >> 20} MiB"
                raise self._failure(f"{reason}; choose an inner rule with --root")

    def _go_into(self, one: Alternative, site: Site, context: Context, is_fuller: bool) -> None:
        """Offers the places inside one alternative of a site."""
        base, name = one.base, one.rule or site.name
        is_reported = site.is_reported and not one.is_second_side
        rights = self._smallest.of(one)
        for limit in one.limits:
            if limit.operator.opens_string and rights:
                where = f"{name}/{limit.operator.name}"
                inner = self._goals.site(limit, where, limit.controller, is_reported)
                guards = [other for other in one.limits if other is not limit]
                within = context.within(Surround(partial(_carried, limit), guards=guards))
                self._offer_site(inner, self._smallest.value(limit.controller), within, is_fuller)
        if isinstance(base, Tagged) and rights:
            self._go_into_tag(base, one, site, rights[0], context, is_fuller)
        elif isinstance(base, Array | Map) and not (one.time and base in self._built_in):
            excused = frozenset({True, False}) if one.time else frozenset()
            within = context.within(Surround(guards=one.limits, excused=excused))
            key = base, is_fuller
            for right in rights if self._has_room(key) else ():
                if placed := self._placed(right, True, within):
                    visit: Visit = partial(
                        self._visit_container, base, name, is_reported, right, within
                    )
                    heappush(
                        self._queue, (not placed[1], len(placed[0]), next(self._order), key, visit)
                    )

    def _go_into_tag(
        self,
        tag: Tagged,
        one: Alternative,
        site: Site,
        right: Tag,
        context: Context,
        is_fuller: bool,
    ) -> None:
        number, content = self._smallest.inside(tag)
        key: object = tag
        name, excused = one.rule or site.name, frozenset[bool]()
        if number in TAG_RULES and self._criteria.reach.looks_at_tags:
            key, name = (site, tag), site.name  # each time gets the rules, wherever it stands
        elif tag.is_standard:
            # The prelude's CDDL asks less of the content than the tag's own definition does.
            name, excused = tag.name or name, frozenset({True})
        is_reported = site.is_reported and not one.is_second_side
        inner = self._goals.site(key, f"{name}/tag {number}", content, is_reported)
        inner.is_ranked = one.is_ranked
        within = context.within(Surround(partial(Tag, number), (), one.limits, excused))
        self._offer_site(inner, right.value, within, is_fuller)

    def _visit_container(
        self, node: Array | Map, name: str, is_reported: bool, right: Value, context: Context
    ) -> None:
        if node not in self._containers:
            self._containers[node] = self._opened(node, name, is_reported, right)
        container, goals = self._containers[node]
        for goal, probe in goals:
            if not goal.is_met:
                self._try(goal, probe, context)
        for seat in container.seats:
            if isinstance(seat.entry.value, Type) and seat.entry.most:
                self._offer_seat(container, seat, context)

    def _opened(
        self, node: Array | Map, name: str, is_reported: bool, right: Value
    ) -> tuple[Container, list[tuple[Goal, Probe]]]:
        """The container with its goals. Those of an entry are shared by all that have the entry."""
        container = Container(node, name, self._smallest)
        own = self._goals.site(node, f"{name}/", None, is_reported)
        goals = self._goals.of_entry(own, container.unknown_members(right))
        for seat in container.seats:
            content = seat.entry.value if isinstance(seat.entry.value, Type) else None
            site = self._goals.site(seat.entry, seat.name, content, is_reported)
            goals += self._goals.of_entry(site, container.probes(seat))
        return container, goals

    def _offer_seat(self, container: Container, seat: Seat, context: Context) -> None:
        entry = seat.entry
        site, key_site = self._goals.sites[entry], None
        if container.is_map and entry.key and len(literals(entry.key) or ()) != 1:
            name = f"{site.name}/key"
            key_site = self._goals.site((entry, "key"), name, entry.key, site.is_reported)
        for is_fuller in (False, True):
            if self._has_room((site, is_fuller)) and (
                filling := container.filling(seat, is_fuller)
            ):
                key, value = filling.members[filling.at]
                within = context.within(Surround(filling.with_value, container.rivals(seat, False)))
                self._offer_site(site, value, within, is_fuller)
                if key_site:
                    within = context.within(
                        Surround(filling.with_key, container.rivals(seat, True))
                    )
                    self._offer_site(key_site, key, within, is_fuller)


def _carried(control: Control, inner: Value) -> Value:
    if (string := carrier(control, inner)) is None:
        raise Stuck
    return string
