"""Finds and reads cbortime.toml, or [tool.cbortime] in pyproject.toml."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from .. import textfiles
from ..rules import RULES
from ..wording import listed, printable, suggestion
from .judging import ANY_FAULT, MISSING_FAULT
from .options import FILE_OPTIONS, OPTIONS, RULE_LISTS, RUN_OPTIONS, rule_names
from .paths import Patterns, folders_upwards, relative
from .status import UsageError, complain

_KINDS = {bool: "true or false", int: "an integer", str: "a string", list: "a list of strings"}
_TOP_KEYS = ("paths", "include", "exclude", "overrides")
_OVERRIDE_KEYS = ("files", "expect")


class Override(NamedTuple):
    files: Patterns
    options: dict[str, Any]


class Configuration(NamedTuple):
    """What a configuration file says. Its `name` and paths are relative to the working folder."""

    name: str
    options: dict[str, Any]
    paths: list[str]
    include: Patterns
    exclude: Patterns
    overrides: list[Override]


def load_configuration(named: str | None, may_search: bool) -> Configuration:
    """Returns the named configuration, else the nearest one upwards, else an empty one."""
    if named is not None:
        if (found := _read(named)) is None:
            raise UsageError(printable(f"{named}: there is no [tool.cbortime] table"))
        return found
    for folder in folders_upwards() if may_search else ():
        for path in _candidates(folder):
            if found := _read(relative(path)):
                return found
    return _configuration("", {})


def passed_over(files: Iterable[str], in_use: str) -> Iterator[str]:
    """Yields, once each, the configuration files in folders above `files` that are not read.

    The search upwards from a file ends at the configuration `in_use`, or at the one that is
    nearest to the working folder, which `--config` replaces on purpose.
    """
    nearest = next(filter(None, map(_configuration_in, folders_upwards())), "")
    chosen = {os.path.realpath(path) for path in (in_use, nearest) if path}
    seen: set[str] = set()
    for start in dict.fromkeys(map(os.path.dirname, files)):
        for folder in folders_upwards(os.path.realpath(start)):
            if folder in seen:
                break
            seen.add(folder)
            if path := _configuration_in(folder):
                if os.path.realpath(path) in chosen:
                    break
                yield relative(path)


def _candidates(folder: str) -> Iterator[str]:
    paths = (os.path.join(folder, name) for name in ("cbortime.toml", "pyproject.toml"))
    return filter(os.path.isfile, paths)


def _configuration_in(folder: str) -> str | None:
    """Returns the file that would configure a run in this folder. A broken one raises nothing."""
    for path in _candidates(folder):
        with suppress(OSError, ValueError, TypeError, RecursionError):
            if path.endswith("cbortime.toml") or "cbortime" in _document(path).get("tool", {}):
                return path
    return None


def _read(path: str) -> Configuration | None:
    """Returns a file's configuration, or None for a pyproject.toml without [tool.cbortime]."""
    try:
        table = _table(path)
        return None if table is None else _configuration(path, table)
    except OSError as error:
        raise UsageError(printable(f"{path}: {error.strerror or error}")) from None
    except (ValueError, RecursionError) as error:
        raise UsageError(printable(f"{path}: {error}")) from None


def _document(path: str) -> dict[str, Any]:
    """Parses a TOML file. A pyproject.toml that never mentions this program counts as empty."""
    with open(path, "rb") as file:
        content = file.read()
    is_ours = os.path.basename(path) != "pyproject.toml"
    if not is_ours and b"cbortime" not in content.replace(b"\0", b""):
        return {}
    import tomllib

    return tomllib.loads(textfiles.decode(content))


def _table(path: str) -> dict[str, Any] | None:
    """Returns the table of a file that holds our keys, or None if a pyproject.toml has none."""
    is_ours = os.path.basename(path) != "pyproject.toml"
    document = _document(path)
    tools = document.get("tool")
    table = tools.get("cbortime") if isinstance(tools, dict) else None
    if table is not None and "overrides" in document:
        advice = "beside [tool.cbortime], write [[tool.cbortime.overrides]]"
        complain(printable(f"warning: {path}: [[overrides]] is not read; {advice}"))
    if is_ours and "tool" not in document:
        return document
    if not isinstance(table, dict) and (is_ours or table is not None):
        raise ValueError("[tool.cbortime] must be a table")
    if is_ours and (strays := sorted(document.keys() - {"tool"})):
        raise ValueError(f"{strays[0]} stands outside [tool.cbortime]")
    return table


