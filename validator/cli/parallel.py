"""`--jobs`: judges files in other processes, and gives their results back in order."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Generator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from itertools import islice
from typing import Any

from ..findings import Finding
from ..inputs.sources import Origin
from .judging import Judging, Outcome
from .status import UsageError

_MOST_FINDINGS = 10_000
_MOST_PROCESSES = 61  # what Windows allows
_workers_judging: list[Judging] = []


def judged_in_parallel(
    judging: Judging, origins: list[Origin], jobs: int
) -> Generator[tuple[Outcome, list[Finding]] | None, None, None]:
    """None stands for an input that the caller must stream itself."""
    jobs = min(jobs, len(origins), _MOST_PROCESSES)
    size = max(1, min(500, len(origins) // (4 * jobs)))
    batches = [origins[at : at + size] for at in range(0, len(origins), size)]
    with ProcessPoolExecutor(jobs, initializer=_start, initargs=(judging,)) as pool:
        try:
            for batch in pool.map(_judge, batches):
                for result in batch:
                    yield result and (Outcome(*result[0]), result[1])
        except BrokenExecutor:
            raise UsageError("a worker process died, so some files went unchecked") from None
        except BaseException:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise


def _start(judging: Judging) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the run
    _workers_judging.append(judging)


def _judge(batch: list[Origin]) -> list[tuple[list[Any], list[Finding]] | None]:
    results: list[tuple[list[Any], list[Finding]] | None] = []
    room = _MOST_FINDINGS
    for origin in batch:
        # A pipe can be read only once, so it is never tried here.
        if not room or origin.is_standard_input or not os.path.isfile(origin.name):
            results.append(None)
            continue
        outcome = Outcome(origin.name)
        findings = list(islice(_workers_judging[0].findings(origin, outcome), room))
        room -= len(findings)
        fields = [getattr(outcome, name) for name in Outcome.__match_args__]  # cheaper to pickle
        results.append((fields, findings) if room else None)
    return results
