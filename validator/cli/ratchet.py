"""Compares the findings of the `check` command with a baseline, or records them as one.

Each entry allows a number of findings. If it allows two and the input has three, the third is
reported. If the input has only one, the other is "mended", and `--prune-baseline` removes it.
"""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

from ..findings import Finding
from ..inputs.origins import Origin
from ..rules import NEVER_IGNORED
from ..wording import counted, listed, printable, shortened
from . import baseline
from .baseline import Failure, Failures
from .judging import ALWAYS_REPORTED, Judge
from .outcome import Outcome
from .paths import relative, seen_from
from .status import complain

_MOST_NOTICES = 10  # entries that are listed as added or mended


class Ratchet:
    """Lets through only the findings that the baseline does not account for.

    An input is named by its path from the baseline's folder, so the working folder does not matter.
    """

    def __init__(self, path: str, is_recording: bool, is_pruning: bool) -> None:
        self._path = path
        self._folder = os.path.abspath(os.path.dirname(path))
        self._is_recording, self._is_pruning = is_recording, is_pruning
        self._by_input: defaultdict[str, Failures] = defaultdict(Counter)
        self._seen: set[str] = set()
        self._unnamed_inputs: Counter[str] = Counter()
        self._refused_rules: set[str] = set()  # rules that were met, but that no baseline may hold
        self.mended: Failures = Counter()
        if is_recording:
            baseline.refuse_to_replace_other_file(path, "check")
            return
        for failure, count in baseline.read(path, "check").items():
            name, _, rule, _, _ = failure
            if rule in ALWAYS_REPORTED:
                self._refused_rules.add(rule)
            else:
                self._by_input[name][failure] = count

    def new_findings(
        self, findings: Iterable[Finding], origin: Origin, judge: Judge, outcome: Outcome
    ) -> Iterator[Finding]:
        """Yields the findings on one input that are to be reported, and counts the others."""
        name = self._name(origin)
        self._seen.add(name)
        unused = self._by_input[name].copy()
        is_all_read = True
        for finding in findings:  # `_found` says how it failed, as the baseline stores that
            failure = name, finding.field or "", finding.rule, finding.path, finding._found or None
            is_all_read &= finding.rule not in NEVER_IGNORED
            if entry := baseline.entry_for(failure, unused):
                unused[entry] -= 1
                outcome.baselined += 1
            elif not self._is_recording or not judge.fails(finding):
                yield finding
            elif finding.rule in ALWAYS_REPORTED:
                self._refused_rules.add(finding.rule)
                yield finding
            else:
                self._by_input[name][failure] += 1
                outcome.baselined += 1
        if not self._is_recording and is_all_read and not outcome.problems:
            for entry, count in unused.items():
                if count and entry[2] not in judge.options["ignore"]:  # [2] is the rule
                    self.mended[entry] = count

    def finish(self, is_complete: bool, is_quiet: bool) -> None:
        """Writes or prunes the baseline, or says what is gone from it."""
        if self._refused_rules:
            rules = listed(sorted(self._refused_rules))
            complain(f"warning: {rules} cannot be kept in a baseline; mend or exclude the file")
        if not self._is_recording:
            self._report_mended(is_quiet)
        elif is_complete:
            self._record(is_quiet)
        else:
            complain(printable(f"{self._path} was not written, since some input went unchecked"))

    def _record(self, is_quiet: bool) -> None:
        failures = self._all_failures()
        added, changes = baseline.replace(self._path, "check", failures)
        if added or not is_quiet:  # new faults are never taken in silently
            self._list(added, lambda failure: "is added to the baseline")
            recorded = f"{self._path}: recorded {counted(failures.total(), 'finding')}"
            complain(printable(f"{recorded}; {changes}" if changes else recorded))

    def _report_mended(self, is_quiet: bool) -> None:
        """Lists the mended entries, deleted files included, and removes them if pruning."""
        for name, failures in self._by_input.items():
            # A file that is merely not in this run may still have its faults.
            is_unseen_file = name not in self._seen and not name.startswith("<")
            if is_unseen_file and not os.path.lexists(os.path.join(self._folder, name)):
                self.mended.update(failures)
        if not self.mended:
            return
        left = self._all_failures() - self.mended
        advice = "remove them with --prune-baseline, or they could come back unseen"
        ending = f"notice: {self._path} still allows mended faults; {advice}"
        if self._is_pruning:
            baseline.write(self._path, "check", left)
            ending = f"{self._path}: {self.mended.total()} removed, {left.total()} left"

        def change(entry: Failure) -> str:
            times = counted(self.mended[entry], "time")
            return f"occurs {times} less" if left[entry] else "is gone"

        if not is_quiet:
            self._list(self.mended, change)
            complain(printable(ending))

    def _name(self, origin: Origin) -> str:
        """Returns an input's name in the baseline. Inputs that are no files are numbered."""
        if not origin.is_standard_input and not origin.form:
            return seen_from(self._folder, origin.name)
        self._unnamed_inputs[origin.name] += 1
        number = self._unnamed_inputs[origin.name]
        return origin.name if number == 1 else f"{origin.name} {number}"

    def _all_failures(self) -> Failures:
        return Counter({entry: n for one in self._by_input.values() for entry, n in one.items()})

    def _list(self, failures: Failures, change: Callable[[Failure], str]) -> None:
        """Prints a notice for each of the first few failures, ending in what `change` says."""
        ordered = baseline.in_order(failures)
        for failure in ordered[:_MOST_NOTICES]:
            name, field, rule, path, found = failure
            file = name if name.startswith("<") else relative(os.path.join(self._folder, name))
            place = shortened(path, 160)
            if field:
                place += f" in {shortened(field, 160)}"
            detail = f" (found: {shortened(found, 160)})" if found else ""
            complain(printable(f"notice: {file}: {rule} at {place} {change(failure)}{detail}"))
        if more := sum(failures[failure] for failure in ordered[_MOST_NOTICES:]):
            complain(f"notice: and {more} more")
