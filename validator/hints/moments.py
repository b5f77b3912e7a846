"""Reads what a value was meant to say about time, however it is written, and writes it properly."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ..cddl_tools.explaining.remedies import number_in
from ..data.values import Tag, Value
from ..strings import rfc3339
from ..strings.rfc3339 import DAY, YEAR_10000
from ..times import exact, keys
from . import units
from .units import YEAR_1

_DATE_TIME_LIKE = (  # the lines match the date, the time of day, the offset, and any suffixes
    r"(?ai)(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))"
    r"(?:(?:[T_ ]| +T?)(\d\d?(?=:)|\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d{0,18}))?)?)?"
    r"(?: ?(Z|UTC|GMT)? ?(?:([-+])(\d\d?(?!\d)|\d\d)(?::?(\d\d)(?::(\d\d))?)?)?)"
    r"(?:Z| UTC)?(?:\[[^][]*\])*"
)
_ISO_DURATION = (  # the groups are days, hours, minutes, seconds and the fraction's digits
    r"(?a)P(?=.)(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d{1,18}))?S)?)?"
)
_IF_UTC = "if it is in UTC"
_PACKED_DATES = (1900_00_00, 2100_00_00)  # YYYYMMDD
_LIKELY_DAYS = (-100_000, 100_000)


class Moment(NamedTuple):
    """An instant in the years 1 to 9999, or a length of time."""

    seconds: int
    digits: str = ""  # those after the decimal point
    premise: str = ""  # what had to be assumed, as the start of a sentence
    ahead: int = 0  # the seconds by which local time was ahead of UTC
    is_day: bool = False  # no time of day was given


def from_text(text: str) -> Moment | None:
    """Reads a date or time in any common notation that puts the year first, or returns None."""
    if len(text) > 100 or (match := re.fullmatch(_DATE_TIME_LIKE, text.strip())) is None:
        return None
    year, month, day, packed_month, packed_day, *clock, digits, utc, sign = match.groups()[:11]
    hour, minute, second = (int(part or 0) for part in clock)
    hours, minutes, odd = (int(part or 0) for part in match.groups()[11:])
    is_midnight = (hour, minute, second, int(digits or 0)) == (24, 0, 0, 0)
    proper = rfc3339.DATE_TIME.fullmatch(
        f"{year}-{month or packed_month:0>2}-{day or packed_day:0>2}"
        f"T{0 if is_midnight else hour:02}:{minute:02}:00{sign or '+'}{hours:02}:{minutes:02}"
    )
    if proper is None or max(second, odd) > 59:
        return None
    try:
        seconds = 60 * rfc3339.minute_of(proper) + second + (DAY if is_midnight else 0)
    except ValueError:
        return None
    direction = -1 if sign == "-" else 1
    seconds -= direction * odd  # RFC 3339 has no seconds in an offset
    ahead = direction * (hours * 3600 + minutes * 60 + odd)
    if not YEAR_1 <= min(seconds, seconds + ahead) <= max(seconds, seconds + ahead) < YEAR_10000:
        return None
    if clock[0] is None:
        return None if sign else Moment(seconds, is_day=True)
    has_offset = utc or sign or text.rstrip().upper().endswith(("Z", "UTC"))
    if not has_offset and "[" in text:
        return None
    return Moment(seconds, digits or "", "" if has_offset else _IF_UTC, 0 if odd else ahead)


def decimal_parts(number: int | float) -> tuple[int, str] | None:
    """Splits a number into its floor and the decimal digits above that: -1.25 is (-2, "75")."""
    if isinstance(number, int):
        return number, ""
    if not math.isfinite(number):
        return None
    written = exact.if_short(exact.read_decimal(repr(number)))
    if written is None or written.places > 18:  # finer than attoseconds
        return None
    whole, fraction = written.trimmed().split()
    return whole if written.places else int(number), fraction[1:]


def _from_count(number: int | float) -> Moment | None:
    if (parts := decimal_parts(number)) is None:
        return None
    if YEAR_1 <= parts[0] < YEAR_10000:
        return Moment(*parts)
    if (found := units.finer_reading(parts[0])) is None:
        return None
    digits = "".join(f"{rest:0{-key}}" for key, rest in found.fraction.items())
    return Moment(found.seconds, digits, f"if it counts {found.unit}")


def _from_map(members: dict[Value, Value]) -> Moment | None:
    """Reads a time map that has only seconds and a fraction, since other keys would be lost."""
    seconds: Value = members.get(keys.SECONDS)
    if type(seconds) not in (int, float) or not YEAR_1 <= seconds < YEAR_10000 or len(members) > 2:
        return None
    for key, count in members.items():
        if key != keys.SECONDS:
            is_sound = key in keys.FRACTIONS and type(count) is int and 0 <= count < 10**-key
            if not is_sound or type(seconds) is not int:
                return None
            return Moment(seconds, f"{count:0{-key}}")
    return _from_count(seconds)


def numeric(value: Value) -> int | float | None:
    """Returns the number that a value is, or that it holds as text, a bignum or JSON; else None."""
    return value if type(value) in (int, float) else number_in(value)


def instant_in(value: Value, as_days: bool = False) -> Moment | None:
    """Reads the instant or date that a value means. With `as_days`, a small number counts days."""
    if type(value) is Tag and value.number in (*keys.UNTAGGED_LABELS, keys.ETIME):
        value, as_days = value.value, value.number in (keys.EPOCH_DAYS, keys.FULL_DATE)
    if type(value) is dict:
        return _from_map(value)
    if type(value) is bytes and len(value) < 100 and value.isascii():
        value = value.decode()
    if (number := numeric(value)) is None:
        return from_text(value) if type(value) is str else None
    if _PACKED_DATES[0] < number < _PACKED_DATES[1] and (as_days or type(value) is str):
        packed = from_text(str(number))
        return packed and packed._replace(premise="if it is YYYYMMDD")
    if not as_days:
        # Four digits in text are more likely a year than a time in the first hours of 1970.
        return None if type(value) is str and 1000 <= number <= 9999 else _from_count(number)
    if _LIKELY_DAYS[0] <= number < _LIKELY_DAYS[1] and type(value) is not str:
        return Moment(int(number) * DAY, is_day=True) if number == int(number) else None
    moment = _from_count(number)
    if moment is None or not units.is_everyday(moment.seconds):
        return None
    return moment._replace(premise=moment.premise or "if it counts seconds")


def length_in(value: Value) -> Moment | None:
    """Reads the duration that a number, a time map or ISO 8601 text means."""
    if type(value) is Tag and value.number == keys.DURATION_TAG:
        value = value.value
    moment = None
    if type(value) is str and (match := re.fullmatch(_ISO_DURATION, value[:60])) and not value[60:]:
        counts = zip(match.groups(), (DAY, 3600, 60, 1), strict=False)
        seconds = sum(int(count or 0) * unit for count, unit in counts)
        moment = Moment(seconds, match[5] or "", "with days of 24 hours" if match[1] else "")
    elif type(value) is dict:
        moment = _from_map(value)
    elif (number := numeric(value)) is not None and (parts := decimal_parts(number)):
        moment = Moment(*parts)
    return moment if moment and 0 <= moment.seconds < YEAR_10000 else None


def time_map(moment: Moment) -> dict[Value, Value]:
    if not moment.digits:
        return {keys.SECONDS: moment.seconds}
    places = -(-len(moment.digits) // 3) * 3
    return {keys.SECONDS: moment.seconds, -places: int(moment.digits.ljust(places, "0"))}


def contents(moment: Moment, tag: int) -> list[tuple[Value, str]]:
    """Lists ways to write a moment in a tag, best first, each with what it assumes or loses."""
    seconds, digits, premise, ahead, is_day = moment
    if tag in (keys.EPOCH_DAYS, keys.FULL_DATE):
        days = (seconds + ahead) // DAY
        is_local = ahead or premise == _IF_UTC
        alone = "for the date alone" if is_local else "for its date in UTC"
        premise = _and(premise.removeprefix(_IF_UTC), "" if is_day else alone)
        return [(days if tag == keys.EPOCH_DAYS else rfc3339.date_text(days), premise)]
    if is_day:
        premise = _and(premise, "for midnight in UTC")
    has_fraction = bool(digits.strip("0"))
    whole = _and(premise, "without the fraction") if has_fraction else premise
    if tag == keys.DATE_TIME:
        fraction, in_utc = f".{digits}" if digits else "", rfc3339.date_time_text(seconds)
        forms = [(f"{in_utc}{fraction}Z", premise), (f"{in_utc}Z", whole)]
        if ahead:
            local = rfc3339.date_time_text(seconds + ahead)
            forms.insert(0, (f"{local}{fraction}{rfc3339.offset_text(ahead)}", premise))
        return list(forms)
    if tag != keys.EPOCH_TIME:
        return [(time_map(moment), premise), ({keys.SECONDS: seconds}, whole)]
    number = (seconds * 10 ** len(digits) + int(digits or 0)) / 10 ** len(digits)
    as_integer, as_float = (seconds, whole), (number, premise)
    if decimal_parts(number) != (seconds, digits.rstrip("0")):
        return [as_integer]
    return [as_float, as_integer] if has_fraction else [as_integer, as_float]


def _and(first: str, second: str) -> str:
    return f"{first}, and {second}" if first and second else first or second


def offer(lead: str, premise: str, text: str) -> str:
    """Joins what is wrong, what had to be assumed, and the value to send into one hint."""
    if premise:
        return f"{lead}; {premise}, send {text}" if lead else f"{premise}, send {text}"
    return f"{lead}: send {text}" if lead else f"send {text}"
