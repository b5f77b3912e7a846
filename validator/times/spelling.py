"""Spells times out in full, for `show`."""

from __future__ import annotations

from collections.abc import Container
from datetime import UTC, datetime, timedelta

from ..data.notation import brief
from ..data.values import Tag, Value
from . import exact, gregorian, keys
from .exact import Exact
from .zones import zone

_MOST_DIGITS = 1100  # enough for any float
_UTC, _TAI = 0, 1
_UNKNOWN_ACCURACY = 254


def _scaled(number: Exact) -> tuple[int, int] | None:
    """(n, digits), where the number is n / 10**digits; None if that is too long to write."""
    if number.mantissa == 0 and abs(number.twos) > _MOST_DIGITS:
        return 0, 0
    if max(abs(number.twos), abs(number.fives), number.mantissa.bit_length() // 4) > _MOST_DIGITS:
        return None
    digits = max(0, -number.twos, -number.fives)
    return number.mantissa * 2 ** (number.twos + digits) * 5 ** (number.fives + digits), digits


def _whole_and_fraction(count: int, digits: int) -> tuple[int, str]:
    whole, rest = divmod(count, 10**digits)
    return whole, f".{rest:0{digits}}" if digits else ""


def seconds(number: Exact) -> str:
    if (scaled := _scaled(number)) is None:
        power = f" * {10 if number.fives else 2}^{number.twos}" if number.twos else ""
        return f"{brief(number.mantissa)}{power} s"
    whole, fraction = _whole_and_fraction(abs(scaled[0]), scaled[1])
    return f"{'-' * (scaled[0] < 0)}{whole}{fraction} s"


def duration(number: Exact) -> str:
    scaled = _scaled(number)
    if scaled is None or not 60 <= abs(scaled[0]) // 10 ** scaled[1] < gregorian.YEAR_10000:
        return seconds(number)
    whole, fraction = _whole_and_fraction(abs(scaled[0]), scaled[1])
    counts = {"d": whole // gregorian.DAY, "h": whole // 3600 % 24, "min": whole // 60 % 60}
    parts = [f"{count} {unit}" for unit, count in counts.items() if count]
    parts += [f"{whole % 60}{fraction} s"] * bool(whole % 60 or fraction)
    return f"{seconds(number)} ({'minus ' * (scaled[0] < 0)}{' '.join(parts)})"


def _on_calendar(number: Exact, ahead: int = 0) -> str | None:
    if (scaled := _scaled(number)) is None:
        return None
    whole, fraction = _whole_and_fraction(*scaled)
    if not gregorian.YEAR_0 <= whole + ahead < gregorian.YEAR_10000:
        return None
    return gregorian.date_time_text(whole + ahead) + fraction


def instant(number: Exact, timescale: Value = _UTC) -> str:
    if type(timescale) is not int or timescale not in (_UTC, _TAI):
        return f"{seconds(number)} on timescale {brief(timescale)}"
    if text := _on_calendar(number):
        return text + ("Z" if timescale == _UTC else " TAI")
    scale = "UTC" if timescale == _UTC else "TAI"
    return f"{seconds(number)} from 1970 {scale}, beyond the calendar"


def _local(number: Exact, name: str) -> str | None:
    if (scaled := _scaled(number)) is None:
        return None
    if offset := gregorian.OFFSET.fullmatch(name):
        ahead = (int(offset[2]) * 3600 + int(offset[3]) * 60) * (-1 if offset[1] == "-" else 1)
    elif rules := zone(name):
        try:
            moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(
                seconds=scaled[0] // 10 ** scaled[1]
            )
            ahead = (moment.astimezone(rules).utcoffset() or timedelta()) // timedelta(seconds=1)
        except OverflowError:
            return None
    else:
        return None
    text = _on_calendar(number, ahead)
    return text and text + gregorian.offset_text(ahead)


class Speller:
    """`defined` has the keys that the schema defines; others mean nothing."""

    def __init__(self, defined: Container[Value]) -> None:
        self._defined = defined

    def time_map(self, members: dict[Value, Value], role: str) -> str:
        if (number := exact.of_map(members)) is None:
            return role
        if role == keys.INSTANT:
            return instant(number, self._timescale(members))
        scale = self._timescale(members)
        on_scale = (
            "" if scale == _UTC else " TAI" if scale == _TAI else f", timescale {brief(scale)}"
        )
        return f"{role} of {duration(number)}{on_scale}"

    def member(self, members: dict[Value, Value], role: str, key: Value) -> str:
        if key not in self._defined or key not in keys.MEANINGS:
            return "extension key" if key in self._defined else "unknown key"
        detail = self._detail(members, role, key)
        return keys.MEANINGS[key][0] + (f": {detail}" if detail else "")

    def _detail(self, members: dict[Value, Value], role: str, key: int) -> str | None:
        value = members[key]
        if key in keys.TIMESCALES and type(value) is int:
            return {_UTC: "UTC", _TAI: "TAI"}.get(value)
        if key == keys.ACCURACY and type(value) is int:
            return _accuracy(value)
        if key in keys.NESTED_DURATIONS and (number := exact.of_number(value)):
            return duration(number)
        if key in keys.ZONES and type(value) is str and role == keys.INSTANT:
            if self._timescale(members) != _UTC:
                return "no local time, since the time is not in UTC"
            number = exact.of_map(members)
            return (local := number and _local(number, value)) and f"local time {local}"
        return None

    def tag(self, tag: Tag) -> str:
        number, content = tag.number, tag.value
        if number == keys.PERIOD and type(content) is list:
            return "period" + self._third_part(content)
        if number == keys.EPOCH_TIME and (count := exact.of_number(content)):
            return instant(count)
        if number == keys.EPOCH_DAYS and type(content) is int:
            text = _on_calendar(Exact(content * gregorian.DAY))
            return text[:10] if text else f"day {content} from 1970-01-01, beyond the calendar"
        try:
            if number == keys.FULL_DATE and (match := gregorian.DATE.fullmatch(content)):
                return f"day {gregorian.day_of(match)} from 1970-01-01"
            if number == keys.DATE_TIME and (match := gregorian.DATE_TIME.fullmatch(content)):
                minute = _on_calendar(Exact(60 * gregorian.minute_of(match)))
                return f"{minute[:-2]}{match[6]}{match[7] or ''}Z" if minute else ""
        except (TypeError, ValueError):  # a finding says what is wrong with it
            pass
        return ""

    def _third_part(self, elements: list[Value]) -> str:
        given = [index for index, element in enumerate(elements[:4]) if element is not None]
        if (
            len(given) != 2
            or len(elements) > 3
            or any(type(elements[i]) is not dict for i in given)
        ):
            return ""
        first, second = (elements[index] for index in given)
        numbers = exact.of_map(first), exact.of_map(second)
        one, other = (number and _scaled(number) for number in numbers)
        scale = self._timescale(first)
        if not one or not other or (given == [0, 1] and scale != self._timescale(second)):
            return "; its third part cannot be worked out"
        digits = max(one[1], other[1])
        left, right = (count * 10 ** (digits - places) for count, places in (one, other))
        if given == [0, 1]:
            return f"; its duration is {duration(Exact(right - left, -digits, -digits))}"
        part, count = ("end", left + right) if given == [0, 2] else ("start", left - right)
        return f"; its {part} is {instant(Exact(count, -digits, -digits), scale)}"

    def _timescale(self, members: dict[Value, Value]) -> Value:
        found = (members[key] for key in keys.TIMESCALES if key in members and key in self._defined)
        return next(found, _UTC)


def _accuracy(code: int) -> str | None:
    """Codes 23 to 47 step 1, 2.5, 10, 25, ... from 1 ps to 1 s (RFC 9581 §3.5.2)."""
    if not 23 <= code <= 47:
        return "unknown" if code == _UNKNOWN_ACCURACY else None
    unit, step = divmod(code - 23, 6)
    return f"within {(1, 2.5, 10, 25, 100, 250)[step]} {('ps', 'ns', 'µs', 'ms', 's')[unit]}"
