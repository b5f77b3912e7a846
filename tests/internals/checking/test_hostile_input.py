"""A verdict or a clear refusal, within 1 GB. benchmarks/hostile.py has the timings."""

import pickle
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import hostile
import pytest
import workload
from support import BAD, GOOD, check, rules, run_process

import cbortime
from cbortime.data.values import Tag
from cbortime.data.writer import encode

CASES = hostile.cases(2)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_check_and_show_survive(case, tmp_path):
    arguments = hostile.arguments(case, tmp_path)
    result = run_process("check", *arguments, preexec_fn=hostile.cap_memory)
    assert result.returncode == case.status
    assert case.words in result.out + result.err
    assert len(result.out + result.err) < 20_000
    assert run_process("show", *arguments, preexec_fn=hostile.cap_memory).returncode == case.status


@pytest.mark.parametrize(
    "opening, closing, schema",
    [
        ("81", "", None),
        ("c6", "", "t = #6(t) / int"),
        ("a100", "", "t = {0: t / tstr} / int / time"),
        ("a1", "00", "t = {t => 0} / int / time"),
        ("9f", "ff", "t = [(t // 1, 1)] / time"),
    ],
)
def test_the_depth_limit_is_exact(opening, closing, schema):
    def nested(levels):
        return bytes.fromhex(opening * (levels - 1) + "c100" + closing * (levels - 1))

    limit = sys.getrecursionlimit()
    assert check(nested(256), schema).valid
    assert rules(check(nested(257), schema)) == ["limit-exceeded"]
    assert check(nested(600), schema, max_depth=600).valid
    assert rules(check(nested(5), schema, max_depth=4)) == ["limit-exceeded"]
    assert sys.getrecursionlimit() == limit


def test_embedding_counts_towards_the_depth():
    diag = "[" * 30 + "24(<<" + "[" * 30 + "1(0)" + "]" * 30 + ">>)" + "]" * 30
    assert check(diag, max_depth=62).valid
    assert rules(check(diag, max_depth=61)) == ["limit-exceeded"]


def test_paths_stay_bounded():
    (finding,) = check(f'{{"{"k" * 300}": ' * 200 + "1001({1: 0, 9: 0})" + "}" * 200).findings
    assert len(finding.path) == 4096 and finding.path.endswith('k"/9')


def test_the_size_limit_is_exact():
    assert check(GOOD, max_bytes=len(GOOD)).valid
    assert rules(check(GOOD, max_bytes=len(GOOD) - 1)) == ["limit-exceeded"]


def _mixed():
    deep = b"\xd9\x03\xe9" + b"\xa2\x01\0\x26" * 200 + b"\xf5"
    return workload.items(600) + list(cbortime.generate(100, invalid=True)) + [deep] * 8


@pytest.mark.slow
@pytest.mark.parametrize("schema", [None, "t = Etime / Duration / Period / full-date"])
def test_one_validator_serves_many_threads(schema):
    payloads, shared = _mixed(), cbortime.Validator(schema)
    expected = list(map(cbortime.Validator(schema).check, payloads))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(shared.check, payloads * 2)) == expected * 2
    finally:
        sys.setswitchinterval(interval)


def test_a_validator_pickles_into_a_process_pool(tmp_path):
    (schema := tmp_path / "t.cddl").write_text("t = Etime / {log: [* any]}")
    validator = cbortime.Validator(schema, ignore=["unknown-zone"], strict=True)
    schema.unlink()
    payloads = [GOOD, BAD, b"\0"]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert list(pool.map(validator.check, payloads)) == list(map(validator.check, payloads))
    error = pickle.loads(pickle.dumps(cbortime.SchemaError("bad", "t.cddl", 1, 2)))
    assert (str(error), error.line) == ("bad", 1)


def test_the_limit_on_items_held_at_once(monkeypatch):
    monkeypatch.setattr("cbortime.checking.criteria.MOST_ITEMS", 1000)
    inside_a_time = encode(Tag(1001, {1: 0, -99: [0] * 1500}))
    assert rules(check(inside_a_time)) == ["limit-exceeded"]
    assert rules(check(inside_a_time, max_bytes=128 << 20)) == ["unknown-elective"]
    beside_a_time = encode([*[0] * 20_000, Tag(1001, {1: 0, -99: 0})])
    for options in ({}, {"deterministic": True}):
        assert rules(cbortime.Validator(**options).check(beside_a_time)) == ["unknown-elective"]
    assert rules(cbortime.Validator().check(beside_a_time[:-9])) == ["malformed-cbor"]


def test_findings_past_the_room_of_a_report_are_counted_and_still_decide(monkeypatch):
    monkeypatch.setattr("cbortime.checking.ledger.Ledger._bytes_left", 2000)
    noted = [Tag(1001, {1: 0, -99: 0})] * 50
    report = check(encode(noted))
    listed = len(report.findings) - 1
    assert report.valid and report.findings[-1].message.startswith(f"{50 - listed} more findings")
    assert not check(encode([*noted, Tag(1001, {})])).valid


def test_a_numeral_past_64_bits_finds_its_range():
    schema = f"t = text .base10 (0..{2**64 - 1} / {2**64}..{2**65} / {2**65 + 1}..{2**66})"
    verdicts = [check(encode(str(n)), schema).valid for n in (5, 2**64, 2**66, 2**66 + 1, -1)]
    assert verdicts == [True, True, True, False, False]
