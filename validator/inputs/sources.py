"""Turns the command line's paths into a list of inputs, walking folders."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import BinaryIO, NamedTuple

from .forms import EXTENSIONS, extension
from .item import InputError

STANDARD_INPUT = "<stdin>"


class Origin(NamedTuple):
    name: str
    form: str | None = None  # set for text from the command line, which is then in `content`
    content: bytes = b""
    problem: str = ""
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


def origins(paths: list[str], with_json: bool) -> Iterator[Origin]:
    suffixes = [suffix for suffix in EXTENSIONS if with_json or suffix != ".json"]
    for path in paths:
        if path == "-":
            yield Origin(STANDARD_INPUT, is_standard_input=True)
        elif not os.path.isdir(path):
            yield Origin(path)
        else:
            nothing = Origin(path, problem=f"no file in this folder ends in {' '.join(suffixes)}")
            yield from list(_walk(path, suffixes)) or [nothing]


def _walk(top: str, suffixes: list[str]) -> Iterator[Origin]:
    visited: set[tuple[int, int]] = set()  # links may lead in a circle
    pending = [(top, True)]
    while pending:
        path, is_folder = pending.pop()
        if not is_folder:
            yield Origin(path, is_listed=True)
            continue
        try:
            status = os.stat(path)
            if (status.st_dev, status.st_ino) in visited:
                continue
            visited.add((status.st_dev, status.st_ino))
            with os.scandir(path) as listing:
                found = [
                    (entry.path, entry.is_dir()) for entry in listing if _counts(entry, suffixes)
                ]
            pending += sorted(found, reverse=True)
        except OSError as error:
            yield Origin(path, problem=error.strerror or str(error))


def _counts(entry: os.DirEntry[str], suffixes: list[str]) -> bool:
    """A broken link counts, so that it is reported. A pipe or device does not: it could block."""
    if entry.is_dir():
        return True
    return extension(entry.name) in suffixes and (entry.is_file() or not os.path.exists(entry.path))
