"""Adds up a trial's marks, in the form of the JSON report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Set

from .adapters import SKIPPED
from .cases import VALUES, Case
from .corpus import EITHER, MUST_ACCEPT, MUST_REJECT, Record
from .trial import Attempt

_SCORES = (MUST_ACCEPT, MUST_REJECT, VALUES)


def scores(cases: list[Case], attempts: list[Attempt], baseline: Set[str]) -> Record:
    """The scores of the whole run and of each topic.

    A failure that is in the baseline lowers its score like any other, but is not listed.
    """
    sizes = Counter(case.topic for case in cases)
    by_topic: dict[str, list[Attempt]] = {topic: [] for topic in sizes}
    for attempt in attempts:
        by_topic[attempt.case.topic].append(attempt)
    topics = {
        topic: _totals(sizes[topic], own, baseline) | {"failures": _failures(own, baseline)}
        for topic, own in by_topic.items()
    }
    return _totals(len(cases), attempts, baseline) | {"topics": topics}


def mended(attempts: list[Attempt], baseline: Set[str]) -> list[str]:
    """The ids in the baseline that were put to the adapter, and passed."""
    passed = [case for case, _, mark in attempts if mark.has_passed and SKIPPED not in mark.scores]
    return [name for case in passed for name in case.ids if name in baseline]


def _totals(total: int, attempts: list[Attempt], baseline: Set[str]) -> Record:
    marks = {
        name: [mark.scores[name] for _, _, mark in attempts if name in mark.scores]
        for name in (*_SCORES, EITHER, SKIPPED)
    }
    failed = [case for case, _, mark in attempts if not mark.has_passed]
    return {
        "total": total,
        "passed": len(attempts) - len(failed) - len(marks[SKIPPED]),
        "crashes": sum(bool(reply.crash) for _, reply, _ in attempts),
        **{
            name.replace("-", "_"): {"passed": sum(marks[name]), "total": len(marks[name])}
            for name in _SCORES
        },
        "either": len(marks[EITHER]),
        "skipped": len(marks[SKIPPED]),
        "baselined": sum(not baseline.isdisjoint(case.ids) for case in failed),
    }


def _failures(attempts: list[Attempt], baseline: Set[str]) -> list[Record]:
    """Crashes come first, and then the smallest payloads."""
    failures = [
        {name: case.vector[name] for name in ("id", "description", "hex", "diag")}
        | {"expected": mark.expected, "got": mark.got}
        | {"crashed": bool(reply.crash), "stderr": reply.stderr}
        | (mark.details or {})
        for case, reply, mark in attempts
        if not mark.has_passed and baseline.isdisjoint(case.ids)
    ]
    return sorted(failures, key=lambda failure: (not failure["crashed"], len(failure["hex"])))
