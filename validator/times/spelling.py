"""Writes the comments of `cbortime show`, such as "duration of 90 s (1 min 30 s)"."""

from __future__ import annotations

from ..data.notation import brief
from ..data.values import Value
from ..strings import rfc3339
from . import exact, keys
from .exact import Exact, if_short
from .local_time import zone_offset
from .meaning import TAI, TIMESCALE_NAMES, UTC, Day, Interpreter, Period, Seconds
from .text import caveat_of, clock

_UNKNOWN_ACCURACY = 254  # the code under key -4 for an unknown accuracy


def seconds(number: Exact) -> str:
    if (written := if_short(number)) is not None:  # None if it is too long to write out
        return f"{written} s"
    power = f" * {10 if number.fives else 2}^{number.twos}" if number.twos else ""
    bits = number.mantissa.bit_length()
    mantissa = f"a mantissa of {bits} bits" if bits > 1024 else brief(number.mantissa)
    return f"{mantissa}{power} s"


def duration(number: Exact) -> str:
    whole, fraction = abs(if_short(number) or Exact(0)).split()
    if not 60 <= whole < rfc3339.YEAR_10000:
        return seconds(number)
    counts = {"d": whole // rfc3339.DAY, "h": whole // 3600 % 24, "min": whole // 60 % 60}
    parts = [f"{count} {unit}" for unit, count in counts.items() if count]
    if whole % 60 or fraction:
        parts.append(f"{whole % 60}{fraction} s")
    sign = "minus " if number.mantissa < 0 else ""
    return f"{seconds(number)} ({sign}{' '.join(parts)})"


def _length(number: Exact, timescale: Value) -> str:
    scale = {UTC: "", TAI: " TAI"}.get(timescale)
    return duration(number) + (f", timescale {brief(timescale)}" if scale is None else scale)


def spelled(time: Seconds) -> str:
    """Describes an instant or a duration, as a date and time where it can."""
    number, scale = time.number, TIMESCALE_NAMES.get(time.timescale)
    if not isinstance(number, Exact):
        return time.kind
    if time.kind != keys.INSTANT:
        return f"{time.kind} of {_length(number, time.timescale)}"
    if scale is None:
        return f"{seconds(number)} on timescale {brief(time.timescale)}"
    if text := clock(time):  # the date and time, if the year has four digits
        return f"{text}Z" if time.timescale == UTC else f"{text} TAI{_utc_remark(time)}"
    count = f"{seconds(number)} from 1970 {scale}"
    near = None if time.short else exact.rounded(number)
    if near is not None and clock(about := Seconds(keys.INSTANT, Exact(near), time.timescale)):
        return f"{count}, about {spelled(about)}"
    return f"{count}, beyond the calendar"


def _utc_remark(tai: Seconds) -> str:
    caveat = caveat_of(tai)
    try:
        text = f", which is {clock(tai.on(UTC))}Z"
    except ValueError:
        return f"; {caveat}"
    return f"{text} {caveat}" if caveat else text


def _local_remark(time: Seconds) -> str | None:
    try:
        utc = time.on(UTC)
    except ValueError:
        return "no local time, since the time is not known in UTC"
    ahead = zone_offset(utc)
    if ahead is None or (text := clock(utc, ahead)) is None:
        return None
    return f"local time {text}{rfc3339.offset_text(ahead)}"


def _omitted_part(period: Period) -> str:
    try:
        part = period.third_part()
    except ValueError as error:
        return f"its third part cannot be worked out, since {error}"
    if period.duration is None and isinstance(part.number, Exact):
        return f"its duration is {_length(part.number, part.timescale)}"
    return f"its {'end' if period.start else 'start'} is {spelled(part)}"


class Speller:
    """Returns the comment for each part of a time: a map, a key, a member or a tag's content.

    `role` is what the map `members` stands for: an instant, a duration, or possibly either.
    """

    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter

    def time_map(self, members: dict[Value, Value], role: str) -> str:
        time = self._interpreter.time_map(members, role)
        return spelled(time) if time else role

    def key(self, key: Value) -> str:
        if key not in self._interpreter.defined:
            return "unknown key"
        return keys.MEANINGS[key][0] if key in keys.MEANINGS else "extension key"

    def member(self, members: dict[Value, Value], role: str, key: Value) -> str:
        detail = key in self._interpreter.defined and self._detail(members, role, key)
        return self.key(key) + (f": {detail}" if detail else "")

    def _detail(self, members: dict[Value, Value], role: str, key: Value) -> str | None:
        value = members[key]
        if key in keys.TIMESCALES and type(value) is int:
            return TIMESCALE_NAMES.get(value)
        if key == keys.ACCURACY and type(value) is int:
            return _accuracy(value)
        if key in keys.NESTED_DURATIONS and (number := exact.of_number(value)):
            return duration(number)
        if key in keys.ZONES and role == keys.INSTANT:
            time = self._interpreter.time_map(members, role)
            return _local_remark(time) if time and time.zone else None
        return None

    def content(self, tag: int, content: Value) -> str:
        """Describes a tag's content, unless it is a time map, which gets its own comment."""
        meaning = None if tag in keys.TAG_ROLES else self._interpreter.content(tag, content)
        if isinstance(meaning, Period):
            return f"period; {_omitted_part(meaning)}"
        if isinstance(meaning, Day):
            count = f"day {meaning.days} from 1970-01-01"
            spelt = meaning.date or f"{count}, beyond the calendar"
            return count if tag == keys.FULL_DATE else spelt
        if meaning is not None and isinstance(meaning.number, Exact):
            return spelled(meaning)
        return "period" if tag == keys.PERIOD and type(content) is list else ""


def _accuracy(code: int) -> str | None:
    """Describes a clock accuracy. Codes 23 to 47 are 1 ps, 2.5 ps, ... 1 s (RFC 9581 §3.5.2)."""
    if not 23 <= code <= 47:
        return "unknown" if code == _UNKNOWN_ACCURACY else None
    unit, step = divmod(code - 23, 6)
    return f"within {(1, 2.5, 10, 25, 100, 250)[step]} {('ps', 'ns', 'µs', 'ms', 's')[unit]}"
