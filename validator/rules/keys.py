"""Rules on which keys a time map may have, alone and together."""

import math
from collections.abc import Iterator

from ..data.notation import brief, described
from ..data.values import Value
from ..hints.members import for_timescale
from ..times.keys import FRACTIONS, MEANINGS, NESTED_DURATIONS, SECONDS, TIMESCALES, ZONES
from ..wording import listed
from .rule import ERROR, NOTE, WARNING, Fault, Rule, Spot, TimeMap

_AS_TEXT = {str(key): key for key in MEANINGS}


def _only_one(time: TimeMap, keys: list[int], what: str) -> Iterator[Fault]:
    if len(keys) > 1:
        together = f"keys {listed(keys)} {'both' if len(keys) == 2 else 'all'} give {what}"
        yield Fault(time.key(keys[1]), f"{together}; only one is allowed")


BASE_TIME_COUNT = Rule(
    "base-time-count",
    ERROR,
    "RFC 9581 §3",
    summary="A time map does not have exactly one base time",
    why="The seconds stand under key 1, 4 or 5, or under a key plugged into $$ETIME-BASETIME. "
    "With none there is no time; with two, readers cannot know which counts.",
    fix="give the seconds under exactly one of these keys",
    bad="1001({1: 0, 4: [0, 1]})",
    good="1001({4: [0, 1]})",
)


@BASE_TIME_COUNT.check("keys")
def _base_time_count(time: TimeMap) -> Iterator[Fault]:
    plugs = {slot.base_plug: key for key, slot in time.slots.items() if slot.base_plug is not None}
    if not plugs:
        keys = listed(time.layout.base_keys or ["none"], "or")
        message = f"the map has no base time; expected one under key {keys}"
        hint = 'key "1" is text; it must be the integer 1' if "1" in time.members else ""
        yield Fault(Spot(time.members), message, hint or "add the whole seconds under key 1")
    yield from _only_one(time, list(plugs.values()), "a base time")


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


@UNKNOWN_CRITICAL.check("unknown")
def _unknown_critical_key(time: TimeMap, key: Value) -> Iterator[Fault]:
    if type(key) is int and key >= 0:
        message = f"key {key} is critical (unsigned) and not defined, so readers must refuse it"
        yield Fault(time.key(key), message, lambda: _lost_sign(time, key))


def _lost_sign(time: TimeMap, key: int) -> str:
    """Proposes the negative key, if the member would be sound under that."""
    if key == 13 and time.layout.is_draft:
        return "draft-05 has the timescale under key -1 alone; key 13 came with RFC 9581"
    slot, value = time.layout.slots.get(-key), time.members[key]
    if slot is None or -key in time.members or type(value) not in (int, float):
        return ""
    if -key in FRACTIONS:
        has_room = type(time.members.get(SECONDS)) is int and not time.among(FRACTIONS)
        is_sound = has_room and value < 10**key
    else:
        is_sound = -key not in NESTED_DURATIONS or 0 <= value < math.inf
    if not is_sound or not time.layout.matcher.match(slot.type, value):
        return ""
    return f"did you mean key {-key}{f' ({MEANINGS[-key][0]})' if -key in MEANINGS else ''}?"


def _is_timescale(time: TimeMap, value: Value) -> bool:
    return type(value) is str or (type(value) is int and (value >= 0 or time.layout.is_draft))


_TIMESCALE_FIX = "use 0 (UTC) or 1 (TAI), or plug $ETIME-TIMESCALE with --extend"


def _timescale_hint(value: Value) -> str:
    return for_timescale(value) or _TIMESCALE_FIX


@UNKNOWN_CRITICAL.check("misfit", [13])
def _unknown_critical_timescale(time: TimeMap, key: int) -> Iterator[Fault]:
    if _is_timescale(time, value := time.members[key]):
        message = f"timescale {brief(value)} is critical and not defined, so readers must refuse it"
        yield Fault(time.value(key), message, _timescale_hint(value))


FRACTION_COUNT = Rule(
    "fraction-count",
    ERROR,
    "RFC 9581 §3.3",
    summary="A time map has more than one fraction key",
    why="Keys -3, -6, -9, -12, -15 and -18 are alternatives, and are not added up.",
    fix="put the whole fraction under the finest key",
    bad="1001({1: 0, -3: 1, -6: 1})",
    good="1001({1: 0, -6: 1001})",
)


