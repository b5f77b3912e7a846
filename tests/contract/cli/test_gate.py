"""A whole repository, checked from one configuration. Most tests alter examples/gate."""

import gzip
import json
import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from gate_support import FORMATS, override, write
from support import BAD, COMMAND, GOOD, ROOT, run, run_json, run_process

READING = '{"at": 1001({1: 0}), "celsius": 1}'
TWO_FRACTIONS = "samples/invalid/two-fractions.diag"
MILLISECONDS = "1(1700000000000)"


@pytest.fixture
def gate(tmp_path):
    return shutil.copytree(ROOT / "examples/gate", tmp_path / "gate")


def append(gate, text):
    with open(gate / "cbortime.toml", "a") as file:
        file.write(text)


def judged(folder, *arguments):
    """The status, and the rules that each input drew."""
    status, report = run_json(*arguments, cwd=folder)
    return status, {
        each["name"]: [f["rule"] for f in each["findings"]] for each in report["inputs"]
    }


def test_the_example_passes(gate):
    result = run("check", cwd=gate)
    assert (result.returncode, result.err) == (0, "")
    assert result.out == (
        "valid: 5 inputs, 5 items, 5 time tags; 0 errors, 0 warnings, 2 expected faults; "
        "1 file skipped (1 excluded); roots command, telemetry\n"
    )


def test_json_gives_each_input_its_root_and_expected_faults(gate):
    _, report = run_json(cwd=gate)
    assert report["root"] is None
    assert [(each["root"], each.get("expected")) for each in report["inputs"]] == [
        ("command", None),
        ("telemetry", {"schema": 1}),
        ("telemetry", {"fraction-count": 1}),
        ("telemetry", None),
        ("telemetry", None),
    ]
    assert (report["summary"]["expected"], report["summary"]["skipped"]) == (2, 1)
    assert run_json("samples/command", cwd=gate)[1]["root"] == "command"


def test_the_working_folder_does_not_matter(gate):
    os.symlink(gate, link := gate.parent / "link")
    expected = run("check", cwd=gate).out
    assert run("check", cwd=gate / "samples/command").out == expected
    assert run("check", "..", cwd=gate / "samples/command").out == expected
    assert run("check", link / "samples", cwd=gate).out == expected
    for config in ("gate/cbortime.toml", "link/cbortime.toml"):
        assert run("check", "--config", config, cwd=gate.parent).out == expected
        assert run("check", "--config", config, "gate/samples", cwd=gate.parent).out == expected
    assert judged(gate / "samples/command", "sleep.diag") == (0, {"sleep.diag": []})


def test_the_same_in_pyproject(gate):
    expected = run("check", cwd=gate).out
    text = "[tool.cbortime]\n" + (gate / "cbortime.toml").read_text()
    (gate / "cbortime.toml").unlink()
    write(gate, {"pyproject.toml": text})
    assert "write [[tool.cbortime.overrides]]" in run("check", cwd=gate).err
    write(gate, {"pyproject.toml": text.replace("[[", "[[tool.cbortime.")})
    assert run("check", cwd=gate).out == expected
    assert run("check", "--config", "pyproject.toml", cwd=gate).out == expected
    write(gate, {"pyproject.toml": "[project]"})
    assert "no [tool.cbortime] table" in run("check", "--config", "pyproject.toml", cwd=gate).err


def test_no_config(gate):
    assert judged(gate, "--no-config", TWO_FRACTIONS) == (1, {TWO_FRACTIONS: ["fraction-count"]})
    assert "no input" in run("check", "--no-config", cwd=gate).err


