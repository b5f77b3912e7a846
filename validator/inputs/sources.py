"""Where an input comes from: a file, standard input or the command line."""

from __future__ import annotations

import io
import os
import sys
from contextlib import AbstractContextManager, nullcontext
from typing import BinaryIO, NamedTuple

from .item import InputError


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


STANDARD_INPUT = Origin("<stdin>", is_standard_input=True)
