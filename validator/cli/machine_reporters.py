"""Reports for programs: JSON, GitHub annotations, JUnit XML and SARIF 2.1.0."""

from __future__ import annotations

import json
import os
from html import escape
from typing import Any
from urllib.parse import quote

from ..findings import Finding
from ..rules import RULES
from ..version import __version__
from ..wording import printable
from .judging import Judging
from .outcome import Outcome
from .reporters import Folding, Reporter, finding_lines


def _members(**members: Any) -> str:
    """A JSON object without its braces."""
    return json.dumps(members)[1:-1]


def _name(name: str) -> str:
    """A file name as valid Unicode: bytes that are not become escapes."""
    return name.encode("utf-8", "backslashreplace").decode()


def _sentence(outcome: Outcome, finding: Finding) -> str:
    return f"{finding.place(outcome.is_sequence)}: {finding.sentence()}"


class JsonReporter(Reporter):
    """What is known only at the end of an input or of the run is written there."""

    def __init__(self, judging: Judging) -> None:
        super().__init__(judging)
        self._separator = ""
        self._is_open = False
        self.write(f'{{{_members(version=1, root=judging.validator.root)}, "inputs": [')

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        self.write(",\n  " if self._is_open else self._opening(outcome) + "\n  ")
        self.write(json.dumps({name: getattr(finding, name) for name in Finding.__match_args__}))

    def end_input(self, outcome: Outcome) -> None:
        if outcome.was_read:
            rest = _members(
                valid=outcome.valid, items=outcome.items, features=sorted(outcome.features)
            )
            self.write(f"{'' if self._is_open else self._opening(outcome)}], {rest}}}")
        self._is_open = False

    def close(self) -> None:
        problems = [{"name": _name(name), "message": text} for name, text in self.problems]
        self.write(
            f"],\n {_members(problems=problems, summary=self.summary, valid=self.valid)}}}\n"
        )

    def _opening(self, outcome: Outcome) -> str:
        separator, self._separator, self._is_open = self._separator, ",", True
        return f'{separator}\n {{{_members(name=_name(outcome.name))}, "findings": ['


class GithubReporter(Reporter):
    def finding(self, outcome: Outcome, finding: Finding) -> None:
        level = "notice" if finding.severity == "note" else finding.severity
        self._annotate(level, outcome.name, finding.line, finding.rule, _sentence(outcome, finding))

    def end_input(self, outcome: Outcome) -> None:
        for problem in outcome.problems:
            self._annotate("error", outcome.name, None, "could not check", problem)

    def close(self) -> None:
        if not self.judging.options["quiet"]:
            self.write(f"{self.verdict()}: {self.totals()}\n")

    def _annotate(self, level: str, name: str, line: int | None, title: str, text: str) -> None:
        def data(text: str) -> str:
            return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))

        file = data(name.removeprefix("./")).replace(":", "%3A").replace(",", "%2C")
        place = f"file={file}" + (f",line={line}" if line else "")
        self.write(f"::{level} {place},title=cbortime {title}::{data(text)}\n")


class JunitReporter(Reporter):
    """One test case an input. They are held to the end, because the counts come first."""

    def __init__(self, judging: Judging) -> None:
        super().__init__(judging)
        self._cases: list[str] = []
        self._lines: list[str] = []
        self._first_failure: Finding | None = None
        self._folding = Folding()
        self._failures = self._errors = 0

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        if self._first_failure is None and self.judging.fails(finding):
            self._first_failure = finding
        if self._folding.shows(finding):
            self._lines += finding_lines(outcome, finding)

    def end_input(self, outcome: Outcome) -> None:
        lines = [*map(printable, outcome.problems), *self._lines, *self._folding.rest(outcome)]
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
        self.write("".join(self._cases) + "  </testsuite>\n</testsuites>\n")


class SarifReporter(Reporter):
    def __init__(self, judging: Judging) -> None:
        super().__init__(judging)
        self._separator = ""
        rules = [
            {
                "id": rule.name,
                "shortDescription": {"text": rule.summary},
                "fullDescription": {"text": f"{rule.why} ({rule.reference})"},
                "help": {"text": rule.fix},
                "defaultConfiguration": {"level": rule.severity},
            }
            for rule in RULES.values()
        ]
        tool = {"driver": {"name": "cbortime", "version": __version__, "rules": rules}}
        schema = '"$schema": "https://json.schemastore.org/sarif-2.1.0.json"'
        self.write(
            f'{{{schema}, "version": "2.1.0", "runs": [{{{_members(tool=tool)}, "results": ['
        )

    def finding(self, outcome: Outcome, finding: Finding) -> None:
        location = _location(outcome.name)
        if finding.line is not None:
            location["physicalLocation"]["region"] = {"startLine": finding.line}
        elif finding.offset is not None:
            location["physicalLocation"]["region"] = {"byteOffset": finding.offset}
        location["logicalLocations"] = [{"fullyQualifiedName": finding.path}]
        result = {
            "ruleId": finding.rule,
            "level": finding.severity,
            "message": _sarif_message(_sentence(outcome, finding)),
            "locations": [location],
        }
        self.write(f"{self._separator}\n {json.dumps(result)}")
        self._separator = ","

    def close(self) -> None:
        notifications = [
            {"level": "error", "message": _sarif_message(text), "locations": [_location(name)]}
            for name, text in self.problems
        ]
        run = {
            "executionSuccessful": not self.problems,
            "toolExecutionNotifications": notifications,
        }
        self.write(f"],\n {_members(invocations=[run])}}}]}}\n")


def _location(name: str) -> dict[str, Any]:
    path = quote(os.fsencode(name.replace(os.sep, "/").removeprefix("./")))
    uri = f"file:///{path.lstrip('/')}" if os.path.isabs(name) else path
    return {"physicalLocation": {"artifactLocation": {"uri": uri}}}


def _sarif_message(text: str) -> dict[str, str]:
    """SARIF reads [text](target) as a link, even in a plain message."""
    return {"text": printable(text).replace("](", "]\\(")}


REPORTERS: dict[str, type[Reporter]] = {
    "json": JsonReporter,
    "github": GithubReporter,
    "junit": JunitReporter,
    "sarif": SarifReporter,
}
