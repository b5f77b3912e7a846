"""Time maps with known verdicts and values: each key, on both sides of each boundary."""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from cbortime.times.keys import MEANINGS

from .texts import HINTS, YEAR_1, YEAR_10000
from .vector import ACCEPT, EITHER, REJECT, Meaning, Vector, meaning, slug

BASE = 1700000000
UINT_MAX = 2**64 - 1
UNLIKELY, UNKNOWN_CALENDAR = "unlikely-time", "unknown-calendar"
_WRONG_KINDS = {"text": '"1"', "bytes": "h'01'", "true": "true", "null": "null", "array": "[1]"}


def is_unlikely(seconds: Fraction | int | Meaning, key: int = 1) -> bool:
    """Whether an instant is before the year 1, or past the year 9999 under key 4 or 5."""
    if isinstance(seconds, dict):  # each exponent that is left unexpanded is vast
        return int(seconds.get("exponent", 0)) > 0
    return seconds < YEAR_1 or (key in (4, 5) and seconds >= YEAR_10000)


class Specimen(NamedTuple):
    name: str
    description: str
    members: str
    key: int  # whose section of the RFC it is about
    seconds: Fraction | int | Meaning = BASE
    consumer: str = ACCEPT
    error: str | None = None
    warning: str | None = None
    note: str | None = None
    timescale: str = "UTC"
    hints: dict[int, Any] | None = None  # its zone and suffixes, by key

    @property
    def diag(self) -> str:
        return f"{{{self.members}}}"

    def meaning(self, kind: str) -> Meaning:
        return meaning(kind, self.seconds, self.timescale) | {HINTS: self.hints or {}}

    def vector(self, name: str, where: str, template: str, kind: str) -> Vector:
        """The map at the %s of `template`, standing for an instant or a duration."""
        warnings = [self.warning] if self.warning else []
        notes = [self.note] if self.note else []
        consumer, seconds = self.consumer, self.seconds
        if not self.error and kind == "instant" and is_unlikely(seconds, self.key):
            notes.append(UNLIKELY)
        if not self.error and not isinstance(seconds, dict):
            if kind == "duration" and seconds < 0:
                warnings.append("negative-duration")
            if kind == "instant" and self.key == 1 and seconds >= YEAR_10000:
                warnings.append("implausible-epoch")
            if not YEAR_1 <= seconds < YEAR_10000:
                consumer = EITHER
        return Vector(
            f"{name}.{self.name}",
            f"{self.description}, {where}",
            template % self.diag,
            f"RFC 9581 §{MEANINGS[self.key][1] if self.key in MEANINGS else 3}",
            consumer,
            self.error,
            tuple(warnings),
            self.meaning(kind),
            tuple(notes),
        )


def beside_base(key: int, label: str, value: str, **fields: object) -> Specimen:
    """One member beside a plain base time. Readers need not implement a critical key."""
    is_invalid = "error" in fields
    consumer = (REJECT if is_invalid else EITHER) if key >= 0 else EITHER if is_invalid else ACCEPT
    name = MEANINGS[key][0] if key in MEANINGS else "undefined"
    description = f"Key {key} ({name}) holds {label}"
    specimen = Specimen(
        f"key-{slug(key)}-{slug(label)}", description, f"1: {BASE}, {key}: {value}", key
    )
    return specimen._replace(consumer=consumer, **fields)  # type: ignore[arg-type]


def _wrong(key: int, values: dict[str, str]) -> Iterator[Specimen]:
    for label, value in values.items():
        yield beside_base(key, label, value, error="schema")


def base_time(
    key: int, label: str, value: str, seconds: Fraction | int | Meaning | None
) -> Specimen:
    """A base time; None for one that is wrong."""
    name, description = f"key-{key}-{slug(label)}", f"Key {key} ({MEANINGS[key][0]}) holds {label}"
    if seconds is None:
        return Specimen(name, description, f"{key}: {value}", key, 0, REJECT, "schema")
    consumer = ACCEPT if key == 1 and not isinstance(seconds, dict) else EITHER
    return Specimen(name, description, f"{key}: {value}", key, seconds, consumer)


