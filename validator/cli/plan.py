"""Works out which inputs a command reads, and the options that apply to each."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..inputs.sources import Origin
from .config import configuration
from .judging import Judging, add_input_arguments, origins_of
from .options import FILE_OPTIONS, add_options, settled, validator_for


class Plan(NamedTuple):
    options: dict[str, Any]  # of the whole run; an input's own are in its Judging
    inputs: list[tuple[Origin, Judging]]


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    """What `planned` reads: the inputs, the configuration, and how a file is read and judged."""
    add_input_arguments(parser)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--config", metavar="FILE", help="use this configuration, not the nearest")
    choice.add_argument("--no-config", action="store_true", help="use no configuration")
    add_options(parser, FILE_OPTIONS)


def planned(arguments: argparse.Namespace, also_ignore: Iterable[str] = ()) -> Plan:
    """Each input with its Judging. Inputs with the same options share one.

    The rules in `also_ignore` are ignored whatever the flags and the configuration say.
    """
    options = settled(arguments, {} if arguments.no_config else configuration(arguments.config))
    options["ignore"] = [*options["ignore"], *also_ignore]
    judging = Judging(validator_for(options), options)
    return Plan(options, [(origin, judging) for origin in origins_of(arguments, options)])


def add_chosen_options(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    """What `chosen_options` reads: `--config`, and the flags of these options."""
    parser.add_argument("--config", metavar="FILE", help="take options from this configuration")
    add_options(parser, names)


def chosen_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Every option, for a command that reads no payload, ready for `validator_for`.

    A configuration counts only when `--config` names it, and only for the options that the
    command has flags for.
    """
    configured = configuration(arguments.config) if arguments.config is not None else {}
    return settled(arguments, {k: v for k, v in configured.items() if hasattr(arguments, k)})