@pytest.mark.parametrize(
    "expect, payload, status, rules",
    [
        ('"fraction-count"', "1001({1: 0, -3: 1, -6: 1})", 0, []),
        ('"fraction-count"', "1(0), 1001({1: 0, -3: 1, -6: 1})", 0, []),
        ('"fraction-count"', "1001({1: 0})", 1, ["missing-fault"]),
        ('"fraction-count"', "1001({})", 1, ["base-time-count", "missing-fault"]),
        ('"fraction-count"', "[1001({1: 0, -3: 1, -6: 1}), 1001({})]", 1, ["base-time-count"]),
        ('["fraction-count", "base-time-count"]', "[1001({1: 0, -3: 1, -6: 1}), 1001({})]", 0, []),
        ('["fraction-count", "base-time-count"]', "1001({})", 1, ["missing-fault"]),
        ('"invalid"', "[1001({1: 0, -3: 1, -6: 1}), 1001({})]", 0, []),
        ('"invalid"', "1(0)", 1, ["missing-fault"]),
        ('"invalid"', MILLISECONDS, 1, ["implausible-epoch", "missing-fault"]),
        ('"invalid"\nstrict = true', MILLISECONDS, 0, []),
        ('"invalid"\nmax-depth = 1', "[[1(0)]]", 1, ["limit-exceeded", "missing-fault"]),
        ('"limit-exceeded"\nmax-depth = 1', "[[1(0)]]", 0, []),
        ('"implausible-epoch"', MILLISECONDS, 0, []),
        ('"implausible-epoch"\nignore = "implausible-epoch"', MILLISECONDS, 0, []),
        ('"duplicate-key"\nstrict = true', "{1: 0, 1: 0}", 0, []),
        ('"no-time-tag"', "0", 0, []),
        ('"valid"', "1001({})", 1, ["base-time-count"]),
        ("false", "1(0)", 0, []),
    ],
)
def test_expect(tmp_path, expect, payload, status, rules):
    config = override("*", 'expect = "zone-count"') + override("a.diag", f"expect = {expect}")
    write(tmp_path, {"cbortime.toml": config, "a.diag": payload})
    assert judged(tmp_path, "a.diag") == (status, {"a.diag": rules})


def test_an_unreadable_file_is_not_the_expected_fault(gate):
    write(gate, {"samples/invalid/bare-number.diag": "["})
    result = run("check", cwd=gate)
    assert result.returncode == 2 and "missing-fault" not in result.out


@pytest.mark.parametrize("form", FORMATS)
def test_expect_in_every_format_and_under_jobs(gate, form):
    def outputs():
        one, two = (run("check", "--output-format", form, "--jobs", n, cwd=gate) for n in (1, 3))
        assert (one.returncode, one.out) == (two.returncode, two.out)
        return one.returncode, one.out

    status, text = outputs()
    assert status == 0 and "skipped" in text
    assert not any(sign in text for sign in ("error[", '"rule"', "<failure", '"ruleId"'))
    write(gate, {TWO_FRACTIONS: READING})
    status, text = outputs()
    assert status == 1 and "expected to have fraction-count" in text and TWO_FRACTIONS in text
    if form == "sarif":
        (log,) = json.loads(text)["runs"]
        assert log["results"][0]["ruleId"] in [r["id"] for r in log["tool"]["driver"]["rules"]]
    if form == "junit":
        suites = ElementTree.fromstring(text.encode())
        assert [(suite.get("tests"), suite.get("failures")) for suite in suites] == [("5", "1")]


def test_missing_fault_is_explained():
    assert "restore the fault" in run("rules", "missing-fault").out


def test_an_excluded_file_is_checked_when_named_unless_exclusion_is_forced(gate):
    draft = "samples/scratch/draft.diag"
    assert run("check", draft, cwd=gate).returncode == 2
    assert "leaves nothing to check" in run("check", "samples/scratch", cwd=gate).err
    for path in (draft, "samples/scratch"):
        result = run("check", "--force-exclude", path, cwd=gate, stdin=BAD)
        assert result.returncode == 0 and result.out.startswith("nothing to check: 0 inputs")
        assert "1 file skipped (1 excluded)" in result.out


