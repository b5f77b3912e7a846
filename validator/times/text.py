"""Writes a time as text: RFC 9557 for an instant, and otherwise what `cbortime encode` reads."""

from __future__ import annotations

from collections.abc import Iterable

from ..strings import rfc3339
from . import keys, tzdb
from .local_time import zone_offset
from .meaning import TAI, TIMESCALE_NAMES, UTC, ZONE, Day, Meaning, Period, Seconds, seconds_in

_ONLY_ON_TAI = "the text names this period only if its duration is counted on TAI"


def text_of(meaning: Meaning) -> str | None:
    """Returns a time as text, or None if that would lose more than clock quality or timescale."""
    if isinstance(meaning, Day):
        return meaning.date
    if isinstance(meaning, Period):
        one, other = seconds_in(meaning)
        texts = [text_of(one), text_of(other)]
        if None in texts or one.timescale != other.timescale:
            return None
        return "{}/{}".format(*(texts if meaning.start else reversed(texts)))
    if meaning.timescale not in TIMESCALE_NAMES:
        return None
    if meaning.kind == keys.INSTANT:
        return _instant(meaning)
    is_plain = meaning.zone is None and not meaning.suffixes
    return f"{meaning.short.trimmed()}s" if is_plain and meaning.short else None


def caveat_of(meaning: Meaning) -> str | None:
    """Says what a TAI time's text assumes, or why it has no UTC text. Otherwise returns None."""
    parts = seconds_in(meaning)
    has_tai_length = any(part.kind == keys.DURATION and part.timescale == TAI for part in parts)
    if not (isinstance(meaning, Period) and has_tai_length and text_of(meaning)):
        return _caveat_of_instants(parts)
    # The text gives one end in UTC. Across a leap second, adding the duration misses the other.
    ends = meaning.ends()
    counts = [end.short.floor for end in ends if end.short]
    try:
        behind = {count - tzdb.to_utc(count)[0] for count in counts}
    except ValueError:
        return f"{_ONLY_ON_TAI}, since its other end is before the leap-second table starts in 1972"
    has_leap = len(behind) > 1 or any(tzdb.to_utc(count)[1] for count in counts)
    leap = f"{_ONLY_ON_TAI}, since it meets a leap second" if has_leap else None
    return "; ".join(filter(None, [leap, _caveat_of_instants(ends)])) or None


def _caveat_of_instants(times: Iterable[Seconds]) -> str | None:
    counted = [t for t in times if t.kind == keys.INSTANT and t.timescale == TAI and t.short]
    try:
        return next((doubt for time in counted for doubt in time.on(UTC).doubts), None)
    except ValueError as error:
        return f"no UTC, since {error}"


def clock(time: Seconds, ahead: int = 0, *, trim: bool = False) -> str | None:
    """Returns the date and time at an offset of `ahead` seconds, if its year has four digits."""
    if (number := time.short) is None:
        return None
    whole, fraction = (number.trimmed() if trim else number).split()
    whole += ahead - time.is_leap
    if not rfc3339.YEAR_0 <= whole < rfc3339.YEAR_10000:
        return None
    text = rfc3339.date_time_text(whole)
    return (f"{text[:-2]}60" if time.is_leap else text) + fraction


def _instant(time: Seconds) -> str | None:
    try:
        utc = time.on(UTC)
    except ValueError:
        return None
    text = utc.date_time
    ahead = zone_offset(utc)
    # RFC 3339 has no seconds in an offset. Z is always right: it claims no local time.
    if not text and ahead is not None and ahead % 60 == 0 and utc.zone != "-00:00":
        text = (local := clock(utc, ahead, trim=True)) and local + rfc3339.offset_text(ahead)
    text = text or ((plain := clock(utc, trim=True)) and f"{plain}Z")
    if not text:
        return None
    brackets = {} if time.zone is None else {ZONE: time.zone}
    for name, value in sorted(time.suffixes.items()):
        brackets[name] = f"{name}={value if isinstance(value, str) else '-'.join(value)}"
    for name, content in brackets.items():
        text += f"[!{content}]" if name in time.critical else f"[{content}]"
    return text
