"""Which of two times is the later."""

from __future__ import annotations

from collections.abc import Container

from ..data.values import Value
from . import exact, keys
from .exact import Exact
from .meaning import UTC, Day, Interpreter, Seconds


class TimePoint:
    """An instant or a date that can be compared with the others on its `scale`."""

    def __init__(self, scale: tuple[Value, ...], count: Exact, leap_end: Exact | None) -> None:
        self.scale = scale
        self._count = count
        self._leap_end = leap_end  # of a leap second, which has the count of the second after it

    def is_after(self, other: TimePoint) -> bool:
        """Raises LimitExceeded if the two are too close to tell."""
        if self._leap_end is None and other._leap_end is not None:
            return not exact.is_less(self._count, other._leap_end)
        if self._leap_end is not None and other._leap_end is None:
            return exact.is_less(other._count, self._leap_end)
        return exact.is_less(other._count, self._count)


def point_in(tag: int, content: Value, defined: Container[Value]) -> TimePoint | None:
    """None for what is neither a date nor a finite instant. `defined` has the schema's keys."""
    if tag == keys.EPOCH_TIME and type(content) is int:  # as in nearly every token
        return TimePoint((keys.INSTANT, UTC), Exact(content), None)
    meaning = Interpreter(defined).content(tag, content)
    if isinstance(meaning, Day):
        return TimePoint(("date",), Exact(meaning.days), None)
    if not isinstance(meaning, Seconds) or meaning.kind != keys.INSTANT:
        return None
    if not isinstance(meaning.number, Exact):
        return None
    scaled = meaning.scaled if meaning.is_leap else None
    leap_end = None if scaled is None else Exact(scaled.floor)
    return TimePoint((keys.INSTANT, meaning.timescale), meaning.number, leap_end)
