"""Works out local times by the zone rules of the tzdata package, whatever the system has."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from ..strings import rfc3339
from ..wording import shortened
from .meaning import Seconds
from .tzdb import tzdata_path, zone_names


class _PackagedZone(ZoneInfo):
    """A zone from the tzdata package. A plain ZoneInfo from a file cannot be copied or pickled."""

    def __reduce__(self) -> tuple[object, ...]:
        return zone, (self.key,)


@lru_cache(maxsize=64)  # the zones whose rules are kept in memory
def zone(name: str) -> ZoneInfo | None:
    if name not in zone_names():
        return None
    with open(tzdata_path("zoneinfo", *name.split("/")), "rb") as file:
        return _PackagedZone.from_file(file, key=name)


def offset_at(name: str, utc: int) -> int | None:
    """Returns how many seconds a zone, or an offset like +01:00, is ahead; None if unknown."""
    if (rules := zone(name)) is None:
        return rfc3339.offset_seconds(name)
    # `datetime` ends at the years 1 and 9999, so a far time is moved nearer. No zone changed
    # before 1570, and the rules for the far future repeat with the calendar's 400 years.
    cycle = rfc3339.CYCLE_DAYS * rfc3339.DAY
    within = max(utc, -cycle) if utc < 3 * cycle else 2 * cycle + utc % cycle
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=within)
    return (moment.astimezone(rules).utcoffset() or timedelta()) // timedelta(seconds=1)


def zone_offset(utc: Seconds) -> int | None:
    """Returns how many seconds the zone of a UTC instant is ahead, or None if that is not known."""
    return offset_at(utc.zone, utc.short.floor - utc.is_leap) if utc.zone and utc.short else None


def contradiction(utc: Seconds, ahead: int) -> str | None:
    """Says how an offset in seconds disagrees with the instant's zone, or returns None."""
    if utc.zone is None or (actual := zone_offset(utc)) == ahead:
        return None
    offset, name = f"the offset {rfc3339.offset_text(ahead)}", shortened(utc.zone, 60)
    if actual is None:
        return f"{offset} cannot be checked, since {name} is no known zone"
    return f"{offset} contradicts the zone {name}, which is at {rfc3339.offset_text(actual)} then"
