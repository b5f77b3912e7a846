"""Paths as seen from a folder, and the file patterns of a configuration."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

_ESCAPE_OR_SET = r"\\.|\[\^?\]?(?:\\.|[^]])*\]"  # in a regular expression
_NAMED_CLASSES = {
    "[:alnum:]": "0-9A-Za-z",
    "[:alpha:]": "A-Za-z",
    "[:digit:]": "0-9",
    "[:lower:]": "a-z",
    "[:space:]": " \t-\r",
    "[:upper:]": "A-Z",
    "[:xdigit:]": "0-9A-Fa-f",
}


def relative(path: str, start: str = os.curdir) -> str:
    try:
        return os.path.relpath(path, start)
    except ValueError:  # another drive, on Windows
        return path


def folders_upwards(start: str = os.curdir) -> Iterator[str]:
    folder, below = os.path.abspath(start), None
    while folder != below:
        yield folder
        folder, below = os.path.dirname(folder), folder


def seen_from(folder: str, path: str) -> str:
    """Returns `path` relative to `folder`, with forward slashes."""
    parent, name = os.path.split(path)
    return _prefix(folder, parent, os.getcwd()) + name


def is_within(path: str, top: str) -> bool:
    """Whether `path` is `top` or lies under it, as written or once links are resolved."""
    relative_paths = relative(path, top), relative(os.path.realpath(path), os.path.realpath(top))
    return any(not _steps_up(route) and not os.path.isabs(route) for route in relative_paths)


@lru_cache(maxsize=64)  # folders; the files of one folder come together
def _prefix(folder: str, parent: str, working_folder: str) -> str:
    """Returns `parent` relative to `folder`, with links resolved if that gives fewer ".."."""
    parent = os.path.join(working_folder, parent)
    route = relative(parent, folder)
    if _steps_up(route):
        resolved = relative(os.path.realpath(parent), os.path.realpath(folder))
        route = min(route, resolved, key=_steps_up)
    return "" if route == os.curdir else route.replace(os.sep, "/") + "/"


def _steps_up(route: str) -> int:
    return route.split(os.sep).count(os.pardir)


class Patterns:
    """Patterns as in .gitignore, relative to `folder`. A broken one raises ValueError."""

    def __init__(self, lines: list[str], folder: str) -> None:
        self.lines = lines
        self._folder = folder
        self._spec = _compiled(lines) if lines else None

    def match(self, path: str) -> bool:
        """Whether the patterns match a path. The path of a folder must end in a separator."""
        return self._spec is not None and self._spec.match_file(seen_from(self._folder, path))


def _compiled(lines: list[str]) -> GitIgnoreSpec:
    from pathspec import GitIgnoreSpec

    patterns = []
    for line in lines:
        try:
            with warnings.catch_warnings(action="ignore"):  # re warns of sets such as [a--]
                for pattern in GitIgnoreSpec.from_lines([_for_pathspec(line)]).patterns:
                    if pattern.regex:
                        source = re.sub(_ESCAPE_OR_SET, _without_slash, pattern.regex.pattern)
                        pattern.regex = re.compile(source)
                    patterns.append(pattern)
        except re.error as error:
            raise ValueError(f"{line}: {error.msg}") from None
    return GitIgnoreSpec(patterns)


def _without_slash(token: re.Match[str]) -> str:
    """Keeps a set such as [!x] from matching a slash, which pathspec allows and git does not."""
    return f"(?:(?!/){token[0]})" if token[0].startswith("[") else token[0]


def _for_pathspec(line: str) -> str:
    """Rewrites a pattern where pathspec would not read it as its writer means it."""
    # To git, ./samples matches nothing; whoever writes it means /samples.
    line = re.sub(r"^(!?)\./", r"\1/", line)
    # s/**/ means the folders under s, but pathspec would take the files in s too.
    line = re.sub(r"/\*\*/\s*$", "/**/*/", line)
    for name, members in _NAMED_CLASSES.items():
        line = line.replace(name, members)
    if unknown := re.search(r"\[:\w+:\]", line):
        raise ValueError(f"{unknown[0]} is not supported; list its characters")
    return line
