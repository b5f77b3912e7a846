"""What stands around a place, from its container out to the root."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...cddl.model import Type
from ...data.values import Value


class Surround(NamedTuple):
    """One step outward from a place. `wrap` raises Stuck for a value that cannot stand there."""

    wrap: Callable[[Value], Value] = lambda value: value
    rivals: Sequence[Type] = ()  # that may take the wrapped value without asking the place
    guards: Sequence[Type] = ()  # that may refuse the wrapped value without asking the place
    excused: frozenset[bool] = frozenset()  # the verdicts that bind no reader from here inward


class Context(NamedTuple):
    surrounds: tuple[Surround, ...] = ()  # the innermost first

    def within(self, surround: Surround) -> Context:
        return Context((surround, *self.surrounds))

    def binds(self, is_valid: bool) -> bool:
        return not any(is_valid in surround.excused for surround in self.surrounds)

    def around(
        self, value: Value, is_valid: bool, takes: Callable[[Type, Value], bool]
    ) -> tuple[Value, bool]:
        """The root's value, and whether its verdict hangs on this place alone."""
        is_decisive = True
        for wrap, rivals, guards, _ in self.surrounds:
            value = wrap(value)
            if is_decisive and is_valid:
                is_decisive = not any(takes(rival, value) for rival in rivals)
            elif is_decisive:
                is_decisive = all(takes(guard, value) for guard in guards)
        return value, is_decisive
