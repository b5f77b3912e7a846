"""Sends a message with nanosecond times through cbor2, and reads it back with no digit lost.

A `datetime` holds only microseconds, so the times go in and come out as exact decimal text.
test_nanoseconds.py checks the message in pytest.
"""

import time
from datetime import timedelta
from fractions import Fraction

import cbor2

import cbortime

SCHEMA = "capture = {at: Etime, exposure: Duration, timeout: Duration}"


def write(at_ns: int, exposure_ns: int) -> bytes:
    message = {
        "at": cbortime.to_tag({"kind": "instant", "seconds": f"{at_ns}e-9"}),
        "exposure": cbortime.to_tag(f"{exposure_ns}ns"),
        "timeout": timedelta(seconds=30),  # default_hook writes this one
    }
    return cbor2.dumps(message, default=cbortime.default_hook)


def read(data: bytes) -> dict[str, cbortime.Time]:
    message: dict[str, cbortime.Time] = cbor2.loads(data, tag_hook=cbortime.tag_hook)
    return message


def nanoseconds(time: cbortime.Time) -> Fraction:
    return Fraction(time.value["seconds"]) * 10**9


if __name__ == "__main__":
    for name, value in read(write(time.time_ns(), 1250)).items():
        print(f"{name}: {value.text}")
