"""A trial asks an adapter, the user's program around a library, about each case.

It begins with probes, which are short, valid vectors. If the adapter rejects or crashes on them
all, as the command `false` would, the trial stops with no score, since rejections prove nothing.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from .adapters import REJECTED, Adapter, LineAdapter, Reply
from .cases import Case
from .corpus_files import MUST_ACCEPT, SAMPLE_ID
from .grading import Grade, Grader, ProtocolError, crashed

_PROBES = 20  # at most
_MOST_LATE_PROBES = 2  # the trial stops once this many probes have timed out
ADD_LINES = "if it reads lines of hex and prints its answers, add --lines"


class Exchange(NamedTuple):
    case: Case
    reply: Reply
    grade: Grade


@dataclass(eq=False)
class AdapterBroken(Exception):
    """Ends a trial early, because the adapter does not work at all."""

    reason: str
    stderr: str


class Trial:
    def __init__(
        self, adapter: Adapter, grader: Grader, cases: list[Case], is_handpicked: bool
    ) -> None:
        """With `is_handpicked` (--only, --skip), fewer than _PROBES rejections do not stop it."""
        self._adapter, self._grader, self._cases = adapter, grader, cases
        self._is_handpicked = is_handpicked
        self._has_lines = isinstance(adapter, LineAdapter)
        self._exchanges: dict[str, Exchange] = {}  # by id
        self._failed_probes: list[Exchange] = []
        self.stop: AdapterBroken | None = None

    def run(self, jobs: int) -> None:
        """Asks about every case, or sets `stop`. Raises OSError if the command cannot be run."""
        pool = ThreadPoolExecutor(jobs)
        try:
            self._probe()
            rest = [case for case in self._cases if case.vector["id"] not in self._exchanges]
            list((map if self._has_lines else pool.map)(self._ask, rest))
        except AdapterBroken as stop:
            self.stop = stop
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            self._adapter.close()

    @property
    def done(self) -> int:
        return len(self._exchanges)

    def exchanges(self) -> list[Exchange]:
        """Returns each case with its reply and grade, or after a stop only the failed probes."""
        if self.stop:
            return self._failed_probes
        return [self._exchanges[case.vector["id"]] for case in self._cases]

    def _ask(self, case: Case) -> Exchange:
        reply = self._adapter.ask(case.question)
        try:
            grade = crashed(case, reply) if reply.crash else self._grader.grade(case, reply.answer)
        except ProtocolError as error:
            reply = reply._replace(crash=str(error), stderr=reply.stderr or self._adapter.abandon())
            grade = crashed(case, reply)
        if reply.printed_reject:
            reason = f"the adapter printed {REJECTED} but exited with status 0, which accepts"
            advice = f"without --lines it must exit with status 1 to reject; {ADD_LINES}"
            raise AdapterBroken(f"{reason}; {advice}", reply.stderr)
        self._exchanges[case.vector["id"]] = exchange = Exchange(case, reply, grade)
        return exchange

    def _probe(self) -> None:
        """Asks about probes until one shows that the adapter works, or raises AdapterBroken."""
        replies: list[Reply] = []
        for case in _probes(self._cases):
            _, reply, grade = exchange = self._ask(case)
            if not reply.crash and grade.got != REJECTED:
                return
            self._failed_probes.append(exchange)
            if reply.was_held_back:
                reason = "the adapter answered only after its input was closed"
                advice = "it must flush after each line, or it needs a longer --timeout to start"
                raise AdapterBroken(f"{reason}; {advice}", reply.stderr)
            replies.append(reply)
            if sum(reply.is_late for reply in replies) == _MOST_LATE_PROBES:
                advice = "; does it flush after each line?" if self._has_lines else ""
                raise AdapterBroken(f"the adapter gave {reply.crash}{advice}", reply.stderr)
        if len(replies) >= (_PROBES if self._is_handpicked else 1):
            stderr = next((r.stderr for r in replies if r.stderr), "") or self._adapter.abandon()
            raise AdapterBroken(self._why_all_failed(replies), stderr)

    def _why_all_failed(self, replies: list[Reply]) -> str:
        tried = f"each of {len(replies)} plain, valid vectors"
        if crash := next((reply.crash for reply in replies if reply.crash), None):
            return f"the adapter cannot start, or fails on {tried} ({crash})"
        cause = "it rejects everything"
        if not self._has_lines:
            cause += ", needs --lines, or exits with status 1 because it cannot start"
        return f"the adapter rejected {tried}: {cause}"


def _probes(cases: list[Case]) -> list[Case]:
    """Returns the cases that a working adapter is likeliest to accept.

    Cases are grouped by their tags, and one is taken from each group in turn. Within a group, the
    user's samples come first, and then the shortest payloads.
    """

    def order(case: Case) -> tuple[bool, int]:
        return not case.vector["id"].startswith(SAMPLE_ID), len(case.vector["hex"])

    by_tags: dict[tuple[int, ...], list[Case]] = {}
    for case in sorted(cases, key=order):
        if case.vector["consumer"] == MUST_ACCEPT and not case.vector["warnings"]:
            by_tags.setdefault(tuple(case.vector["tags"]), []).append(case)
    return [case for turn in zip_longest(*by_tags.values()) for case in turn if case][:_PROBES]
