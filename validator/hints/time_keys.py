"""Returns hints for faults in the keys of a time map or in a period. "" means no hint."""

from __future__ import annotations

import math

from ..data.values import Value
from ..times.keys import FRACTIONS, MEANINGS, NESTED_DURATIONS, SECONDS
from ..times.layout import Layout

_KEY_BY_TEXT = {str(key): key for key in MEANINGS}
_OPEN_ENDED = "a period cannot be open-ended: give its other end or a duration, or send one 1001"
# Each key is a pattern for [start, end, duration]: x is a given element, and a dash is null.
_PERIODS = {
    **dict.fromkeys(("x", "x-", "-x", "x--", "-x-"), _OPEN_ENDED),
    "xx-": "drop the null: [start, end, null] was legal only in drafts (--spec draft-05)",
    "xxx": "drop the duration, or make the start or the end null",
    "--x": "give a start or an end too; a duration alone is tag 1002",
}


def for_no_base_time(members: dict[Value, Value]) -> str:
    if "1" in members:
        return 'key "1" is text; it must be the integer 1'
    return "add the whole seconds under key 1"


def for_no_integer(key: int, value: Value) -> str:
    if type(value) is not float or not value.is_integer():
        return ""
    name = MEANINGS[key][0] if key in MEANINGS else "number"
    return f"encode the {name} under key {key} as an integer, not as a float"


def for_unknown_critical(members: dict[Value, Value], key: int, layout: Layout) -> str:
    """Suggests -key in place of an unknown positive key, if the value would be valid there."""
    if key == 13 and layout.is_draft:
        return "draft-05 has the timescale under key -1 alone; key 13 came with RFC 9581"
    known_key, value = layout.known_keys.get(-key), members[key]
    if known_key is None or -key in members or type(value) not in (int, float):
        return ""
    if -key in FRACTIONS:
        has_fraction = any(other in members for other in FRACTIONS)
        is_sound = type(members.get(SECONDS)) is int and not has_fraction and value < 10**key
    else:
        is_sound = -key not in NESTED_DURATIONS or 0 <= value < math.inf
    if not is_sound or not layout.matcher.match(known_key.type, value):
        return ""
    meaning = f" ({MEANINGS[-key][0]})" if -key in MEANINGS else ""
    return f"did you mean key {-key}{meaning}?"


def for_unknown_elective(key: Value, layout: Layout) -> str:
    if key in _KEY_BY_TEXT and _KEY_BY_TEXT[key] in layout.known_keys:
        return f"this key is text; the key for the {MEANINGS[int(key)][0]} is the integer {key}"
    return ""


def for_period(nulls: tuple[bool, ...]) -> str:
    """Returns a hint for a period's array, given which of its elements are null."""
    return _PERIODS.get("".join("-" if is_null else "x" for is_null in nulls[:4]), "")
