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

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...cddl.loading.source import SchemaError
from ...cddl.model import Array, Map, Tagged, Type, literals, reachable
from ...checking.checker import Checker
from ...data.values import Tag, Value
from ...times.keys import TAG_RULES
from ...wording import printable
from ..payloads import encoded, refuse_profile
from ..scalars import Stuck
from .alternatives import Alternative
from .contexts import Agenda, Context, Surround
from .goals import Goal, Goals, Site
from .groups import Container, Seat
from .probes import LARGEST_VECTOR, Probe
from .smallest import Smallest
from .vectors import Coverage, Judge, Judged, SchemaVector

_LOOSE_TIMES = ("etime", "duration", "period")
_ASCII_TAGS = (32, 33, 34)  # a URI, and base64 in two alphabets
_LARGEST_CORPUS = 32 << 20  # bytes of payloads


class _Placed(NamedTuple):
    """A payload with some value at a site."""

    value: Value
    data: bytes
    is_decisive: bool  # the site alone decides its verdict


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
        self._judge = Judge(checker, self._smallest.has_times)
        self._goals = Goals(self._smallest)
        self._agenda = Agenda()
        self._containers: dict[Type, tuple[Container, list[tuple[Goal, Probe]]]] = {}
        self._judged: dict[bytes, Judged] = {}
        self._bytes = 0
        # The built-in corpus covers the insides of these, unless the user has added to them.
        names = () if criteria.settings.extend else (*TAG_RULES.values(), *_LOOSE_TIMES)
        times = map(criteria.loaded.built_in.type, names)
        self._built_in = set(reachable(*times))

    def run(self, progress: Callable[[int, int], None] | None) -> Coverage:
        goals = self._goals
        try:
            least = encoded(self._criteria, self._smallest.value(self._root))
        except Stuck:
            reason = f"it has no value within {LARGEST_VECTOR >> 10} KiB, or too few to find"
            raise self._failure(reason) from None
        root = goals.site(None, self._name, self._root, is_reported=True)
        root.is_sequence = self._criteria.root_is_group
        self._visit_site(root, self._root, Context())
        for visit in self._agenda:
            visit()
            if progress:
                progress(goals.places, len(self._judged))
        # Where several goals have come to the same bytes, the first keeps them.
        vectors: dict[bytes, SchemaVector] = {}
        for goal in goals.all:
            if goal.vector:
                vectors.setdefault(goal.vector.payload.data, goal.vector)
        if all(vector.payload.error for vector in vectors.values()):
            fault = self._checker.check(least).findings[0]
            raise self._failure(f"its smallest value breaks the rule {fault.rule}: {fault.message}")
        return Coverage(list(vectors.values()), goals.places, list(goals.gaps()))

    def _failure(self, reason: str) -> SchemaError:
        return SchemaError(printable(f"cannot make vectors for {self._name}: {reason}"))

    def _placed(self, value: Value, is_valid: bool, context: Context) -> _Placed | None:
        self._judge.begin_payload()
        try:
            whole, is_decisive = context.around(value, is_valid, self._takes)
            data = encoded(self._criteria, whole)
        except Stuck:
            return None
        return _Placed(whole, data, is_decisive) if len(data) <= LARGEST_VECTOR else None

    def _offer(
        self, place: object, right: Value, context: Context, visit: Callable[[], None]
    ) -> None:
        """Plans a visit, if the context is valid around a value that is right for the place."""
        if self._agenda.wants(place, context.is_fuller):
            placed = self._placed(right, True, context)
            if placed and self._checker.is_valid(placed.data):
                self._agenda.add(place, context, placed.is_decisive, len(placed.data), visit)

    def _offer_site(self, site: Site, right: Value, context: Context) -> None:
        if site.type:
            self._offer(site, right, context, partial(self._visit_site, site, site.type, context))

    def _visit_site(self, site: Site, node: Type, context: Context) -> None:
        site.is_reached = True
        alternatives = self._goals.rivals(node)
        contexts: dict[Alternative | None, Context] = {
            one: context.within(Surround(rivals=rivals)) if rivals else context
            for one, rivals in alternatives.items()
        }
        for goal in self._goals.at(site, node):
            if goal.is_open:
                self._try(goal, goal.probe, contexts.get(goal.alternative, context))
        # A time's rank is on its tag, so a fuller context is of use inside that.
        is_ranked = any(one.is_ranked for one in alternatives)
        if is_ranked or not (context.is_fuller and self._agenda.has_decided(site)):
            for one in alternatives:
                for right in self._right_for(one, node):
                    self._go_into(one, right, site, contexts[one])

    def _right_for(self, one: Alternative, node: Type) -> list[Value]:
        """A value of the alternative, if there is one. The left side of `.and` may provide it."""
        if (found := self._smallest.of(one)) or not one.is_second_side:
            return found
        least = self._smallest.value(node)
        return [least] if self._takes(one.whole, least) else []

    def _try(self, goal: Goal, probe: Probe, context: Context) -> None:
        goal.tries += 1
        for value in probe.values:
            if (placed := self._placed(value, probe.is_valid, context)) is None:
                continue
            whole, data, is_decisive = placed
            # What the right side of `.and` builds may well have a second fault on the left.
            if not is_decisive and (goal.vector or not (probe.is_valid or goal.site.is_reported)):
                continue
            payload = self._judged.get(data)
            if payload is None or probe.rule:
                payload = self._judge.confirmed(whole, data, probe)
            if payload and (payload.error is None) == probe.is_valid:
                self._keep(goal, payload, context)
                if is_decisive:
                    goal.is_met = True
                    return

    def _keep(self, goal: Goal, payload: Judged, context: Context) -> None:
        probe = goal.probe
        is_doubtful = not probe.rule and bool(payload.warnings or payload.notes)
        is_binding = probe.is_binding and context.binds(probe.is_valid) and not is_doubtful
        description = printable(f"At {goal.site.name.rstrip('/')}: {goal.words}")
        goal.vector = SchemaVector(goal.id, description, payload, is_binding)
        if payload.data not in self._judged:
            self._judged[payload.data] = payload
            self._bytes += len(payload.data)
            if self._bytes > _LARGEST_CORPUS:
                reason = f"they take more than {_LARGEST_CORPUS >> 20} MiB"
                raise self._failure(f"{reason}; choose an inner rule with --root")

    def _go_into(self, one: Alternative, right: Value, site: Site, context: Context) -> None:
        """Offers the places inside one alternative of a site."""
        base, name = one.base, one.rule or site.name
        is_reported = site.is_reported and not one.is_second_side
        for limit in one.limits:
            if limit.operator.opens_string:
                where = f"{name}/{limit.operator.name}"
                inner = self._goals.site(limit, where, limit.controller, is_reported)
                is_array = isinstance(limit.controller, Array)
                inner.is_sequence = is_array and limit.operator.embeds not in ("cbor", "json")
                guards = [other for other in one.limits if other is not limit]
                within = context.within(
                    Surround(partial(self._judge.carried, limit), guards=guards)
                )
                self._offer_site(inner, self._smallest.value(limit.controller), within)
        if isinstance(base, Tagged):
            number, content = self._smallest.inside(base)
            key: object = base
            excused = frozenset[bool]()
            if number in TAG_RULES and self._criteria.reach.looks_at_tags:
                key, name = (site, base), site.name  # each time gets the rules, wherever it stands
            elif base.is_standard:
                # The prelude's CDDL asks less of the content than the tag's own definition does.
                name, excused = base.name or name, frozenset({True})
            inner = self._goals.site(key, f"{name}/tag {number}", content, is_reported)
            inner.is_ranked = one.is_ranked
            within = context.within(Surround(partial(_tagged, number), (), one.limits, excused))
            self._offer_site(inner, right.value, within)
        elif isinstance(base, Array | Map) and not (one.time and base in self._built_in):
            excused = frozenset({True, False}) if one.time else frozenset()
            within = context.within(Surround(guards=one.limits, excused=excused))
            visit = partial(self._visit_container, base, name, is_reported, right, within)
            self._offer(base, right, within, visit)

    def _visit_container(
        self, node: Array | Map, name: str, is_reported: bool, right: Value, context: Context
    ) -> None:
        if node not in self._containers:
            self._containers[node] = self._opened(node, name, is_reported, right)
        container, goals = self._containers[node]
        for goal, probe in goals:
            if goal.is_open:
                self._try(goal, probe, context)
        for seat in container.seats:
            if isinstance(seat.entry.value, Type) and seat.entry.most:
                self._offer_seat(container, seat, False, context)
                self._agenda.add_last(partial(self._offer_seat, container, seat, True, context))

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

    def _offer_seat(
        self, container: Container, seat: Seat, is_fuller: bool, context: Context
    ) -> None:
        """Offers the entry's value, and its key if there is a choice of keys."""
        entry = seat.entry
        sites = {False: (site := self._goals.sites[entry])}
        if container.is_map and entry.key and len(literals(entry.key) or ()) != 1:
            name = f"{site.name}/key"
            sites[True] = self._goals.site((entry, "key"), name, entry.key, site.is_reported)
        for of_key, site in sites.items():
            if not self._agenda.wants(site, is_fuller or context.is_fuller):
                continue
            if filling := container.filling(seat, is_fuller):
                key, value = filling.members[filling.at]
                wrap = filling.with_key if of_key else filling.with_value
                surround = Surround(wrap, container.rivals(seat, of_key), is_fuller=is_fuller)
                self._offer_site(site, key if of_key else value, context.within(surround))


def _tagged(number: int, content: Value) -> Tag:
    if number in _ASCII_TAGS and type(content) is str and not content.isascii():
        raise Stuck  # the CDDL allows it, but RFC 8949 does not
    return Tag(number, content)
