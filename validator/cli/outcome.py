"""The counts, problems and verdict of one input."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from ..findings import Finding
from ..rules.rule import ERROR, WARNING
from ..wording import printable
from .status import INVALID, NOT_CHECKED, VALID, complain

_MOST_PROBLEMS = 20  # listed for one input


@dataclass(slots=True)
class Outcome:
    """The result for one input. It is complete once all its findings have been iterated over."""

    name: str
    valid: bool = True
    is_sequence: bool = False
    is_live: bool = False  # a pipe, whose items may come slowly
    is_compressed: bool = False  # so an offset is not one in the file
    candidate: bytes = b""  # an item that a --profile may suit; see profile_notice.py
    items: int = 0
    skipped_tokens: int = 0  # JSON Web Tokens that a wildcard --field matched
    time_tags: int = 0
    untagged_times: int = 0
    errors: int = 0
    warnings: int = 0
    failing_notes: int = 0  # findings of the severity "note" that --fail-on names
    baselined: int = 0  # findings that the baseline allowed
    expected: dict[str, int] = field(default_factory=dict)  # how often each expected fault came
    features: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)  # why some or all went unchecked
    problems_printed: int = 0
    on_problem: Callable[[], None] | None = None  # called after each problem is added

    @property
    def was_read(self) -> bool:
        """Whether the input was read at least in part. An empty sequence counts as read."""
        return bool(self.items or not self.problems)

    def count(self, finding: Finding, fails: bool) -> None:
        if finding.severity == ERROR:
            self.errors += 1
        elif finding.severity == WARNING:
            self.warnings += 1
        elif fails:
            self.failing_notes += 1
        self.valid &= not fails

    def add_problem(self, problem: str) -> None:
        self.valid = False
        if len(self.problems) <= _MOST_PROBLEMS:
            is_last = len(self.problems) == _MOST_PROBLEMS
            self.problems.append("more lines could not be read" if is_last else problem)
            if self.on_problem:
                self.on_problem()

    def complain(self) -> None:
        """Prints the problems that have not been printed yet."""
        for problem in self.problems[self.problems_printed :]:
            complain(printable(f"{self.name}: {problem}"))
        self.problems_printed = len(self.problems)

    @property
    def status(self) -> int:
        return NOT_CHECKED if self.problems else VALID if self.valid else INVALID


Judged = tuple[Outcome, Iterable[Finding]]  # an input's outcome, and the findings to report
