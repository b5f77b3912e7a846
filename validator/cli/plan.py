"""Works out which inputs a command reads, and the options that apply to each."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..api import Validator
from ..inputs.forms import extension
from ..inputs.origins import STANDARD_INPUT, Origin
from ..wording import listed, printable
from .config import Configuration, load_configuration, passed_over
from .judging import Judge
from .options import (
    add_options,
    built_validator,
    flags_of,
    layered,
    validator_arguments,
    warnings_about,
)
from .selection import FileSelection
from .status import UsageError, complain

_INLINE_FORMS = {"hex": "hex", "base64": "base64", "diag": "diagnostic notation"}


class Plan(NamedTuple):
    options: dict[str, Any]  # of the whole run; those of one input are in its Judge
    inputs: list[tuple[Origin, Judge]]
    skipped: Counter[str]  # how many files were passed over, for each reason
    is_configured: bool  # the command named no input, so these are the configured `paths`


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds what `planned` reads: the inputs, the configuration, and how a file is judged."""
    inputs = parser.add_argument_group("inputs")
    add = inputs.add_argument
    add("paths", nargs="*", metavar="PATH", help="a file, a folder, or - for stdin")
    for form, name in _INLINE_FORMS.items():
        add(f"--{form}", action="append", default=[], metavar="TEXT", help=f"a payload in {name}")
    add_options(inputs, ["from", "seq", "field", "embedded"])
    schema = ["schema", "root", "profile", "extend", "import", "include-path", "deny-feature"]
    add_options(parser.add_argument_group("schema"), schema)
    rules = ["strict", "fail-on", "ignore", "deterministic", "time-rules", "spec"]
    add_options(parser.add_argument_group("rules"), rules)
    add_options(parser.add_argument_group("limits"), ["max-depth", "max-bytes"])
    configuration = parser.add_argument_group("configuration")
    choice = configuration.add_mutually_exclusive_group()
    choice.add_argument("--config", metavar="FILE", help="use this configuration, not the nearest")
    choice.add_argument("--no-config", action="store_true", help="use no configuration")
    add_options(configuration, ["force-exclude", "within-paths"])


def planned(arguments: argparse.Namespace, also_ignore: Iterable[str] = ()) -> Plan:
    """Returns a command's inputs and options. The rules in `also_ignore` are always ignored."""
    configuration = load_configuration(arguments.config, may_search=not arguments.no_config)
    overrides = _Overrides(configuration, flags_of(arguments), list(also_ignore))
    options = overrides.options(())
    baselines = [
        configuration.options.get("baseline"),
        options["baseline"],
        getattr(arguments, "write_baseline", None),
    ]
    selection = FileSelection(configuration, overrides.takes_json, filter(None, baselines))
    named = selection.named(arguments.paths, options["force-exclude"], options["within-paths"])
    origins = [*named, *_inline(arguments)]
    is_configured = not origins and not arguments.paths and bool(configuration.paths)
    if is_configured:
        origins = selection.configured()
    elif not origins and not arguments.paths:
        origins = [_piped_input()]
    inputs = [(origin, overrides.judge(origin)) for origin in origins]
    if is_configured and not options["quiet"]:
        overrides.warn_of_unused()
    if not arguments.no_config and not options["quiet"]:
        files = (one.name for one in origins if not one.form and not one.is_standard_input)
        for path in passed_over(files, configuration.name):
            advice = "run in its folder, or name it with --config"
            complain(printable(f"notice: {path} is not in use for the files under it; {advice}"))
    return Plan(options, inputs, Counter(selection.skipped.values()), is_configured)


def add_chosen_options(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    """Adds what `chosen_options` reads: `--config`, and the flags of these options."""
    group = parser.add_argument_group("schema and rules")
    group.add_argument("--config", metavar="FILE", help="take options from this configuration")
    add_options(group, names)


def chosen_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Returns the value of every option, for a command that has no inputs to plan.

    A configuration counts only when `--config` names it, and only for the options that the
    command has flags for.
    """
    configured = load_configuration(arguments.config, may_search=False).options
    taken = {name: value for name, value in configured.items() if hasattr(arguments, name)}
    return layered(taken, [], flags_of(arguments))


def _inline(arguments: argparse.Namespace) -> list[Origin]:
    return [
        Origin(f"<{form}>", form, os.fsencode(text))
        for form in _INLINE_FORMS
        for text in getattr(arguments, form)
    ]


def _piped_input() -> Origin:
    if sys.stdin is not None and not sys.stdin.isatty():
        peek = getattr(sys.stdin.buffer, "peek", None)
        if peek is None or peek(1):
            return STANDARD_INPUT
    flags = listed([f"--{form}" for form in _INLINE_FORMS], "or")
    raise UsageError(
        f"no input: name a file or folder, - for standard input, {flags}; "
        "or set `paths` in cbortime.toml"
    )


class _Overrides:
    """Applies the configured overrides to give each input a Judge, shared where options agree."""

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
