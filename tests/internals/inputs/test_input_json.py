"""JSON Lines, and payloads inside JSON."""

import gzip
import json

import pytest
from input_support import b64, hc1, items, payloads, refusal
from support import BAD, GOOD, SHARED, json_lines, needs_shared, run, run_json

CLAIMS = bytes.fromhex("a1041a6553f100")
TOKEN = b64(BAD)


@pytest.mark.parametrize("name", ["a.json", "a.jsonl", "a"])
@pytest.mark.parametrize(
    "value",
    [
        BAD.hex(),
        "0x" + BAD.hex().upper(),
        b64(BAD),
        hc1(BAD),
        b64(gzip.compress(BAD, mtime=0)),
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
        ('{"p": []}', "/p/*", "matches nothing"),
        ('{"p": "c100"}', "/p/*", "matches nothing"),
        ('{"p": [{"a": "c100"}]}', "/p/*/b", "no member 'b'"),
        ('{"p": ["c100", null]}', "/p/*", "--field /p/1: this is null"),
        ('{"p": "eyJhbGciOiJub25lIn0.e30.~"}', "/p", "JSON Web Token"),
    ],
    ids=lambda value: value[:30],
)
def test_a_field_that_gives_no_payload(text, field, cause):
    assert cause in refusal(text, "a.json", fields=[field])


@pytest.mark.parametrize(
    "text, fields, expected",
    [
        ('{"a": "00", "b": "01"}', ["/b", "/a"], {"/b": 1, "/a": 0}),
        ('{"a": "00", "b": "01"}', ["/b", "/*", "/b"], {"/b": 1, "/a": 0}),
        ('{"a": "00", "*": "01"}', ["/*"], {"/*": 1}),
        ('[{"*": "00", "a": "01"}, {"b": "02"}]', ["/*/*"], {"/0/*": 0, "/1/b": 2}),
        ('{"a/~": ["00", "01"]}', ["/*/*"], {"/a~1~0/0": 0, "/a~1~0/1": 1}),
        ('[{"c": "00"}, {}, 5, {"c": "01"}]', ["/*/c"], {"/0/c": 0, "/3/c": 1}),
        ('{"a*": "00", "ab": "01"}', ["/a*"], {"/a*": 0}),
        ('"00"', [""], {"": 0}),
    ],
)
def test_which_members_are_read(text, fields, expected):
    found = [(item.field, item.payload[0]) for item in items(text, "a.json", fields=fields)]
    assert found == list(expected.items())


def test_a_star_hides_neither_of_two_members_with_one_name():
    assert payloads('{"a": "c1f5", "a": "c100"}', fields=["/*"]) == [b"\xc1\xf5", b"\xc1\0"]


def test_each_member_is_a_sequence_of_its_own():
    text, options = '{"a": "0001", "b": "02"}\n{"a": "03", "b": "04"}', {"fields": ["/*"]}
    found = items(text, is_sequence=True, **options)
    assert [item.field for item in found] == ["/a", "/a", "/b", "/a", "/b"]
    assert payloads(text, is_sequence=True, is_group=True, **options) == [b"\0\1\3", b"\2\4"]


def test_a_missing_member_stops_no_other():
    text = b'{"a": "c100", "c": "c1f5"}'
    status, report = run_json("--field", "/a", "--field", "/b", "--field", "/c", stdin=text)
    (finding,) = report["inputs"][0]["findings"]
    assert (status, finding["field"], finding["offset"]) == (2, "/c", 1)
    assert report["problems"][0]["message"] == "line 1: --field /b: there is no member 'b'"


@pytest.mark.parametrize("form", ["text", "concise", "json", "github", "junit", "sarif"])
def test_every_report_names_the_member(form):
    text = json.dumps({"rows": [{"cbor": GOOD.hex()}, {"cbor": BAD.hex()}]}).encode()
    result = run("check", "--field", "/rows/*/cbor", "--output-format", form, stdin=text)
    assert result.returncode == 1 and "/rows/1/cbor" in result.out


