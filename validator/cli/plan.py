"""Works out which inputs a command reads, and the options that apply to each."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..inputs.origins import STANDARD_INPUT, Origin
from ..wording import listed, printable
from .config import named_configuration, nearest_configuration, no_configuration, passed_over
from .judging import Judge
from .options import add_options, flags_of, layered
from .overrides import Overrides
from .selection import FileSelection
from .status import UsageError, complain

_INLINE_FORMS = {"hex": "hex", "base64": "base64", "diag": "diagnostic notation"}


class Plan(NamedTuple):
    options: dict[str, Any]  # of the whole run; an input's own are in its Judge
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
    """Returns a command's plan. The rules in `also_ignore` are ignored whatever else is said."""
    if arguments.config is not None:
        configuration = named_configuration(arguments.config)
    else:
        configuration = no_configuration() if arguments.no_config else nearest_configuration()
    overrides = Overrides(configuration, flags_of(arguments), list(also_ignore))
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
    """Returns standard input if something is piped into it, or raises UsageError."""
    if sys.stdin is not None and not sys.stdin.isatty():
        peek = getattr(sys.stdin.buffer, "peek", None)
        if peek is None or peek(1):
            return STANDARD_INPUT
    flags = listed([f"--{form}" for form in _INLINE_FORMS], "or")
    raise UsageError(
        f"no input: name a file or folder, - for standard input, {flags}; "
        "or set `paths` in cbortime.toml"
    )
