"""The base class of all reporters, and the text and concise reporters."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable

from ..excerpts import excerpt
from ..findings import Finding, label_of
from ..wording import counted, shortened
from .colours import Colours
from .judging import Judge
from .outcome import Outcome
from .plan import Plan
from .status import inert

_SHOWN_PER_RULE = 10  # findings in one input; the rest are only counted
_PAUSE_SECONDS = 1  # on a pipe, a finding that comes after such a pause is always shown
_SHOWN_REASONS = 4  # reasons for skipping files that the summary lists
_COLUMNS = 80  # not the terminal's own width, so that a report is the same everywhere
_MANY_FINDINGS = 10  # from here on, a run ends with a count for each rule
# The counts of an Outcome that are added up over the run.
_SUMMED = (
    *("items", "time_tags", "untagged_times", "skipped_tokens"),
    *("errors", "warnings", "failing_notes", "baselined"),
)


class Reporter:
    """Writes a report and keeps its totals. A long sequence is never held in memory."""

    judge: Judge  # of the input at hand

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.before_writing: Callable[[], None] = lambda: None
        self.valid = True
        self.outcome = Outcome("")
        self.counts: Counter[str] = Counter()  # _SUMMED, "inputs", "expected" and "mended"
        self._inputs_begun = self._items_before = 0
        self.problems: list[tuple[str, str]] = []  # each is an input's name and a message
        self.features: set[str] = set()
        self.roots = list(dict.fromkeys(judge.validator.root for _, judge in plan.inputs))

    def write(self, text: str) -> None:
        self.before_writing()
        sys.stdout.write(text)

    def input(self, judge: Judge, outcome: Outcome, findings: Iterable[Finding]) -> None:
        """Reports one input through `finding` and `end_input`, and adds it to the totals."""
        self.judge, self.outcome = judge, outcome
        self._inputs_begun += 1
        self._items_before = self.counts["items"]
        for finding in findings:
            outcome.count(finding, judge.fails(finding))
            self.finding(outcome, finding)
        self.end_input(outcome)
        self.valid &= outcome.valid
        self.counts["inputs"] += outcome.was_read
        self.counts["expected"] += sum(outcome.expected.values())
        for name in _SUMMED:
            self.counts[name] += getattr(outcome, name)
        self.features |= outcome.features
        self.problems += [(outcome.name, problem) for problem in outcome.problems]

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        raise NotImplementedError

    def end_input(self, outcome: Outcome) -> None:
        pass

    def close(self) -> None:
        raise NotImplementedError

    def progress(self) -> str:
        items = counted(self._items_before + self.outcome.items, "item")
        name = shortened(self.outcome.name, 30)
        return (
            f"checking input {self._inputs_begun} of {len(self.plan.inputs)}, {name}; {items} done"
        )

    def verdict(self) -> str:
        if not self.plan.inputs:
            return "nothing to check"
        return "incomplete" if self.problems else "valid" if self.valid else "invalid"

    def totals(self) -> str:
        """Returns the summary line, which says how much was read and what was found."""
        read = self._counted("inputs", "items", "time_tags")
        found = self._counted("errors", "warnings")
        if self.counts["untagged_times"]:
            read += self._counted("untagged_times")
        if self.counts["failing_notes"]:
            found += self._counted("failing_notes")
        if self.counts["expected"]:
            found.append(counted(self.counts["expected"], "expected fault"))
        parts = [", ".join(read), ", ".join([*found, *self._against_baseline()])]
        if self.problems:
            parts.append(f"{counted(len(dict(self.problems)), 'input')} could not be read")
        parts += self._skipped()
        if roots := sorted(filter(None, self.roots)):
            noun = "roots" if len(roots) > 1 else "root"
            some = " (some inputs have no schema)" if None in self.roots else ""
            parts.append(f"{noun} {shortened(', '.join(roots), 300)}{some}")
        if self.features:
            parts.append(f"features {shortened(', '.join(sorted(self.features)), 300)}")
        return inert("; ".join(parts))

    def remarks(self) -> list[str]:
        """Returns what was skipped or baselined, for a format that has no summary."""
        remarks = self._skipped()
        if counts := self._against_baseline():
            remarks.append(f"findings: {', '.join(counts)}")
        return remarks

    def _counted(self, *names: str) -> list[str]:
        """Puts counts into words: "time_tags" gives "1 time tag" or "2 time tags"."""
        return [counted(self.counts[name], name[:-1].replace("_", " ")) for name in names]

    def _against_baseline(self) -> list[str]:
        counts = {"in the baseline": self.counts["baselined"], "mended": self.counts["mended"]}
        return [f"{n} {label}" for label, n in counts.items() if n]

    def _skipped(self) -> list[str]:
        parts = []
        if files := self.plan.skipped:
            reasons = [f"{n} {shortened(why, 20)}" for why, n in files.most_common(_SHOWN_REASONS)]
            if len(files) > _SHOWN_REASONS:
                reasons.append("...")
            parts.append(f"{counted(files.total(), 'file')} skipped ({', '.join(reasons)})")
        if tokens := self.counts["skipped_tokens"]:
            parts.append(f"{counted(tokens, 'JSON Web Token')} skipped")
        return parts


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
        """Counts a finding, and returns whether to show it. `is_watched` means a pipe."""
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
        """Returns a line for each rule that had findings hidden, and resets the counts."""
        lines = [
            inert(f"{outcome.name}: {severity}[{rule}] {hidden} more, {n} in all")
            for (severity, rule), n in self._counts.items()
            if (hidden := self._hidden[severity, rule])
        ]
        self._counts.clear()
        self._hidden.clear()
        return lines


class ConciseReporter(Reporter):
    """Writes one line for each finding, in the form that editors read, and then the summary."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.is_quiet = plan.options["quiet"]
        self.paint = Colours(plan.options["color"]).paint

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        if self.is_wanted(finding):
            line = f"{_address(outcome, finding)}: {label_of(finding)} {finding.message}"
            if not finding.position:  # the path and the byte are all there is to go by
                line += f", {finding.place(outcome.is_sequence)}"
            elif finding.field:
                line += f", in {shortened(finding.field, 160)}"
            self.write_finding([inert(line)], finding)

    def close(self) -> None:
        if not self.is_quiet:
            verdict = self.paint(self.verdict(), "valid" if self.valid else "error")
            self.write(f"{verdict}: {self.totals()}\n")

    def is_wanted(self, finding: Finding) -> bool:
        return not self.is_quiet or self.judge.fails(finding)

    def write_finding(self, lines: list[str], finding: Finding) -> None:
        label = label_of(finding)
        text = "\n".join(lines).replace(label, self.paint(label, finding.severity), 1)
        self.write(text + "\n")


