"""Vectors that go through each text grammar place by place: dates, times, zones and suffixes."""

from __future__ import annotations

import json
from calendar import monthrange
from collections.abc import Iterator, Mapping

from .dates import date_time, day_vectors, refused
from .specimens import UNKNOWN_CALENDAR, Specimen, beside_base
from .vector import EITHER, Vector

# The ends of each range in the grammars, their neighbours, and what other grammars allow.
SUSPECTS = {
    **{"a capital A": "A", "a capital Z": "Z", "a small a": "a", "a small z": "z"},
    **{"a zero": "0", "a nine": "9", "a slash": "/", "a colon": ":", "an at sign": "@"},
    **{"an opening bracket": "[", "a closing bracket": "]", "a backtick": "`", "a brace": "{"},
    **{"a plus": "+", "a comma": ",", "a hyphen": "-", "a dot": ".", "an underscore": "_"},
    **{"a space": " ", "an equals sign": "=", "an exclamation mark": "!", "a backslash": "\\"},
    **{"a line feed": "\n", "a NUL": "\0", "an accented letter": "\u00e9"},
    **{"an Arabic digit": "\u0661", "a Kelvin sign": "\u212a"},
}
_SMALL, _LETTERS, _DIGITS = "az", "azAZ", "09"
_ARABIC_ZERO = 0x660
_SEPARATORS = {
    **{"a space": " ", "a comma": ",", "a hyphen": "-", "a dot": ".", "a slash": "/"},
    **{"a colon": ":", "a small t": "t", "a small z": "z", "a minus sign": "\u2212"},
}

# A sound text, in its parts. Each field stays in range when it loses or gains a digit.
_DATE = {"year": "2011", "first hyphen": "-", "month": "11", "second hyphen": "-", "day": "11"}
_CLOCK = {
    **{"T": "T", "hour": "11", "first colon": ":", "minute": "11", "second colon": ":"},
    **{"second": "11", "point": ".", "fraction": "11"},
}
_OFFSET = {"sign": "+", "offset hour": "11", "offset colon": ":", "offset minute": "11"}


def _slips(parts: dict[str, str], only: str | None = None) -> Iterator[tuple[str, str]]:
    """Each text that is wrong in one part, with its label."""
    for name, part in parts.items():
        if only in (None, name):
            changes = _field_slips(name, part) if part.isdigit() else _separator_slips(name, part)
            for label, wrong in changes.items():
                yield label, "".join((parts | {name: wrong}).values())
    whole = "".join(parts.values())
    for label in ("a space", "a line feed", "a NUL", "a small a"):
        ending = f" after the {list(parts)[-1]}"
        yield label + ending, whole + SUSPECTS[label]
        if only is None:
            yield f"{label} before the {next(iter(parts))}", SUSPECTS[label] + whole


def _field_slips(name: str, digits: str) -> dict[str, str]:
    arabic = [chr(_ARABIC_ZERO + int(digit)) for digit in digits]
    slips = {
        f"no {name}": "",
        f"an Arabic digit first in the {name}": arabic[0] + digits[1:],
        f"an Arabic digit last in the {name}": digits[:-1] + arabic[-1],
        f"Arabic digits in the {name}": "".join(arabic),
        # Functions that read a number pass over these.
        f"a space in the {name}": f" {digits[1:]}",
        f"a plus in the {name}": f"+{digits[1:]}",
        # These stand next to the digits in ASCII.
        f"a slash in the {name}": f"{digits[:-1]}/",
        f"a colon in the {name}": f"0{digits[2:]}:",
    }
    if name != "fraction":
        slips[f"a digit too few in the {name}"] = digits[1:]
        slips[f"a digit too many in the {name}"] = f"0{digits}"
    return slips


def _separator_slips(name: str, char: str) -> dict[str, str]:
    allowed = "+-" if name == "sign" else char
    others = {f"{label} for the {name}": c for label, c in _SEPARATORS.items() if c not in allowed}
    return {f"no {name}": "", f"the {name} twice": char + char, **others}


def _escaped(texts: Iterator[tuple[str, str]]) -> dict[str, str]:
    return {label: json.dumps(text)[1:-1] for label, text in texts}


