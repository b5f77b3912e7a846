"""CDDL text with a name, and errors that point into it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...excerpts import excerpt
from ...wording import printable

MOST_REPORTS = 100  # errors, and as many warnings, that loading a schema shows


class SchemaError(ValueError):
    """A schema that cannot be used. The text has every error.

    `file`, `line` and `column` are those of the first error, or None if it has no location.
    """

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.column = column


def together(errors: Sequence[SchemaError]) -> SchemaError:
    first = errors[0]
    return SchemaError("\n".join(map(str, errors)), first.file, first.line, first.column)


class Source(NamedTuple):
    name: str
    text: str
    folder: str | None = None  # where its modules are looked for first; None if it is no file

    def place(self, position: int) -> str:
        return f"{self.name}:{self._line(position)}"

    def error(self, position: int, message: str) -> SchemaError:
        start = self.text.rfind("\n", 0, position) + 1
        line, column = self._line(position), position - start + 1
        end = self.text.find("\n", position)
        shown, caret = excerpt(self.text[start : None if end < 0 else end], column)
        heading = printable(f"{self.name}:{line}:{column}: {message}")
        return SchemaError(f"{heading}\n  {shown}\n  {caret}", self.name, line, column)

    def _line(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1


class SchemaFault(NamedTuple):
    """Something wrong at a place in a schema. It is an error if the root reaches it."""

    source: Source
    position: int
    message: str

    def report(self, label: str = "") -> SchemaError:
        message = f"{label}: {self.message}" if label else self.message
        return self.source.error(self.position, message)
