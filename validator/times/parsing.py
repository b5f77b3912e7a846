"""Reads a time from text: RFC 9557, a date, seconds with an s, or two of them as a period."""

from __future__ import annotations

import re
from dataclasses import replace

from ..strings import rfc3339
from ..wording import shortened
from . import keys
from .exact import read_decimal
from .meaning import ZONE, Meaning, Period, Seconds, of_date, of_date_time
from .text import zone_offset

_DURATION = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?)s")
_BRACKET = re.compile(r"\[(!?)([^\[\]]*)\]")
_ZONE_PART = re.compile(r"(?!\.\.?$)[A-Za-z._][A-Za-z._0-9+-]*")
_SUFFIX = re.compile(r"([a-z_][a-z_0-9-]*)=([A-Za-z0-9]+(?:-[A-Za-z0-9]+)*)")
_MINUTE = r"\d{4}-\d\d-\d\dT\d\d:\d\d"
_SECOND = _MINUTE + r":\d\d(\.\d+)?"
# What a text that is nearly right lacks. The first pattern that matches its start speaks.
_NEAR_MISSES = (
    (
        _SECOND + "$",
        "it has no offset, so it names no one instant; add Z for UTC, or one like +01:00",
    ),
    (_SECOND + r" ?[+-]", "an offset is written like +01:00, straight after the time"),
    (_SECOND + ",", "a fraction is written with a point"),
    (_SECOND, "after the time comes Z or an offset like +01:00, and then any zone in brackets"),
    (_MINUTE + r"(?!:)", "it has no seconds; write the time of day like 12:30:00"),
    (r"[+-]?\d{5,}-|-\d{4}-", "text can name only the years 0000 to 9999"),
    (r"-?P[\dT]", "RFC 9581's durations are not ISO 8601's; give seconds, like 90s"),
    (r"-?[\d.]+$", "a bare number could be anything; write a duration like 90s, or a date-time"),
    (r"[+-]?[\d.,]+ ?[^\d:-]+$", "a duration is given in seconds, like 90s or -1.25s"),
    ("", "expected a time like 2024-02-29T12:30:00Z, 2024-02-29, 90s or START/END"),
)


def parse(text: str) -> Meaning:
    """Raises ValueError, saying why, unless the text names exactly one time."""
    halves = _halves(text)
    if len(halves) == 1:
        return _single(halves[0])
    if len(halves) > 2 or not any("T" in half.upper() or "-" in half for half in halves):
        raise ValueError("expected a date like 2024-02-29, or START/END, START/90s or 90s/END")
    if not all(half.strip(".") for half in halves):
        raise ValueError("a period cannot be open-ended (RFC 9581 §5)")
    first, second = map(_single, halves)
    if not isinstance(first, Seconds) or not isinstance(second, Seconds):
        raise ValueError("a period's end is an instant, not a date; add a time and an offset")
    if first.kind == keys.INSTANT:
        return Period(first, second) if second.kind == keys.INSTANT else Period(first, None, second)
    if second.kind == keys.DURATION:
        raise ValueError("a period needs a start or an end, not two durations")
    return Period(None, second, first)


def contradiction(time: Seconds) -> str | None:
    """How the offset that an instant was written with fails to fit its zone (RFC 9557 §3.4)."""
    if time.zone is None or time.date_time is None or time.date_time.endswith(("Z", "-00:00")):
        return None
    written, zone = time.date_time[-6:], shortened(time.zone, 60)
    if (ahead := zone_offset(time)) is None:
        return f"the offset {written} cannot be checked, since {zone} is no known zone"
    if (actual := rfc3339.offset_text(ahead)) != written:
        return f"the offset {written} contradicts the zone {zone}, which is at {actual} then"
    return None


def _halves(text: str) -> list[str]:
    """Splits at each slash that is not in brackets."""
    halves = [""]
    for piece in re.findall(r"\[[^\]]*\]?|/|[^\[/]+", text):
        if piece == "/":
            halves.append("")
        else:
            halves[-1] += piece
    return halves


def _single(text: str) -> Meaning:
    body, bracket, rest = text.partition("[")
    duration = _DURATION.fullmatch(body)
    if duration or rfc3339.DATE.fullmatch(body):
        if bracket:
            raise ValueError("only a date-time can have a zone or a suffix in brackets")
        return Seconds(keys.DURATION, read_decimal(duration[1])) if duration else of_date(body)
    # RFC 3339 §5.6 allows lower case, and a space for the T.
    body = re.sub(r"^(.{10}) ", r"\1T", body.upper())
    if not rfc3339.DATE_TIME.fullmatch(body):
        raise ValueError(next(why for start, why in _NEAR_MISSES if re.match(start, body, re.A)))
    time = of_date_time(body)
    if _BRACKET.sub("", bracket + rest):
        raise ValueError("expected only [zone] and [key=value] after the offset")
    for index, (flag, content) in enumerate(_BRACKET.findall(bracket + rest)):
        if "=" in content:
            time = _with_suffix(time, content, bool(flag))
        elif index:
            raise ValueError("there can be one zone, and it comes before any suffix")
        else:
            time = replace(time, zone=_zone(content), critical=frozenset([ZONE] * bool(flag)))
    if ZONE in time.critical and (reason := contradiction(time)):
        raise ValueError(f"{reason}; a critical zone must agree (RFC 9557 §3.4)")
    return time


def _zone(name: str) -> str:
    if rfc3339.OFFSET.fullmatch(name) or all(map(_ZONE_PART.fullmatch, name.split("/"))):
        return name
    raise ValueError("a zone is a name like Europe/Paris, or an offset from -23:59 to +23:59")


def _with_suffix(time: Seconds, content: str, is_critical: bool) -> Seconds:
    if (match := _SUFFIX.fullmatch(content)) is None:
        raise ValueError("a suffix has a lower-case key and letters or digits, like [u-ca=hebrew]")
    name, value = match[1], match[2].split("-") if "-" in match[2] else match[2]
    # Of two elective suffixes with one key, the first counts.
    if time.suffixes.setdefault(name, value) != value and (is_critical or name in time.critical):
        raise ValueError(
            f"the critical suffix {shortened(name, 60)} has two values (RFC 9557 §3.3)"
        )
    return replace(time, critical=time.critical | {name}) if is_critical else time