def seconds_under_key_1() -> Iterator[tuple[str, Fraction | int | Meaning | None]]:
    """Notation and value; tag 1 takes the same."""
    edges = (0, 24, 2**8, 2**16, 2**31, -(2**31), 2**32, YEAR_1, YEAR_10000, 2**63, -(2**63))
    for number in (*(n + step for n in edges for step in (-1, 0)), UINT_MAX, -(2**64), BASE * 1000):
        yield str(number), number
    for text in ("0.0", "-0.0", "1.5", "-1.5", "100000.5", "0.1", "1363896240.5", "253402300799.5"):
        yield text, Fraction(float(text))
    yield "253402300800.0", YEAR_10000
    for word in ("NaN", "Infinity", "-Infinity"):
        yield word, {"non_finite": word}
    for wrong in ('"1700000000"', "h'0a0b'", "true", "null", "[7]", "{}", "2(h'01')", "4([0, 1])"):
        yield wrong, None


def label_of(notation: str) -> str:
    return (
        "an empty map"
        if notation == "{}"
        else f"array {notation}"
        if notation[0] == "["
        else notation
    )


def _base_times() -> Iterator[Specimen]:
    for notation, seconds in seconds_under_key_1():
        specimen = base_time(1, label_of(notation), notation, seconds)
        yield specimen._replace(warning="non-finite-time" if isinstance(seconds, dict) else None)
    yield base_time(1, "a time still in tag 1", "1(5)", None)
    for key, radix in ((4, 10), (5, 2)):
        for exponent, mantissa in (
            (0, 0),
            (0, 1),
            (-1, 15),
            (-3, BASE * 1000 + 123),
            (3, 7),
            (-2, -5),
            (-30, UINT_MAX),
        ):
            value = f"[{exponent}, {mantissa}]"
            yield base_time(key, value, value, mantissa * Fraction(radix) ** exponent)
        for label, notation, mantissa in (
            ("a bignum mantissa", "2(h'010000000000000000')", 2**64),
            ("a negative bignum mantissa", "3(h'010000000000000000')", -1 - 2**64),
            ("a bignum mantissa with leading zeros", "2(h'000005')", 5),
            ("an empty bignum mantissa", "2(h'')", 0),
        ):
            yield base_time(key, label, f"[-40, {notation}]", mantissa * Fraction(radix) ** -40)
        for label, exponent in (
            ("the largest exponent", UINT_MAX),
            ("the smallest exponent", -(2**64)),
        ):
            parts = {"mantissa": "1", "base": radix, "exponent": str(exponent)}
            yield base_time(key, label, f"[{exponent}, 1]", parts)
        for seconds in (YEAR_1 - 1, YEAR_1, YEAR_10000 - 1, YEAR_10000):
            yield base_time(key, f"[0, {seconds}]", f"[0, {seconds}]", seconds)
        for label, value in {
            "a number": "1",
            "no elements": "[]",
            "one element": "[0]",
            "three elements": "[0, 1, 2]",
            "a float exponent": "[0.5, 1]",
            "a bignum exponent": "[2(h'01'), 1]",
            "a float mantissa": "[0, 1.5]",
            "a bignum of text": '[0, 2("1")]',
            "the array still in its tag": f"{key}([0, 1])",
        }.items():
            yield base_time(key, label, value, None)


