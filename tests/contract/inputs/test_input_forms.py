"""Every form gives the verdict of the clean binary."""

import base64
import os

import pytest
from support import BAD, GOOD, run, run_json

DIAG = '# a log\n{"log": [ / one entry /\n  1001({1: 0, -3: 1, -6: 1})\n]} # end'
URL_SAFE = base64.urlsafe_b64encode(b"\x82" + BAD + b"\x43\xff\xff\xfe").decode()
TEXTS = {
    "plain.hex": BAD.hex(),
    "upper.HEX": BAD.hex(" ").upper() + "\n",
    "colons.cborhex": BAD.hex(":"),
    "array.hex": ", ".join(f"0x{byte:x}" for byte in BAD) + ",\n",
    "prefixed.hex": "0x" + BAD.hex(),
    "wrapped.hex": f"{BAD.hex()[:15]}\n{BAD.hex()[15:]}\n",
    "annotated.hex": "# é\n" + "".join(f"  {byte:02x} # byte\n" for byte in BAD),
    "padded.b64": base64.b64encode(BAD).decode() + "\n",
    "wrapped.b64": "\n".join(
        base64.b64encode(BAD).decode().rstrip("=")[n : n + 7] for n in range(0, 28, 7)
    ),
    "commented.diag": DIAG,
    "commented.edn": DIAG + "\n",
}


def findings(report, *fields):
    found = [finding for each in report["inputs"] for finding in each["findings"]]
    return [tuple(finding[field] for field in fields) for finding in found]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_text_forms_by_extension_and_by_content(tmp_path, encoding, newline):
    names = []
    for name, text in TEXTS.items():
        for names_ending in (name, name + ".txt"):
            (tmp_path / names_ending).write_text(text, encoding, newline=newline)
            names.append(names_ending)
    status, report = run_json(*names, cwd=tmp_path)
    assert (status, report["problems"]) == (1, [])
    expected = [("fraction-count", '/"log"/0/-6', 14)] * len(names)
    assert findings(report, "rule", "path", "offset") == expected


@pytest.mark.parametrize(
    "arguments, stdin",
    [
        (["-"], BAD),
        ([], BAD.hex().encode()),
        (["-"], URL_SAFE.encode()),
        (["--from", "base64", "-"], URL_SAFE.encode()),
        (["--hex", BAD.hex(" ")], b""),
        (["--diag", DIAG], b""),
    ],
)
def test_standard_input_and_inline_payloads(arguments, stdin):
    status, report = run_json(*arguments, stdin=stdin)
    assert (status, findings(report, "rule")) == (1, [("fraction-count",)])


