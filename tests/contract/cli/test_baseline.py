"""Baselines for `check`: old faults pass, new ones fail, and mended ones are pointed out."""

import json
import os

import pytest
from gate_support import FORMATS, override, write
from support import BAD, GOOD, run, run_json

FRACTIONS = "1001({1: 0, -3: 1, -6: 1})"
OLD = {"s/a.diag": f'{{"at": {FRACTIONS}}}', "s/b.cborseq": BAD * 2, "s/good.cbor": GOOD}
GATE = ["check", "--baseline", "base.json"]


@pytest.fixture
def repo(tmp_path):
    write(tmp_path, OLD)
    result = run("check", "--write-baseline", "base.json", ".", cwd=tmp_path)
    assert result.returncode == 0 and "recorded 3 findings" in result.err
    return tmp_path


def test_the_file_is_sorted_with_one_failure_a_line(repo):
    text = r"""{"format": 1, "command": "check", "failures": [
  {"input": "s/a.diag", "rule": "fraction-count", "path": "/\"at\"/-6", "count": 1},
  {"input": "s/b.cborseq", "rule": "fraction-count", "path": "/\"log\"/0/-6", "count": 2}
]}
"""
    assert (repo / "base.json").read_text() == text
    names = ["b.cborseq", "./a.diag", repo / "s/a.diag", "--jobs", 2]
    run("check", "--write-baseline", "../base.json", *names, cwd=repo / "s")
    assert (repo / "base.json").read_text() == text
    assert sorted(os.listdir(repo)) == ["base.json", "s"]


@pytest.mark.parametrize("form", FORMATS)
def test_old_faults_pass_and_new_ones_fail_in_every_format(repo, form):
    def outputs():
        one, two = (run(*GATE, "s", "--output-format", form, "--jobs", n, cwd=repo) for n in (1, 2))
        assert (one.returncode, one.out, one.err) == (two.returncode, two.out, two.err)
        return one

    result = outputs()
    assert (result.returncode, result.err) == (0, "") and "keys -3 and -6" not in result.out
    assert "3 in the baseline" in result.out or '"baselined": 3' in result.out
    write(repo, {"s/a.diag": f'{{"at": {FRACTIONS}, "new": {FRACTIONS}}}', "s/b.cborseq": BAD})
    result = outputs()
    assert result.returncode == 1 and result.out.count("keys -3 and -6") == 1 + (form == "junit")
    assert 's/b.cborseq: fraction-count at /"log"/0/-6 occurs 1 time less' in result.err


@pytest.mark.parametrize(
    "files, status",
    [
        ({"s/a.diag": f'# moved\n{{\n  "pad": 0,\n  "at": {FRACTIONS}\n}}'}, 0),
        ({"s/b.cborseq": GOOD + BAD * 2}, 0),
        ({"s/b.cborseq": BAD * 3}, 1),
        ({"s/c.diag": OLD["s/a.diag"]}, 1),
        ({"s/a.diag": '{"at": 1001({1: 0, -6: "x"})}'}, 1),
    ],
)
def test_a_finding_is_known_by_input_rule_path_and_count(repo, files, status):
    write(repo, files)
    assert run(*GATE, "s", cwd=repo).returncode == status


def test_what_is_gone_draws_a_notice_but_what_was_not_looked_at_does_not(repo):
    for arguments in (["s/good.cbor"], ["s", "--ignore", "fraction-count"]):
        assert run(*GATE, *arguments, cwd=repo).err == ""
    write(repo, {"s/a.diag": "[", "s/b.cborseq": b"\x18"})
    assert "notice" not in run(*GATE, "s", cwd=repo).err
    write(repo, {"s/a.diag": "1(0)"})
    (repo / "s/b.cborseq").unlink()
    result = run(*GATE, "s", cwd=repo)
    assert result.returncode == 0 and "3 mended" in result.out
    assert result.err.count("is gone") == 2 and "--prune-baseline" in result.err
    assert run_json(*GATE[1:], "s", cwd=repo)[1]["summary"]["mended"] == 3


def test_a_configured_baseline_works_from_any_folder(repo, tmp_path_factory):
    write(repo, {"cbortime.toml": 'paths = ["s"]\nbaseline = "base.json"'})
    os.symlink(repo, link := tmp_path_factory.mktemp("elsewhere") / "link")
    for folder, arguments in (
        (repo / "s", []),
        (repo / "s", ["a.diag", "../s/b.cborseq"]),
        (repo, [link / "s"]),
        (link.parent, ["--config", "link/cbortime.toml"]),
        (link.parent, ["--baseline", "link/base.json", repo / "s"]),
    ):
        result = run("check", *arguments, cwd=folder)
        assert result.returncode == 0 and "3 in the baseline" in result.out
        assert result.err == "" or "cbortime.toml is not in use" in result.err
    assert run("check", "--no-baseline", cwd=repo).returncode == 1
    (repo / "base.json").write_text("<<<<<<< HEAD")
    assert run("check", "--write-baseline", "base.json", cwd=repo).returncode == 0
    assert "3 in the baseline" in run("check", cwd=repo).out


def test_a_walk_does_not_take_the_baseline_for_a_payload(tmp_path):
    write(tmp_path, {"s.cddl": "a = [int]", "a.json": '["x"]'})
    for flag in ("--write-baseline", "--write-baseline", "--baseline"):
        status, report = run_json("--schema", "s.cddl", flag, "base.json", ".", cwd=tmp_path)
        assert (status, report["summary"]["inputs"], report["inputs"][0]["baselined"]) == (0, 1, 1)


