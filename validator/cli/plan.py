"""Works out which inputs a command reads, and the options that apply to each."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..api import Validator
from ..inputs.sources import STANDARD_INPUT, Origin
from ..wording import listed, printable
from .config import Configuration, named_configuration, nearest_configuration, no_configuration
from .judging import Judging
from .options import (
    FILE_OPTIONS,
    add_options,
    built_validator,
    flags_of,
    layered,
    validator_arguments,
    warnings_about,
)
from .selection import Selection
from .status import UsageError, complain

_INLINE_FORMS = {"hex": "hex", "base64": "base64", "diag": "diagnostic notation"}


class Plan(NamedTuple):
    options: dict[str, Any]  # of the whole run; an input's own are in its Judging
    inputs: list[tuple[Origin, Judging]]
    skipped: Counter[str]  # how many files were passed over, for each reason
    is_configured: bool  # the command named no input, so these are the configured `paths`


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    """What `planned` reads: the inputs, the configuration, and how a file is read and judged."""
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="a file, a folder, or - for stdin")
    for form, name in _INLINE_FORMS.items():
        add(f"--{form}", action="append", default=[], metavar="TEXT", help=f"a payload in {name}")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--config", metavar="FILE", help="use this configuration, not the nearest")
    choice.add_argument("--no-config", action="store_true", help="use no configuration")
    add("--force-exclude", action="store_true", help="apply `exclude` to files named here too")
    add_options(parser, FILE_OPTIONS)


def planned(arguments: argparse.Namespace, also_ignore: Iterable[str] = ()) -> Plan:
    """Each input with its Judging. Inputs with the same options share one.

    The rules in `also_ignore` are ignored whatever the flags and the configuration say.
    """
    if arguments.config is not None:
        configuration = named_configuration(arguments.config)
    else:
        configuration = no_configuration() if arguments.no_config else nearest_configuration()
    judgings = _Judgings(configuration, flags_of(arguments), list(also_ignore))
    selection = Selection(configuration, judgings.takes_json)
    origins = [*selection.named(arguments.paths, arguments.force_exclude), *_inline(arguments)]
    is_configured = not origins and not arguments.paths and bool(configuration.paths)
    if is_configured:
        origins = selection.configured()
    elif not origins and not arguments.paths:
        origins = [_piped_input()]
    inputs = [(origin, judgings.judging(origin)) for origin in origins]
    options = judgings.options(())
    if is_configured and not options["quiet"]:
        judgings.warn_of_unused_overrides()
    return Plan(options, inputs, Counter(selection.skipped.values()), is_configured)


def add_chosen_options(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    """What `chosen_options` reads: `--config`, and the flags of these options."""
    parser.add_argument("--config", metavar="FILE", help="take options from this configuration")
    add_options(parser, names)


def chosen_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Every option, for a command that reads no payload, ready for `validator_for`.

    A configuration counts only when `--config` names it, and only for the options that the
    command has flags for.
    """
    configured = {} if arguments.config is None else named_configuration(arguments.config).options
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


class _Judgings:
    """Settles each input's options. A schema is costly to load, so validators are shared."""

    def __init__(
        self, configuration: Configuration, flags: dict[str, Any], also_ignore: list[str]
    ) -> None:
        self._configuration = configuration
        self._flags = flags
        self._also_ignore = also_ignore
        self._options: dict[tuple[int, ...], dict[str, Any]] = {}
        self._judgings: dict[tuple[tuple[int, ...], bool, bool], Judging] = {}
        self._validators: dict[str, Validator] = {}
        self._warned: set[str] = set()

    def options(self, matched: tuple[int, ...]) -> dict[str, Any]:
        """For a file that the overrides with these indexes match."""
        if matched not in self._options:
            overrides = [self._configuration.overrides[index].options for index in matched]
            options = layered(self._configuration.options, overrides, self._flags)
            options["ignore"] = [*options["ignore"], *self._also_ignore]
            self._options[matched] = options
        return self._options[matched]

    def takes_json(self, path: str) -> bool:
        options = self.options(self._matched(path))
        return bool(options["schema"]) or options["field"] is not None

    def judging(self, origin: Origin) -> Judging:
        is_inline = origin.form is not None
        matched = () if is_inline or origin.is_standard_input else self._matched(origin.name)
        is_sequence = origin.name.lower().endswith((".cborseq", ".cborseq.gz"))
        if (key := (matched, is_inline, is_sequence)) not in self._judgings:
            options = dict(self.options(matched))
            if is_inline:  # a configured `field` describes the repository's files
                options["field"] = self._flags.get("field")
            if is_sequence and options["schema"]:  # so that the root may be a group
                options["seq"] = True
            self._judgings[key] = Judging(self._validator(options, matched), options)
        return self._judgings[key]

    def warn_of_unused_overrides(self) -> None:
        used = {index for matched, _, _ in self._judgings for index in matched}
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
                if not matched or key == repr(validator_arguments(self.options(()))):
                    raise  # no override is to blame
                numbers = listed([index + 1 for index in matched])
                place = f"override{'s' * (len(matched) > 1)} {numbers} of "
                name = printable(self._configuration.name)
                raise UsageError(f"under {place}{name}: {error}") from None
            for warning in warnings_about(self._validators[key], options):
                if warning not in self._warned:
                    self._warned.add(warning)
                    complain(warning)
        return self._validators[key]
