"""RFC 3339 dates and times, including the year 0000 and leap seconds, which `datetime` lacks."""

from __future__ import annotations

import re
from datetime import date

_DATE = r"([0-9]{4})-([0-9]{2})-([0-9]{2})"
DATE = re.compile(_DATE)
# The groups: year, month, day, hour, minute, second, fraction, and the offset's sign, hour, minute.
DATE_TIME = re.compile(
    _DATE + r"T([0-9]{2}):([0-9]{2}):([0-9]{2})(\.[0-9]+)?(?:Z|([+-])([0-9]{2}):([0-9]{2}))"
)
OFFSET = re.compile("([+-])([01][0-9]|2[0-3]):([0-5][0-9])")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DAY = 86400  # seconds
YEAR_0, YEAR_10000 = -62167219200, 253402300800  # in seconds since 1970
CYCLE_YEARS, CYCLE_DAYS = 400, 146097  # after which the calendar repeats
_EPOCH = date(1970, 1, 1).toordinal()


def days_from(year: int, month: int, day: int) -> int:
    """Returns the days since 1970-01-01. Raises ValueError for a day that does not exist."""
    cycles, year = divmod(year - 1, CYCLE_YEARS)
    return date(year + 1, month, day).toordinal() - _EPOCH + cycles * CYCLE_DAYS


def date_of(days: int) -> tuple[int, int, int]:
    cycles, ordinal = divmod(days + _EPOCH - 1, CYCLE_DAYS)
    day = date.fromordinal(ordinal + 1)
    return day.year + cycles * CYCLE_YEARS, day.month, day.day


def date_text(days: int) -> str:
    return "{:04}-{:02}-{:02}".format(*date_of(days))


def date_time_text(seconds: int) -> str:
    days, seconds = divmod(seconds, DAY)
    return f"{date_text(days)}T{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def offset_text(seconds: int) -> str:
    minutes, odd = divmod(abs(seconds), 60)
    text = f"{'-' if seconds < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{odd:02}" if odd else text


def offset_seconds(text: str) -> int | None:
    """Returns the seconds that an offset like +01:00 is ahead of UTC, or None for other text."""
    if (match := OFFSET.fullmatch(text)) is None:
        return None
    return (int(match[2]) * 3600 + int(match[3]) * 60) * (-1 if match[1] == "-" else 1)


def day_of(match: re.Match[str]) -> int:
    """Returns the days since 1970 of a match of DATE or DATE_TIME. Raises ValueError if bad."""
    try:
        return days_from(int(match[1]), int(match[2]), int(match[3]))
    except ValueError:
        if not "01" <= match[2] <= "12":
            raise ValueError(f"there is no month {match[2]}") from None
        raise ValueError(f"{match[1]}-{match[2]} has no day {match[3]}") from None


def minute_of(match: re.Match[str]) -> int:
    """Returns the UTC minutes since 1970 of a match of DATE_TIME. Raises ValueError if bad."""
    days = day_of(match)
    hour, minute, second = int(match[4]), int(match[5]), int(match[6])
    ahead_hours, ahead_minutes = int(match[9] or 0), int(match[10] or 0)
    if hour > 23 or minute > 59 or second > 60:
        raise ValueError(f"{match[4]}:{match[5]}:{match[6]} is no time of day")
    if ahead_hours > 23 or ahead_minutes > 59:
        raise ValueError(f"the offset {match[8]}{match[9]}:{match[10]} is past 23:59")
    ahead = (ahead_hours * 60 + ahead_minutes) * (-1 if match[8] == "-" else 1)
    utc = days * 1440 + hour * 60 + minute - ahead
    if second == 60 and ((utc + 1) % 1440 or date_of((utc + 1) // 1440)[2] != 1):
        raise ValueError("second 60 exists only at 23:59 UTC on the last day of a month")
    return utc
