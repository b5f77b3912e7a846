"""A baseline passes only the faults that it recorded, and says how it changes."""

import json
import shutil

import pytest
from conform_support import corpus_read_once, shell  # noqa: F401
from gate_support import write
from support import ROOT, run, run_json

RECORD = ["check", "--write-baseline", "base.json"]
GATE = ["check", "--baseline", "base.json"]
MAP, TUPLE = "{at: time, n: int}", "[time, int, int]"
LONG_A, LONG_B = (f'"{"x" * 50}{letter}{"x" * 50}"' for letter in "ab")


def entries(folder):
    return json.loads((folder / "base.json").read_text())["failures"]


@pytest.mark.parametrize(
    "schema, suffix, recorded, same, new",
    [
        (MAP, "diag", '{"at": 1(0)}', ['{"at": 1(9.5)}'], ["{}", '{"n": 1}', "null", "[]"]),
        (MAP, "diag", "{}", ['{"n": 1}', '{"at": 1(0)}'], ["null", "0"]),
        ("{n: 0..9}", "diag", '{"n": 10}', ['{"n": -70000}'], ['{"n": "1"}', '{"n": 1.5}']),
        ("{n: int}", "diag", '{"n": true}', ['{"n": false}'], ['{"n": null}']),
        ("{n: int}", "diag", '{"n": 1, "x": 1}', ['{"n": 2, "x": []}'], ['{"n": 1, "y": 1}']),
        ("{(a: int // b: int), c: int}", "diag", '{"c": 1}', ['{"c": 2}'], ['{"a": 1}']),
        (TUPLE, "diag", "[1(0), 1]", ["[1(5), 2]"], ["[1(0)]", "[]", "null"]),
        (TUPLE, "diag", '[1(0), "a", 1]', ['[1(0), "bc", 2]'], ['[1(0), "a"]']),
        (TUPLE, "diag", "[1(0), 1, 2, 3]", ["[1(0), 4, 5, 6]"], ["[1(0), 1, 2, 3, 4]"]),
        ("[? tstr, bool, 2*2 int]", "diag", "[0, true, 1, 2]", ["[7, false, 3, 4]"], ["[0]"]),
        ("[int, ? tstr, bool]", "diag", "[1, 0, true]", ["[2, 5, false]"], ["[1, 0, true, 1]"]),
        ("[int, ? tstr, 2*2 bool]", "diag", "[[], 0, true]", ["[[1], 5, false]"], ["[[], 0]"]),
        ("[(int // tstr), int]", "diag", "[null, 1]", ["[null, 2]"], ["[null]"]),
        ("{+ tstr => int, + int => int}", "diag", "{1: 1}", ["{2: 2, 3: 3}"], ['{"a": 1}']),
        ("{3* int => int}", "diag", "{1: 1, 2: 2}", ["{3: 3, 4: 4}"], ["{1: 1}"]),
        (f"{{{LONG_A}: 0, {LONG_B}: 0}}", "diag", f"{{{LONG_A}: 0}}", [], [f"{{{LONG_B}: 0}}"]),
        ("[3* int]", "diag", "[1, 2]", ["[3, 4]"], ["[1]"]),
        ("[* int, tstr]", "diag", "[1, 2]", ["[3, 4]"], ["[1, null]"]),
        ("[* int, ? bool, tstr, tstr]", "diag", '[1, "a"]', ['[1, 2, 3, "b"]'], ["[1, 2]"]),
        ("[int, (int, int // tstr)]", "diag", "[1, 2]", ["[3, 4]"], ["[1]"]),
        ("[#6.37(bstr)]", "diag", '[37("a")]', ['[37("bc")]'], ["[37(1)]", '[38("a")]', '["a"]']),
        ("bstr .cbor {a: int, b: int}", "diag", '<<{"a": 1}>>', ['<<{"a": 2}>>'], ["<<{}>>", "{}"]),
        ("any", "diag", "1(true)", ["1(false)"], ['1("x")', "100(true)"]),
        ("{a: int, b: int}", "json", '{"a": 1}', ['{"a": 2}'], ["{}", '{"b": 1}', "null"]),
        ("{a: tstr}", "json", '{"a": 20}', ['{"a": 20.5}'], ['{"a": null}']),
    ],
)
def test_a_schema_entry_passes_other_values_but_no_other_fault(
    tmp_path, schema, suffix, recorded, same, new
):
    name = f"a.{suffix}"
    write(tmp_path, {"s.cddl": f"r = {schema}", name: recorded})
    assert run(*RECORD, "--schema", "s.cddl", name, cwd=tmp_path).returncode == 0
    for sample in same + new:
        write(tmp_path, {name: sample})
        result = run(*GATE, "--schema", "s.cddl", name, cwd=tmp_path)
        assert result.returncode == (sample in new), sample


