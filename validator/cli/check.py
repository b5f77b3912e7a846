"""`cbortime check`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterable, Iterator

from ..findings import Finding
from ..inputs.origins import Origin
from .judging import Judging
from .options import RUN_OPTIONS, add_options
from .outcome import Outcome
from .plan import Plan, add_plan_arguments, planned
from .progress import Progress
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
    done: Iterable[tuple[Outcome, list[Finding]] | None] = [None] * len(inputs)
    if options["jobs"] > 1 and len(inputs) > 1:
        from .parallel import judged_in_parallel

        done = judged_in_parallel(inputs, options["jobs"])
    status = VALID
    progress = Progress(reporter.progress, has_room and not options["quiet"])

    def write(text: str) -> int:
        progress.clear()
        return sys.stdout.write(text)

    reporter.write = write
    try:
        with progress:
            for result, (origin, judging) in zip(done, inputs, strict=True):
                outcome, findings = result or _judged_here(judging, origin, progress)
                reporter.input(judging, outcome, findings)
                if outcome.problems:
                    progress.clear()
                    outcome.complain()
                status = max(status, outcome.status)
    finally:
        if hasattr(done, "close"):
            done.close()
    if plan.is_configured and _has_unread_input():
        complain("warning: checked the configured `paths`, not standard input; pass - for that")
    reporter.close()
    return status


def _judged_here(
    judging: Judging, origin: Origin, progress: Progress
) -> tuple[Outcome, Iterable[Finding]]:
    outcome = Outcome(origin.name)
    findings = judging.findings(origin, outcome)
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
