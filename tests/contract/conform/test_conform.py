import json
import os
import pty
import re
import shutil
import subprocess
import sys
from collections import Counter

import pytest
from conform_support import DAYS, corpus_read_once, failures_in, score, shell  # noqa: F401
from support import COMMAND, ROOT, run, vectors

from cbortime import encode, read_times

OURS = """
import sys, cbortime
for line in sys.stdin:
    print("accept" if cbortime.is_valid(bytes.fromhex(line)) else "reject", flush=True)
"""
EXAMPLES = ROOT / "examples"


@pytest.mark.slow
@pytest.mark.parametrize("role", ["consumer", "validator"])
def test_cbortime_itself_gets_full_marks(role):
    status, found = score("--lines", "--as", role, "--", sys.executable, "-c", OURS)
    assert (status, found["passed"], found["total"]) == (0, len(vectors()), len(vectors()))


def test_scores_are_kept_apart_and_either_counts_in_none():
    status, found = score("--tags", "100", "--", "true")
    duties = Counter(vector["consumer"] for vector in DAYS)
    assert (status, found["total"], found["crashes"]) == (1, len(DAYS), 0)
    assert found["must_accept"] == dict.fromkeys(("passed", "total"), duties["must-accept"])
    assert found["must_reject"] == {"passed": 0, "total": duties["must-reject"]}
    assert found["either"] == duties["either"] > 0
    assert found["passed"] == len(DAYS) - duties["must-reject"]
    sizes = [len(failure["hex"]) for failure in found["topics"]["dates"]["failures"]]
    assert sizes == sorted(sizes)


@pytest.mark.parametrize(
    "flags, script, words",
    [
        ([], "echo no module >&2; exit 1", "cannot start\n  stderr| no module"),
        ([], "echo oh >&2; exit 2", "(exit status 2)\n  stderr| oh"),
        ([], "kill -9 $$", "signal 9"),
        (["--timeout", "0.05"], "sleep 60", "no answer in 0.05 s"),
        (["--lines", "--timeout", "0.05"], "cat >/dev/null", "flush"),
        (["--lines", "--timeout", "0.2"], "cat >/dev/null; echo accept", "input was closed"),
        (["--lines"], "echo no module >&2", "ended without an answer)\n  stderr| no module"),
        ([], "cat >/dev/null; echo reject", "add --lines"),
        ([], "echo REJECT: too short", "add --lines"),
        (["--lines"], "yes maybe", "answered 'maybe'"),
        (["--lines"], "while read -r line; do echo reject; done", "rejects everything"),
        (["--as", "decoder"], "echo {}", '"kind"'),
        (["--as", "encoder"], "echo xyz", "expected hex, or skip"),
    ],
)
def test_a_broken_adapter_stops_the_run_with_the_reason(flags, script, words):
    result = run("conform", "--tags", "100", *flags, "--", "sh", "-c", script)
    assert (result.returncode, result.out) == (1, "") and words in result.err


def test_a_stopped_run_passes_nothing():
    status, found = score("--", "false")
    assert (status, found["passed"], found["total"]) == (1, 0, len(vectors()))
    assert "rejects everything" in found["stopped"]["reason"]
    assert found["must_accept"]["total"] <= 21


def test_an_adapter_for_one_tag_is_not_stopped():
    script = "while read -r l; do case $l in d903eb*) echo accept;; *) echo reject;; esac; done"
    skipped = ["--skip", "keys.*", "--skip", "pairs.*", "--skip", "places.*"]
    assert score("--lines", *skipped, "--", "sh", "-c", script)[1]["stopped"] is None


def test_a_line_adapter_is_restarted_after_a_crash_whose_output_is_shown():
    crash = '[ "$line" = d864f5 ] && echo "\033oops" >&2 && exit'
    arguments = ["--tags", "100", "--lines", "--", "sh", "-c"]
    arguments.append(f"while read -r line; do {crash}; echo accept; done")
    assert score(*arguments)[1]["crashes"] == 1
    assert "100(true)\n  stderr| \\u001boops\n" in run("conform", *arguments).out


