"""Sorts the times in one array or map by their *rank*, the number in `in-order<rank, T>`."""

from __future__ import annotations

from ..cddl.model import IN_ORDER
from ..cddl.state import Marked, notes_in
from ..data.values import Tag, Value
from ..strings import rfc3339
from ..times import keys
from ..times.meaning import Day, Interpreter, Seconds
from .sampler import Drawn, Sampler

TIME_ORDER = "time-order"  # the name of the rule that checks the order
_BASES = {keys.DECIMAL: 10, keys.BIGFLOAT: 2}
_END_OF_SECONDS = len("1970-01-01T00:00:00")


def in_order(members: list[Drawn], sampler: Sampler) -> list[Drawn]:
    """Returns the members with their ranked times in order, or unchanged if their types forbid it.

    The moments that were drawn are dealt out again, the earliest to the lowest rank. Failing that,
    all get the same moment.
    """
    times = [(at, *ranked) for at, m in enumerate(members) if (ranked := _rank_and_tag(m, sampler))]
    ranks = sorted({rank for _, rank, _ in times})
    if len(ranks) < 2:
        return members
    drawn = (_moment(tag, members[at].value) for at, _, tag in times)
    moments = sorted(moment for moment in drawn if moment is not None) or [0]
    dealt = {rank: moments[i * len(moments) // len(ranks)] for i, rank in enumerate(ranks)}
    for plan in (dealt, *(dict.fromkeys(ranks, moment) for moment in moments[:8])):
        moved = list(members)
        for at, rank, tag in times:
            key, old, expected = members[at]
            values = [new for new in _moved(tag, old, plan[rank]) if sampler.fits(expected, new)]
            if not values:
                break
            moved[at] = Drawn(key, values[0], expected)
        else:
            return moved
    return members


def _rank_and_tag(member: Drawn, sampler: Sampler) -> tuple[int, int] | None:
    """Returns the rank of a ranked time and the tag that it has or stands for, or else None."""
    value, match = member.value, sampler.match(member.expected, member.value)
    marks = [n for n in notes_in(match) if type(n) is Marked and n.value is value] if match else []
    ranks = [mark.rank for mark in marks if mark.rank is not None]
    tags = [value.number] if keys.is_time_tag(value) else []
    tags += [keys.UNTAGGED_TAGS.get(m.label, keys.ETIME) for m in marks if m.label != IN_ORDER]
    return (ranks[0], tags[0]) if ranks and tags else None


def _moment(tag: int, time: Value) -> int | None:
    """Returns a time's whole seconds since 1970, or None if some tag could not hold them."""
    meaning = Interpreter(()).content(tag, time.value if type(time) is Tag else time)
    if isinstance(meaning, Day):
        seconds = meaning.days * rfc3339.DAY
    elif isinstance(meaning, Seconds) and meaning.short:
        seconds = meaning.short.floor
    else:
        return None
    return seconds if rfc3339.YEAR_0 <= seconds < rfc3339.YEAR_10000 else None


def _moved(tag: int, time: Value, seconds: int) -> list[Value]:
    """Returns the ways to write the moment `seconds` in the form that the given time has."""
    content = time.value if type(time) is Tag else time
    contents: list[Value]
    if tag == keys.EPOCH_TIME:
        contents = [seconds, float(seconds)]
    elif tag == keys.EPOCH_DAYS:
        contents = [seconds // rfc3339.DAY]
    elif tag == keys.FULL_DATE:
        contents = [rfc3339.date_text(seconds // rfc3339.DAY)]
    elif tag == keys.DATE_TIME and type(content) is str:
        zeros = content[_END_OF_SECONDS:].translate(str.maketrans("123456789", "0" * 9))
        contents = [rfc3339.date_time_text(seconds) + end for end in ("Z", zeros)]
    elif tag == keys.ETIME and type(content) is dict:
        whole = content | {key: 0 for key in keys.FRACTIONS if key in content}
        contents = [_moved_map(whole, seconds), _moved_map(whole, float(seconds))]
        contents.append(_moved_map(content, seconds))  # the schema may insist on a fraction
    else:
        return [time]  # durations and periods are not compared
    return [Tag(tag, new) if type(time) is Tag else new for new in contents]


def _moved_map(members: dict[Value, Value], seconds: float) -> dict[Value, Value]:
    moved = dict(members)
    for key, value in members.items():
        if key == keys.SECONDS:
            moved[key] = seconds
        elif key in _BASES and type(value) is list and value:
            exponent = value[0] if type(value[0]) is int and -6 <= value[0] < 0 else 0
            moved[key] = [exponent, int(seconds) * _BASES[key] ** -exponent]
    return moved
