"""Splits a type into its alternatives, each of which is one base type under some controls."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ...cddl.analysis import kinds
from ...cddl.model import (
    ANYTHING,
    IN_ORDER,
    Array,
    Choice,
    Control,
    Entry,
    Literal,
    Mark,
    Tagged,
    Type,
    literals,
)
from ...data.values import JsonNumber, Value
from ...nesting import deeper, finish

_MOST_COPIES = 256  # of one control, over the alternatives of its target
_MOST_SECOND_SIDES = 16  # alternatives taken from the right side of an `.and`


@dataclass(frozen=True)
class Alternative:
    """In `(tstr / bstr) .size 3`, one alternative has the base `tstr` and the limit `.size 3`."""

    base: Type
    whole: Type  # the base under its limits
    time: str | None = None  # the kind of time that it is, as a key of `TAGS` in ../times.py
    # The rest is not compared. Each limit has `any` as its target, to be tried by itself.
    limits: tuple[Control, ...] = field(default=(), compare=False)
    rule: str | None = field(default=None, compare=False)  # the innermost rule that has it
    is_ranked: bool = field(default=False, compare=False)  # it is inside `in-order<rank, T>`
    is_second_side: bool = field(default=False, compare=False)  # it stands right of `.and`

    def limited(self, control: Control) -> Alternative:
        return replace(
            self,
            whole=replace(control, target=self.whole),
            limits=(*self.limits, replace(control, target=ANYTHING)),
        )


class Alternatives:
    def __init__(self, denied_features: frozenset[str], knows_times: bool) -> None:
        self._denied = denied_features
        self._knows_times = knows_times
        self._known: dict[Type, list[Alternative]] = {}

    def of(self, node: Type) -> list[Alternative]:
        return self._known[node] if node in self._known else finish(self._of(node))

    async def _of(self, node: Type) -> list[Alternative]:
        """Splits a type once. It is `async` so that it can recurse to any depth; see nesting.py."""
        if node not in self._known:
            found = await deeper(self._opened(node))
            if node.name and not node.is_standard and not node.name.startswith("~"):
                found = [one if one.rule else replace(one, rule=node.name) for one in found]
            self._known[node] = found
        return self._known[node]

    async def _opened(self, node: Type) -> list[Alternative]:
        match node:
            case Choice(options):
                found = [one for option in options for one in await self._of(option)]
                return list(dict.fromkeys(found))
            case Mark(_, target) if not self._knows_times:
                return await self._of(target)
            case Mark(label, target) if label == IN_ORDER:
                return [replace(one, is_ranked=True) for one in await self._of(target)]
            case Mark(label, target):
                return [replace(one, time=label) for one in await self._of(target)]
            case Control():
                return await self._controlled(node)
        return [Alternative(node, node)]

    async def _controlled(self, node: Control) -> list[Alternative]:
        operator, targets = node.operator, await self._of(node.target)
        if operator.annotates and not (operator.names_feature and node.argument in self._denied):
            return targets
        if len(targets) > _MOST_COPIES:
            return [Alternative(node, node)]
        found = [one.limited(node) for one in targets]
        if operator.intersects or operator.equals:
            turned = replace(node, controller=node.target)
            others = (await self._of(node.controller))[:_MOST_SECOND_SIDES]
            found += [replace(one.limited(turned), is_second_side=True) for one in others]
        return found


def rivals_among(alternatives: list[Alternative]) -> dict[Alternative, list[Type]]:
    """Returns, for each alternative, the other ones that may match some of its values.

    Literals are left out, since each matches just one value and an enumeration may have thousands.
    """
    traits = {one: (kinds(one.whole) - {JsonNumber}, _openers(one.base)) for one in alternatives}
    wide = [a for a in alternatives if not (isinstance(a.base, Literal) or a.is_second_side)]

    def may_overlap(one: Alternative, other: Alternative) -> bool:
        (own_kinds, own), (other_kinds, others) = traits[one], traits[other]
        are_told_apart = own is not None and others is not None and own.isdisjoint(others)
        return one is not other and not are_told_apart and not own_kinds.isdisjoint(other_kinds)

    return {
        one: [] if one.is_second_side else [a.whole for a in wide if may_overlap(one, a)]
        for one in alternatives
    }


def openers(sequence: list[Entry]) -> set[Value] | None:
    """Returns the constants that a sequence can start with, or None if others may start it."""
    found: set[Value] = set()
    pending, seen = [sequence], set()
    while pending:
        entries = pending.pop()
        if not entries or not entries[0].least:
            return None
        first = entries[0].value
        if isinstance(first, Type):
            if (values := literals(first)) is None:
                return None
            found.update(values)
        elif first not in seen:
            seen.add(first)
            pending += first.alternatives
    return found


def _openers(base: Type) -> set[Value] | None:
    if isinstance(base, Tagged) and (numbers := literals(base.number)):
        return set(numbers)
    return openers([Entry(1, 1, None, False, base.group)]) if isinstance(base, Array) else None
