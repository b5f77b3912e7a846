"""Hints for a count of seconds or days that is legal, but probably in the wrong unit."""

from __future__ import annotations

import re
from contextlib import suppress

from ..data.notation import brief
from ..data.values import Tag, Value
from ..strings.rfc3339 import DAY, date_text, date_time_text, day_of
from ..times.keys import BIGFLOAT, DECIMAL, ETIME, FRACTIONS, SECONDS, TIMESCALES
from . import units
from .members import changed

PLACEHOLDER = 'if this stands for "none" or "never", leave the time out instead'
_NO_UNIT = "no usual unit makes this a likely time; the count must be seconds since 1970"


def for_seconds(count: int, members: dict[Value, Value] | None = None) -> str:
    """Returns a hint for an unlikely count of seconds. `members` is its time map, if it has one."""
    if (reading := units.finer_reading(count)) is None:
        return PLACEHOLDER if units.is_placeholder(count) else _NO_UNIT
    unit, seconds, fraction = reading
    hint = f"as {unit} it is {date_time_text(seconds)}"
    if members is None:
        hint += f"Z: send {seconds}"
        if fraction:
            whole = brief(Tag(ETIME, {SECONDS: seconds, **fraction}), 100)
            hint += f"; where tag 1001 is allowed, {whole} keeps the fraction"
        return hint
    if all(members.get(key, 0) == 0 for key in TIMESCALES):
        hint += "Z"
    if any(key in members for key in FRACTIONS):
        return f"{hint}: put whole seconds under key 1, and all the rest under one fraction key"
    base = next((key for key in (DECIMAL, BIGFLOAT) if key in members), None)
    return f"{hint}: {changed(members, {SECONDS: seconds, **fraction}, base)}"


def for_days(days: int) -> str:
    """Returns a hint for a count of days that is more likely YYYYMMDD, or in a finer unit."""
    if units.is_placeholder(days):
        return PLACEHOLDER
    if match := re.fullmatch("((?:19|20)..)(..)(..)", str(days)):
        with suppress(ValueError):
            day = day_of(match)
            return f"as YYYYMMDD it is {date_text(day)}; this counts days: send {day}"
    as_seconds = units.Reading("seconds", days, {})
    reading = as_seconds if units.is_everyday(days) else units.finer_reading(days)
    if reading is None:
        return "send whole days since 1970-01-01"
    day = reading.seconds // DAY
    return f"as {reading.unit} it falls on {date_text(day)} in UTC; this counts days: send {day}"
