"""`expect`: a sample that is bad on purpose passes only while it has the fault it was made for."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ..findings import Finding
from ..rules.general import LIMIT_EXCEEDED
from ..rules.rule import ERROR, Rule

ANY_FAULT = "invalid"

# Not in the catalogue: it is about a file and its configuration, so no payload alone can draw it.
MISSING_FAULT = Rule(
    "missing-fault",
    ERROR,
    "cbortime configuration",
    summary="A file lacks the fault that `expect` in the configuration gives for it",
    why="A sample that is meant to be refused tests nothing once its fault is gone.",
    fix="restore the fault in the sample, or change `expect` in its override",
    bad="",
    good="",
)


def is_expected(expected: Collection[str], finding: Finding, fails: bool) -> bool:
    # A payload that could not be checked is not known to be invalid.
    is_fault = fails and finding.rule != LIMIT_EXCEEDED.name
    return finding.rule in expected or (is_fault and ANY_FAULT in expected)


def missing_faults(expected: Collection[str], found: Collection[str]) -> Iterator[Finding]:
    """`found` has the rules of the findings that were expected."""
    for name in dict.fromkeys(expected):
        if name == ANY_FAULT and not found:
            yield MISSING_FAULT.finding("this file is expected to be invalid, but has no fault")
        elif name != ANY_FAULT and name not in found:
            yield MISSING_FAULT.finding(f"this file is expected to have {name}, but does not")
