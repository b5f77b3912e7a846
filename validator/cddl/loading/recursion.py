"""Finds a group that can reach itself before it has consumed an element or member."""

from __future__ import annotations

from collections.abc import Iterable

from ..model import Group


class _Cycle(Exception):
    pass


def left_recursive(groups: Iterable[Group]) -> Group | None:
    verdicts: dict[Group, bool | None] = {}  # None while the group is being looked into

    def can_be_empty(group: Group) -> bool:
        if group in verdicts:
            if (verdict := verdicts[group]) is None:
                raise _Cycle(group)
            return verdict
        verdicts[group] = None
        found = False
        for sequence in group.alternatives:
            for entry in sequence:
                is_empty = isinstance(entry.value, Group) and can_be_empty(entry.value)
                if entry.least and not is_empty:
                    break
            else:
                found = True
        verdicts[group] = found
        return found

    try:
        for start in groups:
            can_be_empty(start)
    except _Cycle as cycle:
        looping: Group = cycle.args[0]
        return looping
    return None
