"""A decoder and an encoder for `conform`, each with one planted fault."""

import json
import math
from decimal import Decimal, localcontext
from fractions import Fraction

import cbor2

import cbortime

CHANGES = {
    "dropped_fraction": math.floor,
    # The seconds are cut toward zero, while the fraction still counts forward.
    "toward_zero": lambda seconds: math.trunc(seconds) + seconds % 1,
    "through_a_double": lambda seconds: Fraction(float(seconds)),
    "rounded_to_ms": lambda seconds: round(seconds, 3),
}


def decimal(number):
    """Exact, since every denominator here is made of twos and fives."""
    with localcontext(prec=200):
        return f"{Decimal(number.numerator) / number.denominator:f}"


def spoilt(value, fault):
    if not isinstance(value, dict):
        return value
    value = {name: spoilt(part, fault) for name, part in value.items()}
    if fault in CHANGES and value.get("seconds"):
        value["seconds"] = decimal(CHANGES[fault](Fraction(value["seconds"])))
    if fault == "tai_as_utc" and value.get("timescale") == "TAI":
        value["timescale"] = "UTC"
    return value


def decode(data, fault):
    if fault == "wrapped" and data.startswith(b"\xd9\x03\xeb"):
        data = data.replace(b"\xd9\x03\xe9", b"")
    times = cbortime.read_times(data)
    if not times.report.valid or not times:
        return "accept" if times.report.valid else "reject"
    if fault == "tai_converted" and times[0].text and times[0].value["timescale"] == "TAI":
        text = times[0].text.partition("[")[0]
        times = cbortime.read_times(cbortime.encode(text, tag=0 if ":60" in text else None))
    return json.dumps(spoilt(times[0].value, fault))


def encode(line, fault):
    value = json.loads(line)
    if fault == "wrapped" and value["kind"] == "period":
        parts = [value[name] for name in ("start", "end", "duration")]
        elements = [part and cbor2.loads(cbortime.encode(part)) for part in parts]
        return cbor2.dumps(cbor2.CBORTag(1003, elements[: 3 if parts[2] else 2])).hex()
    return cbortime.encode(spoilt(value, fault)).hex()