@pytest.mark.slow
@pytest.mark.parametrize(
    "role, flags", [("consumer", []), ("decoder", ["--decode"]), ("encoder", ["--encode"])]
)
def test_the_cbor2_adapter_answers_alike_in_both_modes(role, flags):
    adapter = ["--tags", "100", "--as", role, "--", sys.executable, EXAMPLES / "cbor2_adapter.py"]
    each, lines = score(*adapter, *flags), score("--lines", *adapter, *flags, "--lines")
    assert each == lines and each[1]["passed"] > 20


@pytest.mark.slow
@pytest.mark.parametrize("role", ["decode", "encode"])
def test_read_times_and_encode_score_in_full(role):
    adapter = [sys.executable, EXAMPLES / "cbortime_adapter.py", role]
    status, found = score("--lines", "--as", f"{role}r", "--", *adapter)
    assert (status, found["passed"], found["skipped"]) == (0, found["total"], 0)
    assert found["values"]["passed"] == found["values"]["total"] >= 400


@pytest.mark.parametrize("before, passed", [("", 1), ("d9d9f7", 1), ("81", 0), ("d81843", 0)])
def test_an_encoders_payload_is_the_time_itself(before, passed):
    answer = f'case $l in *\\"0\\"*) echo {before}d86400;; *) echo skip;; esac'
    script = f"while read -r l; do {answer}; done"
    _, found = score("--lines", "--as", "encoder", "--tags", "100", "--", "sh", "-c", script)
    assert found["values"] == {"passed": passed, "total": 1}


