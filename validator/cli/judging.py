"""Runs a validator over one input, for `check` and `show`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from ..api import Validator, diagnosis_for, engine_of, moved
from ..data.tree import NO_OFFSET, Unreadable
from ..findings import Finding, Report
from ..inputs.forms import ambiguous
from ..inputs.item import InputError, Item
from ..inputs.reading import Input
from ..inputs.sources import Origin, origins
from ..rules.general import LIMIT_EXCEEDED, MALFORMED_CBOR, NO_TIME_TAG
from ..wording import printable
from .status import INVALID, NOT_CHECKED, VALID, UsageError, complain

_MOST_PROBLEMS = 20


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="PATH", help="a file, a folder, or - for stdin")
    for form, name in (("hex", "hex"), ("diag", "diagnostic notation")):
        parser.add_argument(
            f"--{form}", action="append", default=[], metavar="TEXT", help=f"a payload in {name}"
        )


def origins_of(arguments: argparse.Namespace, options: dict[str, Any]) -> list[Origin]:
    found = list(origins(arguments.paths, with_json=bool(options["schema"])))
    for form in ("hex", "diag"):
        found += [Origin(f"<{form}>", form, os.fsencode(text)) for text in getattr(arguments, form)]
    if not found and (sys.stdin is None or sys.stdin.isatty() or not _has_data()):
        raise UsageError("no input: name a file or folder, - for standard input, --hex or --diag")
    return found or list(origins(["-"], with_json=False))


def _has_data() -> bool:
    peek = getattr(sys.stdin.buffer, "peek", None)
    return peek is None or bool(peek(1))


@dataclass(slots=True)
class Outcome:
    """What is known of one input. It is complete once its findings have all been taken."""

    name: str
    valid: bool = True
    is_sequence: bool = False
    items: int = 0
    time_tags: int = 0
    errors: int = 0
    warnings: int = 0
    features: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)  # why some or all went unchecked

    @property
    def was_read(self) -> bool:
        """At least in part; an empty sequence counts."""
        return bool(self.items or not self.problems)

    def complain(self) -> None:
        for problem in self.problems:
            complain(printable(f"{self.name}: {problem}"))

    @property
    def status(self) -> int:
        return NOT_CHECKED if self.problems else VALID if self.valid else INVALID


class Judging:
    def __init__(self, validator: Validator, options: dict[str, Any]) -> None:
        self.validator = validator
        self.options = options

    def items(self, origin: Origin, outcome: Outcome) -> Iterator[tuple[int, Item]]:
        """Each item that can be judged, with its index. The rest become the outcome's problems."""
        options, has_schema = self.options, self.validator.root is not None
        try:
            with origin.open() as stream:
                form = origin.form or options["from"]
                source = Input(
                    origin.name, stream, form, options["seq"], options["max-bytes"], has_schema
                )
                outcome.is_sequence = source.is_sequence
                items = source.items()
                following = next(items, None)
                index = 0
                while (item := following) is not None:
                    if following := next(items, None):
                        outcome.is_sequence = True
                    elif source.is_guessed and source.form == "diag" and not index:
                        self._refuse_if_json_differs(source.text, item)
                    if item.payload is not None or item.is_past_limit:
                        yield index, item
                    else:
                        advice = "; if it is in another form, pass --from" * (form == "auto")
                        _note(outcome, f"line {item.line}: {item.problem}{advice}")
                    index += 1
        except InputError as error:
            _note(outcome, str(error))
        except OSError as error:
            _note(outcome, error.strerror or str(error))

    def findings(
        self, origin: Origin, outcome: Outcome, tick: Callable[[], None] | None = None
    ) -> Iterator[Finding]:
        offset = 0
        # `no-time-tag` is about the whole input, so an item's is held back.
        timeless: Finding | None = None
        all_read = True
        for index, item in self.items(origin, outcome):
            report = self.report(item)
            outcome.items += 1
            outcome.time_tags += report.time_tags
            if report.features:
                outcome.features.update(report.features)
            if report.findings:
                for finding in moved(report, index, offset, item.line).findings:
                    all_read &= finding.rule not in (MALFORMED_CBOR.name, LIMIT_EXCEEDED.name)
                    if finding.rule == NO_TIME_TAG.name:
                        timeless = timeless or finding
                    else:
                        yield self._counted(finding, outcome)
            offset += len(item.payload or b"")
            if tick and not index % 256:
                tick()
        if not outcome.items and not outcome.problems:
            timeless = self._for_empty_sequence()
        if timeless and all_read and not outcome.time_tags and not outcome.problems:
            yield self._counted(timeless, outcome)

    def report(self, item: Item) -> Report:
        if isinstance(item.payload, bytes):
            return self.validator.check(item.payload)
        if isinstance(item.payload, str):
            return self.validator.check_json(item.payload)
        past_limit = Unreadable(item.problem, NO_OFFSET, is_limit=True)
        return diagnosis_for(self.validator).of_unreadable(past_limit)

    def fails(self, finding: Finding) -> bool:
        return finding.rule in engine_of(self.validator).failing

    def _counted(self, finding: Finding, outcome: Outcome) -> Finding:
        outcome.errors += finding.severity == "error"
        outcome.warnings += finding.severity == "warning"
        outcome.valid &= not self.fails(finding)
        return finding

    def _for_empty_sequence(self) -> Finding | None:
        """The warning that any timeless item would get under these options."""
        found = [f for f in self.validator.check(b"\0").findings if f.rule == NO_TIME_TAG.name]
        return (
            replace(found[0], message="the sequence is empty, so no time was checked")
            if found
            else None
        )

    def _refuse_if_json_differs(self, text: str, item: Item) -> None:
        """JSON is diagnostic notation too, but its numbers match other types."""
        if self.validator.root is None:
            return
        as_json = self.validator.check_json(text)
        is_json = all(finding.rule != MALFORMED_CBOR.name for finding in as_json.findings)
        if is_json and (item.payload is None or as_json.valid != self.report(item).valid):
            raise ambiguous("json", "diag")


def _note(outcome: Outcome, problem: str) -> None:
    outcome.valid = False
    if len(outcome.problems) <= _MOST_PROBLEMS:
        is_last = len(outcome.problems) == _MOST_PROBLEMS
        outcome.problems.append("more lines could not be read" if is_last else problem)
