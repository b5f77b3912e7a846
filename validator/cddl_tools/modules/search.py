"""Finds the files that `;# import` and `;# include` name."""

from __future__ import annotations

import os
from typing import NamedTuple

from ...cddl.loading.scope import Clause
from ...cddl.loading.source import Source
from ...wording import listed
from ..files import read_file

_VARIABLE = "CDDL_INCLUDE_PATH"


class Fallback(NamedTuple):
    """A module that needs no file, and further plugs for its sockets."""

    source: Source
    plugs: dict[str, list[Clause]]


def file_name(module: str) -> str:
    return module if module.endswith(".cddl") else f"{module}.cddl"


class Modules:
    """Remembers each search, so that a validator that is pickled with it needs no file."""

    def __init__(
        self, include_path: tuple[str, ...] | None = None, imports: tuple[str, ...] = ()
    ) -> None:
        self.include_path = include_path
        self.imports = imports  # each is MODULE or PREFIX=MODULE
        self._searches: dict[tuple[str | None, str], Source | str] = {}

    def find(self, module: str, importer: Source) -> Source | str:
        """The module, or else the words for why it is missing."""
        key = importer.folder, file_name(module)
        if key not in self._searches:
            self._searches[key] = self._search(*key)
        return self._searches[key]

    def _search(self, beside: str | None, name: str) -> Source | str:
        if beside is None and self.include_path is None:
            return (
                f"{name} was not looked for, since CDDL given as text reads no file;"
                " name its folder with include_path (--include-path)"
            )
        folders = [] if beside is None else [beside]
        folders += self.include_path or ()
        folders += filter(None, os.environ.get(_VARIABLE, "").split(os.pathsep))
        for folder in folders:
            # The draft's own tool looks for the name in lower case.
            for spelling in (name, name.lower()):
                if os.path.isfile(path := os.path.join(folder, spelling)):
                    return read_file(path)
        shown = dict.fromkeys(folder or os.curdir for folder in folders)
        tried = [one if os.path.isdir(one) else f"{one} (no such folder)" for one in shown]
        where = f" in {listed(tried, 'or')}" if tried else ""
        return f"{name} was not found{where}; name its folder with --include-path"
