"""Reads a time from text: a date-time, a date, a duration, or two of them as a period.

A date-time is rewritten as RFC 3339 and read as tag 0 is. Whether a zone or a suffix is well spelt
is not decided here: the schema's grammar judges the payload that they go into.
"""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise
from time import time_ns

from ..strings import rfc3339
from ..wording import shortened
from . import keys
from .exact import Exact, decimal, read_decimal
from .local_time import contradiction
from .meaning import ZONE, Day, Meaning, Seconds, of_date, of_date_time, period_of

_DATE = r"(?P<year>\d{4}|[+-]?\d{6})-(?P<month>\d\d)-(?P<day>\d\d)"
_TIME = r"(?P<hour>\d\d)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=[+-]\d\d:))"
_OFFSET = r"(?P<offset>Z|UTC|GMT|[+-]\d\d(?:\d\d|:\d\d(?::[0-5]\d)?)?)"
# After " +0100", Go names the zone and may add a monotonic clock. Both are ignored.
_GO_TAIL = r"(?:(?<= [+-]\d{4}) (?!TAI|GPS)(?:[A-Z]{3,5}|[+-]\d{2,4})(?: M=[+-][\d.]+)?)?"
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_MONTHS = tuple(name.upper() for name in rfc3339.MONTHS)
_WEEKDAY = f"(?P<weekday>{'|'.join(_WEEKDAYS)})"
_MONTH = f"(?P<month>{'|'.join(_MONTHS)})"
_AM_PM = "(?: (?P<half>AM|PM))?"
_DATE_TIMES = (  # RFC 3339 and its relatives, and what the `date` command prints
    rf"{_DATE}[T ]{_TIME} ?{_OFFSET}{_GO_TAIL}",
    rf"{_WEEKDAY} {_MONTH} +(?P<day>\d\d?) {_TIME}{_AM_PM} {_OFFSET} (?P<year>\d{{4}})",
    rf"{_WEEKDAY},? +(?P<day>\d\d?) {_MONTH} (?P<year>\d{{4}}) {_TIME}{_AM_PM} {_OFFSET}",
)
_BRACKET = r"\[(!?)([^\[\]]*)\]"  # the groups are the critical flag and the content

_NUMBER, _ISO_NUMBER = r"(\d+(?:\.\d+)?)", r"(\d+(?:[.,]\d+)?)"  # 1,500ms could be 1500 ms
# The seconds in each unit, as a factor and a power of ten.
_UNITS = {"h": (3600, 0), "m": (60, 0), "s": (1, 0)}
_UNITS |= {"ms": (1, -3), "[u\u00b5\u03bc]s": (1, -6), "ns": (1, -9)}
# Go's form and ISO 8601's. Each has a group for its sign, and then one for each unit in turn.
_DURATIONS = (
    r"([+-]?)(?=\d)" + "".join(f"(?:{_NUMBER}{unit})?" for unit in _UNITS),
    r"(?i)([+-]?)PT(?=\d)" + "".join(f"(?:{_ISO_NUMBER}{unit})?" for unit in "HMS"),
)

_START = r"(\d{4}|[+-]?\d{6})-\d\d-\d\d[T ]\d\d:\d\d(:\d\d([.,]\d+)?)?"
_NO_OFFSET = "it has no offset, so it names no one instant; add Z for UTC, or one like +01:00"
# The error for a text that is not a time comes from the first pattern that matches its start.
_NEAR_MISSES = (
    (_START + "$", _NO_OFFSET),
    (_START + " ?[+-]", "an offset is written like +01:00, and only brackets may follow it"),
    (_START, "after the time comes Z or an offset like +01:00, and then any zone in brackets"),
    (_WEEKDAY, "give its zone as UTC or as an offset like +0100, as `date -u` and `date -R` do"),
    (r"[+-]?\d{4,}-\d\d-|\d{8}T", "write it like 2024-02-29T12:30:00Z; other years like +012024"),
    (
        r"[+-]?(P[\d.,]+[YMWD]|[\d.]+ ?(D|W|Y|MO))",
        "days, weeks, months and years have no fixed length; give hours or less, like 24h",
    ),
    ("@", "after @ come the seconds since 1970, like @1709209800.25"),
    (r"-?[\d.]+$", "a bare number could be anything; write a duration like 90s, or @SECONDS"),
    (
        r"[+-]?(PT|[\d.,]+ ?[^\d:.,-])[^:]*$",
        "write a duration like 1h30m, -1.25s, 500ms or PT1H30M",
    ),
    ("", "expected a time like 2024-02-29T12:30:00Z, 2024-02-29, 90s or START/END"),
)


def parse(text: str) -> Meaning:
    """Returns the time that the text names, or raises ValueError with the reason."""
    # A slash in brackets belongs to a zone's name.
    slashes = [found.start() for found in re.finditer(r"\[[^\]]*|/", text) if found[0] == "/"]
    halves = [text[start + 1 : end] for start, end in pairwise([-1, *slashes, len(text)])]
    if len(halves) == 1:
        return _single(halves[0])
    if len(halves) > 2 or all(half.isdigit() for half in halves):
        raise ValueError("expected a date like 2024-02-29, or START/END, START/90s or 90s/END")
    return period_of(*(_single(half) if half.strip(".") else None for half in halves))


