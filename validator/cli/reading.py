"""Reads the items of one input, has a validator judge each, and places the findings in the text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from ..api import Validator
from ..findings import Finding, Position, Report
from ..inputs.forms import ambiguous
from ..inputs.item import InputError, Item, ReadOptions
from ..inputs.origins import Origin
from ..inputs.reading import Input
from ..rules.general import LIMIT_EXCEEDED, MALFORMED_CBOR, NO_TIME_TAG
from .outcome import Outcome


class ItemReader:
    def __init__(self, validator: Validator, options: dict[str, Any]) -> None:
        self.validator = validator
        self.options = options
        self._reading = ReadOptions(
            form=options["from"],
            is_sequence=options["seq"],
            has_schema=validator.root is not None,
            max_bytes=options["max-bytes"],
            field=options["field"][-1] if options["field"] else None,
            is_group=validator.root_is_group,
        )
        self._has_been_timeless = False

    def items(self, origin: Origin, outcome: Outcome) -> Iterator[tuple[int, Item]]:
        """Each item that can be judged, with its index. The rest become the outcome's problems."""
        reading = self._reading._replace(form=origin.form) if origin.form else self._reading
        self._has_been_timeless = False
        try:
            if origin.form and reading.field is not None:
                raise InputError(f"--field reads JSON, so it does not go with --{origin.form}")
            with origin.open() as stream:
                source = Input(origin.name, stream, reading)
                items = source.items()
                # Whether the first item is the only one is worth a look ahead, but not a wait.
                first = list(islice(items, 1))
                first += () if source.may_wait() else islice(items, 1)
                outcome.is_sequence = len(first) > 1 or (
                    source.is_sequence and not reading.is_group
                )
                may_be_json = source.is_guessed and reading.has_schema
                for index, item in enumerate(chain(first, items)):
                    if index:
                        outcome.is_sequence = True
                    may_be_json = may_be_json and self._is_json_too(item, len(first) + index > 1)
                    if item.payload is not None or item.is_past_limit:
                        yield index, item
                    else:
                        outcome.add_problem(_problem(item, reading))
        except InputError as error:
            outcome.add_problem(str(error))
        except OSError as error:
            outcome.add_problem(error.strerror or str(error))

    def report(self, item: Item) -> Report:
        if isinstance(item.payload, bytes):
            report = self.validator.check(item.payload)
        elif isinstance(item.payload, str):
            report = self.validator.check_json(item.payload)
        else:
            return Report(False, [LIMIT_EXCEEDED.finding(item.problem)], root=self.validator.root)
        return self.placed(report, item) if report.findings else report

    def placed(self, report: Report, item: Item) -> Report:
        """Gives the findings on an item their positions in the input."""
        findings = []
        for finding in report.findings:
            if finding.rule != NO_TIME_TAG.name:
                finding = _positioned(finding, item)
            elif not self._has_been_timeless:  # an input reports only its first
                self._has_been_timeless = True
                finding = _positioned(_for_json(finding, item), item)
            findings.append(finding)
        return replace(report, findings=findings)

    def _is_json_too(self, item: Item, has_others: bool) -> bool:
        """JSON is diagnostic notation too, but its numbers match other types."""
        if not item.text:
            return False
        as_json = self.validator.check_json(item.text)
        if any(finding.rule == MALFORMED_CBOR.name for finding in as_json.findings):
            return False
        payload = item.payload
        if not isinstance(payload, bytes) or as_json.valid != self.validator.is_valid(payload):
            raise ambiguous("jsonl" if has_others else "json", "diag")
        return True


def _problem(item: Item, reading: ReadOptions) -> str:
    place = "" if item.line is None else f"line {item.line}: "
    is_doubtful = item.may_be_other_form and reading.form == "auto"
    return place + item.problem + "; if it is in another form, pass --from" * is_doubtful


def _positioned(finding: Finding, item: Item) -> Finding:
    payload = item.payload
    if item.locate and payload and finding.offset is not None:
        # Data that ends too early is faulted just past its end.
        return replace(finding, position=item.locate(min(finding.offset, len(payload) - 1)))
    if isinstance(payload, str) and item.line and item.line > 1 and "\n" not in payload:
        position = finding.position and Position(item.line, finding.position.column)
        message = finding.message.replace("(line 1, column ", f"(line {item.line}, column ")
        return replace(finding, position=position, message=message)
    return finding


def _for_json(finding: Finding, item: Item) -> Finding:
    """The usual advice, to tag the times, is of no use in JSON."""
    is_json = isinstance(item.payload, str)
    text = item.payload if isinstance(item.payload, str) else item.text
    if not text:
        return finding
    from ..inputs.fields import payload_pointers, payloads_at

    if pointers := payload_pointers(text):
        hint = payloads_at(pointers)
    elif is_json:
        hint = "pass --schema to check the JSON itself, or --field POINTER for a payload inside it"
    else:
        return finding
    return replace(finding, message="JSON can hold no tag, so no time was checked", hint=hint)