def test_an_entry_does_not_depend_on_the_names_in_the_schema(tmp_path):
    write(tmp_path, {"s.cddl": "r = {n => int}\nn = 1", "a.diag": "{}"})
    run(*RECORD, "--schema", "s.cddl", "a.diag", cwd=tmp_path)
    assert entries(tmp_path) == [
        {
            "input": "a.diag",
            "rule": "schema",
            "path": "/",
            "found": "map; missing key 1",
            "count": 1,
        }
    ]
    assert "found" not in run_json("--diag", "1(true)")[1]["inputs"][0]["findings"][0]


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_tutorials_gate_catches_each_new_fault(tmp_path, jobs):
    gate = shutil.copytree(ROOT / "examples/gate", tmp_path / "gate")
    with (gate / "protocol.cddl").open("a") as schema:
        schema.write("range = [low: number, high: number, at: Etime]\n")
    with (gate / "cbortime.toml").open("a") as configuration:
        configuration.write('[[overrides]]\nfiles = ["range.diag"]\nroot = "range"\n')
    reading, span = "samples/telemetry/reading.diag", "samples/telemetry/range.diag"
    old = {reading: '{"at": 1001({1: 0})}', span: "[1, 2]"}

    def check(changes, *flags):
        write(gate, old | changes)
        return run(*GATE, "--jobs", jobs, *flags, cwd=gate)

    write(gate, old)
    assert run(*RECORD, "--jobs", jobs, cwd=gate).returncode == 0
    assert check({reading: '{"at": 1001({1: 7, -3: 5})}', span: "[3, 4.5]"}).returncode == 0
    for changes in ({reading: '{"celsius": 1}'}, {reading: "null"}, {span: "[1]"}):
        assert check(changes).returncode == 1
    result = check({reading: "{}"})
    assert 'lacks key "at"' in result.out and "celsius" not in result.out

    mended = {reading: '{"at": 1001({1: 0}), "celsius": 1}'}
    assert "--prune-baseline" in check(mended).err
    assert check(mended | {"samples/new.diag": "null"}, "--prune-baseline").returncode == 1
    assert [entry["input"] for entry in entries(gate)] == [span]
    (gate / "samples/new.diag").unlink()
    assert (check(mended).returncode, check({}).returncode) == (0, 1)
    assert "1 added, 0 removed" in run(*RECORD, cwd=gate).err
    assert "gate/cbortime.toml is not in use" in run("check", "gate", cwd=tmp_path).err


@pytest.fixture
def repo(tmp_path):
    write(tmp_path, {"a.diag": "1(true), 1(true)", "b.diag": "1(null)", "c.diag": "1([])"})
    assert "added" not in run(*RECORD, ".", cwd=tmp_path).err
    return tmp_path


def test_pruning_removes_only_what_is_known_to_be_mended(repo):
    write(repo, {"a.diag": "1(true)", "b.diag": "["})
    result = run(*GATE, "--prune-baseline", "a.diag", "b.diag", cwd=repo)
    assert result.returncode == 2 and "1 removed, 3 left" in result.err
    assert [entry["count"] for entry in entries(repo)] == [1, 1, 1]
    (repo / "b.diag").unlink()
    assert run(*GATE, "--prune-baseline", "--ignore", "schema", ".", cwd=repo).returncode == 0
    assert [entry["input"] for entry in entries(repo)] == ["a.diag", "c.diag"]


