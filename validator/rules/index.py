"""Finds the checks that apply to a key, a tag or a whole map. Both paths ask here."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable

from ..cddl.analysis import integers
from ..cddl.model import Type
from ..data.values import NINT_MIN, UINT_MAX, Value
from ..strings.grammar import Spans, overlap
from ..times import keys
from .rule import Bounds, Check, Fault, Kind, Member, Rule, TimeMap

Watchers = list[tuple[Bounds | None, Check]]


class RuleIndex:
    """The checks of a set of rules, indexed by when they are called."""

    def __init__(self, rules: Collection[Rule]) -> None:
        self._checks = [check for rule in rules for check in rule.checks]
        self.constraints = [(rule, rule.constraint) for rule in rules if rule.constraint]
        self.by_kind = {kind: [c for c in self._checks if c.kind is kind] for kind in Kind}
        self.on_refused = self._watching([Kind.REFUSED_VALUE])
        self.on_content = self._watching([Kind.CONTENT])
        self.on_value = {role: self._watching([Kind.KEYS, Kind.VALUE], role) for role in keys.ROLES}

    def _watching(self, kinds: list[Kind], role: str | None = None) -> dict[Value, Watchers]:
        found: dict[Value, Watchers] = {}
        for check in self._checks:
            if check.kind in kinds and check.role in (None, role):
                for key, bounds in check.subjects.items():
                    found.setdefault(key, []).append((bounds, check))
        return found


def called_for(watchers: Watchers, value: Value) -> list[Check]:
    """The checks whose bounds do not let this value pass."""
    is_number = type(value) in (int, float)
    return [
        check
        for bounds, check in watchers
        if not (is_number and bounds and bounds[0] <= value < bounds[1])
    ]


def member_faults(check: Check, time: TimeMap, key: Value) -> Iterable[Fault]:
    """Runs a check of a member, and gives it no more than its kind may read."""
    if check.kind is not Kind.VALUE:
        return check.run(time, key)
    faults = check.run(Member(key, time.members[key], time.layout))
    return (fault._replace(location=fault.location or time.value(key)) for fault in faults)


def quiet_integers(expected: Type, watchers: Watchers) -> Spans:
    """Integers that the type surely takes, and that no check is called for."""
    spans = integers(expected) or []
    for bounds, _ in watchers:
        low, high = bounds or (0, 0)
        within = math.ceil(max(low, NINT_MIN)), math.ceil(min(high, UINT_MAX + 1)) - 1
        spans = overlap(spans, [within])
    return spans
