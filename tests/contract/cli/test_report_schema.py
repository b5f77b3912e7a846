"""Holds the commands' JSON to docs/reports.cddl, and that file to the commands."""

import json
import re
import shutil
import sys
from functools import cache
from pathlib import Path

import pytest
from support import ROOT, run

import cbortime

SCHEMA = ROOT / "docs/reports.cddl"
JSON = ("--output-format", "json")
ADAPTER = ("--", sys.executable, "examples/cbor2_adapter.py", "--lines")
TIMES = """[
    1001({1: 0, -7: 0.5, -8: 1, -10: "Europe/Paris", -11: {"u-ca": "hebrew", "a": ["b", "c"]}}),
    1001({1: 0, 13: 1}), 1001({4: [5000, 1]}), 1(NaN), 0("2016-12-31T23:59:60Z"),
    1002({1: 5}), 1003([{1: 0}, null, {1: 1}]), 100(0), 100(9999999), 1(true)
]"""


@cache
def validator(root):
    return cbortime.Validator(SCHEMA, root)


def check_outputs():
    yield run("check", *JSON, "examples/two-fractions.cbor", "examples/mistakes.hex", "absent").out
    yield run("check", *JSON, cwd="examples/gate").out
    Path("rows.json").write_text('{"a": "a0", "b": "f6", "c": "a1616100"}')
    Path("rows.cddl").write_text('row = {a: ~time .feature "seconds"}')
    rows = ("check", *JSON, "--schema", "rows.cddl", "--field", "/*", "rows.json")
    yield run(*rows).out
    yield run(*rows, "--write-baseline", "check.json").out
    Path("rows.json").write_text('{"a": "a0"}')
    yield run(*rows, "--baseline", "check.json").out


def show_outputs():
    yield run("show", *JSON, "--diag", TIMES, "absent").out
    yield run("show", *JSON, "--field", "/a", "-", stdin=b'{"a": "c100"}').out
    yield run("show", *JSON, "--schema", "rows.cddl", "--from", "json", "-", stdin=b'{"a": 0}').out


def conform_outputs():
    conform = ("conform", *JSON, "--lines", "--tags", "100")
    yield run(*conform, "--as", "decoder", *ADAPTER, "--decode").out
    yield run(*conform, "--as", "encoder", "--precision", "s", *answering("c100")).out
    yield run(*conform, *answering("nonsense")).out
    yield run(*conform, "--write-baseline", "conform.json", *ADAPTER).out


def answering(answer):
    return "--", sys.executable, "-uc", f"import sys\nfor _ in sys.stdin: print({answer!r})"


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """The texts that the commands wrote, under the rule that each must match."""
    folder = tmp_path_factory.mktemp("reports")
    shutil.copytree(ROOT / "examples", folder / "examples")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return {
            "check-report": list(check_outputs()),
            "show-report": list(show_outputs()),
            "conform-report": list(conform_outputs()),
            "check-baseline": [Path("check.json").read_text()],
            "conform-baseline": [Path("conform.json").read_text()],
        }


def test_every_output_matches_its_rule(outputs):
    for root, texts in outputs.items():
        for text in texts:
            for rule in (root, "document"):
                report = validator(rule).check_json(text)
                assert report.valid, report


def test_an_undocumented_field_is_refused(outputs):
    for root, texts in outputs.items():
        assert not validator(root).check_json(json.dumps(json.loads(texts[0]) | {"new": 1}))


def test_every_documented_field_is_written(outputs):
    written = set()
    for texts in outputs.values():
        for text in texts:
            json.loads(text, object_hook=written.update)
    definitions = re.sub(";.*", "", SCHEMA.read_text("utf-8"))
    assert set(re.findall(r"(\w+):", definitions)) - written == set()


def test_the_schema_has_no_warning():
    assert run("schema", "--strict", SCHEMA).returncode == 0
