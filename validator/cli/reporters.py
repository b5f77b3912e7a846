"""What every reporter shares, and the one for people."""

from __future__ import annotations

import os
import sys
import time
from collections import Counter
from collections.abc import Iterable

from ..findings import Finding, label_of
from ..wording import counted, shortened
from .judging import Judging
from .outcome import Outcome
from .plan import Plan
from .status import inert

_SHOWN_PER_RULE = 10
_PAUSE_SECONDS = 1
_SHOWN_REASONS = 4
_COLOURS = {"error": "1;31", "warning": "1;33", "note": "1;36", "valid": "1;32"}


class Reporter:
    """Writes as findings arrive, so that a long sequence is never held in memory."""

    judging: Judging  # of the input at hand

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.write = sys.stdout.write
        self.valid = True
        self.outcome = Outcome("")
        self.summary = dict.fromkeys(("inputs", "items", "time_tags", "errors", "warnings"), 0)
        self.failing_notes = self.expected = 0
        self.problems: list[tuple[str, str]] = []
        self.features: set[str] = set()
        self.roots = list(dict.fromkeys(judging.validator.root for _, judging in plan.inputs))

    def input(self, judging: Judging, outcome: Outcome, findings: Iterable[Finding]) -> None:
        self.judging, self.outcome = judging, outcome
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
        self.failing_notes += outcome.failing_notes
        self.expected += sum(outcome.expected.values())
        self.features |= outcome.features
        self.problems += [(outcome.name, problem) for problem in outcome.problems]

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        raise NotImplementedError

    def end_input(self, outcome: Outcome) -> None:
        pass

    def close(self) -> None:
        raise NotImplementedError

    def progress(self) -> str:
        items = counted(self.summary["items"] + self.outcome.items, "item")
        return f"checking input {self.summary['inputs'] + 1} of {len(self.plan.inputs)}, {items}"

    def verdict(self) -> str:
        if not self.plan.inputs:
            return "nothing to check"
        return "incomplete" if self.problems else "valid" if self.valid else "invalid"

    def totals(self) -> str:
        counts = [counted(n, name[:-1].replace("_", " ")) for name, n in self.summary.items()]
        others = {"failing note": self.failing_notes, "expected fault": self.expected}
        counts += [counted(n, noun) for noun, n in others.items() if n]
        parts = [", ".join(counts[:3]), ", ".join(counts[3:])]
        if self.problems:
            parts.append(f"{counted(len(dict(self.problems)), 'input')} could not be read")
        if self.plan.skipped:
            parts.append(self.skipped())
        if roots := sorted(filter(None, self.roots)):
            some = " (some inputs have no schema)" * (None in self.roots)
            parts.append(f"root{'s' * (len(roots) > 1)} {shortened(', '.join(roots), 300)}{some}")
        if self.features:
            parts.append(f"features {shortened(', '.join(sorted(self.features)), 300)}")
        return inert("; ".join(parts))

    def skipped(self) -> str:
        skipped = self.plan.skipped
        reasons = [f"{n} {shortened(why, 20)}" for why, n in skipped.most_common(_SHOWN_REASONS)]
        reasons += ["..."] * (len(skipped) > _SHOWN_REASONS)
        return f"{counted(skipped.total(), 'file')} skipped ({', '.join(reasons)})"


def heading(outcome: Outcome, finding: Finding) -> str:
    return f"{outcome.name}: {label_of(finding)} {finding.place(outcome.is_sequence)}"


def finding_lines(outcome: Outcome, finding: Finding) -> list[str]:
    return [inert(line) for line in (heading(outcome, finding), *finding.detail().split("\n"))]


class Folding:
    """Lets the first few findings of each rule in an input through, and counts the rest."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()
        self._hidden: Counter[tuple[str, str]] = Counter()
        self._last_seen: dict[tuple[str, str], float] = {}

    def shows(self, finding: Finding, is_watched: bool = False) -> bool:
        """For someone who watches a live pipe, a finding after a pause is no part of a flood."""
        key = finding.severity, finding.rule
        self._counts[key] += 1
        is_shown = self._counts[key] <= _SHOWN_PER_RULE
        if is_watched:
            now = time.monotonic()
            is_shown |= now - self._last_seen.get(key, now) >= _PAUSE_SECONDS
            self._last_seen[key] = now
        if not is_shown:
            self._hidden[key] += 1
        return is_shown

    def rest(self, outcome: Outcome) -> list[str]:
        if not self._counts:
            return []
        lines = [
            inert(f"{outcome.name}: {severity}[{rule}] {hidden} more, {n} in all")
            for (severity, rule), n in self._counts.items()
            if (hidden := self._hidden[severity, rule])
        ]
        self._counts.clear()
        self._hidden.clear()
        return lines


class TextReporter(Reporter):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._is_quiet = plan.options["quiet"]
        self._folding = Folding()
        is_plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        self._has_colour = sys.stdout.isatty() and not is_plain

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        is_wanted = not self._is_quiet or self.judging.fails(finding)
        if is_wanted and self._folding.shows(finding, outcome.is_live):
            label = label_of(finding)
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
