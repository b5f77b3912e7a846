"""Chooses the files to check, and records why others are skipped."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator

from ..inputs.forms import EXTENSIONS, extension
from ..inputs.origins import STANDARD_INPUT, FolderEntry, Origin, walk
from ..wording import printable
from .config import Configuration
from .paths import is_within
from .status import complain

_EXCLUDED, _OUTSIDE = "excluded", "outside paths"
# Most JSON files in a repository are not payloads, and JSON has no time tags.
_JSON = (".json", ".jsonl")


class FileSelection:
    """Turns paths into inputs. In a folder, JSON counts if `takes_json(path)` is true."""

    def __init__(
        self,
        configuration: Configuration,
        takes_json: Callable[[str], bool],
        baselines: Iterable[str],
    ) -> None:
        self._configuration = configuration
        self._takes_json = takes_json
        self._baselines = set(map(os.path.realpath, baselines))
        self._bounds: list[str] = []  # the configured `paths`, under --within-paths
        self.skipped: dict[str, str] = {}  # each path, with a word or two for why

    def named(self, paths: list[str], force_exclude: bool, within_paths: bool) -> Iterator[Origin]:
        """Yields the inputs for the paths on the command line, with folders expanded."""
        if within_paths and paths:
            self._bounds = self._configuration.paths
            for bound in self._bounds:
                if absence := self._absence(bound):
                    complain(printable(f"warning: {bound}: {absence}"))
        for path in paths:
            if path == "-":
                yield STANDARD_INPUT
            elif os.path.isdir(path):
                yield from self._folder(path, force_exclude)
            elif force_exclude and self._configuration.exclude.match(path):
                self.skipped[path] = _EXCLUDED
            elif self._is_outside(path) and os.path.lexists(path):
                self.skipped[path] = _OUTSIDE
            else:
                yield Origin(path)

    def configured(self) -> list[Origin]:
        """Returns the inputs for the `paths` of the configuration, each once."""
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
        """Returns the message for an entry of `paths` that does not exist, or "" if it does."""
        if os.path.lexists(path):
            return ""
        advice = "; `paths` takes no patterns, but `include` does" if "*" in path else ""
        return f"`paths` in {self._configuration.name} names this, but it does not exist{advice}"

    def _is_outside(self, path: str) -> bool:
        return bool(self._bounds) and not any(is_within(path, bound) for bound in self._bounds)

    def _folder(self, path: str, force_exclude: bool) -> list[Origin]:
        """Returns a folder's inputs. A folder with nothing to check is an input with a problem."""
        found = []
        reasons = set()
        for entry in walk(path, self._configuration.exclude.match):
            if why := self._why_skipped(entry):
                self.skipped[entry.path] = why
                reasons.add(why)
            else:
                found.append(Origin(entry.path, problem=entry.problem, is_listed=True))
        if found or _OUTSIDE in reasons or (force_exclude and _EXCLUDED in reasons):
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
        """Returns why a file is skipped, such as "excluded" or ".txt", or "" to check it."""
        if entry.is_excluded:
            return _EXCLUDED
        if self._is_outside(entry.path):
            return _OUTSIDE
        if entry.is_special:
            return "not regular"
        suffix = extension(entry.path)
        may_be_baseline = self._baselines and (suffix in _JSON or suffix not in EXTENSIONS)
        if may_be_baseline and os.path.realpath(entry.path) in self._baselines:
            return "baseline"
        is_known = suffix in EXTENSIONS and (suffix not in _JSON or self._takes_json(entry.path))
        if is_known or entry.problem or self._configuration.include.match(entry.path):
            return ""
        return os.path.splitext(entry.path)[1].lower() or "with no extension"
