"""Rules on the text of tags 0 and 1004."""

import re
from collections.abc import Iterator

from .. import hints
from ..data.notation import brief
from ..data.values import Tag
from ..strings import rfc3339
from ..times.keys import DATE_TIME, FULL_DATE
from .rule import ERROR, Fault, FaultLocation, Rule


def _bad_form(tag: Tag, expected: str) -> Fault:
    message = f"expected {expected}, found {brief(tag.value)}"
    return Fault(
        FaultLocation(tag, 0), message, lambda: hints.date_text.for_form(tag.value, tag.number)
    )


def _bad_field(tag: Tag, match: re.Match[str], error: ValueError) -> Fault:
    message = f"in {brief(tag.value)}, {error}"
    return Fault(
        FaultLocation(tag, 0), message, lambda: hints.date_text.for_fields(match, tag.number)
    )


DATE_TIME_STRING = Rule(
    "date-time-string",
    ERROR,
    "RFC 8949 §3.4.1",
    summary="The text of tag 0 is no RFC 3339 date-time",
    why="It needs a real day, a time with seconds, an offset, and upper-case T and Z. Second 60 "
    "is allowed only at 23:59 UTC on the last day of a month.",
    fix='write it like "2024-02-29T12:30:00Z" or "2024-02-29T13:30:00.25+01:00"',
    bad='0("2013-03-21")',
    good='0("2013-03-21T20:04:00Z")',
)


@DATE_TIME_STRING.on_content([DATE_TIME])
def _date_time_string(tag: Tag) -> Iterator[Fault]:
    if (match := rfc3339.DATE_TIME.fullmatch(tag.value)) is None:
        yield _bad_form(tag, "an RFC 3339 date-time")
        return
    try:
        rfc3339.minute_of(match)
    except ValueError as error:
        yield _bad_field(tag, match, error)


DATE_STRING = Rule(
    "date-string",
    ERROR,
    "RFC 8943 §1",
    summary="The text of tag 1004 is no RFC 3339 full-date",
    why="It must be YYYY-MM-DD, in ASCII digits, and a real day. Year 0000 is legal.",
    fix='write it like "2024-02-29"; a date with a time goes under tag 0',
    bad='1004("1900-02-29")',
    good='1004("2000-02-29")',
)


@DATE_STRING.on_content([FULL_DATE])
def _date_string(tag: Tag) -> Iterator[Fault]:
    if (match := rfc3339.DATE.fullmatch(tag.value)) is None:
        yield _bad_form(tag, "a date as YYYY-MM-DD")
        return
    try:
        rfc3339.day_of(match)
    except ValueError as error:
        yield _bad_field(tag, match, error)