def _fractions() -> Iterator[Specimen]:
    for key in (-3, -6, -9, -12, -15, -18):
        unit = 10**-key
        for count in (0, 1, unit - 1, unit, UINT_MAX):
            warning = "fraction-overflow" if count >= unit else None
            seconds = BASE + Fraction(count, unit)
            yield beside_base(key, str(count), str(count), seconds=seconds, warning=warning)
        yield from _wrong(
            key, {"-1": "-1", "a float": "1.0", "a bignum": "2(h'01')", "text": '"1"'}
        )
        name, about = f"key-{slug(key)}", f"Key {key} beside"
        members, seconds = f"1: -1, {key}: {unit - 1}", Fraction(-1, unit)
        yield Specimen(
            f"{name}-just-below-zero", f"{about} -1 seconds, just below zero", members, key, seconds
        )
        members = f"1: -1, {key}: {unit}"
        yield Specimen(
            f"{name}-up-to-zero",
            f"{about} -1 seconds, adding up to zero",
            members,
            key,
            0,
            warning="fraction-overflow",
        )
        members = f"1: 1.0, {key}: 1"
        yield Specimen(
            f"{name}-float-base", f"{about} a float", members, key, 0, EITHER, "fraction-base"
        )


def _timescales() -> Iterator[Specimen]:
    for key in (-1, -13, 13):
        yield beside_base(key, "UTC", "0")
        yield beside_base(key, "TAI", "1", timescale="TAI")
        for value in ("2", str(UINT_MAX), '"UT1"'):
            if key > 0:
                yield beside_base(key, value, value, error="unknown-critical")
            else:
                yield beside_base(
                    key, value, value, warning="unregistered-timescale", timescale=value
                )
        yield from _wrong(key, {"-1": "-1", "a float": "1.0", "true": "true", "bytes": "h'01'"})


def _clock_quality() -> Iterator[Specimen]:
    for key, limit in ((-2, 256), (-4, 256), (-5, 65536)):
        for number in (0, 23, 47, limit - 2, limit - 1):
            yield beside_base(key, str(number), str(number))
        yield from _wrong(
            key, {str(limit): str(limit), "-1": "-1", "a float": "6.0", **_WRONG_KINDS}
        )
    for key in (-7, -8):
        for value in ("0", "2", "0.25", "-0.0"):
            yield beside_base(key, value, value)
        for value in ("-1", "-0.5"):
            yield beside_base(key, value, value, warning="negative-duration")
        for value in ("NaN", "Infinity"):
            yield beside_base(key, value, value, warning="non-finite-time")
        yield from _wrong(key, {"a duration still in tag 1002": "1002({1: 1})", **_WRONG_KINDS})


def _zones() -> Iterator[Specimen]:
    known = (
        "UTC",
        "Europe/Paris",
        "Etc/GMT+5",
        "America/Port-au-Prince",
        "America/Argentina/ComodRivadavia",
    )
    offsets = {
        "offset zero": "+00:00",
        "offset minus zero": "-00:00",
        "the top offset": "+23:59",
        "the bottom offset": "-23:59",
    }
    unknown = {
        "a misspelt zone": "Europe/Pariss",
        "a zone in lower case": "europe/paris",
        "three dots": "...",
        "an underscore": "_",
    }
    out_of_range = {
        "one dot": ".",
        "two dots": "..",
        "a dot part": "Europe/./Paris",
        "a part of two dots": "Europe/..",
        "hour 24": "+24:00",
        "minute 60": "-05:60",
    }
    misshapen = {
        "empty text": "",
        "a space": "New York",
        "a closing slash": "Europe/",
        "an opening slash": "/UTC",
        "an opening digit": "1UTC",
        "an offset with no colon": "+0100",
        "an offset with no sign": "01:00",
        "an offset with seconds": "+01:00:00",
        "a closing line feed": "UTC\\n",
        "a letter outside ASCII": "Europe/Z\\u00fcrich",
    }
    for key in (-10, 10):
        for label, zone in (dict(zip(known, known, strict=True)) | offsets).items():
            yield beside_base(key, label, f'"{zone}"', hints={key: zone})
        for label, zone in unknown.items():
            yield beside_base(key, label, f'"{zone}"', warning="unknown-zone", hints={key: zone})
        for label, zone in out_of_range.items():
            yield beside_base(key, label, f'"{zone}"', error="zone-value")
        yield from _wrong(key, {label: f'"{zone}"' for label, zone in misshapen.items()})
        yield from _wrong(key, {"bytes": "h'555443'", "minutes as a number": "60"})


