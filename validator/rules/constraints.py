"""Constraints, with which cross_key.py states which keys may appear together in a time map.

For example, `at_most_one([-10, 10], "time zone")` finds a fault in {1: 0, -10: "UTC", 10: "UTC"}.
The full check calls a constraint's `fault`. The fast path turns a constraint into bit masks.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from ..data.notation import described
from ..data.values import Value
from ..hints import time_keys
from ..times.layout import Layout
from ..wording import listed, shortened
from .rule import Fault, FaultLocation, TimeMap

BASE_TIMES = None  # as `keys`, it means 1, 4, 5 and any key that extends $$ETIME-BASETIME


class Count(NamedTuple):
    """Allows at most one of `keys` in a map, or exactly one if `is_required`."""

    keys: Collection[int] | None
    noun: str  # what each of the keys gives, such as "time zone"
    is_required: bool

    def keys_in(self, layout: Layout) -> Collection[Value]:
        return layout.base_keys if self.keys is BASE_TIMES else self.keys

    def fault(self, time: TimeMap) -> Fault | None:
        found = _base_keys(time) if self.keys is BASE_TIMES else time.among(self.keys)
        if len(found) > 1 and self.keys is BASE_TIMES:
            return None if time.layout.is_one_base_time(found) else _two_base_times(time, found)
        if len(found) > 1:
            together = f"keys {listed(found)} {'both' if len(found) == 2 else 'all'} give"
            return Fault(time.key(found[1]), f"{together} a {self.noun}; only one is allowed")
        if self.is_required and not found:
            keys = listed(self.keys_in(time.layout) or ["none"], "or")
            message = f"the map has no {self.noun}; expected one under key {keys}"
            hint = time_keys.for_no_base_time(time.members) if self.keys is BASE_TIMES else ""
            return Fault(FaultLocation(time.members), message, hint)
        return None


class Needed(NamedTuple):
    key: int
    is_integer: bool  # whether the value under the key must be an integer


class Needs(NamedTuple):
    """Requires the `needed` key in a map that has any of `keys`."""

    keys: Collection[int]
    needed: Needed

    def fault(self, time: TimeMap) -> Fault | None:
        """Returns a fault if a map has one of `keys` but lacks what they need, or else None."""
        if not (present := time.among(self.keys)):
            return None
        key, is_integer = self.needed
        value = time.members.get(key)
        if key in time.known_keys:
            if not (is_integer and type(value) is float):
                return None  # for text and the like, the `schema` finding says what to mend
            found = described(value)
        elif key not in time.layout.base_keys:
            found = "none"
        elif bases := _base_keys(time):
            found = f"the base time under key {bases[0]}"
        else:
            return None  # `base-time-count` says what to mend
        wanted = f"an integer under key {key}" if is_integer else f"key {key}"
        message = f"key {present[0]} needs {wanted}, found {found}"
        return Fault(time.key(present[0]), message, time_keys.for_no_integer(key, value))


def exactly_one(keys: Collection[int] | None, noun: str) -> Count:
    return Count(keys, noun, is_required=True)


def at_most_one(keys: Collection[int], noun: str) -> Count:
    return Count(keys, noun, is_required=False)


def needs(keys: Collection[int], needed: int | Needed) -> Needs:
    return Needs(keys, needed if isinstance(needed, Needed) else Needed(needed, is_integer=False))


def integer_under(key: int) -> Needed:
    return Needed(key, is_integer=True)


def _base_keys(time: TimeMap) -> list[Value]:
    """Lists the map's keys that belong to a base time. One base time may have several."""
    return [key for key, known_key in time.known_keys.items() if known_key.base_plug is not None]


def _two_base_times(time: TimeMap, keys: list[Value]) -> Fault:
    """Returns the fault for too many base times.

    It blames the last key of the second plug (alternative of $$ETIME-BASETIME), or of the only one.
    """
    last_key_by_plug = {time.known_keys[key].base_plug: key for key in keys}
    blamed = list(last_key_by_plug.values())[:2][-1]
    give = "both give a" if len(keys) == 2 else "give more than one"
    shown = shortened(listed(keys), 100)
    return Fault(time.key(blamed), f"keys {shown} {give} base time; only one is allowed")
