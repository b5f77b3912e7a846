"""Writes a set of files into a folder without harming what is there."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

from ..wording import printable
from .status import UsageError


def outdated(folder: Path, contents: dict[str, bytes]) -> list[str]:
    return [name for name, content in contents.items() if _read(folder / name) != content]


def write(
    folder: Path,
    contents: dict[str, bytes],
    may_replace: Callable[[Path], bool] = lambda path: False,
) -> None:
    """Writes nothing at all if a file that may not be replaced stands in the way."""
    changed = outdated(folder, contents)
    for path in (folder / name for name in changed):
        if os.path.lexists(path) and not may_replace(path):
            advice = "move it away, or choose another folder"
            raise UsageError(printable(f"{path} is there already, with other content; {advice}"))
    for parent in {folder, *((folder / name).parent for name in changed)}:
        parent.mkdir(parents=True, exist_ok=True)
    for name in changed:
        temporary = folder / f"{name}.{os.getpid()}.tmp"
        with temporary.open("xb") as file:
            try:
                file.write(contents[name])
                file.close()
                temporary.replace(folder / name)
            finally:
                temporary.unlink(missing_ok=True)


def _read(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None
