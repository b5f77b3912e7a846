"""Turns the reports on an input's items into the findings on the input.

The configuration's `expect` is applied here: a file that is bad on purpose must keep its fault.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..findings import Finding, moved
from ..inputs.item import Item
from ..inputs.origins import Origin
from ..rules import NEVER_IGNORED
from ..rules.general import LIMIT_EXCEEDED, NO_TIME_TAG
from ..rules.rule import ERROR, Rule
from .checked_items import ItemReader
from .outcome import Outcome
from .profile_notice import offer_candidate

ANY_FAULT = "invalid"  # in `expect`, any failing rule will do

# Not in RULES: it is about a file and its configuration, so no payload alone can trigger it.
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
# These mean that a file went unchecked or lost its expected fault. Nothing may hide them.
ALWAYS_REPORTED = NEVER_IGNORED | {MISSING_FAULT.name}


class Judge(ItemReader):
    """Judges the inputs that share one set of options."""

    def findings(self, origin: Origin, outcome: Outcome) -> Iterator[Finding]:
        """Yields the findings to report on an input, and keeps its counts in `outcome`."""
        yield from self.unexpected(self._all_findings(origin, outcome), outcome)
        yield from self.missing_faults(outcome)

    def fails(self, finding: Finding) -> bool:
        return finding.rule == MISSING_FAULT.name or self.validator.fails(finding)

    def unexpected(self, findings: Iterable[Finding], outcome: Outcome) -> Iterator[Finding]:
        """Leaves out the faults that `expect` names, and counts them in `outcome`."""
        for finding in findings:
            if self._is_expected(finding):
                outcome.expected[finding.rule] = outcome.expected.get(finding.rule, 0) + 1
            # A file that had an expected fault need not hold a time as well.
            elif not outcome.expected or finding.rule != NO_TIME_TAG.name:
                yield finding

    def missing_faults(self, outcome: Outcome) -> Iterator[Finding]:
        """Yields a finding for each expected fault that `unexpected` has not counted."""
        if outcome.problems:  # the fault may be in what could not be read
            return
        for name in dict.fromkeys(self.options["expect"]):
            if name == ANY_FAULT and not outcome.expected:
                yield MISSING_FAULT.finding("this file is expected to be invalid, but has no fault")
            elif name != ANY_FAULT and name not in outcome.expected:
                yield MISSING_FAULT.finding(f"this file is expected to have {name}, but does not")

    def items_at(self, origin: Origin, outcome: Outcome) -> Iterator[tuple[int, int, Item]]:
        """Yields each item with its index and its offset in the CBOR of its input or field."""
        offsets: dict[str | None, int] = {}
        for index, item in self.items(origin, outcome):
            offset = offsets.get(item.field, 0)
            yield index, offset, item
            offsets[item.field] = offset + len(item.payload or b"")

    def _is_expected(self, finding: Finding) -> bool:
        expected = self.options["expect"]
        if finding.rule in expected:
            return True
        # A payload that could not be checked is not known to be invalid.
        return ANY_FAULT in expected and self.fails(finding) and finding.rule != LIMIT_EXCEEDED.name

    def _all_findings(self, origin: Origin, outcome: Outcome) -> Iterator[Finding]:
        """Validates each item of an input, yields the findings, and adds counts to `outcome`."""
        # `no-time-tag` is about the whole input, so it is reported only if every item has it.
        no_time: Finding | None = None
        items_without_time = 0
        is_all_read = True
        for index, offset, item in self.items_at(origin, outcome):
            report = self.report(item)
            outcome.items += 1
            if report.root is None:
                offer_candidate(outcome, item.payload)
            outcome.time_tags += report.time_tags
            outcome.untagged_times += report.untagged_times
            if report.features:
                outcome.features.update(report.features)
            if report.findings:
                for finding in moved(report, index, offset, item.line).findings:
                    is_all_read &= finding.rule not in NEVER_IGNORED
                    if finding.rule == NO_TIME_TAG.name:
                        no_time = no_time or finding
                        items_without_time += 1
                    else:
                        yield finding
        if outcome.problems:
            return
        if no_time and is_all_read and items_without_time == outcome.items:
            yield no_time
        elif not outcome.items and NO_TIME_TAG.name not in self.options["ignore"]:
            hint = "check that the producer wrote its output, and that it was captured"
            yield NO_TIME_TAG.finding("the sequence is empty, so no time was checked", hint)