@FRACTION_COUNT.check("keys")
def _fraction_count(time: TimeMap) -> Iterator[Fault]:
    return _only_one(time, time.among(FRACTIONS), "a fraction of a second")


FRACTION_BASE = Rule(
    "fraction-base",
    ERROR,
    "RFC 9581 §3.3",
    summary="A fraction key comes without an integer under key 1",
    why="A fraction is added to whole seconds. A float, or key 4 or 5, carries its own.",
    fix="give whole seconds as an integer under key 1, or drop the fraction key",
    bad="1001({1: 1.5, -3: 1})",
    good="1001({1: 1, -3: 501})",
)


@FRACTION_BASE.check("keys")
def _fraction_base(time: TimeMap) -> Iterator[Fault]:
    # With no base time, or text under key 1, another rule already says what to mend.
    seconds = time.members.get(SECONDS)
    bases = [key for key, slot in time.slots.items() if slot.base_plug is not None]
    fractions = time.among(FRACTIONS)
    if fractions and bases and (SECONDS not in bases or type(seconds) is float):
        found = described(seconds) if SECONDS in bases else f"the base time under key {bases[0]}"
        message = f"key {fractions[0]} needs an integer under key 1, found {found}"
        is_whole = SECONDS in bases and type(seconds) is float and seconds.is_integer()
        hint = "encode the seconds under key 1 as an integer, not as a float" * is_whole
        yield Fault(time.key(fractions[0]), message, hint)


TIMESCALE_COUNT = Rule(
    "timescale-count",
    ERROR,
    "RFC 9581 §3.4",
    summary="A time map has more than one timescale key",
    why="Keys -1, -13 and 13 are alternatives, even when their values agree.",
    fix="keep 13 if readers must honour the timescale, else one of -1 and -13",
    bad="1001({1: 0, -1: 1, 13: 1})",
    good="1001({1: 0, 13: 1})",
)


@TIMESCALE_COUNT.check("keys")
def _timescale_count(time: TimeMap) -> Iterator[Fault]:
    return _only_one(time, time.among(TIMESCALES), "a timescale")


ZONE_COUNT = Rule(
    "zone-count",
    ERROR,
    "RFC 9581 §3.6",
    summary="A time map has both zone keys",
    why="Keys -10 and 10 are the elective and the critical form of one hint.",
    fix="keep 10 if readers must honour the zone, else -10",
    bad='1001({1: 0, -10: "UTC", 10: "UTC"})',
    good='1001({1: 0, 10: "UTC"})',
)


@ZONE_COUNT.check("keys")
def _zone_count(time: TimeMap) -> Iterator[Fault]:
    return _only_one(time, time.among(ZONES), "a time zone")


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


@UNREGISTERED_TIMESCALE.check("misfit", [-1, -13])
def _unregistered_timescale(time: TimeMap, key: int) -> Iterator[Fault]:
    if _is_timescale(time, value := time.members[key]):
        message = f"timescale {brief(value)} is not registered, so readers may assume UTC"
        yield Fault(time.value(key), message, _timescale_hint(value))


UNKNOWN_ELECTIVE = Rule(
    "unknown-elective",
    NOTE,
    "RFC 9581 §3",
    summary="A negative or text key is not in the schema",
    why="This is legal, and readers must ignore the member. It is noted in case the key is a slip.",
    fix="to have its value checked, declare the key with --extend",
    bad="1001({1: 0, -99: 0})",
    good="1001({1: 0, -9: 0})",
)


@UNKNOWN_ELECTIVE.check("unknown")
def _unknown_elective(time: TimeMap, key: Value) -> Iterator[Fault]:
    if type(key) is str or key < 0:
        message = f"key {brief(key)} is not defined, so readers will ignore it"
        hint = ""
        if key in _AS_TEXT and _AS_TEXT[key] in time.layout.slots:
            hint = f"this key is text; the key for the {MEANINGS[int(key)][0]} is the integer {key}"
        yield Fault(time.key(key), message, hint)
