"""Lists the values to try where a schema has a time: ordinary ones, and one for each time rule."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...data.values import Value
from ...rules import RULES
from ...rules.rule import ERROR
from ...times import keys
from ..sampler import with_sorted_keys
from ..time_order import TIME_ORDER
from ..times import TAGS
from .probes import Probe

# A decoder must reach the verdict of these rules even if it ignores all elective keys.
_BINDING_RULES = {
    *("base-time-count", "unknown-critical", "period-two-of-three"),
    *("date-time-string", "date-string", "unknown-elective"),
}
_OPTIONAL_FORMS = {"a decimal fraction", "a bigfloat"}  # a reader need not implement them

_START = "1970-01-01T00:00:00"
_MILLISECONDS, _BEFORE_YEAR_1 = 1_700_000_000_000, -(10**11)
_CALENDAR = {"u-ca": "roc"}

# A name is that of the rule that the example triggers, or else says what is right about it.
# The first of each kind is the start of 1970, so that times under `in-order` are in order.
_CONTENTS: dict[int, list[tuple[str, list[Value]]]] = {
    keys.DATE_TIME: [
        ("a plain time", [f"{_START}Z"]),
        ("a fraction", [f"{_START}.000Z"]),
        ("an offset", ["1970-01-01T01:00:00+01:00", f"{_START}+00:00"]),
        ("date-time-string", ["1970-02-29T00:00:00Z", "1970-02-29T00:00:00.000Z"]),
        (TIME_ORDER, ["1970-01-02T00:00:00Z", "1970-01-02T00:00:00.000Z"]),
    ],
    keys.FULL_DATE: [
        ("a plain date", ["1970-01-01"]),
        ("date-string", ["1970-02-29"]),
        (TIME_ORDER, ["1970-01-02"]),
    ],
    keys.EPOCH_TIME: [
        ("a plain time", [0, 0.0]),
        ("non-finite-time", [math.nan]),
        ("implausible-epoch", [_MILLISECONDS, float(_MILLISECONDS)]),
        ("unlikely-time", [_BEFORE_YEAR_1, float(_BEFORE_YEAR_1)]),
        (TIME_ORDER, [1, 1.0]),
    ],
    keys.EPOCH_DAYS: [("a plain date", [0]), ("unlikely-time", [1_700_000_000]), (TIME_ORDER, [1])],
    keys.PERIOD: [
        ("a start and an end", [[{1: 0}, {1: 0}]]),
        ("a start and a duration", [[{1: 0}, None, {1: 0}]]),
        ("an end and a duration", [[None, {1: 0}, {1: 0}]]),
        ("period-two-of-three", [[{1: 0}, {1: 0}, {1: 0}]]),
        ("period-order", [[{1: 1}, {1: 0}]]),
        ("negative-duration", [[{1: 0}, None, {1: -1}]]),
    ],
}
# Members to put into a time map.
_MEMBERS: list[tuple[str, dict[Value, Value]]] = [
    ("a plain time", {1: 0}),
    ("a float", {1: 0.0}),
    ("a decimal fraction", {4: [0, 0]}),
    ("a bigfloat", {5: [0, 0]}),
    ("a fraction", {1: 0, -3: 0}),
    ("a zone", {1: 0, -10: "UTC"}),
    ("schema", {1: 0, -2: 256}),
    ("base-time-count", {1: 0, 4: [0, 0]}),
    ("unknown-critical", {1: 0, 9999: 0}),
    ("fraction-count", {1: 0, -3: 0, -6: 0}),
    ("fraction-base", {1: 0.5, -3: 0}),
    ("timescale-count", {1: 0, -1: 0, -13: 0}),
    ("zone-count", {1: 0, -10: "UTC", 10: "UTC"}),
    ("zone-value", {1: 0, -10: "+24:00"}),
    ("suffix-overlap", {1: 0, -11: _CALENDAR, 11: _CALENDAR}),
    ("unregistered-timescale", {1: 0, -1: 9}),
    ("fraction-overflow", {1: 0, -3: 1000}),
    ("non-finite-time", {1: math.nan}),
    ("implausible-epoch", {1: _MILLISECONDS}),
    ("negative-duration", {1: -1}),
    ("unknown-zone", {1: 0, -10: "Nowhere"}),
    ("unregistered-suffix", {1: 0, -11: {"x": "a"}}),
    ("unlikely-time", {1: _BEFORE_YEAR_1}),
    ("unknown-calendar", {1: 0, -11: {"u-ca": "hebrw"}}),
    ("unknown-elective", {1: 0, -9999: 0}),
    (TIME_ORDER, {1: 1}),
]


def plain_times(label: str) -> list[Value]:
    """Returns contents that trigger no finding, for the kind of time that has this label."""
    return [v for probe in time_probes(label, None, False) if not probe.rule for v in probe.values]


def time_probes(label: str, smallest: Value, is_ranked: bool) -> Iterator[Probe]:
    """Yields the probes for a time. They keep the members of its `smallest` valid content."""
    tag = TAGS[label]
    examples = list(_CONTENTS.get(tag, []))
    if tag in keys.TAG_ROLES:
        examples += [(name, _with(smallest, members)) for name, members in _MEMBERS]
    elif tag == keys.PERIOD:
        first, *rest = smallest if type(smallest) is list and smallest else [None, {1: 0}]
        examples += [
            (f"{name} in the first element", [[part, *rest] for part in _with(first, members)])
            for name, members in _MEMBERS
            if name in RULES and name not in ("negative-duration", TIME_ORDER)
        ]
    for name, values in examples:
        rule = RULES.get(name.split()[0])
        if rule is None:
            yield Probe(name, True, values, is_binding=name not in _OPTIONAL_FORMS)
        elif is_ranked or rule.name != TIME_ORDER:
            is_valid, is_binding = rule.severity != ERROR, rule.name in _BINDING_RULES
            yield Probe(name, is_valid, values, rule=rule.name, is_binding=is_binding)


def _with(smallest: Value, members: dict[Value, Value]) -> list[Value]:
    """Returns the members alone, and added to `smallest` if that is a map, with sorted keys."""
    maps = [members, smallest | members] if type(smallest) is dict else [members]
    return [with_sorted_keys(one) for one in maps]
