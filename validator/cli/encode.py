"""`cbortime encode`."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Iterator

from ..api import encode, read_times
from ..data.notation import one_line
from ..data.reader import read
from ..findings import remark_of
from ..limits import MAX_DEPTH
from ..times import encoding, keys
from ..times.meaning import seconds_in
from ..times.parsing import contradiction
from .status import VALID, UsageError, complain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # So that -1.25s is not taken for a flag. Python does this itself from 3.14.
    vars(parser)["_negative_number_matcher"] = re.compile(r"-\.?\d")
    add = parser.add_argument
    add("text", metavar="TEXT", help="an RFC 9557 date-time, a date, 90s, or START/END")
    add("--to", choices=("hex", "diag", "cbor"), default="hex", help="the form (default: hex)")
    add(
        "--tag",
        type=int,
        choices=list(keys.TAG_RULES),
        metavar="N",
        help="use this tag, such as 0, 1 or 100, if nothing is lost",
    )
    add(
        "--timescale",
        choices=list(encoding.TIMESCALES),
        help="what the payload counts (default: utc)",
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.to == "cbor" and sys.stdout.isatty():
        raise UsageError("--to cbor writes binary data; send it to a file or a pipe")
    try:
        data = encode(arguments.text, tag=arguments.tag, timescale=arguments.timescale)
    except ValueError as error:
        raise UsageError(error) from None
    for remark in _remarks(arguments, data):
        complain(remark)
    if arguments.to == "cbor":
        sys.stdout.buffer.write(data)
    elif arguments.to == "hex":
        print(data.hex())
    elif root := read(data, MAX_DEPTH).root:
        print(one_line(root))
    return VALID


def _remarks(arguments: argparse.Namespace, data: bytes) -> Iterator[str]:
    """What the user may not have meant, or may not expect."""
    for part in seconds_in(encoding.read(arguments.text)):
        if reason := contradiction(part):
            yield f"warning: {reason}; the offset was used"
    times = read_times(data)
    for finding in times.report.findings:
        yield remark_of(finding)
    for time in times:
        if time.caveat and arguments.timescale:
            yield f"note: {time.caveat}"
