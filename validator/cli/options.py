"""The options that flags and configuration files share, from one table."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..api import Validator
from ..inputs.forms import FORMS
from ..limits import MAX_BYTES, MAX_DEPTH
from ..rules import NEVER_IGNORED
from ..times.profiles import PROFILES
from ..times.schemas import SPECS
from .status import UsageError, complain


class Option(NamedTuple):
    """An option whose kind is `list` is repeatable. A default of None means that it is not set."""

    kind: type
    default: Any
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] | None = None


OPTIONS = {
    "from": Option(str, "auto", "the form of the input", choices=FORMS),
    "seq": Option(bool, False, "read each input as a CBOR sequence"),
    "field": Option(str, None, "the payload is the string at this place in the JSON", "POINTER"),
    "embedded": Option(bool, None, "open every byte string that holds CBOR; or not even COSE's"),
    "profile": Option(str, None, "a shipped schema for a well-known message", choices=PROFILES),
    "include-path": Option(list, [], "where `;# import` looks for modules", "DIR"),
    "schema": Option(list, [], "CDDL for the whole payload; several files are one schema", "FILE"),
    "root": Option(str, None, "the rule to match (default: the first)", "RULE"),
    "extend": Option(list, [], "CDDL that plugs RFC 9581's sockets with more keys", "FILE"),
    "spec": Option(str, "rfc9581", "the version of tags 1001-1003", choices=SPECS),
    "time-rules": Option(
        bool, True, "apply the time rules; without them the verdict is the CDDL's"
    ),
    "deny-feature": Option(list, [], "make this .feature match nothing", "NAME"),
    "deterministic": Option(bool, False, "require the core deterministic encoding"),
    "strict": Option(bool, False, "fail on warnings too"),
    "fail-on": Option(list, [], "fail on this warning or note", "RULE"),
    "ignore": Option(list, [], "do not report this rule", "RULE"),
    "max-depth": Option(int, MAX_DEPTH, f"deepest nesting (default: {MAX_DEPTH})", "N"),
    "max-bytes": Option(int, MAX_BYTES, "largest item (default: 64 MiB)", "N"),
    "output-format": Option(
        str, "text", "the form of the report", choices=("text", "json", "github", "junit", "sarif")
    ),
    "quiet": Option(bool, False, "in text, print only the findings that fail"),
    "jobs": Option(int, 1, "check files in this many processes", "N"),
}
RUN_OPTIONS = ("output-format", "quiet", "jobs")
FILE_OPTIONS = tuple(name for name in OPTIONS if name not in RUN_OPTIONS)


def add_options(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    for name in names:
        kind, _, text, metavar, choices = OPTIONS[name]
        flags = [f"--{name}", *["-q"] * (name == "quiet")]
        if kind is bool:
            parser.add_argument(*flags, dest=name, action=argparse.BooleanOptionalAction, help=text)
        else:
            parser.add_argument(
                *flags,
                dest=name,
                action="append" if kind is list else "store",
                type=int if kind is int else str,
                choices=choices,
                metavar=metavar,
                help=text,
            )


def settled(arguments: argparse.Namespace, configured: dict[str, Any]) -> dict[str, Any]:
    """Flags win over the configuration, and that over the defaults."""
    given = {k: v for k, v in vars(arguments).items() if k in OPTIONS and v is not None}
    return {name: option.default for name, option in OPTIONS.items()} | configured | given


class _File(NamedTuple):
    """A path, without the cost of importing pathlib."""

    name: str

    def __fspath__(self) -> str:
        return self.name


def files(names: list[str]) -> list[_File]:
    return [_File(name) for name in names]


def validator_for(options: dict[str, Any]) -> Validator:
    ignore = [name.strip() for names in options["ignore"] for name in names.split(",")]
    try:
        validator = Validator(
            schema=files(options["schema"]) or None,
            root=options["root"],
            extend=files(options["extend"]),
            spec=options["spec"],
            time_rules=options["time-rules"],
            strict=options["strict"],
            ignore=ignore,
            deny_features=options["deny-feature"],
            deterministic=options["deterministic"],
            embedded=options["embedded"],
            max_depth=options["max-depth"],
            max_bytes=options["max-bytes"],
            profile=options["profile"],
            fail_on=[name.strip() for names in options["fail-on"] for name in names.split(",")],
            include_path=options["include-path"] or None,
            sequence=options["seq"],
        )
    except ValueError as error:
        raise UsageError(error) from None
    for name in sorted(NEVER_IGNORED.intersection(ignore)):
        complain(f"warning: {name} cannot be ignored, since such data goes unchecked")
    for warning in () if options["quiet"] else validator.schema_warnings:
        complain(warning)
    return validator
