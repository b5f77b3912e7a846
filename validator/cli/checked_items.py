"""Reads the items of one input, validates each, and finds where each finding is written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from ..api import Validator
from ..findings import Finding, Report
from ..inputs.forms import JSON_FORMS, ambiguous
from ..inputs.item import InputError, Item, ReadError, ReadOptions
from ..inputs.origins import Origin
from ..inputs.positions import WrittenText
from ..inputs.reading import Input
from ..rules.general import LIMIT_EXCEEDED, MALFORMED_CBOR, NO_TIME_TAG
from .outcome import Outcome


class ItemReader:
    """Reads inputs under one set of options, and gives a report for each of their items."""

    def __init__(self, validator: Validator, options: dict[str, Any]) -> None:
        self.validator = validator
        self.options = options
        self._read_options = ReadOptions(
            form=options["from"],
            is_sequence=options["seq"],
            has_schema=validator.root is not None,
            max_bytes=options["max-bytes"],
            fields=tuple(options["field"]),
            is_group=validator.root_is_group,
        )
        self._has_seen_no_time_tag = False

    def items(self, origin: Origin, outcome: Outcome) -> Iterator[tuple[int, Item]]:
        """Yields an input's items with their indexes. What cannot be read goes into `outcome`."""
        options = self._read_options
        if origin.form:
            options = options._replace(form=origin.form)
        self._has_seen_no_time_tag = False
        foreign_forms: set[str] = set()
        try:
            if origin.form and options.fields:
                raise InputError(f"--field reads JSON, so it does not go with --{origin.form}")
            with origin.open() as stream:
                source = Input(origin.name, stream, options)
                outcome.is_compressed = source.is_compressed
                items = source.items()
                # Look ahead to learn whether this is a sequence, unless a pipe would make us wait.
                first = list(islice(items, 1))
                if not source.may_wait():
                    first += islice(items, 1)
                if self.options["profile"] and not (options.fields and source.form in JSON_FORMS):
                    self._refuse_json(source, first)
                outcome.is_sequence = len(first) > 1 or (
                    source.is_sequence and not options.is_group
                )
                may_be_json = source.is_guessed and options.has_schema
                for index, item in enumerate(chain(first, items)):
                    if index:
                        outcome.is_sequence = True
                    may_be_json = may_be_json and self._is_json_too(item, len(first) + index > 1)
                    if item.error is None or item.error.is_limit:
                        yield index, item
                    elif str(item.error) not in foreign_forms:
                        outcome.add_problem(_problem(item.error, item.line, options))
                        if item.error.is_foreign:
                            foreign_forms.add(str(item.error))
                outcome.skipped_tokens = source.skipped_tokens
        except InputError as error:
            outcome.add_problem(str(error))
        except OSError as error:
            outcome.add_problem(error.strerror or str(error))

    def report(self, item: Item) -> Report:
        """Validates one item. An item with no payload is one that went past a limit."""
        if isinstance(item.payload, bytes):
            report = self.validator.check(item.payload)
        elif isinstance(item.payload, str):
            report = self.validator.check_json(item.payload)
        else:
            finding = LIMIT_EXCEEDED.finding(str(item.error))
            report = Report(False, [finding], root=self.validator.root)
        return self.placed(report, item) if report.findings else report

    def placed(self, report: Report, item: Item) -> Report:
        """Returns the report with each finding's JSON member, position and source line added."""
        json_text = _json_text(item)
        findings = []
        for finding in report.findings:
            if finding.rule == NO_TIME_TAG.name:
                if self._has_seen_no_time_tag:  # only an input's first is ever reported
                    findings.append(finding)
                    continue
                self._has_seen_no_time_tag = True
                finding = _no_time_in_json(finding, item)
            findings.append(_in_json(finding, json_text) if json_text else _in_cbor(finding, item))
        return replace(report, findings=findings)

    def _refuse_json(self, source: Input, first: list[Item]) -> None:
        """Raises InputError if the input is JSON, which a profile might pass as CWT claims."""
        if source.form == "cbor":
            return
        from ..inputs.fields import field_advice, is_json  # slow to import

        text = first[0].text if source.is_guessed and first else ""
        if source.form in JSON_FORMS:
            texts = [item.payload for item in first if isinstance(item.payload, str)]
            otherwise = ""
        elif text.lstrip().startswith(("{", "[")) and is_json(text):
            texts = [item.text for item in first]
            otherwise = "; if it is diagnostic notation, pass --from diag"
        else:
            return
        advice = next(filter(None, map(field_advice, texts)), None)
        advice = advice or "pass --field POINTER for the member that holds the payload"
        profile = self.options["profile"]
        raise InputError(f"this is JSON, but the profile {profile} takes CBOR; {advice}{otherwise}")

    def _is_json_too(self, item: Item, has_others: bool) -> bool:
        """Whether an item that was guessed to be diagnostic notation is also JSON.

        Raises InputError if the two readings get different verdicts.
        """
        if not item.text or self.options["profile"]:
            return False
        as_json = self.validator.check_json(item.text)
        if any(finding.rule == MALFORMED_CBOR.name for finding in as_json.findings):
            return False
        payload = item.payload
        if not isinstance(payload, bytes) or as_json.valid != self.validator.is_valid(payload):
            raise ambiguous("jsonl" if has_others else "json", "diag")
        return True


def _problem(error: ReadError, line: int | None, options: ReadOptions) -> str:
    problem = str(error) if line is None else f"line {line}: {error}"
    if error.is_syntax and options.form == "auto":
        problem += "; if it is in another form, pass --from"
    return problem


def _json_text(item: Item) -> WrittenText | None:
    """Returns a JSON item's text, with the line of the input at which that text starts."""
    if not isinstance(item.payload, str):
        return None
    return WrittenText(item.payload, 1 if "\n" in item.payload else item.line or 1)


def _in_cbor(finding: Finding, item: Item) -> Finding:
    """Adds to a finding on CBOR the place where the input's text has those bytes, if any."""
    if not item.locate or not item.payload or finding.offset is None:
        return finding if item.field is None else replace(finding, field=item.field)
    # For data that ends too early, the finding's offset is just past the end.
    place = item.locate(min(finding.offset, len(item.payload) - 1))
    return replace(finding, field=item.field, position=place.position, source=place.source_line())


def _in_json(finding: Finding, text: WrittenText) -> Finding:
    """Moves a finding from its line in the JSON text to its line in the input."""
    if text.first_line > 1:
        message = finding.message.replace("(line 1, column ", f"(line {text.first_line}, column ")
        finding = replace(finding, message=message)
    if finding.position is None:
        return finding
    place = text.place(text.index_of(*finding.position))
    return replace(finding, position=place.position, source=place.source_line())


def _no_time_in_json(finding: Finding, item: Item) -> Finding:
    """Rewords `no-time-tag` for JSON, where the usual advice to tag the times is of no use."""
    text = item.payload if isinstance(item.payload, str) else item.text
    if not text:
        return finding
    from ..inputs.fields import field_advice  # slow to import

    hint = field_advice(text)
    if not hint and isinstance(item.payload, str):
        hint = "pass --schema to check the JSON itself, or --field POINTER for a payload inside it"
    if not hint:
        return finding
    return replace(finding, message="JSON can hold no tag, so no time was checked", hint=hint)
