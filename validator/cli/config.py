"""Finds and reads cbortime.toml, or [tool.cbortime] in pyproject.toml."""

from __future__ import annotations

import os
from typing import Any

from .. import textfiles
from ..wording import listed, printable, suggestion
from .options import OPTIONS
from .status import UsageError

_KINDS = {bool: "true or false", int: "an integer", str: "a string", list: "a list of strings"}


def configuration(named: str | None = None) -> dict[str, Any]:
    """The options of the named file, or else of the nearest one from the working folder upwards."""
    if named is not None:
        try:
            given = _table(named) or {}
            return dict(_option(k, v, os.path.dirname(named)) for k, v in given.items())
        except (OSError, ValueError, RecursionError) as error:
            raise UsageError(printable(f"{named}: {error}")) from None
    folder = os.getcwd()
    while True:
        for name in ("cbortime.toml", "pyproject.toml"):
            path = os.path.join(folder, name)
            try:
                if os.path.isfile(path) and (table := _table(path)) is not None:
                    return dict(_option(key, value, folder) for key, value in table.items())
            except (OSError, ValueError, RecursionError) as error:
                raise UsageError(printable(f"{os.path.relpath(path)}: {error}")) from None
        if folder == (folder := os.path.dirname(folder)):
            return {}


def _table(path: str) -> dict[str, Any] | None:
    is_ours = os.path.basename(path) != "pyproject.toml"
    with open(path, "rb") as file:
        content = file.read()
    if not is_ours and b"cbortime" not in content.replace(b"\0", b""):
        return None
    import tomllib

    document = tomllib.loads(textfiles.decode(content))
    if is_ours and set(document) != {"tool"}:
        return document
    tools = document.get("tool")
    table = tools.get("cbortime") if isinstance(tools, dict) else None
    if not isinstance(table, dict) and (is_ours or table is not None):
        raise ValueError("[tool.cbortime] must be a table")
    return table


def _option(key: str, value: Any, folder: str) -> tuple[str, Any]:
    name = key.replace("_", "-")
    if name == "no-time-rules" and isinstance(value, bool):
        return "time-rules", not value
    if name not in OPTIONS and name != "no-time-rules":
        raise ValueError(f"unknown key {key}{suggestion(name, OPTIONS)}")
    option = OPTIONS.get(name, OPTIONS["time-rules"])
    kind = option.kind
    if kind is list and isinstance(value, str):
        value = [value]
    is_mixed = isinstance(value, list) and not all(type(v) is str for v in value)
    if is_mixed or not _is_a(value, kind):
        raise ValueError(f"{key} must be {_KINDS[kind]}")
    if option.choices and value not in option.choices:
        raise ValueError(f"{key} must be {listed(option.choices, 'or')}")
    if option.metavar in ("FILE", "DIR"):
        value = [os.path.relpath(os.path.join(folder, path)) for path in value]
    return name, value


def _is_a(value: object, kind: type) -> bool:
    return type(value) is kind  # to isinstance, true is an integer
