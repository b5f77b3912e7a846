"""JSON Lines, and payloads inside JSON."""

import gzip
import json

import pytest
from input_support import b64, hc1, payloads, refusal
from support import BAD, GOOD, SHARED, json_lines, needs_shared, run, run_json


@pytest.mark.parametrize("name", ["a.json", "a.jsonl", "a"])
@pytest.mark.parametrize(
    "value",
    [
        BAD.hex(),
        "0x" + BAD.hex().upper(),
        b64(BAD),
        hc1(BAD),
        b64(gzip.compress(BAD)),
        list(BAD),
        dict(enumerate(BAD)),
    ],
)
def test_the_spellings_of_a_field(name, value):
    text = json.dumps({"n": 10**700, "a/b": [None, {"~": value}]})
    assert payloads(text, name, fields=["/a~1b/1/~0"]) == [BAD]
    assert payloads(json.dumps(value), name, fields=[""]) == [BAD]


def test_from_names_the_spelling_and_other_files_are_read_as_ever():
    assert payloads('{"p": "AA"}', "a.json", fields=["/p"]) == [b"\xaa"]
    assert payloads('{"p": "AA"}', "a.json", fields=["/p"], form="base64") == [b"\0"]
    assert payloads('{"p": "1(0)"}', "a.json", fields=["/p"], form="diag") == [b"\xc1\0"]
    assert payloads(GOOD.hex(), "a.hex", fields=["/p"]) == [GOOD]
    assert payloads('{"p": "c100c101"}', fields=["/p"], is_sequence=True) == [b"\xc1\0", b"\xc1\1"]


@pytest.mark.parametrize(
    "text, field, cause",
    [
        ('{"out": {"cbor": "d903e9a0"}}', "/cbor", "no member 'cbor'; pass --field /out/cbor"),
        ('{"out": {"cbor": "d903e9a0"}}', "/out", "an object"),
        ('{"p": null}', "/p", "null"),
        ('["c100"]', "/00", "no member"),
        ('{"p": "c100", "p": "c1f5"}', "/p", "more than once"),
        ('{"p": "d903e9a"}', "/p", "odd number"),
        ('{"p": "d903e9a2011a6553f1OO2205"}', "/p", "not hex"),
        ('{"p": "c100"', "/p", "not JSON"),
        ('{"p": "c100"}', "p", "JSON Pointer"),
        ("[" * 100_000, "/p", "too deeply"),
        ("", "/p", "not JSON"),
    ],
    ids=lambda value: value[:30],
)
def test_a_field_that_gives_no_payload(text, field, cause):
    assert cause in refusal(text, "a.json", fields=[field])


def test_a_bad_line_does_not_stop_the_rest(tmp_path):
    lines = [{"p": GOOD.hex()}, {}, {"p": b64(BAD)}]
    content = "\n".join(map(json.dumps, lines)).encode() + b'\n{"p": \n{"\xe9": 1}\n'
    (tmp_path / "log.jsonl").write_bytes(content)
    status, report = run_json("--field", "/p", ".", cwd=tmp_path)
    assert [(f["item"], f["line"]) for f in report["inputs"][0]["findings"]] == [(2, 3)]
    assert [p["message"][:6] for p in report["problems"]] == ["line 2", "line 4", "line 5"]
    assert (status, report["summary"]["items"]) == (2, 2)


def test_json_lines_under_a_schema(tmp_path):
    (tmp_path / "t.cddl").write_text("t = {n: uint}")
    (tmp_path / "a.jsonl").write_text('{"n": 1.0}\n\n{"n": -1}\n{"n":\n{"n": 2}')
    status, report = run_json("--schema", "t.cddl", ".", cwd=tmp_path)
    found = report["inputs"][0]["findings"]
    assert [(f["rule"], f["line"]) for f in found] == [("schema", 3), ("malformed-cbor", 4)]
    assert status == 1 and "line 4" in found[1]["message"]
    piped = run("check", "--schema", "t.cddl", stdin=b'{"n": 1}\n{"n": 1.0}\n', cwd=tmp_path)
    assert "--from jsonl or --from diag" in piped.err


@pytest.mark.parametrize("name", ["a.json", "a.jsonl", "a"])
def test_json_with_no_schema_names_the_member_that_looks_like_a_payload(tmp_path, name):
    (tmp_path / name).write_text(json.dumps({"id": "abcdef", "my data": [b64(BAD)]}))
    result = run("check", name, cwd=tmp_path)
    assert "JSON can hold no tag" in result.out and "pass --field '/my data/0' to" in result.out
    (tmp_path / "b.json").write_text("{}")
    assert "--field POINTER" in run("check", "b.json", cwd=tmp_path).out


@needs_shared
def test_the_published_signed_messages():
    folder = SHARED / "real/signed"
    for file in folder.glob("*.json"):
        document = json.loads(file.read_bytes())
        expected = bytes.fromhex(document.get("COSE") or document["output"]["cbor"])
        fields = ["/COSE", "/PREFIX"] if "COSE" in document else ["/output/cbor"]
        for field in fields:
            assert payloads(file.read_bytes(), file.name, fields=[field]) == [expected]
            assert run("check", "--field", field, file).returncode == 0
            assert f"--field {field}" in run("check", file).out
    mdocs = folder / "mdocs.jsonl"
    expected = [bytes.fromhex(line["hex"]) for line in json_lines(mdocs)]
    assert payloads(mdocs.read_bytes(), mdocs.name, fields=["/hex"]) == expected
    status, report = run_json("--field", "/hex", mdocs)
    assert (status, report["summary"]["items"]) == (0, 10)
