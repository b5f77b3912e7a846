"""Vectors for tags 0, 1, 100 and 1004."""

from __future__ import annotations

from calendar import monthrange
from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from .specimens import UINT_MAX, UNLIKELY, is_unlikely, label_of, seconds_under_key_1
from .texts import WRITTEN, YEAR_1, YEAR_10000
from .vector import ACCEPT, EITHER, REJECT, Meaning, Vector, meaning, slug

_DATES, _TAG_0, _TAG_1 = "RFC 8943 §1", "RFC 8949 §3.4.1", "RFC 8949 §3.4.2"


def _days(text: str) -> int:
    """`date` has no year 0000, so that is counted from 0400, which has the same calendar."""
    if text.startswith("0000"):
        return _days("0400" + text[4:]) - 146097
    return (date.fromisoformat(text) - date(1970, 1, 1)).days


def _day(days: int, text: str | None) -> Meaning:
    return {"kind": "date", "days": str(days), "date": text}


def day_vectors(name: str, text: str, description: str) -> Iterator[Vector]:
    days, consumer = _days(text), EITHER if text.startswith("0000") else ACCEPT
    for form, payload in (("full-date", f'1004("{text}")'), ("epoch-days", f"100({days})")):
        yield Vector(
            f"{form}.{name}", description, payload, _DATES, consumer, value=_day(days, text)
        )


def date_time(name: str, description: str, text: str) -> Vector:
    """The value is worked out from the fixed places of the text's fields."""
    body, offset = (text[:-1], "+00:00") if text.endswith("Z") else (text[:-6], text[-6:])
    ahead = (int(offset[1:3]) * 60 + int(offset[4:])) * (60 if offset[0] == "+" else -60)
    clock = int(body[11:13]) * 3600 + int(body[14:16]) * 60 + Fraction(body[17:])
    seconds = _days(body[:10]) * 86400 + clock - ahead
    value = meaning("instant", seconds) | ({"leap_second": True} if body[17:19] == "60" else {})
    is_ordinary = YEAR_1 <= seconds < YEAR_10000 and not text.startswith("0000")
    return Vector(
        f"date-time.{name}",
        description,
        f'0("{text}")',
        _TAG_0,
        ACCEPT if is_ordinary else EITHER,
        value=value | {WRITTEN: text},
        notes=(UNLIKELY,) if is_unlikely(seconds) else (),
    )


def refused(form: str, tag: int, rule: str, contents: dict[str, str]) -> Iterator[Vector]:
    for label, content in contents.items():
        payload = f'{tag}("{content}")' if rule != "schema" else f"{tag}({content})"
        reference = _TAG_0 if tag == 0 else _DATES
        yield Vector(
            f"{form}.{slug(label)}", f"Tag {tag} with {label}", payload, reference, REJECT, rule
        )


def dates() -> Iterator[Vector]:
    months = [(2023, month) for month in range(1, 13)] + [(y, 2) for y in (1900, 2000, 2024, 2100)]
    for year, month in months:
        last = monthrange(year, month)[1]
        text, beyond = (f"{year}-{month:02}-{day}" for day in (last, last + 1))
        yield from day_vectors(text, text, f"The last day of {year}-{month:02}")
        yield from refused("full-date", 1004, "date-string", {f"the day {beyond}": beyond})
    for text in (
        "0000-01-01",
        "0000-02-29",
        "0001-01-01",
        "1582-10-10",
        "1969-12-31",
        "1970-01-01",
        "9999-12-31",
    ):
        yield from day_vectors(text, text, f"The day {text} of the proleptic Gregorian calendar")
    for days in (_days("0000-01-01") - 1, _days("9999-12-31") + 1, UINT_MAX, -(2**64)):
        description = "A count of days outside the years 0000 to 9999"
        yield Vector(
            f"epoch-days.count-{slug(days)}",
            description,
            f"100({days})",
            _DATES,
            EITHER,
            value=_day(days, None),
            notes=(UNLIKELY,),
        )
    misshapen = {
        "month 00": "2024-00-01",
        "month 13": "2024-13-01",
        "day 00": "2024-01-00",
        "no hyphens": "20240101",
        "single digits": "2024-1-1",
        "a two-digit year": "24-01-01",
        "a five-digit year": "10000-01-01",
        "a signed year": "-0001-01-01",
        "a week date": "2024-W01-1",
        "an ordinal date": "2024-001",
        "a time": "2024-01-01T00:00:00Z",
        "an offset": "2024-01-01Z",
        "slashes": "2024/01/01",
        "an opening space": " 2024-01-01",
        "a closing line feed": "2024-01-01\\n",
        "full-width digits": "\\uff12\\uff10\\uff12\\uff14-01-01",
        "empty text": "",
    }
    yield from refused("full-date", 1004, "date-string", misshapen)
    others = {
        "null": "null",
        "true": "true",
        "a float": "1.0",
        "bytes": "h'01'",
        "a bignum": "2(h'01')",
    }
    yield from refused("full-date", 1004, "schema", others | {"an integer": "19801208"})
    yield from refused("epoch-days", 100, "schema", others | {"text": '"1980-12-08"'})