def _single(text: str) -> Seconds | Day:
    body = text.partition("[")[0]
    brackets = text[len(body) :]
    day = re.fullmatch(_DATE, body, re.ASCII)
    if plain := _day_of(day) if day else _duration(body):
        if brackets:
            raise ValueError("only a date-time can have a zone or a suffix in brackets")
        return plain
    time, ahead = _instant(body.upper())
    time = _with_brackets(time, brackets)
    if ahead is None or (reason := contradiction(time, ahead)) is None:
        return time
    if ZONE in time.critical:
        raise ValueError(f"{reason}; a critical zone must agree (RFC 9557 §3.4)")
    return replace(time, doubts=(f"{reason}; the offset was used", *time.doubts))


def _duration(text: str) -> Seconds | None:
    if (match := _first_match(_DURATIONS, text)) is None:
        return None
    sign, *counts = match.groups()
    total = Exact(0)
    for digits, (factor, power) in zip(counts, _UNITS.values(), strict=False):
        if digits:
            count = read_decimal(f"{digits.replace(',', '.')}e{power}")
            total = total.plus(count, -factor if sign == "-" else factor)
    return Seconds(keys.DURATION, total)


def _day_of(match: re.Match[str]) -> Day:
    year, month, day = match["year"], match["month"], match["day"].zfill(2)
    if month in _MONTHS:
        month = f"{_MONTHS.index(month) + 1:02}"
    if len(year) == 4:
        return of_date(f"{year}-{month}-{day}")
    if year == "-000000":
        raise ValueError("the year 0 has no minus sign")
    try:
        return Day(rfc3339.days_from(int(year), int(month), int(day)))
    except ValueError:
        raise ValueError(f"there is no day {year}-{month}-{day}") from None


def _instant(text: str) -> tuple[Seconds, int | None]:
    """Returns the instant, and the text's offset in seconds (None if it gives no local time)."""
    if text == "NOW":
        return Seconds(keys.INSTANT, decimal(time_ns(), 9)), None
    if count := re.fullmatch(r"@(-?\d+(?:\.\d+)?)", text, re.ASCII):
        return Seconds(keys.INSTANT, read_decimal(count[1])), None
    if match := _first_match(_DATE_TIMES, text):
        return _date_time(match)
    raise ValueError(next(why for start, why in _NEAR_MISSES if re.match(start, text, re.ASCII)))


def _date_time(match: re.Match[str]) -> tuple[Seconds, int | None]:
    day, weekday = _day_of(match), match.groupdict().get("weekday")
    if weekday not in (None, _WEEKDAYS[(day.days + 3) % 7]):  # day 0 was a Thursday
        raise ValueError(f"the weekday does not fit {day.date}")
    offset, odd_seconds = _offset(match["offset"])
    # RFC 3339 has four digits for the year and no seconds in an offset. So what it cannot say is
    # read in another cycle of the calendar, or at a whole minute, and is then moved.
    within = day if day.date else Day(day.days % rfc3339.CYCLE_DAYS)
    time = of_date_time(f"{within.date}T{_time_of_day(match)}{offset}")
    if move := (day.days - within.days) * rfc3339.DAY - odd_seconds:
        if time.short is None or (time.is_leap and odd_seconds):
            raise ValueError("its seconds cannot be counted in that year or at that offset")
        time = replace(time, number=time.short.plus(Exact(move)), date_time=None)
    ahead = None if offset == "-00:00" else rfc3339.offset_seconds(offset)
    return time, None if ahead is None else ahead + odd_seconds


def _time_of_day(match: re.Match[str]) -> str:
    hour = int(match["hour"])
    if half := match.groupdict().get("half"):
        if not 1 <= hour <= 12:
            raise ValueError(f"there is no hour {hour} {half}")
        hour = hour % 12 + (12 if half == "PM" else 0)
    return f"{hour:02}:{match['minute'] or '00'}:{(match['second'] or '00').replace(',', '.')}"


def _offset(text: str) -> tuple[str, int]:
    """Splits an offset into RFC 3339 text and seconds: +01:00:30 gives +01:00 and 30."""
    if text.isalpha():
        return "Z", 0
    sign, digits = text[0], text[1:].replace(":", "").ljust(6, "0")
    return f"{sign}{digits[:2]}:{digits[2:4]}", int(sign + digits[4:])


def _first_match(patterns: tuple[str, ...], text: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(one, text, re.ASCII) for one in patterns)), None)


def _with_brackets(time: Seconds, brackets: str) -> Seconds:
    if re.sub(_BRACKET, "", brackets):
        raise ValueError("expected only [zone] and [key=value] after the offset")
    for index, (flag, content) in enumerate(re.findall(_BRACKET, brackets)):
        if "=" in content:
            time = _with_suffix(time, content, bool(flag))
        elif index:
            raise ValueError("there can be one zone, and it comes before any suffix")
        else:
            time = replace(time, zone=content, critical=frozenset([ZONE] if flag else []))
    return time


def _with_suffix(time: Seconds, content: str, is_critical: bool) -> Seconds:
    name, _, text = content.partition("=")
    value = text.split("-") if "-" in text else text
    if time.suffixes.setdefault(name, value) == value:
        return replace(time, critical=time.critical | {name}) if is_critical else time
    reason = f"suffix {shortened(name, 60)} has two values"
    if is_critical or name in time.critical:
        raise ValueError(f"the critical {reason} (RFC 9557 §3.3)")
    return replace(time, doubts=(*time.doubts, f"the {reason}; the first was used"))
