import json
from dataclasses import asdict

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
        ("1001({1: 63072009, 13: 1})", "no UTC, since the leap-second table starts in 1972"),
        ("1001({1: 63072010, 13: 1})", "TAI, which is 1972-01-01T00:00:00Z"),
        ("1001({1: 1483228836, -3: 5, -1: 1})", "which is 2016-12-31T23:59:60.005Z"),
        ('1001({1: 1483228836, 13: 1, -10: "Asia/Tokyo"})', "2017-01-01T08:59:60+09:00"),
        ("1001({1: 99999999999, 13: 1})", "assuming no leap second after the table expires on"),
        ("1001({4: [-1101, 1]})", "1 * 10^-1101 s from 1970 UTC, about 1970-01-01T00:00:00Z"),
        (f"1001({{4: [-2000, {-86400 * 10**2000 - 1}]}})", "about 1969-12-31T00:00:00Z"),
        (f"1001({{5: [-5000, {60 * 2**5000 + 1}]}})", "about 1970-01-01T00:01:00Z"),
        ("1001({4: [1101, 1]})", "beyond the calendar"),
        ("1003([{1: 0}, null, {1: 60, -1: 7}])", "its third part cannot be worked out"),
        ("1003([{1: 1483228830, 13: 1}, {1: 1483228800}])", "its duration is 7 s TAI"),
        ("1003([{1: 1483228799}, null, {1: 1, 13: 1}])", "which is 2016-12-31T23:59:60Z"),
        ('1001({1: 253402300799, -10: "America/Lima"})', "9999-12-31T18:59:59-05:00"),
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
    ids=lambda text: text[:50],
)
def test_values_are_spelled_out(diag, words):
    assert words in shown(diag2cbor(diag))[0]


def _assert_round_trips(payloads, least):
    count = 0
    for data in payloads:
        text, is_expressible = shown(data)
        if is_expressible and "which NaN loses" not in text:
            assert diag2cbor(text) == data, text
            count += 1
    assert count > least


SAMPLES = pytest.mark.parametrize("step", [10, pytest.param(1, marks=pytest.mark.slow)])


@SAMPLES
def test_the_notation_gives_the_same_bytes_back(step):
    schema = "t = [* any, ? Etime] / encoded-cbor"
    generated = cbortime.generate(300 // step, schema=schema, vary_encoding=True)
    corpus = [bytes.fromhex(vector["hex"]) for vector in vectors()[::step]]
    _assert_round_trips([*corpus, *generated], 1000 // step)


@needs_shared
@SAMPLES
def test_published_vectors_round_trip(step):
    published = json_lines(SHARED / "real/cbor/vectors.jsonl")[::step]
    _assert_round_trips([bytes.fromhex(vector["hex"]) for vector in published], 1000 // step)


def test_colour_tells_comments_from_strings():
    result = run("show", "--color", "always", "--diag", '["# ^ error[x] 1(", 1(0)]')
    assert '\x1b[32m"# ^ error[x] 1("\x1b[0m' in result.out
    assert "\x1b[1m1\x1b[0m(0)  \x1b[36m# 1970-01-01T00:00:00Z\x1b[0m" in result.out


def test_the_command_prints_a_sequence_and_exits_as_check_does():
    result = run("show", "--seq", "-", stdin=GOOD + BAD)
    assert (result.returncode, diag2cbor(result.out, seq=True)) == (1, GOOD + BAD)
    assert run("show", "-", stdin=GOOD).returncode == 0
    result = run("show", "--hex", "d903e9a101")
    assert result.returncode == 1 and "malformed-cbor" in result.out


@pytest.mark.parametrize("options", [{"ignore": ["unknown-critical"]}, {"time_rules": False}])
def test_a_time_with_a_hidden_error_is_given_no_value(options):
    faulty = '1001({1: 5, 99: 0, -10: "UTC"}), 1003([{1: 5, 99: 0}, null, {1: 1}])'
    report, lines = cbortime.Validator(**options).show(diag2cbor(f"[{faulty}, 1(86400)]"))
    text = "\n".join(lines)
    assert report.valid and "1970-01-01" not in text and "1970-01-02T00:00:00Z" in text


def test_json_has_the_times_and_findings_of_each_input(tmp_path):
    (tmp_path / "log.cborseq").write_bytes(GOOD + BAD + GOOD)
    result = run("show", "--output-format", "json", "log.cborseq", "absent", cwd=tmp_path)
    report = json.loads(result.out)
    log, (time,) = report["inputs"][0], cbortime.read_times(GOOD)
    assert (result.returncode, report["valid"], log["valid"]) == (2, False, False)
    assert [(t["item"], t["offset"]) for t in log["times"]] == [(0, 0), (2, len(GOOD + BAD))]
    assert log["times"][0] == {"item": 0, **asdict(time)}
    assert [(f["item"], f["rule"]) for f in log["findings"]] == [(1, "fraction-count")]
    assert [problem["name"] for problem in report["problems"]] == ["absent"]


@pytest.mark.parametrize("form", ["text", "json"])
def test_the_configurations_paths_and_overrides_are_followed(tmp_path, form):
    override = '[[overrides]]\nfiles = ["bad.cbor"]\nexpect = "fraction-count"'
    (tmp_path / "cbortime.toml").write_text(f'paths = ["bad.cbor"]\n{override}')
    for data, status, rule in ((BAD, 0, "fraction-count"), (GOOD, 1, "missing-fault")):
        (tmp_path / "bad.cbor").write_bytes(data)
        result = run("show", "--output-format", form, cwd=tmp_path)
        assert result.returncode == status and rule in result.out


def test_a_sequence_under_a_group_root_is_shown_as_a_sequence():
    validator = cbortime.Validator("log = (1, + Etime)", sequence=True)
    data = b"\x01" + GOOD + GOOD
    assert diag2cbor("\n".join(validator.show(data)[1]) + "\n", seq=True) == data
    assert [time.path for time in validator.read_times(data)] == ["/1", "/2"]


def test_json_findings_have_their_position_in_a_text():
    result = run("show", "--output-format", "json", "--diag", "[\n 1(true)]")
    assert json.loads(result.out)["inputs"][0]["findings"][0]["position"]["line"] == 2