@pytest.mark.parametrize(
    "exclude, left",
    [
        (["a.cbor"], ["d/b.cbor"]),
        (["/a.cbor"], ["d/a.cbor", "d/b.cbor"]),
        (["./a.cbor"], ["d/a.cbor", "d/b.cbor"]),
        (["d"], ["a.cbor"]),
        (["d/"], ["a.cbor"]),
        (["d/**", "!d/b.cbor"], ["a.cbor", "d/b.cbor"]),
        (["d/**/"], ["a.cbor", "d/a.cbor", "d/b.cbor"]),
        (["d[!x]*"], ["a.cbor", "d/a.cbor", "d/b.cbor"]),
        (["[[:lower:]].cbor", "![![:upper:]b].cbor"], ["a.cbor", "d/a.cbor"]),
    ],
)
def test_patterns_follow_gitignore(tmp_path, exclude, left):
    write(tmp_path, dict.fromkeys(["a.cbor", "d/a.cbor", "d/b.cbor"], GOOD))
    write(tmp_path, {"cbortime.toml": f'paths = ["."]\nexclude = {json.dumps(exclude)}'})
    assert [os.path.normpath(name) for name in judged(tmp_path)[1]] == left


def test_within_paths_skips_and_counts_what_lies_outside(tmp_path):
    files = {"fw/boot.hex": ":00000001FF", "s2/a.cbor": BAD, "s/a.cbor": GOOD, "one.cbor": GOOD}
    write(tmp_path, files)
    assert run("check", "--within-paths", "s2/a.cbor", cwd=tmp_path).returncode == 1
    write(tmp_path, {"cbortime.toml": 'paths = ["s", "one.cbor"]'})
    os.symlink("s", tmp_path / "link")
    result = run("check", "--within-paths", *files, "link/a.cbor", "s/../s2", cwd=tmp_path)
    assert result.returncode == 0 and "3 inputs" in result.out and "3 outside paths" in result.out
    result = run("check", "--within-paths", "boot.hex", cwd=tmp_path / "fw")
    assert result.returncode == 0 and result.out.startswith("nothing to check")
    assert judged(tmp_path, "--within-paths", ".") == (0, {"./one.cbor": [], "./s/a.cbor": []})
    assert run("check", "--within-paths", "absent.cbor", cwd=tmp_path).returncode == 2
    write(tmp_path, {"cbortime.toml": 'paths = ["typo"]\nwithin-paths = true'})
    assert "warning: typo: `paths`" in run("check", "s2/a.cbor", cwd=tmp_path).err


def test_paths_outside_the_configurations_folder(tmp_path):
    config = 'paths = ["../d"]\ninclude = "*.bin"' + override("../d/b.bin", 'expect = "invalid"')
    write(tmp_path, {"ci/gate.toml": config, "d/a.bin": GOOD, "d/b.bin": BAD})
    assert judged(tmp_path, "--config", "ci/gate.toml") == (0, {"d/a.bin": [], "d/b.bin": []})


def test_a_walk_counts_what_it_skips(tmp_path):
    write(tmp_path, dict.fromkeys(["a.cbor", "b.bin", "c.BIN", "d.json", "sub.cbor/e"], GOOD))
    os.mkfifo(tmp_path / "pipe.cbor")
    skipped = "5 files skipped (2 .bin, 1 .json, 1 not regular, 1 with no extension)"
    assert run("check", ".", cwd=tmp_path).out.endswith(f"{skipped}\n")


def test_links_in_a_folder(gate):
    os.symlink("invalid", gate / "samples/alias")
    os.symlink("itself", gate / "samples/itself")
    status, found = judged(gate)
    assert status == 0 and TWO_FRACTIONS in found and len(found) == 5
    os.symlink("itself.cbor", gate / "samples/itself.cbor")
    status, report = run_json(cwd=gate)
    assert (status, len(report["inputs"])) == (2, 5)
    assert [problem["name"] for problem in report["problems"]] == ["samples/itself.cbor"]


