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
from ..wording import listed
from .judging import MISSING_FAULT
from .status import UsageError, complain


class Option(NamedTuple):
    """A flag and its configuration key. A `list` may be repeated; a default of None is unset."""

    kind: type
    default: Any
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] | None = None


_OUTPUT_FORMATS = ("text", "concise", "json", "github", "junit", "sarif")
OPTIONS = {
    "from": Option(str, "auto", "the form of the input", "FORM", FORMS),
    "seq": Option(bool, False, "read each input as a CBOR sequence"),
    "field": Option(list, [], "a payload is at this place in the JSON; * is any step", "POINTER"),
    "embedded": Option(bool, None, "open every byte string that holds CBOR (default: COSE's only)"),
    "profile": Option(str, None, "a shipped schema for a well-known message", "NAME", (*PROFILES,)),
    "include-path": Option(list, [], "where `;# import` looks for modules", "DIR"),
    "import": Option(list, [], "as a `;# import` line in the schema", "[PREFIX=]MODULE"),
    "schema": Option(list, [], "CDDL for the whole payload: files or folders, as one", "FILE"),
    "root": Option(str, None, "the rule to match (default: the first)", "RULE"),
    "extend": Option(list, [], "CDDL that plugs RFC 9581's sockets with more keys", "FILE"),
    "spec": Option(str, "rfc9581", "the version of tags 1001-1003", "NAME", SPECS),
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
    "force-exclude": Option(bool, False, "apply `exclude` to files named here too"),
    "within-paths": Option(bool, False, "skip a named file outside the configured `paths`"),
    "baseline": Option(str, None, "do not report or fail on the findings recorded here", "FILE"),
    "output-format": Option(str, "text", "the form of the report", "FORM", _OUTPUT_FORMATS),
    "color": Option(str, "auto", "when to use colour", "WHEN", ("auto", "always", "never")),
    "quiet": Option(bool, False, "in text, print only the findings that fail"),
    "jobs": Option(int, 1, "check files in this many processes", "N"),
}
RUN_OPTIONS = (  # these hold for the whole run, so no override may set them
    *("force-exclude", "within-paths", "baseline"),
    *("output-format", "color", "quiet", "jobs"),
)
FILE_OPTIONS = tuple(name for name in OPTIONS if name not in RUN_OPTIONS)
RULE_LISTS = ("ignore", "fail-on")  # the options whose values are names of rules


def add_options(parser: argparse._ActionsContainer, names: Iterable[str]) -> None:
    """Adds to the parser a flag for each of the named options, as OPTIONS describes it."""
    for name in names:
        kind, default, text, metavar, choices = OPTIONS[name]
        if choices:
            named = [f"{one} (default)" if one == default else one for one in choices]
            text += f": {listed(named, 'or')}"
        flags = ["--quiet", "-q"] if name == "quiet" else [f"--{name}"]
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


def rule_names(values: list[str]) -> list[str]:
    return [name.strip() for names in values for name in names.split(",")]


def flags_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """Returns the options that the command line sets."""
    flags = {k: v for k, v in vars(arguments).items() if k in OPTIONS and v is not None}
    if "schema" in flags and "profile" in flags:
        raise UsageError("--schema and --profile cannot be used together; a profile is a schema")
    return flags | {name: rule_names(flags[name]) for name in RULE_LISTS if name in flags}


def layered(
    configured: dict[str, Any], overrides: list[dict[str, Any]], flags: dict[str, Any]
) -> dict[str, Any]:
    """Returns the value of every option, and of `expect`. Later arguments win."""
    options = {name: option.default for name, option in OPTIONS.items()}
    options["expect"] = []
    for layer in (configured, *overrides, flags):
        options |= _displaced(options, layer, keeps_root=layer is flags) | layer
    options["ignore"] = [name for name in options["ignore"] if name not in options["expect"]]
    return options


def _displaced(options: dict[str, Any], layer: dict[str, Any], keeps_root: bool) -> dict[str, Any]:
    """Returns the resets that a layer of options implies: a profile drops an earlier schema."""
    changes: dict[str, Any] = {}
    if layer.get("profile"):
        changes["schema"] = []
    elif layer.get("schema"):
        changes["profile"] = None
    if layer.get("profile") or layer.get("schema") == []:
        changes["import"] = []
    # A new schema drops the root, except as a flag: --schema tries a new version of the same rules.
    after = options | changes | layer
    has_new_schema = after["schema"] != options["schema"] and not keeps_root
    has_new_profile = after["profile"] != options["profile"]
    if (has_new_schema or has_new_profile) and (options["schema"] or options["profile"]):
        changes["root"] = None
    for one, other in (RULE_LISTS, RULE_LISTS[::-1]):
        changes[one] = [name for name in options[one] if name not in layer.get(other, ())]
    return changes


class FilePath(NamedTuple):
    """Marks a name as a path for Validator, without the cost of importing pathlib."""

    name: str

    def __fspath__(self) -> str:
        return self.name


def validator_arguments(options: dict[str, Any]) -> dict[str, Any]:
    """Turns options, by the names of their flags, into the keyword arguments of `Validator`."""
    return {
        "schema": list(map(FilePath, options["schema"])) or None,
        "root": options["root"],
        "extend": list(map(FilePath, options["extend"])),
        "spec": options["spec"],
        "time_rules": options["time-rules"],
        "strict": options["strict"],
        "ignore": [name for name in options["ignore"] if name != MISSING_FAULT.name],
        "deny_features": options["deny-feature"],
        "deterministic": options["deterministic"],
        "embedded": options["embedded"],
        "max_depth": options["max-depth"],
        "max_bytes": options["max-bytes"],
        "profile": options["profile"],
        "fail_on": [name for name in options["fail-on"] if name != MISSING_FAULT.name],
        "include_path": options["include-path"] or None,
        "sequence": options["seq"],
        "imports": options["import"],
    }


def built_validator(options: dict[str, Any]) -> Validator:
    try:
        return Validator(**validator_arguments(options))
    except ValueError as error:
        raise UsageError(error) from None


def warnings_about(validator: Validator, options: dict[str, Any]) -> list[str]:
    warnings = []
    for name in sorted(set(options["ignore"])):
        if name == MISSING_FAULT.name:
            warnings.append(f"warning: {name} cannot be ignored; change `expect` for that file")
        elif name in NEVER_IGNORED:
            warnings.append(f"warning: {name} cannot be ignored, since such data goes unchecked")
        elif name in options["fail-on"]:
            both = "is under both ignore and fail-on, so it is ignored and cannot fail"
            warnings.append(f"warning: {name} {both}")
    return warnings if options["quiet"] else warnings + validator.schema_warnings


def validator_for(options: dict[str, Any]) -> Validator:
    """Builds the validator of a command that needs only one, and prints its warnings."""
    validator = built_validator(options)
    for warning in warnings_about(validator, options):
        complain(warning)
    return validator
