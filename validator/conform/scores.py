"""Adds up the grades of the library under test, for the report of the `conform` command."""

from __future__ import annotations

from collections import Counter
from collections.abc import Set

from .adapters import REJECTED, SKIPPED
from .cases import VALUES, Case
from .corpus_files import EITHER, MUST_ACCEPT, MUST_REJECT, Record
from .trial import Exchange

_SCORES = (MUST_ACCEPT, MUST_REJECT, VALUES)


def scores(cases: list[Case], exchanges: list[Exchange], baseline: Set[str]) -> Record:
    """Returns the scores of the run and of each topic. An exchange is a case, reply and grade.

    `baseline` has the ids of known failures, which lower the scores but are not listed.
    """
    sizes = Counter(case.topic for case in cases)
    by_topic: dict[str, list[Exchange]] = {topic: [] for topic in sizes}
    for exchange in exchanges:
        by_topic[exchange.case.topic].append(exchange)
    unproved = _unproved(exchanges)
    topics = {
        topic: _totals(sizes[topic], of_topic, baseline, unproved)
        | {"failures": _failures(of_topic, baseline)}
        for topic, of_topic in by_topic.items()
    }
    return _totals(len(cases), exchanges, baseline, unproved) | {"topics": topics}


def mended(exchanges: list[Exchange], baseline: Set[str]) -> list[str]:
    """Returns the ids in the baseline that the library now passes without skipping."""
    passed = [
        case for case, _, grade in exchanges if grade.has_passed and SKIPPED not in grade.scores
    ]
    return [name for case in passed for name in case.ids if name in baseline]


def _unproved(exchanges: list[Exchange]) -> set[str]:
    """Returns the ids of the invalid vectors whose rejection proves nothing.

    A vector's `twins` are valid, and differ from it only at its fault. A library that accepted
    none of them may have rejected the vector for another reason than that fault.
    """
    accepted = {
        case.vector["id"]
        for case, reply, _ in exchanges
        if not reply.crash and reply.answer != REJECTED
    }
    rejected = (case.vector for case, _, grade in exchanges if grade.scores.get(MUST_REJECT))
    return {v["id"] for v in rejected if "twins" in v and accepted.isdisjoint(v["twins"])}


def _totals(
    total: int, exchanges: list[Exchange], baseline: Set[str], unproved: Set[str]
) -> Record:
    """Counts the passes, crashes and skips of the exchanges, and returns them for the report."""
    grades = {
        name: [grade.scores[name] for _, _, grade in exchanges if name in grade.scores]
        for name in (*_SCORES, EITHER, SKIPPED)
    }
    failed = [case for case, _, grade in exchanges if not grade.has_passed]
    totals: Record = {
        "total": total,
        # A skipped case is not in `failed`, but is no pass either.
        "passed": len(exchanges) - len(failed) - len(grades[SKIPPED]),
        "crashes": sum(bool(reply.crash) for _, reply, _ in exchanges),
        **{
            name.replace("-", "_"): {"passed": sum(grades[name]), "total": len(grades[name])}
            for name in _SCORES
        },
        "unproved": sum(case.vector["id"] in unproved for case, _, _ in exchanges),
        "either": len(grades[EITHER]),
        "skipped": len(grades[SKIPPED]),
        "baselined": sum(not baseline.isdisjoint(case.ids) for case in failed),
    }
    totals["must_reject"]["passed"] -= totals["unproved"]
    return totals


def _failures(exchanges: list[Exchange], baseline: Set[str]) -> list[Record]:
    """Returns the failures that are not in the baseline: crashes first, then by payload size."""
    failures = [
        {name: case.vector[name] for name in ("id", "description", "hex", "diag")}
        | {"expected": grade.expected, "got": grade.got}
        | {"crashed": bool(reply.crash), "stderr": reply.stderr}
        | (grade.details or {})
        for case, reply, grade in exchanges
        if not grade.has_passed and baseline.isdisjoint(case.ids)
    ]
    return sorted(failures, key=lambda failure: (not failure["crashed"], len(failure["hex"])))
