"""`cbortime show`."""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import fields
from itertools import islice

from ..findings import Finding, moved, record_of, remark_of
from ..inputs.item import Item
from ..rules.general import NO_TIME_TAG
from ..times.found import Time, Times
from ..wording import printable
from .expectation import is_expected, missing_faults
from .judging import Judging
from .outcome import Outcome
from .plan import Plan, add_plan_arguments, planned
from .status import VALID

_TIME_FIELDS = [field.name for field in fields(Time)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    # Under a name of its own, since the configured output-format is that of `check`.
    parser.add_argument(
        "--output-format",
        dest="shown_as",
        choices=("text", "json"),
        default="text",
        help="diagnostic notation with comments, or the value of each time",
    )


def run(arguments: argparse.Namespace) -> int:
    # That a payload has no time tag is plain to see here.
    plan = planned(arguments, also_ignore=[NO_TIME_TAG.name])
    outcomes = _as_json(plan) if arguments.shown_as == "json" else _as_text(plan)
    return max((outcome.status for outcome in outcomes), default=VALID)


def _as_text(plan: Plan) -> list[Outcome]:
    outcomes: list[Outcome] = []
    separator = ""
    for origin, judging in plan.inputs:
        outcomes.append(outcome := Outcome(origin.name))
        for index, item in judging.items(origin, outcome):
            if len(plan.inputs) > 1 or outcome.is_sequence:
                heading = outcome.name + f", item {index}" * outcome.is_sequence
                print(f"{separator}# {printable(heading)}")
            separator = ""
            if item.payload is None:
                report = judging.report(item)
                _print_as_comments(report.findings)
            else:
                report, lines = judging.validator.show(item.payload)
                while batch := list(islice(lines, 1000)):
                    separator = separator if batch[0].startswith("#") else ",\n"
                    print("\n".join(batch))
            _weigh(report.findings, judging, outcome)
        _print_as_comments(_unmet(judging, outcome))
        outcome.complain()
    return outcomes


def _print_as_comments(findings: list[Finding]) -> None:
    for finding in findings:
        print(printable(f"# {remark_of(finding)}"))


def _as_json(plan: Plan) -> list[Outcome]:
    """Writes each time as it is read, so that a long sequence is never held whole."""
    write = sys.stdout.write
    outcomes: list[Outcome] = []
    write('{"version": 1, "inputs": [')
    for origin, judging in plan.inputs:
        write(f'{"," * bool(outcomes)}\n {{"name": {json.dumps(origin.name)}, "times": [')
        outcomes.append(outcome := Outcome(origin.name))
        findings: list[Finding] = []
        start, comma = 0, ""
        for index, item in judging.items(origin, outcome):
            times = _times(judging, item)
            for time in times:
                record = {"item": index} | {name: getattr(time, name) for name in _TIME_FIELDS}
                record["offset"] = None if time.offset is None else start + time.offset
                write(f"{comma}\n  {json.dumps(record)}")
                comma = ","
            findings += moved(judging.placed(times.report, item), index, start, item.line).findings
            start += len(item.payload or b"")
        _weigh(findings, judging, outcome)
        findings += _unmet(judging, outcome)
        listed = ",".join(f"\n  {json.dumps(record_of(finding))}" for finding in findings)
        write(f'],\n  "findings": [{listed}], "valid": {json.dumps(outcome.valid)}}}')
        outcome.complain()
    problems = [{"name": o.name, "message": text} for o in outcomes for text in o.problems]
    valid = json.dumps(all(outcome.valid for outcome in outcomes))
    write(f'],\n "problems": {json.dumps(problems)}, "valid": {valid}}}\n')
    return outcomes


def _times(judging: Judging, item: Item) -> Times:
    if item.payload is None:
        return Times([], judging.report(item))
    if isinstance(item.payload, str):
        return judging.validator.read_times_json(item.payload)
    return judging.validator.read_times(item.payload)


def _weigh(findings: list[Finding], judging: Judging, outcome: Outcome) -> None:
    """A fault that the configuration expects is shown, but fails no more than in `check`."""
    expected = judging.options["expect"]
    for finding in findings:
        if expected and is_expected(expected, finding, judging.fails(finding)):
            outcome.expected[finding.rule] = 1
        elif judging.fails(finding):
            outcome.valid = False


def _unmet(judging: Judging, outcome: Outcome) -> list[Finding]:
    expected = judging.options["expect"]
    if not expected or outcome.problems:
        return []
    missing = list(missing_faults(expected, outcome.expected))
    outcome.valid &= not missing
    return missing