# Stands in for a library from npm. It knows only tag 1 around a 32-bit count.
NODE_LIBRARY = """
exports.decode = (data) => {
  if (data.length !== 6 || data.readUInt16BE() !== 0xc11a) throw new Error("unknown");
  return new Date(1000 * data.readUInt32BE(2));
};
exports.encode = (date) => {
  const data = Buffer.from("c1fb0000000000000000", "hex");
  data.writeDoubleBE(date / 1000, 2);
  return data;
};
"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
def test_the_node_adapter(tmp_path):
    (tmp_path / "node_modules").mkdir()
    (tmp_path / "node_modules/tiny.js").write_text(NODE_LIBRARY)

    def answers(role, *lines):
        command = ["node", EXAMPLES / "node_adapter.mjs", "tiny", role]
        given = "".join(f"{line}\n" for line in lines)
        return subprocess.check_output(command, input=given, text=True, cwd=tmp_path).splitlines()

    value, refusal = answers("decode", "c11a6553f100", "")
    assert (encode(value, tag=1).hex(), refusal) == ("c11a6553f100", "reject")
    early = {"kind": "instant", "seconds": "-1.25", "timescale": "UTC"}
    payload, skipped = answers("encode", json.dumps(early), '{"kind": "date", "days": "0"}')
    assert (read_times(bytes.fromhex(payload))[0].value, skipped) == (early, "skip")


def test_other_fields_of_a_decoders_value_are_passed_over():
    adapter = shell("""*) echo '{"kind": "date", "days": 0, "weekday": 4}';;""")
    assert score("--as", "decoder", "--only", "*.epoch-days.1970-01-01", *adapter)[0] == 0


def test_a_decoder_that_gives_no_value_fails():
    status, found = score("--as", "decoder", "--tags", "100", "--", "true")
    assert status == 1 and found["values"]["passed"] == 0 < found["must_accept"]["passed"]


def test_skipped_values_are_counted_apart_and_skipping_all_is_no_pass():
    script = 'while read -r l; do case $l in *\\"0\\"*) echo d86400;; *) echo skip;; esac; done'
    status, found = score("--lines", "--as", "encoder", "--tags", "100", "--", "sh", "-c", script)
    assert (status, found["passed"], found["skipped"]) == (0, 1, found["total"] - 1)
    result = run("conform", "--as", "encoder", "--tags", "100", "--", "echo", "skip")
    assert result.returncode == 1 and "every value was skipped" in result.out


@pytest.mark.parametrize(
    "arguments",
    [
        ["--", "./absent; true"],
        ["--tags", "7", "--", "true"],
        ["--tags", "18", "--", "true"],
        ["--precision", "s", "--", "true"],
        [],
    ],
)
def test_usage_errors(arguments):
    assert run("conform", *arguments).returncode == 2


@pytest.mark.slow
def test_an_answer_on_standard_output_is_noticed_late_in_the_run_too():
    script = "case $(od -An -tx1) in *f5) echo reject;; *) echo accept;; esac"
    status, found = score("--tags", "100", "--", "sh", "-c", script)
    assert (status, found["passed"], found["must_accept"]["passed"]) == (1, 0, 0)
    assert "--lines" in found["stopped"]["reason"]


def test_a_line_adapter_that_never_sees_a_line_is_told_of_the_flag():
    loop = shell("*) echo accept;;")
    assert "add --lines" in run("conform", "--tags", "100", *loop[1:]).err
    assert run("conform", "--tags", "100", *loop).err == ""


def test_crashes_are_shown_before_smaller_failures_of_any_topic():
    crashing = next(v for v in vectors() if v["id"] == "meanings.epoch-days.a-year-below-100")
    adapter = shell(f"{crashing['hex']}|d8641b*) exit 3;; *) echo accept;;")
    out = run("conform", "--tags", "100", *adapter).out
    crashed = ["got crash" in line for line in out.splitlines() if ": expected" in line]
    assert crashed[:2] == [True, True] and set(crashed[2:]) == {False}
    failures = score("--tags", "100", *adapter)[1]["topics"]["dates"]["failures"]
    assert [failure["crashed"] for failure in failures[:2]] == [True, False]


@pytest.mark.parametrize("role", ["consumer", "validator", "decoder"])
def test_a_library_may_refuse_the_tags_that_it_does_not_claim(role):
    def demanded(*tags):
        only = ["--only", "messages.cose.*-cose-sign1.sound"]
        found = score("--as", role, *tags, *only, *shell("*) echo reject;;"))[1]
        assert found["total"] == 2
        return len(failures_in(found))

    # One of the two is an untagged array, which needs no other tag.
    assert [demanded("--tags", "1"), demanded("--tags", "1,18"), demanded()] == [1, 2, 2]


def test_an_encoder_that_skips_most_values_is_pointed_out():
    adapter = shell('*\\"0\\"*) echo d86400;; *) echo skip;;')
    assert "skipped most values" in run("conform", "--as", "encoder", "--tags", "100", *adapter).out
    few = ["--only", "*.epoch-days.1970-01-01", "--only", "*.epoch-days.1969-12-31"]
    assert run("conform", "--as", "encoder", *few, *adapter).out.endswith("\npassed\n")


def test_a_decoder_need_not_find_a_time_inside_a_tag_that_it_does_not_claim():
    flags = ["--as", "decoder", "--only", "places.self-described.key-1-0"]
    blind = shell("*) echo accept;;")
    assert [score(*flags, "--tags", tags, *blind)[0] for tags in ("1001", "1001,55799")] == [0, 1]


@pytest.mark.slow
def test_a_terminal_is_shown_the_progress():
    ours, theirs = pty.openpty()
    slow = shell("*) sleep 0.1; echo accept;;")
    command, environment = [COMMAND, "conform", "--only", "examples.*", *slow], {"TERM": "xterm"}
    subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | environment)
    os.close(theirs)
    assert re.search(rb"\r\x1b\[K\d+ of \d+ vectors", os.read(ours, 1 << 16))
    os.close(ours)
