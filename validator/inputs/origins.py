"""Where inputs come from: files, the folders that hold them, standard input or the command line."""

from __future__ import annotations

import io
import os
import sys
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import BinaryIO, NamedTuple

from .item import InputError


class Origin(NamedTuple):
    """An input that has not been opened yet."""

    name: str
    form: str | None = None  # set for text from the command line, which is then in `content`
    content: bytes = b""
    problem: str = ""  # why it cannot be opened, if that is known already
    is_standard_input: bool = False
    is_listed: bool = False  # found in a folder, and so no pipe or device

    def can_reread(self) -> bool:
        return self.is_listed or (not self.is_standard_input and os.path.isfile(self.name))

    def open(self) -> AbstractContextManager[BinaryIO]:
        if self.problem:
            raise InputError(self.problem)
        if self.form:
            return io.BytesIO(self.content)
        if not self.is_standard_input:
            return open(self.name, "rb")
        if sys.stdin is None:
            raise InputError("standard input is closed")
        return nullcontext(sys.stdin.buffer)


STANDARD_INPUT = Origin("<stdin>", is_standard_input=True)


class FolderEntry(NamedTuple):
    """A file in a folder, a link that is not followed, or a folder that cannot be listed."""

    path: str
    is_excluded: bool = False
    is_special: bool = False  # a pipe or device, which could block
    problem: str = ""


def walk(top: str, is_excluded: Callable[[str], bool]) -> list[FolderEntry]:
    """Lists the files under `top`, sorted. `is_excluded` gets folders with a final separator."""
    entries = []
    visited: set[tuple[int, int]] = set()  # links may lead in a circle
    # Links are followed last, so that a folder with two names is listed under its own.
    pending = deque([top])
    while pending:
        folder = pending.pop()
        # An excluded folder is listed too: its files are counted, and a `!` pattern may keep some.
        is_unwanted = is_excluded(os.path.join(folder, ""))
        try:
            status = os.stat(folder)
            if (status.st_dev, status.st_ino) in visited:
                continue
            if not is_unwanted or os.path.islink(folder):
                visited.add((status.st_dev, status.st_ino))
            with os.scandir(folder) as listing:
                found = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            entries.append(FolderEntry(folder, is_unwanted, problem=error.strerror or str(error)))
            continue
        for entry in found:
            is_folder, is_special = _kind(entry)
            if not is_folder:
                entries.append(FolderEntry(entry.path, is_excluded(entry.path), is_special))
            elif not entry.is_symlink():
                pending.append(entry.path)
            elif is_excluded(entry.path):
                entries.append(FolderEntry(entry.path, is_excluded=True))
            else:
                pending.appendleft(entry.path)
    return sorted(entries, key=lambda entry: entry.path.split(os.sep))


def _kind(entry: os.DirEntry[str]) -> tuple[bool, bool]:
    """Returns (is a folder, is a pipe or device). A broken link is neither."""
    try:
        return entry.is_dir(), not entry.is_file() and os.path.exists(entry.path)
    except OSError:  # a link to itself, or into a folder that is closed to us
        return False, False
