"""Flags, and the same options in configuration files."""

import re
from base64 import b64encode

import pytest
from support import BAD, GOOD, run

import cbortime

WARNS = ["--diag", "1(1700000000000)"]


@pytest.mark.parametrize(
    "arguments, status",
    [
        (["--hex", GOOD.hex()], 0),
        (["--hex", BAD.hex()], 1),
        (["--hex", BAD.hex(), "--ignore", "fraction-count"], 0),
        (["--hex", BAD.hex(), "--ignore", "nonsense"], 2),
        (["--hex", BAD.hex(), "--no-time-rules"], 0),
        (["--hex", BAD.hex(), "absent.cbor"], 2),
        (["--hex", "18", "--ignore", "malformed-cbor"], 1),
        (["--hex", "1"], 2),
        (WARNS, 0),
        ([*WARNS, "--strict"], 1),
        ([*WARNS, "--max-bytes", "5"], 1),
        ([*WARNS, "--max-depth", "0"], 2),
        ([*WARNS, "--jobs", "0"], 2),
        ([*WARNS, "--nonsense"], 2),
        (["--diag", "1003([{1: 0}, {1: 1}, null])", "--spec", "draft-05"], 0),
        ([], 2),
        ([*WARNS, "--fail-on", "implausible-epoch"], 1),
        ([*WARNS, "--fail-on", "unknown-zone, implausible-epoch"], 1),
        ([*WARNS, "--fail-on", "unknown-zone"], 0),
        ([*WARNS, "--fail-on", "nonsense"], 2),
        ([*WARNS, "--profile", "cwt", "--schema", "examples/event.cddl"], 2),
        ([*WARNS, "--config", "absent.toml"], 2),
        ([*WARNS, "--config", "pyproject.toml", "--no-config"], 2),
        (["--base64", b64encode(GOOD).decode(), "--strict"], 0),
        (["--base64", b64encode(BAD).decode()], 1),
        (["--base64", "?"], 2),
    ],
)
def test_exit_status(arguments, status):
    result = run("check", *arguments)
    assert result.returncode == status
    assert status < 2 or result.err


@pytest.mark.parametrize(
    "arguments",
    [
        "check --root a --root b",
        "check --profile cwt --profile mdoc",
        "check --spec rfc9581 --spec=draft-05",
        "check --from hex a --from diag b",
        "check --baseline a --baseline b",
        "check --write-baseline a --write-baseline b",
        "show --config a --config b",
        "schema --root a --root b",
        "generate --profile cwt --profile mdoc",
        "conform --as decoder --as encoder -- true",
    ],
)
def test_a_second_value_never_drops_a_check_in_silence(arguments):
    result = run(*arguments.split())
    assert result.returncode == 2 and f"{arguments.split()[1]} is given twice" in result.err


def test_what_may_be_repeated():
    payloads = ["--hex", BAD.hex(), "--hex", GOOD.hex(), "--diag", "1(0)", "--diag", "1(1)"]
    flags = "--spec rfc9581 --spec rfc9581 --max-depth 1 --max-depth 9 --output-format json"
    result = run("check", *payloads, *flags.split(), "--output-format", "text")
    assert result.out.endswith("4 inputs, 4 items, 4 time tags; 1 error, 0 warnings\n")


def test_a_key_in_two_spellings_draws_a_warning(tmp_path):
    (tmp_path / "cbortime.toml").write_text('fail-on = "unknown-zone"\nfail_on = "period-order"')
    assert "sets fail_on twice" in run("check", *WARNS, cwd=tmp_path).err


def test_version_and_help():
    assert run("--version").out == f"cbortime {cbortime.__version__}\n"
    for command in ("check", "show", "rules", "schema", "corpus", "generate", "conform"):
        assert f"examples:\n  cbortime {command} " in run(command, "--help").out


@pytest.mark.parametrize(
    "name, heading", [("cbortime.toml", ""), ("pyproject.toml", "[tool.cbortime]")]
)
def test_the_nearest_configuration_applies_and_flags_win(tmp_path, name, heading):
    (inner := tmp_path / "inner").mkdir()
    (inner / "pyproject.toml").write_text('[project]\nname = "other"')
    (tmp_path / "keys.cddl").write_text("$$ETIME-CRITICAL //= (99: int)")
    settings = f'{heading}\nstrict = true\nextend = ["keys.cddl"]\nmax-depth = 9\n'
    (tmp_path / name).write_text(settings, "utf-8-sig", newline="\r\n")
    assert run("check", "--diag", "1001({1: 0, 99: 0})", cwd=inner).returncode == 0
    assert run("check", *WARNS, cwd=inner).returncode == 1
    assert run("check", *WARNS, "--no-strict", cwd=inner).returncode == 0


