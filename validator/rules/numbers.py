"""Rules on times that are legal and probably not meant. rule.py explains the decorators."""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress

from .. import hints
from ..data.notation import brief
from ..data.values import Tag, Value
from ..hints.units import YEAR_1
from ..limits import LimitExceeded
from ..strings import rfc3339
from ..strings.rfc3339 import DAY, YEAR_0, YEAR_10000, minute_of
from ..times import exact
from ..times.keys import (
    BIGFLOAT,
    DATE_TIME,
    DECIMAL,
    DURATION,
    EPOCH_DAYS,
    EPOCH_TIME,
    FRACTIONS,
    INSTANT,
    MEANINGS,
    NESTED_DURATIONS,
    SECONDS,
)
from .rule import NOTE, WARNING, Fault, FaultLocation, Rule, TimeMap, content_of

# Bounds on ordinary values. A check is called only for a value outside its bounds, so the
# functions below need not test for that again.
_FINITE = (-sys.float_info.max, math.inf)
_PLAUSIBLE = (-math.inf, YEAR_10000)
_NOT_NEGATIVE = (0, math.inf)
_FROM_YEAR_1 = (YEAR_1, math.inf)
_CALENDAR_DAYS = (YEAR_0 // DAY, YEAR_10000 // DAY)
_FAR_OFF = 10**30  # seconds, in place of a number that is too large to write out

FRACTION_OVERFLOW = Rule(
    "fraction-overflow",
    WARNING,
    "RFC 9581 §3.3",
    summary="The fraction is one second or more",
    why="It is legal, and is added to the seconds, but often means a wrong unit or key.",
    fix="carry the whole seconds over to key 1",
    bad="1001({1: 0, -3: 1500})",
    good="1001({1: 1, -3: 500})",
)


@FRACTION_OVERFLOW.on_keys({key: (0, 10**-key) for key in FRACTIONS})
def _fraction_overflow(time: TimeMap, key: int) -> Iterator[Fault]:
    if type(count := time.members[key]) is int and count > 0:
        message = f"{count} {MEANINGS[key][0]} is a second or more; expected at most {10**-key - 1}"
        yield Fault(time.value(key), message, lambda: hints.members.for_overflow(time.members, key))


NON_FINITE_TIME = Rule(
    "non-finite-time",
    WARNING,
    "RFC 8949 §3.4.2",
    summary="Seconds are NaN or infinite",
    why="The meaning is left to the application, and most time libraries refuse such values.",
    fix="send a finite number, or leave the time out",
    bad="1001({1: NaN})",
    good="1001({1: 1.5})",
)


def _non_finite(location: FaultLocation, seconds: Value) -> Iterator[Fault]:
    if type(seconds) is float:
        yield Fault(location, f"expected a finite number of seconds, found {brief(seconds)}")


@NON_FINITE_TIME.on_keys(dict.fromkeys((SECONDS, *NESTED_DURATIONS), _FINITE))
def _non_finite_member(time: TimeMap, key: int) -> Iterator[Fault]:
    return _non_finite(time.value(key), time.members[key])


@NON_FINITE_TIME.on_content({EPOCH_TIME: _FINITE})
def _non_finite_tag(tag: Tag) -> Iterator[Fault]:
    return _non_finite(content_of(tag), tag.value)


IMPLAUSIBLE_EPOCH = Rule(
    "implausible-epoch",
    WARNING,
    "RFC 8949 §3.4.2",
    summary="Tag 1, or key 1 of an instant, is in the year 10000 or later",
    why="Tag 1 and key 1 count seconds. A number this large is usually in milliseconds, or in a "
    "finer unit. For keys 4 and 5, tag 100 and times before the year 1, see unlikely-time.",
    fix="send seconds since 1970, not a finer unit",
    bad="1(1700000000000)",
    good="1(1700000000)",
)


def _implausible(
    location: FaultLocation, seconds: Value, members: dict[Value, Value] | None = None
) -> Iterator[Fault]:
    if type(seconds) in (int, float) and YEAR_10000 <= seconds < math.inf:
        message = f"{brief(seconds)} seconds since 1970 is past the year 9999"
        yield Fault(location, message, hints.epochs.for_seconds(int(seconds), members))


@IMPLAUSIBLE_EPOCH.on_keys({SECONDS: _PLAUSIBLE}, INSTANT)
def _implausible_member(time: TimeMap, key: int) -> Iterator[Fault]:
    return _implausible(time.value(key), time.members[key], time.members)


@IMPLAUSIBLE_EPOCH.on_content({EPOCH_TIME: _PLAUSIBLE})
def _implausible_tag(tag: Tag) -> Iterator[Fault]:
    return _implausible(content_of(tag), tag.value)


UNLIKELY_TIME = Rule(
    "unlikely-time",
    NOTE,
    "RFC 8949 §3.4.2, RFC 8943 §1",
    summary="A time is before the year 1, or key 4, key 5 or tag 100 is past the year 9999",
    why="This is legal, but usually means a wrong unit, or a placeholder for a missing time. Tag "
    "100 counts days, and triggers this rule only outside the years 0 to 9999.",
    fix="send seconds since 1970, or days under tag 100; leave out a time that is not known",
    bad="100(1700000000)",
    good="100(19675)",
)


def _whole_seconds(number: exact.Exact) -> int:
    """Returns the floor. A very long number gives 0 in the years 1 to 9999, and else ±_FAR_OFF."""
    if written := exact.if_short(number):
        return written.floor
    try:
        if exact.is_less(number, exact.Exact(YEAR_1)):
            return -_FAR_OFF
        return 0 if exact.is_less(number, exact.Exact(YEAR_10000)) else _FAR_OFF
    except LimitExceeded:  # too close to call, and a note must not make the payload invalid
        return 0


@UNLIKELY_TIME.on_keys({SECONDS: _FROM_YEAR_1, DECIMAL: None, BIGFLOAT: None}, INSTANT)
def _unlikely_member(time: TimeMap, key: int) -> Iterator[Fault]:
    if (number := exact.of_map(time.members)) is None:
        return
    seconds, value = _whole_seconds(number), time.members[key]
    if seconds < YEAR_1 or (seconds >= YEAR_10000 and key != SECONDS):
        side = "before the year 1" if seconds < 0 else "past the year 9999"
        message = f"{brief(value)} seconds since 1970 is {side}"
        yield Fault(time.value(key), message, hints.epochs.for_seconds(seconds, time.members))


@UNLIKELY_TIME.on_content({EPOCH_TIME: _FROM_YEAR_1})
def _unlikely_seconds(tag: Tag) -> Iterator[Fault]:
    if type(seconds := tag.value) in (int, float) and -math.inf < seconds < YEAR_1:
        message = f"{brief(seconds)} seconds since 1970 is before the year 1"
        yield Fault(content_of(tag), message, hints.epochs.for_seconds(math.floor(seconds)))


@UNLIKELY_TIME.on_content({EPOCH_DAYS: _CALENDAR_DAYS})
def _unlikely_days(tag: Tag) -> Iterator[Fault]:
    if type(days := tag.value) is int and not _CALENDAR_DAYS[0] <= days < _CALENDAR_DAYS[1]:
        side = "before the year 0" if days < 0 else "past the year 9999"
        message = f"{days} days since 1970 is {side}"
        yield Fault(content_of(tag), message, hints.epochs.for_days(days))


@UNLIKELY_TIME.on_content([DATE_TIME])
def _unlikely_text(tag: Tag) -> Iterator[Fault]:
    if not tag.value.startswith(("0000", "0001")):
        return
    match = rfc3339.DATE_TIME.fullmatch(tag.value)
    with suppress(ValueError):  # date-time-string reports an impossible field
        if match and minute_of(match) * 60 < YEAR_1:
            message = f"{brief(tag.value)} is before the year 1 in UTC"
            yield Fault(content_of(tag), message, hints.epochs.PLACEHOLDER)


NEGATIVE_DURATION = Rule(
    "negative-duration",
    WARNING,
    "RFC 9581 §4",
    summary="A duration, uncertainty or guarantee is below zero",
    why="Each is the length of an interval. The fraction counts: {1: -1, -3: 1000} is zero.",
    fix="send the length without a sign, and check that the two ends were not swapped",
    bad="1002({1: -2, -3: 500})",
    good="1002({1: 1, -3: 500})",
)


@NEGATIVE_DURATION.on_keys({SECONDS: _NOT_NEGATIVE, DECIMAL: None, BIGFLOAT: None}, DURATION)
def _negative_duration(time: TimeMap, key: int) -> Iterator[Fault]:
    seconds = exact.of_map(time.members)
    if seconds is not None and seconds.mantissa < 0:
        yield Fault(time.value(key), f"the duration {brief(time.members)} is below zero")


@NEGATIVE_DURATION.on_keys(dict.fromkeys(NESTED_DURATIONS, _NOT_NEGATIVE))
def _negative_accuracy(time: TimeMap, key: int) -> Iterator[Fault]:
    if exact.of_number(seconds := time.members[key]) is not None:
        yield Fault(time.value(key), f"the {MEANINGS[key][0]} {brief(seconds)} is below zero")
