"""Puts the ranked times of one array or map into the order that `in-order<rank, T>` asks for."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..cddl.model import IN_ORDER, Type
from ..cddl.state import Marked, Result, notes_in
from ..data.values import Tag, Value
from ..strings import rfc3339
from ..times import keys
from ..times.meaning import Day, Interpreter, Seconds

TIME_ORDER = "time-order"  # the rule
_BASES = {keys.DECIMAL: 10, keys.BIGFLOAT: 2}
_END_OF_SECONDS = len("1970-01-01T00:00:00")


class RankedTime(NamedTuple):
    rank: int
    tag: int  # that it has, or stands for
    value: Value
    expected: Type

    @property
    def content(self) -> Value:
        return self.value.value if type(self.value) is Tag else self.value


def ranked_time(value: Value, expected: Type, match: Result) -> RankedTime | None:
    """The value as a time with a rank, if that is what its match says it is."""
    marks = [n for n in notes_in(match) if type(n) is Marked and n.value is value] if match else []
    ranks = [mark.rank for mark in marks if mark.rank is not None]
    tags = [value.number] if keys.is_time_tag(value) else []
    tags += [keys.UNTAGGED_TAGS.get(m.label, keys.ETIME) for m in marks if m.label != IN_ORDER]
    return RankedTime(ranks[0], tags[0], value, expected) if ranks and tags else None


def in_order(times: list[RankedTime], fits: Callable[[Type, Value], bool]) -> list[Value]:
    """A value for each time. They stay as they are where their types leave no way.

    The moments that were drawn are dealt out again, the earliest to the lowest rank. Failing that,
    all get the same moment.
    """
    ranks = sorted({time.rank for time in times})
    if len(ranks) > 1:
        moments = sorted(m for time in times if (m := _moment(time)) is not None) or [0]
        dealt = {rank: moments[i * len(moments) // len(ranks)] for i, rank in enumerate(ranks)}
        for plan in (dealt, *(dict.fromkeys(ranks, moment) for moment in moments[:8])):
            choices = [
                [value for value in _moved(time, plan[time.rank]) if fits(time.expected, value)]
                for time in times
            ]
            if all(choices):
                return [values[0] for values in choices]
    return [time.value for time in times]


def _moment(time: RankedTime) -> int | None:
    """Whole seconds since 1970, if every kind of time can express them."""
    meaning = Interpreter(()).content(time.tag, time.content)
    if isinstance(meaning, Day):
        seconds = meaning.days * rfc3339.DAY
    elif isinstance(meaning, Seconds) and meaning.short:
        seconds = meaning.short.floor
    else:
        return None
    return seconds if rfc3339.YEAR_0 <= seconds < rfc3339.YEAR_10000 else None


def _moved(time: RankedTime, seconds: int) -> list[Value]:
    """The ways to write that moment in the form that this time has."""
    content = time.content
    contents: list[Value]
    if time.tag == keys.EPOCH_TIME:
        contents = [seconds, float(seconds)]
    elif time.tag == keys.EPOCH_DAYS:
        contents = [seconds // rfc3339.DAY]
    elif time.tag == keys.FULL_DATE:
        contents = [rfc3339.date_text(seconds // rfc3339.DAY)]
    elif time.tag == keys.DATE_TIME and type(content) is str:
        zeros = content[_END_OF_SECONDS:].translate(str.maketrans("123456789", "0" * 9))
        contents = [rfc3339.date_time_text(seconds) + end for end in ("Z", zeros)]
    elif time.tag == keys.ETIME and type(content) is dict:
        whole = content | {key: 0 for key in keys.FRACTIONS if key in content}
        contents = [_moved_map(whole, seconds), _moved_map(whole, float(seconds))]
        contents.append(_moved_map(content, seconds))  # the schema may insist on a fraction
    else:
        return [time.value]  # durations and periods are not compared
    return [Tag(time.tag, new) if type(time.value) is Tag else new for new in contents]


def _moved_map(members: dict[Value, Value], seconds: float) -> dict[Value, Value]:
    moved = dict(members)
    for key, value in members.items():
        if key == keys.SECONDS:
            moved[key] = seconds
        elif key in _BASES and type(value) is list and value:
            exponent = value[0] if type(value[0]) is int and -6 <= value[0] < 0 else 0
            moved[key] = [exponent, int(seconds) * _BASES[key] ** -exponent]
    return moved
