"""Baseline files: the failures that are known, so that only new ones fail a run.

`check` and `conform` share the format. They differ in the fields that a failure is known by.
"""

from __future__ import annotations

import argparse
import json
import os
from collections import Counter
from contextlib import suppress
from typing import Any, TypeAlias

from .. import textfiles
from ..wording import listed, printable
from .status import UsageError

FORMAT = 1
FIELDS = {"check": ("input", "field", "rule", "path"), "conform": ("id",)}
_OPTIONAL: dict[str, Any] = {"field": ""}  # left out of the file where it has this value

# How often each failure occurs. A key has the values of the command's FIELDS.
Failures: TypeAlias = Counter[tuple[str, ...]]


def read(path: str, command: str) -> Failures:
    """Raises UsageError if the file is missing or damaged."""
    try:
        with open(path, "rb") as file:
            return _failures(json.loads(textfiles.decode(file.read())), command)
    except FileNotFoundError:
        reason = "there is no such baseline; --write-baseline makes one"
    except OSError as error:
        reason = error.strerror or str(error)
    except (ValueError, RecursionError) as error:
        reason = f"cannot use this baseline: {error}"
    raise UsageError(printable(f"{path}: {reason}"))


def _failures(document: Any, command: str) -> Failures:
    if not isinstance(document, dict) or type(document.get("format")) is not int:
        raise ValueError('it has no "format" number')
    if document["format"] != FORMAT:
        raise ValueError(f"it has format {document['format']}, and this release reads {FORMAT}")
    if document.get("command") != command:
        raise ValueError(f"it was not written by `cbortime {command}`")
    if not isinstance(document.get("failures"), list):
        raise ValueError('it has no list of "failures"')
    fields = FIELDS[command]
    failures: Failures = Counter()
    for number, entry in enumerate(document["failures"], 1):
        entry = _OPTIONAL | entry if isinstance(entry, dict) else _OPTIONAL
        if missing := [name for name in fields if type(entry.get(name)) is not str]:
            raise ValueError(f"failure {number} needs text for its {listed(missing)}")
        if type(entry.get("count")) is not int or entry["count"] < 1:
            raise ValueError(f"failure {number} needs a count of 1 or more")
        failures[tuple(entry[name] for name in fields)] += entry["count"]
    return failures


def write(path: str, command: str, failures: Failures) -> None:
    """Writes the file whole or not at all, with one failure a line, so that it merges well."""
    refuse_to_replace_other_file(path, command)
    entries = []
    for key, count in sorted(failures.items()):
        pairs = zip(FIELDS[command], key, strict=True)
        entry = {name: value for name, value in pairs if value != _OPTIONAL.get(name)}
        entries.append(json.dumps(entry | {"count": count}))
    lines = ",".join(f"\n  {entry}" for entry in entries)
    text = f'{{"format": {FORMAT}, "command": "{command}", "failures": [{lines}\n]}}\n'
    target = os.path.realpath(path)
    temporary = f"{target}.{os.getpid()}.tmp"
    try:
        with open(temporary, "xb") as file:
            file.write(text.encode())
        os.replace(temporary, target)
    except OSError as error:
        raise UsageError(printable(f"{path}: {error.strerror or error}")) from None
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def refuse_to_replace_other_file(path: str, command: str) -> None:
    """`--write-baseline a.cbor b.cbor` must not destroy a.cbor. Ask before a long run, too."""
    if not os.path.isdir(os.path.dirname(path) or os.curdir):
        raise UsageError(printable(f"{path}: its folder does not exist"))
    if not path or (os.path.exists(path) and not _is_replaceable(path, command)):
        advice = "give --write-baseline another file, such as baseline.json"
        raise UsageError(printable(f"{path!r} is no baseline of `cbortime {command}`; {advice}"))


def _is_replaceable(path: str, command: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        content = file.read()
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:  # a damaged one, as a merge leaves it
        is_json_lines = isinstance(error, json.JSONDecodeError) and error.msg == "Extra data"
        is_named_so = path.endswith(".json") and not is_json_lines
        return not content or is_named_so or b'"failures"' in content
    if not isinstance(document, dict) or document.get("command", command) != command:
        return False
    members = {"format", "command", "failures"}  # a payload or a corpus may have a "format" too
    return document.keys() <= members or document.keys() >= members


def add_write_argument(parser: argparse.ArgumentParser) -> None:
    text = "record what fails now in this file, and exit 0"
    parser.add_argument("--write-baseline", metavar="FILE", help=text)
