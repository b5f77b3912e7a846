"""`cbortime generate`."""

from __future__ import annotations

import argparse
import sys

from ..cddl.source import SchemaError
from ..data.notation import one_line
from ..data.reader import read
from ..findings import Finding
from ..generation.payloads import payloads
from ..limits import MAX_DEPTH, StackRoom
from ..wording import printable
from .options import add_options, settled, validator_for
from .status import VALID, UsageError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--count", type=int, default=1, metavar="N", help="how many payloads (default: 1)")
    add("--seed", type=int, default=0, metavar="S", help="the same seed gives the same payloads")
    add("--invalid", action="store_true", help="near misses, each with one fault")
    add("--vary-encoding", action="store_true", help="use unusual legal encodings")
    add("--to", choices=("hex", "diag", "cbor"), default="hex", help="one a line, or a sequence")
    add_options(parser, ["schema", "root", "extend", "spec", "time-rules", "deny-feature"])


def run(arguments: argparse.Namespace) -> int:
    if arguments.count < 0:
        raise UsageError("count must be 0 or more")
    if arguments.to == "cbor" and sys.stdout.isatty():
        raise UsageError("--to cbor writes binary data; send it to a file or a pipe")
    validator = validator_for(settled(arguments, {}))
    wanted = arguments.count, arguments.seed, arguments.invalid, arguments.vary_encoding
    try:
        for data, fault in payloads(validator, *wanted):
            if arguments.to == "cbor":
                sys.stdout.buffer.write(data)
            else:
                print(data.hex() if arguments.to == "hex" else _notation(data, fault))
    except SchemaError as error:
        raise UsageError(error) from None
    return VALID


def _notation(data: bytes, fault: Finding | None) -> str:
    with StackRoom():
        root = read(data, 2 * MAX_DEPTH).root
        assert root is not None
        text = one_line(root)
    if fault is None:
        return text
    return f"{text}  # {printable(f'{fault.rule} at {fault.path}: {fault.message}')}"
