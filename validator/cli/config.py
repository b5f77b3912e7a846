"""Finds and reads cbortime.toml, or [tool.cbortime] in pyproject.toml."""

from __future__ import annotations

import os
from typing import Any

from .. import textfiles
from ..wording import listed, printable, suggestion
from .options import OPTIONS
from .status import UsageError

_KINDS = {bool: "true or false", int: "an integer", str: "a string", list: "a list of strings"}


def configuration() -> dict[str, Any]:
    """The options of the nearest file that has any, from the working folder upwards."""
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
    is_ours = os.path.basename(path) == "cbortime.toml"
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
    kind = bool if name == "embedded" else str if option.default is None else type(option.default)
    if kind is list and isinstance(value, str):
        value = [value]
    if type(value) is not kind or (kind is list and not all(type(v) is str for v in value)):
        raise ValueError(f"{key} must be {_KINDS[kind]}")
    if option.choices and value not in option.choices:
        raise ValueError(f"{key} must be {listed(option.choices, 'or')}")
    if option.metavar == "FILE":
        value = [os.path.relpath(os.path.join(folder, path)) for path in value]
    return name, value
