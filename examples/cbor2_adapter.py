"""Puts Python's cbor2 under `cbortime conform`. Copy it to test another library.

cbortime conform -- python examples/cbor2_adapter.py
cbortime conform --lines -- python examples/cbor2_adapter.py --lines

With --decode or --encode it answers with values, for `--as decoder` and `--as encoder`.
With --timestamps as well, cbor2 writes tags 1 and 100, not 0 and 1004.
"""

import json
import math
import sys
import traceback
from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import cbor2

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def values_in(item: object) -> Iterator[dict[str, str]]:
    """The time may stand anywhere in the payload, so containers are searched."""
    if isinstance(item, datetime):
        # A naive datetime has no instant; it is taken as UTC so that it can be reported.
        microseconds = (item.replace(tzinfo=item.tzinfo or UTC) - EPOCH) // timedelta.resolution
        yield {"kind": "instant", "seconds": f"{Decimal(microseconds).scaleb(-6):f}"}
    elif isinstance(item, date):
        yield {"kind": "date", "date": item.isoformat()}
    elif isinstance(item, cbor2.CBORTag):
        yield from values_in(item.value)
    elif isinstance(item, list | tuple | Mapping):
        for part in item.items() if isinstance(item, Mapping) else item:
            yield from values_in(part)


def decode(data: bytes) -> str:
    try:
        item = cbor2.loads(data)
    except cbor2.CBORDecodeError:
        return "reject"
    value = next(values_in(item), None) if "--decode" in sys.argv else None
    return json.dumps(value) if value else "accept"


def encode(value: dict[str, str]) -> str:
    """Skips what Python has no value for."""
    try:
        if value["kind"] == "date":
            item = EPOCH.date() + timedelta(days=int(value["days"]))
        elif value["kind"] == "instant" and value["timescale"] == "UTC" and value["seconds"]:
            item = EPOCH + timedelta(microseconds=math.floor(Fraction(value["seconds"]) * 10**6))
        else:
            return "skip"
    except OverflowError:
        return "skip"
    if value.get("leap_second"):
        return "skip"
    return cbor2.dumps(item, datetime_as_timestamp="--timestamps" in sys.argv).hex()


if "--lines" in sys.argv:
    for line in sys.stdin:
        answer = encode(json.loads(line)) if "--encode" in sys.argv else decode(bytes.fromhex(line))
        print(answer, flush=True)
else:
    try:
        data = sys.stdin.buffer.read()
        print(answer := encode(json.loads(data)) if "--encode" in sys.argv else decode(data))
    except Exception:  # Python would exit with 1, which counts as a clean refusal
        traceback.print_exc()
        sys.exit(3)
    sys.exit(answer == "reject")
