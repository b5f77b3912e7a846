import gzip
import json
import os
import re
import subprocess
from urllib.parse import unquote

import pytest
from cbor_diag import diag2cbor
from support import BAD, COMMAND, GOOD, run, run_json

from cbortime import Report, Validator

NASTY_NAME = '::error::a,b%0A\n<&">\x1b[31m##[x].cbor'
NASTY = diag2cbor(
    '{"\\n::error::x\\u001b[2J\\u202e]]>\\u0000": 1004("\\r\\n::add-mask::\\u009b<a>")}'
)


@pytest.fixture
def folder(tmp_path):
    for name, content in {"good.cbor": GOOD, "bad.cbor": BAD, NASTY_NAME: NASTY}.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "warn.diag").write_text("\n1(1700000000000)")
    return tmp_path


def report(folder, form):
    names = ["good.cbor", "bad.cbor", "warn.diag", NASTY_NAME, "absent.cbor"]
    result = run("check", "--output-format", form, *names, cwd=folder)
    assert result.returncode == 2
    assert all(line.isprintable() for line in (result.out + result.err).split("\n"))
    (folder / f"report.{form}").write_bytes(result.stdout)
    return result.out


def test_text(folder):
    lines = report(folder, "text").splitlines()
    assert lines[0] == 'bad.cbor: error[fraction-count] at /"log"/0/-6 (byte 14)'
    assert lines[-1].startswith("incomplete: 4 inputs, 4 items, 4 time tags; 2 errors, 1 warning")
    assert not any(line.lstrip().startswith("::") or "##[" in line for line in lines)


def test_a_finding_in_a_text_shows_its_source_line(tmp_path):
    text = "\n" * 11 + '\t["日本", 1(true)]  # ##[x] \x1b\n'
    (tmp_path / "a.diag").write_text(text, "utf-8")
    (tmp_path / "b.diag").write_text("1(0)")
    lines = [
        "  --> a.diag:12:11",
        '  12 |     ["日本", 1(true)]  # ##\\u005bx] \\u001b',
        "     |                ^",
    ]
    for jobs in (1, 2):
        result = run("check", "b.diag", "a.diag", "--jobs", jobs, cwd=tmp_path)
        assert result.out.splitlines()[3:-1] == lines
    piped = run("check", "--from", "diag", "-", stdin=text.encode())
    assert piped.out.splitlines()[4:-1] == lines[1:]


def test_a_long_source_line_is_cut_to_80_columns():
    text = f"[{'0, ' * 900}1(true){', 0' * 900}]"
    *_, shown, caret, _ = run("check", "--diag", text).out.splitlines()
    assert len(shown) == 80 and shown.count("...") == 2
    assert shown[caret.index("^") :].startswith("true")


def test_each_field_is_named_and_counts_its_own_bytes(tmp_path):
    (tmp_path / "t.json").write_text('{"a": "c100", "b": "82c100c1f5"}')
    (tmp_path / "cbortime.toml").write_text('field = ["/a", "/b"]')
    (finding,) = run_json("t.json", cwd=tmp_path)[1]["inputs"][0]["findings"]
    assert (finding["field"], finding["offset"]) == ("/b", 4)
    assert ", in /b\n" in run("check", "t.json", "--output-format", "concise", cwd=tmp_path).out
    assert "# t.json, item 1, /b\n" in run("show", "t.json", cwd=tmp_path).out
    shown = json.loads(run("show", "t.json", "--output-format", "json", cwd=tmp_path).out)
    times = shown["inputs"][0]["times"]
    assert [(time["field"], time["offset"]) for time in times] == [("/a", 0), ("/b", 1)]


def test_concise(folder):
    lines = report(folder, "concise").splitlines()
    assert len(lines) == 4 and lines[-1].startswith("incomplete: ")
    assert re.fullmatch(
        r'bad.cbor: error\[fraction-count] .*, at /"log"/0/-6 \(byte 14\)', lines[0]
    )
    assert re.fullmatch(r"warn.diag:2:3: warning\[implausible-epoch] .* year 9999", lines[1])
    flood = run("check", "--output-format", "concise", "-q", "--seq", "-", stdin=BAD * 30)
    assert len(flood.out.splitlines()) == 30


def test_many_findings_end_with_a_count_for_each_rule():
    def ending(count, *flags):
        payloads = ", ".join(["1001({})"] + ["1(1700000000000)"] * count)
        return run("check", "--diag", payloads, *flags).out.partition("findings by rule:\n")[2]

    counts = "  12 implausible-epoch (warning)\n   1 base-time-count (error)\ninvalid: "
    assert ending(12).startswith(counts)
    assert ending(8) == ending(12, "--quiet") == ""


