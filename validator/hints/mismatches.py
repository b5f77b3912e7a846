"""Hints for `schema` findings where a time belongs: the mistakes that encoders are known to make.

A value after "send", "did you mean" or "make the map" is one that passes in that place with no
warning. What it assumes or loses (its premise) is said before it. "" means no hint. A `role` is
what a time map stands for: an instant, a duration, or possibly either.
"""

from __future__ import annotations

from functools import lru_cache

from ..cddl.model import Control, Mark, Tagged, Type, literals, options
from ..cddl_tools.explaining.mismatch import MOST_EXPECTED, Mismatch
from ..cddl_tools.explaining.remedies import bare_options, in_full
from ..data import cose
from ..data.tree import JsonNode, Node
from ..data.values import BIGNUMS, UNDEFINED, Tag, Value
from ..strings import rfc3339
from ..times import keys
from . import moments

# What each tag is for, what it holds, and an example of that.
_TAGS = {
    keys.DATE_TIME: ("an instant", "RFC 3339 text", '"2024-02-29T12:30:00Z"'),
    keys.EPOCH_TIME: ("an instant", "a number of seconds since 1970", "1709209800"),
    keys.EPOCH_DAYS: ("a date", "a whole number of days since 1970-01-01", "19782"),
    keys.FULL_DATE: ("a date", "a date as text", '"2024-02-29"'),
    keys.ETIME: ("an instant", "a map with the seconds since 1970 under key 1", "{1: 1709209800}"),
    keys.DURATION_TAG: ("a duration", "a map with the seconds under key 1", "{1: 60}"),
    keys.PERIOD: ("a period", "an array of two time maps", "[{1: 0}, {1: 60}]"),
}
_TAG_BY_LABEL = {  # for the label of an untagged time in a schema, the tag whose content it is
    **keys.UNTAGGED_TAGS,
    keys.INSTANT: keys.ETIME,
    keys.DURATION: keys.DURATION_TAG,
    keys.EITHER: keys.ETIME,
}
_BETTER_TAGS: dict[tuple[int, type], str] = {
    (keys.DATE_TIME, int): "seconds since 1970 go under tag 1",
    (keys.DATE_TIME, float): "seconds since 1970 go under tag 1",
    (keys.DATE_TIME, dict): "a time map goes under tag 1001",
    (keys.EPOCH_TIME, str): "RFC 3339 text goes under tag 0",
    (keys.EPOCH_TIME, dict): "a time map goes under tag 1001",
    (keys.EPOCH_DAYS, str): "a date as text goes under tag 1004",
    (keys.FULL_DATE, int): "a count of days goes under tag 100",
}
_CONTAINER_TAGS = {keys.ETIME: dict, keys.DURATION_TAG: dict, keys.PERIOD: list}
_REFERENCES = {25: "string references", 29: "shared values", 28: "shared values"}


def _forms(value: Value, tag: int) -> list[tuple[Value, str]]:
    """Lists ways to write a value as the content of a tag, each with what it assumes or loses."""
    if tag == keys.PERIOD:
        return _periods(value.value if type(value) is Tag and value.number == tag else value)
    if tag == keys.DURATION_TAG:
        moment = moments.length_in(value)
    else:
        moment = moments.instant_in(value, tag in (keys.EPOCH_DAYS, keys.FULL_DATE))
    return moments.contents(moment, tag) if moment else []


def _periods(ends: Value) -> list[tuple[Value, str]]:
    if type(ends) is str and len(ends) < 200:
        ends = ends.split("/")
    if type(ends) is not list or len(ends) != 2:
        return []
    start, end = map(moments.instant_in, ends)
    if not start or not end or start[:2] > end[:2] or start.premise != end.premise:
        return []
    (first, premise), (last, other) = (moments.contents(m, keys.ETIME)[0] for m in (start, end))
    return [([first, last], premise)] if premise == other else []


def _odd_content(value: Value) -> str:
    """Returns a hint for a null, a reference or a decimal fraction that stands for a time."""
    if value is None or value is UNDEFINED:
        return "if there is no time to give, leave the whole item out"
    if type(value) is not Tag:
        return ""
    if use := _REFERENCES.get(value.number):
        return f"tag {value.number} is for {use}, which are not resolved; write the time in full"
    if value.number in (keys.DECIMAL, keys.BIGFLOAT):
        return f"put the content of tag {value.number} under key {value.number} of tag 1001 or 1002"
    return ""


def for_time_map(value: Value, role: str = keys.EITHER) -> str:
    """Returns a hint for another kind of value where a time map belongs."""
    if type(value) is Tag and value.number in keys.TAG_ROLES:
        if role not in (keys.EITHER, keys.TAG_ROLES[value.number]):
            return _other_kind(value.number, _TAG_BY_LABEL[role])
        return f"unwrap it: drop tag {value.number}; only its content goes here"
    if value is UNDEFINED:
        return "a part that is left out is null, not undefined"
    forms = [] if role == keys.DURATION else _forms(value, keys.ETIME)
    if role != keys.INSTANT and not forms:
        forms = _forms(value, keys.DURATION_TAG)
    if forms and (role != keys.EITHER or forms[0][0][keys.SECONDS] >= 0):
        return moments.offer("put the seconds in a map", forms[0][1], in_full(forms[0][0]))
    return _odd_content(value) or "send a map with the seconds under key 1, as in {1: 60}"


def _other_kind(found: int, wanted: int) -> str:
    return f"tag {found} is for {_TAGS[found][0]}, but {_TAGS[wanted][0]} goes here"


