"""`cbortime encode`: prints the CBOR for a time that is given as text."""

from __future__ import annotations

import argparse
import re
import sys

from ..api import check, read_times
from ..data.notation import one_line
from ..data.reader import read
from ..findings import remark_of
from ..limits import MAX_DEPTH
from ..times import encoding, keys
from .status import VALID, UsageError, complain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # So that -1.25s and -PT1H are not taken for flags.
    vars(parser)["_negative_number_matcher"] = re.compile(r"-(\.?\d|P)")
    add = parser.add_argument
    add(
        "text",
        metavar="TEXT",
        help="a date-time, a date, now, @SECONDS, 1h30m, or START/END",
    )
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
        data, warnings, findings = encoding.encoded(
            arguments.text, arguments.tag, arguments.timescale, check
        )
    except ValueError as error:
        raise UsageError(error) from None
    caveat = (arguments.timescale and read_times(data)[0].caveat) or ""
    for warning in warnings:
        if warning not in caveat:
            complain(f"warning: {warning}")
    for finding in findings:
        complain(remark_of(finding))
    if caveat:
        complain(f"note: {caveat}")
    if arguments.to == "cbor":
        sys.stdout.buffer.write(data)
    elif arguments.to == "hex":
        print(data.hex())
    elif root := read(data, MAX_DEPTH).root:
        print(one_line(root))
    return VALID
