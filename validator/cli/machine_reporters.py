"""Reports for programs: JSON, GitHub annotations, JUnit XML and SARIF 2.1.0.

A finding is a broken rule. A problem is a message that says why an input could not be checked.
"""

from __future__ import annotations

import json
import os
import re
from html import escape
from typing import Any
from urllib.parse import quote

from ..findings import Finding, record_of
from ..rules import RULES
from ..version import __version__
from ..wording import printable
from .judging import MISSING_FAULT
from .outcome import Outcome
from .paths import folders_upwards, relative
from .plan import Plan
from .reporters import Folding, Reporter, finding_lines, heading


def _members(**members: Any) -> str:
    """Returns a JSON object without its braces, to be written as part of a larger one."""
    return json.dumps(members)[1:-1]


def _name(name: str) -> str:
    """Returns a file name as valid Unicode, with escapes for its undecodable bytes."""
    return name.encode("utf-8", "backslashreplace").decode()


def _line_and_column(finding: Finding) -> tuple[int | None, int | None]:
    return finding.position or (finding.line, None)


def _line_of(problem: str) -> int | None:
    match = re.match(r"line (\d+)", problem)
    return int(match[1]) if match else None


def _annotated_path(name: str) -> str:
    """Returns a file's path as GitHub wants it: in a workflow, from the top of the repository."""
    if os.environ.get("GITHUB_ACTIONS") and os.path.lexists(name):
        tops = (f for f in folders_upwards() if os.path.exists(os.path.join(f, ".git")))
        if (top := next(tops, None)) and not relative(name, top).startswith(os.pardir + os.sep):
            name = relative(name, top)
    return name.replace(os.sep, "/").removeprefix("./")


class JsonReporter(Reporter):
    """Writes one JSON object while the run goes on, so totals come after the findings."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._separator = ""
        self._is_open = False  # whether the object of the current input has been begun
        root = self.roots[0] if len(self.roots) == 1 else None
        self.write(f'{{{_members(version=1, root=root)}, "inputs": [')

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        self.write(",\n  " if self._is_open else self._opening(outcome) + "\n  ")
        self.write(json.dumps(record_of(finding)))

    def end_input(self, outcome: Outcome) -> None:
        if outcome.was_read:
            rest: dict[str, Any] = {"valid": outcome.valid, "items": outcome.items}
            rest["features"] = sorted(outcome.features)
            if len(self.roots) > 1:
                rest["root"] = self.judge.validator.root
            if self.judge.options["expect"]:
                rest["expected"] = outcome.expected
            if outcome.baselined:
                rest["baselined"] = outcome.baselined
            self.write(f"{'' if self._is_open else self._opening(outcome)}], {_members(**rest)}}}")
        self._is_open = False

    def close(self) -> None:
        problems = [{"name": _name(name), "message": text} for name, text in self.problems]
        always = ("inputs", "items", "time_tags", "errors", "warnings")
        if_any = ("untagged_times", "expected", "baselined", "mended")
        summary = {name: self.counts[name] for name in always}
        summary |= {name: self.counts[name] for name in if_any if self.counts[name]}
        if skipped := self.plan.skipped.total() + self.counts["skipped_tokens"]:
            summary["skipped"] = skipped
        self.write(f"],\n {_members(problems=problems, summary=summary, valid=self.valid)}}}\n")

    def _opening(self, outcome: Outcome) -> str:
        separator, self._separator, self._is_open = self._separator, ",", True
        return f'{separator}\n {{{_members(name=_name(outcome.name))}, "findings": ['


class GithubReporter(Reporter):
    """Writes one GitHub Actions annotation for each finding.

    GitHub shows only ten errors, warnings and notices each for a step, and its log has only their
    messages. So each message names its file, rule and place again.
    """

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        level = "notice" if finding.severity == "note" else finding.severity
        text = f"{heading(outcome, finding)}: {finding.sentence()}"
        self._annotate(level, outcome.name, _line_and_column(finding), finding.rule, text)

    def end_input(self, outcome: Outcome) -> None:
        for problem in outcome.problems:
            place, text = (_line_of(problem), None), f"{outcome.name}: could not check: {problem}"
            self._annotate("error", outcome.name, place, "could not check", text)

    def close(self) -> None:
        if not self.plan.options["quiet"]:
            self.write(f"{self.verdict()}: {self.totals()}\n")

    def _annotate(
        self, level: str, name: str, place: tuple[int | None, int | None], title: str, text: str
    ) -> None:
        def escaped(text: str) -> str:
            return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))

        file = escaped(_annotated_path(name)).replace(":", "%3A").replace(",", "%2C")
        where = "".join(f",{key}={n}" for key, n in zip(("line", "col"), place, strict=True) if n)
        # GitHub logs %0A as a line break, and the next line could pass for a workflow command.
        message = escaped(printable(text))
        self.write(f"::{level} file={file}{where},title=cbortime {title}::{message}\n")


class JunitReporter(Reporter):
    """Writes a test case for each input. It holds them to the end, since the counts come first."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._cases: list[str] = []
        self._lines: list[str] = []
        self._first_failure: Finding | None = None
        self._folding = Folding()
        self._failures = self._errors = 0

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        if self._first_failure is None and self.judge.fails(finding):
            self._first_failure = finding
        if self._folding.shows(finding):
            self._lines += finding_lines(outcome, finding)

    def end_input(self, outcome: Outcome) -> None:
        """Records an input as one test case, which is an error, a failure or a pass."""
        lines = [*map(printable, outcome.problems), *self._lines, *self._folding.rest(outcome)]
        lines += [f"{rule} was expected, and found" for rule in outcome.expected]
        text, first = escape("\n".join(lines)), self._first_failure
        if outcome.problems:
            self._errors += 1
            body = f'<error message="{escape(lines[0])}">{text}</error>'
        elif first:
            self._failures += 1
            message = escape(printable(first.message))
            body = f'<failure type="{first.rule}" message="{message}">{text}</failure>'
        else:
            body = text and f"<system-out>{text}</system-out>"
        name = escape(printable(outcome.name))
        self._cases.append(f'    <testcase classname="cbortime" name="{name}">{body}</testcase>\n')
        self._lines, self._first_failure = [], None

    def close(self) -> None:
        counts = f'tests="{len(self._cases)}" failures="{self._failures}" errors="{self._errors}"'
        self.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {counts}>\n')
        self.write(f'  <testsuite name="cbortime" {counts} skipped="0">\n')
        self.write("".join(self._cases))
        if remarks := "; ".join(self.remarks()):
            self.write(f"    <system-out>{escape(printable(remarks))}</system-out>\n")
        self.write("  </testsuite>\n</testsuites>\n")


