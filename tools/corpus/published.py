"""The RFCs' example values, and mistakes that published encoders make."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from .dates import date_time, day_vectors
from .texts import HINTS
from .vector import EITHER, REJECT, Vector, meaning, slug


def examples() -> Iterator[Vector]:
    stamp = meaning("instant", Fraction("1697724754.873294"))
    for unit, members, seconds in (
        ("microseconds", "1: 0, -6: 1000", Fraction(1, 1000)),
        ("milliseconds", "1: 0, -3: 1", Fraction(1, 1000)),
        ("a float", "1: 0.001", Fraction(0.001)),
    ):
        payload = f"1001({{1: 1697724754, -6: 873294, -7: {{{members}}}}})"
        value = stamp | {"uncertainty": meaning("duration", seconds)}
        yield Vector(
            f"uncertainty-in-{slug(unit)}",
            f"An uncertainty in {unit}",
            payload,
            "RFC 9581 §3.5.4",
            value=value,
        )
    payload = '1001({1: 851042397, -10: "America/Los_Angeles", -11: {"u-ca": "hebrew"}})'
    yield Vector(
        "zone-and-calendar",
        "A time with a zone and a calendar",
        payload,
        "RFC 9581 §3.7",
        value=meaning("instant", 851042397)
        | {HINTS: {-10: "America/Los_Angeles", -11: {"u-ca": "hebrew"}}},
    )
    for text in ("1940-10-09", "1980-12-08"):
        for vector in day_vectors(text, text, f"The day {text}"):
            yield vector._replace(reference="RFC 8943 §1.1.1")
    for text in (
        "1985-04-12T23:20:50.52Z",
        "1996-12-19T16:39:57-08:00",
        "1990-12-31T23:59:60Z",
        "1990-12-31T15:59:60-08:00",
        "1937-01-01T12:00:27.87+00:20",
    ):
        yield date_time(slug(text), f"The date-time {text}", text)._replace(
            reference="RFC 3339 §5.8"
        )
    appendix = "RFC 8949 Appendix A"
    yield date_time("2013-03-21", "A date-time in tag 0", "2013-03-21T20:04:00Z")._replace(
        reference=appendix
    )
    for text in ("1363896240", "1363896240.5"):
        yield Vector(
            f"epoch.{slug(text)}",
            "Seconds in tag 1",
            f"1({text})",
            appendix,
            value=meaning("instant", Fraction(text)),
        )


def mistakes() -> Iterator[Vector]:
    shape, text = "period-two-of-three", "date-time-string"
    for label, payload, error, reference in (
        ("A start still in tag 1001", "1003([1001({1: 0}), {1: 60}])", "schema", "RFC 9581 §5"),
        ("An end still in tag 1001", "1003([{1: 0}, 1001({1: 60})])", "schema", "RFC 9581 §5"),
        (
            "Both ends still in tag 1001",
            "1003([1001({1: 0}), 1001({1: 60})])",
            "schema",
            "RFC 9581 §5",
        ),
        (
            "A duration still in tag 1002",
            "1003([{1: 0}, null, 1002({1: 60})])",
            "schema",
            "RFC 9581 §5",
        ),
        (
            "A bare number as a start",
            "1003([1700000000, {1: 1700000060}])",
            "schema",
            "RFC 9581 §5",
        ),
        (
            "A bare number as a duration",
            "1003([{1: 1700000000}, null, 60])",
            "schema",
            "RFC 9581 §5",
        ),
        ("A period with no end", "1003([{1: 1700000000}, null])", shape, "RFC 9581 §5"),
        ("A period with no start", "1003([null, {1: 1700000000}])", shape, "RFC 9581 §5"),
        ("A closing null, as in the drafts", "1003([{1: 0}, {1: 60}, null])", shape, "RFC 9581 §5"),
        ("A date alone under tag 0", '0("2013-03-21")', text, "RFC 8949 §3.4.1"),
        ("Seconds in an offset", '0("1960-06-01T00:00:00-00:44:30")', text, "RFC 8949 §3.4.1"),
    ):
        yield Vector(slug(label), label, payload, reference, REJECT, error)
    for label, payload, reference in (
        (
            "A negative fraction in a negative duration",
            "1002({1: -1, -9: -250000000})",
            "RFC 9581 §3.3",
        ),
        (
            "A calendar with a hyphen",
            '1001({1: 0, -11: {"u-ca": "islamic-civil"}})',
            "RFC 9581 §3.7",
        ),
    ):
        yield Vector(slug(label), label, payload, reference, EITHER, "schema")
    for label, payload, warning, value, reference in (
        (
            "The floored form of a negative duration",
            "1002({1: -2, -9: 750000000})",
            "negative-duration",
            meaning("duration", Fraction(-5, 4)),
            "RFC 9581 §3.3",
        ),
        (
            "A misspelt zone",
            '1001({1: 0, -10: "America/New_Yrok"})',
            "unknown-zone",
            meaning("instant", 0) | {HINTS: {-10: "America/New_Yrok"}},
            "RFC 9581 §3.6",
        ),
    ):
        yield Vector(slug(label), label, payload, reference, warnings=(warning,), value=value)
    label, value = "Milliseconds under tag 1", meaning("instant", 1697724754873)
    yield Vector(
        slug(label),
        label,
        "1(1697724754873)",
        "RFC 8949 §3.4.2",
        EITHER,
        None,
        ("implausible-epoch",),
        value,
    )
