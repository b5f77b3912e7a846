"""Hints for the suffix that names a calendar. "" means no hint."""

from __future__ import annotations

from collections.abc import Collection, Container

from ..data.notation import brief
from ..data.values import Value
from ..wording import nearest

# Other names that Unicode CLDR or custom has for a calendar.
_ALIASES = {
    "gregorian": "gregory",
    "ethiopic-amete-alem": "ethioaa",
    "iso": "iso8601",
    "jewish": "hebrew",
    "jalali": "persian",
}


def for_key(name: Value, others: Container[Value]) -> str:
    is_calendar = name in ("ca", "uca", "u_ca", "calendar") and "u-ca" not in others
    return 'the key for a calendar is "u-ca"' if is_calendar else ""


def for_name(name: str, known: Collection[str]) -> str:
    if (found := nearest(name, [*known, *_ALIASES])) is None:
        return ""
    parts = _ALIASES.get(found, found).split("-")
    return f"did you mean {brief(parts if len(parts) > 1 else parts[0])}?"
