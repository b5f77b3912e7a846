"""What a match returns, and the state that the matches of one payload share.

A test is a CDDL type compiled to a coroutine (see nesting.py). It returns False for a mismatch,
and True or notes for a match. A note records something that the match met: 1 against
`int .feature "x"` gives Feature("x"). Several notes are nested pairs. Because notes travel in
return values, an abandoned alternative leaves none behind.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol, TypeAlias

from ..data.reader import read_embedded
from ..data.tree import Document, Node, Unreadable
from ..data.values import Tag, Value
from ..limits import MAX_DEPTH, Budget
from ..nesting import Task
from .model import Control, Type

Result: TypeAlias = Any
Test: TypeAlias = Callable[[Value, "MatchState"], Task[Result]]


class Compiler(Protocol):
    """What arrays, maps and controls need of the matcher."""

    denied_features: frozenset[str]

    def test(self, node: Type) -> Test: ...


class Feature(NamedTuple):
    name: str


class Marked(NamedTuple):
    """A note that `value` matched a `Mark` type with this label and rank."""

    label: str
    value: Value
    rank: int | None = None  # of `in-order<rank, T>`


class Inside(NamedTuple):
    """The notes on what `control` decoded from the string `carrier`, such as embedded CBOR."""

    control: Control
    carrier: Value
    document: Document | None  # only for CBOR and JSON
    notes: Result


class PlacedNotes(NamedTuple):
    """The notes on a scalar, with its location, since equal scalars may be one Python object."""

    container: Value  # the array, map or tag that holds the value, or else the value's own Node
    step: Value  # the index or key in the container
    on_key: bool  # whether the notes are on the key, and not on its value
    notes: Result


def placed(
    notes: Result, value: Value, container: Value, step: Value, on_key: bool = False
) -> Result:
    """Adds the place of `value` to its notes, if they could not be traced back without it."""
    if type(notes) in (bool, Feature) or type(value) in (list, dict, Tag):
        return notes
    return PlacedNotes(container, step, on_key, notes)


def both(first: Result, second: Result) -> Result:
    """Joins the results of two successful matches."""
    return second if first is True else first if second is True else (first, second)


def notes_in(result: Result) -> Iterator[Feature | Marked | Inside | PlacedNotes]:
    """Yields the notes of a result in order, but not those within an Inside or a PlacedNotes."""
    pending = [result]
    seen = set()  # memoized results are shared, so the pairs form a graph
    while pending:
        note = pending.pop()
        if type(note) is not tuple:
            if note is not True:
                yield note
        elif id(note) not in seen:
            seen.add(id(note))
            pending += reversed(note)


class MatchState:
    """The state of matching one payload. Only its subclasses can read embedded data."""

    def __init__(self, reserve: Budget | None = None) -> None:
        # Results by the id of their value. Each holds the value too, so that no id is reused.
        self.memo: dict[tuple[object, int], tuple[Value, Any]] = {}
        self.strings_open = 0  # how many strings, one inside another, the match has entered
        self.level = 0  # how many tests with memoized results are running
        self.reserve = reserve or Budget("matching")  # spare steps that costly matches share

    def open(self, carrier: str | bytes, form: str, host: Node | None = None) -> Document | None:
        """Reads a string as "cbor", "cborseq" or "json". Returns None if it is not well-formed.

        If `host`, the string's node, is given, no equal string elsewhere shares the document.
        """
        return None

    def once(self, what: object, value: Value, work: Callable[[], Any]) -> Any:
        """Returns `work()`, which is called only once for each `what` and value."""
        key = what, id(value)
        if key not in self.memo:
            self.memo[key] = value, work()
        return self.memo[key][1]


class OpeningState(MatchState):
    """Opens embedded data under the default limits, for hints and for generating payloads."""

    def open(self, carrier: str | bytes, form: str, host: Node | None = None) -> Document | None:
        self.reserve.spend(1 + len(carrier) // 16)  # a step for each 16 bytes or characters
        try:
            return read_embedded(carrier, form, MAX_DEPTH)
        except Unreadable:
            return None
