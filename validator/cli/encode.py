"""`cbortime encode`."""

from __future__ import annotations

import argparse
import re
import sys
import warnings

from ..api import encode, read_times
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
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always", UserWarning)
            data = encode(arguments.text, tag=arguments.tag, timescale=arguments.timescale)
    except ValueError as error:
        raise UsageError(error) from None
    for doubt in doubts:
        complain(f"warning: {doubt.message}")
    times = read_times(data)
    for finding in times.report.findings:
        complain(remark_of(finding))
    for time in times:
        if time.caveat and arguments.timescale:
            complain(f"note: {time.caveat}")
    if arguments.to == "cbor":
        sys.stdout.buffer.write(data)
    elif arguments.to == "hex":
        print(data.hex())
    elif root := read(data, MAX_DEPTH).root:
        print(one_line(root))
    return VALID
