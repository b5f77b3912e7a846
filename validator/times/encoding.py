"""Writes a time as a payload, exactly or not at all, in the core deterministic encoding."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from typing import Any, TypeAlias

from ..data import writer
from ..data.notation import brief
from ..data.values import NINT_MIN, UINT_MAX, Tag, Value, bignum, from_key
from ..findings import Report
from ..wording import listed, printable, shortened
from . import exact, keys
from .found import Time, as_read, meaning_of
from .meaning import TAI, UTC, ZONE, Day, Meaning, Period, Seconds, period_of, seconds_in
from .native import from_python
from .parsing import parse
from .text import text_of
from .value_form import from_json, from_value

_Single: TypeAlias = str | Mapping[str, Any] | Time | date | timedelta  # a datetime is a date
Encodable: TypeAlias = _Single | tuple[_Single, _Single] | list[Any]

TIMESCALES = {"utc": UTC, "tai": TAI}
_CRITICAL_TIMESCALE, _ELECTIVE_TIMESCALE = 13, -1
# The tags that can hold each kind of time. The first is the default.
_TAGS = {
    keys.INSTANT: (keys.ETIME, keys.DATE_TIME, keys.EPOCH_TIME),
    keys.DURATION: (keys.DURATION_TAG,),
    "date": (keys.FULL_DATE, keys.EPOCH_DAYS),
    "period": (keys.PERIOD,),
}


def encode(
    time: Encodable, tag: int | None, timescale: str | None, check: Callable[[bytes], Report]
) -> bytes:
    """The payload for a time. Raises ValueError, saying why, if it is unclear or would lose a part.

    `check` judges the result, and so it alone knows how a zone or a suffix may be spelt.
    """
    if timescale not in (None, *TIMESCALES):
        raise ValueError(f"timescale must be {listed(TIMESCALES, 'or')}, not {timescale!r}")
    if isinstance(time, Time) and timescale is None and (tag is None or tag == time.tag):
        if source := as_read(time):
            return writer.encode(_sorted(source.item()))
        tag = time.tag
    try:
        meaning = _read(time, TIMESCALES[timescale or "utc"])
        if timescale is not None:
            meaning = _on(meaning, TIMESCALES[timescale])
        payload = writer.encode(_sorted(_tagged(meaning, tag)))
        for finding in check(payload).findings:
            if finding.severity == "error":
                raise ValueError(finding.sentence())
    except ValueError as error:
        raise ValueError(printable(f"cannot encode {_named(time)}: {error}")) from None
    for doubt in dict.fromkeys(doubt for part in seconds_in(meaning) for doubt in part.doubts):
        warnings.warn(printable(doubt), stacklevel=3)  # at the caller of the public function
    return payload


def _named(time: Encodable) -> str:
    if isinstance(time, str):
        return f'"{shortened(time, 80)}"'
    if isinstance(time, date | timedelta):
        return f"the {type(time).__name__} {time}"
    if isinstance(time, Time):
        return "the time"
    return "the value" if isinstance(time, Mapping) else "the period"


def _read(time: Encodable, timescale: int) -> Meaning:
    """`timescale` is that of a duration which names none, as in text or a timedelta."""
    if not isinstance(time, tuple | list):
        return _read_single(time, timescale)
    if len(time) != 2:
        raise ValueError(f"it takes a pair such as (start, end), not {len(time)} parts")
    return period_of(*(None if part is None else _read_single(part, timescale) for part in time))


def _read_single(time: object, timescale: int) -> Meaning:
    if isinstance(time, Time):
        return meaning_of(time)
    if isinstance(time, Mapping):
        return from_value(time, strict=True)
    if isinstance(time, date | timedelta):
        return _counted_on(from_python(time), timescale)
    if not isinstance(time, str):
        kinds = "text, a value, a Time, a datetime, a date, a timedelta or a pair of ends"
        raise TypeError(f"expected the time as {kinds}, not {type(time).__name__}")
    text = time.removeprefix("\ufeff").strip()
    if text.startswith("{"):
        return from_json(text, strict=True)
    return _counted_on(parse(text), timescale)


def _counted_on(meaning: Meaning, timescale: int) -> Meaning:
    """Gives a duration, alone or in a period, this timescale. Its number stays."""
    if isinstance(meaning, Period) and meaning.duration:
        return meaning._replace(duration=replace(meaning.duration, timescale=timescale))
    if isinstance(meaning, Seconds) and meaning.kind == keys.DURATION:
        return replace(meaning, timescale=timescale)
    return meaning


def _on(meaning: Meaning, timescale: int) -> Meaning:
    """The same time on another timescale."""
    if isinstance(meaning, Day):
        if timescale != UTC:
            raise ValueError("a date has no timescale")
        return meaning
    if isinstance(meaning, Seconds):
        return _seconds_on(meaning, timescale)
    period = Period(*(part and _seconds_on(part, timescale) for part in meaning))
    before, after = meaning.duration, period.duration
    if not (before and after and before.short) or before.timescale == timescale:
        return period
    # Both ends stay where they are, so the count changes by the leap seconds between them.
    start, end = (instant.on(timescale) for instant in meaning.ends())
    _refuse_leap(start)
    _refuse_leap(end)
    return period._replace(duration=replace(after, number=Period(start, end).third_part().number))


def _seconds_on(time: Seconds, timescale: int) -> Seconds:
    if time.kind == keys.DURATION and time.timescale in (UTC, TAI):
        return replace(time, timescale=timescale)
    return time.on(timescale)


def _tagged(meaning: Meaning, tag: int | None) -> Tag:
    kind = meaning.kind
    if tag is not None and (type(tag) is not int or tag not in _TAGS[kind]):
        raise ValueError(f"this {kind} needs tag {listed(sorted(_TAGS[kind]), 'or')}, not {tag!r}")
    if isinstance(meaning, Day):
        return _day(meaning, tag)
    if isinstance(meaning, Period):
        parts = meaning if meaning.duration else seconds_in(meaning)
        return Tag(keys.PERIOD, [part and _time_map(part) for part in parts])
    # Text always gives tag 1001 unasked. A value names no tag, and only tag 0 has this one.
    if tag is None and meaning.is_leap and not (meaning.date_time or _beyond_seconds(meaning)):
        tag = keys.DATE_TIME
    if tag not in (keys.DATE_TIME, keys.EPOCH_TIME):
        return Tag(_TAGS[kind][0], _time_map(meaning))
    if lost := _beyond_seconds(meaning):
        raise ValueError(f"tag {tag} would lose {lost}; tag 1001 keeps it")
    return Tag(tag, _date_time(meaning) if tag == keys.DATE_TIME else _epoch_time(meaning))


def _beyond_seconds(time: Seconds) -> str:
    """What there is to an instant that tags 0 and 1 have no room for."""
    parts = {
        "the zone": time.zone is not None,
        "the suffix": time.suffixes,
        "the timescale": time.timescale != UTC,
        "the clock quality": time.accuracies,
    } | {f"key {brief(from_key(key))}": True for key in time.others}
    return next((name for name, is_there in parts.items() if is_there), "")


def _day(day: Day, tag: int | None) -> Tag:
    if tag != keys.EPOCH_DAYS and day.date:
        return Tag(keys.FULL_DATE, day.date)
    if tag == keys.FULL_DATE:
        raise ValueError("tag 1004 holds only the years 0000 to 9999")
    return Tag(keys.EPOCH_DAYS, _in_64_bits(day.days, "the count of days"))


def _date_time(time: Seconds) -> str:
    if (text := text_of(time)) is None:
        raise ValueError("tag 0 holds only the years 0000 to 9999, with a fraction of usual length")
    return text


def _epoch_time(time: Seconds) -> int | float:
    _refuse_leap(time)
    if isinstance(time.number, float):
        return time.number
    if (number := time.short) is not None:
        count = Fraction(number.shifted(number.places), 10**number.places)
        if count.denominator == 1 and NINT_MIN <= count <= UINT_MAX:
            return int(count)
        if abs(count) < 2**1023 and float(count) == count:
            return float(count)
    raise ValueError("tag 1 would lose digits, since no float is exactly that; tag 1001 keeps them")


def _refuse_leap(time: Seconds) -> None:
    if time.is_leap:
        ways = "count it in TAI (--timescale tai), or send it alone as text (--tag 0)"
        raise ValueError(f"a count of UTC seconds cannot name a leap second; {ways}")


def _time_map(time: Seconds) -> dict[Value, Value]:
    _refuse_leap(time)
    members = _base_time(time) | time.others
    if time.timescale == TAI:
        members[_CRITICAL_TIMESCALE] = TAI
    elif time.timescale != UTC:  # under the critical key, an unregistered one would be an error
        members[_ELECTIVE_TIMESCALE] = _unregistered(time.timescale)
    if time.zone is not None:
        members[keys.ZONES[ZONE in time.critical]] = time.zone
    for name, value in time.suffixes.items():
        members.setdefault(keys.SUFFIXES[name in time.critical], {})[name] = value
    return members | {key: _time_map(inner) for key, inner in time.accuracies.items()}


def _unregistered(timescale: int | str) -> int | str:
    if isinstance(timescale, str):
        timescale.encode()  # raises a ValueError for a lone surrogate
    elif not 0 <= timescale <= UINT_MAX:
        raise ValueError("a timescale's number is unsigned, and has at most 64 bits")
    return timescale


def _base_time(time: Seconds) -> dict[Value, Value]:
    if (number := time.number) is None:
        raise ValueError("its seconds are in a form that cannot be counted")
    if isinstance(number, float):
        return {keys.SECONDS: number}
    if time.short is not None:
        trimmed = time.short.trimmed()
        places = -(-trimmed.places // 3) * 3
        whole, rest = divmod(trimmed.shifted(places), 10**places)
        if -places in (0, *keys.FRACTIONS) and NINT_MIN <= whole <= UINT_MAX:
            return {keys.SECONDS: whole} | ({-places: rest} if places else {})
        number = exact.if_short(trimmed) or number
    mantissa = number.mantissa
    pair = [
        _in_64_bits(number.twos, "the exponent"),
        mantissa if NINT_MIN <= mantissa <= UINT_MAX else bignum(mantissa),
    ]
    return {keys.DECIMAL if number.fives == number.twos else keys.BIGFLOAT: pair}


def _in_64_bits(number: int, what: str) -> int:
    if not NINT_MIN <= number <= UINT_MAX:
        raise ValueError(f"{what} does not fit in a CBOR integer")
    return number


def _sorted(item: Tag) -> Tag:
    """Puts the keys of every map in the item in the order of their bytes, in place."""
    parts: list[Value] = [item]
    for part in parts:  # grows as it goes, since a member may be nested too deeply to recurse
        if type(part) is Tag:
            parts.append(part.value)
        elif type(part) is list:
            parts += part
        elif type(part) is dict:
            parts += [*map(from_key, part), *part.values()]
    for part in reversed(parts):  # a map that is a key must be sorted before it is compared
        if type(part) is dict and len(part) > 1:
            for key in sorted(part, key=lambda key: writer.encode(from_key(key))):
                part[key] = part.pop(key)
    return item
