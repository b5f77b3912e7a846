"""The `check` command: validates each input, applies the baseline, and writes the report."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import repeat

from ..findings import Finding
from ..inputs.origins import Origin
from .baseline import add_write_argument
from .judging import Judge
from .options import add_options
from .outcome import Judged, Outcome
from .plan import Plan, add_plan_arguments, planned
from .profile_notice import ProfileNotice
from .progress import Progress
from .ratchet import Ratchet
from .reporters import PLAIN_REPORTERS, Reporter
from .status import VALID, UsageError, complain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    group = parser.add_argument_group("baseline")
    add_options(group, ["baseline"])
    text = "use no baseline, and so report the old faults too"
    group.add_argument(
        "--no-baseline", dest="baseline", action="store_const", const=False, help=text
    )
    add_write_argument(group)
    text = "remove the mended faults from the baseline, and add none"
    group.add_argument("--prune-baseline", action="store_true", help=text)
    add_options(parser.add_argument_group("report"), ["output-format", "color", "quiet"])
    add_options(parser, ["jobs"])


def run(arguments: argparse.Namespace) -> int:
    plan = planned(arguments)
    if plan.options["jobs"] < 1:
        raise UsageError("jobs must be 1 or more")
    ratchet = _ratchet(plan.options["baseline"], arguments.write_baseline, arguments.prune_baseline)
    reporter = _reporter_class(plan.options["output-format"])(plan)
    status, notice = VALID, ProfileNotice()
    # The workers are forked before the progress line starts its thread.
    with _workers(plan) as results, Progress(reporter.progress, _shows_progress(plan)) as progress:
        reporter.before_writing = progress.clear
        for (origin, judge), result in zip(plan.inputs, results, strict=False):
            outcome, findings = result or _judged_here(judge, origin, progress)
            if ratchet:
                findings = ratchet.new_findings(findings, origin, judge, outcome)
            reporter.input(judge, outcome, findings)
            notice.consider(outcome)
            if outcome.problems:
                progress.clear()
                outcome.complain()
            status = max(status, outcome.status)
    if notice.text and not plan.options["quiet"]:
        complain(notice.text)
    if plan.is_configured and _has_unread_input():
        complain("warning: checked the configured `paths`, not standard input; pass - for that")
    if ratchet:
        ratchet.finish(is_complete=not reporter.problems, is_quiet=plan.options["quiet"])
        reporter.counts["mended"] = ratchet.mended.total()
    reporter.close()
    return status


def _ratchet(to_read: str | bool | None, to_write: str | None, is_pruning: bool) -> Ratchet | None:
    if is_pruning and to_write is not None:
        raise UsageError("--prune-baseline and --write-baseline cannot be used together")
    if is_pruning and not isinstance(to_read, str):
        raise UsageError("--prune-baseline needs a baseline; name one with --baseline FILE")
    path = to_read if to_write is None else to_write
    return Ratchet(path, to_write is not None, is_pruning) if isinstance(path, str) else None


def _reporter_class(output_format: str) -> type[Reporter]:
    if output_format in PLAIN_REPORTERS:
        return PLAIN_REPORTERS[output_format]
    from .machine_reporters import MACHINE_REPORTERS  # slow to import

    return MACHINE_REPORTERS[output_format]


def _workers(plan: Plan) -> AbstractContextManager[Iterator[Judged | None]]:
    """Gives each input's result from a worker, or None where this process must check it."""
    if plan.options["jobs"] == 1 or len(plan.inputs) < 2:
        return nullcontext(repeat(None))
    from .parallel import judged_in_parallel

    return judged_in_parallel(plan.inputs, plan.options["jobs"])


def _shows_progress(plan: Plan) -> bool:
    # A machine format leaves lines unfinished, which the progress line would overwrite.
    has_room = plan.options["output-format"] in PLAIN_REPORTERS or not sys.stdout.isatty()
    is_typed = any(origin.is_standard_input for origin, _ in plan.inputs) and os.isatty(0)
    return has_room and not is_typed and not plan.options["quiet"]


def _judged_here(judge: Judge, origin: Origin, progress: Progress) -> Judged:
    """Checks an input in this process. For a pipe, findings and problems are printed at once."""
    outcome = Outcome(origin.name)
    findings = judge.findings(origin, outcome)
    if origin.can_reread():
        return outcome, findings

    def complain_now() -> None:
        progress.clear()
        outcome.complain()

    outcome.is_live, outcome.on_problem = True, complain_now
    return outcome, _flushed(findings)


def _flushed(findings: Iterable[Finding]) -> Iterator[Finding]:
    """Yields the findings, and flushes the report before each wait for the next."""
    sys.stdout.flush()
    for finding in findings:
        yield finding
        sys.stdout.flush()


def _has_unread_input() -> bool:
    """Whether data waits on standard input. It never blocks, since CI often leaves a pipe open."""
    try:
        import fcntl
        import termios

        return not os.isatty(0) and any(fcntl.ioctl(0, termios.FIONREAD, bytes(4)))
    except (ImportError, OSError):
        return False
