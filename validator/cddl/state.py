"""What a match returns, and the state that one payload's matches share.

A test is a coroutine (see nesting.py). It returns False, True, or (also true) the notes that the
match made. Notes travel in return values, so an alternative that is abandoned leaves none behind.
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
    label: str
    value: Value
    rank: int | None = None


class Inside(NamedTuple):
    """Notes on what `control` has decoded from the string `carrier`: a document, or strings."""

    control: Control
    carrier: Value
    document: Document | None
    notes: Result


class PlacedNotes(NamedTuple):
    """Notes on a number or string. Having no identity of its own, it is found by its place."""

    container: Value  # or with no step, the very Node
    step: Value
    on_key: bool
    notes: Result


def placed(
    notes: Result, value: Value, container: Value, step: Value, on_key: bool = False
) -> Result:
    """The result for `value`, so that a note on it can be traced back."""
    if type(notes) in (bool, Feature) or type(value) in (list, dict, Tag):
        return notes
    return PlacedNotes(container, step, on_key, notes)


def both(first: Result, second: Result) -> Result:
    """Joins two successes."""
    return second if first is True else first if second is True else (first, second)


def notes_in(result: Result) -> Iterator[Feature | Marked | Inside | PlacedNotes]:
    """The notes in order. Those within an Inside or a PlacedNotes are left to the caller."""
    pending = [result]
    seen = set()  # remembered results are shared, so the pairs form a graph
    while pending:
        note = pending.pop()
        if type(note) is not tuple:
            if note is not True:
                yield note
        elif id(note) not in seen:
            seen.add(id(note))
            pending += reversed(note)


class MatchState:
    """Subclasses say how embedded data is read; here none can be."""

    def __init__(self, reserve: Budget | None = None) -> None:
        # By the identity of the value, which each entry keeps alive.
        self.memo: dict[tuple[object, int], tuple[Value, Any]] = {}
        self.strings_open = self.level = 0
        self.reserve = reserve or Budget("matching")

    def open(self, carrier: str | bytes, form: str, host: Node | None = None) -> Document | None:
        """Reads a string as "cbor", "cborseq" or "json". None if it is not well-formed.

        `host` is the string's node. With it, the result is shared with no other string.
        """
        return None

    def once(self, what: object, value: Value, work: Callable[[], Any]) -> Any:
        key = what, id(value)
        if key not in self.memo:
            self.memo[key] = value, work()
        return self.memo[key][1]


class OpeningState(MatchState):
    """Opens embedded data under the default limits, for a match that decides no verdict."""

    def open(self, carrier: str | bytes, form: str, host: Node | None = None) -> Document | None:
        self.reserve.spend(1 + len(carrier) // 16)
        try:
            return read_embedded(carrier, form, MAX_DEPTH)
        except Unreadable:
            return None
