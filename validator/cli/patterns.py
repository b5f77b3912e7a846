"""File patterns of a configuration, which follow .gitignore."""

from __future__ import annotations

import os
import re
from functools import lru_cache

from .paths import relative


class Patterns:
    """Raises ValueError for a broken pattern. `folder` is what the patterns are relative to."""

    def __init__(self, lines: list[str], folder: str) -> None:
        self.lines = lines
        self._folder = folder
        self._spec = None
        if lines:
            from pathspec import GitIgnoreSpec

            # To git, ./samples matches nothing; whoever writes it means /samples.
            anchored = [re.sub(r"^(!?)\./", r"\1/", line) for line in lines]
            try:
                self._spec = GitIgnoreSpec.from_lines(anchored)
            except re.error as error:
                raise ValueError(error.msg) from None

    def match(self, path: str) -> bool:
        """A folder's path ends in a separator."""
        if self._spec is None:
            return False
        parent, name = os.path.split(path)
        return self._spec.match_file(_prefix(parent, self._folder, os.getcwd()) + name)


@lru_cache(maxsize=64)
def _prefix(parent: str, folder: str, working_folder: str) -> str:
    """The way from `folder` to `parent`. Links are resolved only if it would lead outside."""
    parent = os.path.join(working_folder, parent)
    way = relative(parent, folder)
    if way.startswith(os.pardir):
        resolved = relative(os.path.realpath(parent), os.path.realpath(folder))
        way = way if resolved.startswith(os.pardir) else resolved
    return "" if way == os.curdir else way + "/"
