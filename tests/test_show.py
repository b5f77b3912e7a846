import pytest
from cbor_diag import diag2cbor
from support import BAD, GOOD, SHARED, json_lines, needs_shared, run, vectors

import cbortime

VALIDATOR = cbortime.Validator()


def shown(data):
    report, lines = VALIDATOR.show(data)
    found = {finding.rule for finding in report.findings}
    text = "".join(f"{line}\n" for line in lines)
    return text, not found & {"malformed-cbor", "invalid-utf8", "limit-exceeded"}


@pytest.mark.parametrize(
    "diag, words",
    [
        ("1001({1: 1700000000, -18: 1})", "2023-11-14T22:13:20.000000000000000001Z"),
        ("1001({1: -1, -3: 500})", "1969-12-31T23:59:59.500Z"),
        ("1001({1: 37, 13: 1})", "1970-01-01T00:00:37 TAI"),
        ('1001({1: 5, -1: "UT1"})', '5 s on timescale "UT1"'),
        ("1(0.1)", "00:00:00.1000000000000000055511151231257827021181583404541015625Z"),
        ("1001({5: [-2, 5]})", "1970-01-01T00:00:01.25Z"),
        ('1001({1: 851042397, -10: "America/Los_Angeles"})', "1996-12-19T16:39:57-08:00"),
        ('1001({1: 0, 10: "+05:30"})', "1970-01-01T05:30:00+05:30"),
        ("1001({1: 0, -4: 32})", "clock accuracy: within 25 ns"),
        ("1001({1: 0, -4: 47})", "within 1 s"),
        ("1002({1: 90061, -3: 5})", "90061.005 s (1 d 1 h 1 min 1.005 s)"),
        ("1002({1: -2, -3: 750})", "duration of -1.250 s"),
        ("1003([{1: 0}, {1: 60, -6: 1}])", "its duration is 60.000001 s"),
        ("1003([{1: 0}, null, {1: 60}])", "its end is 1970-01-01T00:01:00Z"),
        ("1003([null, {1: 0}, {1: 60}])", "its start is 1969-12-31T23:59:00Z"),
        ("1(-62167219200)", "0000-01-01T00:00:00Z"),
        ("1(253402300800)", "253402300800 s from 1970 UTC, beyond the calendar"),
        ("1001({4: [18446744073709551615, 3]})", "3 * 10^18446744073709551615 s"),
        ("100(-10676)", "1940-10-09"),
        ('0("1990-12-31T15:59:60-08:00")', "# 1990-12-31T23:59:60Z"),
        ("1001({1: 0, -3: 1, -6: 1})", "-6: 1  # microseconds\n  # ^ error[fraction-count]"),
    ],
)
def test_values_are_spelled_out(diag, words):
    assert words in shown(diag2cbor(diag))[0]


def _assert_round_trips(payloads):
    count = 0
    for data in payloads:
        text, is_expressible = shown(data)
        if is_expressible and "which NaN loses" not in text:
            assert diag2cbor(text) == data, text
            count += 1
    assert count > 1000


def test_the_notation_gives_the_same_bytes_back():
    generated = cbortime.generate(
        300, schema="t = [* any, ? Etime] / encoded-cbor", vary_encoding=True
    )
    _assert_round_trips([*(bytes.fromhex(vector["hex"]) for vector in vectors()), *generated])


@needs_shared
def test_published_vectors_round_trip():
    _assert_round_trips(
        bytes.fromhex(v["hex"]) for v in json_lines(SHARED / "real/cbor/vectors.jsonl")
    )


def test_the_command_prints_a_sequence_and_exits_as_check_does():
    result = run("show", "--seq", "-", stdin=GOOD + BAD)
    assert (result.returncode, diag2cbor(result.out, seq=True)) == (1, GOOD + BAD)
    assert run("show", "-", stdin=GOOD).returncode == 0
    result = run("show", "--hex", "d903e9a101")
    assert result.returncode == 1 and "malformed-cbor" in result.out
