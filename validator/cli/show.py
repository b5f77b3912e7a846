"""`cbortime show`: prints payloads as annotated diagnostic notation, or their times as JSON."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterable
from dataclasses import fields
from itertools import islice

from ..findings import Finding, moved, record_of, remark_of
from ..inputs.item import Item
from ..rules.general import NO_TIME_TAG
from ..times.found import Time, Times
from ..wording import counted, printable
from .colours import Colours
from .judging import Judge
from .options import add_options
from .outcome import Outcome
from .plan import Plan, add_plan_arguments, planned
from .status import VALID

_TIME_FIELDS = [field.name for field in fields(Time)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    report = parser.add_argument_group("report")
    add_options(report, ["color"])
    # It is stored as `shown_as`, since the configured output-format is for the `check` command.
    report.add_argument(
        "--output-format",
        dest="shown_as",
        choices=("text", "json"),
        default="text",
        help="diagnostic notation with comments, or the value of each time",
    )


def run(arguments: argparse.Namespace) -> int:
    # The output itself shows that a payload has no time tag.
    plan = planned(arguments, also_ignore=[NO_TIME_TAG.name])
    outcomes = _as_json(plan) if arguments.shown_as == "json" else _as_text(plan)
    return max((outcome.status for outcome in outcomes), default=VALID)


def _as_text(plan: Plan) -> list[Outcome]:
    """Prints each item of the plan's inputs with its comments, and returns each input's outcome."""
    colours = Colours(plan.options["color"])

    def print_comments(texts: Iterable[str]) -> None:
        for text in texts:
            print(colours.notation(f"# {printable(text)}"))

    outcomes: list[Outcome] = []
    separator = ""  # the comma between two items of a sequence
    for origin, judge in plan.inputs:
        outcomes.append(outcome := Outcome(origin.name))
        for index, item in judge.items(origin, outcome):
            if len(plan.inputs) > 1 or outcome.is_sequence or item.field:
                print(separator, end="")
                print_comments([_heading(outcome, index, item)])
            separator = ""
            if item.payload is None:
                report = judge.report(item)
                print_comments(map(remark_of, report.findings))
            else:
                report, lines = judge.validator.show(item.payload)
                while batch := list(islice(lines, 1000)):
                    separator = separator if batch[0].startswith("#") else ",\n"
                    print(colours.notation("\n".join(batch)))
            _count(report.findings, judge, outcome)
        if outcome.skipped_tokens:
            print_comments([f"{counted(outcome.skipped_tokens, 'JSON Web Token')} skipped"])
        print_comments(map(remark_of, _missing_faults(judge, outcome)))
        outcome.complain()
    return outcomes


def _heading(outcome: Outcome, index: int, item: Item) -> str:
    parts = [outcome.name]
    if outcome.is_sequence:
        parts.append(f"item {index}")
    if item.field:
        parts.append(item.field)
    return ", ".join(parts)


def _as_json(plan: Plan) -> list[Outcome]:
    """Writes each time as it is read, so that a long sequence is never held whole."""
    write = sys.stdout.write
    outcomes: list[Outcome] = []
    write('{"version": 1, "inputs": [')
    for origin, judge in plan.inputs:
        write(f'{"," if outcomes else ""}\n {{"name": {json.dumps(origin.name)}, "times": [')
        outcomes.append(outcome := Outcome(origin.name))
        findings: list[Finding] = []
        comma = ""
        for index, start, item in judge.items_at(origin, outcome):
            times = _times(judge, item)
            for time in times:
                record = {"item": index} | {name: getattr(time, name) for name in _TIME_FIELDS}
                record["offset"] = None if time.offset is None else start + time.offset
                if item.field is not None:
                    record["field"] = item.field
                write(f"{comma}\n  {json.dumps(record)}")
                comma = ","
            findings += moved(judge.placed(times.report, item), index, start, item.line).findings
        _count(findings, judge, outcome)
        findings += _missing_faults(judge, outcome)
        listed = ",".join(f"\n  {json.dumps(record_of(finding))}" for finding in findings)
        write(f'],\n  "findings": [{listed}], "valid": {json.dumps(outcome.valid)}}}')
        outcome.complain()
    problems = [{"name": o.name, "message": text} for o in outcomes for text in o.problems]
    valid = json.dumps(all(outcome.valid for outcome in outcomes))
    write(f'],\n "problems": {json.dumps(problems)}, "valid": {valid}}}\n')
    return outcomes


def _times(judge: Judge, item: Item) -> Times:
    if item.payload is None:
        return Times([], judge.report(item))
    if isinstance(item.payload, str):
        return judge.validator.read_times_json(item.payload)
    return judge.validator.read_times(item.payload)


def _count(findings: list[Finding], judge: Judge, outcome: Outcome) -> None:
    """Counts findings toward the verdict, apart from those that the configuration expects."""
    for finding in judge.unexpected(findings, outcome):
        outcome.count(finding, judge.fails(finding))


def _missing_faults(judge: Judge, outcome: Outcome) -> list[Finding]:
    missing = list(judge.missing_faults(outcome))
    outcome.valid &= not missing
    return missing