def test_paths_that_overlap_or_find_nothing(tmp_path):
    write(tmp_path, {"d/a.cbor": GOOD, "d/b.bin": GOOD, "empty/notes.txt": ""})
    write(tmp_path, {"cbortime.toml": 'paths = [".", "d", "d/b.bin", "gone", "d/*", "empty"]'})
    status, report = run_json(cwd=tmp_path)
    assert (status, report["summary"]["inputs"], report["summary"]["skipped"]) == (2, 2, 2)
    assert [problem["name"] for problem in report["problems"]] == ["gone", "d/*", "empty"]
    assert "takes no patterns" in report["problems"][1]["message"]


def test_an_override_that_matches_nothing_is_named_in_a_whole_run(gate):
    append(gate, override("sample/old/**", "strict = false"))
    result = run("check", cwd=gate)
    assert result.returncode == 0 and "override 4 (sample/old/**) matches no" in result.err
    assert run("check", "samples/command", cwd=gate).err == ""


def test_a_broken_override_is_named(gate):
    append(gate, override("reading.diag", 'root = "comand"'))
    result = run("check", cwd=gate)
    assert (result.returncode, result.out) == (2, "")
    assert "under override 4 of cbortime.toml" in result.err and "comand" in result.err
    for flags in (["--root", "comand"], ["--fail-on", "nonsense"]):
        assert "override" not in run("check", *flags, cwd=gate).err


@pytest.mark.slow
def test_configured_paths_never_wait_for_standard_input_but_say_that_it_went_unread(gate):
    with subprocess.Popen([COMMAND, "check"], cwd=gate, stdin=subprocess.PIPE) as process:
        assert process.wait(60) == 0
    assert "not standard input" in run_process("check", cwd=gate, stdin=BAD).err
    assert run("check", "-", cwd=gate, stdin=BAD).returncode == 1


def test_flags_win_over_overrides(gate):
    sleep = "samples/command/sleep.diag"
    assert run("check", sleep, "--root", "telemetry", cwd=gate).returncode == 1
    shutil.copy(gate / "protocol.cddl", gate / "next.cddl")
    assert run("check", "--schema", "next.cddl", cwd=gate).returncode == 0


def test_fail_on_and_ignore_each_take_back_the_other(tmp_path):
    config = 'ignore = "implausible-epoch"' + override("*.diag", 'fail-on = "implausible-epoch"')
    write(tmp_path, {"cbortime.toml": config, "a.diag": MILLISECONDS})
    assert run("check", "--diag", MILLISECONDS, cwd=tmp_path).returncode == 0
    assert run("check", "a.diag", cwd=tmp_path).returncode == 1
    assert run("check", "a.diag", "--ignore", "implausible-epoch", cwd=tmp_path).returncode == 0


def test_overrides_change_the_schema_and_how_a_file_is_read(tmp_path):
    config = 'paths = "d"\ninclude = "*.log"\nschema = "a.cddl"\nroot = "second"'
    config += override("b.*", 'schema = "b.cddl"') + override("c.*", "schema = []")
    config += override("d.*", "root = false")
    config += override("*.log", "schema = []", "seq = true", 'from = "hex"')
    files = {"a.cddl": "first = 1\nsecond = 2", "b.cddl": "own = 3", "cbortime.toml": config}
    write(tmp_path, files)
    files = {"a.json": "2", "b.json": "3", "c.diag": "1(0)", "c.json": "{", "d.diag": "1"}
    write(tmp_path / "d", files | {"e.log": "c100c101"})
    status, report = run_json(cwd=tmp_path)
    assert status == 0
    assert [(each["name"], each["root"], each["items"]) for each in report["inputs"]] == [
        ("d/a.json", "second", 1),
        ("d/b.json", "own", 1),
        ("d/c.diag", None, 1),
        ("d/d.diag", "first", 1),
        ("d/e.log", None, 2),
    ]
    assert "roots first, own, second (some inputs have no schema)" in run("check", cwd=tmp_path).out


