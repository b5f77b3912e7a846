"""`--jobs`: forked processes judge their share of the files, and results come back in order.

Importing and starting multiprocessing would cost most of what a second core saves on small files.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
from collections.abc import Generator
from contextlib import suppress
from itertools import islice
from operator import attrgetter
from typing import Any, BinaryIO, NoReturn

from ..findings import Finding
from ..inputs.sources import Origin
from .judging import Judging
from .outcome import Outcome

_MOST_FINDINGS = 10_000
_MOST_PROCESSES = 64
_fields = attrgetter(*Outcome.__match_args__)  # much cheaper to pickle than the object
_Result = tuple[tuple[Any, ...], list[Finding]] | None


def judged_in_parallel(
    judging: Judging, origins: list[Origin], jobs: int
) -> Generator[tuple[Outcome, list[Finding]] | None, None, None]:
    """None stands for an input that the caller must judge itself: it is one of the jobs."""
    jobs = min(jobs, len(origins), _MOST_PROCESSES) if hasattr(os, "fork") else 1
    size = max(1, min(250, len(origins) // (4 * jobs)))
    batches = [origins[at : at + size] for at in range(0, len(origins), size)]
    workers: list[int] = []
    pipes: dict[int, BinaryIO] = {}
    gc.freeze()  # or a worker's first collection would copy every page that it shares
    try:
        for job in range(1, jobs):
            reading, writing = os.pipe()
            pipes[job] = os.fdopen(reading, "rb")
            if not (worker := os.fork()):
                _work(judging, batches[job::jobs], writing, list(pipes.values()))
            workers.append(worker)
            os.close(writing)
        for number, batch in enumerate(batches):
            results: list[_Result] = [None] * len(batch)
            if number % jobs:
                with suppress(EOFError, pickle.UnpicklingError):  # a dead worker's share is ours
                    results = pickle.load(pipes[number % jobs])
            for result in results:
                yield result and (Outcome(*result[0]), result[1])
    finally:
        for worker in workers:
            os.kill(worker, signal.SIGKILL)
            os.waitpid(worker, 0)
        for pipe in pipes.values():
            pipe.close()


def _work(
    judging: Judging, batches: list[list[Origin]], writing: int, inherited: list[BinaryIO]
) -> NoReturn:
    try:
        for pipe in inherited:  # or this process would outlive a parent that is killed
            pipe.close()
        with os.fdopen(writing, "wb") as output:
            for batch in batches:
                pickle.dump(_judge(judging, batch), output)
                output.flush()
    finally:
        os._exit(0)  # silently: whatever went wrong, the parent will meet it too


def _judge(judging: Judging, batch: list[Origin]) -> list[_Result]:
    results: list[_Result] = []
    room = _MOST_FINDINGS  # a flood is left to the parent, which streams it
    for origin in batch:
        if not room or not origin.can_reread():
            results.append(None)
            continue
        outcome = Outcome(origin.name)
        findings = list(islice(judging.findings(origin, outcome), room))
        room -= len(findings)
        results.append((_fields(outcome), findings) if room else None)
    return results
