"""Works out where each entry stands in the groups of an array or map, and what it is called."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...cddl.model import Array, Entry, Group, Map, Type, literals
from ...data.notation import brief


@dataclass(frozen=True, eq=False)
class EntryPosition:
    """Says where one entry stands in its group, and where that group stands in those around it."""

    group: Group
    choice: int  # which alternative of the group
    index: int
    outer: EntryPosition | None  # of the entry that brings the group in
    name: str

    @property
    def sequence(self) -> list[Entry]:
        return self.group.alternatives[self.choice]

    @property
    def entry(self) -> Entry:
        return self.sequence[self.index]

    @property
    def is_needed(self) -> bool:
        """Says whether the entry is required, and is not the whole of an optional group."""
        position = self
        while position.entry.least and position.outer and len(position.sequence) == 1:
            position = position.outer
        return position.entry.least > 0

    def group_with(self, entry: Entry) -> Group:
        """Returns a copy of the outermost group, with another entry in this position."""
        position = self
        while True:
            sequence = [entry if e is position.entry else e for e in position.sequence]
            alternatives = list(position.group.alternatives)
            alternatives[position.choice] = sequence
            if position.outer is None:
                return Group(alternatives)
            position = position.outer
            entry = replace(position.entry, value=Group(alternatives))


def positions_in(container: Array | Map, name: str) -> Iterator[EntryPosition]:
    """Yields the position of each entry once, in the order of the text."""

    def own_positions(group: Group, outer: EntryPosition | None, name: str) -> list[EntryPosition]:
        positions = []
        for choice, sequence in enumerate(group.alternatives):
            start = group.name or name
            for index, entry in enumerate(sequence):
                own_name = f"{start}/{_step(entry, index)}"
                positions.append(EntryPosition(group, choice, index, outer, own_name))
                # A constant that opens a sequence is what tells it from its alternatives.
                is_opening = isinstance(container, Array) and not (index or entry.key)
                start = own_name if is_opening and _constant(entry.value) else start
        return positions

    seen = {container.group}
    pending = own_positions(container.group, None, name)[::-1]
    while pending:
        yield (position := pending.pop())
        inner = position.entry.value
        if isinstance(inner, Group) and inner not in seen and position.entry.most:
            seen.add(inner)
            pending += own_positions(inner, position, position.name.rpartition("/")[0])[::-1]


def _step(entry: Entry, index: int) -> str:
    """Names an entry by its key or label, else by its type, else by its index."""
    content = entry.value
    if isinstance(content, Group):
        return content.name or "group"
    if entry.key:
        return _own_name(entry.key) or _constant(entry.key) or "wildcard"
    return _own_name(content) or (None if index else _constant(content)) or str(index)


def _own_name(node: Type) -> str | None:
    return None if node.is_standard else node.name


def _constant(node: Type | Group) -> str | None:
    values = literals(node) if isinstance(node, Type) else None
    return brief(values[-1], 40).strip('"').replace("/", " ") if values else None
