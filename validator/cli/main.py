"""Parses the command line, and hands over to the module of the command."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import sys
import warnings
from functools import partial
from importlib import import_module
from typing import Any

from ..cddl.loading.source import SchemaError
from ..version import __version__
from ..wording import printable
from .status import (
    INTERRUPTED,
    NOT_CHECKED,
    PIPE_CLOSED,
    UsageError,
    complain,
    reopen_closed_streams,
    silence,
)

# For each command: what follows the options in its usage, its summary, and examples.
_COMMANDS = {
    "check": (
        "[PATH ...]",
        "judge files, folders or standard input",
        "cbortime check event.cbor captures/",
        "cbortime check                      # the `paths` of cbortime.toml",
        "cbortime check --diag '1001({1: 0, -3: 5})'",
        "cbortime check --write-baseline baseline.json samples/",
        "cbortime check --schema message.cddl --strict --output-format github out/",
    ),
    "show": (
        "[PATH ...]",
        "print payloads as diagnostic notation, with their times spelled out",
        "cbortime show event.cbor",
        "cbortime show --hex d903e9a10100",
    ),
    "encode": (
        "TEXT",
        "write the payload for a time",
        "cbortime encode 2024-02-29T12:30:00.25Z",
        "cbortime encode --to diag '2024-02-29T13:30:00+01:00[Europe/Paris]/90s'",
    ),
    "rules": ("[NAME]", "list the rules, or explain one", "cbortime rules fraction-count"),
    "schema": (
        "[FILE ...]",
        "check CDDL files, as one schema",
        "cbortime schema message.cddl common.cddl",
    ),
    "corpus": (
        "DIR",
        "write the test vectors: the built-in ones, or those for a schema",
        "cbortime corpus ./my-vectors --binary",
        "cbortime corpus ./my-vectors --check",
    ),
    "generate": (
        "",
        "write random payloads",
        "cbortime generate --count 100 --seed 1",
        "cbortime generate --schema message.cddl --invalid --to diag",
    ),
    "conform": (
        "-- CMD ...",
        "score a decoder against the test vectors",
        "cbortime conform -- ./decode",
        "cbortime conform --lines --tags 0,1 -- python my_adapter.py",
    ),
}
_STATUSES = "exit status: 0 all valid, 1 something invalid, 2 could not check"

# _Store refuses a different second value for these, since it would drop a check unseen. For any
# other option that takes one value the last wins, so that a script can override its own defaults.
_GIVEN_ONCE = (
    *("--root", "--profile", "--spec", "--from", "--config"),
    *("--baseline", "--write-baseline", "--corpus", "--as"),
)


class _Store(argparse.Action):
    _first: Any = None  # the value that this flag was given before, if any

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        value: Any,
        flag: str | None = None,
    ) -> None:
        if flag in _GIVEN_ONCE and self._first not in (None, value):
            both = f"{flag} is given twice, as {self._first} and {value}"
            raise UsageError(printable(f"{both}; it holds for the whole run, so run once for each"))
        self._first = value
        setattr(namespace, self.dest, value)


def _parser(argv: list[str]) -> argparse.ArgumentParser:
    """Builds the parser. Only the command that `argv` names is imported, and gets its arguments."""
    wanted = argv[0] if argv else None
    # To find the terminal's width, argparse imports shutil, which would slow every start.
    may_show_help = wanted not in _COMMANDS or "-h" in argv or "--help" in argv
    layout = partial(argparse.RawDescriptionHelpFormatter, width=None if may_show_help else 78)
    examples = "\n  ".join(first for _, _, first, *_ in _COMMANDS.values())
    parser = argparse.ArgumentParser(
        prog="cbortime",
        description="Validates time in CBOR: tags 0, 1, 100 and 1001-1004, alone or in your CDDL.",
        epilog=f"examples:\n  {examples}\n\n{_STATUSES}",
        formatter_class=layout,
    )
    parser.add_argument("--version", action="version", version=f"cbortime {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (operands, summary, *lines) in _COMMANDS.items():
        statuses = f"\n\n{_STATUSES}" if name == "check" else ""
        command = commands.add_parser(
            name,
            usage=f"%(prog)s [options] {operands}".rstrip(),
            help=summary,
            description=summary,
            epilog="examples:\n  " + "\n  ".join(lines) + statuses,
            formatter_class=layout,
            allow_abbrev=False,  # or each new flag could break a script
        )
        if name == wanted:
            for action in (None, "store"):
                command.register("action", action, _Store)
            import_module(f".{name}", __package__).add_arguments(command)
    return parser


def main(argv: list[str] | None = None) -> int:
    """Runs the command that `argv` names, and returns its exit status."""
    if argv is None:
        argv = sys.argv[1:]
        atexit.register(gc.freeze)  # the last collection would only delay the exit
        # Ctrl-C can fall between the making of a coroutine and its start, which Python warns of.
        warnings.simplefilter("ignore", RuntimeWarning)
    reopen_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    gc.set_threshold(50_000)  # collections cost more than reading does, for a large payload
    try:
        try:
            arguments = _parse(argv)
            status: int = import_module(f".{arguments.command}", __package__).run(arguments)
            return status
        except (UsageError, SchemaError, MemoryError) as error:
            complain("out of memory" if isinstance(error, MemoryError) else error)
            return NOT_CHECKED
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        if error.filename is None:  # most likely standard output
            silence(sys.stdout)
        if isinstance(error, BrokenPipeError):
            return PIPE_CLOSED
        complain(printable(f"{error.filename or 'output'}: {error.strerror or error}"))
        return NOT_CHECKED
    finally:
        try:
            sys.stderr.flush()
        except OSError:  # argparse left its message in the buffer
            silence(sys.stderr)


def _parse(argv: list[str]) -> argparse.Namespace:
    parser = _parser(argv)
    arguments, rest = parser.parse_known_args(argv)
    # argparse collects only adjacent paths, so those after a later flag are left in `rest`.
    if hasattr(arguments, "paths") and not any(
        word.startswith("-") and word != "-" for word in rest
    ):
        arguments.paths += rest
    elif rest:
        parser.error(printable(f"unrecognized arguments: {' '.join(rest)}"))
    return arguments
