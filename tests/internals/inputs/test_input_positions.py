"""A finding points at the line and column where its fault is written."""

from random import Random

import pytest
from input_support import WRITERS, b64, items, random_payloads
from support import BAD, GOOD, run, run_json

import cbortime
from cbortime.cli.checked_items import ItemReader
from cbortime.cli.outcome import Outcome
from cbortime.inputs.origins import Origin


def marked(text):
    """The text without its mark, and the position that the mark is in front of."""
    before, _, after = text.partition("\u25b6")
    line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
    return before + after, {"line": line, "column": column}


def source_lines(path, flags):
    options = {"from": "auto", "seq": "--seq" in flags, "max-bytes": 10_000, "profile": None}
    options["field"] = flags[1:] if "--field" in flags else []
    reader = ItemReader(cbortime.Validator(ignore=["no-time-tag"]), options)
    found = reader.items(Origin(str(path)), Outcome(path.name))
    return [finding.source for _, item in found for finding in reader.report(item).findings]


@pytest.mark.parametrize(
    "name, text, flags",
    [
        ("a.diag", '# é\n{"é": 1001({\n\t1: 0, -3: 1, / c / ▶-6: 1})}', []),
        ("a.diag", "1(0)\n\n[_ 1,\n 1_1(▶true)]", []),
        ("a.diag", "24(<<\n  [0, 24(<< 1(▶null) >>)]\n>>)", []),
        ("a.diag", "24(h'\n  82 00 # c1\n  / tag / c1 ▶f5')", []),
        ("a.diag", "24(h'8200' + <<1(0)>>), 24(h'82' + h'00c1' + <<▶true>>)", []),
        ("a.diag", "24(b64'gwAA\n  w▶fU')", []),
        ("a.diag", "# NOTE: '\\' line wrapping per RFC 8792\n\n24(h'8200\\\n   c1▶f5')", []),
        ("a.diag", "NOTE: '\\\\' line wrapping per RFC 8792\n\n[\"a\\\n  \\b\", 1(▶[])]", []),
        ("a.hex", "# one\n82 # array\n   00\n   c1 ▶f5 # true\n", []),
        ("a.hex", "c100\n\n  82:00:c1:▶f5\n", []),
        ("a.hex", "0x82, 0x0, /* 00 */ 0xc1, ▶0xf5", []),
        ("a.hex", "c100c1\n00c1▶f5c100", ["--seq"]),
        ("a.hex", "\u200b82\u00a000-c1-▶F5", []),
        ("a.hex", "82 00\n   ▶c1", []),
        ("a", "```\n8200c1▶f5\n```", []),
        ("a", 'x = bytes.fromhex(\n  "8200"\n  "c1 ▶f5")', []),
        ("a", "b'\\x82bab\\xc1▶\\xf5'", []),
        ("a", "[130, 0,\n 193, ▶245]", []),
        ("a", "0000  82 00 c1\n0003  ▶f5\n", []),
        ("a", "0000  82\u200b 00 \u200bc1 ▶f5\n", []),
        ("a", "0000  82 47 00 00\n0004  00 00\n*\n0008  00 c1 ▶f5", []),
        ("a.json", '{"p": [{"c": "c100"},\n {"d": [1, {}], "c": ▶"c1f5"}]}', ["--field", "/p/*/c"]),
        ("a", "0000000 0082 ▶f5c1\n0000004\n", []),
        ("a.json", '{"a": [1, "x"],\n "p": [0, ▶"c1f5"]}', ["--field", "/p/1"]),
        ("a.jsonl", '{"p": "c100"}\n\n  {"q": {"p": 1}, "p" : ▶"c1f5"}', ["--field", "/p"]),
        ("a.json", '\n{"a": 1,\n ▶"a": 2}', ["--ignore", "no-time-tag"]),
        ("a.jsonl", '{}\n\n {"a": 1, ▶"a": 2}\n', ["--ignore", "no-time-tag"]),
    ],
)
def test_positions(tmp_path, name, text, flags):
    text, position = marked(text)
    (tmp_path / name).write_text(text, "utf-8", newline="\r\n")
    status, report = run_json(name, *flags, cwd=tmp_path)
    assert status == 1, report
    assert [finding["position"] for finding in report["inputs"][0]["findings"]] == [position]
    line = text.split("\n")[position["line"] - 1]
    assert source_lines(tmp_path / name, flags) == [(line, position["column"])]


def test_a_long_source_line_is_cut_around_its_fault(tmp_path):
    (tmp_path / "a.diag").write_text("[" + "0," * 1000 + "1(true)" + ",0" * 1000 + "]")
    ((text, column),) = source_lines(tmp_path / "a.diag", [])
    assert (len(text), text[column - 3 : column + 4]) == (1000, "1(true)")


@pytest.mark.parametrize("form", ["hex", "base64", "xxd", "Python bytes", "HC1", "gzip of hex"])
def test_standard_input_shows_its_source_line(form):
    written = WRITERS[form](b"\x81\xc1\xf5")
    content = written if isinstance(written, bytes) else f"{written.strip()}\n".encode()
    shown = "81c1f5" if isinstance(written, bytes) else written.strip()
    assert f"1 | {shown}\n" in run("check", stdin=content).out


@pytest.mark.parametrize(
    "form", ["wrapped hex", "dashed hex", "invisible", "folded hex", "joined strings", "xxd"]
)
def test_each_byte_is_found_where_its_digits_are(form):
    for payload in random_payloads(Random(3), 10):
        text = WRITERS[form](payload)
        (item,), lines = items(text), text.split("\n")
        for offset, byte in enumerate(payload):
            line, column = item.locate(offset).position
            assert lines[line - 1][column - 1].lower() == f"{byte:02x}"[0]


def test_binary_has_no_position_and_a_line_is_still_where_the_item_starts():
    _, report = run_json("-", stdin=BAD)
    assert report["inputs"][0]["findings"][0]["position"] is None
    _, report = run_json("--base64", f"{b64(GOOD)}\n\n{b64(BAD)}", "--diag", "\n[\n1(true)]")
    found = [finding for each in report["inputs"] for finding in each["findings"]]
    assert sorted((f["line"], f["position"]["line"]) for f in found) == [(2, 3), (3, 3)]
