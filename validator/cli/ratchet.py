"""Holds the findings of `check` against a baseline, or records them as one."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from ..findings import Finding
from ..inputs.origins import Origin
from ..rules import NEVER_IGNORED
from ..wording import counted, listed, printable, shortened
from . import baseline
from .judging import MISSING_FAULT, Judging
from .outcome import Outcome
from .paths import relative, seen_from
from .status import complain

_NEVER_RECORDED = NEVER_IGNORED | {MISSING_FAULT.name}
_MOST_NOTICES = 10


class Ratchet:
    """Lets through only the findings that the baseline does not account for.

    An input is named by its path from the baseline's folder, so the working folder does not matter.
    """

    def __init__(self, path: str, is_recording: bool) -> None:
        self._path = path
        self._folder = os.path.abspath(os.path.dirname(path))
        self._is_recording = is_recording
        # For each input, how often each rule is allowed at each path of each --field member.
        self._recorded: defaultdict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
        self._seen: set[str] = set()
        self._unnamed_inputs: Counter[str] = Counter()
        self._refused_rules: set[str] = set()
        self.mended: baseline.Failures = Counter()
        if is_recording:
            baseline.refuse_to_replace_other_file(path, "check")
            return
        for (name, field, rule, place), count in baseline.read(path, "check").items():
            if rule in _NEVER_RECORDED:
                self._refused_rules.add(rule)
            else:
                self._recorded[name][field, rule, place] = count

    def new_findings(
        self, findings: Iterable[Finding], origin: Origin, judging: Judging, outcome: Outcome
    ) -> Iterator[Finding]:
        name = self._name(origin)
        self._seen.add(name)
        recorded = self._recorded[name]
        found: Counter[tuple[str, ...]] = Counter()
        is_all_read = True
        for finding in findings:
            key = finding.field or "", finding.rule, finding.path
            is_all_read &= finding.rule not in NEVER_IGNORED
            if not self._is_recording:
                is_known = found[key] < recorded[key]
            elif finding.rule in _NEVER_RECORDED:
                is_known = False
                self._refused_rules.add(finding.rule)
            else:
                is_known = judging.fails(finding)
            if is_known:
                found[key] += 1
                outcome.baselined += 1
            else:
                yield finding
        if self._is_recording:
            self._recorded[name] = found
        elif recorded and is_all_read and not outcome.problems:
            for (field, rule, place), count in (recorded - found).items():
                if rule not in judging.options["ignore"]:
                    self.mended[name, field, rule, place] = count

    def finish(self, is_complete: bool, is_quiet: bool) -> None:
        """Writes the baseline, or says what is gone from it."""
        if self._refused_rules:
            rules = listed(sorted(self._refused_rules))
            complain(f"warning: {rules} cannot be kept in a baseline; mend or exclude the file")
        if not self._is_recording:
            self._find_deleted_files()
            if self.mended and not is_quiet:
                self._point_out_mended()
        elif is_complete:
            failures = self._failures(self._recorded)
            baseline.write(self._path, "check", failures)
            if not is_quiet:
                complain(
                    printable(f"{self._path}: recorded {counted(failures.total(), 'finding')}")
                )
        else:
            complain(printable(f"{self._path} was not written, since some input went unchecked"))

    def _name(self, origin: Origin) -> str:
        if not origin.is_standard_input and not origin.form:
            return seen_from(self._folder, origin.name)
        self._unnamed_inputs[origin.name] += 1
        number = self._unnamed_inputs[origin.name]
        return origin.name if number == 1 else f"{origin.name} {number}"

    def _failures(self, names: Iterable[str]) -> baseline.Failures:
        return Counter(
            {(name, *key): count for name in names for key, count in self._recorded[name].items()}
        )

    def _find_deleted_files(self) -> None:
        """A file that is merely not in this run may still have its faults."""
        unseen = [name for name in self._recorded if name not in self._seen]
        self.mended += self._failures(
            name for name in unseen if name[:1] != "<" and not os.path.lexists(self._file(name))
        )

    def _file(self, name: str) -> str:
        return os.path.join(self._folder, name)

    def _point_out_mended(self) -> None:
        mended = sorted(self.mended.items())
        for (name, field, rule, place), count in mended[:_MOST_NOTICES]:
            file = name if name.startswith("<") else relative(self._file(name))
            is_partly = count < self._recorded[name][field, rule, place]
            change = f"occurs {counted(count, 'time')} less" if is_partly else "is gone"
            where = shortened(place, 160)
            if field:
                where += f" in {shortened(field, 160)}"
            complain(printable(f"notice: {file}: {rule} at {where} {change}"))
        if more := sum(count for _, count in mended[_MOST_NOTICES:]):
            complain(f"notice: and {more} more")
        advice = "renew it with --write-baseline, or they could come back unseen"
        complain(printable(f"notice: {self._path} still allows mended faults; {advice}"))