def test_json_has_every_field(folder):
    status, found = run_json("bad.cbor", cwd=folder)
    finding = found["inputs"][0]["findings"][0]
    assert finding.pop("message") and finding.pop("hint")
    place = {"item": 0, "path": '/"log"/0/-6', "offset": 14, "line": None, "position": None}
    rule = {"rule": "fraction-count", "severity": "error", "reference": "RFC 9581 §3.3"}
    each = {"name": "bad.cbor", "valid": False, "items": 1, "features": []}
    assert status == 1
    assert found == {
        "version": 1,
        "valid": False,
        "root": None,
        "summary": {"inputs": 1, "items": 1, "time_tags": 1, "errors": 1, "warnings": 0},
        "inputs": [each | {"findings": [rule | place]}],
        "problems": [],
    }
    assert json.loads(report(folder, "json"))["inputs"][3]["name"] == NASTY_NAME


def test_the_report_names_the_root_and_features(tmp_path):
    (tmp_path / "t.cddl").write_text('a = 1\nb = int .feature "old"')
    arguments = ["--schema", "t.cddl", "--root", "b", "--hex", "00"]
    assert "root b; features old" in run("check", *arguments, cwd=tmp_path).out
    _, found = run_json(*arguments, cwd=tmp_path)
    assert (found["root"], found["inputs"][0]["features"]) == ("b", ["old"])
    assert run("check", *arguments, "--deny-feature", "old", cwd=tmp_path).returncode == 1


def test_github(folder):
    *commands, _ = report(folder, "github").splitlines()
    assert commands[0].split("::")[2].startswith('bad.cbor: error[fraction-count] at /"log"/0/-6')
    assert commands[3].split("::")[2].startswith("absent.cbor: could not check: No such file")
    assert "%0A" not in commands[2].partition(",title")[2]
    assert [re.split(",col|,title", line.split("::")[1])[0] for line in commands] == [
        "error file=bad.cbor",
        "warning file=warn.diag,line=2",
        'error file=%3A%3Aerror%3A%3Aa%2Cb%250A%0A<&">\\u001b[31m##[x].cbor',
        "error file=absent.cbor",
    ]


@pytest.mark.slow
def test_junit_is_read_by_junitparser(folder):
    from junitparser import Error, Failure, JUnitXml

    report(folder, "junit")
    (suite,) = JUnitXml.fromfile(str(folder / "report.junit"))
    assert (suite.tests, suite.failures, suite.errors) == (5, 2, 1)
    results = [[type(result) for result in case.result] for case in suite]
    assert results == [[], [Failure], [], [Failure], [Error]]


@pytest.mark.slow
def test_sarif_is_read_by_sarif_tools(folder):
    from sarif import loader

    report(folder, "sarif")
    records = loader.load_sarif_file(str(folder / "report.sarif")).get_records()
    assert [(r["Code"], r["Severity"], unquote(r["Location"])) for r in records] == [
        ("fraction-count", "error", "bad.cbor"),
        ("implausible-epoch", "warning", "warn.diag"),
        ("date-string", "error", NASTY_NAME),
    ]
    assert records[1]["Line"] == 2


def test_sarif_points_at_no_byte_of_a_compressed_file(tmp_path):
    (tmp_path / "a.cbor").write_bytes(gzip.compress(BAD, mtime=0))
    result = run("check", "--output-format", "sarif", "a.cbor", cwd=tmp_path)
    assert "byte 14" in result.out and "byteOffset" not in result.out


def test_sarif_always_has_a_line_and_doubles_braces(folder):
    (folder / "braces.diag").write_text('1004("{0}[a](b)")')
    names = ["bad.cbor", "braces.diag", "absent"]
    (log,) = json.loads(run("check", "--output-format", "sarif", *names, cwd=folder).out)["runs"]
    entries = [*log["results"], *log["invocations"][0]["toolExecutionNotifications"]]
    regions = [entry["locations"][0]["physicalLocation"]["region"] for entry in entries]
    assert [region["startLine"] for region in regions] == [1, 1, 1]
    assert all(region.keys() >= {"startColumn", "endLine", "endColumn"} for region in regions)
    assert not any("byteOffset" in region for region in regions)
    (byte,) = entries[0]["locations"][0]["annotations"]
    assert byte.keys() == {"byteOffset", "message"} and byte["byteOffset"] == 14
    assert '"{{0}}[a]\\(b)"' in entries[1]["message"]["text"]
    rules = log["tool"]["driver"]["rules"]
    texts = [
        r[key]["text"] for r in rules for key in ("shortDescription", "fullDescription", "help")
    ]
    assert not re.search("[{}]", re.sub("{{|}}", "", " ".join(texts)))


@pytest.mark.parametrize("form, place", [("github", "file="), ("sarif", '"uri": "')])
def test_in_a_workflow_paths_lead_from_the_top_of_the_repository(tmp_path, form, place):
    for name in (".git", "firmware"):
        (tmp_path / name).mkdir()
    (tmp_path / "firmware/bad.cbor").write_bytes(BAD)
    for in_workflow, path in (("true", "firmware/bad.cbor"), ("", "bad.cbor")):
        environment = os.environ | {"GITHUB_ACTIONS": in_workflow}
        arguments = ["check", "--output-format", form, "."]
        assert place + path in run(*arguments, cwd=tmp_path / "firmware", env=environment).out


