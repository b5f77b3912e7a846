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
    """A function that yields Faults, and when it is called.

    stage     is given         is called for                          and may read
    keys      map              each time map                          keys, and kinds of values
    unknown   map, key         a key that only a wildcard takes       the key
    misfit    map, key         a value that the schema refuses (a fault replaces the `schema` one)
    value     map, key         a value that the schema accepts        that value
    alone     map, key         any value                              that value
    members   map, key         any value                              the whole map
    content   tag              content that the schema accepts        the tag
    nulls     elements, layout each period                            which elements are null
    ends      map, map         a start and an end with no error       both maps

    `watch` has the keys or tag numbers to call it for. The acceptor is compiled from these
    promises, so a check must keep them. It must find nothing in a number within its Bounds, in
    text that matches `sound_text`, or in ends whose whole seconds under key 1 are in rising order.
    """

    rule: Rule
    stage: str
    run: Callable[..., Iterable[Fault]]
    watch: Mapping[int, Bounds | None]
    role: str | None
    sound_text: str | None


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
        self,
        stage: str,
        watch: Mapping[int, Any] | Iterable[int] = (),
        role: str | None = None,
        *,
        sound_text: str | None = None,
    ) -> Callable[[_Function], _Function]:
        def register(function: _Function) -> _Function:
            bounds = watch if isinstance(watch, Mapping) else dict.fromkeys(watch)
            self.checks.append(Check(self, stage, function, bounds, role, sound_text))
            return function

        return register
