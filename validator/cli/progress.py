"""The line that shows how far a long run has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable, Iterator

from ..findings import Finding
from ..wording import counted
from .outcome import Outcome


class Progress:
    """One line on a terminal, drawn only once a run has proved long."""

    def __init__(self, inputs: int, is_wanted: bool) -> None:
        self._inputs = inputs
        self._inputs_done = self._items_done = 0
        self._current = Outcome("")
        self._next_drawing = time.monotonic() + 0.5 if is_wanted else float("inf")
        self._is_drawn = False

    def around(self, outcome: Outcome, findings: Iterable[Finding]) -> Iterator[Finding]:
        """Keeps the line out of the way of whatever is printed."""
        self._items_done += self._current.items
        self._current = outcome
        self._inputs_done += 1
        self.tick()
        for finding in findings:
            self.clear()
            yield finding
        if outcome.problems or outcome.errors or outcome.warnings:
            self.clear()

    def tick(self) -> None:
        if (now := time.monotonic()) >= self._next_drawing:
            self._next_drawing, self._is_drawn = now + 0.1, True
            items = counted(self._items_done + self._current.items, "item")
            sys.stderr.write(
                f"\rchecking input {self._inputs_done} of {self._inputs}, {items}\x1b[K"
            )
            sys.stderr.flush()

    def clear(self) -> None:
        if self._is_drawn:
            self._is_drawn = False
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
