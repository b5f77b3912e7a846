"""Builds the CBOR item for a time, and raises ValueError rather than lose any part of it."""

from __future__ import annotations

from fractions import Fraction

from ..data.notation import brief
from ..data.values import NINT_MIN, UINT_MAX, Tag, Value, bignum, from_key
from ..wording import listed
from . import exact, keys
from .meaning import TAI, UTC, ZONE, Day, Meaning, Period, Seconds, seconds_in
from .text import text_of

_CRITICAL_TIMESCALE, _ELECTIVE_TIMESCALE = 13, -1
# The tags that can hold each kind of time. The first is the default.
_TAGS = {
    keys.INSTANT: (keys.ETIME, keys.DATE_TIME, keys.EPOCH_TIME),
    keys.DURATION: (keys.DURATION_TAG,),
    "date": (keys.FULL_DATE, keys.EPOCH_DAYS),
    "period": (keys.PERIOD,),
}


def item_of(meaning: Meaning, tag: int | None) -> Tag:
    """Returns a time under this tag, or its usual one. Raises ValueError if it does not fit."""
    kind = meaning.kind
    if tag is not None and (type(tag) is not int or tag not in _TAGS[kind]):
        raise ValueError(f"this {kind} needs tag {listed(sorted(_TAGS[kind]), 'or')}, not {tag!r}")
    if isinstance(meaning, Day):
        return _day(meaning, tag)
    if isinstance(meaning, Period):
        parts = meaning if meaning.duration else seconds_in(meaning)
        return Tag(keys.PERIOD, [part and _time_map(part) for part in parts])
    # A UTC leap second fits only in tag 0. For one read from text, the caller must ask for it.
    if tag is None and meaning.is_leap and not (meaning.date_time or _beyond_seconds(meaning)):
        tag = keys.DATE_TIME
    if tag not in (keys.DATE_TIME, keys.EPOCH_TIME):
        return Tag(_TAGS[kind][0], _time_map(meaning))
    if lost := _beyond_seconds(meaning):
        raise ValueError(f"tag {tag} would lose {lost}; tag 1001 keeps it")
    return Tag(tag, _date_time(meaning) if tag == keys.DATE_TIME else _epoch_time(meaning))


def _beyond_seconds(time: Seconds) -> str:
    """Names a part of the instant that tags 0 and 1 have no room for, or returns ""."""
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
    refuse_leap(time)
    if isinstance(time.number, float):
        return time.number
    if time.short is not None:
        count = Fraction(*time.short.ratio())
        if count.denominator == 1 and NINT_MIN <= count <= UINT_MAX:
            return int(count)
        if abs(count) < 2**1023 and float(count) == count:
            return float(count)
    raise ValueError("tag 1 would lose digits, since no float is exactly that; tag 1001 keeps them")


def refuse_leap(time: Seconds) -> None:
    if time.is_leap:
        ways = "count it in TAI (--timescale tai), or send it alone as text (--tag 0)"
        raise ValueError(f"a count of UTC seconds cannot name a leap second; {ways}")


def _time_map(time: Seconds) -> dict[Value, Value]:
    refuse_leap(time)
    members = _base_time(time) | time.others
    if time.timescale == TAI:
        members[_CRITICAL_TIMESCALE] = TAI
    elif time.timescale != UTC:  # under the critical key, an unregistered one would be an error
        members[_ELECTIVE_TIMESCALE] = _checked_timescale(time.timescale)
    if time.zone is not None:
        members[keys.ZONES[ZONE in time.critical]] = time.zone
    for name, value in time.suffixes.items():
        members.setdefault(keys.SUFFIXES[name in time.critical], {})[name] = value
    return members | {key: _time_map(inner) for key, inner in time.accuracies.items()}


def _checked_timescale(timescale: int | str) -> int | str:
    if isinstance(timescale, str):
        timescale.encode()  # raises a ValueError for a lone surrogate
    elif not 0 <= timescale <= UINT_MAX:
        raise ValueError("a timescale's number is unsigned, and has at most 64 bits")
    return timescale


def _base_time(time: Seconds) -> dict[Value, Value]:
    """Returns key 1 and any fraction key if they hold the seconds exactly, else key 4 or 5."""
    if (number := time.number) is None:
        raise ValueError("its seconds are in a form that cannot be counted")
    if isinstance(number, float):
        return {keys.SECONDS: number}
    if time.short is not None:
        trimmed = time.short.trimmed()
        places = -(-trimmed.places // 3) * 3  # rounded up to a multiple of 3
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
