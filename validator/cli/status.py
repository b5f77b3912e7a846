"""Exit statuses, and messages on standard error."""

import sys

from ..wording import printable

VALID, INVALID, NOT_CHECKED = 0, 1, 2
INTERRUPTED, PIPE_CLOSED = 130, 141


class UsageError(Exception):
    pass


def inert(line: str) -> str:
    """One line that neither a terminal nor a CI runner will take for a command."""
    line = printable(line).replace("##[", "##\\u005b")
    return line.replace("::", "\\u003a:", 1) if line.lstrip().startswith("::") else line


def complain(message: object) -> None:
    """For text whose line breaks are our own."""
    sys.stdout.flush()
    for line in f"cbortime: {message}".split("\n"):
        print(inert(line), file=sys.stderr)
