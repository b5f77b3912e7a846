"""`--jobs`: forked processes judge their share of the files, and results come back in order.

The inputs are cut into batches, which are dealt out in turn. With three jobs, the parent judges
batches 0, 3, 6, ..., and two workers pickle the results of the others into a pipe each.
ProcessPoolExecutor would not do: its workers outlive a parent that is killed, as by a CI timeout.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import BinaryIO, NoReturn

from ..inputs.origins import Origin
from .judging import Judge
from .outcome import Judged, Outcome

_MOST_FINDINGS = 10_000  # that a worker holds in memory for one batch
_MOST_PROCESSES = 64  # whatever --jobs says
_Inputs = list[tuple[Origin, Judge]]


@contextmanager
def judged_in_parallel(inputs: _Inputs, jobs: int) -> Iterator[Iterator[Judged | None]]:
    """Gives an iterator with a result for each input, or None where the caller must judge it."""
    jobs = min(jobs, len(inputs), _MOST_PROCESSES) if hasattr(os, "fork") else 1
    size = max(1, min(250, len(inputs) // (4 * jobs)))  # four or more batches a job, if possible
    batches = [inputs[at : at + size] for at in range(0, len(inputs), size)]
    workers: list[int] = []
    pipes: dict[int, BinaryIO] = {}
    gc.freeze()  # or a worker's first collection would copy every page that it shares
    # Under an inherited SIG_IGN a worker is reaped at once, and another process may get its id.
    if was_ignored := jobs > 1 and signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        with suppress(OSError):  # if a fork fails, the parent judges that worker's batches
            for job in range(1, jobs):
                workers.append(_fork_worker(batches[job::jobs], job, pipes))
        yield _results(batches, jobs, pipes)
    finally:
        for worker in workers:
            os.kill(worker, signal.SIGKILL)
            os.waitpid(worker, 0)
        for pipe in pipes.values():
            pipe.close()
        if was_ignored:
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)


def _results(
    batches: list[_Inputs], jobs: int, pipes: dict[int, BinaryIO]
) -> Iterator[Judged | None]:
    for number, batch in enumerate(batches):
        results: list[Judged | None] = [None] * len(batch)
        if pipe := pipes.get(number % jobs):
            with suppress(EOFError, pickle.UnpicklingError):  # the parent replaces a dead worker
                results = pickle.load(pipe)
        yield from results


def _fork_worker(batches: list[_Inputs], job: int, pipes: dict[int, BinaryIO]) -> int:
    """Forks a worker and returns its process id. Its results come through `pipes[job]`."""
    reading, writing = os.pipe()
    pipes[job] = os.fdopen(reading, "rb")
    try:
        return os.fork() or _work(batches, writing, list(pipes.values()))
    finally:
        os.close(writing)


def _work(batches: list[_Inputs], writing: int, inherited: list[BinaryIO]) -> NoReturn:
    try:
        for pipe in inherited:  # or this process would outlive a parent that is killed
            pipe.close()
        with os.fdopen(writing, "wb") as output:
            for batch in batches:
                pickle.dump(_judge(batch), output)
                output.flush()
    finally:
        os._exit(0)  # silently: whatever went wrong, the parent will meet it too


def _judge(batch: _Inputs) -> list[Judged | None]:
    results: list[Judged | None] = []
    findings_left = _MOST_FINDINGS  # past this, the parent checks the input and streams them
    for origin, judge in batch:
        if not findings_left or not origin.can_reread():
            results.append(None)
            continue
        outcome = Outcome(origin.name)
        findings = list(islice(judge.findings(origin, outcome), findings_left))
        findings_left -= len(findings)
        results.append((outcome, findings) if findings_left else None)
    return results
