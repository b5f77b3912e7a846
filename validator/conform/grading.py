"""How an adapter's answers are graded in each role."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ..rules.rule import ERROR
from ..times.found import Times
from ..times.meaning import TAI, Meaning, seconds_in
from ..times.parsing import parse
from ..times.value_form import from_json, from_value
from ..wording import counted, shortened
from .adapters import ACCEPTED, REJECTED, SKIPPED, Reply
from .cases import VALUES, Case
from .comparison import difference
from .corpus import EITHER, MUST_ACCEPT, MUST_REJECT, Record

_SELF_DESCRIBED = b"\xd9\xd9\xf7"
_ANSWERS = {MUST_ACCEPT: ACCEPTED, MUST_REJECT: REJECTED, EITHER: f"{ACCEPTED} or {REJECTED}"}


class Grade(NamedTuple):
    """The result for one answer. `scores` maps each score that it counts in to pass or fail."""

    scores: dict[str, bool]
    expected: str = ""
    got: str = ""
    details: Record | None = None

    @property
    def has_passed(self) -> bool:
        return all(self.scores.values())


class ProtocolError(Exception):
    """An answer that the protocol does not have."""

    def __init__(self, answer: str, why: object = "") -> None:
        message = f"answered {shortened(answer, 60)!r}"
        super().__init__(f"{message}: {why}" if why else message)


def crashed(case: Case, reply: Reply) -> Grade:
    return Grade({case.duty: False}, _expected(case), f"crash: {reply.crash}")


@dataclass
class Grader:
    role: str
    places: int | None  # the decimal places of a second that must be right; None for all
    read_times: Callable[[bytes], Times]  # judges the payloads that an encoder writes

    def grade(self, case: Case, answer: str) -> Grade:
        """Grades an answer. Raises ProtocolError if the adapter's role has no such answer."""
        if self.role == "encoder":
            return self._encoded(case, answer)
        has_value = self.role == "decoder" and answer.startswith("{")
        if answer not in (ACCEPTED, REJECTED) and not has_value:
            raise ProtocolError(answer)
        verdict = REJECTED if answer == REJECTED else ACCEPTED
        is_allowed = case.duty != (MUST_ACCEPT if verdict == REJECTED else MUST_REJECT)
        grade = Grade({case.duty: is_allowed}, _expected(case), verdict)
        if self.role != "decoder" or not case.vector["valid"]:
            return grade
        if verdict == REJECTED:
            # Wrongly rejecting a payload also counts as missing its value.
            is_missed = case.duty == MUST_ACCEPT and case.needs_value
            return grade._replace(scores=grade.scores | {VALUES: False}) if is_missed else grade
        if not has_value and not case.needs_value:
            return grade
        return self._decoded(case, answer if has_value else None)

    def _decoded(self, case: Case, answer: str | None) -> Grade:
        value = case.vector["value"]
        try:
            actual = None if answer is None else from_json(answer)
        except ValueError as error:
            raise ProtocolError(answer or "", error) from None
        wrong: str | None = "value"
        if value is not None and actual is not None:
            differences = [difference(one, actual, self.places) for one in _readings(case.vector)]
            wrong = differences[0] if all(differences) else None
        expected = ACCEPTED if value is None else json.dumps(value)
        scores = {case.duty: True, VALUES: wrong is None}
        return Grade(scores, expected, answer or ACCEPTED, {"field": wrong})

    def _encoded(self, case: Case, answer: str) -> Grade:
        if answer == SKIPPED:
            return Grade({SKIPPED: True})
        try:
            data = bytes.fromhex(answer or "no hex")
        except ValueError:
            raise ProtocolError(answer, "expected hex, or skip") from None
        times, wrong = self.read_times(data), None
        if not times.report.valid:
            error = next(f for f in times.report.findings if f.severity == ERROR)
            got = f"an invalid payload: {error.rule} at {error.path}: {error.message}; {error.hint}"
        elif len(times) != 1:
            got = f"a payload with {counted(len(times), 'time')}"
        elif data[: times[0].offset] not in (b"", _SELF_DESCRIBED):
            got = "a payload that holds a time, but is not that time itself"
        else:
            got = json.dumps(times[0].value)
            wrong = self._encoders_difference(case.vector["value"], times[0].value)
            if wrong is None:
                return Grade({VALUES: True})
        return Grade({VALUES: False}, _expected(case), got, {"field": wrong, "payload": data.hex()})

    def _encoders_difference(self, expected: Record, actual: Record) -> str | None:
        try:
            return difference(from_value(expected), from_value(actual), self.places)
        except ValueError:  # a fraction too long to read
            return "seconds"


def _expected(case: Case) -> str:
    return case.question if isinstance(case.question, str) else _ANSWERS[case.duty]


def _readings(vector: Record) -> Iterator[Meaning]:
    """Yields the times that a decoder may answer: the value, and for TAI instants their UTC."""
    yield (meaning := from_value(vector["value"]))
    is_tai = all(t.kind == "instant" and t.timescale == TAI for t in seconds_in(meaning))
    if is_tai and vector.get("text"):
        with suppress(ValueError):  # in a corpus from elsewhere, the text may be anything
            yield parse(vector["text"])