def test_the_summary_adds_up_the_untagged_times(monkeypatch):
    monkeypatch.setattr(Validator, "check", lambda _, data: Report(True, untagged_times=data[0]))
    arguments = ["--diag", "1, 2", "--diag", "4"]
    assert "0 time tags, 7 untagged times; 0 errors" in run("check", *arguments).out
    assert run_json(*arguments)[1]["summary"]["untagged_times"] == 7
    assert "untagged" not in run("check", "--diag", "0").out


def test_the_summary_counts_the_notes_that_fail():
    arguments = ["check", "--diag", "1001({1: 0, -99: 0})"]
    assert "failing note" not in run(*arguments).out
    result = run(*arguments, "--fail-on", "unknown-elective")
    assert result.returncode == 1 and "0 warnings, 1 failing note" in result.out


@pytest.mark.parametrize("form", ["text", "concise", "json", "github", "junit", "sarif"])
def test_a_file_name_that_is_not_utf8(tmp_path, form):
    (tmp_path / os.fsdecode(b"\xff.cbor")).write_bytes(BAD)
    result = run("check", ".", "--output-format", form, cwd=tmp_path)
    assert result.returncode == 1 and "fraction-count" in result.stdout.decode()


def test_a_blank_line_stands_between_findings_in_text_only():
    twice = ["check", "--hex", BAD.hex(), "--hex", GOOD.hex(), "--hex", BAD.hex()]
    first, second = run(*twice).out.split("\n\n")
    assert first.startswith("<hex>: error[") and second.startswith(first + "\ninvalid: ")
    assert "\n\n" not in run(*twice, "--output-format", "concise").out


def test_a_flood_is_folded_in_text_only():
    result = run("check", "--seq", "-", stdin=BAD * 500)
    assert len(result.out.splitlines()) == 44 and "490 more, 500 in all" in result.out
    assert len(run_json("--seq", "-", stdin=BAD * 500)[1]["inputs"][0]["findings"]) == 500


def test_quiet(folder):
    assert run("check", "-q", "good.cbor", "warn.diag", cwd=folder).out == ""
    assert len(run("check", "--quiet", "bad.cbor", cwd=folder).out.splitlines()) == 3


@pytest.mark.parametrize("command", ["check", "show"])
@pytest.mark.parametrize(
    "variables, flags, is_coloured",
    [
        ({}, [], False),
        ({}, ["--color", "always"], True),
        ({}, ["--color", "always", "--output-format", "json"], False),
        ({"FORCE_COLOR": "1"}, [], True),
        ({"FORCE_COLOR": "0"}, [], False),
        ({"FORCE_COLOR": "1", "NO_COLOR": "1"}, [], False),
        ({"FORCE_COLOR": "1"}, ["--color", "never"], False),
    ],
)
def test_colour_in_a_pipe_changes_nothing_else(command, variables, flags, is_coloured):
    arguments = [command, "--diag", '[1001({}), "a # \\" 1(", h\'00\']', *flags]
    text = run(*arguments, env=variables).out
    assert ("\x1b[1;31m" in text) == is_coloured
    assert re.sub("\x1b\\[[0-9;]*m", "", text) == run(*arguments, "--color", "never").out


def test_a_closed_pipe_ends_quietly_and_not_with_zero(tmp_path):
    (tmp_path / "a.cborseq").write_bytes(GOOD * 20_000)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([COMMAND, "show", tmp_path], **streams) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize(
    "name, text, line, column",
    [
        ("a.diag", "# sample\n1001({\n  1: 0, -3: 1,\n  -6: 1\n})", 4, 3),
        ("a.hex", "# sample\nd9 03 e9 a3\n01 00 22 01\n   25 01", 4, 4),
        ("a.json", '\n{\n  "é": 1,\n  "é": 2}', 4, 3),
    ],
)
def test_every_format_points_at_the_fault(tmp_path, name, text, line, column):
    (tmp_path / name).write_text(text, "utf-8")

    def written(form):
        return run(
            "check", name, "--ignore", "no-time-tag", "--output-format", form, cwd=tmp_path
        ).out

    (finding,) = json.loads(written("json"))["inputs"][0]["findings"]
    assert (finding["line"], finding["position"]) == (2, {"line": line, "column": column})
    assert f"file={name},line={line},col={column}," in written("github")
    (location,) = json.loads(written("sarif"))["runs"][0]["results"][0]["locations"]
    assert location["physicalLocation"]["region"] == {
        "startLine": line,
        "startColumn": column,
        "endLine": line,
        "endColumn": column + 1,
    }
    assert all(f"line {line}, column {column}" in written(form) for form in ("text", "junit"))