def full_dates() -> Iterator[Vector]:
    wrong = _escaped(_slips(_DATE)) | {"a month alone": "2011-11", "a year alone": "2011"}
    yield from refused("full-date.grammar", 1004, "date-string", wrong)
    for day in range(1, 32):
        text = f"2021-10-{day:02}"
        yield next(day_vectors(f"each-day.{day}", text, f"Day {day} of a month"))
    for year in (1600, 1800, 2020, 2022, 2200, 2400):
        text, is_leap = f"{year}-02-29", monthrange(year, 2)[1] == 29
        if is_leap:
            yield next(day_vectors(text, text, f"The last day of {year}-02"))
        else:
            yield from refused("full-date", 1004, "date-string", {f"the day {text}": text})


def date_times() -> Iterator[Vector]:
    wrong = _escaped(_slips(_DATE | _CLOCK | _OFFSET))
    wrong |= _escaped(_slips(_DATE | _CLOCK | {"Z": "Z"}, only="Z"))
    wrong |= {
        "an hour alone": "2011-11-11T11Z",
        "a fraction of a minute": "2011-11-11T11:11.5Z",
        "two fractions": "2011-11-11T11:11:11.1.1Z",
        "an exponent in the fraction": "2011-11-11T11:11:11.1e1Z",
        "Z and then an offset": "2011-11-11T11:11:11Z+01:00",
        "an offset and then Z": "2011-11-11T11:11:11+01:00Z",
        "UTC for Z": "2011-11-11T11:11:11UTC",
        "another letter for Z": "2011-11-11T11:11:11A",
        "a signed year": "+2011-11-11T11:11:11Z",
        "a negative year": "-2011-11-11T11:11:11Z",
        "negative offset hour 24": "2011-11-11T11:11:11-24:00",
        "negative offset minute 60": "2011-11-11T11:11:11-00:60",
    }
    yield from refused("date-time.grammar", 0, "date-time-string", wrong)
    for n in range(60):
        clock = f"{n % 24:02}:{n:02}:{59 - n:02}.{str(n % 10) * (n % 12 + 1)}"
        offset = f"{'+-'[n % 2]}{23 - n % 24:02}:{n:02}"
        text = f"{1970 + n}-{n % 12 + 1:02}-{n % 31 + 1:02}T{clock}{offset}"
        yield date_time(f"each-value.{n}", "One of a set with each value of each field", text)
    yield from _calendar()
    yield from _leap_seconds()


def _calendar() -> Iterator[Vector]:
    """The calendar of tag 1004 again, since a library may read the two tags apart."""
    days = ["2023-00-01", "2023-13-01", "2023-01-00"]
    months = [(2023, month) for month in range(1, 13)] + [(y, 2) for y in (1900, 2000, 2024, 2100)]
    for year, month in months:
        last = monthrange(year, month)[1]
        day = f"{year}-{month:02}-{last}"
        yield date_time(day, f"Tag 0 on the last day of {year}-{month:02}", f"{day}T00:00:00Z")
        days.append(f"{year}-{month:02}-{last + 1}")
    wrong = {f"the day {day}": f"{day}T00:00:00Z" for day in days}
    yield from refused("date-time", 0, "date-time-string", wrong)


def _leap_seconds() -> Iterator[Vector]:
    text = "2016-12-31T20:29:60-03:30"
    yield date_time("a-leap-second-behind-utc", "Tag 0 with a leap second behind UTC", text)
    # There was none on these days, which a reader with a table of leap seconds may know.
    for day in ("2023-02-28", "2024-02-29", "2023-03-31", "2023-09-30"):
        description = f"Tag 0 with second 60 at the end of {day}"
        vector = date_time(f"second-60-on-{day}", description, f"{day}T23:59:60Z")
        yield vector._replace(consumer=EITHER)
    wrong = {
        "second 60 an hour early": "2016-12-31T22:59:60Z",
        "second 60 a minute late": "2017-01-01T00:00:60Z",
        "second 60 a day late": "2017-01-01T23:59:60Z",
        "second 60 before a leap day": "2024-02-28T23:59:60Z",
        "second 60 with the wrong sign": "2016-12-31T22:59:60+01:00",
        "second 60 with minutes in the offset": "2016-12-31T23:59:60+00:30",
        "second 60 on the last local day only": "2016-12-31T00:59:60+01:00",
    }
    yield from refused("date-time", 0, "date-time-string", wrong)


