"""Runs the examples in the README and docs/."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, run, vectors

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
    return subprocess.run(["sh", "-c", command], **streams)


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


@pytest.mark.parametrize("block", blocks("toml"))
def test_configuration_examples(block, clone):
    (clone / "pyproject.toml").write_text(block)
    assert run("check", "--diag", '1001({1: 0, -10: "Nowhere"})').returncode == 0
    assert run("check", "--diag", "0").returncode == 1


def test_ci_recipes(clone):
    commands = re.findall(
        r"(cbortime check .*samples/.*)", (ROOT / "docs/ci.md").read_text("utf-8")
    )
    assert len(commands) == 2
    (clone / "samples").mkdir()
    for example, status in (("event.diag", 0), ("mistakes.hex", 1)):
        shutil.copy(clone / "examples" / example, clone / "samples")
        assert [shell(command).returncode for command in commands] == [status] * 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_the_count_of_vectors(page):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists(), target
    assert set(re.findall(r"([\d,]+) (?:test )?vectors", text)) <= {f"{len(vectors()):,}"}
