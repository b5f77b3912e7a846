"""What a rule is, what its checks are shown, and what they give back."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from ..data.values import Value
from ..findings import Finding

if TYPE_CHECKING:
    from ..times.layout import Layout, Slot

ERROR, WARNING, NOTE = "error", "warning", "note"

# Numbers from the first up to, but not including, the second.
Bounds: TypeAlias = tuple[float, float]


class Spot(NamedTuple):
    """A container; or with `step`, its element, its member's value, or its content (any step)."""

    container: Value
    step: Value = None
    on_key: bool = False


class Fault(NamedTuple):
    spot: Spot
    message: str
    hint: str | Callable[[], str] = ""  # a callable where it is costly to work out


class TimeMap(NamedTuple):
    members: dict[Value, Value]
    role: str
    slots: dict[Value, Slot]  # the members whose key the schema defines, in order
    layout: Layout

    def among(self, keys: Collection[int]) -> list[int]:
        return [key for key in self.slots if key in keys]

    def key(self, key: Value) -> Spot:
        return Spot(self.members, key, on_key=True)

    def value(self, key: Value) -> Spot:
        return Spot(self.members, key)


class Check(NamedTuple):
    """A function that yields Faults, and when it is called. The stages are:

    keys      (map): reads which keys there are and the kinds of their values, nothing more
    unknown   (map, key): for a key that only a wildcard takes
    misfit    (map, key): for a value that the schema refuses; a fault replaces the `schema` one
    value     (map, key): for a value that the schema accepts; reads only that value
    alone     (map, key): for any value; reads only that value
    members   (map, key): for any value; may read the whole map
    content   (tag): for a tag whose content the schema accepts
    nulls     (a period's elements, layout): reads only which elements are null
    ends      (map, map): for a period's start and end, when neither has an error

    `watch` has the keys or tag numbers to call it for. It is never called for a number within
    their Bounds, which is all that the fast path needs to know of it.
    """

    rule: Rule
    stage: str
    run: Callable[..., Iterable[Fault]]
    watch: Mapping[int, Bounds | None]
    role: str | None


_Function = TypeVar("_Function", bound=Callable[..., Iterable[Fault]])


class Rule:
    """`bad` and `good` are diagnostic notation, or hex after "0x"; `flags` apply to both."""

    def __init__(
        self,
        name: str,
        severity: str,
        reference: str,
        *,
        summary: str,
        why: str,
        fix: str,
        bad: str,
        good: str,
        flags: str = "",
    ) -> None:
        self.name = name
        self.severity = severity
        self.reference = reference
        self.summary = summary
        self.why = why
        self.fix = fix
        self.bad = bad
        self.good = good
        self.flags = flags
        self.checks: list[Check] = []

    def finding(
        self, message: str, hint: str = "", reference: str = "", offset: int | None = None
    ) -> Finding:
        """A finding about a whole payload."""
        hint, reference = hint or self.fix, reference or self.reference
        return Finding(self.name, self.severity, 0, "/", offset, None, message, hint, reference)

    def check(
        self, stage: str, watch: Mapping[int, Any] | Iterable[int] = (), role: str | None = None
    ) -> Callable[[_Function], _Function]:
        def register(function: _Function) -> _Function:
            bounds = watch if isinstance(watch, Mapping) else dict.fromkeys(watch)
            self.checks.append(Check(self, stage, function, bounds, role))
            return function

        return register
