"""The parts of an explanation, and how two explanations compare."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from ...data.notation import described
from ...data.tree import Node
from ...data.values import Tag, Value
from ...limits import Budget
from ...wording import listed
from ..analysis import kinds
from ..model import Tagged, Type, literals, options
from ..state import Result, both
from .describe import describe

# By the kind that was found, and a kind that was expected.
_MIX_UPS: dict[tuple[type, type], str] = {
    (float, int): "encode it as an integer; 1.0 is not 1",
    (int, float): "encode it as a float; 1 is not 1.0",
    (str, int): "send a number, not text",
    (str, bytes): "send a byte string, not text",
    (bytes, str): "send text, not a byte string",
}


class Mismatch(NamedTuple):
    """Either `message`, or else the types that were `expected`."""

    node: Node
    expected: tuple[Type, ...] = ()
    message: str = ""
    hint: str = ""
    marked: tuple[Value, ...] = ()  # the values around it that stood under a Mark
    complaint: str = ""  # the schema's own words for it, and after "; " its own hint

    def worded(self) -> tuple[str, str]:
        """The message and the hint."""
        if self.complaint:
            words, _, hint = self.complaint.partition("; ")
            return f"{words}; found {described(self.node.value)}", hint
        if not self.expected:
            return self.message, self.hint
        names = list(dict.fromkeys(describe(node) for node in self.expected[:50]))
        wanted = listed(names[:6] + ["others"] * (len(names) > 6), "or")
        message = f"expected {wanted}, found {described(self.node.value)}{self.message}"
        return message, self.hint or self._kind_hint()

    def expects(self, kind: type[Type]) -> bool:
        """Whether every alternative that was expected is a node of this kind."""
        found = [option for node in self.expected for option in options(node)]
        return bool(found) and all(isinstance(option, kind) for option in found)

    def _kind_hint(self) -> str:
        found, wanted = type(self.node.value), frozenset().union(*map(kinds, self.expected))
        if found in wanted:
            return ""
        if self.expects(Tagged):
            return "the value needs its tag"
        if found is Tag and type(self.node.value.value) in wanted:
            return f"drop tag {self.node.value.number}; only its content goes here"
        return next((hint for (a, b), hint in _MIX_UPS.items() if a is found and b in wanted), "")


class Attempt:
    """How a value fared against one type."""

    __slots__ = ("credit", "is_other_variant", "mismatches", "notes")

    def __init__(self, *mismatches: Mismatch, credit: int = 0, notes: Result = True) -> None:
        self.mismatches = list(mismatches)
        self.notes = notes  # from the parts that did match
        self.credit = credit  # roughly, how much of the value fitted
        self.is_other_variant = False  # a constant that tells alternatives apart did not match

    def add(self, part: Attempt) -> None:
        self.mismatches += part.mismatches
        self.notes = both(self.notes, part.notes)
        self.credit += 1 if part.is_other_variant else part.credit

    def closeness(self) -> tuple[bool, bool, int]:
        return self.credit > 0, not self.is_other_variant, self.credit - len(self.mismatches)


class Asker(Protocol):
    """What the explanations of arrays and maps need of the explainer."""

    reserve: Budget

    async def fits(self, expected: Type, node: Node) -> Result: ...

    async def attempt(self, expected: Type, node: Node) -> Attempt: ...


def picks_variant(expected: Type, value: Value, is_first_element: bool = False) -> bool:
    """Whether a value that misses `expected` looks like the constant of another alternative."""
    is_selector = bool(literals(expected)) or (is_first_element and type(value) is int)
    return is_selector and type(value) in kinds(expected)


def closest(attempts: list[Attempt]) -> Attempt:
    """The best attempt. Where equals fail at one place, it lists all that they expected there."""
    best = max(attempts, key=Attempt.closeness)
    if not best.mismatches or not best.mismatches[0].expected:
        return best
    first = best.mismatches[0]
    expected = {
        node: None
        for attempt in attempts
        if attempt.closeness() == best.closeness() and attempt.mismatches
        if attempt.mismatches[0].node is first.node
        for node in attempt.mismatches[0].expected
    }
    merged = Attempt(first._replace(expected=tuple(expected)), *best.mismatches[1:])
    merged.credit, merged.notes = best.credit, best.notes
    merged.is_other_variant = best.is_other_variant
    return merged
