"""Turns the reports on an input's items into the findings and the outcome of the input."""

from __future__ import annotations

from collections.abc import Iterator

from ..findings import Finding, moved
from ..inputs.origins import Origin
from ..rules.general import LIMIT_EXCEEDED, MALFORMED_CBOR, NO_TIME_TAG
from ..rules.rule import ERROR, NOTE, WARNING
from .expectation import MISSING_FAULT, is_expected, missing_faults
from .outcome import Outcome
from .reading import ItemReader


class Judging(ItemReader):
    def findings(self, origin: Origin, outcome: Outcome) -> Iterator[Finding]:
        """What there is to report. An expected fault is only counted, in `outcome`."""
        expected = self.options["expect"]
        for finding in self._all_findings(origin, outcome):
            if expected and is_expected(expected, finding, self.fails(finding)):
                outcome.expected[finding.rule] = outcome.expected.get(finding.rule, 0) + 1
            # Where an expected fault was found, the file has served its purpose without a time.
            elif not outcome.expected or finding.rule != NO_TIME_TAG.name:
                yield self._counted(finding, outcome)
        if expected and not outcome.problems:  # the fault may be in what could not be read
            for finding in missing_faults(expected, outcome.expected):
                yield self._counted(finding, outcome)

    def fails(self, finding: Finding) -> bool:
        return finding.rule == MISSING_FAULT.name or self.validator.fails(finding)

    def _all_findings(self, origin: Origin, outcome: Outcome) -> Iterator[Finding]:
        offset = 0
        # `no-time-tag` is about the whole input, so it is held back until every item has drawn it.
        timeless: Finding | None = None
        timeless_items = 0
        all_read = True
        for index, item in self.items(origin, outcome):
            report = self.report(item)
            outcome.items += 1
            outcome.time_tags += report.time_tags
            if report.features:
                outcome.features.update(report.features)
            if report.findings:
                for finding in moved(report, index, offset, item.line).findings:
                    all_read &= finding.rule not in (MALFORMED_CBOR.name, LIMIT_EXCEEDED.name)
                    if finding.rule == NO_TIME_TAG.name:
                        timeless = timeless or finding
                        timeless_items += 1
                    else:
                        yield finding
            offset += len(item.payload or b"")
        if outcome.problems:
            return
        if timeless and all_read and timeless_items == outcome.items:
            yield timeless
        elif not outcome.items and NO_TIME_TAG.name not in self.options["ignore"]:
            hint = "check that the producer wrote its output, and that it was captured"
            yield NO_TIME_TAG.finding("the sequence is empty, so no time was checked", hint)

    def _counted(self, finding: Finding, outcome: Outcome) -> Finding:
        fails = self.fails(finding)
        outcome.errors += finding.severity == ERROR
        outcome.warnings += finding.severity == WARNING
        outcome.failing_notes += fails and finding.severity == NOTE
        outcome.valid &= not fails
        return finding
