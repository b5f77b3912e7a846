"""Runs the examples in the README and docs/."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, run, vectors

import cbortime
from cbortime.times.keys import MEANINGS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.name}-{index}")
        for page in PAGES
        for index, block in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        )
    ]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return tmp_path


def shell(command):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    return subprocess.run(["sh", "-c", command], stdin=subprocess.DEVNULL, **streams)


@pytest.mark.parametrize("block", blocks("console"))
def test_console_examples_show_real_output(block, clone):
    commands = re.findall(r"^\$ (.*)", block, re.M)
    assert "".join(f"$ {command}\n{shell(command).stdout}" for command in commands) == block


@pytest.mark.parametrize("block", blocks("python"))
def test_python_examples(block, clone):
    names = {}
    exec(block, names)
    for test in [value for name, value in names.items() if name.startswith("test_")]:
        test()
    assert "assert" in block


@pytest.mark.parametrize("block", blocks("json"))
def test_a_value_is_read_back_as_it_is_shown(block):
    value = json.loads(block)
    assert cbortime.read_times(cbortime.encode(value))[0].value == value


@pytest.mark.parametrize("block", blocks("cddl"))
def test_schema_examples_load_with_no_warning(block, clone):
    (clone / "example.cddl").write_text(block)
    assert run("schema", "--strict", "example.cddl").returncode == 0


def test_the_table_of_lints(clone):
    """Each example in the table triggers its lint."""
    text = (ROOT / "docs/schemas.md").read_text("utf-8")
    rows = re.findall(r"^\| `([a-z-]+)` \| `(.*?)`", text, re.M)
    assert len(rows) == 9
    for lint, example in rows:
        rule = f"tstr {example}" if example.startswith(".") else example
        (clone / "a.cddl").write_text(f"a = {rule}\nID = 1\nMAX = 5\nRest = {{}}\nentry = int\n")
        result = run("schema", "a.cddl")
        assert lint in result.out + result.err


@pytest.mark.parametrize("block", blocks("toml"))
def test_configuration_examples(block, clone):
    """Each is the configuration of examples/gate, which must then pass with no warning."""
    gate = clone / "examples/gate"
    (gate / "cbortime.toml").unlink()
    (gate / ("pyproject.toml" if "[tool." in block else "cbortime.toml")).write_text(block)
    named = [] if re.search("^paths", block, re.M) else ["samples/telemetry"]
    result = run("check", *named, cwd=gate)
    assert (result.returncode, result.err) == (0, "")
    (gate / "samples/telemetry/reading.diag").write_text('{"at": 1001({}), "celsius": 0}')
    assert run("check", *named, cwd=gate).returncode == 1


def test_the_tutorials_table_has_every_key_with_a_valid_example():
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    rows = re.findall(r"^\| ([-\d, ]+) \|.*\| `(.*)` \|$", text, re.M)
    assert sorted(int(key) for keys, _ in rows for key in keys.split(",")) == sorted(MEANINGS)
    maps = [member if keys in ("1", "4", "5") else f"1: 0, {member}" for keys, member in rows]
    payloads = ", ".join(f"1001({{{members}}})" for members in maps)
    assert run("check", "--strict", "--diag", payloads).returncode == 0


def test_ci_recipes(clone):
    commands = re.findall(
        r"(cbortime check .*samples/.*)", (ROOT / "docs/ci.md").read_text("utf-8")
    )
    assert len(commands) == 3
    (clone / "samples").mkdir()
    for example, status in (("event.diag", 0), ("mistakes.hex", 1)):
        shutil.copy(clone / "examples" / example, clone / "samples")
        assert [shell(command).returncode for command in commands] == [status] * 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_the_count_of_vectors(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall("^#+ (.*)", linked.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
    assert set(re.findall(r"([\d,]+) (?:test )?vectors", text)) <= {f"{len(vectors()):,}"}


@pytest.mark.slow
@pytest.mark.parametrize("has_constraint", [True, False])
def test_the_additions_of_the_contributing_guide(has_constraint, clone):
    """They are made in a copy of the package, which `python -m` finds in the working folder."""
    text = (ROOT / "docs/contributing.md").read_text("utf-8")
    rule, function, operator, profile = re.findall(r"```text\n(.*?)```", text, re.S)
    package = shutil.copytree(ROOT / "validator", clone / "cbortime")
    shutil.copytree(ROOT / "schemas", package / "schemas")

    def edit(name, pattern, replacement):
        file = package / name
        file.write_text(re.sub(pattern, replacement, file.read_text("utf-8"), count=1), "utf-8")

    def check(arguments):
        return shell(f"python -m cbortime check {arguments}").stdout

    if not has_constraint:
        rule = re.sub(" *constraint=.*\n", "", rule) + function
    edit("rules/cross_key.py", r"\Z", rule)
    assert "note[accuracy-alone]" in check("--diag '1001({1: 0, -4: 33})'")

    test, entry = operator.split("\n\n")
    edit("cddl/controls/operators.py", r"\n_ALL.*\[\n", rf"\n{test}\g<0>{entry}")
    (clone / "even.cddl").write_text("even = int .even 0")
    assert "2 items, 0 time tags; 1 error" in check("--schema even.cddl --diag 3 --diag 4")

    edit("times/profiles.py", r"\(CWT, ", rf"\g<0>{profile}, ")
    edit("schemas/lookalikes.cddl", r"\Z", "senml = [+ {-3: number, * any => any}]\n")
    (package / "schemas/senml.cddl").write_text("senml = [* {? -3: ~time, * any => any}]\n")
    assert "--profile senml" in check("--diag '[{-3: 1700000000}]'")
    assert "implausible-epoch" in check("--profile senml --diag '[{-3: 1700000000000}]'")
