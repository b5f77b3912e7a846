"""Exit statuses, and messages on standard error."""

import os
import sys
from typing import TextIO

from ..wording import printable

VALID, INVALID, NOT_CHECKED = 0, 1, 2
INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


class UsageError(Exception):
    """Ends a command with status 2. A user's text in the message must have been made printable."""


def inert(line: str) -> str:
    """Returns a line that neither a terminal nor a CI runner will take for a command."""
    line = printable(line).replace("##[", "##\\u005b")
    return line.replace("::", "\\u003a:", 1) if line.lstrip().startswith("::") else line


def complain(message: object) -> None:
    """Prints a message on standard error. A user's text in it must have been made printable."""
    sys.stdout.flush()
    try:
        for line in f"cbortime: {message}".split("\n"):
            print(inert(line), file=sys.stderr)
    except OSError:  # nobody is listening, which must not change the report or the status
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Sends a broken stream nowhere, or Python would fail to flush it again on exit."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


def reopen_closed_streams() -> None:
    """Points a closed standard output or error at the null device, so that the run goes on."""
    for number, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
            try:
                os.fstat(number)
            except OSError:  # or the next file to be opened would get that number
                os.dup2(getattr(sys, name).fileno(), number)
