"""Zones and leap seconds, from the tzdata package and never the system's, so that machines agree.

Validity never depends on the leap seconds. TAI and UTC are seconds since 1970, each on its own
scale. As in POSIX, a leap second shares the UTC count of the second after it, and the flag
`is_leap` tells the two apart.
"""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from functools import cache
from importlib import import_module
from typing import NamedTuple

from ..strings import rfc3339

_START = 63072000, 10  # on 1972-01-01 UTC was set 10 s behind TAI; the table has the rest
# The groups are the year, month and day of a leap second, and whether it is added or dropped.
_LEAP = r"(?m)^Leap\s+([0-9]+)\s+(\w+)\s+([0-9]+)\s+\S+\s+([+-])"
_TOO_EARLY = "the leap-second table starts in 1972"


def tzdata_path(*steps: str) -> str:
    return os.path.join(import_module("tzdata").__path__[0], *steps)


@cache
def zone_names() -> frozenset[str]:
    with open(tzdata_path("zones"), encoding="utf-8") as file:
        return frozenset(file.read().split())


class LeapTable(NamedTuple):
    steps: list[tuple[int, int]]  # a UTC midnight, and how far TAI is ahead from then on
    expiry: int  # the UTC second from which there may be leap seconds that the table lacks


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
    """Returns the UTC second and whether it is a leap second. Raises ValueError before 1972."""
    steps = leap_table().steps
    passed = bisect_right(steps, tai, key=sum)  # a step's sum is its start in TAI
    if not passed:
        raise ValueError(_TOO_EARLY)
    utc = tai - steps[passed - 1][1]
    return utc, passed < len(steps) and utc == steps[passed][0]


def to_tai(utc: int, is_leap: bool = False) -> int:
    """Returns the TAI second. Raises ValueError before 1972, and for a second that never was."""
    steps = leap_table().steps
    passed = bisect_right(steps, utc - is_leap, key=lambda step: step[0])
    if not passed:
        raise ValueError(_TOO_EARLY)
    tai = utc + steps[passed - 1][1]
    if to_utc(tai) != (utc, is_leap):
        day = rfc3339.date_text((utc - is_leap) // rfc3339.DAY)
        raise ValueError(f"by the leap-second table, {day} has no second 23:59:{59 + is_leap} UTC")
    return tai


def assumptions(utc: int) -> tuple[str, ...]:
    """Says what a conversion between UTC and TAI at this second takes for granted, if anything."""
    if utc < (expiry := leap_table().expiry):
        return ()
    day = rfc3339.date_text(expiry // rfc3339.DAY)
    return (f"assuming no leap second after the table expires on {day}",)
