"""Writes hints for bad RFC 3339 text. `tag` is 0 or 1004, even if the text has no tag."""

import calendar
import re

from ..data.notation import brief
from ..strings import rfc3339
from ..times.keys import DATE_TIME, FULL_DATE
from . import moments

_DAY, _TIME = rfc3339.DATE.pattern, r"\d\d:\d\d:\d\d(\.\d+)?"
_MISTAKES = (  # a pattern for each common mistake in a date-time, with its hint
    (_DAY, "add a time and an offset (a date alone belongs under tag 1004)"),
    (rf"{_DAY}[Tt ]\d\d:\d\d(:\d\d(\.\d+)?)?", "add the offset, which is Z for UTC"),
    (rf"{_DAY}T{_TIME}[+-]\d\d:\d\d:.*", "an offset has no seconds, so convert the time to UTC"),
    (rf"{_DAY}T{_TIME}[+-]\d\d(\d\d)?", "write the offset with hours, a colon and minutes"),
    (rf"{_DAY}[ t].*|{_DAY}T.*z", "use an upper-case T between date and time, and Z for UTC"),
    (rf"{_DAY}T.*\]", "no [suffix] is allowed (tag 1001 has keys -10 and -11 for them)"),
    (rf"{_DAY}T\d\d:\d\d:\d\d,.*", "start the fraction with a full stop, not a comma"),
    (rf"{_DAY}T\d\d:\d\d[Z+-].*", "the seconds cannot be left out"),
    (r"[+-]\d{4,}-.*|\d{5,}-.*", "the year has exactly four digits, and no sign"),
    (r"\s.*|.*\s", "drop the white space around it"),
    (r"-?\d{9,}(\.\d+)?", "a count since 1970 must be written out as a date and a time"),
)
_FORMS = {
    DATE_TIME: 'write the year first, with a time and an offset, as in "2024-02-29T12:30:00Z"',
    FULL_DATE: 'write the year, the month and the day, as in "2024-02-29"',
}
_NO_TIME = "leave out a time that is not known"


def for_form(text: str, tag: int) -> str:
    """Returns a hint for text that is not even written like a date or date-time."""
    if not text.strip():
        return f"{_NO_TIME}; otherwise {_FORMS[tag]}"
    mistakes = _MISTAKES if tag == DATE_TIME else ()
    advice = next((hint for form, hint in mistakes if re.fullmatch(form, text[:100], re.S)), "")
    if (moment := moments.instant_in(text, as_days=tag == FULL_DATE)) is None:
        return f"{advice}; {_FORMS[tag]}" if advice else _FORMS[tag]
    content, assumption = moments.contents(moment, tag)[0]
    if tag == FULL_DATE and not moment.is_day:
        advice = "a full-date has no time of day (a date with a time belongs under tag 0)"
    return moments.offer(advice, assumption, brief(content))


def for_fields(match: re.Match[str], tag: int) -> str:
    """Returns a hint for a match of rfc3339.DATE or DATE_TIME whose day or time does not exist."""
    text, (year, month, day) = match.string, map(int, match.groups()[:3])
    if not month and not day:
        return f"{_NO_TIME}, rather than fill it with zeros"
    if month > 12 and moments.from_text(swapped := f"{match[1]}-{match[3]}-{match[2]}{text[10:]}"):
        return f"the month comes before the day; if they were swapped, send {brief(swapped, 200)}"
    if not 1 <= month <= 12:
        return "months run from 01 to 12"
    last = calendar.monthrange(year, month)[1]
    if not 1 <= day <= last:
        leap = f", since {match[1]} is no leap year" if day == 29 else ""
        return f"the days of that month run from 01 to {last}{leap}"
    # Groups 4 to 6 are the hour, minute and second; 9 and 10 are the offset's hours and minutes.
    if match[4] == "24" and (moment := moments.from_text(text)):
        content = moments.contents(moment, tag)[0][0]
        return f"midnight belongs to the next day: send {brief(content)}"
    if (match[9] or "") > "23" or (match[10] or "") > "59":
        return "an offset runs from -23:59 to +23:59"
    if match[6] == "60" and match[4] < "24" and match[5] < "60":
        return "if the seconds were rounded up to 60, carry them over into the minute"
    return "hours run from 00 to 23, and minutes and seconds from 00 to 59"