def _placed(places: dict[str, tuple[str, str]]) -> Iterator[tuple[str, str, bool]]:
    """Each suspect at the %s of each place: the label, the text, and whether it is allowed."""
    for place, (template, allowed) in places.items():
        for label, char in SUSPECTS.items():
            yield f"{label} {place}", template % char, char in allowed


def zones() -> Iterator[Specimen]:
    """A fault stands under the critical key and a sound text under the elective one, where each
    binds every reader."""
    first = _LETTERS + "._"
    later = first + _DIGITS + "-+"
    texts = _placed(
        {
            "first in a name": ("%sx", first),
            "inside a name": ("x%sx", later + "/"),
            "last in a name": ("x%s", later),
            "first in a later part": ("x/%sx", first),
            "last in a later part": ("x/x%s", later),
        }
    )
    sound = {
        "twenty parts": "/".join("a" * 20),
        "long parts": f"{'a' * 40}/{'b' * 40}",
        "two dots inside a part": "a..b/..c/d..",
    }
    for label, text, is_allowed in (
        *texts,
        *((label, text, True) for label, text in sound.items()),
    ):
        if is_allowed:
            yield beside_base(
                -10, label, json.dumps(text), warning="unknown-zone", hints={-10: text}
            )
        else:
            yield beside_base(10, label, json.dumps(text), error="schema")
    for label, text in {
        "a dot as the first part": "./a",
        "two dots as the first part": "../a",
        "a dot as the third part": "a/b/.",
        "two dots as a middle part": "a/../b",
        "negative hour 24": "-24:00",
        "positive minute 60": "+00:60",
    }.items():
        yield beside_base(10, label, json.dumps(text), error="zone-value")
    for label, text in (
        *_slips(_OFFSET),
        ("two slashes", "a//b"),
        ("a minus sign in a name", "a\u2212b"),
        ("a name and an offset", "UTC+01:00"),
    ):
        yield beside_base(10, f"text with {label}", json.dumps(text), error="schema")
    for n in range(24):
        text = f"{'+-'[n % 2]}{n:02}:{n % 6}{n % 10}"
        yield beside_base(-10, f"an offset with hour {n}", json.dumps(text), hints={-10: text})


def suffixes() -> Iterator[Specimen]:
    first, alphanumeric = _SMALL + "_", _LETTERS + _DIGITS
    keys = {"first in a key": ("%sx", first), "last in a key": ("x%s", first + _DIGITS + "-")}
    for label, text, is_allowed in _placed(keys):
        specimen = _suffix(label, {text: "a"}, is_allowed)
        yield specimen if is_allowed else specimen._replace(warning=None)
    values = {"first in a value": ("%sx", alphanumeric), "last in a value": ("x%s", alphanumeric)}
    for label, text, is_allowed in _placed(values):
        yield _suffix(label, {"x": text}, is_allowed)
    yield _suffix("a long key and value", {"k" * 40: "v" * 40}, True)
    yield _suffix("three suffixes", {"x": "a", "y": ["a"] * 9, "z": "a"}, True)
    for index, place in enumerate(("first", "second", "third")):
        parts = ["a-b" if n == index else "a" for n in range(3)]
        yield _suffix(f"a fault in the {place} of three parts", {"x": parts}, False)
        members = dict(zip("xyz", parts, strict=True))
        yield _suffix(f"a fault in the {place} of three suffixes", members, False)


def calendars() -> Iterator[Specimen]:
    for key in (-11, 11):
        for label, name, note in (
            ("the Gregorian calendar", "gregory", None),
            ("a calendar with digits", "iso8601", None),
            ("a misspelt calendar", "hebrw", UNKNOWN_CALENDAR),
            ("a calendar with a capital", "Hebrew", UNKNOWN_CALENDAR),
            ("a calendar with its parts swapped", ["civil", "islamic"], UNKNOWN_CALENDAR),
        ):
            members = {"u-ca": name}
            yield beside_base(key, label, json.dumps(members), note=note, hints={key: members})


def _suffix(label: str, members: Mapping[str, object], is_allowed: bool) -> Specimen:
    if not is_allowed:
        return beside_base(
            11, label, json.dumps(members), error="schema", warning="unregistered-suffix"
        )
    specimen = beside_base(
        -11, label, json.dumps(members), warning="unregistered-suffix", hints={-11: members}
    )
    # RFC 9557 has readers outside an experiment refuse its keys.
    is_experimental = any(key.startswith("_") for key in members)
    return specimen._replace(consumer=EITHER) if is_experimental else specimen
