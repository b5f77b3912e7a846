"""Defines Rule, the kinds of check that a rule can have, and the Faults that checks yield.

A check is a function under one of a rule's `on_...` decorators, which says when it is called. For
example, one under `@RULE.on_keys({-3: (0, 1000)})` is called for 1001({1: 0, -3: 1500}). It is not
called for 1001({1: 0, -3: 999}), whose value is within the bounds, nor for 1001({1: 0}).
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from ..data.values import Tag, Value
from ..findings import Finding
from ..times.keys import DURATION, INSTANT
from ..times.layout import KnownKey, Layout

ERROR, WARNING, NOTE = "error", "warning", "note"

# Numbers from the first up to, but not including, the second.
Bounds: TypeAlias = tuple[float, float]
# The keys or tag numbers that a check is for. A check on numbers may map each to Bounds, and is
# then called neither for a number within them nor for a map.
Subjects: TypeAlias = Mapping[int, Bounds | None] | Iterable[int]
Hint: TypeAlias = str | Callable[[], str]  # a callable where it is costly to work out


class FaultLocation(NamedTuple):
    """Where a fault is: at a container, or at the part of it that `step` selects."""

    container: Value
    step: Value = None  # an array's index or a map's key; for a tag's content, any but None
    on_key: bool = False  # whether the fault is at a member's key, and not at its value


def content_of(tag: Tag) -> FaultLocation:
    return FaultLocation(tag, 0)


class Fault(NamedTuple):
    """Something wrong that a check has found. With a rule and a path, it becomes a Finding."""

    location: FaultLocation | None  # None means the member's value, or the period, under check
    message: str
    hint: Hint = ""


class TimeMap(NamedTuple):
    """The map of an instant or a duration, as a check is given it."""

    members: dict[Value, Value]
    role: str  # whether it is an instant, a duration or either; see times.keys.ROLES
    known_keys: dict[Value, KnownKey]  # the members' keys that the schema defines, in order
    layout: Layout

    def among(self, keys: Collection[Value]) -> list[int]:
        """Returns those of `keys` that the map has and the schema defines."""
        return [key for key in self.known_keys if key in keys]

    def key(self, key: Value) -> FaultLocation:
        return FaultLocation(self.members, key, on_key=True)

    def value(self, key: Value) -> FaultLocation:
        return FaultLocation(self.members, key)


class Member(NamedTuple):
    """One member of a time map, without the others."""

    key: Value
    value: Value
    layout: Layout


class Constraint(Protocol):
    """A statement of which keys may appear together; see constraints.py."""

    def fault(self, time: TimeMap) -> Fault | None: ...


class Kind(Enum):
    """The kinds of check. The matching `on_...` method of Rule says when each is called."""

    KEYS = auto()
    VALUE = auto()
    UNKNOWN_KEY = auto()
    REFUSED_VALUE = auto()
    CONTENT = auto()
    NULLS = auto()
    ENDS = auto()


class Check(NamedTuple):
    """A rule's function, with the arguments of the decorator that registered it."""

    rule: Rule
    kind: Kind
    run: Callable[..., Iterable[Fault]]
    subjects: Mapping[int, Bounds | None]
    role: str | None = None
    takes_refused: bool = False  # see Rule.on_keys
    passes_rising: bool = False  # see Rule.on_ends


_Faults: TypeAlias = Iterable[Fault]
_OfKey = TypeVar("_OfKey", bound=Callable[[TimeMap, Any], _Faults])
_OfMember = TypeVar("_OfMember", bound=Callable[[Member], _Faults])
_OfTag = TypeVar("_OfTag", bound=Callable[[Tag], _Faults])
_OfNulls = TypeVar("_OfNulls", bound=Callable[[tuple[bool, ...], Layout], _Faults])
_OfEnds = TypeVar("_OfEnds", bound=Callable[[TimeMap, TimeMap], _Faults])


@dataclass(eq=False)
class Rule:
    """One entry of the catalogue. Its checks are a `constraint`, or functions that yield Faults.

    `fix` is the hint of a fault that has none. The example `bad` triggers the rule and `good` does
    not, when checked with `flags`. Both are diagnostic notation, or hex after "0x".
    """

    name: str
    severity: str
    reference: str
    _: KW_ONLY
    summary: str
    why: str
    fix: str
    bad: str
    good: str
    flags: str = ""
    constraint: Constraint | None = None
    checks: list[Check] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        if self.severity not in (ERROR, WARNING, NOTE):
            raise ValueError(f"{self.name}: there is no severity {self.severity!r}")

    def finding(
        self, message: str, hint: str = "", reference: str = "", offset: int | None = None
    ) -> Finding:
        """Returns a finding of this rule about a whole payload."""
        hint, reference = hint or self.fix, reference or self.reference
        return Finding(self.name, self.severity, 0, "/", offset, None, message, hint, reference)

    def on_keys(
        self, keys: Subjects, role: str | None = None, *, takes_refused: bool = False
    ) -> Callable[[_OfKey], _OfKey]:
        """Registers the usual kind of check, which is given a time map and one of these keys.

        It applies only to keys that the schema defines. It is called for each one that the map has,
        if the schema accepts its value, and also where the value under key -7 or -8 is a map. The
        other members may be of any type. `role` limits it to an INSTANT or a DURATION. With
        `takes_refused`, it is called for a value that the schema refuses too.
        """
        if role not in (None, INSTANT, DURATION):
            raise ValueError(f"{self.name}: there is no role {role!r}")
        return self._decorator(Kind.KEYS, keys, role=role, takes_refused=takes_refused)

    def on_value(
        self, keys: Subjects, *, takes_refused: bool = False
    ) -> Callable[[_OfMember], _OfMember]:
        """Is like `on_keys`, but the check sees only the member, so its result can be cached."""
        return self._decorator(Kind.VALUE, keys, takes_refused=takes_refused)

    def on_unknown_key(self) -> Callable[[_OfKey], _OfKey]:
        """Registers a check of each integer or text key that the schema does not define."""
        return self._decorator(Kind.UNKNOWN_KEY)

    def on_refused_value(self, keys: Iterable[int]) -> Callable[[_OfKey], _OfKey]:
        """Registers a check of values that the schema refuses, to replace the `schema` finding."""
        return self._decorator(Kind.REFUSED_VALUE, keys)

    def on_content(self, tags: Subjects) -> Callable[[_OfTag], _OfTag]:
        """Registers a check of each tag 0, 1, 100 or 1004 whose content the schema accepts."""
        return self._decorator(Kind.CONTENT, tags)

    def on_nulls(self) -> Callable[[_OfNulls], _OfNulls]:
        """Registers a check of each period, which is told whether each element is null."""
        return self._decorator(Kind.NULLS)

    def on_ends(self, *, passes_rising: bool = False) -> Callable[[_OfEnds], _OfEnds]:
        """Registers a check of a period's start and end, which is called if neither has an error.

        `passes_rising` promises that it finds nothing if the end has more whole seconds than the
        start, and neither has a finding of its own. The fast path then skips the call.
        """
        return self._decorator(Kind.ENDS, passes_rising=passes_rising)

    def _decorator(
        self, kind: Kind, subjects: Subjects = (), **options: Any
    ) -> Callable[[Any], Any]:
        bounds = subjects if isinstance(subjects, Mapping) else dict.fromkeys(subjects)

        def add(function: Callable[..., _Faults]) -> Callable[..., _Faults]:
            self.checks.append(Check(self, kind, function, bounds, **options))
            return function

        return add
