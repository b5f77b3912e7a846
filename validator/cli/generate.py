"""`cbortime generate`."""

from __future__ import annotations

import argparse
import sys

from ..api import Validator
from ..cddl.loading.source import SchemaError
from ..data.notation import one_line
from ..data.reader import read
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
    manner = {"invalid": arguments.invalid, "vary_encoding": arguments.vary_encoding}
    try:
        for data in validator.generate(arguments.count, arguments.seed, **manner):
            if arguments.to == "cbor":
                sys.stdout.buffer.write(data)
            else:
                print(data.hex() if arguments.to == "hex" else _notation(data, validator))
    except SchemaError as error:
        raise UsageError(error) from None
    return VALID


def _notation(data: bytes, validator: Validator) -> str:
    with StackRoom():
        root = read(data, 2 * MAX_DEPTH).root
        assert root is not None
        text = one_line(root)
    fault = next((f for f in validator.check(data).findings if f.severity == "error"), None)
    if fault is None:
        return text
    return f"{text}  # {printable(f'{fault.rule} at {fault.path}: {fault.message}')}"
