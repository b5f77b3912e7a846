"""Rules on the text of tags 0 and 1004."""

from collections.abc import Iterator

from .. import hints
from ..data.notation import brief
from ..data.values import Tag
from ..strings import rfc3339
from ..times.keys import DATE_TIME, FULL_DATE
from .rule import ERROR, Fault, Rule, content_of

# For each tag: its form in words, its pattern, and a reader that refuses an impossible field.
_FORMS = {
    DATE_TIME: ("an RFC 3339 date-time", rfc3339.DATE_TIME, rfc3339.minute_of),
    FULL_DATE: ("a date as YYYY-MM-DD", rfc3339.DATE, rfc3339.day_of),
}


DATE_TIME_STRING = Rule(
    "date-time-string",
    ERROR,
    "RFC 8949 §3.4.1",
    summary="The text of tag 0 is not an RFC 3339 date-time",
    why="It needs a real day, a time with seconds, an offset, and upper-case T and Z. Second 60 "
    "is allowed only at 23:59 UTC on the last day of a month.",
    fix='write it like "2024-02-29T12:30:00Z" or "2024-02-29T13:30:00.25+01:00"',
    bad='0("2013-03-21")',
    good='0("2013-03-21T20:04:00Z")',
)


DATE_STRING = Rule(
    "date-string",
    ERROR,
    "RFC 8943 §1",
    summary="The text of tag 1004 is not an RFC 3339 full-date",
    why="It must be YYYY-MM-DD, in ASCII digits, and a real day. Year 0000 is legal.",
    fix='write it like "2024-02-29"; a date with a time goes under tag 0',
    bad='1004("1900-02-29")',
    good='1004("2000-02-29")',
)


@DATE_TIME_STRING.on_content([DATE_TIME])
@DATE_STRING.on_content([FULL_DATE])
def text_faults(tag: Tag) -> Iterator[Fault]:
    """Yields a fault if the text of a tag 0 or 1004 has the wrong form, or names no real time."""
    text = tag.value
    expected, pattern, read_fields = _FORMS[tag.number]
    if (match := pattern.fullmatch(text)) is None:
        message = f"expected {expected}, found {brief(text)}"
        yield Fault(content_of(tag), message, lambda: hints.date_text.for_form(text, tag.number))
        return
    try:
        read_fields(match)
    except ValueError as error:
        message = f"in {brief(text)}, {error}"
        yield Fault(content_of(tag), message, lambda: hints.date_text.for_fields(match, tag.number))
