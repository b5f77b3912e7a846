"""The results of a check."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .wording import counted, printable, shortened


class Position(NamedTuple):
    """A place in a text. Both numbers count from 1, and a column is a character."""

    line: int
    column: int


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault, warning or note. The fields are those of the JSON report."""

    rule: str
    severity: str
    item: int
    path: str
    offset: int | None
    line: int | None
    message: str
    hint: str
    reference: str
    position: Position | None = None

    def place(self, with_item: bool = False) -> str:
        details = [f"item {self.item}"] * with_item
        if self.position is not None:
            details.append(f"line {self.position.line}, column {self.position.column}")
        elif self.line is not None:
            details.append(f"line {self.line}")
        details += [f"byte {self.offset}"] * (self.offset is not None)
        return f"at {shortened(self.path, 160)}" + f" ({', '.join(details)})" * bool(details)

    def sentence(self) -> str:
        return f"{self.message} ({self.reference})" + f"; {self.hint}" * bool(self.hint)

    def detail(self) -> str:
        return f"  {self.message} ({self.reference})" + f"\n  hint: {self.hint}" * bool(self.hint)

    def __str__(self) -> str:
        return f"{label_of(self)} {self.place(self.item > 0)}\n{self.detail()}"


@dataclass(slots=True)
class Report:
    """The verdict on one item. `root` is the rule that it was matched against, if any."""

    valid: bool
    findings: list[Finding] = field(default_factory=list)
    time_tags: int = 0
    features: list[str] = field(default_factory=list)
    root: str | None = None
    untagged_times: int = 0  # times that a schema or profile named without a tag

    def __bool__(self) -> bool:
        # Otherwise `assert cbortime.check(data)` would pass for any data.
        return self.valid

    def __str__(self) -> str:
        against = f" against {printable(self.root)}" if self.root else ""
        verdict = f"{'valid' if self.valid else 'invalid'}{against}"
        hidden = len(self.findings) - 50
        more = [f"and {counted(hidden, 'more finding')}"] * (hidden > 0)
        return "\n".join([verdict, *map(str, self.findings[:50]), *more])


def label_of(finding: Finding) -> str:
    return f"{finding.severity}[{finding.rule}]"


def remark_of(finding: Finding) -> str:
    """One line, for where the place is plain to see."""
    return f"{label_of(finding)}: {finding.sentence()}"


def record_of(finding: Finding) -> dict[str, object]:
    """The finding as the JSON reports have it."""
    record: dict[str, object] = {name: getattr(finding, name) for name in Finding.__match_args__}
    record["position"] = finding.position and finding.position._asdict()
    return record


def moved(report: Report, item: int, offset: int, line: int | None) -> Report:
    """Places an item's findings in the input that the item came from."""
    if report.findings and (item or offset or line):
        report.findings = [
            replace(f, item=item, line=line, offset=None if f.offset is None else f.offset + offset)
            for f in report.findings
        ]
    return report
