"""Zones and leap seconds, from the tzdata package and never the system's, so that machines agree.

No verdict depends on the leap seconds. UTC is counted as POSIX does, so a leap second shares the
count of the second after it, and a flag tells the two apart.
"""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from datetime import UTC, datetime, timedelta
from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from ..strings import rfc3339

if TYPE_CHECKING:
    from zoneinfo import ZoneInfo

_START = 63072000, 10  # on 1972-01-01 UTC was set 10 s behind TAI; the table has the rest
_LEAP = r"(?m)^Leap\s+([0-9]+)\s+(\w+)\s+([0-9]+)\s+\S+\s+([+-])"
_TOO_EARLY = "the leap-second table starts in 1972"


def tzdata_path(*steps: str) -> str:
    return os.path.join(import_module("tzdata").__path__[0], *steps)


@cache
def zone_names() -> frozenset[str]:
    with open(tzdata_path("zones"), encoding="utf-8") as file:
        return frozenset(file.read().split())


@lru_cache(maxsize=64)
def zone(name: str) -> ZoneInfo | None:
    from zoneinfo import ZoneInfo

    if name not in zone_names():
        return None
    with open(tzdata_path("zoneinfo", *name.split("/")), "rb") as file:
        return ZoneInfo.from_file(file, key=name)


def offset_at(name: str, utc: int) -> int | None:
    """How many seconds a zone, or an offset given as one, is ahead; None for an unknown zone."""
    if (ahead := rfc3339.offset_seconds(name)) is not None:
        return ahead
    if (rules := zone(name)) is None:
        return None
    # `datetime` has fewer years than we do. No zone changed before 1570, and their rules for
    # the far future repeat with the calendar.
    cycle = rfc3339.CYCLE_DAYS * rfc3339.DAY
    within = max(utc, -cycle) if utc < 3 * cycle else 2 * cycle + utc % cycle
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=within)
    return (moment.astimezone(rules).utcoffset() or timedelta()) // timedelta(seconds=1)


class LeapTable(NamedTuple):
    steps: list[tuple[int, int]]  # a UTC midnight, and how far TAI is ahead from then on
    expiry: int


@cache
def leap_table() -> LeapTable:
    try:
        with open(tzdata_path("zoneinfo", "leapseconds"), encoding="utf-8") as file:
            text = file.read()
    except OSError:
        raise ValueError("this installation of tzdata has no leap-second table") from None
    steps = [_START]
    for year, month, day, sign in re.findall(_LEAP, text):
        days = rfc3339.days_from(int(year), rfc3339.MONTHS.index(month) + 1, int(day)) + 1
        steps.append((days * rfc3339.DAY, steps[-1][1] + int(f"{sign}1")))
    expiry = re.search(r"(?m)^#expires\s+([0-9]+)", text)
    return LeapTable(steps, int(expiry[1]) if expiry else steps[-1][0])


def to_utc(tai: int) -> tuple[int, bool]:
    """The UTC second, and whether it is a leap second. Raises ValueError before 1972."""
    steps = leap_table().steps
    passed = bisect_right(steps, tai, key=sum)
    if not passed:
        raise ValueError(_TOO_EARLY)
    utc = tai - steps[passed - 1][1]
    return utc, passed < len(steps) and utc == steps[passed][0]


def to_tai(utc: int, is_leap: bool = False) -> int:
    """Raises ValueError before 1972, and for a second that the table says never was."""
    steps = leap_table().steps
    passed = bisect_right(steps, utc - is_leap, key=lambda step: step[0])
    if not passed:
        raise ValueError(_TOO_EARLY)
    tai = utc + steps[passed - 1][1]
    if to_utc(tai) != (utc, is_leap):
        day = rfc3339.date_text((utc - is_leap) // rfc3339.DAY)
        raise ValueError(f"by the leap-second table, {day} has no second 23:59:{59 + is_leap} UTC")
    return tai


def assumption(utc: int) -> str | None:
    """What a conversion at this time takes for granted."""
    expiry = leap_table().expiry
    day = rfc3339.date_text(expiry // rfc3339.DAY)
    return f"assuming no leap second after the table expires on {day}" if utc >= expiry else None
