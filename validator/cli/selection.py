"""Chooses the files to check, and keeps count of those that are passed over."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator

from ..inputs.forms import EXTENSIONS, extension
from ..inputs.origins import STANDARD_INPUT, FolderEntry, Origin, walk
from .config import Configuration

_EXCLUDED = "excluded"
# Most JSON files in a repository are not payloads, and JSON alone can hold no time tag.
_JSON = (".json", ".jsonl")


class Selection:
    def __init__(self, configuration: Configuration, takes_json: Callable[[str], bool]) -> None:
        self._configuration = configuration
        self._takes_json = takes_json
        self.skipped: dict[str, str] = {}  # each path, with a word or two for why

    def named(self, paths: list[str], force_exclude: bool) -> Iterator[Origin]:
        for path in paths:
            if path == "-":
                yield STANDARD_INPUT
            elif os.path.isdir(path):
                yield from self._folder(path, force_exclude)
            elif force_exclude and self._configuration.exclude.match(path):
                self.skipped[path] = _EXCLUDED
            else:
                yield Origin(path)

    def configured(self) -> list[Origin]:
        found: dict[str, Origin] = {}  # one entry of `paths` may lie inside another
        for path in self._configuration.paths:
            if os.path.isdir(path):
                found |= {os.path.normpath(one.name): one for one in self._folder(path, False)}
            else:
                found[path] = Origin(path, problem=self._absence(path))
        self.skipped = {
            normal: why
            for path, why in self.skipped.items()
            if (normal := os.path.normpath(path)) not in found
        }
        return list(found.values())

    def _absence(self, path: str) -> str:
        if os.path.lexists(path):
            return ""
        advice = "; `paths` takes no patterns, but `include` does" * ("*" in path)
        return f"`paths` in {self._configuration.name} names this, but it does not exist{advice}"

    def _folder(self, path: str, force_exclude: bool) -> list[Origin]:
        found = []
        reasons = set()
        for entry in walk(path, self._configuration.exclude.match):
            if why := self._why_skipped(entry):
                self.skipped[entry.path] = why
                reasons.add(why)
            else:
                found.append(Origin(entry.path, problem=entry.problem, is_listed=True))
        if found or (force_exclude and _EXCLUDED in reasons):
            return found
        with_json = self._takes_json(os.path.join(path, "any.json"))
        suffixes = " ".join(suffix for suffix in EXTENSIONS if with_json or suffix not in _JSON)
        problem = f"no file in this folder ends in {suffixes}"
        if _EXCLUDED in reasons:
            problem = f"`exclude` in {self._configuration.name} leaves nothing to check here"
        elif self._configuration.include.lines:
            problem += ", or matches `include`"
        return [Origin(path, problem=problem)]

    def _why_skipped(self, entry: FolderEntry) -> str:
        if entry.is_excluded:
            return _EXCLUDED
        if entry.is_special:
            return "not regular"
        suffix = extension(entry.path)
        is_known = suffix in EXTENSIONS and (suffix not in _JSON or self._takes_json(entry.path))
        if is_known or entry.problem or self._configuration.include.match(entry.path):
            return ""
        return os.path.splitext(entry.path)[1].lower() or "with no extension"
