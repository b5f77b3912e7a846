"""What every reporter shares, and the one for people."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterable

from ..findings import Finding
from ..wording import counted, shortened
from .judging import Judging
from .outcome import Outcome
from .status import inert

_SHOWN_PER_RULE = 10
_COLOURS = {"error": "1;31", "warning": "1;33", "note": "1;36", "valid": "1;32"}


class Reporter:
    """Writes as findings arrive, so that a long sequence is never held in memory."""

    def __init__(self, judging: Judging) -> None:
        self.judging = judging
        self.write = sys.stdout.write
        self.valid = True
        self.summary = dict.fromkeys(("inputs", "items", "time_tags", "errors", "warnings"), 0)
        self.problems: list[tuple[str, str]] = []
        self.features: set[str] = set()

    def input(self, outcome: Outcome, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.finding(outcome, finding)
        self.end_input(outcome)
        self.valid &= outcome.valid
        summary = self.summary
        summary["inputs"] += outcome.was_read
        summary["items"] += outcome.items
        summary["time_tags"] += outcome.time_tags
        summary["errors"] += outcome.errors
        summary["warnings"] += outcome.warnings
        self.features |= outcome.features
        self.problems += [(outcome.name, problem) for problem in outcome.problems]

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        raise NotImplementedError

    def end_input(self, outcome: Outcome) -> None:
        pass

    def close(self) -> None:
        raise NotImplementedError

    def verdict(self) -> str:
        return "incomplete" if self.problems else "valid" if self.valid else "invalid"

    def totals(self) -> str:
        counts = [counted(n, name[:-1].replace("_", " ")) for name, n in self.summary.items()]
        text = f"{', '.join(counts[:3])}; {', '.join(counts[3:])}"
        if self.problems:
            text += f"; {counted(len(dict(self.problems)), 'input')} could not be read"
        if root := self.judging.validator.root:
            text += f"; root {root}"
        if self.features:
            text += f"; features {shortened(', '.join(sorted(self.features)), 300)}"
        return inert(text)


def finding_lines(outcome: Outcome, finding: Finding) -> list[str]:
    heading = f"{finding.severity}[{finding.rule}] {finding.place(outcome.is_sequence)}"
    return [inert(line) for line in (f"{outcome.name}: {heading}", *finding.detail().split("\n"))]


class Folding:
    """Lets the first few findings of each rule in an input through, and counts the rest."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()

    def shows(self, finding: Finding) -> bool:
        self._counts[finding.severity, finding.rule] += 1
        return self._counts[finding.severity, finding.rule] <= _SHOWN_PER_RULE

    def rest(self, outcome: Outcome) -> list[str]:
        if not self._counts:
            return []
        counts, self._counts = self._counts, Counter()
        return [
            inert(f"{outcome.name}: {severity}[{rule}] {n - _SHOWN_PER_RULE} more, {n} in all")
            for (severity, rule), n in counts.items()
            if n > _SHOWN_PER_RULE
        ]


class TextReporter(Reporter):
    def __init__(self, judging: Judging) -> None:
        super().__init__(judging)
        self._is_quiet = judging.options["quiet"]
        self._folding = Folding()
        is_plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        self._has_colour = sys.stdout.isatty() and not is_plain

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        if (not self._is_quiet or self.judging.fails(finding)) and self._folding.shows(finding):
            label = f"{finding.severity}[{finding.rule}]"
            text = "\n".join(finding_lines(outcome, finding))
            self.write(text.replace(label, self._coloured(label, finding.severity), 1) + "\n")

    def end_input(self, outcome: Outcome) -> None:
        for line in self._folding.rest(outcome):
            self.write(line + "\n")

    def close(self) -> None:
        if not self._is_quiet:
            verdict = self._coloured(self.verdict(), "valid" if self.valid else "error")
            self.write(f"{verdict}: {self.totals()}\n")

    def _coloured(self, text: str, kind: str) -> str:
        return f"\x1b[{_COLOURS[kind]}m{text}\x1b[0m" if self._has_colour else text