def test_a_baseline_tells_members_apart(tmp_path):
    check = ["check", "--field", "/*", "a.json"]
    (tmp_path / "a.json").write_text('{"a": "c1f5", "b": "c100"}')
    run(*check, "--write-baseline", "known", cwd=tmp_path)
    assert run(*check, "--baseline", "known", cwd=tmp_path).returncode == 0
    (tmp_path / "a.json").write_text('{"a": "c100", "b": "c1f5"}')
    result = run(*check, "--baseline", "known", cwd=tmp_path)
    assert result.returncode == 1 and "in /b" in result.out and "at / in /a is gone" in result.err


@pytest.mark.parametrize("command", ["check", "show"])
@pytest.mark.parametrize(
    "name, lines, flags",
    [
        ("a.json", 1, []),
        ("a.jsonl", 2, []),
        ("a.txt", 1, []),
        ("-", 1, []),
        ("-", 2, []),
        ("-", 1, ["--from", "json"]),
    ],
)
def test_a_profile_refuses_json(tmp_path, command, name, lines, flags):
    content = (json.dumps({"token": b64(CLAIMS)}) + "\n").encode() * lines
    (tmp_path / name).write_bytes(content)
    words = [command, "--profile", "cwt", *flags, name]
    result = run(*words, stdin=content, cwd=tmp_path)
    assert result.returncode == 2 and result.err.count("pass --field /token to") == 1
    assert run(*words, "--field", "/token", stdin=content, cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("name, text", [("a.jsonl", ""), ("a.json", "{"), ("a", "{}")])
def test_a_profile_refuses_json_that_shows_no_payload(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    result = run("check", "--profile", "cwt", name, cwd=tmp_path)
    assert result.returncode == 2 and "--field POINTER" in result.err


def test_a_profile_still_takes_notation():
    assert run("check", "--profile", "cwt", stdin=b"{4: 1700000000}").returncode == 0
    assert run("check", "--profile", "cwt", "--from", "diag", stdin=b'{"a": 1}').returncode == 0


@pytest.mark.parametrize(
    "token, flag",
    [
        (TOKEN, "/vp_token"),
        ([TOKEN], "/vp_token/0"),
        ([TOKEN, TOKEN[:-4]], "'/vp_token/*'"),
        ({"pid": TOKEN, "mdl": TOKEN}, "'/vp_token/*'"),
        ({"pid": [TOKEN], "mdl": [TOKEN, TOKEN]}, "'/vp_token/*/*'"),
        ({"pid": [TOKEN], "jwt": ["eyJhbGciOiJub25lIn0.e30.~"]}, "/vp_token/pid/0"),
        ([{"id": "a1", "cbor": TOKEN}, {"id": "a2", "cbor": TOKEN}], "'/vp_token/*/cbor'"),
        ({"id": "a1", "cbor": TOKEN}, "/vp_token/cbor"),
    ],
)
def test_the_suggested_field_takes_in_every_credential(token, flag):
    text = json.dumps({"state": "abcd", "vp_token": token}).encode()
    assert f"pass --field {flag} to" in run("check", "--profile", "mdoc", stdin=text).err


def test_one_json_text_under_the_name_of_json_lines():
    assert "--from json or" in refusal('{\n "p": "c100"\n}', "a.jsonl", fields=["/p"])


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
            assert f"--field {field}" in run("check", "--profile", "cwt", file).err
    mdocs = folder / "mdocs.jsonl"
    expected = [bytes.fromhex(line["hex"]) for line in json_lines(mdocs)]
    assert payloads(mdocs.read_bytes(), mdocs.name, fields=["/hex"]) == expected
    status, report = run_json("--field", "/hex", mdocs)
    assert (status, report["summary"]["items"]) == (0, 10)