@pytest.mark.parametrize(
    "text, words",
    [
        ("strcit = true", "unknown key strcit; did you mean strict?"),
        ('strict = "yes"', "strict must be true or false"),
        ("max-depth = true", "max-depth must be an integer"),
        ("ignore = [1]", "ignore must be a list of strings"),
        ('spec = "new"', "spec must be rfc9581 or draft-05"),
        ("strict =", "cbortime.toml: Invalid value"),
        ('exlude = ["a"]', "unknown key exlude; did you mean exclude?"),
        ("paths = 1", "paths must be a list of strings"),
        ('paths = ["a\\u0000"]', "null character"),
        ('embedded = "yes"', "embedded must be true or false"),
        ('schema = "a.cddl"\nprofile = "cwt"', "schema and profile cannot be used together"),
        ('exclude = ["a\\\\"]', "exclude has a broken pattern"),
        ('exclude = ["[[:punct:]]"]', "[:punct:] is not supported"),
        ('baseline = ["a"]', "baseline must be a string"),
        ('color = "yes"', "color must be auto, always or never"),
        ('expect = "invalid"', "expect belongs in an [[overrides]] table"),
        ("strict = true\n[tool.cbortime]", "strict stands outside [tool.cbortime]"),
        ('[overrides]\nfiles = ["a"]', "each headed [[overrides]]"),
        ("[[overrides]]\nstrict = true", "override 1: it needs a pattern"),
        ('[[overrides]]\nfile = "a"', "override 1: unknown key file; did you mean files?"),
        ('[[overrides]]\nfiles = "a"\njobs = 2', "jobs applies to the whole run"),
        ('[[overrides]]\nfiles = "a"\nexclude = "b"', "put it above the first override"),
        ('[[overrides]]\nfiles = "a"\nexpect = true', "expect must be a list of strings"),
        ('[[overrides]]\nfiles = "a"\nexpect = "fraction-cont"', "did you mean fraction-count?"),
        ('[[overrides]]\nfiles = "a"\nignore = "unknown-zon"', "did you mean unknown-zone?"),
    ],
)
def test_a_bad_configuration_is_an_error(tmp_path, text, words):
    (tmp_path / "cbortime.toml").write_text(text)
    result = run("check", *WARNS, cwd=tmp_path)
    assert result.returncode == 2 and words in result.err


@pytest.mark.parametrize("command", ["check", "show", "schema", "corpus", "generate", "conform"])
def test_the_usage_is_one_line_and_the_help_fits_80_columns(command):
    lines = run(command, "--help", env={"COLUMNS": "80"}).out.splitlines()
    assert lines[0].startswith(f"usage: cbortime {command} [options]") and not lines[1]
    assert max(map(len, lines)) <= 80


def test_the_options_of_check_stand_under_headings():
    sections = dict(re.findall(r"(?m)^(\w+):\n((?: .*\n)+)", run("check", "--help").out))
    assert "--prune-baseline" in sections["baseline"] and "--root" in sections["schema"]
    assert max(len(re.findall("(?m)^  -", text)) for text in sections.values()) <= 8


def test_missing_fault_is_a_rule_that_cannot_be_ignored(tmp_path):
    table = '[[overrides]]\nfiles = "*"\nexpect = "invalid"\nignore = "missing-fault"'
    (tmp_path / "cbortime.toml").write_text(table)
    (tmp_path / "a.diag").write_text("1(0)")
    for flags in ([], ["--ignore", "missing-fault"], ["--fail-on", "missing-fault"]):
        result = run("check", "a.diag", *flags, cwd=tmp_path)
        assert result.returncode == 1 and "error[missing-fault]" in result.out
        assert ("missing-fault cannot be ignored" in result.err) == ("--fail-on" not in flags)
    assert "## missing-fault" in run("rules", "--markdown").out
