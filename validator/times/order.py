"""Puts instants and dates in order, for a schema's `in-order<rank, T>`."""

from __future__ import annotations

from collections.abc import Container

from ..data.values import Value
from ..limits import LimitExceeded
from . import exact, keys
from .exact import Exact
from .meaning import UTC, Day, Interpreter, Seconds


class TimePoint:
    """An instant or a date that `<` can compare with the others on its `scale`."""

    def __init__(self, scale: tuple[Value, ...], count: Exact, leap_end: Exact | None = None):
        self.scale = scale
        self._count = count
        self._leap_end = leap_end  # only for a leap second, whose count is that of the next second

    def __lt__(self, other: TimePoint) -> bool:
        try:
            if self._leap_end and not other._leap_end:
                return not exact.is_less(other._count, self._leap_end)
            if other._leap_end and not self._leap_end:
                return exact.is_less(self._count, other._leap_end)
            return exact.is_less(self._count, other._count)
        except LimitExceeded:  # too close to call, and order alone must not fail a payload
            return False


def point_in(tag: int, content: Value, defined: Container[Value]) -> TimePoint | None:
    """Returns the date or finite instant in a tag, or None. `defined` has the schema's keys."""
    if tag == keys.EPOCH_TIME and type(content) is int:  # a shortcut for the usual case
        return TimePoint((keys.INSTANT, UTC), Exact(content))
    match Interpreter(defined).content(tag, content):
        case Day(days):
            return TimePoint(("date",), Exact(days))
        case Seconds(keys.INSTANT, Exact() as count, timescale, is_leap):
            # A leap second is read from text, whose limit on digits keeps `floor` cheap.
            leap_end = Exact(count.floor) if is_leap else None
            return TimePoint((keys.INSTANT, timescale), count, leap_end)
    return None
