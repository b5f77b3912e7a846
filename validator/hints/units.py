"""Guesses the unit of a count that makes no sense as seconds, or days, since 1970."""

from typing import NamedTuple

from ..strings.rfc3339 import DAY, YEAR_0, YEAR_10000
from ..times.keys import MEANINGS

YEAR_1 = YEAR_0 + 366 * DAY
_YEAR_1601, _YEAR_1900, _YEAR_2000, _YEAR_2100 = -11644473600, -2208988800, 946684800, 4102444800
# Any count lands near 1970 in a fine enough unit, so such a result is no evidence of the unit.
_NEAR_1970 = 60_000_000  # seconds, or nearly two years
_TICKS = {"100 ns ticks since the year 1": YEAR_1, "100 ns ticks since 1601": _YEAR_1601}
_INTEGER_LIMITS = (2**31, 2**32, 2**53, 2**63, 2**64)


class Reading(NamedTuple):
    unit: str
    seconds: int
    fraction: dict[int, int]  # as the member of a time map; empty if it is zero


def is_everyday(seconds: float) -> bool:
    """Whether a count of seconds falls between 1900 and 2100, but not close to 1970."""
    return _YEAR_1900 <= seconds < _YEAR_2100 and abs(seconds) >= _NEAR_1970


def is_placeholder(count: int) -> bool:
    """Whether a count is an end of the calendar or of an integer type, which often means "none"."""
    return any(abs(abs(count) - limit) <= 1 for limit in _INTEGER_LIMITS) or any(
        abs(count // per_second - end) <= DAY
        for per_second in (1, 10**3, 10**6)
        for end in (YEAR_0, YEAR_1, YEAR_10000)
    )


def finer_reading(count: int) -> Reading | None:
    """Reads a count in the unit below a second that puts it between 1900 and 2100, if any does."""
    if is_placeholder(count):
        return None
    for unit, epoch in _TICKS.items():
        seconds, ticks = divmod(count + epoch * 10**7, 10**7)
        if _YEAR_2000 <= seconds < _YEAR_2100:
            return Reading(unit, seconds, {-9: 100 * ticks} if ticks else {})
    for key in (-3, -6, -9):
        seconds, rest = divmod(count, 10**-key)
        if is_everyday(seconds):
            return Reading(MEANINGS[key][0], seconds, {key: rest} if rest else {})
    return None