def times() -> Iterator[Vector]:
    for label, text in {
        "the epoch": "1970-01-01T00:00:00Z",
        "the first instant": "0000-01-01T00:00:00Z",
        "the first instant of year 1": "0001-01-01T00:00:00Z",
        "the last second": "9999-12-31T23:59:59Z",
        "a leap day": "2024-02-29T12:00:00Z",
        "one digit of fraction": "2024-01-01T00:00:00.5Z",
        "nanoseconds": "2024-01-01T00:00:00.999999999Z",
        "twenty digits of fraction": "2024-01-01T00:00:00.12345678901234567891Z",
        "a fraction before the epoch": "1969-12-31T23:59:59.25Z",
        "offset zero": "2024-01-01T00:00:00+00:00",
        "offset minus zero": "2024-01-01T00:00:00-00:00",
        "the top offset": "2024-01-01T00:00:00+23:59",
        "the bottom offset": "2024-01-01T00:00:00-23:59",
        "a leap second in December": "2016-12-31T23:59:60Z",
        "a leap second in June": "2015-06-30T23:59:60.5Z",
        "a leap second in the next local year": "2017-01-01T08:59:60+09:00",
        "a leap second at an odd local minute": "2017-01-01T05:44:60+05:45",
    }.items():
        yield date_time(slug(label), f"Tag 0 with {label}", text)
    misshapen = {
        "no offset": "2024-01-01T00:00:00",
        "no seconds": "2024-01-01T00:00Z",
        "a space for T": "2024-01-01 00:00:00Z",
        "a lower-case t": "2024-01-01t00:00:00Z",
        "a lower-case z": "2024-01-01T00:00:00z",
        "an offset with no colon": "2024-01-01T00:00:00+0100",
        "an offset with no minutes": "2024-01-01T00:00:00+01",
        "offset hour 24": "2024-01-01T00:00:00+24:00",
        "offset minute 60": "2024-01-01T00:00:00+00:60",
        "hour 24": "2024-01-01T24:00:00Z",
        "minute 60": "2024-01-01T00:60:00Z",
        "second 61": "2016-12-31T23:59:61Z",
        "second 60 a minute early": "2016-12-31T23:58:60Z",
        "second 60 a day early": "2016-12-30T23:59:60Z",
        "second 60 at local midnight": "2016-12-31T23:59:60+01:00",
        "a leap day in a common year": "2023-02-29T00:00:00Z",
        "a comma for the fraction": "2024-01-01T00:00:00,5Z",
        "an empty fraction": "2024-01-01T00:00:00.Z",
        "a zone suffix": "2024-01-01T00:00:00Z[UTC]",
        "the basic format": "20240101T000000Z",
        "a closing line feed": "2024-01-01T00:00:00Z\\n",
        "empty text": "",
    }
    yield from refused("date-time", 0, "date-time-string", misshapen)
    yield from refused(
        "date-time", 0, "schema", {"an integer": "0", "bytes": "h'30'", "null": "null"}
    )
    for notation, seconds in seconds_under_key_1():
        label = label_of(notation)
        vector = Vector(f"epoch.{slug(label)}", f"Tag 1 with {label}", f"1({notation})", _TAG_1)
        if seconds is None:
            yield vector._replace(consumer=REJECT, error="schema")
        elif isinstance(seconds, dict):
            yield vector._replace(
                consumer=EITHER, warnings=("non-finite-time",), value=meaning("instant", seconds)
            )
        else:
            yield vector._replace(
                consumer=ACCEPT if YEAR_1 <= seconds < YEAR_10000 else EITHER,
                warnings=("implausible-epoch",) if (seconds >= YEAR_10000) else (),
                value=meaning("instant", seconds),
                notes=(UNLIKELY,) if is_unlikely(seconds) else (),
            )
