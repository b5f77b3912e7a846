"""Writes a set of files into a folder without harming what is there."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from ..wording import printable
from .status import UsageError


def outdated(folder: Path, contents: dict[str, bytes]) -> list[str]:
    return [name for name, content in contents.items() if not has_content(folder / name, content)]


def write(
    folder: Path,
    contents: dict[str, bytes],
    may_replace: Callable[[Path], bool] = lambda path: False,
    stale: Iterable[Path] = (),
) -> None:
    """Writes the files in the order given, and removes the paths in `stale`.

    Nothing changes if a file that may not be replaced stands in the way, or if the disk is full.
    """
    changed = outdated(folder, contents)
    for path in (folder / name for name in changed):
        if os.path.lexists(path) and not may_replace(path):
            raise in_the_way(path, "is there already, with other content")
    for parent in {folder, *((folder / name).parent for name in changed)}:
        parent.mkdir(parents=True, exist_ok=True)
    staged: dict[Path, Path] = {}
    try:
        for name in changed:
            temporary = folder / f"{name}.{os.getpid()}.tmp"
            with temporary.open("xb") as file:
                staged[temporary] = folder / name
                file.write(contents[name])
        for path in stale:
            path.unlink()
        for temporary, path in staged.items():
            temporary.replace(path)
    finally:
        for temporary in staged:
            temporary.unlink(missing_ok=True)


def in_the_way(path: Path, reason: str) -> UsageError:
    return UsageError(printable(f"{path} {reason}; move it away, or choose another folder"))


def has_content(path: Path, content: bytes | None) -> bool:
    return path.is_file() and path.read_bytes() == content
