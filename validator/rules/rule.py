"""What a rule is, the kinds of check that it can have, and what they are given and give back."""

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
# Keys or tag numbers. In a mapping, each may have Bounds within which the check is not called.
Subjects: TypeAlias = Mapping[int, Bounds | None] | Iterable[int]
Hint: TypeAlias = str | Callable[[], str]  # a callable where it is costly to work out


class FaultLocation(NamedTuple):
    """A container; or with `step`, its element, its member's value, or its content (any step)."""

    container: Value
    step: Value = None
    on_key: bool = False


def content_of(tag: Tag) -> FaultLocation:
    return FaultLocation(tag, 0)


class Fault(NamedTuple):
    """What a check yields. With its rule, path and offset it becomes a Finding."""

    location: FaultLocation | None  # None means the member's value, or the period, under check
    message: str
    hint: Hint = ""


class TimeMap(NamedTuple):
    members: dict[Value, Value]
    role: str
    known_keys: dict[Value, KnownKey]  # the members whose key the schema defines, in order
    layout: Layout

    def among(self, keys: Collection[Value]) -> list[int]:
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
    """A rule on which keys stand together, as data; see constraints.py."""

    def fault(self, time: TimeMap) -> Fault | None: ...


class Kind(Enum):
    """Each has a decorator of Rule, which says when such a check is called."""

    KEYS = auto()
    VALUE = auto()
    UNKNOWN_KEY = auto()
    REFUSED_VALUE = auto()
    CONTENT = auto()
    NULLS = auto()
    ENDS = auto()


class Check(NamedTuple):
    rule: Rule
    kind: Kind
    run: Callable[..., Iterable[Fault]]
    subjects: Mapping[int, Bounds | None]
    role: str | None = None
    takes_refused: bool = False
    passes_rising: bool = False


_Faults: TypeAlias = Iterable[Fault]
_OfKey = TypeVar("_OfKey", bound=Callable[[TimeMap, Any], _Faults])
_OfMember = TypeVar("_OfMember", bound=Callable[[Member], _Faults])
_OfTag = TypeVar("_OfTag", bound=Callable[[Tag], _Faults])
_OfNulls = TypeVar("_OfNulls", bound=Callable[[tuple[bool, ...], Layout], _Faults])
_OfEnds = TypeVar("_OfEnds", bound=Callable[[TimeMap, TimeMap], _Faults])


@dataclass(eq=False)
class Rule:
    """One entry of the catalogue. Its checks are a `constraint`, or functions that yield Faults.

    `bad` and `good` are diagnostic notation, or hex after "0x"; `flags` apply to both.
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
        """A finding about a whole payload."""
        hint, reference = hint or self.fix, reference or self.reference
        return Finding(self.name, self.severity, 0, "/", offset, None, message, hint, reference)

    def on_keys(
        self, keys: Subjects, role: str | None = None, *, takes_refused: bool = False
    ) -> Callable[[_OfKey], _OfKey]:
        """The usual check: called with the whole map, for each of these keys that it has.

        With `role`, only for an INSTANT or a DURATION. With `takes_refused`, also where the
        schema refuses the key's value. The map's other values may be anything.
        """
        if role not in (None, INSTANT, DURATION):
            raise ValueError(f"{self.name}: there is no role {role!r}")
        return self._adding(Kind.KEYS, keys, role=role, takes_refused=takes_refused)

    def on_value(
        self, keys: Subjects, *, takes_refused: bool = False
    ) -> Callable[[_OfMember], _OfMember]:
        """As `on_keys`, but given that member alone, so that the acceptor can keep the answer."""
        return self._adding(Kind.VALUE, keys, takes_refused=takes_refused)

    def on_unknown_key(self) -> Callable[[_OfKey], _OfKey]:
        """Called with the whole map, for each key that only a wildcard of the schema takes."""
        return self._adding(Kind.UNKNOWN_KEY)

    def on_refused_value(self, keys: Iterable[int]) -> Callable[[_OfKey], _OfKey]:
        """Called where the schema refuses the value. A fault replaces the `schema` finding."""
        return self._adding(Kind.REFUSED_VALUE, keys)

    def on_content(self, tags: Subjects) -> Callable[[_OfTag], _OfTag]:
        """Called with a tag 0, 1, 100 or 1004 whose content the schema accepts."""
        return self._adding(Kind.CONTENT, tags)

    def on_nulls(self) -> Callable[[_OfNulls], _OfNulls]:
        """Called for each period, with whether each of its elements is null."""
        return self._adding(Kind.NULLS)

    def on_ends(self, *, passes_rising: bool = False) -> Callable[[_OfEnds], _OfEnds]:
        """Called with the start and the end of a period, if neither has an error.

        `passes_rising` lets the acceptor skip it where the ends draw no finding of their own, and
        the end has more whole seconds than the start.
        """
        return self._adding(Kind.ENDS, passes_rising=passes_rising)

    def _adding(self, kind: Kind, subjects: Subjects = (), **options: Any) -> Callable[[Any], Any]:
        bounds = subjects if isinstance(subjects, Mapping) else dict.fromkeys(subjects)

        def add(function: Callable[..., _Faults]) -> Callable[..., _Faults]:
            self.checks.append(Check(self, kind, function, bounds, **options))
            return function

        return add
