"""Finds the checks that apply to a key or a tag, for both the full check and the fast path."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable

from ..cddl.analysis import integers
from ..cddl.model import Type
from ..data.values import NINT_MIN, UINT_MAX, Value
from ..strings.grammar import Spans, overlap
from ..times.keys import ROLES
from .rule import Bounds, Check, Fault, Kind, Member, Rule, TimeMap

# The checks of one key or tag, each with the bounds within which it is not called.
Watchers = list[tuple[Bounds | None, Check]]


class RuleIndex:
    """The checks of a set of rules, indexed by when they are called."""

    def __init__(self, rules: Collection[Rule]) -> None:
        self._checks = [check for rule in rules for check in rule.checks]
        self.constraints = [(rule, rule.constraint) for rule in rules if rule.constraint]
        self.by_kind = {kind: [c for c in self._checks if c.kind is kind] for kind in Kind}
        self.on_refused = self._by_subject([Kind.REFUSED_VALUE])
        self.on_content = self._by_subject([Kind.CONTENT])
        self.on_value = {role: self._by_subject([Kind.KEYS, Kind.VALUE], role) for role in ROLES}

    def _by_subject(self, kinds: list[Kind], role: str | None = None) -> dict[Value, Watchers]:
        found: dict[Value, Watchers] = {}
        for check in self._checks:
            if check.kind in kinds and check.role in (None, role):
                for key, bounds in check.subjects.items():
                    found.setdefault(key, []).append((bounds, check))
        return found


def called_for(watchers: Watchers, value: Value) -> list[Check]:
    """Returns the checks to call for a value.

    A check with bounds is not called for a number within them. Nor is it for a map, which is a
    duration whose own numbers are judged in their turn.
    """
    is_number, is_map = type(value) in (int, float), type(value) is dict
    return [
        check
        for bounds, check in watchers
        if not (bounds and (is_map or (is_number and bounds[0] <= value < bounds[1])))
    ]


def member_faults(check: Check, time: TimeMap, key: Value) -> Iterable[Fault]:
    """Runs a check on the member of `time` under `key`, and returns its faults."""
    if check.kind is not Kind.VALUE:
        return check.run(time, key)
    faults = check.run(Member(key, time.members[key], time.layout))
    return (fault._replace(location=fault.location or time.value(key)) for fault in faults)


def quiet_integers(expected: Type, watchers: Watchers) -> Spans:
    """Returns ranges of integers that match `expected`, and for which no check is called."""
    spans = integers(expected) or []
    for bounds, _ in watchers:
        low, high = bounds or (0, 0)
        within = math.ceil(max(low, NINT_MIN)), math.ceil(min(high, UINT_MAX + 1)) - 1
        spans = overlap(spans, [within])
    return spans
