"""Converts between times and Python's `datetime`, `date` and `timedelta`, never through a float."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import TypeAlias
from zoneinfo import ZoneInfo

from ..data.notation import brief
from ..limits import LimitExceeded
from ..strings import rfc3339
from . import exact, keys, tzdb
from .exact import Exact
from .meaning import TAI, TIMESCALE_NAMES, ZONE, Day, Meaning, Period, Seconds, seconds_in

Native: TypeAlias = datetime | date | timedelta | tuple[datetime, datetime]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_CYCLE = timedelta(days=rfc3339.CYCLE_DAYS)
_SAFE = range(-700_000, 2_900_000)  # days since 1970 that are years away from `datetime`'s limits
_OWN_CALENDARS = ("gregory", "iso8601")
_BAD_YEAR = "its year is not from 1 to 9999"
_TOO_LONG = f"it is longer than a timedelta's {timedelta.max.days} days"


def from_python(value: datetime | date | timedelta) -> Seconds | Day:
    """Raises ValueError for a naive datetime. The nanoseconds of a subclass (pandas) are kept."""
    if isinstance(value, timedelta):
        return Seconds(keys.DURATION, _count(value, getattr(value, "nanoseconds", 0)))
    if not isinstance(value, datetime):
        return Day(value.toordinal() - _EPOCH.toordinal())
    if value.utcoffset() is None:
        raise ValueError("it is naive, so it names no one instant; give it a tzinfo, such as UTC")
    zone = value.tzinfo.key if isinstance(value.tzinfo, ZoneInfo) else None
    number = _count(value - _EPOCH, getattr(value, "nanosecond", 0) % 1000)
    time = Seconds(keys.INSTANT, number, zone=zone)
    if zone and _ahead(value.replace(fold=0)) < _ahead(value.replace(fold=1)):
        offset = rfc3339.offset_text(_ahead(value))
        doubt = f"clocks in {zone} skip {value:%Y-%m-%d %H:%M}; the offset {offset} was used"
        return replace(time, doubts=(doubt,))
    return time


def _count(length: timedelta, nanoseconds: int) -> Exact:
    microseconds = (length.days * rfc3339.DAY + length.seconds) * 10**6 + length.microseconds
    return exact.decimal(microseconds * 1000 + nanoseconds, 9)


def _ahead(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(seconds=1)


def to_python(time: Meaning, truncate: bool) -> Native:
    """Raises ValueError, saying why, for what Python's types cannot hold."""
    for part in seconds_in(time):
        _refuse_unknown(part)
    if isinstance(time, Day):
        ordinal = time.days + _EPOCH.toordinal()
        if not 1 <= ordinal <= date.max.toordinal():
            raise ValueError(_BAD_YEAR)
        return date.fromordinal(ordinal)
    if isinstance(time, Period):
        start, end = time.ends()
        return _datetime(start, truncate), _datetime(end, truncate)
    if time.kind == keys.INSTANT:
        return _datetime(time, truncate)
    try:
        return _microseconds(time, truncate) * _MICROSECOND
    except OverflowError:
        raise ValueError(_TOO_LONG) from None


def _refuse_unknown(time: Seconds) -> None:
    """A reader may pass over what is elective, but not what is critical (RFC 9581 §3)."""
    if time.timescale not in TIMESCALE_NAMES:
        raise ValueError(f"its timescale, {brief(time.timescale)}, is neither UTC nor TAI")
    if ZONE in time.critical and time.kind != keys.INSTANT:
        raise ValueError("a timedelta has no place for its critical zone")
    if ZONE in time.critical and _zone(time) is None:
        raise ValueError(f"its critical zone, {brief(time.zone)}, is unknown to tzdata")
    for name, value in time.suffixes.items():
        if name in time.critical and not (name == "u-ca" and value in _OWN_CALENDARS):
            raise ValueError(f"Python has no place for its critical suffix {brief(name)}")
    for key in time.others:
        if type(key) is int and key >= 0:
            raise ValueError(f"Python has no place for its critical key {key}")


def _zone(time: Seconds) -> tzinfo | None:
    """The time's zone if it is known, or else the offset that tag 0 was written with."""
    name = time.zone or (time.date_time or "")[-6:]
    if (ahead := rfc3339.offset_seconds(name)) is not None:
        return timezone(timedelta(seconds=ahead))
    # The caller's own ZoneInfo object: in a repeated hour, a datetime in a copy would be unequal.
    return ZoneInfo(name) if name in tzdb.zone_names() else None


def _datetime(time: Seconds, truncate: bool) -> datetime:
    try:
        count, is_leap = _microseconds(time, truncate), time.is_leap
        if time.timescale == TAI:
            seconds, rest = divmod(count, 10**6)
            seconds, is_leap = tzdb.to_utc(seconds)
            count = seconds * 10**6 + rest
        if is_leap:
            raise ValueError("it is in a leap second")
        return _in_zone(count * _MICROSECOND, _zone(time) or UTC)
    except OverflowError:
        raise ValueError(_BAD_YEAR) from None


def _in_zone(since_1970: timedelta, zone: tzinfo) -> datetime:
    if since_1970.days in _SAFE:
        return (_EPOCH + since_1970).astimezone(zone)
    # The local year may fit where that of UTC does not. 400 years nearer, the clocks are the same.
    cycles = 1 if since_1970.days > 0 else -1
    nearer = (_EPOCH + (since_1970 - cycles * _CYCLE)).astimezone(zone)
    year = nearer.year + cycles * rfc3339.CYCLE_YEARS
    if not date.min.year <= year <= date.max.year:
        raise OverflowError
    return nearer.replace(year=year)


def _microseconds(time: Seconds, truncate: bool) -> int:
    """Raises OverflowError for a count that is far beyond any of Python's times."""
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
