"""Zone names from the tzdata package, never the system's, so that every machine agrees."""

from __future__ import annotations

import os
from datetime import UTC, datetime, timedelta
from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

from ..strings import rfc3339

if TYPE_CHECKING:
    from zoneinfo import ZoneInfo


def tzdata_path(*steps: str) -> str:
    return os.path.join(import_module("tzdata").__path__[0], *steps)


@cache
def zone_names() -> frozenset[str]:
    with open(tzdata_path("zones"), encoding="utf-8") as file:
        return frozenset(file.read().split())


@lru_cache(maxsize=64)
def zone(name: str) -> ZoneInfo | None:
    from zoneinfo import ZoneInfo

    if name not in zone_names():
        return None
    with open(tzdata_path("zoneinfo", *name.split("/")), "rb") as file:
        return ZoneInfo.from_file(file, key=name)


def offset_at(name: str, utc: int) -> int | None:
    """How many seconds a zone, or an offset given as one, is ahead; None for an unknown zone."""
    if offset := rfc3339.OFFSET.fullmatch(name):
        return (int(offset[2]) * 3600 + int(offset[3]) * 60) * (-1 if offset[1] == "-" else 1)
    if (rules := zone(name)) is None:
        return None
    # `datetime` has fewer years than we do. No zone changed before 1570, and their rules for
    # the far future repeat with the calendar.
    cycle = rfc3339.CYCLE_DAYS * rfc3339.DAY
    within = max(utc, -cycle) if utc < 3 * cycle else 2 * cycle + utc % cycle
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=within)
    return (moment.astimezone(rules).utcoffset() or timedelta()) // timedelta(seconds=1)