class TextReporter(ConciseReporter):
    """Writes each finding in full, with its source line, up to a limit for each rule."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._folding = Folding()
        self._by_rule: Counter[tuple[str, str]] = Counter()
        self._gap = ""  # the blank line between two findings

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        self._by_rule[finding.rule, finding.severity] += 1
        if self.is_wanted(finding) and self._folding.shows(finding, outcome.is_live):
            lines = [*finding_lines(outcome, finding), *self._source_lines(outcome, finding)]
            self.write(self._gap)
            self.write_finding(lines, finding)
            self._gap = "\n"

    def end_input(self, outcome: Outcome) -> None:
        if lines := self._folding.rest(outcome):
            self.write(self._gap + "\n".join(lines) + "\n")

    def close(self) -> None:
        if self._by_rule.total() >= _MANY_FINDINGS and not self.is_quiet:
            self.write("findings by rule:\n")
            width = len(str(max(self._by_rule.values())))
            for (rule, severity), n in sorted(self._by_rule.items(), key=lambda e: (-e[1], e[0])):
                self.write(f"  {n:{width}} {rule} ({self.paint(severity, severity)})\n")
        super().close()

    def _source_lines(self, outcome: Outcome, finding: Finding) -> list[str]:
        if not finding.position or not finding.source:
            return []
        number = f"  {finding.position.line} |"
        shown, caret = excerpt(*finding.source, width=_COLUMNS - len(number) - 1)
        return [
            f"  {self.paint('-->', 'margin')} {inert(_address(outcome, finding))}",
            f"{self.paint(number, 'margin')} {shown}",
            f"{self.paint('|'.rjust(len(number)), 'margin')} {self.paint(caret, finding.severity)}",
        ]


def _address(outcome: Outcome, finding: Finding) -> str:
    """Returns file:line:column, or as much of it as is known."""
    numbers = finding.position or (finding.line,)
    return ":".join([outcome.name, *(str(number) for number in numbers if number)])


PLAIN_REPORTERS: dict[str, type[Reporter]] = {"text": TextReporter, "concise": ConciseReporter}