def test_only_what_fails_is_recorded(tmp_path):
    warns = ["--diag", "1(1700000000000)"]
    for flags, status in (([], 1), (["--strict"], 0)):
        run("check", "--write-baseline", "base.json", *warns, *flags, cwd=tmp_path)
        assert run(*GATE, *warns, "--strict", cwd=tmp_path).returncode == status
    assert run(*GATE, *warns, *warns, "--strict", cwd=tmp_path).returncode == 1


@pytest.mark.parametrize(
    "rule, payload, setting",
    [
        ("malformed-cbor", b"\x18", ""),
        ("limit-exceeded", BAD, "max-depth = 1"),
        ("missing-fault", GOOD, override("*", 'expect = "invalid"')),
    ],
)
def test_what_cannot_be_ignored_cannot_be_recorded(tmp_path, rule, payload, setting):
    write(tmp_path, {"a.cbor": payload, "cbortime.toml": setting})
    result = run("check", "--write-baseline", "base.json", "a.cbor", cwd=tmp_path)
    assert result.returncode == 1 and f"{rule} cannot be kept" in result.err
    document = json.loads((tmp_path / "base.json").read_text())
    assert document["failures"] == []
    (finding,) = run_json("a.cbor", cwd=tmp_path)[1]["inputs"][0]["findings"]
    document["failures"] = [{"input": "a.cbor", "rule": rule, "path": finding["path"], "count": 1}]
    write(tmp_path, {"base.json": json.dumps(document)})
    assert run(*GATE, "a.cbor", cwd=tmp_path).returncode == 1


def test_a_run_that_fails_leaves_the_old_baseline(repo, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    before = (repo / "base.json").read_bytes()
    result = run("check", "--write-baseline", "base.json", "s/a.diag", "absent", cwd=repo)
    assert result.returncode == 2 and "was not written" in result.err
    monkeypatch.setattr(os, "replace", refuse)
    result = run("check", "--write-baseline", "base.json", "s/a.diag", cwd=repo)
    assert result.returncode == 2 and "base.json: No space" in result.err
    assert (repo / "base.json").read_bytes() == before and len(os.listdir(repo)) == 2


@pytest.mark.parametrize("name", ["s/a.diag", "s", "p.json", "conform.json", "no/base.json", ""])
def test_no_other_file_is_replaced(tmp_path, name):
    files = OLD | {"p.json": '{"at": 1}', "conform.json": '{"format": 1, "command": "conform"}'}
    write(tmp_path, files)
    result = run("check", "--write-baseline", name, "s/good.cbor", cwd=tmp_path)
    assert (result.returncode, result.out) == (2, "")
    assert name not in files or (tmp_path / name).read_text() == files[name]


@pytest.mark.parametrize(
    "content",
    [
        '{"format": "mso_mdoc", "credential": "c100"}',
        '{"at": 1}\n{"at": 2}\n',
        "{}",
        '{"format": 1}',
        '{"command": "check"}',
        '{"failures": [1(0)]}',
        '{"at": 1,}',
        '<<<<<<< HEAD\n{"at": 1}\n=======\n{"at": 2}\n>>>>>>> other\n',
    ],
)
def test_json_that_is_no_baseline_is_not_replaced(tmp_path, content):
    write(tmp_path, OLD | {"p.json": content})
    result = run("check", "--write-baseline", "p.json", "s/good.cbor", cwd=tmp_path)
    assert (result.returncode, (tmp_path / "p.json").read_text()) == (2, content)


def failures(*entries):
    return json.dumps({"format": 1, "command": "check", "failures": entries})


@pytest.mark.parametrize(
    "content, words",
    [
        (None, "--write-baseline makes one"),
        ("", "line 1"),
        (b"\xff{", "not UTF-8"),
        ("[" * 100_000, "cannot use"),
        ("[]", 'no "format"'),
        ('{"format": true}', 'no "format"'),
        ('{"format": 2}', "has format 2"),
        ('{"format": 1, "command": "conform"}', "not written by `cbortime check`"),
        ('{"format": 1, "command": "check"}', 'no list of "failures"'),
        (failures(1), "failure 1 needs text"),
        (failures({"input": "a", "rule": "b", "path": "/", "count": 0}), "needs a count"),
        (failures({"input": "a", "rule": "b", "path": "/", "found": [], "count": 1}), '"found"'),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_damaged_baseline_is_status_2(tmp_path, content, words):
    write(tmp_path, {} if content is None else {"base.json": content})
    result = run(*GATE, "--hex", GOOD.hex(), "--output-format", "json", cwd=tmp_path)
    assert (result.returncode, result.out) == (2, "")
    assert "base.json" in result.err and words in result.err


def test_odd_names_come_back_and_stay_inert(tmp_path):
    name = os.fsdecode(b"\xff\n::error::\x1b[2J.cbor")
    write(tmp_path, {name: BAD})
    run("check", "--write-baseline", "base.json", ".", cwd=tmp_path)
    assert run(*GATE, ".", cwd=tmp_path).returncode == 0
    write(tmp_path, {name: GOOD})
    lines = run(*GATE, ".", cwd=tmp_path).err.splitlines()
    assert len(lines) == 2 and all(map(str.isprintable, lines))
