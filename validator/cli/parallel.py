"""`--jobs`: other processes judge their share of the files, and results come back in order."""

from __future__ import annotations

import gc
import multiprocessing
import signal
import sys
from collections.abc import Generator
from contextlib import suppress
from itertools import islice
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from ..findings import Finding
from ..inputs.sources import Origin
from .judging import Judging, Outcome

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_MOST_FINDINGS = 10_000
_MOST_PROCESSES = 64
_fields = attrgetter(*Outcome.__match_args__)  # much cheaper to pickle than the object
_Result = tuple[tuple[Any, ...], list[Finding]] | None


def judged_in_parallel(
    judging: Judging, origins: list[Origin], jobs: int
) -> Generator[tuple[Outcome, list[Finding]] | None, None, None]:
    """None stands for an input that the caller must judge itself: it is one of the jobs."""
    jobs = min(jobs, len(origins), _MOST_PROCESSES)
    size = max(1, min(250, len(origins) // (4 * jobs)))
    batches = [origins[at : at + size] for at in range(0, len(origins), size)]
    workers = []
    pipes: dict[int, Connection] = {}
    gc.freeze()  # or a worker's first collection would copy every page that it shares
    sys.stdout.flush()  # or each forked worker would write what is buffered again
    try:
        for job in range(1, jobs):
            pipes[job], sender = multiprocessing.Pipe(duplex=False)
            arguments = judging, batches[job::jobs], sender, list(pipes.values())
            worker = multiprocessing.Process(target=_work, args=arguments, daemon=True)
            worker.start()
            workers.append(worker)
            sender.close()
        for number, batch in enumerate(batches):
            results: list[_Result] = [None] * len(batch)
            if number % jobs:
                with suppress(EOFError, OSError):  # a worker that has died leaves its share to us
                    results = pipes[number % jobs].recv()
            for result in results:
                yield result and (Outcome(*result[0]), result[1])
    finally:
        for worker in workers:
            worker.terminate()


def _work(
    judging: Judging, batches: list[list[Origin]], pipe: Connection, inherited: list[Connection]
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the run
    for reader in inherited:  # or this process would outlive a parent that is killed
        reader.close()
    with suppress(OSError, MemoryError):
        for batch in batches:
            pipe.send(_judge(judging, batch))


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
