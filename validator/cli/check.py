"""`cbortime check`."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Iterable, Iterator

from ..findings import Finding
from ..inputs.sources import Origin
from ..wording import counted
from .config import configuration
from .judging import Judging, add_input_arguments, origins_of
from .options import OPTIONS, add_options, settled, validator_for
from .outcome import Outcome
from .reporters import Reporter, TextReporter
from .status import VALID, UsageError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_options(parser, OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    options = settled(arguments, configuration())
    if options["jobs"] < 1:
        raise UsageError("jobs must be 1 or more")
    judging = Judging(validator_for(options), options)
    origins = origins_of(arguments, options)
    reporter = _reporter(judging)
    # A report in a machine's format has no line breaks of its own to draw between.
    has_room = options["output-format"] == "text" or not sys.stdout.isatty()
    shows_progress = sys.stderr.isatty() and has_room and not options["quiet"]
    progress = _Progress(len(origins)) if shows_progress else None
    done: Iterable[tuple[Outcome, list[Finding]] | None] = [None] * len(origins)
    if options["jobs"] > 1 and len(origins) > 1:
        from .parallel import judged_in_parallel

        done = judged_in_parallel(judging, origins, options["jobs"])
    status = VALID
    try:
        for result, origin in zip(done, origins, strict=True):
            outcome, findings = result or _judged_here(judging, origin, progress)
            reporter.input(outcome, progress.around(outcome, findings) if progress else findings)
            outcome.complain()
            status = max(status, outcome.status)
    finally:
        if progress:
            progress.clear()
        if hasattr(done, "close"):
            done.close()
    reporter.close()
    return status


def _judged_here(
    judging: Judging, origin: Origin, progress: _Progress | None
) -> tuple[Outcome, Iterable[Finding]]:
    outcome = Outcome(origin.name)
    return outcome, judging.findings(origin, outcome, progress.tick if progress else None)


def _reporter(judging: Judging) -> Reporter:
    if judging.options["output-format"] == "text":
        return TextReporter(judging)
    from .machine_reporters import REPORTERS

    return REPORTERS[judging.options["output-format"]](judging)


class _Progress:
    """One line on a terminal, drawn only once a run has proved long."""

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._inputs_done = self._items_done = 0
        self._current = Outcome("")
        self._next_drawing = time.monotonic() + 0.5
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
