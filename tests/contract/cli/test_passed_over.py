"""A configuration that stands over a checked file, but is not read, is named in a notice."""

import re

import pytest
from gate_support import write
from support import run

FILES = {
    "fw/cbortime.toml": "strict = true",
    "fw/s/a.diag": "1(0)",
    "fw/t/b.diag": "1(0)",
    "fw/t/pyproject.toml": '[project]\ndependencies = ["cbortime"]',
    "py/pyproject.toml": "[tool.cbortime]\nbroken = 1",
    "py/a.diag": "1(0)",
    "other/pyproject.toml": "cbortime [",
    "other/a.diag": "1(0)",
    "ci.toml": "",
}


@pytest.mark.parametrize(
    "folder, arguments, named",
    [
        (".", ["."], ["fw/cbortime.toml", "py/pyproject.toml"]),
        (".", ["fw/s/a.diag", "fw/t/b.diag", "--force-exclude"], ["fw/cbortime.toml"]),
        (".", ["fw", "--config", "ci.toml"], ["fw/cbortime.toml"]),
        (".", ["fw", "--config", "fw/cbortime.toml"], []),
        (".", ["fw", "--no-config"], []),
        (".", ["other", "--hex", "c100"], []),
        ("fw/s", [".", "../t"], []),
        ("fw", [".", "--config", "../ci.toml"], []),
        ("fw", [".", "../py"], ["../py/pyproject.toml"]),
    ],
)
def test_each_is_named_once(tmp_path, folder, arguments, named):
    write(tmp_path, FILES)
    result = run("check", *arguments, cwd=tmp_path / folder)
    assert result.returncode == 0
    assert re.findall(r"notice: (\S+) is not in use", result.err) == named


def test_one_above_the_configuration_in_use_is_not_passed_over(tmp_path):
    write(tmp_path, FILES | {"cbortime.toml": ""})
    assert run("check", ".", cwd=tmp_path / "fw").err == ""


@pytest.mark.parametrize(
    "pattern, status, words",
    [("a[!--.]b.diag", 0, "1 excluded"), ("a[z-a]b", 2, "a[z-a]b"), ("a[&&~~]b", 0, "3 inputs")],
)
def test_an_odd_pattern_is_used_or_named(tmp_path, pattern, status, words, recwarn):
    samples = dict.fromkeys(["axb.diag", "a.b.diag", "a/b.diag"], "1(0)")
    write(tmp_path, samples | {"cbortime.toml": f"exclude = ['{pattern}']"})
    result = run("check", ".", cwd=tmp_path)
    assert result.returncode == status and words in result.out + result.err
    assert not recwarn
