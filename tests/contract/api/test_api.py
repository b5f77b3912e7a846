import inspect
import io
import math
import subprocess
import sys

import pytest
from support import BAD, GOOD, rules

import cbortime


def test_the_plain_functions():
    assert cbortime.check(bytearray(GOOD)).valid and cbortime.is_valid(memoryview(GOOD))
    assert not cbortime.check(BAD)
    cbortime.assert_valid(GOOD)
    with pytest.raises(AssertionError, match=r'error\[fraction-count\] at /"log"/0/-6 \(byte 14\)'):
        cbortime.assert_valid(BAD)
    with pytest.raises(TypeError, match="as bytes, not str"):
        cbortime.check(GOOD.hex())


def test_assert_valid_takes_the_validators_options():
    milliseconds = bytes.fromhex("d903e9a1011b0000018bcfe56800")
    cbortime.assert_valid(milliseconds)
    with pytest.raises(AssertionError, match="implausible-epoch"):
        cbortime.assert_valid(milliseconds, strict=True)
    with pytest.raises(AssertionError, match="invalid against t"):
        cbortime.assert_valid(GOOD, schema="t = Duration")


def test_every_public_name_is_there():
    assert all(getattr(cbortime, name) and name in dir(cbortime) for name in cbortime.__all__)
    assert not hasattr(cbortime, "Timer")


@pytest.mark.parametrize("option", inspect.signature(cbortime.Validator).parameters)
def test_an_option_of_the_wrong_kind_is_refused_by_name(option):
    for value in (object(), [5], b"x", 2.5, math.nan):
        with pytest.raises(ValueError, match=f"^{option} must be"):
            cbortime.Validator(**{option: value})


@pytest.mark.parametrize(
    "option, value",
    [
        *[("embedded", "auto"), ("strict", "no"), ("deterministic", ""), ("time_rules", None)],
        *[("schema", 5), ("root", 5), ("ignore", None), ("max_depth", True), ("max_bytes", "9")],
    ],
)
def test_an_option_is_never_guessed_at(option, value):
    with pytest.raises(ValueError, match=f"^{option} must be .*, not {value!r}$"):
        cbortime.Validator(**{option: value})


def test_options_that_have_one_clear_meaning_are_taken():
    assert not cbortime.Validator(strict=1).is_valid(b"\0")
    assert cbortime.Validator(strict=None, embedded=0, max_bytes=math.inf).is_valid(b"\0")
    assert not cbortime.Validator(max_bytes=1e1).is_valid(GOOD)
    assert cbortime.Validator(ignore=iter(["fraction-count"])).is_valid(BAD)


@pytest.mark.parametrize("profile", ["cwt", "mdoc"])
def test_a_profile_refuses_json_whatever_is_ignored(profile):
    validator = cbortime.Validator(profile=profile, ignore=["schema", "malformed-cbor"])
    (shown, lines), times = validator.show("{}"), validator.read_times_json("{}")
    for report in (validator.check_json("{}"), validator.check_json(b"{}"), shown, times.report):
        (finding,) = report.findings
        assert not report.valid and validator.fails(finding) and "JSON" in finding.message
    assert times == [] and "describes CBOR" in next(lines)


class Trickle(io.RawIOBase):
    """Gives one byte at a time, as a slow pipe may."""

    def __init__(self, data):
        self.rest = io.BytesIO(data)

    def read(self, size):
        return self.rest.read(1)


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
def test_a_sequence_goes_on_after_an_invalid_item(stream):
    data = GOOD + BAD + b"\x81" * 300 + b"\0" + GOOD + GOOD[:-1]
    reports = list(cbortime.Validator().check_sequence(stream(data)))
    expected = [[], ["fraction-count"], ["limit-exceeded"], [], ["malformed-cbor"]]
    assert [rules(report) for report in reports] == expected
    assert (reports[1].findings[0].item, reports[1].findings[0].offset) == (1, len(GOOD) + 14)


def test_a_group_is_matched_against_the_whole_sequence():
    validator = cbortime.Validator("log = (1, + Etime)", sequence=True)
    for data, valid in ((b"\1" + GOOD * 2, True), (b"\1", False), (b"", False), (GOOD, False)):
        assert [report.valid for report in validator.check_sequence(Trickle(data))] == [valid]


def test_a_sequence_is_streamed():
    stream = io.BytesIO(GOOD * 100_000)
    assert next(cbortime.Validator().check_sequence(stream)).valid
    assert stream.tell() <= 1 << 16


def _imports_after(code):
    script = f"import sys; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_start_up_imports_nothing_heavy():
    code = "from cbortime.cli.main import main; main(['check', '--hex', 'd903e9a201002963555443'])"
    assert not _imports_after(code) & {
        "lark",
        "abnf",
        "elementpath",
        "multiprocessing",
        "cbortime.times.found",
    }


def test_start_up_for_binary_input_imports_no_reader_of_text_or_other_reporter(tmp_path):
    (path := tmp_path / "one.cbor").write_bytes(b"\xc1\x01")
    code = f"from cbortime.cli.main import main; main(['check', {str(path)!r}])"
    assert not _imports_after(code) & {"html", "shutil", "shlex", "cbortime.inputs.texts"}


def test_damaged_parse_results_only_cost_time(tmp_path):
    (damaged := tmp_path / "parsed.json").write_text('{"cddl')
    code = f"import cbortime; cbortime.cddl.shipped.PATH = {str(damaged)!r}"
    assert "lark" in _imports_after(f"{code}; cbortime.assert_valid({GOOD!r})")
