"""Hints for `schema` findings in time tags: the mistakes that encoders are known to make."""

import re

from ..cddl.explaining.mismatch import Mismatch
from ..cddl.model import Mark, options
from ..data.notation import brief
from ..data.values import UNDEFINED, Tag, Value
from ..times import keys
from .zones import zone_hint

_UNTAGGED = "drop tag {}; only its content goes here"


def for_member(members: dict[Value, Value], key: Value, found: Value) -> str:
    """`found` is the part of the member's value that is wrong."""
    value, seconds = members[key], members.get(keys.SECONDS)
    if type(value) is Tag and value.number in (2, 3):
        return "a bignum is legal only as the mantissa under key 4 or 5; send a plain integer"
    if type(value) is Tag:
        return _UNTAGGED.format(value.number)
    if key in keys.FRACTIONS and type(value) is int and type(seconds) is int:
        whole, rest = divmod(seconds * 10**-key + value, 10**-key)
        return (
            f"a fraction is never negative: floor the seconds, as in {{1: {whole}, {key}: {rest}}}"
        )
    if key in keys.ZONES and type(value) is str:
        if value.startswith(("+", "-")):
            return 'write an offset like "+01:00": hours, a colon and minutes'
        return zone_hint(value) or 'send a name such as "America/New_York"'
    if key in keys.SUFFIXES:
        if type(found) is str and re.fullmatch("[A-Za-z0-9]+(-[A-Za-z0-9]+)+", found[:200]):
            return f"send the parts as an array: {brief(found.split('-'))}"
        if type(found) is list and len(found) == 1:
            return f"send one value without the array: {brief(found[0])}"
        return 'suffixes look like {"u-ca": "hebrew"}, with lower-case keys'
    if key in (keys.DECIMAL, keys.BIGFLOAT):
        return "send [exponent, mantissa], two integers; only the mantissa may be a bignum"
    return "use 0 (UTC) or 1 (TAI)" if key in keys.TIMESCALES else ""


def for_time_map(value: Value) -> str:
    """For something else where a time map belongs."""
    if type(value) is Tag and value.number in keys.TAG_ROLES:
        return f"unwrap it: {_UNTAGGED.format(value.number)}"
    if type(value) is Tag and value.number == keys.EPOCH_TIME:
        value = value.value
    if type(value) in (int, float):
        return f"put the seconds in a map: {{1: {brief(value)}}}"
    return "a part that is left out is null" if value is UNDEFINED else "send a map like {1: 0}"


def for_schema(mismatch: Mismatch) -> str:
    """For a mismatch with a user's schema, where a time was expected; else empty."""
    labels = [getattr(o, "label", None) for node in mismatch.expected for o in options(node)]
    is_time_map = mismatch.expects(Mark) and not keys.UNTAGGED_TAGS.keys() & labels
    return for_time_map(mismatch.node.value) if is_time_map else ""


def for_content(tag: Tag) -> str:
    kind = type(tag.value)
    if tag.number in keys.TAG_ROLES:
        return for_time_map(tag.value)
    if tag.number == keys.PERIOD:
        return "send an array like [{1: 0}, {1: 60}]"
    if kind is Tag and tag.value.number in (2, 3):
        return "a bignum is no int here; send a plain integer"
    return {
        (keys.DATE_TIME, int): "seconds since 1970 go under tag 1",
        (keys.DATE_TIME, float): "seconds since 1970 go under tag 1",
        (keys.EPOCH_TIME, str): "send the seconds as a number; RFC 3339 text goes under tag 0",
        (keys.EPOCH_DAYS, str): "a date as text goes under tag 1004",
        (keys.EPOCH_DAYS, float): "send whole days since 1970-01-01 as an integer",
        (keys.FULL_DATE, int): 'send text like "1980-12-08"; a count of days goes under tag 100',
    }.get((tag.number, kind), "")