def test_json(tmp_path):
    (tmp_path / "t.cddl").write_text("t = {n: uint}")
    (tmp_path / "a.JSON").write_text('{\n"n": 1e1}', "utf-16", newline="\r\n")
    (tmp_path / "b.json").write_text('\n{"n": 1, "n": 1}', "utf-8-sig")
    status, report = run_json(".", "--schema", "t.cddl", cwd=tmp_path)
    assert (status, findings(report, "rule", "offset", "line")) == (1, [("duplicate-key", None, 2)])
    assert run("check", ".", cwd=tmp_path).returncode == 2
    piped = ["check", "--schema", "t.cddl", "-"]
    assert run(*piped, stdin=b'{"n": 1}', cwd=tmp_path).returncode == 0
    assert "--from json or --from diag" in run(*piped, stdin=b'{"n": 1.0}', cwd=tmp_path).err
    assert run(*piped, "--from", "json", stdin=b'{"n": 1.0}', cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    "name, content",
    [
        ("a.cbor", b"c1f5"),  # also the well-formed text "1f5"
        ("a.cbor", BAD.hex().encode() + b"\n"),
        ("a.cborseq", b"c1f5\nc1f5\n"),
        ("a.cbor", b"1001({})"),
        ("a.cbor", base64.b64encode(BAD)),
        ("a.cbor", BAD.hex().encode("utf-16")),
        ("a.hex", BAD),
        ("a.hex", b"1001({})"),
        ("a.diag", b"0xc1, 0xf5"),
        ("a.b64", BAD.hex().encode()),
        ("a.txt", b"c1f5"),
        ("a.txt", b"8101\n"),
        ("a.txt", b"hello world"),
    ],
)
def test_a_doubtful_form_is_never_guessed(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    result = run("check", name, cwd=tmp_path)
    assert result.returncode == 2
    assert "--from" in result.err


def test_under_a_schema_a_short_text_is_not_taken_for_broken_hex(tmp_path):
    (tmp_path / "t.cddl").write_text("t = tstr")
    for content, status in ((b"\x61a", 0), (b"c100", 2)):
        (tmp_path / "a.cbor").write_bytes(content)
        assert run("check", "a.cbor", "--schema", "t.cddl", cwd=tmp_path).returncode == status


def test_from_overrides_the_extension(tmp_path):
    (tmp_path / "a.cbor").write_bytes(b"c1f5")
    assert run("check", "a.cbor", "--from", "hex", cwd=tmp_path).returncode == 1
    assert run("check", "a.cbor", "--from", "cbor", cwd=tmp_path).returncode == 0


ITEMS = [GOOD, BAD, b"\0", BAD]


@pytest.mark.parametrize(
    "name, content, flags, lines",
    [
        ("a.cborseq", b"".join(ITEMS), [], [None, None]),
        ("a.cbor", b"".join(ITEMS), ["--seq"], [None, None]),
        ("a.hex", "\n\n".join(item.hex() for item in ITEMS), [], [3, 7]),
        ("a.hex", b"".join(ITEMS).hex("\n", -10), ["--seq"], [2, 3]),
        ("a.b64", "\n".join(base64.b64encode(item).decode() for item in ITEMS), [], [2, 4]),
        ("a.diag", f"1001({{1: 1700000000, -3: 5}}),\n{DIAG}\n0\n{DIAG}", [], [3, 8]),
    ],
)
def test_sequences(tmp_path, name, content, flags, lines):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    status, report = run_json(name, *flags, cwd=tmp_path)
    offsets = [len(GOOD) + 14, len(GOOD + BAD) + 15]
    assert findings(report, "item", "offset", "line") == list(
        zip([1, 3], offsets, lines, strict=True)
    )
    assert (status, report["summary"]["items"], report["summary"]["time_tags"]) == (1, 4, 3)


@pytest.mark.parametrize("name", ["long.hex", "long.txt"])
def test_a_damaged_line_does_not_stop_the_rest(tmp_path, name):
    lines = [GOOD.hex()[:-2], *[GOOD.hex()] * 5000, "d9 03 zz", BAD.hex()]
    (tmp_path / name).write_text("\n".join(lines))
    status, report = run_json(name, cwd=tmp_path)
    assert findings(report, "rule", "line") == [("malformed-cbor", 1), ("fraction-count", 5003)]
    assert status == 2 and "line 5002: 'zz' is not hex" in report["problems"][0]["message"]


def test_comments_hide_only_what_they_should():
    text = "/ A//B / // 1(true)\n[/* a/ 1(true) /b */ 1(0), // 1(true)\n 24(<<1(0) / >> / >>)]"
    status, report = run_json("--diag", text)
    assert (status, report["summary"]["time_tags"]) == (0, 2)
    assert run("check", "--diag", "1(0) / never closed 1(true)").returncode == 2


@pytest.mark.parametrize(
    "diag, shown",
    [
        ('["0x1", 0X45bbbbbbbbbbbbbbb]', """["0x1", 2(h'045bbbbbbbbbbbbbbb')]"""),
        ("-0b1" + "0" * 71 + "1", "3(h'01000000000000000000')"),
        ("{0o17:0x10_1}", "{15: 16_1}"),
        ("0x10000000000000000p0", "1.8446744073709552e+19"),
        ("0x1.8p1_3", "3.0_3"),
    ],
)
def test_numbers_that_are_not_decimal(diag, shown):
    result = run("show", f"--diag={diag}")
    assert (result.out, result.err) == (f"{shown}\n", "")


def test_bad_notation_names_its_line():
    status, report = run_json("--diag", "1(0)\n[1,\n?]\n1(true)")
    assert status == 2 and "line 3" in report["problems"][0]["message"]
    assert findings(report, "item", "line") == [(2, 4)]


@pytest.mark.parametrize(
    "name, content, expected",
    [
        ("a.cbor", b"", ["malformed-cbor"]),
        ("a.hex", b"# nothing\n", ["malformed-cbor"]),
        ("a.diag", b"", ["malformed-cbor"]),
        ("a.cborseq", b"", ["no-time-tag"]),
        ("a.cborseq", b"\0\1\2", ["no-time-tag"]),
        ("a.cbor", GOOD + GOOD, ["malformed-cbor"]),
    ],
)
def test_inputs_with_little_in_them(tmp_path, name, content, expected):
    (tmp_path / name).write_bytes(content)
    status, report = run_json(name, "--strict", cwd=tmp_path)
    assert (status, [rule for (rule,) in findings(report, "rule")]) == (1, expected)


def test_folders_are_walked_in_order_and_a_missing_file_stops_nothing(tmp_path):
    for name in ("d/b.CBOR", "d/a/z.cbor", "d/c.cbor", "d/notes.txt", "d/x.json", "empty/x.md"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(BAD)
    os.symlink("..", tmp_path / "d/a/loop")
    os.mkfifo(tmp_path / "d/pipe.cbor")
    status, report = run_json("absent.cbor", "d", "--strict", "empty", cwd=tmp_path)
    assert [each["name"] for each in report["inputs"]] == ["d/a/z.cbor", "d/b.CBOR", "d/c.cbor"]
    assert [problem["name"] for problem in report["problems"]] == ["absent.cbor", "empty"]
    assert (status, report["valid"]) == (2, False)
