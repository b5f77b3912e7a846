"""Grades the answers of the library under test, for its role: the value of `conform --as`."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..limits import LimitExceeded
from ..rules.rule import ERROR
from ..times import exact
from ..times.exact import Exact
from ..times.found import Times
from ..times.meaning import ACCURACIES, TAI, Day, Meaning, Period, Seconds, seconds_in
from ..times.parsing import parse
from ..times.value_form import from_json, from_value
from ..wording import counted, shortened
from .adapters import ACCEPTED, REJECTED, SKIPPED, Reply
from .cases import VALUES, Case
from .corpus_files import EITHER, MUST_ACCEPT, MUST_REJECT, Record

PRECISIONS = {"s": 0, "ms": 3, "us": 6, "ns": 9}  # in decimal places
_SELF_DESCRIBED = b"\xd9\xd9\xf7"  # tag 55799
_ANSWERS = {MUST_ACCEPT: ACCEPTED, MUST_REJECT: REJECTED, EITHER: f"{ACCEPTED} or {REJECTED}"}


class Grade(NamedTuple):
    """The result for one answer. `scores` says if it passed, under names such as VALUES."""

    scores: dict[str, bool]
    expected: str = ""
    got: str = ""
    details: Record | None = None  # more fields for the failure's entry in the JSON report

    @property
    def has_passed(self) -> bool:
        return all(self.scores.values())


class ProtocolError(Exception):
    """An answer that the library may not give in its role."""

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
            differences = [_difference(one, actual, self.places) for one in _readings(case.vector)]
            wrong = differences[0] if all(differences) else None
        expected = ACCEPTED if value is None else json.dumps(value)
        scores = {case.duty: True, VALUES: wrong is None}
        return Grade(scores, expected, answer or ACCEPTED, {"field": wrong})

    def _encoded(self, case: Case, answer: str) -> Grade:
        """Grades an encoder's answer: skip, or hex that must be a valid time of the right value."""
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
            return _difference(from_value(expected), from_value(actual), self.places)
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


def _difference(expected: Meaning, actual: Meaning, places: int | None) -> str | None:
    """Returns the name of the first field in which two times differ, or None if they agree.

    With `places`, the digits after that many decimal places may be cut or rounded.
    """
    if isinstance(expected, Day) and isinstance(actual, Day):
        return "days" if expected != actual else None
    if isinstance(expected, Period) and isinstance(actual, Period):
        for name, one, other in zip(Period._fields, expected, actual, strict=True):
            if (one is None) != (other is None) or (
                one and other and _difference(one, other, places)
            ):
                return name
        return None
    if isinstance(expected, Seconds) and isinstance(actual, Seconds):
        return _seconds_difference(expected, actual, places)
    return "kind"


def _seconds_difference(expected: Seconds, actual: Seconds, places: int | None) -> str | None:
    agreements = {
        "kind": expected.kind == actual.kind,
        "timescale": expected.timescale == actual.timescale,
        "seconds": _is_close(expected, actual, places),
        "leap_second": expected.is_leap == actual.is_leap,
    }
    # RFC 9581 §3.5.4 lets an implementation drop or reduce these, but not make them other numbers.
    for key in expected.accuracies.keys() & actual.accuracies.keys():
        pair = expected.accuracies[key], actual.accuracies[key]
        agreements[ACCURACIES[key]] = _is_close(*pair, places)
    return next((name for name, agrees in agreements.items() if not agrees), None)


def _is_close(expected: Seconds, actual: Seconds, places: int | None) -> bool:
    one, other = expected.number, actual.number
    if not isinstance(one, Exact) or not isinstance(other, Exact):
        return isinstance(one, float) and isinstance(other, float) and str(one) == str(other)
    try:
        if not exact.is_less(one, other) and not exact.is_less(other, one):
            return True
    except LimitExceeded:
        return False
    if places is None:
        return False
    wanted, given = _in_units(expected, places), _in_units(actual, places)
    if wanted is None or given is None:
        return False
    # What was given is rounded too, since a float can only come near to a whole millisecond.
    return math.floor(wanted) <= round(given) <= math.ceil(wanted)


def _in_units(time: Seconds, places: int) -> Fraction | None:
    """Returns a time in units of 10**-places seconds, or None if it is too long to work out."""
    if (number := time.short) is not None:  # finite, and with few enough digits
        return Fraction(number.shifted(number.places + places), 10**number.places)
    assert isinstance(time.number, Exact)
    # A tiny number rounds like any tiny fraction with its sign, so 2**-32 stands in for it.
    size = time.number._replace(mantissa=abs(time.number.mantissa))
    is_tiny = exact.is_less(size, Exact(1, -64))
    return Fraction(1 if time.number.mantissa > 0 else -1, 2**32) if is_tiny else None
