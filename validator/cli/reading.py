"""Reads the items of one input, and has a validator judge each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..api import Validator
from ..findings import Report
from ..inputs.forms import ambiguous
from ..inputs.item import InputError, Item
from ..inputs.reading import Input
from ..inputs.sources import Origin
from ..rules.general import LIMIT_EXCEEDED, MALFORMED_CBOR
from .outcome import Outcome


class ItemReader:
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
                        outcome.add_problem(f"line {item.line}: {item.problem}{advice}")
                    index += 1
        except InputError as error:
            outcome.add_problem(str(error))
        except OSError as error:
            outcome.add_problem(error.strerror or str(error))

    def report(self, item: Item) -> Report:
        if isinstance(item.payload, bytes):
            return self.validator.check(item.payload)
        if isinstance(item.payload, str):
            return self.validator.check_json(item.payload)
        return Report(False, [LIMIT_EXCEEDED.finding(item.problem)], root=self.validator.root)

    def _refuse_if_json_differs(self, text: str, item: Item) -> None:
        """JSON is diagnostic notation too, but its numbers match other types."""
        if self.validator.root is None:
            return
        as_json = self.validator.check_json(text)
        is_json = all(finding.rule != MALFORMED_CBOR.name for finding in as_json.findings)
        if is_json and (item.payload is None or as_json.valid != self.report(item).valid):
            raise ambiguous("json", "diag")
