"""Vectors that any decoder accepts, and that a careless one reads as another time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from .dates import date_time, day_vectors
from .texts import TAI_AHEAD
from .vector import ACCEPT, EITHER, Vector, meaning, period, slug

_FRACTIONS, _TIMESCALES = "RFC 9581 §3.3", "RFC 9581 §3.4"
# A fraction counts forward from the second before, so cutting toward zero goes wrong on these.
_BEFORE_1970 = {
    "1969-12-31T23:59:59.999Z": "-0.001",
    "1969-12-31T23:59:59.5Z": "-0.5",
    "1969-12-31T23:59:58.75Z": "-1.25",
    "1969-12-31T23:59:58.000000001Z": "-1.999999999",
    "1969-12-30T23:59:59.875Z": "-86400.125",
    "1969-07-20T20:17:40.123456Z": "-14182939.876544",
    "1900-01-01T00:00:00.25Z": "-2208988799.75",
}
_BEYOND_A_DOUBLE = {
    "2023-11-14T22:13:20.001Z": "1700000000.001",
    "2023-11-14T22:13:20.000001Z": "1700000000.000001",
    "2023-11-14T22:13:20.000000001Z": "1700000000.000000001",
    "2023-11-14T22:13:20.123456789Z": "1700000000.123456789",
    "2023-12-31T23:59:59.999999999Z": "1704067199.999999999",
    "2023-11-14T22:13:20.123456789012345678Z": "1700000000.123456789012345678",
    "2262-04-11T23:47:16.854775808Z": "9223372036.854775808",
    "2500-01-01T00:00:00.000001Z": "16725225600.000001",
    "9999-12-31T23:59:59.999999Z": "253402300799.999999",
}


def meanings() -> Iterator[Vector]:
    for family, about, times in (
        ("before-1970", "A fraction before 1970", _BEFORE_1970),
        ("digits", "Digits that a double loses", _BEYOND_A_DOUBLE),
    ):
        for text, seconds in times.items():
            yield from _in_each_tag(f"{family}.{slug(seconds)}", about, text, Fraction(seconds))
    yield from _texts_and_floats()
    yield from _around_leap_seconds()


def _members(seconds: Fraction) -> str:
    whole = math.floor(seconds)
    places = next(n for n in range(0, 19, 3) if (seconds * 10**n).denominator == 1)
    return f"1: {whole}, -{places}: {(seconds - whole) * 10**places}" if places else f"1: {whole}"


def _in_each_tag(name: str, about: str, text: str, seconds: Fraction) -> Iterator[Vector]:
    instant = meaning("instant", seconds)
    forms = {
        "etime": (f"1001({{{_members(seconds)}}})", instant),
        "duration": (f"1002({{{_members(seconds)}}})", meaning("duration", seconds)),
        "period": (
            f"1003([null, {{{_members(seconds)}}}, {{1: 0, -3: 250}}])",
            period(None, instant, meaning("duration", Fraction(1, 4))),
        ),
    }
    if Fraction(float(seconds)) == seconds:
        forms["epoch"] = f"1({float(seconds)})", instant
    yield date_time("", f"{about}, in tag 0", text)._replace(name=f"{name}.date-time")
    for form, (payload, value) in forms.items():
        yield Vector(
            f"{name}.{form}",
            f"{about}, in tag {payload.partition('(')[0]}",
            payload,
            "RFC 8949 §3.4.2" if form == "epoch" else _FRACTIONS,
            warnings=("negative-duration",) if (form == "duration" and seconds < 0) else (),
            value=value,
        )


def _texts_and_floats() -> Iterator[Vector]:
    for label, text in {
        "a fraction that starts with zeros": "2024-01-01T00:00:00.005Z",
        "a fraction of two digits": "2024-01-01T00:00:00.05Z",
        "a negative offset of less than an hour": "2024-01-01T00:00:00-00:30",
        "a negative offset with minutes": "2024-01-01T00:00:00-03:30",
        "an offset that crosses 1970": "1970-01-01T00:00:00.25+01:00",
        "a year below 100": "0050-06-15T12:00:00Z",
    }.items():
        yield date_time(slug(label), f"Tag 0 with {label}", text)
    yield from day_vectors("a-year-below-100", "0050-06-15", "A day in a year below 100")
    for label, number in {
        "just below a millisecond": "1.005",
        "just below a second": "1700000000.9999998",
        "just below zero": "-0.0001",
    }.items():
        value = meaning("instant", Fraction(float(number)))
        description = f"Tag 1 with a float {label}"
        yield Vector(
            f"epoch.{slug(label)}", description, f"1({number})", "RFC 8949 §3.4.2", value=value
        )
    odd, description = 2**53 + 1, "A count of seconds that a double cannot hold"
    value = meaning("duration", odd)
    yield Vector(
        "digits.2-53-plus-1", description, f"1002({{1: {odd}}})", "RFC 9581 §4", EITHER, value=value
    )


def _around_leap_seconds() -> Iterator[Vector]:
    midnights = sorted(TAI_AHEAD)
    for year, midnight in ((1972, midnights[1]), (2016, midnights[-1])):
        leap = midnight + TAI_AHEAD[midnight] - 1
        for label, seconds in {
            "one second before": Fraction(leap - 1),
            "at the start of": Fraction(leap),
            "in the middle of": leap + Fraction(1, 2),
            "at the end of": Fraction(leap + 1),
        }.items():
            for key in (-1, 13):
                yield Vector(
                    f"tai.{year}.{slug(label.removesuffix(' of'))}.key-{slug(key)}",
                    f"TAI under key {key}, {label} a leap second of {year}",
                    f"1001({{{_members(seconds)}, {key}: 1}})",
                    _TIMESCALES,
                    ACCEPT if key < 0 else EITHER,
                    value=meaning("instant", seconds, "TAI"),
                )
        yield Vector(
            f"tai.{year}.period",
            f"A period in TAI, across a leap second of {year}",
            f"1003([{{1: {leap - 1}, -1: 1}}, {{1: {leap + 1}, -1: 1}}])",
            _TIMESCALES,
            value=period(*(meaning("instant", leap + step, "TAI") for step in (-1, 1))),
        )
