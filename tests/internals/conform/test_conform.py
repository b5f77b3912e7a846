import json
from unittest import mock

import faulty_adapter
import pytest
from conform_support import DAYS, corpus_read_once, failures_in, score, shell  # noqa: F401
from support import vectors

from cbortime.conform.adapters import LineAdapter, Reply

VALUES = {vector["id"]: vector.get("value") for vector in vectors()}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # `encode` warns of many vectors


def planted(role, fault, *flags, only="meanings.*"):
    """Scores the faulty library in this process."""
    answer = faulty_adapter.decode if role == "decoder" else faulty_adapter.encode
    with mock.patch.object(LineAdapter, "ask", lambda _, question: Reply(answer(question, fault))):
        status, found = score("--lines", "--as", role, "--only", only, *flags, "--", "unused")
    assert found["crashes"] == 0
    return status, failures_in(found)


@pytest.mark.parametrize("role", ["decoder", "encoder"])
@pytest.mark.parametrize(
    "fault, name, field, actual",
    [
        (
            "dropped_fraction",
            "meanings.digits.1700000000-123456789.etime",
            "seconds",
            '"1700000000"',
        ),
        ("toward_zero", "meanings.before-1970.minus-1-25.etime", "seconds", '"-0.25"'),
        ("through_a_double", "meanings.digits.1700000000-123456789.etime", "seconds", "1234567165"),
        ("tai_as_utc", "meanings.tai.2016.at-the-start.key-minus-1", "timescale", '"UTC"'),
    ],
)
def test_planted_faults_are_caught(role, fault, name, field, actual):
    status, failures = planted(role, fault)
    # An encoder is given each value once, under the id of the first vector that has it.
    failure = next(f for f in failures.values() if f["expected"] == json.dumps(VALUES[name]))
    assert (status, failure["field"]) == (1, field) and actual in failure["got"]


def test_wrapped_period_elements_are_caught():
    status, failures = planted("encoder", "wrapped", only="periods.shape.*")
    assert status == 1 and all("invalid payload: schema" in f["got"] for f in failures.values())
    assert (
        "mistakes.a-start-still-in-tag-1001" in planted("decoder", "wrapped", only="mistakes.*")[1]
    )


@pytest.mark.parametrize("role", ["decoder", "encoder"])
@pytest.mark.parametrize(
    "fault, precision, status",
    [
        ("dropped_fraction", "s", 0),
        ("dropped_fraction", "ms", 1),
        ("rounded_to_ms", "ms", 0),
        ("rounded_to_ms", "us", 1),
        ("toward_zero", "ms", 1),
        ("through_a_double", "ns", 1),
    ],
)
def test_precision_forgives_only_finer_digits(role, fault, precision, status):
    assert planted(role, fault, "--precision", precision)[0] == status


def test_a_decoder_may_convert_tai_to_utc():
    assert planted("decoder", "tai_converted", "--tags", "1001") == (0, {})