def _suffixes() -> Iterator[Specimen]:
    sound = {
        "no suffix": "{}",
        "a calendar": '{"u-ca": "hebrew"}',
        "a calendar in two parts": '{"u-ca": ["islamic", "civil"]}',
        "a calendar in three parts": '{"u-ca": ["A", "b", "0"]}',
    }
    unregistered = {"an experimental key": '{"_lab": "a"}', "an unregistered key": '{"x-y9": "a"}'}
    wrong = {
        "an upper-case key": '{"U-CA": "roc"}',
        "a key that opens with a digit": '{"1a": "roc"}',
        "an empty key": '{"": "roc"}',
        "an integer key": '{1: "roc"}',
        "parts joined by a hyphen": '{"u-ca": "islamic-civil"}',
        "an array of one part": '{"u-ca": ["roc"]}',
        "an array of no parts": '{"u-ca": []}',
        "an empty part": '{"u-ca": ["roc", ""]}',
        "an empty value": '{"u-ca": ""}',
        "an integer value": '{"u-ca": 1}',
        "text": '"u-ca=roc"',
    }
    for key in (-11, 11):
        for label, value in sound.items():
            note = UNKNOWN_CALENDAR if "three parts" in label else None
            yield beside_base(key, label, value, note=note, hints={key: json.loads(value)})
        for label, value in unregistered.items():
            # RFC 9557 has readers outside an experiment refuse its keys.
            specimen = beside_base(
                key, label, value, warning="unregistered-suffix", hints={key: json.loads(value)}
            )
            yield specimen._replace(consumer=EITHER) if "_" in value else specimen
        yield from _wrong(key, wrong)
    members = f'1: {BASE}, -11: {{"u-ca": "roc"}}, 11: {{"u-ca": "hebrew"}}'
    yield Specimen(
        "suffix-in-both",
        "One suffix under both -11 and 11",
        members,
        11,
        0,
        EITHER,
        "suffix-overlap",
    )


def _undefined_keys() -> Iterator[Specimen]:
    for key in (0, 2, 3, 6, 7, 9, 12, 14, 99, UINT_MAX):
        yield beside_base(key, "0", "0", error="unknown-critical")
    for key in (-14, -16, -17, -19, -21, -99, -(2**64)):
        yield beside_base(key, "0", "0", note="unknown-elective")
    for label, value in {**_WRONG_KINDS, "a map": '{1: "a", "b": [0.5]}'}.items():
        yield beside_base(-99, label, value, note="unknown-elective")
    for label, text in {"a word": '"vendor"', "empty": '""', "a digit": '"1"'}.items():
        members = f"1: {BASE}, {text}: 0"
        yield Specimen(
            f"text-key-{slug(label)}",
            f"A text key that is {label}",
            members,
            0,
            note="unknown-elective",
        )
    for label, text in {
        "a float": "2.0",
        "false": "false",
        "null": "null",
        "bytes": "h'01'",
        "an array": "[]",
    }.items():
        members = f"1: {BASE}, {text}: 0"
        yield Specimen(
            f"key-is-{slug(label)}", f"A key that is {label}", members, 0, 0, EITHER, "schema"
        )
    yield Specimen("empty", "No members", "", 0, 0, REJECT, "base-time-count")
    yield Specimen(
        "zone-only", "A zone and no base time", '-10: "UTC"', 0, 0, REJECT, "base-time-count"
    )


def specimens() -> Iterator[Specimen]:
    for family in (
        _base_times,
        _fractions,
        _timescales,
        _clock_quality,
        _zones,
        _suffixes,
        _undefined_keys,
    ):
        yield from family()
