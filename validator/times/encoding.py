"""Writes a time as a payload, exactly or not at all, in the core deterministic encoding."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..data import writer
from ..data.values import NINT_MIN, UINT_MAX, Tag, Value, bignum
from ..wording import listed, printable, shortened
from . import exact, keys
from .exact import Exact
from .meaning import TAI, UTC, ZONE, Day, Meaning, Period, Seconds, seconds_in
from .parsing import parse
from .text import text_of
from .value_form import from_json, from_value

TIMESCALES = {"utc": UTC, "tai": TAI}
_CRITICAL_TIMESCALE, _ELECTIVE_TIMESCALE = 13, -1
# The tags that can hold each kind of time. The first is the default.
_TAGS = {
    keys.INSTANT: (keys.ETIME, keys.DATE_TIME, keys.EPOCH_TIME),
    keys.DURATION: (keys.DURATION_TAG,),
    "date": (keys.FULL_DATE, keys.EPOCH_DAYS),
    "period": (keys.PERIOD,),
}


def encode(time: str | Mapping[str, Any], tag: int | None, timescale: str | None) -> bytes:
    """Raises ValueError, saying why, where the time is unclear or something would be lost."""
    if not isinstance(time, str | Mapping):
        raise TypeError(f"expected the time as text or as a value, not {type(time).__name__}")
    if timescale is not None and timescale not in TIMESCALES:
        raise ValueError(f"timescale must be {listed(TIMESCALES, 'or')}, not {timescale!r}")
    try:
        meaning = read(time)
        if timescale is not None:
            meaning = _on(meaning, TIMESCALES[timescale])
        return writer.encode(_tagged(meaning, tag))
    except ValueError as error:
        given = f'"{shortened(time, 80)}"' if isinstance(time, str) else "the value"
        raise ValueError(printable(f"cannot encode {given}: {error}")) from None


def read(time: str | Mapping[str, Any]) -> Meaning:
    if not isinstance(time, str):
        return from_value(time)
    text = time.removeprefix("\ufeff").strip()
    return from_json(text) if text.startswith("{") else parse(text)


def _on(meaning: Meaning, timescale: int) -> Meaning:
    def converted(time: Seconds) -> Seconds:
        if time.kind == keys.INSTANT or time.timescale not in (UTC, TAI):
            return time.on(timescale)
        return replace(time, timescale=timescale)

    if isinstance(meaning, Period):
        return Period(*(part and converted(part) for part in meaning))
    if isinstance(meaning, Day) and timescale != UTC:
        raise ValueError("a date has no timescale")
    return meaning if isinstance(meaning, Day) else converted(meaning)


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
    }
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
    if time.scaled is not None:
        units, places = time.scaled.trimmed()
        if not places and NINT_MIN <= units <= UINT_MAX:
            return units
        if abs(units) < 10**places << 1023:
            nearest: float = units / 10**places
            numerator, denominator = nearest.as_integer_ratio()
            if numerator * 10**places == units * denominator:
                return nearest
    raise ValueError("tag 1 would lose digits, since no float is exactly that; tag 1001 keeps them")


def _refuse_leap(time: Seconds) -> None:
    if time.is_leap:
        ways = "count it in TAI (--timescale tai), or send it alone as text (--tag 0)"
        raise ValueError(f"a count of UTC seconds cannot name a leap second; {ways}")


def _time_map(time: Seconds) -> dict[Value, Value]:
    _refuse_leap(time)
    members = _base_time(time)
    if time.timescale == TAI:
        members[_CRITICAL_TIMESCALE] = TAI
    elif time.timescale != UTC:  # under the critical key, an unregistered one would be an error
        members[_ELECTIVE_TIMESCALE] = _unregistered(time.timescale)
    if time.zone is not None:
        members[keys.ZONES[ZONE in time.critical]] = time.zone
    for name, value in _in_order(time.suffixes).items():
        members.setdefault(keys.SUFFIXES[name in time.critical], {})[name] = value
    return _in_order(members | {key: _time_map(inner) for key, inner in time.accuracies.items()})


def _unregistered(timescale: int | str) -> int | str:
    if isinstance(timescale, str):
        timescale.encode()  # raises a ValueError for a lone surrogate
    elif not 0 <= timescale <= UINT_MAX:
        raise ValueError("a timescale's number is unsigned, and has at most 64 bits")
    return timescale


def _base_time(time: Seconds) -> dict[Value, Value]:
    number = time.number
    if not isinstance(number, Exact):
        return {keys.SECONDS: number}
    if time.scaled is not None:
        trimmed = time.scaled.trimmed()
        places = -(-trimmed.places // 3) * 3
        whole, rest = divmod(trimmed.units * 10 ** (places - trimmed.places), 10**places)
        if -places in (0, *keys.FRACTIONS) and NINT_MIN <= whole <= UINT_MAX:
            return {keys.SECONDS: whole} | ({-places: rest} if places else {})
        if exact.scaled(trimmed.exact()):
            number = trimmed.exact()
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


def _in_order(members: Mapping[Any, Value]) -> dict[Value, Value]:
    return {key: members[key] for key in sorted(members, key=writer.encode)}
