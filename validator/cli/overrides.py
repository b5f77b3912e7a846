"""Applies the overrides of a configuration, to settle how each input is judged."""

from __future__ import annotations

from typing import Any

from ..api import Validator
from ..inputs.forms import extension
from ..inputs.origins import Origin
from ..wording import listed, printable
from .config import Configuration
from .judging import Judge
from .options import built_validator, layered, validator_arguments, warnings_about
from .status import UsageError, complain


class Overrides:
    """Gives each input its Judge. Inputs with the same options share one, and its schema."""

    def __init__(
        self, configuration: Configuration, flags: dict[str, Any], also_ignore: list[str]
    ) -> None:
        self._configuration = configuration
        self._flags = flags
        self._also_ignore = also_ignore
        # By the overrides that match, whether the input is inline, and whether it is a .cborseq.
        self._judges: dict[tuple[tuple[int, ...], bool, bool], Judge] = {}
        self._validators: dict[str, Validator] = {}
        self._warned: set[str] = set()

    def options(self, matched: tuple[int, ...]) -> dict[str, Any]:
        """Returns the options for a file that the overrides with these indexes match."""
        overrides = [self._configuration.overrides[index].options for index in matched]
        options = layered(self._configuration.options, overrides, self._flags)
        return options | {"ignore": [*options["ignore"], *self._also_ignore]}

    def takes_json(self, path: str) -> bool:
        """Whether a file's options give a reason to check JSON: a schema or a field."""
        options = self.options(self._matched(path))
        return bool(options["schema"] or options["import"] or options["field"])

    def judge(self, origin: Origin) -> Judge:
        is_inline = origin.form is not None
        matched = () if is_inline or origin.is_standard_input else self._matched(origin.name)
        is_sequence = extension(origin.name) == ".cborseq"
        if (key := (matched, is_inline, is_sequence)) not in self._judges:
            options = self.options(matched)
            if is_inline:  # a configured `field` describes the repository's files
                options["field"] = self._flags.get("field", [])
            if is_sequence and (options["schema"] or options["import"]):
                options["seq"] = True  # so that the root may be a group
            self._judges[key] = Judge(self._validator(options, matched), options)
        return self._judges[key]

    def warn_of_unused(self) -> None:
        used = {index for matched, _, _ in self._judges for index in matched}
        for index, override in enumerate(self._configuration.overrides):
            if index not in used:
                place = f"{self._configuration.name}: override {index + 1}"
                patterns = ", ".join(override.files.lines)
                complain(printable(f"warning: {place} ({patterns}) matches no checked file"))

    def _matched(self, path: str) -> tuple[int, ...]:
        overrides = self._configuration.overrides
        return tuple(index for index, one in enumerate(overrides) if one.files.match(path))

    def _validator(self, options: dict[str, Any], matched: tuple[int, ...]) -> Validator:
        key = repr(validator_arguments(options))
        if key not in self._validators:
            try:
                self._validators[key] = built_validator(options)
            except UsageError as error:
                if not matched or str(error) == self._error_without_overrides():
                    raise
                numbers = listed([index + 1 for index in matched])
                noun = "overrides" if len(matched) > 1 else "override"
                name = printable(self._configuration.name)
                raise UsageError(f"under {noun} {numbers} of {name}: {error}") from None
            for warning in warnings_about(self._validators[key], options):
                if warning not in self._warned:
                    self._warned.add(warning)
                    complain(warning)
        return self._validators[key]

    def _error_without_overrides(self) -> str | None:
        try:
            built_validator(self.options(()))
        except UsageError as error:
            return str(error)
        return None
