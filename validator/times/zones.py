"""Zone names from the tzdata package, never the system's, so that every machine agrees."""

from __future__ import annotations

import os
from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zoneinfo import ZoneInfo


def _path(*steps: str) -> str:
    return os.path.join(import_module("tzdata").__path__[0], *steps)


@cache
def zone_names() -> frozenset[str]:
    with open(_path("zones"), encoding="utf-8") as file:
        return frozenset(file.read().split())


@lru_cache(maxsize=64)
def zone(name: str) -> ZoneInfo | None:
    from zoneinfo import ZoneInfo

    if name not in zone_names():
        return None
    with open(_path("zoneinfo", *name.split("/")), "rb") as file:
        return ZoneInfo.from_file(file, key=name)