def test_a_schemas_warning_is_printed_once(gate):
    with open(gate / "protocol.cddl", "a") as file:
        file.write("unused = undefined-name\n")
    assert run("check", cwd=gate).err.count("undefined-name is not defined") == 1


@pytest.mark.parametrize("flags, status", [([], 0), (["--strict"], 1)])
def test_an_empty_sequence_warns_under_a_schema(tmp_path, flags, status):
    write(tmp_path, {"a.cddl": "a = Etime", "a.cborseq": b""})
    arguments = ["--schema", "a.cddl", "a.cborseq", *flags]
    assert judged(tmp_path, *arguments) == (status, {"a.cborseq": ["no-time-tag"]})
    assert judged(tmp_path, *arguments, "--ignore", "no-time-tag") == (0, {"a.cborseq": []})


def test_generate_takes_the_configured_schema_only_when_asked(gate):
    assert "celsius" not in run("generate", "--to", "diag", cwd=gate).out
    arguments = ["generate", "--to", "diag", "--config", "gate/cbortime.toml"]
    assert "celsius" in run(*arguments, cwd=gate.parent).out
    assert '"op"' in run(*arguments, "--root", "command", cwd=gate.parent).out


def test_an_override_finds_payloads_in_json(tmp_path):
    config = 'paths = "."' + override("logs/", 'field = "/cbor"')
    lines = "".join(json.dumps({"cbor": payload.hex()}) + "\n" for payload in (GOOD, BAD))
    files = {"logs/a.jsonl": lines, "logs/b.cbor": GOOD, "other.jsonl": lines, "package.json": "{}"}
    write(tmp_path, files | {"cbortime.toml": config})
    assert judged(tmp_path) == (1, {"./logs/a.jsonl": ["fraction-count"], "./logs/b.cbor": []})


def test_an_override_replaces_or_takes_back_the_fields(tmp_path):
    config = 'paths = "."\nfield = ["/a", "/b"]' + override("one.json", 'field = "/a"')
    config += override("none.json", "field = false")
    files = dict.fromkeys(["both.json", "one.json", "none.json"], '{"a": "c100", "b": "c1f5"}')
    write(tmp_path, files | {"cbortime.toml": config})
    assert judged(tmp_path) == (1, {"./both.json": ["schema"], "./one.json": []})


def test_a_configured_field_leaves_a_payload_on_the_command_line_alone(tmp_path):
    write(tmp_path, {"cbortime.toml": 'field = "/cbor"'})
    assert judged(tmp_path, "--hex", GOOD.hex()) == (0, {"<hex>": []})


def test_the_include_path_leads_from_the_configuration_and_comes_before_the_variable(tmp_path):
    files = {"p/cbortime.toml": 'schema = "a.cddl"\ninclude-path = "lib"'}
    files |= {"p/a.cddl": "a = [part, other]\n;# import parts\n;# import others\n"}
    files |= {"p/lib/parts.cddl": "part = 1", "v/parts.cddl": "part = 2"}
    write(tmp_path, files | {"v/others.cddl": "other = 3"})
    options = {"cwd": tmp_path, "env": os.environ | {"CDDL_INCLUDE_PATH": str(tmp_path / "v")}}
    arguments = ["check", "--config", "p/cbortime.toml", "--diag"]
    assert run(*arguments, "[1, 3]", **options).returncode == 0
    assert run(*arguments, "[2, 3]", **options).returncode == 1
    assert run(*arguments, "[2, 3]", "--include-path", "v", **options).returncode == 0


