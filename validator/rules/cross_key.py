"""The cross-key rules: what the RFC's prose says of several members together, and its CDDL cannot.

Invariants:

1. A rule names only the keys that the prose ties together. Which keys exist, and their types, come
   from the schema, so a key that an extension adds needs no change here.
2. A rule is a `constraint` where it can be. The full check and the fast path are both derived from
   that data (constraints.py).
3. Any other rule is a function under `on_keys`, which may read the whole map. Both paths call that
   same function with that same map, and neither caches its result.
4. A rule decides. How to mend a fault is worked out in hints/.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from ..data.notation import brief
from ..data.values import Value, from_key
from ..hints.time_keys import for_period
from ..times import exact
from ..times.keys import FRACTIONS, SECONDS, SUFFIXES, TIMESCALES, ZONES
from ..times.layout import Layout
from ..wording import counted
from .constraints import BASE_TIMES, at_most_one, exactly_one, integer_under, needs
from .rule import ERROR, NOTE, WARNING, Fault, FaultLocation, Rule, TimeMap

if TYPE_CHECKING:
    from ..times.order import TimePoint

BASE_TIME_COUNT = Rule(
    "base-time-count",
    ERROR,
    "RFC 9581 §3",
    summary="A time map does not have exactly one base time",
    why="The base time is the count of seconds, under key 1, 4 or 5, or under a key that extends "
    "$$ETIME-BASETIME. With none there is no time; with two, readers cannot know which counts.",
    fix="give the seconds under exactly one of these keys",
    bad="1001({1: 0, 4: [0, 1]})",
    good="1001({4: [0, 1]})",
    constraint=exactly_one(BASE_TIMES, "base time"),
)

FRACTION_COUNT = Rule(
    "fraction-count",
    ERROR,
    "RFC 9581 §3.3",
    summary="A time map has more than one fraction key",
    why="Keys -3, -6, -9, -12, -15 and -18 are alternatives, and are not added up.",
    fix="put the whole fraction under the finest key",
    bad="1001({1: 0, -3: 1, -6: 1})",
    good="1001({1: 0, -6: 1001})",
    constraint=at_most_one(FRACTIONS, "fraction of a second"),
)

FRACTION_BASE = Rule(
    "fraction-base",
    ERROR,
    "RFC 9581 §3.3",
    summary="A fraction key comes without an integer under key 1",
    why="A fraction is added to whole seconds. A float, or key 4 or 5, already has one.",
    fix="give whole seconds as an integer under key 1, or drop the fraction key",
    bad="1001({1: 1.5, -3: 1})",
    good="1001({1: 1, -3: 501})",
    constraint=needs(FRACTIONS, integer_under(SECONDS)),
)

TIMESCALE_COUNT = Rule(
    "timescale-count",
    ERROR,
    "RFC 9581 §3.4",
    summary="A time map has more than one timescale key",
    why="Keys -1, -13 and 13 are alternatives, even when their values agree.",
    fix="keep 13 if readers must honour the timescale, else one of -1 and -13",
    bad="1001({1: 0, -1: 1, 13: 1})",
    good="1001({1: 0, 13: 1})",
    constraint=at_most_one(TIMESCALES, "timescale"),
)

ZONE_COUNT = Rule(
    "zone-count",
    ERROR,
    "RFC 9581 §3.6",
    summary="A time map has both zone keys",
    why="Both keys give the time zone. Readers may ignore key -10, and must honour key 10.",
    fix="keep 10 if readers must honour the zone, else -10",
    bad='1001({1: 0, -10: "UTC", 10: "UTC"})',
    good='1001({1: 0, 10: "UTC"})',
    constraint=at_most_one(ZONES, "time zone"),
)

SUFFIX_OVERLAP = Rule(
    "suffix-overlap",
    ERROR,
    "RFC 9581 §3.7",
    summary="The maps under keys -11 and 11 share a key",
    why="A suffix is either one that readers may ignore (-11) or one that they must honour (11).",
    fix="keep the suffix under 11 if readers must honour it, else under -11",
    bad='1001({1: 0, -11: {"u-ca": "roc"}, 11: {"u-ca": "roc"}})',
    good='1001({1: 0, 11: {"u-ca": "roc"}})',
)


@SUFFIX_OVERLAP.on_keys([11], takes_refused=True)
def _suffix_overlap(time: TimeMap, key: int) -> Iterator[Fault]:
    maps = [time.members[key] for key in time.among(SUFFIXES)]
    if len(maps) == 2 and all(type(suffixes) is dict for suffixes in maps):
        for name in maps[1]:
            if name in maps[0]:
                message = f"suffix {brief(from_key(name))} is under both -11 and 11"
                location = FaultLocation(maps[1], name, on_key=True)
                yield Fault(location, f"{message}; only one is allowed")


PERIOD_TWO_OF_THREE = Rule(
    "period-two-of-three",
    ERROR,
    "RFC 9581 §5",
    summary="A period does not give exactly two of start, end and duration",
    why="The forms are [start, end], [start, null, duration] and [null, end, duration]. There is "
    "no open-ended period, and [start, end, null] was legal only in drafts.",
    fix="give exactly two of start, end and duration",
    bad="1003([{1: 0}, {1: 60}, null])",
    good="1003([{1: 0}, {1: 60}])",
)


@PERIOD_TWO_OF_THREE.on_nulls()
def _two_of_three(nulls: tuple[bool, ...], layout: Layout) -> Iterator[Fault]:
    if not layout.is_period_shape(nulls):
        named = zip(nulls, ("start", "end", "duration"), strict=False)
        found = f"[{', '.join('null' if is_null else name for is_null, name in named)}]"
        if len(nulls) > 3:
            found = counted(len(nulls), "element")
        forms = "[start, end], [start, null, duration] or [null, end, duration]"
        yield Fault(None, f"expected {forms}, found {found}", for_period(nulls))


PERIOD_ORDER = Rule(
    "period-order",
    WARNING,
    "RFC 9581 §5",
    summary="A period ends before it starts",
    why="The ends are compared exactly, when both are finite and on one timescale.",
    fix="swap the start and the end",
    bad="1003([{1: 60}, {1: 0}])",
    good="1003([{1: 0}, {1: 60}])",
)


def _timescale(time: TimeMap) -> Value:
    return next((time.members[key] for key in time.among(TIMESCALES)), 0)


@PERIOD_ORDER.on_ends(passes_rising=True)
def _period_order(start: TimeMap, end: TimeMap) -> Iterator[Fault]:
    first, last = exact.of_map(start.members), exact.of_map(end.members)
    if first and last and _timescale(start) == _timescale(end) and exact.is_less(last, first):
        message = f"the end {brief(end.members)} is before the start {brief(start.members)}"
        yield Fault(FaultLocation(end.members), message)


TIME_ORDER = Rule(
    "time-order",
    NOTE,
    "the schema's in-order",
    summary="A time is later than one that it should not follow",
    why="A schema or profile orders the times of a map or array with in-order<rank, T>, lowest "
    "rank first. Two times are compared if both are valid instants on one timescale, or dates.",
    fix="check that the two times were not swapped, and that both are in the right unit",
    bad="{6: 1800000000, 4: 1700000000}",
    good="{6: 1700000000, 4: 1800000000}",
    flags="--profile cwt",
)


class Ranked(NamedTuple):
    """A time that a schema has matched with `in-order`."""

    rank: int
    point: TimePoint
    place: Any  # whatever the caller needs to find this time again


def out_of_order(times: Iterable[Ranked]) -> Iterator[tuple[Ranked, Ranked]]:
    """Yields each time that is later than one of a higher rank, with the earliest such time.

    The times are sorted, so that one with very many digits is not compared with all the others.
    """
    scales: dict[object, list[Ranked]] = {}
    for time in sorted(times, key=attrgetter("rank")):  # equal times will stay in this order
        scales.setdefault(time.point.scale, []).append(time)
    for comparable in scales.values():
        highest: list[Ranked] = []  # each time whose rank is above those of all earlier times
        for time in sorted(comparable, key=attrgetter("point")):
            if not highest or time.rank > highest[-1].rank:
                highest.append(time)
            elif time.rank < highest[-1].rank:
                yield time, next(bound for bound in highest if bound.rank > time.rank)
