"""What a time means, apart from how it is encoded, and how that is read from a tag's content.

A meaning is a Seconds, a Period or a Day. For example, 1001({1: 60, -3: 500}), 1(60.5) and
0("1970-01-01T00:01:00.5Z") each become a Seconds whose kind is "instant" and whose number is 60.5.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from ..data.values import JsonNumber, Value
from ..strings import numerals, rfc3339
from . import exact, keys, tzdb
from .exact import Exact

UTC, TAI = 0, 1
TIMESCALE_NAMES: dict[Value, str] = {UTC: "UTC", TAI: "TAI"}
ACCURACIES = {key: keys.MEANINGS[key][0] for key in keys.NESTED_DURATIONS}
ZONE = ""  # stands for the zone in `Seconds.critical`, beside the names of suffixes
_INTERPRETED = (*keys.BASES, *keys.FRACTIONS, *keys.TIMESCALES, *keys.ZONES, *keys.SUFFIXES)


@dataclass(frozen=True, slots=True)
class Seconds:
    """An instant or a duration."""

    kind: str  # keys.INSTANT, keys.DURATION or keys.EITHER
    number: Exact | float | None  # a float only if not finite; None if it cannot be counted
    timescale: Value = UTC  # an integer or text
    is_leap: bool = False  # for a leap second, `number` is that of the second after it
    zone: str | None = None
    suffixes: dict[str, str | list[str]] = field(default_factory=dict)
    critical: frozenset[str] = frozenset()  # the suffixes, and ZONE, that a reader must honour
    accuracies: dict[int, Seconds] = field(default_factory=dict)  # under keys -7 and -8
    date_time: str | None = None  # the RFC 3339 text that it was read from, with its offset
    others: dict[Value, Value] = field(default_factory=dict)  # members that no field above holds
    doubts: tuple[str, ...] = ()  # warnings of what was ignored or assumed in the input
    is_float: bool = False  # whether the payload has the number as a float

    @property
    def short(self) -> Exact | None:
        """The number, if it is finite and short enough to write out and to calculate with."""
        return exact.if_short(self.number) if isinstance(self.number, Exact) else None

    def on(self, timescale: Value) -> Seconds:
        """Returns the same instant on another timescale, or raises ValueError with the reason."""
        if timescale == self.timescale:
            return self
        if {timescale, self.timescale} != {UTC, TAI}:
            raise ValueError("only UTC and TAI can be converted")
        if (number := self.short) is None:
            raise ValueError("the number cannot be written out")
        whole = number.floor
        utc, is_leap = tzdb.to_utc(whole) if timescale == UTC else (whole, False)
        moved = utc if timescale == UTC else tzdb.to_tai(whole, self.is_leap)
        return replace(
            self,
            number=number.plus(Exact(moved - whole)),
            timescale=timescale,
            is_leap=is_leap,
            date_time=None,
            doubts=self.doubts + tzdb.assumptions(utc),
        )


class Period(NamedTuple):
    """A period, of which two parts are given and the third is None."""

    start: Seconds | None
    end: Seconds | None
    duration: Seconds | None = None

    @property
    def kind(self) -> str:
        return "period"

    def third_part(self) -> Seconds:
        """Works out the part that was left out, or raises ValueError with the reason.

        The result has the timescale of the duration, or of both ends, or TAI if the ends differ.
        """
        one, other = seconds_in(self)
        scale = other.timescale if self.duration or one.timescale == other.timescale else TAI
        one, other = one.on(scale), other.on(scale)
        if one.short is None or other.short is None:
            raise ValueError("a number in it cannot be written out")
        if one.is_leap:
            raise ValueError("a count of UTC seconds has no place for a leap second")
        if self.duration is None:
            return Seconds(keys.DURATION, other.short.plus(one.short, -1), scale)
        number = one.short.plus(other.short, 1 if self.start else -1)
        return Seconds(keys.INSTANT, number, scale, zone=one.zone)

    def ends(self) -> tuple[Seconds, Seconds]:
        """Returns the start and the end. Raises ValueError as `third_part` does."""
        return self.start or self.third_part(), self.end or self.third_part()


class Day(NamedTuple):
    days: int  # since 1970-01-01

    @property
    def kind(self) -> str:
        return "date"

    @property
    def date(self) -> str | None:
        is_on_calendar = rfc3339.YEAR_0 <= self.days * rfc3339.DAY < rfc3339.YEAR_10000
        return rfc3339.date_text(self.days) if is_on_calendar else None


Meaning: TypeAlias = Seconds | Period | Day


def seconds_in(meaning: Meaning) -> list[Seconds]:
    """Lists the instants and durations in a meaning: two for a period, and none for a date."""
    parts = meaning if isinstance(meaning, Period) else [meaning]
    return [part for part in parts if isinstance(part, Seconds)]


def period_of(first: Meaning | None, second: Meaning | None) -> Period:
    """Returns the period that is written FIRST/SECOND, or raises ValueError with the reason."""
    if first is None or second is None:
        raise ValueError("a period cannot be open-ended (RFC 9581 §5)")
    if not isinstance(first, Seconds) or not isinstance(second, Seconds):
        kind = second.kind if isinstance(first, Seconds) else first.kind
        raise ValueError(f"a period's end is an instant, with a time and an offset, not a {kind}")
    if first.kind == keys.INSTANT:
        return Period(first, second) if second.kind == keys.INSTANT else Period(first, None, second)
    if second.kind == keys.DURATION:
        raise ValueError("a period needs a start or an end, not two durations")
    return Period(None, second, first)


def of_date_time(text: str) -> Seconds:
    """Reads the text of tag 0. Raises ValueError, saying why, if it is no date-time."""
    if (match := rfc3339.DATE_TIME.fullmatch(text)) is None:
        raise ValueError("it is not an RFC 3339 date-time")
    # Group 6 is the second, and group 7 is the fraction with its point.
    whole = Exact(60 * rfc3339.minute_of(match) + int(match[6]))
    digits = (match[7] or ".")[1:]
    fraction = exact.decimal(numerals.read_numeral(digits or "0"), len(digits))
    return Seconds(keys.INSTANT, whole.plus(fraction), is_leap=match[6] == "60", date_time=text)


def of_date(text: str) -> Day:
    """Reads the text of tag 1004. Raises ValueError, saying why, if it is no date."""
    if (match := rfc3339.DATE.fullmatch(text)) is None:
        raise ValueError("it is not an RFC 3339 full-date")
    return Day(rfc3339.day_of(match))


class Interpreter:
    """Reads the meaning of a time tag's content, and returns None if it has no clear one.

    `defined` has the keys that the schema defines. Any other member goes into `Seconds.others`.
    A `role` says what a time map stands for, and becomes the `kind` of its Seconds.
    """

    def __init__(self, defined: Container[Value]) -> None:
        self.defined = defined

    def content(self, tag: int, content: Value) -> Meaning | None:
        """Returns the meaning of the content of a time tag, or None if it cannot be read as one."""
        kind = type(content)
        if tag in keys.TAG_ROLES:
            return self.time_map(content, keys.TAG_ROLES[tag])
        if tag == keys.PERIOD:
            return self._period(content) if kind is list else None
        if tag == keys.EPOCH_TIME:
            return _of_number(content, keys.INSTANT)
        if tag == keys.EPOCH_DAYS:
            days = _of_number(content, keys.INSTANT) if kind is not float else None
            count = days and days.short and days.short.trimmed()
            return Day(count.floor) if count and not count.places else None
        try:
            read = of_date_time if tag == keys.DATE_TIME else of_date
            return read(content) if kind is str else None
        except ValueError:
            # A fraction with too many digits to count still leaves a valid date-time.
            match = tag == keys.DATE_TIME and rfc3339.DATE_TIME.fullmatch(content)
            is_long = match and len(match[7] or "") > numerals.MOST_DIGITS
            return Seconds(keys.INSTANT, None, date_time=content) if is_long else None

    def time_map(self, members: Value, role: str) -> Seconds | None:
        if (time := self._flat_map(members, role)) is None:
            return None
        # One level only: RFC 9581 §3.5.4 lets a reader drop the uncertainty of an uncertainty.
        for key in self._among(members, keys.NESTED_DURATIONS):
            value = members[key]
            if inner := self._flat_map(value, keys.DURATION) or _of_number(value, keys.DURATION):
                time.accuracies[key] = inner
                del time.others[key]
        return time

    def _flat_map(self, members: Value, role: str) -> Seconds | None:
        """Reads a time map, but leaves the durations under keys -7 and -8 in `others`."""
        if type(members) is not dict:
            return None
        scales = [members[key] for key in self._among(members, keys.TIMESCALES)] or [UTC]
        if len(scales) > 1 or type(scales[0]) not in (int, str):
            return None
        base = members.get(keys.SECONDS)
        number: Exact | float | None = exact.of_map(members)
        is_float = type(base) is float and not self._among(members, keys.FRACTIONS)
        if is_float and not exact.of_number(base):
            number = base
        zones = [key for key in self._among(members, keys.ZONES) if type(members[key]) is str]
        critical = {ZONE for key in zones if key > 0}
        suffixes = {}
        for key in self._among(members, keys.SUFFIXES):
            for name, value in members[key].items() if type(members[key]) is dict else ():
                parts = value if type(value) is list else [value]
                if all(type(text) is str for text in (name, *parts)):
                    suffixes[name] = value
                    if key > 0:
                        critical.add(name)
        taken = self._among(members, _INTERPRETED)
        return Seconds(
            role,
            number,
            scales[0],
            zone=members[zones[0]] if len(zones) == 1 else None,
            suffixes=suffixes,
            critical=frozenset(critical),
            others={key: value for key, value in members.items() if key not in taken},
            is_float=is_float,
        )

    def _among(self, members: dict[Value, Value], wanted: tuple[int, ...]) -> list[int]:
        return [key for key in wanted if key in members and key in self.defined]

    def _period(self, elements: list[Value]) -> Period | None:
        if len(elements) > 3 or sum(element is not None for element in elements) != 2:
            return None
        period = Period(*map(self.time_map, elements, keys.PERIOD_ROLES))
        return period if len(seconds_in(period)) == 2 else None


def _of_number(number: Value, kind: str) -> Seconds | None:
    if type(number) is JsonNumber:
        try:
            return Seconds(kind, exact.read_decimal(str(number.exact)))
        except ValueError:
            return Seconds(kind, None)
    if type(number) not in (int, float):
        return None
    return Seconds(kind, exact.of_number(number) or number, is_float=type(number) is float)
