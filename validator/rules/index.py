"""Finds the checks that apply to a key, a tag or a whole map."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..cddl.analysis import integers
from ..cddl.model import Type
from ..data.values import NINT_MIN, UINT_MAX, Value
from ..strings.grammar import Spans, overlap
from ..times import keys
from ..times.layout import Layout
from .rule import Bounds, Check, Rule

_VALUE_STAGES = ("value", "alone", "members")
Watchers = list[tuple[Bounds | None, Check]]


class RuleIndex:
    """The checks of a set of rules, indexed by when they are called."""

    def __init__(self, rules: Iterable[Rule], layout: Layout) -> None:
        self._checks = [check for rule in rules for check in rule.checks]
        self.by_stage = {
            stage: [check for check in self._checks if check.stage == stage]
            for stage in ("keys", "unknown", "nulls", "ends")
        }
        self.on_misfit = self._watching(("misfit",), None)
        self.on_content = self._watching(("content",), None)
        self.on_value = {
            role: self._watching(_VALUE_STAGES, role)
            for role in (keys.INSTANT, keys.DURATION, keys.EITHER)
        }
        # For each role and key, a run of integers that neither the schema nor any check minds.
        self.quiet = {
            role: {
                key: spans[0]
                for key, slot in layout.slots.items()
                if (spans := quiet_integers(slot.type, watched.get(key, [])))
            }
            for role, watched in self.on_value.items()
        }
        self.clean_shapes: set[tuple[object, ...]] = set()

    def _watching(self, stages: tuple[str, ...], role: str | None) -> dict[Value, Watchers]:
        found: dict[Value, Watchers] = {}
        for check in self._checks:
            if check.stage in stages and check.role in (None, role):
                for key, bounds in check.watch.items():
                    found.setdefault(key, []).append((bounds, check))
        return found


def is_within(bounds: Bounds | None, value: Value) -> bool:
    return bounds is not None and type(value) in (int, float) and bounds[0] <= value < bounds[1]


def quiet_integers(expected: Type, watchers: Watchers) -> Spans:
    """Integers that the type surely takes, and that no check is called for."""
    spans = integers(expected) or []
    for bounds, _ in watchers:
        low, high = bounds or (0, 0)
        within = math.ceil(max(low, NINT_MIN)), math.ceil(min(high, UINT_MAX + 1)) - 1
        spans = overlap(spans, [within])
    return spans
