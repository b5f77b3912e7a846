"""Adds up a trial's grades, in the form of the JSON report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Set

from .adapters import SKIPPED
from .cases import VALUES, Case
from .corpus import EITHER, MUST_ACCEPT, MUST_REJECT, Record
from .trial import Exchange

_SCORES = (MUST_ACCEPT, MUST_REJECT, VALUES)


def scores(cases: list[Case], exchanges: list[Exchange], baseline: Set[str]) -> Record:
    """The scores of the whole run and of each topic.

    A failure that is in the baseline lowers its score like any other, but is not listed.
    """
    sizes = Counter(case.topic for case in cases)
    by_topic: dict[str, list[Exchange]] = {topic: [] for topic in sizes}
    for exchange in exchanges:
        by_topic[exchange.case.topic].append(exchange)
    topics = {
        topic: _totals(sizes[topic], own, baseline) | {"failures": _failures(own, baseline)}
        for topic, own in by_topic.items()
    }
    return _totals(len(cases), exchanges, baseline) | {"topics": topics}


def mended(exchanges: list[Exchange], baseline: Set[str]) -> list[str]:
    """The ids in the baseline that were put to the adapter, and passed."""
    passed = [
        case for case, _, grade in exchanges if grade.has_passed and SKIPPED not in grade.scores
    ]
    return [name for case in passed for name in case.ids if name in baseline]


def _totals(total: int, exchanges: list[Exchange], baseline: Set[str]) -> Record:
    grades = {
        name: [grade.scores[name] for _, _, grade in exchanges if name in grade.scores]
        for name in (*_SCORES, EITHER, SKIPPED)
    }
    failed = [case for case, _, grade in exchanges if not grade.has_passed]
    return {
        "total": total,
        "passed": len(exchanges) - len(failed) - len(grades[SKIPPED]),
        "crashes": sum(bool(reply.crash) for _, reply, _ in exchanges),
        **{
            name.replace("-", "_"): {"passed": sum(grades[name]), "total": len(grades[name])}
            for name in _SCORES
        },
        "either": len(grades[EITHER]),
        "skipped": len(grades[SKIPPED]),
        "baselined": sum(not baseline.isdisjoint(case.ids) for case in failed),
    }


def _failures(exchanges: list[Exchange], baseline: Set[str]) -> list[Record]:
    """Crashes come first, and then the smallest payloads."""
    failures = [
        {name: case.vector[name] for name in ("id", "description", "hex", "diag")}
        | {"expected": grade.expected, "got": grade.got}
        | {"crashed": bool(reply.crash), "stderr": reply.stderr}
        | (grade.details or {})
        for case, reply, grade in exchanges
        if not grade.has_passed and baseline.isdisjoint(case.ids)
    ]
    return sorted(failures, key=lambda failure: (not failure["crashed"], len(failure["hex"])))