def for_content(tag: Tag) -> str:
    """Returns a hint for content of the wrong kind in a time tag."""
    number, value = tag.number, tag.value
    if odd := _odd_content(value):
        return odd
    if number in keys.TAG_ROLES:
        if type(value) is list and 2 <= len(value) <= 3 and dict in map(type, value):
            return f"tag {number} holds one map; a period goes under tag 1003"
        return for_time_map(value, keys.TAG_ROLES[number])
    _, content, example = _TAGS[number]
    lead = f"tag {number} holds {content}"
    if type(value) is Tag and value.number in BIGNUMS:
        lead += ", and no bignum"
    if better := _BETTER_TAGS.get((number, type(value))):
        lead += f" ({better})"
    for other, premise in _forms(value, number):
        return moments.offer(lead, premise, in_full(other))
    return f"{lead}, as in {example}"


@lru_cache(maxsize=256)  # bounds the lists that are remembered
def _times_in(*expected: Type) -> list[tuple[int, bool]]:
    """Lists the time tags that the types stand for, each with whether the tag itself is sent."""
    found = []
    for option in (option for node in expected for option in bare_options(node)):
        if isinstance(option, Tagged):
            found += [(n, True) for n in literals(option.number) or () if n in _TAGS]
        elif isinstance(option, Mark) and option.label in _TAG_BY_LABEL:
            found.append((_TAG_BY_LABEL[option.label], False))
    return list(dict.fromkeys(found))


def for_schema(mismatch: Mismatch) -> str:
    """Returns a hint for a mismatch at a time, or at a tag that a profile has no place for."""
    if mismatch.lint or mismatch.hint or not mismatch.expected:
        return ""
    value, times = mismatch.node.value, _times_in(*mismatch.expected[:MOST_EXPECTED])
    advice = mismatch.own_hint  # the profile's hint for this place, if there is one
    if not times:
        return _narrower_text(mismatch, advice) or (_stray_tag(mismatch.node) if advice else "")
    is_json = isinstance(mismatch.node, JsonNode)
    if is_json and not (times := [t for t in times if not t[1] and t[0] not in keys.TAG_ROLES]):
        return ""
    offers = [
        (content, premise, tag, is_tagged)
        for tag, is_tagged in times
        for content, premise in _forms(value, tag)
    ]
    if len(times) > 1:  # prefer an offer that assumes nothing and keeps the value's kind
        kind = type(value.value if type(value) is Tag else value)
        offers.sort(key=lambda offer: (bool(offer[1]), type(offer[0]) is not kind))
    for content, premise, tag, is_tagged in offers:
        other = Tag(tag, content) if is_tagged else content
        if mismatch.accepts(other):
            return moments.offer(_lead(value, tag, is_tagged), premise, in_full(other))
    if hint := advice or mismatch.proposal():
        return hint
    has_others = not all(_times_in(option) for t in mismatch.expected for option in options(t))
    return _outline(value, times, has_others)


def _lead(value: Value, tag: int, is_tagged: bool) -> str:
    """Returns the opening words of a hint that proposes the value as the content of `tag`."""
    if type(value) is Tag and value.number in _TAGS:
        if value.number == tag:
            return "" if is_tagged else f"drop tag {tag}"
        return f"tag {tag} goes here, not tag {value.number}" if is_tagged else "no tag goes here"
    if is_tagged:
        return "the value needs its tag"
    return "put the seconds in a map" if tag in keys.TAG_ROLES else f"{_TAGS[tag][1]} goes here"


def _outline(value: Value, times: list[tuple[int, bool]], has_others: bool) -> str:
    """Describes the wanted time. `has_others` says that the schema also allows other values."""
    tag, is_tagged = times[0]
    if type(value) is Tag and value.number in _TAGS:
        if (value.number, False) in times:
            return f"drop tag {value.number}; only its content goes here"
        purposes = {_TAGS[number][0] for number, _ in times}
        if not has_others and _TAGS[value.number][0] not in purposes:
            return _other_kind(value.number, tag)
    for number, needs_tag in times:
        if needs_tag and _CONTAINER_TAGS.get(number) is type(value):
            return f"the value needs its tag: wrap it in tag {number}"
    if has_others or len(times) > 1 or any(_forms(value, number) for number, _ in times):
        return ""
    _, content, example = _TAGS[tag]
    if is_tagged:
        content, example = f"tag {tag} around {content}", f"{tag}({example})"
    return f"send {content}, as in {example}"


def _narrower_text(mismatch: Mismatch, advice: str) -> str:
    """Proposes a date-time in UTC or with no fraction, if a pattern refuses it as it is."""
    text = mismatch.node.value
    if type(text) is str and isinstance(mismatch.expected[0], Control):
        moment = rfc3339.DATE_TIME.fullmatch(text) and moments.from_text(text)
        for other, premise in moments.contents(moment, keys.DATE_TIME) if moment else ():
            if mismatch.accepts(other):
                return moments.offer(advice, premise, in_full(other))
    return ""


def _stray_tag(node: Node) -> str:
    """Advises dropping a tag that hides a map, a CWT or a signed message from a profile."""
    if type(node.value) is dict and node.parent and _is_token(node.parent.value):
        node = node.parent  # the profile knows this tag, but not around a map
    tag = node.value
    if type(tag) is not Tag or tag.number in _TAGS:
        return ""
    if type(tag.value) is dict or _is_token(tag.value):
        return f"drop tag {tag.number}; only its content goes here"
    return ""


def _is_token(value: Value) -> bool:
    return type(value) is Tag and value.number in (cose.CWT_TAG, *cose.SIGNED_TAGS)
