"""Defines a mismatch and an attempt to match, and picks the closest of several attempts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from ...cddl.analysis import kinds
from ...cddl.model import IN_ORDER, Type, literals
from ...cddl.state import Marked, PlacedNotes, Result, both, notes_in
from ...data.notation import described
from ...data.tree import Node
from ...data.values import Value
from ...limits import Budget
from ...wording import listed, nearest
from .describe import at_most, describe, without_rank
from .plain_words import in_words
from .remedies import general_hint, greedy_hint, proposal, wanted_by

# Credit is a score of the evidence for an alternative. A matching item earns this; `any` earns 1.
ITEM_CREDIT, CONSTANT_CREDIT = 4, 5
MOST_EXPECTED = 50  # bounds the expected types of a mismatch that are described or tried
_MOST_NAMED = 6  # bounds the expected types that a message names
NO_VALUE_FITS = "the schema lets no value stand under that key, so the schema has to change"


class Mismatch(NamedTuple):
    """One place where a value differs from its type: a `message`, or the types `expected` there."""

    node: Node
    expected: tuple[Type, ...] = ()
    message: str = ""
    hint: str | Callable[[], str] = ""  # a callable where it is costly to work out
    marked: tuple[Value, ...] = ()  # the maps around it that a `Mark` labels, such as time maps
    own_words: str = ""  # a profile's message for it, and after "; " its hint
    lint: str = ""  # a fault in the schema that may be the cause
    within: tuple[Type, ...] = ()  # controls that the node must pass too, innermost first
    trial: Callable[[Type, Value], Result] = lambda expected, value: False  # runs the matcher
    lacking: tuple[Type, ...] = ()  # for a key that a map lacks: the types that its value may have
    is_wrapping: bool = False  # only the tags 24 or byte strings around the value are wrong
    # How an array or map is off, as in 'missing key "n"'. Baselines store it, so it never changes.
    shape: str = ""

    @property
    def own_hint(self) -> str:
        return self.own_words.partition("; ")[2]

    def statement(self) -> str:
        message = self.message
        if self.own_words:
            message = f"{self.own_words.partition('; ')[0]}; found {described(self.node.value)}"
        elif self.expected:
            names = list(dict.fromkeys(map(describe, self.expected[:MOST_EXPECTED])))
            wanted = listed(at_most(_MOST_NAMED, names, "others"), "or")
            message = f"expected {wanted}, found {described(self.node.value)}{message}"
        return f"{message}; {self.lint}" if self.lint else message

    def advice(self) -> str:
        text = self._advice_on_payload()
        if not self.lint:
            return text
        if text:
            return f"if that is the cause, correct the schema; if not, {text}"
        return "the fault is in the schema: correct it there, and check the payload again"

    def _advice_on_payload(self) -> str:
        hint = self.own_hint or self.hint
        if text := hint if isinstance(hint, str) else hint():
            return text
        if self.lacking:
            return _how_to_add(*self.lacking)
        if not self.expected:
            return ""
        expected = self.expected[:MOST_EXPECTED]
        text = self.proposal() or greedy_hint(self.node.value, expected, self.trial)
        return text or general_hint(self.node, self.expected, self.within)

    def proposal(self) -> str:
        """Returns a hint with a value to send, if one is sure to pass, or else the empty string."""
        if self.node.is_key:
            return ""  # the map might have that key already
        return proposal(self.node, self.expected, self._accepts_without_time)

    def accepts(self, value: Value) -> Result:
        """Tries another value in this place. Returns a `Result` (see cddl/state.py)."""
        for control in self.within:
            if not self.trial(control, value):
                return False
        for expected in self.expected[:MOST_EXPECTED]:
            if type(value) in kinds(expected) and (notes := self.trial(expected, value)):
                return notes
        return False

    def _accepts_without_time(self, value: Value) -> bool:
        """Whether the value matches, and has no time in it that the time rules could refuse."""
        if not (notes := self.accepts(value)):
            return False
        pending: list[Result] = [notes]
        while pending:
            for note in notes_in(pending.pop()):
                if isinstance(note, PlacedNotes):
                    pending.append(note.notes)
                elif isinstance(note, Marked) and note.label != IN_ORDER:
                    return False
        return True


def _how_to_add(*types: Type) -> str:
    if len(types) == 1 and (own_words := without_rank(types[0]).own_words):
        return f"add it; {own_words.partition('; ')[2]}"
    if text := in_words(*types):
        return f"add it; its value must be {text}"
    return NO_VALUE_FITS


@dataclass(eq=False)
class Attempt:
    """The result of trying a value against one type."""

    mismatches: list[Mismatch] = field(default_factory=list)
    credit: int = 0  # roughly, how much of the value fitted
    notes: Result = True  # what the matching parts met, such as times (see cddl/state.py)
    is_other_variant: bool = False  # a constant that tells alternatives apart did not match

    def add(self, part: Attempt) -> None:
        self.mismatches += part.mismatches
        self.notes = both(self.notes, part.notes)
        self.credit += 1 if part.is_other_variant else part.credit

    def amended(self, where: Callable[[Mismatch], object], **fields: Any) -> Attempt:
        """Returns a copy in which the mismatches that `where` picks have these fields."""
        mismatches = [m._replace(**fields) if where(m) else m for m in self.mismatches]
        return replace(self, mismatches=mismatches)

    @property
    def is_near(self) -> bool:
        """Whether enough fitted, such as a constant key, to show that this type was meant."""
        return not self.mismatches or self.credit > CONSTANT_CREDIT

    def closeness(self) -> tuple[bool, bool, int]:
        """Returns a sort key that is greater for an attempt that came closer to matching."""
        return self.credit > 0, not self.is_other_variant, self.credit - len(self.mismatches)


class Explains(Protocol):
    """What the explanations of arrays and maps need of `Explainer`, which imports them."""

    reserve: Budget

    def trial(self, expected: Type, value: Value) -> Result: ...

    async def fits(self, expected: Type, node: Node) -> Result: ...

    async def attempt(self, expected: Type, node: Node) -> Attempt: ...


@lru_cache(maxsize=1024)  # bounds the types that are remembered
def is_constant(expected: Type) -> bool:
    """Whether a type is a literal or a choice of literals."""
    return bool(literals(without_rank(expected)))


def picks_variant(expected: Type, value: Value, is_first_element: bool = False) -> bool:
    """Whether a value that misses `expected` looks like the constant of another alternative."""
    is_selector = is_constant(expected) or (is_first_element and type(value) is int)
    return is_selector and type(value) in kinds(expected)


def closest(attempts: list[Attempt]) -> Attempt:
    """Returns the closest attempt. It also gets the types that equally close ones expected."""
    ranked = sorted(attempts, key=Attempt.closeness, reverse=True)
    best = ranked[0]
    for gap in best.mismatches:
        if gap.lacking and all(map(is_constant, gap.lacking)):
            return _without_selector(ranked, gap)
    if not best.mismatches:
        return best
    selectors = _wrong_texts(best)
    place = selectors[0] if len(selectors) == 1 else best.mismatches[0].node
    # A wrong text may misspell any alternative's constant, however well the rest fits another.
    wanted = {
        attempt: [t for m in attempt.mismatches if m.node is place for t in m.expected]
        for attempt in ranked
        if attempt.closeness() == best.closeness() or _wrong_texts(attempt) == selectors == [place]
    }
    if selectors == [place]:
        meant = misspelt(place.value, [t for types in wanted.values() for t in types])
        best = max(wanted, key=lambda attempt: not meant.isdisjoint(wanted[attempt]))
    expected = tuple(dict.fromkeys(t for attempt in (best, *wanted) for t in wanted[attempt]))
    return best.amended(lambda m: m.node is place and m.expected, expected=expected)


def _wrong_texts(attempt: Attempt) -> list[Node]:
    """Lists the text values that an attempt refused where it expected only constants."""
    return [
        mismatch.node
        for mismatch in attempt.mismatches
        if type(mismatch.node.value) is str and mismatch.expected
        if all(map(is_constant, mismatch.expected))
    ]


def _without_selector(ranked: list[Attempt], gap: Mismatch) -> Attempt:
    """Merges the attempts of a map that lacks the key whose constant tells them apart."""
    gaps = {
        attempt: mismatch
        for attempt in ranked
        for mismatch in attempt.mismatches
        if mismatch.node is gap.node and mismatch.message == gap.message
    }
    best = min(gaps, key=lambda attempt: len(attempt.mismatches))
    lacking = dict.fromkeys(t for attempt in (best, *gaps) for t in gaps[attempt].lacking)
    merged = best.amended(lambda m: m is gaps[best], lacking=tuple(lacking))
    merged.credit = max(attempt.credit for attempt in gaps)
    return merged


def misspelt(value: Value, constants: list[Type]) -> set[Type]:
    """Returns the constant types that have the text which the value most likely misspells."""
    if type(value) is not str:
        return set()
    texts = {expected: wanted_by(expected).texts for expected in constants}
    meant = nearest(value, [text for each in texts.values() for text in each])
    return {expected for expected in constants if meant in texts[expected]}
