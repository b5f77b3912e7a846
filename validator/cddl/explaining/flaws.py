"""Decides whether a flaw in the schema (see model.py) is what makes a value fail."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from ...data.notation import brief
from ...data.values import Value
from ..model import Choice, Control, Entry, Group, Map, Type, entries, leaves, literals, options
from ..state import Result
from .mismatch import Mismatch


def _is_empty(node: Type | Group | None) -> bool:
    return not node.alternatives if isinstance(node, Group) else bool(node and not options(node))


@lru_cache(maxsize=256)
def socket_flaw(expected: Type) -> str:
    """For a type that takes nothing, because its socket's name is mistyped."""
    if not isinstance(expected, Choice) or options(expected):
        return ""
    return next((node.flaw for node in (expected, *expected.options) if node.flaw), "")


def anchor_flaw(control: Control, text: Value, trial: Callable[[Type, Value], Result]) -> str:
    """For text that would match, if only ^ and $ were anchors."""
    if control.flaw and any(trial(control, t) for t in (f"^{text}$", f"^{text}", f"{text}$")):
        return control.flaw
    return ""


@lru_cache(maxsize=256)
def unfillable(group: Group) -> list[Entry]:
    """The flawed entries that nothing can fill."""
    return [e for e in entries(group) if e.flaw and (_is_empty(e.value) or _is_empty(e.key))]


def blamed(entry: Entry, mismatch: Mismatch) -> Mismatch:
    """With the flaw of an unfillable entry, if the mismatch is with that entry's type."""
    is_caused = len(mismatch.expected) == 1 and mismatch.expected[0] is entry.value
    return mismatch._replace(flaw=mismatch.flaw or entry.flaw or "") if is_caused else mismatch


def _is_meant_for(entry: Entry, key: Value) -> bool:
    """Whether the schema's author meant a flawed entry to take this key."""
    if entry.key is None and isinstance(entry.value, Type):
        maps = [option for option in options(entry.value) if isinstance(option, Map)]
        keys = [literals(e.key) for inner in maps for e, _ in leaves(inner.group) if e.key]
        return any(known is None or key in known for known in keys)
    # Only the flaw's words tell which constant a bare word hides.
    return f"not the constant {brief(key)};" in (entry.flaw or "")


def _hides_parameter(entry: Entry) -> bool:
    return "not the generic parameter;" in (entry.flaw or "")


def stray_flaw(flawed: list[Entry], key: Value) -> str:
    """For a key that no entry takes."""
    for entry in flawed:
        if _is_meant_for(entry, key) or _is_empty(entry.key) or _hides_parameter(entry):
            return entry.flaw or ""
        if isinstance(entry.value, Group) and _is_empty(entry.value):
            return entry.flaw or ""
    return ""


def missing_flaw(entry: Entry, keys: list[Value], has_its_key: bool) -> str:
    """For a required entry that took none of the map's `keys`."""
    is_hopeless = entry.key is None or _is_empty(entry.key) or _is_empty(entry.value)
    if is_hopeless or has_its_key or (keys and _hides_parameter(entry)):
        return entry.flaw or ""
    return (entry.flaw or "") if any(_is_meant_for(entry, key) for key in keys) else ""
