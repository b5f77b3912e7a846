"""CDDL text with a name, and errors that point into it."""

from __future__ import annotations

from typing import NamedTuple

from ...wording import printable

_CONTEXT = 60


class SchemaError(ValueError):
    """A schema that cannot be used. `file`, `line` and `column` are None if it has no place."""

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


class Source(NamedTuple):
    name: str
    text: str

    def error(self, position: int, message: str) -> SchemaError:
        start = self.text.rfind("\n", 0, position) + 1
        line, column = self.text.count("\n", 0, start) + 1, position - start + 1
        before = printable(self.text[max(start, position - _CONTEXT) : position].replace("\t", " "))
        after = printable(self.text[position : position + _CONTEXT].partition("\n")[0])
        heading = printable(f"{self.name}:{line}:{column}: {message}")
        excerpt = f"  {before}{after}\n  {' ' * len(before)}^"
        return SchemaError(f"{heading}\n{excerpt}", self.name, line, column)
