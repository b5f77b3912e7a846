"""`cbortime check`."""

from __future__ import annotations

import argparse
import os
import sys
import time
from collections.abc import Iterable, Iterator

from ..findings import Finding
from ..inputs.sources import Origin
from ..wording import counted
from .judging import Judging
from .options import RUN_OPTIONS, add_options
from .outcome import Outcome
from .plan import Plan, add_plan_arguments, planned
from .reporters import Reporter, TextReporter
from .status import VALID, UsageError, complain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    add_options(parser, RUN_OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    plan = planned(arguments)
    options, inputs = plan.options, plan.inputs
    if options["jobs"] < 1:
        raise UsageError("jobs must be 1 or more")
    reporter = _reporter(plan)
    # A report in a machine's format has no line breaks of its own to draw between.
    has_room = options["output-format"] == "text" or not sys.stdout.isatty()
    progress = _Progress(len(inputs), sys.stderr.isatty() and has_room and not options["quiet"])
    done: Iterable[tuple[Outcome, list[Finding]] | None] = [None] * len(inputs)
    if options["jobs"] > 1 and len(inputs) > 1:
        from .parallel import judged_in_parallel

        done = judged_in_parallel(inputs, options["jobs"])
    status = VALID
    try:
        for result, (origin, judging) in zip(done, inputs, strict=True):
            outcome, findings = result or _judged_here(judging, origin, progress)
            reporter.input(judging, outcome, progress.around(outcome, findings))
            outcome.complain()
            status = max(status, outcome.status)
    finally:
        progress.clear()
        if hasattr(done, "close"):
            done.close()
    if plan.is_configured and _has_unread_input():
        complain("warning: checked the configured `paths`, not standard input; pass - for that")
    reporter.close()
    return status


def _judged_here(
    judging: Judging, origin: Origin, progress: _Progress
) -> tuple[Outcome, Iterable[Finding]]:
    outcome = Outcome(origin.name)
    findings = judging.findings(origin, outcome, progress.tick)
    if origin.can_reread():
        return outcome, findings

    def complain_now() -> None:
        progress.clear()
        outcome.complain()

    outcome.is_live, outcome.on_problem = True, complain_now
    return outcome, _flushed(findings)


def _flushed(findings: Iterable[Finding]) -> Iterator[Finding]:
    """Leaves nothing in the buffer while a pipe keeps us waiting."""
    sys.stdout.flush()
    for finding in findings:
        yield finding
        sys.stdout.flush()


def _has_unread_input() -> bool:
    """Never waits: in CI, standard input is often a pipe that nobody writes to or closes."""
    try:
        import fcntl
        import termios

        return not os.isatty(0) and any(fcntl.ioctl(0, termios.FIONREAD, bytes(4)))
    except (ImportError, OSError):
        return False


def _reporter(plan: Plan) -> Reporter:
    if plan.options["output-format"] == "text":
        return TextReporter(plan)
    from .machine_reporters import REPORTERS

    return REPORTERS[plan.options["output-format"]](plan)


class _Progress:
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
