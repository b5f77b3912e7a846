"""Baseline files: the failures that are known, so that only new ones fail a run.

The `check` and `conform` commands share the format, but identify a failure by different fields.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import stat
from collections import Counter
from contextlib import suppress
from typing import Any, TypeAlias

from .. import textfiles
from ..wording import listed, printable
from .status import UsageError

FORMAT = 1
# For each command, the text fields that say where a failure is.
_PLACE_FIELDS = {"check": ("input", "field", "rule", "path"), "conform": ("id",)}
# The field that says how it failed, with its type. An entry without it allows any failure there.
_DETAIL_FIELDS = {"check": ("found", str), "conform": ("crashed", bool)}
_MERGE_MARKER = re.compile(r"^(?:<{7}|={7}|>{7}|\|{7}).*", re.MULTILINE)

# The values of the place fields and then of the detail field, which is None if it is left out:
# ("a.cbor", "", "schema", "/", "null") for `check`, or an id and a bool for `conform`.
Failure: TypeAlias = tuple[Any, ...]
Failures: TypeAlias = Counter[Failure]


def entry_for(failure: Failure, allowed: Failures) -> Failure | None:
    """Returns the entry of `allowed` that covers a failure, if there is one."""
    return next((entry for entry in (failure, (*failure[:-1], None)) if allowed[entry]), None)


def in_order(failures: Failures) -> list[Failure]:
    return sorted(failures, key=lambda failure: (failure[:-1], str(failure[-1])))


def read(path: str, command: str) -> Failures:
    """Returns the failures in a baseline. Raises UsageError if the file is missing or damaged."""
    try:
        return _failures(_text(path), command)
    except FileNotFoundError:
        reason = "there is no such baseline; --write-baseline makes one"
    except OSError as error:
        reason = error.strerror or str(error)
    except (ValueError, RecursionError) as error:
        reason = f"cannot use this baseline: {error}"
    raise UsageError(printable(f"{path}: {reason}"))


def _text(path: str) -> str:
    with open(path, "rb") as file:
        return textfiles.decode(file.read())


def _failures(text: str, command: str) -> Failures:
    """Parses a baseline's text into a count of each failure, or raises ValueError if it is bad."""
    if marker := _MERGE_MARKER.search(text):
        line = text.count("\n", 0, marker.start()) + 1
        raise ValueError(
            f"it has a merge conflict at line {line}; keep one side of it, "
            "then run --write-baseline and review what that adds"
        )
    document = json.loads(text)
    if not isinstance(document, dict) or type(document.get("format")) is not int:
        raise ValueError('it has no "format" number')
    if document["format"] != FORMAT:
        raise ValueError(f"it has format {document['format']}, and this release reads {FORMAT}")
    if document.get("command") != command:
        raise ValueError(f"it was not written by `cbortime {command}`")
    if not isinstance(document.get("failures"), list):
        raise ValueError('it has no list of "failures"')
    fields, (detail, detail_type) = _PLACE_FIELDS[command], _DETAIL_FIELDS[command]
    failures: Failures = Counter()
    defaults: dict[str, Any] = {"field": "", detail: None}
    for number, entry in enumerate(document["failures"], 1):
        entry = defaults | entry if isinstance(entry, dict) else defaults
        if missing := [name for name in fields if type(entry.get(name)) is not str]:
            raise ValueError(f"failure {number} needs text for its {listed(missing)}")
        if not isinstance(entry[detail], detail_type | None):
            raise ValueError(f'failure {number} has the wrong type of value for "{detail}"')
        if type(entry.get("count")) is not int or entry["count"] < 1:
            raise ValueError(f"failure {number} needs a count of 1 or more")
        failures[tuple(entry[name] for name in (*fields, detail))] += entry["count"]
    return failures


def write(path: str, command: str, failures: Failures) -> None:
    """Writes the file whole or not at all, with one failure a line, so that it merges well."""
    fields = (*_PLACE_FIELDS[command], _DETAIL_FIELDS[command][0], "count")
    entries = []
    for failure in in_order(failures):
        pairs = zip(fields, (*failure, failures[failure]), strict=True)
        entry = {key: value for key, value in pairs if value is not None}
        if entry.get("field") == "":
            del entry["field"]
        entries.append(f"\n  {json.dumps(entry)}")
    text = f'{{"format": {FORMAT}, "command": "{command}", "failures": [{",".join(entries)}\n]}}\n'
    target = os.path.realpath(path)
    temporary = f"{target}.{os.getpid()}.tmp"
    try:
        with open(temporary, "xb") as file:
            file.write(text.encode())
        with suppress(OSError):  # the file is new, or its file system has no modes
            os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(temporary, target)
    except OSError as error:
        raise UsageError(printable(f"{path}: {error.strerror or error}")) from None
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def replace(path: str, command: str, failures: Failures) -> tuple[Failures, str]:
    """Writes a baseline in the place of any earlier one.

    Returns the failures that the earlier one did not allow, and "N added, M removed". Both are
    empty if there was none.
    """
    refuse_to_replace_other_file(path, command)
    is_new = not os.path.exists(path)
    unused: Failures = Counter()
    with suppress(UsageError):  # a damaged baseline allowed nothing
        unused = read(path, command)
    write(path, command, failures)
    if is_new:
        return Counter(), ""
    added: Failures = Counter()
    for failure in failures.elements():
        if entry := entry_for(failure, unused):
            unused[entry] -= 1
        else:
            added[failure] += 1
    return added, f"{added.total()} added, {unused.total()} removed"


def refuse_to_replace_other_file(path: str, command: str) -> None:
    """Raises UsageError where `--write-baseline a.cbor b.cbor` would destroy a.cbor."""
    if not os.path.isdir(os.path.dirname(path) or os.curdir):
        raise UsageError(printable(f"{path}: its folder does not exist"))
    if not path or (os.path.exists(path) and not _is_replaceable(path, command)):
        advice = "give --write-baseline another file, such as baseline.json"
        raise UsageError(printable(f"{path!r} is no baseline of `cbortime {command}`; {advice}"))


def _is_replaceable(path: str, command: str) -> bool:
    """Whether the file is empty or a baseline of this command, even one that a merge damaged."""
    if not os.path.isfile(path):
        return False
    try:
        text = _MERGE_MARKER.sub("", _text(path))
        document = json.loads(text)
    except json.JSONDecodeError:
        packed = "".join(text.split())
        return not packed or packed.startswith(f'{{"format":{FORMAT},"command":"{command}",')
    except (ValueError, RecursionError):
        return False
    is_ours = isinstance(document, dict) and document.get("command") == command
    return is_ours and document.keys() >= {"format", "failures"}


def add_write_argument(parser: argparse._ActionsContainer) -> None:
    text = "record what fails now in this file, so that it passes"
    parser.add_argument("--write-baseline", metavar="FILE", help=text)
