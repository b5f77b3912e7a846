"""Converts between times and Python's `datetime`, `date` and `timedelta`, with no rounding."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction
from typing import TypeAlias
from zoneinfo import ZoneInfo

from ..data.notation import brief
from ..limits import LimitExceeded
from ..strings import rfc3339
from . import exact, keys, local_time, tzdb
from .exact import Exact
from .meaning import TAI, TIMESCALE_NAMES, ZONE, Day, Meaning, Period, Seconds, seconds_in
from .text import clock

Native: TypeAlias = datetime | date | timedelta | tuple[datetime, datetime]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_ZONE_KEY = vars(ZoneInfo)["key"]  # the base class's own attribute, which a subclass may hide
_PANDAS_PLACES = {"s": 0, "ms": 3, "us": 6, "ns": 9}


def from_python(value: datetime | date | timedelta) -> Seconds | Day:
    """Returns what a Python time means. Raises ValueError for a naive datetime.

    A subclass may override any field or operator, so the value is read through its base class.
    """
    if isinstance(value, timedelta):
        return Seconds(keys.DURATION, _count(value, value, "nanoseconds"))
    if not isinstance(value, datetime):
        return Day(date.toordinal(value) - _EPOCH.toordinal())
    plain = datetime.combine(datetime.date(value), datetime.timetz(value))
    if plain.utcoffset() is None:
        raise ValueError("it is naive, so it names no one instant; give it a tzinfo, such as UTC")
    zone = _ZONE_KEY.__get__(plain.tzinfo) if isinstance(plain.tzinfo, ZoneInfo) else None
    time = Seconds(keys.INSTANT, _count(value, plain - _EPOCH, "nanosecond"), zone=zone)
    ahead = _utc_offset(plain)
    offset = rfc3339.offset_text(ahead)
    if zone and _utc_offset(plain.replace(fold=0)) < _utc_offset(plain.replace(fold=1)):
        doubt = f"clocks in {zone} skip {plain:%Y-%m-%d %H:%M}; the offset {offset} was used"
        return replace(time, doubts=(doubt,))
    if reason := local_time.contradiction(time, ahead):
        return replace(time, doubts=(f"{reason}; the offset was used",))
    if ahead and ahead % 60 == 0 and (local := clock(time, ahead, trim=True)):
        return replace(time, date_time=local + offset)  # for tag 0
    return time


def _count(value: date | timedelta, length: timedelta, attribute: str) -> Exact:
    """Returns the seconds in `length`, plus any nanoseconds in that attribute of `value`."""
    if (ticks := getattr(value, "asm8", None)) is not None:
        # This is pandas' own count. Beyond Python's range, the base class holds a dummy value.
        return exact.decimal(int(ticks.view("i8")), _PANDAS_PLACES[getattr(value, "unit", "ns")])
    microseconds = timedelta.__floordiv__(length, _MICROSECOND)
    return exact.decimal(microseconds * 1000 + getattr(value, attribute, 0) % 1000, 9)


def _utc_offset(moment: datetime) -> int:
    return (moment.replace(tzinfo=UTC) - moment) // timedelta(seconds=1)


def to_python(time: Meaning, truncate: bool) -> Native:
    """Converts a time to Python's types. Raises ValueError, saying why, if they cannot hold it."""
    for part in seconds_in(time):
        _refuse_critical(part)
    try:
        if isinstance(time, Day):
            return _EPOCH.date() + timedelta(time.days)
        if isinstance(time, Period):
            start, end = Period(*(part and _float_rounded(part) for part in time)).ends()
            return _datetime(start, truncate), _datetime(end, truncate)
        if time.kind == keys.INSTANT:
            return _datetime(_float_rounded(time), truncate)
        return _microseconds(_float_rounded(time), truncate) * _MICROSECOND
    except OverflowError:
        if time.kind == keys.DURATION:
            raise ValueError(f"it is longer than a timedelta's {timedelta.max.days} days") from None
        raise ValueError("its year is not from 1 to 9999") from None


def _float_rounded(time: Seconds) -> Seconds:
    """Replaces a float with the nearest microsecond, if that converts back to the same float."""
    if time.is_float and time.short:
        given = Fraction(*time.short.ratio())
        if (microseconds := round(given * 10**6)) / 10**6 == given:
            return replace(time, number=exact.decimal(microseconds, 6))
    return time


def _refuse_critical(time: Seconds) -> None:
    """Raises ValueError for what a reader must honour (RFC 9581 §3) and Python has no place for."""
    if time.timescale not in TIMESCALE_NAMES:
        raise ValueError(f"its timescale, {brief(time.timescale)}, is neither UTC nor TAI")
    if ZONE in time.critical and time.kind != keys.INSTANT:
        raise ValueError("a timedelta has no place for its critical zone")
    if ZONE in time.critical and local_time.offset_at(time.zone or "", 0) is None:
        raise ValueError(f"its critical zone, {brief(time.zone)}, is unknown to tzdata")
    for name, value in time.suffixes.items():
        if name in time.critical and not (name == "u-ca" and value in ("gregory", "iso8601")):
            raise ValueError(f"Python has no place for its critical suffix {brief(name)}")
    for key in time.others:
        if type(key) is int and key >= 0:
            raise ValueError(f"Python has no place for its critical key {key}")


def _datetime(time: Seconds, truncate: bool) -> datetime:
    """Returns the instant in its zone, or else at the offset that tag 0 has, or else in UTC."""
    seconds, microseconds = divmod(_microseconds(time, truncate), 10**6)
    seconds, is_leap = tzdb.to_utc(seconds) if time.timescale == TAI else (seconds, time.is_leap)
    if is_leap:
        raise ValueError("it is in a leap second")
    name = time.zone or (time.date_time or "")[-6:]
    ahead = timedelta(seconds=local_time.offset_at(name, seconds) or 0)
    local = _EPOCH + (timedelta(0, seconds, microseconds) + ahead)
    # The caller's own ZoneInfo is better wherever it agrees with tzdata, because in a repeated
    # hour Python finds two datetimes equal only if they share their tzinfo.
    zones = (ZoneInfo(name), packaged) if (packaged := local_time.zone(name)) else ()
    choices = (local.replace(tzinfo=zone, fold=fold) for zone in zones for fold in (0, 1))
    fixed = local.replace(tzinfo=timezone(ahead))
    return next((moment for moment in choices if moment.utcoffset() == ahead), fixed)


def _microseconds(time: Seconds, truncate: bool) -> int:
    """Counts the microseconds. Raises OverflowError for a count far beyond Python's times."""
    if time.number is None:
        raise ValueError("its seconds are in a form that cannot be counted")
    if isinstance(time.number, float):
        raise ValueError(f"its seconds are {brief(time.number)}")
    mantissa, twos, fives = time.number
    try:
        count, is_whole = exact.floored(Exact(mantissa, twos + 6, fives + 6))
    except LimitExceeded:
        raise ValueError("its seconds have too many digits to be counted") from None
    if not is_whole and not truncate:
        raise ValueError("it has digits finer than a microsecond; truncate=True drops them")
    return count
