"""Finds the entries of a map that can take no member, as an earlier wildcard takes them all."""

from __future__ import annotations

from ...cddl.model import (
    UNBOUNDED,
    Anything,
    Control,
    Entry,
    Group,
    Literal,
    Mark,
    Range,
    Sized,
    Type,
    literals,
    options,
    single_members,
)
from ...limits import LimitExceeded
from ...nesting import deeper, finish

_MOST_WILDCARDS = 16
_MOST_COMPARISONS = 1_000_000


class Shadows:
    """One serves a whole schema, so that its comparisons have one bound."""

    def __init__(self) -> None:
        self._found: list[tuple[Entry, Entry]] = []
        self._seen: set[Group] = set()
        self._comparisons_left = _MOST_COMPARISONS

    def within(self, group: Group) -> list[tuple[Entry, Entry]]:
        """Each shadowed entry of a map's group, with the wildcard."""
        self._found, self._seen = [], set()
        finish(self._group(group, [], is_pool=False))
        return self._found

    async def _group(self, group: Group, before: list[Entry], is_pool: bool) -> list[Entry]:
        """The wildcards that have surely had their turn once the group has.

        A pool is an endlessly repeated choice of single members, so each of them is repeated.
        """
        if group in self._seen:
            return before
        self._seen.add(group)
        wildcards = before
        for sequence in group.alternatives:
            wildcards = wildcards if is_pool else before
            for entry in sequence:
                if isinstance(entry.value, Group):
                    repeats = entry.most == UNBOUNDED and single_members(entry.value) is not None
                    after = await deeper(self._group(entry.value, wildcards, is_pool or repeats))
                    wildcards = after if repeats or entry.least else wildcards
                elif entry.key is not None:
                    self._found += [(entry, w) for w in wildcards if self._hides(w, entry)][:1]
                    takes_all = is_pool or entry.most == UNBOUNDED
                    if takes_all and literals(entry.key) is None:
                        wildcards = [*wildcards, entry][:_MOST_WILDCARDS]
        return wildcards if is_pool or len(group.alternatives) == 1 else before

    def _hides(self, wildcard: Entry, entry: Entry) -> bool:
        return self._covers(wildcard.key, entry.key) and (
            wildcard.cut or self._covers(wildcard.value, entry.value)
        )

    def _covers(self, wide: Type | Group | None, narrow: Type | Group | None) -> bool:
        """Whether `wide` surely matches all that `narrow` does, and that is something."""
        if (
            self._comparisons_left <= 0
            or not isinstance(wide, Type)
            or not isinstance(narrow, Type)
        ):
            return False
        takers, pending = _opened(wide), options(narrow)
        self._comparisons_left -= len(takers) + len(pending)
        while pending and self._comparisons_left > 0:
            option = pending.pop()
            self._comparisons_left -= len(takers) + 1
            if not any(_holds(taker, option) for taker in takers):
                if not isinstance(option, Control | Mark):
                    return False
                pending += options(option.target)
            if not pending:
                return True
        return False


def _opened(node: Type) -> list[Type]:
    """Its options, and those under the controls that restrict nothing."""
    found = dict.fromkeys(pending := options(node))
    while pending:
        option = pending.pop()
        if isinstance(option, Control) and option.operator.annotates:
            fresh = [inner for inner in options(option.target) if inner not in found]
            found |= dict.fromkeys(fresh)
            pending += fresh
    return list(found)


def _holds(wide: Type, narrow: Type) -> bool:
    match wide, narrow:
        case Anything(), _:
            return True
        case Literal(value), Literal(other):
            return type(value) is type(other) and value == other
        case Range(low, high), Literal(int() | float() as number):
            return type(number) is type(low) and low <= number <= high
        case Range(low, high), Range(first, last):
            return type(first) is type(low) and low <= first and last <= high
        case Sized(kind, 0, high), Literal(str() | bytes() as value):
            return type(value) is kind and 4 * len(value) <= high
        case Sized(kind, 0, high), Sized():
            return narrow.kind is kind and narrow.high <= high
        case Control(operator, Sized() as target), Literal(str(text)) if (
            operator.grammar == "pattern" and wide.argument
        ):
            try:
                return _holds(target, narrow) and wide.argument.first_unmatched(text) is None
            except LimitExceeded:
                return False
    return wide is narrow
