"""Warnings on numbers that are legal and probably not meant."""

import math
import sys
from collections.abc import Iterator

from ..data.notation import brief
from ..data.values import Tag, Value
from ..times import exact
from ..times.gregorian import YEAR_10000, date_time_text
from ..times.keys import (
    BIGFLOAT,
    DECIMAL,
    DURATION,
    EPOCH_TIME,
    FRACTIONS,
    INSTANT,
    MEANINGS,
    NESTED_DURATIONS,
    SECONDS,
)
from .rule import WARNING, Fault, Rule, Spot, TimeMap

_FINITE = (-sys.float_info.max, math.inf)
_PLAUSIBLE = (-math.inf, YEAR_10000)
_NOT_NEGATIVE = (0, math.inf)

FRACTION_OVERFLOW = Rule(
    "fraction-overflow",
    WARNING,
    "RFC 9581 §3.3",
    summary="The fraction is one second or more",
    why="It is added to the base time all the same, but often means a wrong unit or key.",
    fix="carry the whole seconds over to key 1",
    bad="1001({1: 0, -3: 1500})",
    good="1001({1: 1, -3: 500})",
)


@FRACTION_OVERFLOW.check("value", {key: (0, 10**-key) for key in FRACTIONS})
def _fraction_overflow(time: TimeMap, key: int) -> Iterator[Fault]:
    if type(count := time.members[key]) is int and count > 0:
        whole, rest = divmod(count, 10**-key)
        message = f"{count} {MEANINGS[key][0]} is a second or more; expected at most {10**-key - 1}"
        yield Fault(time.value(key), message, f"add {whole} to key 1, and send {key}: {rest}")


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


def _non_finite(spot: Spot, seconds: Value) -> Iterator[Fault]:
    if type(seconds) is float:
        yield Fault(spot, f"expected a finite number of seconds, found {brief(seconds)}")


@NON_FINITE_TIME.check("value", dict.fromkeys((SECONDS, *NESTED_DURATIONS), _FINITE))
def _non_finite_member(time: TimeMap, key: int) -> Iterator[Fault]:
    return _non_finite(time.value(key), time.members[key])


@NON_FINITE_TIME.check("content", {EPOCH_TIME: _FINITE})
def _non_finite_tag(tag: Tag) -> Iterator[Fault]:
    return _non_finite(Spot(tag, 0), tag.value)


IMPLAUSIBLE_EPOCH = Rule(
    "implausible-epoch",
    WARNING,
    "RFC 8949 §3.4.2",
    summary="An instant lies in the year 10000 or later",
    why="Tag 1 and key 1 count seconds. A number this large is usually in milliseconds.",
    fix="send seconds, not milliseconds",
    bad="1(1700000000000)",
    good="1(1700000000)",
)


def _implausible(spot: Spot, seconds: Value) -> Iterator[Fault]:
    if type(seconds) not in (int, float) or not math.isfinite(seconds):
        return
    hint = ""
    for key in (-9, -6, -3):
        whole, rest = divmod(int(seconds), 10**-key)
        if whole < YEAR_10000:
            reading = f"as {MEANINGS[key][0]} it is {date_time_text(whole)}Z"
            hint = f"{reading}: send {whole} seconds, or 1001({{1: {whole}, {key}: {rest}}})"
    message = f"{brief(seconds)} seconds is past the year 9999; is it in milliseconds?"
    yield Fault(spot, message, hint)


@IMPLAUSIBLE_EPOCH.check("value", {SECONDS: _PLAUSIBLE}, INSTANT)
def _implausible_member(time: TimeMap, key: int) -> Iterator[Fault]:
    return _implausible(time.value(key), time.members[key])


@IMPLAUSIBLE_EPOCH.check("content", {EPOCH_TIME: _PLAUSIBLE})
def _implausible_tag(tag: Tag) -> Iterator[Fault]:
    return _implausible(Spot(tag, 0), tag.value)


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


@NEGATIVE_DURATION.check(
    "members", {SECONDS: _NOT_NEGATIVE, DECIMAL: None, BIGFLOAT: None}, DURATION
)
def _negative_duration(time: TimeMap, key: int) -> Iterator[Fault]:
    seconds = exact.of_map(time.members)
    if seconds is not None and seconds.mantissa < 0:
        yield Fault(time.value(key), f"the duration {brief(time.members)} is below zero")


@NEGATIVE_DURATION.check("value", dict.fromkeys(NESTED_DURATIONS, _NOT_NEGATIVE))
def _negative_accuracy(time: TimeMap, key: int) -> Iterator[Fault]:
    if exact.of_number(seconds := time.members[key]) is not None:
        yield Fault(time.value(key), f"the {MEANINGS[key][0]} {brief(seconds)} is below zero")
