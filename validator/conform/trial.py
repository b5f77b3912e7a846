"""Puts the cases to an adapter, and adds up the marks."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from .adapters import REJECTED, SKIPPED, Adapter, LineAdapter, Reply
from .corpus import EITHER, MUST_ACCEPT, MUST_REJECT
from .grading import VALUES, Case, Grader, Mark, Nonsense, Record

SCORES = (MUST_ACCEPT, MUST_REJECT, VALUES)
_PROBES_PER_TAG = 3
_MOST_LATE_PROBES = 2


class Result(NamedTuple):
    case: Case
    reply: Reply
    mark: Mark


class Stop(NamedTuple):
    """Why the rest of the cases were not put."""

    reason: str
    stderr: str


class Trial:
    def __init__(self, adapter: Adapter, grader: Grader, cases: list[Case]) -> None:
        self._adapter, self._grader, self._cases = adapter, grader, cases
        self._results: dict[str, Result] = {}
        self.stop: Stop | None = None

    def run(self, jobs: int) -> None:
        """Raises OSError if the command cannot be run at all."""
        pool = ThreadPoolExecutor(jobs)
        try:
            self.stop = self._probe()
            rest = [c for c in self._cases if c.vector["id"] not in self._results and not self.stop]
            list((map if isinstance(self._adapter, LineAdapter) else pool.map)(self._put, rest))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            self._adapter.close()

    def _put(self, case: Case) -> Result:
        reply, grader = self._adapter.ask(case.question), self._grader
        try:
            mark = (
                grader.crashed(case, reply.crash)
                if reply.crash
                else grader.mark(case, reply.answer)
            )
        except Nonsense as error:
            reply = reply._replace(crash=str(error), stderr=reply.stderr or self._adapter.abandon())
            mark = grader.crashed(case, reply.crash)
        self._results[case.vector["id"]] = result = Result(case, reply, mark)
        return result

    def _probe(self) -> Stop | None:
        """Puts plain cases of each tag until one shows that the adapter works."""
        replies = []
        for case in _plainest(self._cases):
            _, reply, mark = self._put(case)
            if not reply.crash and mark.got != REJECTED:
                return None
            if reply.was_held_back:
                reason = "the adapter answered only after its input was closed"
                advice = "it must flush after each line, or it needs a longer --timeout to start"
                return Stop(f"{reason}; {advice}", reply.stderr)
            replies.append(reply)
            if sum(reply.is_late for reply in replies) == _MOST_LATE_PROBES:
                advice = "; does it flush after each line?" * isinstance(self._adapter, LineAdapter)
                return Stop(f"the adapter gave {reply.crash}{advice}", reply.stderr)
        if not replies:
            return None
        stderr = next((r.stderr for r in replies if r.stderr), "") or self._adapter.abandon()
        tried = f"each of {len(replies)} plain, valid times"
        if crash := next((reply.crash for reply in replies if reply.crash), None):
            return Stop(f"the adapter cannot start, or fails on {tried} ({crash})", stderr)
        cause = ": it rejects everything, or exits with status 1 because it cannot start"
        return Stop(f"the adapter rejected {tried}{cause}", stderr)

    def report(self) -> Record:
        """The scores of the whole run and of each topic, as the JSON report has them."""
        topics: dict[str, list[Case]] = {}
        for case in self._cases:
            topics.setdefault(case.topic, []).append(case)
        return self._totals(self._cases) | {
            "stopped": self.stop and self.stop._asdict(),
            "topics": {
                topic: self._totals(cases) | {"failures": self._failures(cases)}
                for topic, cases in topics.items()
            },
        }

    def _of(self, cases: list[Case]) -> list[Result]:
        return [result for case in cases if (result := self._results.get(case.vector["id"]))]

    def _totals(self, cases: list[Case]) -> Record:
        results = self._of(cases)
        marks = {
            name: [result.mark.scores[name] for result in results if name in result.mark.scores]
            for name in (*SCORES, EITHER, SKIPPED)
        }
        return {
            "total": len(cases),
            "passed": sum(result.mark.has_passed for result in results) - len(marks[SKIPPED]),
            "crashes": sum(bool(result.reply.crash) for result in results),
            **{
                name.replace("-", "_"): {"passed": sum(marks[name]), "total": len(marks[name])}
                for name in SCORES
            },
            "either": len(marks[EITHER]),
            "skipped": len(marks[SKIPPED]),
        }

    def _failures(self, cases: list[Case]) -> list[Record]:
        failures = [
            {name: case.vector[name] for name in ("id", "description", "hex", "diag")}
            | {"expected": mark.expected, "got": mark.got, "stderr": reply.stderr}
            | (mark.details or {})
            for case, reply, mark in self._of(cases)
            if not mark.has_passed
        ]
        return sorted(failures, key=lambda failure: len(failure["hex"]))


def _plainest(cases: list[Case]) -> list[Case]:
    """A few short cases of each tag that every adapter for that tag takes, the tags in turn."""
    by_tag: dict[int, list[Case]] = {}
    for case in sorted(cases, key=lambda case: len(case.vector["hex"])):
        vector = case.vector
        if (
            vector["consumer"] == MUST_ACCEPT
            and len(vector["tags"]) == 1
            and not vector["warnings"]
        ):
            by_tag.setdefault(vector["tags"][0], []).append(case)
    turns = range(_PROBES_PER_TAG)
    return [own[turn] for turn in turns for own in by_tag.values() if turn < len(own)]
