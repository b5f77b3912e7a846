"""CDDL text with a name, and errors that point into it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...wording import printable

_CONTEXT = 60
MOST_REPORTS = 100


class SchemaError(ValueError):
    """A schema that cannot be used. The text has every error.

    `file`, `line` and `column` are those of the first, or None if it has no place.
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
        before = printable(self.text[max(start, position - _CONTEXT) : position].replace("\t", " "))
        after = printable(self.text[position : position + _CONTEXT].partition("\n")[0])
        heading = printable(f"{self.name}:{line}:{column}: {message}")
        excerpt = f"  {before}{after}\n  {' ' * len(before)}^"
        return SchemaError(f"{heading}\n{excerpt}", self.name, line, column)

    def _line(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1


class Fault(NamedTuple):
    """Something wrong at a place. Whether it is an error depends on what the root reaches."""

    source: Source
    position: int
    message: str

    def report(self, label: str = "") -> SchemaError:
        return self.source.error(self.position, f"{label}: " * bool(label) + self.message)
