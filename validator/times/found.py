"""A time that was read from a payload: what `read_times` and `tag_hook` give back."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ..data.reader import read
from ..data.values import Tag, Value, identity
from ..findings import Report
from ..wording import printable, shortened
from . import native
from .meaning import Day, Interpreter, Meaning, Period, Seconds, seconds_in
from .parsing import parse
from .text import caveat_of, text_of
from .value_form import from_value, to_value
from .writing import item_of

NO_PATH = ""  # cbor2 does not tell a hook where in the payload it is


class AsRead(NamedTuple):
    """The encoding of a valid time, and the keys that the schema defined when it was read."""

    payload: bytes
    defined: frozenset[Value]

    def item(self) -> Tag:
        # No limit applies, since the payload has already passed those of a validator.
        tag: Tag = read(self.payload, sys.maxsize, most_items=sys.maxsize).value
        return tag

    def interpreted(self) -> tuple[int, Meaning]:
        tag = self.item()
        meaning = Interpreter(self.defined).content(tag.number, tag.value)
        assert meaning is not None
        return tag.number, meaning


class _KeepsMembers:
    """Gives Time an attribute for its AsRead, which must not be one of the dataclass's fields."""

    __slots__ = ("_as_read",)


@dataclass(frozen=True, slots=True)
class Time(_KeepsMembers):
    """One time of a payload. The fields are those of `cbortime show --output-format json`.

    It also keeps all the members that it was read with, so that it can be written again. A Time
    from the constructor, or from `dataclasses.replace`, has only what its fields say.
    """

    path: str
    offset: int | None
    tag: int | None  # None where a schema names a time that has no tag
    value: dict[str, Any]
    zone: str | None
    suffixes: dict[str, str | list[str]]
    text: str | None
    caveat: str | None  # what this reading takes for granted, or why a TAI time has no text

    def to_python(self, truncate: bool = False) -> native.Native:
        """Returns an aware `datetime` in the time's zone, a `date`, a `timedelta` or two ends.

        TAI is converted, and a float is the microsecond that converts back to it. What Python
        cannot hold raises ValueError; with `truncate`, digits finer than a microsecond are floored.
        """
        try:
            return native.to_python(meaning_of(self), truncate)
        except ValueError as error:
            what = shortened(self.text or "the time", 80)
            raise ValueError(printable(f"cannot convert {what}: {error}")) from None

    def __eq__(self, other: object) -> bool:
        """Compares the fields. With no path to tell two times apart, their members count too.

        Otherwise two keys of a map from `tag_hook` could become one, and a value would be lost.
        """
        if type(other) is not type(self):
            return NotImplemented
        if _fields_of(self) != _fields_of(other):
            return False
        if self.path != NO_PATH or as_read(self) == as_read(other):
            return True
        return _members_of(self) == _members_of(other)

    def __hash__(self) -> int:
        return hash((self.path, self.offset, self.tag, self.text))

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (type(self), _fields_of(self), as_read(self))

    if not TYPE_CHECKING:  # or a type checker would let any misspelt field pass

        def __getattr__(self, name: str) -> Any:
            """Works out the fields of a `deferred` time, when the first of them is asked for."""
            if name in Time.__match_args__ and (source := as_read(self)):
                tag, meaning = source.interpreted()
                whole = described(meaning, NO_PATH, None, tag)
                for field in Time.__match_args__:
                    object.__setattr__(self, field, getattr(whole, field))
            return object.__getattribute__(self, name)


class Times(list[Time]):
    """A list of times. Its `report` tells a payload that has none from one that is broken."""

    def __init__(self, times: Iterable[Time], report: Report) -> None:
        super().__init__(times)
        self.report = report


def described(
    meaning: Meaning, path: str, offset: int | None, tag: int | None, caveat: str | None = None
) -> Time:
    first = next(iter(seconds_in(meaning)), None)
    return Time(
        path=path,
        offset=offset,
        tag=tag,
        value=to_value(meaning),
        zone=first.zone if first else None,
        suffixes=first.suffixes if first else {},
        text=text_of(meaning),
        caveat="; ".join(filter(None, [caveat, caveat_of(meaning)])) or None,
    )


def deferred(source: AsRead) -> Time:
    """Returns a Time whose fields are worked out on first use, since that is costly."""
    return keeping(object.__new__(Time), source)


def keeping(time: Time, source: AsRead | None) -> Time:
    """Attaches `source` to a new Time, so that it can be written again whole, and returns it."""
    object.__setattr__(time, "_as_read", source)
    return time


def as_read(time: Time) -> AsRead | None:
    return getattr(time, "_as_read", None)


def meaning_of(time: Time) -> Meaning:
    """Returns what a Time means. Raises ValueError if it was built from fields that name none."""
    if source := as_read(time):
        return source.interpreted()[1]
    meaning = from_value(time.value, strict=True)
    if isinstance(meaning, Day):
        return meaning
    parts = seconds_in(meaning)
    # Only `text` has the critical flags, and the zone and suffixes of a period's second part.
    for index, part in enumerate(seconds_in(parse(time.text))[: len(parts)] if time.text else ()):
        parts[index] = replace(
            parts[index], zone=part.zone, suffixes=part.suffixes, critical=part.critical
        )
    parts[0] = replace(parts[0], zone=time.zone, suffixes=dict(time.suffixes))
    if isinstance(meaning, Seconds):
        return parts[0]
    return Period(*(part and parts.pop(0) for part in meaning))


def _fields_of(time: Time) -> dict[str, Any]:
    return {field.name: getattr(time, field.name) for field in fields(time)}


def _members_of(time: Time) -> object:
    """Returns the item that `encode` writes for a time, in a form that `==` can compare."""
    try:
        source = as_read(time)
        return identity(source.item() if source else item_of(meaning_of(time), time.tag))
    except ValueError:
        return None


def _unpickled(kind: type[Time], values: dict[str, Any], source: AsRead | None) -> Time:
    return keeping(kind(**values), source)
