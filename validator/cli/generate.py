"""`cbortime generate`: prints random payloads, or writes them into a folder."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from ..api import Validator
from ..data.notation import one_line
from ..data.reader import read
from ..findings import Finding
from ..limits import DEEPEST_SETTING
from ..wording import counted, printable
from . import folders
from .options import validator_for
from .plan import add_chosen_options, chosen_options
from .status import VALID, UsageError, inert

SCHEMA_OPTIONS = (
    *("schema", "root", "profile", "seq", "extend", "include-path", "import"),
    *("spec", "time-rules", "deny-feature"),
)
_FORMS = ("hex", "diag", "cbor", "json")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--count", type=int, default=1, metavar="N", help="how many payloads (default: 1)")
    add("--seed", type=int, default=0, metavar="S", help="the same seed gives the same payloads")
    add("--realistic", action="store_true", help="recent times, ordinary sizes and no warnings")
    add("--invalid", action="store_true", help="near misses, each with one fault")
    add("--vary-encoding", action="store_true", help="use unusual legal encodings")
    add("--to", choices=_FORMS, help="the form (default: hex; cbor with --out)")
    add("--out", type=Path, metavar="DIR", help="write one file a payload into this folder")
    add_chosen_options(parser, SCHEMA_OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    if arguments.count < 0:
        raise UsageError("count must be 0 or more")
    form = arguments.to or ("cbor" if arguments.out else "hex")
    validator = validator_for(chosen_options(arguments))
    if arguments.out:
        folders.write(arguments.out, _files(arguments, validator, form))
        print(inert(f"{arguments.out}: {counted(arguments.count, 'file')}"))
        return VALID
    if form == "cbor" and sys.stdout.isatty():
        raise UsageError("--to cbor writes binary data; send it to a file or a pipe")
    if form == "cbor" and validator.root_is_group and arguments.count > 1:
        raise UsageError("each payload is a sequence, so they would run together; use --out DIR")
    for data, fault in _payloads(arguments, validator):
        if form == "cbor":
            sys.stdout.buffer.write(data)
        else:
            print(_line(data, form, fault))
    return VALID


def _payloads(
    arguments: argparse.Namespace, validator: Validator
) -> Iterator[tuple[bytes, Finding | None]]:
    """Yields each payload with its error, which is None without --invalid."""
    manner = {name: getattr(arguments, name) for name in ("invalid", "vary_encoding", "realistic")}
    as_json = arguments.to == "json"
    check = validator.check_json if as_json else validator.check
    for data in validator.generate(arguments.count, arguments.seed, as_json=as_json, **manner):
        findings = check(data).findings if arguments.invalid else []
        yield data, next(filter(validator.fails, findings), None)


def _files(arguments: argparse.Namespace, validator: Validator, form: str) -> dict[str, bytes]:
    extension = "cborseq" if form == "cbor" and validator.root_is_group else form
    width = max(4, len(str(arguments.count)))
    contents = {}
    for number, (data, fault) in enumerate(_payloads(arguments, validator), 1):
        stem = f"invalid-{number:0{width}}-{fault.rule}" if fault else f"valid-{number:0{width}}"
        content = data if form == "cbor" else f"{_line(data, form, fault)}\n".encode()
        contents[f"{stem}.{extension}"] = content
    return contents


def _line(data: bytes, form: str, fault: Finding | None) -> str:
    if form == "hex":
        return data.hex()
    if form == "json":
        return data.decode()
    sequence = read(data, DEEPEST_SETTING, as_array=True).root
    assert sequence is not None
    text = ", ".join(map(one_line, sequence.children))
    if fault is None:
        return text
    return f"{text}  # {printable(f'{fault.rule} at {fault.path}: {fault.message}')}"