def test_imports_go_with_the_schema(tmp_path):
    config = 'paths = "d"\nschema = "a.cddl"\nimport = "geo=shapes"'
    config += override("token.*", 'profile = "cwt"') + override("bare.*", "schema = []")
    files = {"cbortime.toml": config, "a.cddl": "a = [geo.point]", "shapes.cddl": "point = int"}
    write(tmp_path, files)
    write(tmp_path / "d", {"a.diag": "[1]", "token.diag": "{4: 1700000000}", "bare.diag": "1(0)"})
    result = run("check", cwd=tmp_path)
    assert (result.returncode, result.err) == (0, "")
    write(tmp_path, {"e/a.json": '"x"'})
    flags = ["--no-config", "--import", "shapes", "--include-path", ".", "--root", "point"]
    assert judged(tmp_path, *flags, "e") == (1, {"e/a.json": ["schema"]})


def test_a_cborseq_file_may_have_a_group_for_its_root(tmp_path):
    write(tmp_path, {"a.cddl": "log = (* Etime)", "none.cborseq": b"", "two.cborseq": GOOD * 2})
    write(tmp_path, {"other.cborseq": GOOD + b"\0"})
    found = {"./none.cborseq": [], "./other.cborseq": ["schema"], "./two.cborseq": []}
    assert judged(tmp_path, "--schema", "a.cddl", ".") == (1, found)


def test_schema_and_profile_replace_each_other(gate):
    write(
        gate, {"samples/tokens/claims.diag": "{4: 1700000000}", "samples/tokens/own.diag": READING}
    )
    append(
        gate,
        override("samples/**", 'root = "telemetry"') + override("command/", 'root = "command"'),
    )
    append(gate, override("tokens/", 'profile = "cwt"'))
    append(gate, override("own.diag", 'schema = "protocol.cddl"'))
    assert run("check", cwd=gate).returncode == 0
    assert run("check", "samples/tokens", "--schema", "protocol.cddl", cwd=gate).returncode == 1
    write(gate, {"samples/command/claims.diag": "{4: 1(1700000000)}"})
    assert run("check", "samples/command/claims.diag", "--profile", "cwt", cwd=gate).returncode == 1


def test_embedded_has_three_states(tmp_path):
    config = "embedded = false" + override("auto/", 'embedded = "auto"')
    write(tmp_path, {"cbortime.toml": config + override("all/", "embedded = true")})
    signed, plain = "18([h'', {}, <<{6: 1001({})}>>, h'00'])", "[1(0), <<1001({})>>]"
    for folder in ("all", "auto", "none"):
        write(tmp_path / folder, {"signed.diag": signed, "plain.diag": plain})
    opened = [
        name for name, rules in judged(tmp_path, ".")[1].items() if "base-time-count" in rules
    ]
    assert opened == ["./all/plain.diag", "./all/signed.diag", "./auto/signed.diag"]


def test_no_time_tag_needs_every_item_to_draw_it(tmp_path):
    token = "61(18([h'', {}, <<{4: 1700000000}>>, h'00']))"
    assert judged(tmp_path, "--diag", "[0], [1]") == (0, {"<diag>": ["no-time-tag"]})
    assert judged(tmp_path, "--diag", f"[0], {token}") == (0, {"<diag>": []})


def test_a_rule_that_is_to_fail_is_not_ignored_in_silence(tmp_path):
    flags = ["check", "--diag", MILLISECONDS, "--ignore", "implausible-epoch"]
    assert "both ignore and fail-on" in run(*flags, "--fail-on", "implausible-epoch").err
    write(tmp_path, {"cbortime.toml": 'fail-on = "implausible-epoch"'})
    result = run(*flags, cwd=tmp_path)
    assert (result.returncode, result.err) == (0, "")


def test_a_walk_takes_compressed_files_by_their_inner_extension(tmp_path):
    names = ["a.cbor.gz", "b.json.gz", "c.tar.gz"]
    write(tmp_path, dict.fromkeys(names, gzip.compress(BAD, mtime=0)))
    assert judged(tmp_path, ".") == (1, {"./a.cbor.gz": ["fraction-count"]})
    assert "2 files skipped" in run("check", tmp_path).out
