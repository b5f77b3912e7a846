"""Rules on keys and timescales that the schema does not define. rule.py explains the decorators."""

from collections.abc import Iterator
from functools import partial

from .. import hints
from ..data.notation import brief
from ..data.values import Value
from ..hints.time_keys import for_unknown_critical, for_unknown_elective
from .rule import ERROR, NOTE, WARNING, Fault, Rule, TimeMap

UNKNOWN_CRITICAL = Rule(
    "unknown-critical",
    ERROR,
    "RFC 9581 §3, §3.4",
    summary="An unsigned key, or a timescale under key 13, is not in the schema",
    why="These are critical: a reader that does not understand them must refuse the whole time.",
    fix="use a negative key for what readers may ignore, or declare the key with --extend",
    bad="1001({1: 0, 9: 500})",
    good="1001({1: 0, -9: 500})",
)


@UNKNOWN_CRITICAL.on_unknown_key()
def _unknown_critical_key(time: TimeMap, key: Value) -> Iterator[Fault]:
    if type(key) is int and key >= 0:
        message = f"key {key} is critical (unsigned) and not defined, so readers must refuse it"
        hint = partial(for_unknown_critical, time.members, key, time.layout)
        yield Fault(time.key(key), message, hint)


_TIMESCALE_FIX = "use 0 (UTC) or 1 (TAI), or plug $ETIME-TIMESCALE with --extend"

UNREGISTERED_TIMESCALE = Rule(
    "unregistered-timescale",
    WARNING,
    "RFC 9581 §3.4",
    summary="A timescale under key -1 or -13 is not in the schema",
    why="Readers that do not know it will take the time as UTC. Text values are only for "
    "experiments that both sides take part in.",
    fix=_TIMESCALE_FIX,
    bad='1001({1: 0, -1: "UT1"})',
    good="1001({1: 0, -1: 1})",
)


@UNKNOWN_CRITICAL.on_refused_value([13])
@UNREGISTERED_TIMESCALE.on_refused_value([-1, -13])
def _unknown_timescale(time: TimeMap, key: int) -> Iterator[Fault]:
    value = time.members[key]
    # A value of any other type could never be a timescale, and is left to the `schema` rule.
    if type(value) is str or (type(value) is int and (value >= 0 or time.layout.is_draft)):
        critical = "is critical and not defined, so readers must refuse it"
        elective = "is not registered, so readers may assume UTC"
        message = f"timescale {brief(value)} {critical if key > 0 else elective}"
        yield Fault(time.value(key), message, hints.members.for_timescale(value) or _TIMESCALE_FIX)


UNKNOWN_ELECTIVE = Rule(
    "unknown-elective",
    NOTE,
    "RFC 9581 §3",
    summary="A negative or text key is not in the schema",
    why="This is legal, and readers must ignore the member. It is noted in case of a mistyped key.",
    fix="to have its value checked, declare the key with --extend",
    bad="1001({1: 0, -99: 0})",
    good="1001({1: 0, -9: 0})",
)


@UNKNOWN_ELECTIVE.on_unknown_key()
def _unknown_elective(time: TimeMap, key: Value) -> Iterator[Fault]:
    if type(key) is str or key < 0:
        message = f"key {brief(key)} is not defined, so readers will ignore it"
        yield Fault(time.key(key), message, for_unknown_elective(key, time.layout))
