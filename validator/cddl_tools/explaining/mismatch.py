"""The parts of an explanation, and how two explanations compare."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, Protocol

from ...cddl.analysis import kinds
from ...cddl.model import Flaw, Type, literals
from ...cddl.state import At, Marked, Result, both, notes_in
from ...data.notation import described
from ...data.tree import Node
from ...data.values import Value
from ...limits import Budget
from ...wording import listed
from .describe import describe
from .remedies import guidance, proposal


class Mismatch(NamedTuple):
    """Either `message`, or else the types that were `expected`."""

    node: Node
    expected: tuple[Type, ...] = ()
    message: str = ""
    hint: str | Callable[[], str] = ""  # a callable where it is costly to work out
    marked: tuple[Value, ...] = ()  # the values around it that stood under a Mark
    complaint: str = ""  # the schema's own words for it, and after "; " its own hint
    flaw: Flaw | None = None  # the fault in the schema that causes it
    within: tuple[Type, ...] = ()  # controls that the node must pass too, innermost first
    trial: Callable[[Type, Value], Result] = lambda expected, value: False

    def statement(self) -> str:
        message = self.message
        if self.complaint:
            message = f"{self.complaint.partition('; ')[0]}; found {described(self.node.value)}"
        elif self.expected:
            wanted = _named(*self.expected[:50])
            message = f"expected {wanted}, found {described(self.node.value)}{message}"
        return f"{message}; {self.flaw.words}" if self.flaw else message

    def advice(self) -> str:
        if self.flaw:
            return "the fault is in the schema: correct it there, and check the payload again"
        if hint := self.complaint.partition("; ")[2] or self.hint:
            return hint if isinstance(hint, str) else hint()
        if not self.expected:
            return ""
        return self.proposal() or guidance(self.node, self.expected, self.within)

    def proposal(self) -> str:
        """A hint with a value to send, if the schema alone can vouch for one."""
        parent = self.node.parent
        if parent is not None and type(parent.value) is dict and self.node.index % 2 == 0:
            return ""  # the map might have that key already
        return proposal(self.node, self.expected, self._accepts_unmarked)

    def accepts(self, value: Value) -> Result:
        """Whether another value would match in this place."""
        for control in self.within:
            if not self.trial(control, value):
                return False
        for expected in self.expected[:50]:
            if type(value) in kinds(expected) and (notes := self.trial(expected, value)):
                return notes
        return False

    def _accepts_unmarked(self, value: Value) -> bool:
        notes = self.accepts(value)
        return bool(notes) and not any(isinstance(n, Marked | At) for n in notes_in(notes))


@lru_cache(maxsize=256)
def _named(*types: Type) -> str:
    names = list(dict.fromkeys(map(describe, types)))
    return listed(names[:6] + ["others"] * (len(names) > 6), "or")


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

    def trial(self, expected: Type, value: Value) -> Result: ...

    async def fits(self, expected: Type, node: Node) -> Result: ...

    async def attempt(self, expected: Type, node: Node) -> Attempt: ...


@lru_cache(maxsize=1024)
def is_constant(expected: Type) -> bool:
    return bool(literals(expected))


def picks_variant(expected: Type, value: Value, is_first_element: bool = False) -> bool:
    """Whether a value that misses `expected` looks like the constant of another alternative."""
    is_selector = is_constant(expected) or (is_first_element and type(value) is int)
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
