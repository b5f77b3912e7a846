"""The `zone`, `suffixes` and `text` of a vector, worked out with no help from the validator.

The few offsets that are needed stand here, so that the corpus is the same with any tzdata.
"""

from __future__ import annotations

import math
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any

Meaning = dict[str, Any]
# While a vector is built, its value may have these two fields as well.
HINTS = "hints"  # the members under keys -10, 10, -11 and 11
WRITTEN = "written"  # the text under tag 0

YEAR_0, YEAR_1, YEAR_10000 = -62167219200, -62135596800, 253402300800
# Each zone's offset at the times that it is used with.
_OFFSETS = {
    "UTC": "+00:00",
    "Europe/Paris": "+01:00",
    "Asia/Kolkata": "+05:30",
    "Etc/GMT+5": "-05:00",
    "America/Los_Angeles": "-08:00",
    "America/Port-au-Prince": "-05:00",
    "America/Argentina/ComodRivadavia": "-03:00",
}
# How far TAI is ahead of UTC from each day on. No vector lies between 1973 and the middle of 2015.
TAI_AHEAD = {
    (day - date(1970, 1, 1)).days * 86400: ahead
    for day, ahead in (
        (date(1972, 1, 1), 10),
        (date(1972, 7, 1), 11),
        (date(2015, 7, 1), 36),
        (date(2017, 1, 1), 37),
    )
}


def fields(value: Meaning | None) -> dict[str, Any]:
    """The four fields that say what a valid vector means."""
    first = value and (value.get("start") or value.get("end") or value)
    hints = first.get(HINTS, {}) if first else {}
    return {
        "value": _public(value),
        "zone": hints.get(-10) or hints.get(10),
        "suffixes": hints.get(-11, {}) | hints.get(11, {}),
        "text": value and _text(value),
    }


def _public(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {name: _public(part) for name, part in value.items() if name not in (HINTS, WRITTEN)}


def _text(value: Meaning) -> str | None:
    if value["kind"] == "date":
        day: str | None = value["date"]
        return day
    if value["kind"] == "period":
        halves = value["start"] or value["duration"], value["end"] or value["duration"]
        left, right = map(_text, halves)
        is_on_one_scale = halves[0]["timescale"] == halves[1]["timescale"]
        return f"{left}/{right}" if left and right and is_on_one_scale else None
    if value["seconds"] is None or value["timescale"] not in ("UTC", "TAI"):
        return None
    brackets = _brackets(value.get(HINTS, {}))
    if value["kind"] == "duration":
        return None if brackets else f"{value['seconds']}s"
    text = value.get(WRITTEN) or _date_time(value)
    return text and text + brackets


def _brackets(hints: dict[int, Any]) -> str:
    text = ""
    for key in (key for key in (-10, 10, -11, 11) if key in hints):
        contents = [hints[key]] if abs(key) == 10 else map(_suffix, hints[key].items())
        flag = "!" if key > 0 else ""
        text += "".join(f"[{flag}{content}]" for content in contents)
    return text


def _suffix(member: tuple[str, str | list[str]]) -> str:
    key, value = member
    return f"{key}={value if isinstance(value, str) else '-'.join(value)}"


def _date_time(value: Meaning) -> str | None:
    seconds, is_leap = Fraction(value["seconds"]), False
    whole = math.floor(seconds)
    places = len(value["seconds"].partition(".")[2])
    fraction = f".{int((seconds - whole) * 10**places):0{places}}" if places else ""
    if value["timescale"] == "TAI":
        # A leap second is counted here with the new offset, as second 59 again.
        steps = [day for day, ahead in TAI_AHEAD.items() if whole >= day + ahead - (ahead > 10)]
        if not steps:
            return None
        whole -= TAI_AHEAD[steps[-1]]
        is_leap = whole < steps[-1]
    hints = value.get(HINTS, {})
    zone = hints.get(-10) or hints.get(10) or ""
    offset = zone if zone[:1] in ("+", "-") and zone != "-00:00" else _OFFSETS.get(zone, "Z")
    if offset != "Z":
        whole += int(f"{offset[0]}1") * (int(offset[1:3]) * 3600 + int(offset[4:]) * 60)
    if not YEAR_0 <= whole < YEAR_10000:
        return None
    # `datetime` has no year 0000, but 0400 has the same calendar.
    cycles = whole < YEAR_1
    clock = (datetime(1970, 1, 1) + timedelta(days=146097 * cycles, seconds=whole)).isoformat()
    clock = "0000" + clock[4:] if cycles else clock
    return (clock[:-2] + "60" if is_leap else clock) + fraction + offset
