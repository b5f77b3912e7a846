"""Decides whether a flaw in the schema (see model.py) is what makes a value fail."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from ...cddl.model import Choice, Control, Entry, Flaw, Group, Type, entries, flat, options
from ...cddl.state import Result
from ...data.values import Value
from .mismatch import Mismatch


def _is_empty(node: Type | Group | None) -> bool:
    return not node.alternatives if isinstance(node, Group) else bool(node and not options(node))


@lru_cache(maxsize=256)
def socket_flaw(expected: Type) -> Flaw | None:
    """For a type that takes nothing, because its socket's name is mistyped."""
    if not isinstance(expected, Choice) or options(expected):
        return None
    return next((node.flaw for node in (expected, *expected.options) if node.flaw), None)


def anchor_flaw(
    control: Control, text: Value, trial: Callable[[Type, Value], Result]
) -> Flaw | None:
    """For text that would match, if only ^ and $ were anchors."""
    if control.flaw and any(trial(control, t) for t in (f"^{text}$", f"^{text}", f"{text}$")):
        return control.flaw
    return None


@lru_cache(maxsize=256)
def unfillable(group: Group) -> list[Entry]:
    """The flawed entries that nothing can fill."""
    return [e for e in entries(group) if e.flaw and (_is_empty(e.value) or _is_empty(e.key))]


@lru_cache(maxsize=256)
def array_flaw(group: Group) -> Flaw | None:
    """For an array that cannot match as it was meant to, whatever the payload holds."""
    flaws = [e.flaw for e, _ in flat(group) or () if e.flaw and e not in unfillable(group)]
    return next((flaw for flaw in flaws if flaw.meant == ()), None)  # the others are about keys


def blamed(entry: Entry, mismatch: Mismatch) -> Mismatch:
    """With the flaw of an unfillable entry, if the mismatch is with that entry's type."""
    is_caused = len(mismatch.expected) == 1 and mismatch.expected[0] is entry.value
    return mismatch._replace(flaw=mismatch.flaw or entry.flaw) if is_caused else mismatch


def stray_flaw(flawed: list[Entry], key: Value) -> Flaw | None:
    """For a key that no entry takes."""
    return next((e.flaw for e in flawed if e.flaw and e.flaw.was_meant_for(key)), None)


def missing_flaw(entry: Entry, keys: list[Value], has_its_key: bool) -> Flaw | None:
    """For a required entry that took none of the map's `keys`."""
    is_hopeless = entry.key is None or _is_empty(entry.key) or _is_empty(entry.value)
    is_caused = is_hopeless or has_its_key or any(stray_flaw([entry], key) for key in keys)
    return entry.flaw if is_caused else None