class SarifReporter(Reporter):
    """Writes a result for each finding, and a notification for each problem."""

    def __init__(self, plan: Plan) -> None:
        """Writes the start of the SARIF document, which describes the tool and its rules."""
        super().__init__(plan)
        self._separator = ""
        known = list(RULES.values())
        if any(judge.options["expect"] for _, judge in plan.inputs):
            known.append(MISSING_FAULT)
        rules = [
            {
                "id": rule.name,
                "shortDescription": _sarif_message(rule.summary),
                "fullDescription": _sarif_message(f"{rule.why} ({rule.reference})"),
                "help": _sarif_message(rule.fix),
                "defaultConfiguration": {"level": rule.severity},
            }
            for rule in known
        ]
        tool = {"driver": {"name": "cbortime", "version": __version__, "rules": rules}}
        run = _members(tool=tool, columnKind="unicodeCodePoints")
        schema = '"$schema": "https://json.schemastore.org/sarif-2.1.0.json"'
        self.write(f'{{{schema}, "version": "2.1.0", "runs": [{{{run}, "results": [')

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        """Writes a finding as one SARIF result, with its place in the input."""
        line, column = _line_and_column(finding)
        location = self._location(outcome.name, line, column)
        if not line and finding.offset is not None and not outcome.is_compressed:
            # A region's line and byte must agree (SARIF §3.30.1), so the byte gets its own region.
            byte = {"byteOffset": finding.offset, "message": _sarif_message(finding.message)}
            location["annotations"] = [byte]
        location["logicalLocations"] = [{"fullyQualifiedName": finding.path}]
        text = f"{finding.place(outcome.is_sequence)}: {finding.sentence()}"
        result = {
            "ruleId": finding.rule,
            "level": finding.severity,
            "message": _sarif_message(text),
            "locations": [location],
        }
        self.write(f"{self._separator}\n {json.dumps(result)}")
        self._separator = ","

    def close(self) -> None:
        """Ends the SARIF document, with the problems and remarks as its notifications."""
        notifications = [
            {
                "level": "error",
                "message": _sarif_message(text),
                "locations": [self._location(name, _line_of(text))],
            }
            for name, text in self.problems
        ]
        notifications += [
            {"level": "note", "message": _sarif_message(remark)} for remark in self.remarks()
        ]
        run = {
            "executionSuccessful": not self.problems,
            "toolExecutionNotifications": notifications,
        }
        self.write(f"],\n {_members(invocations=[run])}}}]}}\n")

    def _location(self, name: str, line: int | None, column: int | None = None) -> dict[str, Any]:
        """Returns a location with the text region that GitHub requires even in a binary file."""
        path = _annotated_path(name)
        uri = quote(os.fsencode(path))
        uri = f"file:///{uri.lstrip('/')}" if os.path.isabs(path) else uri
        line, column = line or 1, column or 1
        region = {"startLine": line, "startColumn": column}
        region |= {"endLine": line, "endColumn": column + 1}
        return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def _sarif_message(text: str) -> dict[str, str]:
    """Returns a SARIF message, escaped so that {0} is no placeholder and [a](b) is no link."""
    return {"text": printable(text).replace("{", "{{").replace("}", "}}").replace("](", "]\\(")}


MACHINE_REPORTERS: dict[str, type[Reporter]] = {
    "json": JsonReporter,
    "github": GithubReporter,
    "junit": JunitReporter,
    "sarif": SarifReporter,
}