def _configuration(name: str, table: dict[str, Any]) -> Configuration:
    folder = os.path.abspath(os.path.dirname(name))
    for key in _OVERRIDE_KEYS:
        if key in table:
            raise ValueError(f"{key} belongs in an [[overrides]] table")
    options = _options(table, folder, OPTIONS, _TOP_KEYS)
    tables = table.get("overrides", [])
    if not isinstance(tables, list) or not all(isinstance(one, dict) for one in tables):
        raise ValueError("overrides must be a list of tables, each headed [[overrides]]")
    overrides = []
    for number, one in enumerate(tables, 1):
        try:
            overrides.append(_override(one, folder))
        except ValueError as error:
            raise ValueError(f"override {number}: {error}") from None
    paths = _paths(_typed("paths", table.get("paths", []), list), folder)
    include, exclude = (_patterns(table, key, folder) for key in ("include", "exclude"))
    return Configuration(name, options, paths, include, exclude, overrides)


def _override(table: dict[str, Any], folder: str) -> Override:
    for key in table:
        if key.replace("_", "-") in (*RUN_OPTIONS, *_TOP_KEYS):
            raise ValueError(f"{key} applies to the whole run; put it above the first override")
    options = _options(table, folder, FILE_OPTIONS, _OVERRIDE_KEYS)
    if not (files := _patterns(table, "files", folder)).lines:
        raise ValueError('it needs a pattern, as in files = ["samples/**"]')
    # Checked now, since no validator is built for an override that no input matches.
    for key in RULE_LISTS:
        _refuse_unknown_rules(key, options.get(key, []), [*RULES, MISSING_FAULT.name])
    if (expect := table.get("expect")) is not None:
        names = [] if expect is False or expect == "valid" else _typed("expect", expect, list)
        options["expect"] = rule_names(names)
        _refuse_unknown_rules("expect", options["expect"], [*RULES, ANY_FAULT])
    return Override(files, options)


def _refuse_unknown_rules(key: str, names: list[str], known: Iterable[str]) -> None:
    for name in names:
        if name not in known:
            advice = suggestion(name, known)
            raise ValueError(f"{key}: there is no rule {name or repr(name)}{advice}")


def _patterns(table: dict[str, Any], key: str, folder: str) -> Patterns:
    lines = _typed(key, table.get(key, []), list)
    try:
        return Patterns(lines, folder)
    except ValueError as error:
        raise ValueError(f"{key} has a broken pattern: {error}") from None


def _options(
    table: dict[str, Any], folder: str, names: Iterable[str], other_keys: tuple[str, ...]
) -> dict[str, Any]:
    """Returns the options in `names` that a table sets. Only `other_keys` may stand beside them."""
    options = {}
    for key, value in table.items():
        name = key.replace("_", "-")
        if name.removeprefix("no-") in options:
            complain(printable(f"warning: the configuration sets {key} twice; the last one counts"))
        if name == "no-time-rules":
            options["time-rules"] = not _typed(key, value, bool)
        elif name in names:
            options[name] = _value(name, key, value, folder)
        elif key not in other_keys:
            raise ValueError(f"unknown key {key}{suggestion(name, [*names, *other_keys])}")
    if options.get("schema") and options.get("profile"):
        raise ValueError("schema and profile cannot be used together; a profile is a schema")
    return options


def _value(name: str, key: str, value: Any, folder: str) -> Any:
    option = OPTIONS[name]
    # TOML has no null, so false (or "auto" for a switch) unsets what an earlier table set.
    if option.default is None and (value == "auto" if option.kind is bool else value is False):
        return None
    if name == "field" and value is False:
        return []
    value = _typed(key, value, option.kind)
    if option.choices and value not in option.choices:
        raise ValueError(f"{key} must be {listed(option.choices, 'or')}")
    if option.metavar in ("FILE", "DIR"):
        return _paths(value, folder) if option.kind is list else _paths([value], folder)[0]
    return rule_names(value) if name in RULE_LISTS else value


def _typed(key: str, value: Any, kind: type) -> Any:
    """Returns a value, or raises ValueError for another type. One string counts as a list."""
    if kind is list and isinstance(value, str):
        return [value]
    is_mixed = isinstance(value, list) and not all(isinstance(one, str) for one in value)
    if is_mixed or type(value) is not kind:  # to isinstance, true is an integer
        raise ValueError(f"{key} must be {_KINDS[kind]}")
    return value


def _paths(paths: list[str], folder: str) -> list[str]:
    if any("\0" in path for path in paths):
        raise ValueError("a path holds a null character")
    return [relative(os.path.join(folder, path)) for path in paths]
