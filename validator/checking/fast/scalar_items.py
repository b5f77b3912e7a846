"""Makes `Accept` functions (see base.py) for numbers, strings and other small values."""

from __future__ import annotations

import re

from ...cddl.analysis import candidates, integers, lengths
from ...cddl.model import ANYTHING, SimpleOrFloat, Type, only_literal
from ...cddl.state import Feature, Inside, PlacedNotes, Result, notes_in
from ...data.heads import EIGHT_BYTES, INFO, NEGATIVE, ONE_BYTE
from ...data.sequence import head_at
from ...data.writer import encode
from ...rules.reach import DATE_LIKE
from ...strings.grammar import Spans, covers
from ..ledger import Tally
from .base import (
    KEY_SIZES,
    Accept,
    Doubtful,
    NoMatch,
    TableMaker,
    UnopeningState,
    both_of,
    key_at,
    value_at,
)


def takes_all(node: Type, kind: type, head: int, size: int) -> bool:
    """Whether every item of this kind, first byte and size matches the type, with no feature."""
    info = head & INFO
    if kind is int:
        low, high = (info, info) if info < ONE_BYTE else (0, 256 ** (size - 1) - 1)
        span = (low, high) if head < NEGATIVE else (-1 - high, -1 - low)
        return covers(integers(node) or [], *span)
    if kind is bytes:
        return covers(lengths(node, bytes) or [], info, info)
    # A wider float holds every narrower one.
    wanted = range(info, EIGHT_BYTES + 1) if kind is float else [info]
    for option in candidates(node, kind):
        number = only_literal(option.number) if isinstance(option, SimpleOrFloat) else None
        if option is ANYTHING or (type(number) is int and number in wanted):
            return True
        if number is None:
            return False  # it is tried first, and might use a feature
    return False


def integer(spans: Spans) -> Accept:
    """Accepts an integer that lies in one of the ranges."""

    def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        number, end = value_at(data, at)
        if not covers(spans, number):
            raise NoMatch(at)
        return end

    return accept


def string(sizes: Spans, content: Accept) -> Accept:
    """Accepts a string whose length lies in one of the ranges, and which `content` accepts."""
    by_info = [size < ONE_BYTE and covers(sizes, size) for size in range(INFO + 1)]

    def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        if not by_info[data[at] & INFO] and not covers(sizes, head_at(data, at)[1]):
            raise NoMatch(at)
        return content(data, at, tally, depth_left)

    return accept


def constant_text(constants: list[Type], as_any: Accept | None) -> Accept:
    """Accepts one of some constant texts. If any looks like a date, `as_any` must accept too."""
    texts = [only_literal(constant) for constant in constants]
    encodings = frozenset(map(encode, texts))

    def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        if data[at : (end := at + KEY_SIZES[data[at]])] not in encodings:
            if end > at:
                raise NoMatch(at)
            key, end = key_at(data, at)
            if key not in encodings:
                raise NoMatch(at)
        return end

    if as_any and any(re.fullmatch(DATE_LIKE, text) for text in texts):
        return both_of(accept, as_any)
    return accept


def by_value(node: Type, maker: TableMaker) -> Accept:
    """Asks the matcher about an item's value, and then checks the item as one of type `any`."""
    criteria, judges_times = maker.criteria, maker.reach.judges_times

    def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        value, end = value_at(data, at)
        if not (notes := criteria.matcher.match(node, value, UnopeningState())):
            raise NoMatch(end)
        if notes is not True:
            tally.features |= _features(notes, judges_times) - criteria.features_of_times
        return maker.any_item(data, at, tally, depth_left)

    return accept


def _features(notes: Result, judges_times: bool) -> set[str]:
    """Returns the features in a match's result. Raises Doubtful if it has a time to be judged."""
    found, pending = set(), [notes]
    while pending:
        for note in notes_in(pending.pop()):
            if isinstance(note, Feature):
                found.add(note.name)
            elif isinstance(note, PlacedNotes | Inside):
                pending.append(note.notes)
            elif judges_times:
                raise Doubtful
    return found


def featuring(target: Accept, features: frozenset[str]) -> Accept:
    """Accepts what `target` does, and adds `features` to the tally."""

    def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        end = target(data, at, tally, depth_left)
        tally.features |= features
        return end

    return accept


def counting_untagged(time: Accept) -> Accept:
    """Accepts what `time` does, and counts it as an untagged time."""

    def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        tally.untagged += 1
        return time(data, at, tally, depth_left)

    return accept
