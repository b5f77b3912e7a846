"""Says how to mend a fault. Nothing here can change a verdict.

Write `hints.zone_names.for_zone(…)`. A module is then imported on first use, and so costs a valid
payload no time at start-up. A function that has no advice to give returns the empty string.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import calendars, date_text, elements, epochs, members, mismatches, time_keys, zone_names  # noqa: F401
else:

    def __getattr__(name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        return import_module(f".{name}", __name__)
