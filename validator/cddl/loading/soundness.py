"""Finds the faults that show only in the finished graph of types, and puts BROKEN in their place.

They are a group that loops without consuming data, a group as a map's value, and a bad controller.
The search for loops is `async`, to stay off Python's stack (see nesting.py).
"""

from __future__ import annotations

from ...nesting import deeper, finish
from ..model import Array, Choice, Control, Entry, Group, Map, Type, entries, reachable
from .scope import Clause
from .source import MOST_REPORTS, SchemaFault
from .syntax import EntrySyntax, NameSyntax, SyntaxNode

# Replaces a type that has a fault, so that loading can go on and find the next fault.
BROKEN = Choice([])
LONGEST_CHAIN = 2500  # rules that lead to one another with no array, map or tag between them
TOO_DEEP = f"rules refer to one another too deeply to follow (the limit is {LONGEST_CHAIN})"


def is_broken(*nodes: Type | Group) -> bool:
    return BROKEN in reachable(*nodes)


def loop_message(clause: Clause) -> str:
    return f"{clause.rule.name} is recursive without consuming any data"


def not_a_type(group: Group, sign: str = "") -> str:
    """Returns the message for a group where a type is needed. `sign` is "/", "/=" or empty."""
    start = f"{group.name or 'this'} is a group, but"
    if sign:
        return f"{start} {sign} chooses between types; for a choice of groups, write /{sign}"
    return f"{start} a type is needed here; put it in [] or {{}}"


class Batch:
    """The nodes that one call of `Lowering.lower` built, and the faults found in them."""

    def __init__(self) -> None:
        self.groups: list[Group] = []
        self.containers: list[Array | Map] = []
        self.controls: list[Control] = []
        self.sockets: list[tuple[Type | Group, Clause, NameSyntax]] = []  # uses of undefined $names
        self.faults: dict[SchemaFault, None] = {}

    def fail(self, clause: Clause, at: SyntaxNode, message: str, *operands: Type | Group) -> Type:
        """Records a fault, unless it only follows from a broken operand, and returns BROKEN."""
        if len(self.faults) <= MOST_REPORTS and not is_broken(*operands):
            self.faults[clause.fault(message, at)] = None
        return BROKEN


class Soundness:
    """Checks each batch, and knows where in the text its groups, controls and entries are."""

    def __init__(self) -> None:
        self.origins: dict[Group | Control, tuple[Clause, SyntaxNode]] = {}
        self.entry_origins: dict[Entry, tuple[Clause, EntrySyntax]] = {}
        self.labelled: set[Entry] = set()  # entries `key: group`, which only an array allows
        self._can_be_empty: dict[Group, bool | None] = {}  # None while it is being visited

    def check(self, batch: Batch) -> None:
        """Adds the faults to `batch`, and sets each control's `argument` from its controller."""
        for group in batch.groups:
            finish(self._may_match_no_data(group, batch, 0))
        maps = [node for node in batch.containers if self.labelled and isinstance(node, Map)]
        for node in maps:
            for entry in [entry for entry in entries(node.group) if entry in self.labelled]:
                clause, syntax = self.entry_origins[entry]
                assert isinstance(entry.value, Group)
                batch.fail(clause, syntax.value, not_a_type(entry.value))
                node.group = Group(_broken_alternatives())
        for control in batch.controls:
            try:
                control.argument = control.operator.prepare(control.controller)
            except ValueError as error:
                message = f"bad .{control.operator.name}: {error}"
                control.target = batch.fail(*self.origins[control], message, control.controller)

    async def _may_match_no_data(self, group: Group, batch: Batch, depth: int) -> bool:
        """Whether a group can match no data. Reports one that is left-recursive."""
        if (verdict := self._can_be_empty.get(group)) is not None:
            return verdict
        if group in self._can_be_empty or (depth > LONGEST_CHAIN and group in self.origins):
            clause, at = self.origins[group]
            batch.fail(clause, at, TOO_DEEP if depth > LONGEST_CHAIN else loop_message(clause))
            group.alternatives = _broken_alternatives()
            return False
        self._can_be_empty[group] = None
        verdict = False
        for sequence in group.alternatives:
            for entry in sequence:
                is_empty = isinstance(entry.value, Group) and await deeper(
                    self._may_match_no_data(entry.value, batch, depth + 1)
                )
                if entry.least and not is_empty:
                    break
            else:
                verdict = True
        self._can_be_empty[group] = verdict
        return verdict


def _broken_alternatives() -> list[list[Entry]]:
    return [[Entry(1, 1, None, False, BROKEN)]]