@pytest.mark.parametrize("flags", [[], ["--no-baseline"], [*GATE[1:], *RECORD[1:]]])
def test_pruning_needs_a_baseline_in_use(repo, flags):
    result = run("check", "--prune-baseline", *flags, ".", cwd=repo)
    assert (result.returncode, result.out) == (2, "") and "--prune-baseline" in result.err


def test_a_rewrite_says_what_it_added_even_when_quiet(repo):
    assert "0 added, 0 removed" in run(*RECORD, ".", cwd=repo).err
    write(repo, {"a.diag": '1("x")'})
    result = run(*RECORD, ".", "-q", cwd=repo)
    assert "a.diag: schema at / is added to the baseline (found: tag 1 of text)" in result.err
    assert "1 added, 2 removed" in result.err


@pytest.mark.parametrize("command", [RECORD, [*GATE, "--prune-baseline"]])
def test_a_rewrite_keeps_the_files_mode(repo, command):
    (repo / "base.json").chmod(0o660)
    (repo / "b.diag").unlink()
    run(*command, ".", cwd=repo)
    assert len(entries(repo)) == 2 and (repo / "base.json").stat().st_mode & 0o777 == 0o660


def test_a_merge_conflict_is_named_and_its_cure_works(repo):
    head, ours, theirs, rest = (repo / "base.json").read_text().split("\n", 3)
    lines = [head, "<<<<<<< HEAD", ours, "=======", theirs, ">>>>>>> other", rest]
    write(repo, {"base.json": "\r\n".join(lines)})
    result = run(*GATE, ".", cwd=repo)
    assert result.returncode == 2
    assert "merge conflict at line 2" in result.err and "--write-baseline" in result.err
    assert run(*RECORD, ".", cwd=repo).returncode == run(*GATE, ".", cwd=repo).returncode == 0


CONFORM = ["conform", "--tags", "100"]
WRONG, CRASHING = shell("*) echo accept;;"), shell("d864f5) exit 3;; *) echo accept;;")


def test_in_conform_a_wrong_answer_and_a_crash_are_different_failures(tmp_path):
    for recorded, other in ((WRONG, CRASHING), (CRASHING, WRONG)):
        written = run(*CONFORM, *RECORD[1:], *recorded, cwd=tmp_path)
        assert run(*CONFORM, *GATE[1:], *recorded, cwd=tmp_path).returncode == 0
        result = run(*CONFORM, *GATE[1:], *other, cwd=tmp_path)
        assert result.returncode == 1 and "failed on 1/" in result.out
    assert "1 added, 1 removed" in written.err
    assert [e["id"] for e in entries(tmp_path) if e["crashed"]] == ["dates.epoch-days.true"]


@pytest.fixture
def released(tmp_path):
    """Samples, and the baselines that release 7994e43 wrote."""
    return shutil.copytree(ROOT / "tests/cases/released_baselines", tmp_path / "released")


def test_a_released_baseline_of_check_passes_what_it_passed(released):
    inputs = ["short.diag", "extra.diag", "row.json", "--field", "/cbor"]
    command = ["check", "--schema", "message.cddl", *inputs]
    for sample, status in (("{}", 1), ("null", 0), ('{"n": 1}', 0), ('{"at": 1(0)}', 0)):
        write(released, {"short.diag": sample})
        result = run(*command, "--baseline", "check.json", cwd=released)
        assert (result.returncode, result.err) == (status, "")
    assert "0 added, 0 removed" in run(*command, "--write-baseline", "check.json", cwd=released).err


@pytest.mark.parametrize("adapter", [WRONG, CRASHING])
def test_a_released_baseline_of_conform_passes_what_it_passed(released, adapter):
    assert run(*CONFORM, "--baseline", "conform.json", *adapter, cwd=released).returncode == 0
