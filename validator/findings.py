"""The results of a check."""

from __future__ import annotations

from dataclasses import dataclass, field

from .wording import counted, printable, shortened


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

    def place(self, with_item: bool = False) -> str:
        details = [f"item {self.item}"] * with_item
        details += [f"line {self.line}"] * (self.line is not None)
        details += [f"byte {self.offset}"] * (self.offset is not None)
        return f"at {shortened(self.path, 160)}" + f" ({', '.join(details)})" * bool(details)

    def sentence(self) -> str:
        return f"{self.message} ({self.reference}); {self.hint}"

    def detail(self) -> str:
        return f"  {self.message} ({self.reference})\n  hint: {self.hint}"

    def __str__(self) -> str:
        return f"{self.severity}[{self.rule}] {self.place(self.item > 0)}\n{self.detail()}"


@dataclass(slots=True)
class Report:
    """The verdict on one item. `root` is the rule that it was matched against, if any."""

    valid: bool
    findings: list[Finding] = field(default_factory=list)
    time_tags: int = 0
    features: list[str] = field(default_factory=list)
    root: str | None = None

    def __bool__(self) -> bool:
        # Otherwise `assert cbortime.check(data)` would pass for any data.
        return self.valid

    def __str__(self) -> str:
        against = f" against {printable(self.root)}" if self.root else ""
        verdict = f"{'valid' if self.valid else 'invalid'}{against}"
        hidden = len(self.findings) - 50
        more = [f"and {counted(hidden, 'more finding')}"] * (hidden > 0)
        return "\n".join([verdict, *map(str, self.findings[:50]), *more])
