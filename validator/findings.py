"""The results of a check."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, replace
from typing import NamedTuple

from .wording import counted, printable, shortened


class Position(NamedTuple):
    """A place in a text. Both numbers count from 1, and a column is a character."""

    line: int
    column: int


class SourceLine(NamedTuple):
    """The line of text that holds a position. A long line is cut to the part around it."""

    text: str
    column: int  # of the position in `text`, from 1


@dataclass(frozen=True, slots=True)
class Finding:
    """One error, warning or note. Its public fields, except `source`, are in the JSON report."""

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
    field: str | None = None  # the JSON Pointer of the member that held the payload
    source: SourceLine | None = None
    # For baselines: the kind of item or fault at a `schema` finding's path, such as "null".
    _found: str = dataclasses.field(default="", repr=False, compare=False, kw_only=True)

    def place(self, with_item: bool = False) -> str:
        """Returns where the finding is, as in "at /0 (item 2, byte 5)"."""
        details = [f"item {self.item}"] if with_item else []
        if self.position is not None:
            details.append(f"line {self.position.line}, column {self.position.column}")
        elif self.line is not None:
            details.append(f"line {self.line}")
        if self.offset is not None:
            details.append(f"byte {self.offset}")
        place = f"at {shortened(self.path, 160)}"
        if details:
            place += f" ({', '.join(details)})"
        if self.field:
            place += f" in {printable(shortened(self.field, 160))}"
        return place

    def sentence(self) -> str:
        """Returns the message, the reference and the hint on one line."""
        statement = f"{self.message} ({self.reference})"
        return f"{statement}; {self.hint}" if self.hint else statement

    def detail(self) -> str:
        """Returns the message, the reference and the hint as indented lines."""
        statement = f"  {self.message} ({self.reference})"
        return f"{statement}\n  hint: {self.hint}" if self.hint else statement

    def __str__(self) -> str:
        return f"{label_of(self)} {self.place(self.item > 0)}\n{self.detail()}"


@dataclass(slots=True)
class Report:
    """The verdict on one item. `root` is the rule that it was matched against, if any."""

    valid: bool
    findings: list[Finding] = dataclasses.field(default_factory=list)
    time_tags: int = 0
    features: list[str] = dataclasses.field(default_factory=list)
    root: str | None = None
    untagged_times: int = 0  # times that a schema or profile named without a tag

    def __bool__(self) -> bool:
        # Otherwise `assert cbortime.check(data)` would pass for any data.
        return self.valid

    def __str__(self) -> str:
        against = f" against {printable(self.root)}" if self.root else ""
        verdict = f"{'valid' if self.valid else 'invalid'}{against}"
        hidden = len(self.findings) - 50
        more = [f"and {counted(hidden, 'more finding')}"] if hidden > 0 else []
        return "\n".join([verdict, *map(str, self.findings[:50]), *more])


def label_of(finding: Finding) -> str:
    return f"{finding.severity}[{finding.rule}]"


def remark_of(finding: Finding) -> str:
    return f"{label_of(finding)}: {finding.sentence()}"


def record_of(finding: Finding) -> dict[str, object]:
    """Returns a finding as the object that the JSON reports hold."""
    record: dict[str, object] = {name: getattr(finding, name) for name in Finding.__match_args__}
    record["position"] = finding.position and finding.position._asdict()
    del record["source"]
    if finding.field is None:
        del record["field"]
    return record


def moved(report: Report, item: int, offset: int, line: int | None) -> Report:
    """Shifts a report's findings, in place, to an `item` that starts at `offset` and `line`."""
    if report.findings and (item or offset or line):
        report.findings = [
            replace(f, item=item, line=line, offset=None if f.offset is None else f.offset + offset)
            for f in report.findings
        ]
    return report
