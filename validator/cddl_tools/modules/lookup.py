"""Finds the files that `;# import` and `;# include` name."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from typing import NamedTuple

from ...cddl.loading.scope import Clause
from ...cddl.loading.source import SchemaError, Source
from ...cddl.loading.syntax import RULE_HEAD
from ...wording import listed
from ..files import cddl_files, read_file

MODULE_NAME = r"[-.\w]+"
_VARIABLE = "CDDL_INCLUDE_PATH"
# These bound the search of a folder for an undefined name, which only improves a message.
_MOST_FILES = 500
_LARGEST_FILE = 1 << 20


class Fallback(NamedTuple):
    """A built-in module that is used if no file is found, and the plugs to add to each socket."""

    source: Source
    plugs: dict[str, list[Clause]]


def file_name(module: str) -> str:
    return module if module.endswith(".cddl") else f"{module}.cddl"


def folders_of(*sources: Source) -> tuple[str, ...]:
    """Returns the folders of these sources, where their modules are looked for first."""
    return tuple(dict.fromkeys(one.folder for one in sources if one.folder is not None))


class Modules:
    """Finds modules, and remembers each search so that a pickled validator needs no file."""

    def __init__(
        self, include_path: tuple[str, ...] | None = None, imports: tuple[str, ...] = ()
    ) -> None:
        self.include_path = include_path
        self.imports = imports  # the values of --import: MODULE or PREFIX=MODULE
        self._searches: dict[tuple[tuple[str, ...], str], Source | str] = {}
        self._rules_by_folder: dict[str, dict[str, set[str]]] = {}

    def find(self, module: str, beside: tuple[str, ...]) -> Source | str:
        """Returns the module, or a message if it is missing. The folders `beside` come first."""
        key = beside, file_name(module)
        if key not in self._searches:
            self._searches[key] = self._search(*key)
        return self._searches[key]

    def files_defining(self, rule: str, importer: Source) -> list[str]:
        """Lists the files that define a rule and that a directive in `importer` would find."""
        files: dict[str, bool] = {}
        for folder in self._folders(folders_of(importer)) or ():
            if folder not in self._rules_by_folder:
                self._rules_by_folder[folder] = _rules_by_file(folder)
            for file, rules in self._rules_by_folder[folder].items():
                files.setdefault(file, rule in rules)  # an earlier folder hides a later one
        files.pop(os.path.basename(importer.name), None)
        return [file for file, has_rule in files.items() if has_rule]

    def _folders(self, beside: tuple[str, ...]) -> list[str] | None:
        """Lists the folders to search, in order. Returns None if no file may be read."""
        if not beside and self.include_path is None:
            return None
        from_environment = filter(None, os.environ.get(_VARIABLE, "").split(os.pathsep))
        return [*beside, *(self.include_path or ()), *from_environment]

    def _search(self, beside: tuple[str, ...], name: str) -> Source | str:
        if (folders := self._folders(beside)) is None:
            return (
                f"{name} was not looked for, since CDDL given as text reads no file;"
                " name its folder with include_path (--include-path)"
            )
        for folder in folders:
            # The tool of draft-ietf-cbor-cddl-modules looks for the name in lower case.
            for spelling in (name, name.lower()):
                if os.path.isfile(path := os.path.join(folder, spelling)):
                    return read_file(path)
        shown = dict.fromkeys(folder or os.curdir for folder in folders)
        tried = [one if os.path.isdir(one) else f"{one} (no such folder)" for one in shown]
        where = f" in {listed(tried, 'or')}" if tried else ""
        return f"{name} was not found{where}; name its folder with --include-path"


def _rules_by_file(folder: str) -> dict[str, set[str]]:
    """Returns the rule names of each module in a folder, skipping unreadable files."""
    found = {}
    with suppress(OSError):
        for path in cddl_files(folder)[:_MOST_FILES]:
            file = os.path.basename(path)
            is_module = re.fullmatch(rf"{MODULE_NAME}\.cddl", file, re.ASCII)
            if is_module and os.path.isfile(path) and os.path.getsize(path) <= _LARGEST_FILE:
                with suppress(SchemaError):
                    heads = re.finditer(RULE_HEAD, read_file(path).text)
                    found[file] = {head["name"] for head in heads if head["sign"]}
    return found
