"""What people paste is read rightly, or refused by name."""

import gzip
import io
import re
import shutil
import subprocess
import zipfile
import zlib
from random import Random

import pytest
from input_support import WRITERS, b64, hc1, items, payloads, random_payloads, refusal
from support import BAD, GOOD, ROOT, run, run_json

PAYLOADS = [GOOD, BAD, *random_payloads(Random(11), 60)]


def sample_or_all(sample, every):
    return pytest.mark.parametrize("count", [sample, pytest.param(every, marks=pytest.mark.slow)])


TOOLS = [
    *(f"xxd {flags}" for flags in ("", "-u", "-g1", "-g3", "-g4", "-g0", "-c1", "-c7", "-c32")),
    *(f"xxd {flags}" for flags in ("-i", "-i -n msg", "-p", "-b", "-a", "-d", "-o 4096")),
    *(f"hexdump {flags}" for flags in ("", "-v", "-C", "-x", "-b", "-d", "-o")),
    *(f"od {flags}" for flags in ("", "-x", "-b", "-d", "-tx1", "-Ax -tx1z", "-Ad -tx1", "-tx4")),
    *(f"od {flags}" for flags in ("-tx4z", "-tx8", "-tu1", "-tx1 -w4", "-An -v -tx1")),
    *(f"od -An -v {flags}" for flags in ("-tu1", "-td1", "-b")),
    "base64",
]
# These lose a part of what it takes to read them, at least for some payloads.
DOUBTFUL_TOOLS = ["xxd -e", "xxd -e -g2", "xxd -E", "hexdump -c", "od -c", "od -a", "od -i"]
DOUBTFUL_TOOLS += ["od -tx1 -c", "od -An -tx1", "od -An -x", "od -An -tx4", "od -An", "od -td1"]


def printed(command, payload):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"{command} is not installed")
    result = subprocess.run(command.split(), input=payload, capture_output=True)
    if result.returncode:
        pytest.skip(f"this system's tool does not take {command}")
    return result.stdout


@sample_or_all(6, 62)
@pytest.mark.parametrize("form", WRITERS)
def test_every_form_gives_the_same_bytes_back(form, count):
    for payload in PAYLOADS[:count]:
        written = WRITERS[form](payload)
        assert payloads(written) == [payload], written
    if isinstance(written, str):
        assert payloads(written.replace("\n", "\r\n").encode("utf-16")) == [payload]


@sample_or_all(3, 20)
@pytest.mark.parametrize("form", sorted(set(WRITERS) - {"diagnostic"}))
def test_a_payload_that_is_cut_short_is_never_read_as_something_else(form, count):
    for payload in PAYLOADS[:count]:
        written = WRITERS[form](payload[:-1])
        assert refusal(written) or payloads(written) == [payload[:-1]], written


@pytest.mark.parametrize("form", sorted(set(WRITERS) - {"diagnostic"}))
def test_sequences(form):
    written = WRITERS[form](GOOD + BAD + GOOD)
    assert payloads(written, is_sequence=True) == [GOOD, BAD, GOOD]


@pytest.mark.parametrize(
    "form",
    [
        pytest.param(form, marks=[] if form in ("hex", "base64", "xxd") else pytest.mark.slow)
        for form in sorted(set(WRITERS) - {"diagnostic"})
    ],
)
def test_payloads_longer_than_the_head(form):
    long = b"\x82" + BAD + b"\x59\x9c\x40" + Random(1).randbytes(40_000)
    assert payloads(WRITERS[form](long)) == [long]


@sample_or_all(3, 16)
@pytest.mark.parametrize("command", TOOLS)
def test_real_tools(command, count):
    for payload in PAYLOADS[:count]:
        assert payloads(printed(command, payload)) == [payload]


@sample_or_all(3, 16)
@pytest.mark.parametrize("command", DOUBTFUL_TOOLS)
def test_real_tools_that_cannot_always_be_read(command, count):
    for payload in PAYLOADS[1:count]:  # the first is well-formed in both byte orders
        written = printed(command, payload)
        assert refusal(written) or payloads(written) == [payload], written


@pytest.mark.parametrize(
    "text, expected",
    [
        ("00000000: c162 6162                                .bab\n", "c1626162"),
        ("0000   6161   aa\n", "6161"),
        ("0000   c1 4e 30 30 30 30 30 30 30 30 30 30 30 30 30 30   .N00000000000000\n"
         "0010   61 62                                             ab\n",
         "c14e" + "30" * 14 + "6162"),
        ("0000  61 62 ab\n", "6162ab"),
        ("$ xxd a.cbor\n00000000: d903 e9a0  ....\n", "d903e9a0"),
        ("0030   d9 03 e9 a0   \u00d9.\u00e9.\n", "d903e9a0"),
        ("0000: d9 03 e9  # the tag\n0003: a0  # its map\n", "d903e9a0"),
        ("0x7ffe10:\t0xa0e903d9\n", "d903e9a0"),
        ("Offset(h) 00 01 02 03\n\n00000000  D9 03 E9 A0  \u00d9.\u00e9.\n", "d903e9a0"),
        ("00000000: 58e903d9                             ...X\n", "d903e958"),
        ("  c1  -- Tag #1\n    00  -- 0\n0xc100\n", "c100"),
        ("0xd81841f6\nd8 18 -- Tag #24\n  41 -- Bytes\n  f6 -- f6\n  f6 -- null\n", "d81841f6"),
        ("unsigned char m[] = {'\\xc1', 'a', 'b'};\nunsigned int m_len = 3;\n", "c16162"),
        ('b"\\xc1\\0"', "c100"),
        ("Buffer(2) [Uint8Array] [\n  193,\n  0\n]", "c100"),
        ("<d903e9a1 0100>", "d903e9a10100"),
        ("[0xd9, 0x03, 0xe9]", "d903e9"),
        ("b'='", "3d"),
        ("GQE=", "1901"),
        ("2GT5PA==", "d864f93c"),
        ("wfl8\n", "c1f97c"),
        ("0130   d9 03 e9 a0    ....", "d903e9a0"),
        ("20001000  d9 03 e9 a0", "d903e9a0"),
        ("83d903e0  a1 01 00", "83d903e0a10100"),
        ("------\nc1 --tag\n0x00,//zero", "c100"),
        ('/* Frame */\n"\\xc1" \\\n"\\x00"', "c100"),
    ],
)  # fmt: skip
def test_awkward_pastes(text, expected):
    assert payloads(text) == [bytes.fromhex(expected)]


@pytest.mark.parametrize(
    "form", ["xxd", "hexdump -C", "Python bytes", "Go %v", "HC1", "quoted hex"]
)
def test_one_paste_after_another(form):
    text = "\n".join(WRITERS[form](payload) for payload in (GOOD, BAD, GOOD))
    assert payloads(text) == [GOOD, BAD, GOOD]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("<Buffer d9 03 e9 ... 20 more bytes>", "left out"),
        ("Uint8Array(120) [\n 217, 3,\n ... 20 more items\n]", "left out"),
        ("[217, 3, ... 20 more items]", "left out"),
        ("d9 03 e9 \u2026", "left out"),
        ("0000  d9 03 e9 a1\n0008  01 00\n", "offset"),
        ("00000000  00 00  |..|\n*\n", "how often"),
        ("00000000: c161 62  .ax\n", "text column"),
        ("0000000 1ac1 5365 00f1\n", "closing offset"),
        ("0000000 d903 e9a0\n0000004\n", "byte order"),
        ("0000000 331 003 351   a\n0000004\n", "dump"),
        (" 03d9 a0e9\n", "swapped"),
        ("uint8_t m[] = {0xc1, 0x100};", "0x100"),
        ("uint8_t m[] = {0301, 0};", "0301"),
        ("uint8_t m[] = {0xc1, 0};\nunsigned int m_len = 3;", "length"),
        ("bytes([193, 0]) * 2", "no part"),
        ("b'\\xc1\\x00'[::-1]", "no part"),
        ("zlib.compress(b'\\xc1\\x00')", "zlib"),
        ("Uint16Array(2) [ 193, 0 ]", "Uint16Array"),
        ('b"\\x82\\01"', "Rust"),
        ("b'\\xc1\\q'", "escape"),
        ("'\u00d9\\x03\u00e9\\xa0'", "ASCII"),
        ("b'c100'", "digits"),
        ('\\xc1\\x1a"eS', "quotes"),
        ('"d903e9a"', "--from bytes or --from diag"),
        ("[217, 3, 233, 161]", "--from bytes or --from diag"),
        ("[217, 3]", "--from bytes or --from diag"),
        ('"d903e9" +\n"a101"', "--from bytes or --from diag"),
        ("vec![0xd9, 3, 233, 160]", "--from bytes or --from cbor"),
        ("ffffffd9 03 ffffffe9 ffffffa0", "unsigned"),
        ("3EB6TIA=", "base32"),
        ("YENGLYDYZA======", "base32"),
        ("password", "--from"),
        ("d9_03_e9_a0", "--from"),
        ("\u2022 d903e9a0", "hex"),
        (" d9 03 e9 a0   >....<", "no offsets"),
        (" 58 30 00 00\n 00 00 00 00\n*\n 00 00", "no offsets"),
        ("d903e9a0\0", "not hex"),
        ("2QPpoQEA\0", "not base64"),
        ("Uint8Array(2) [ \x1b[33m193\x1b[39m, \x1b[33m0\x1b[39m ]", "no part"),
        (b"char m[] = {0xc1, 0}; // caf\xe9", "UTF-8"),
        (b'{"caf\xe9": 1001({1: 0})}', "UTF-8"),
        ("[B@1b6d3586", "Java"),
        ("d9 03 e9 a1 01 00 /* e9\na0 */", "comment"),
        ("2024-02-29", "not hex"),
        (hc1(BAD)[:-6], "zlib"),
        (hc1(BAD).lower().replace("hc1", "HC1"), "base45"),
        (gzip.compress(BAD, mtime=0)[:-4], "cut short"),
        (gzip.compress(BAD, mtime=0) + b"more", "damaged"),
        (gzip.compress(BAD, mtime=0) + bytes(9) + b"more", "damaged"),
        (gzip.compress(gzip.compress(BAD), mtime=0), "twice"),
    ],
)
def test_refusals_name_their_cause(text, cause):
    assert cause in refusal(text)


def zip_file():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("a.cbor", GOOD)
    return content.getvalue()


@pytest.mark.parametrize("name", ["a", "a.cbor", "a.hex", "a.cborseq"])
@pytest.mark.parametrize(
    "content, kind",
    [
        (b"\xff\xd8\xff\xe0\0\x10JFIF\0", "JPEG"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "PNG"),
        (b"%PDF-1.7\n1 0 obj\n", "PDF"),
        (zip_file(), "ZIP"),
        (b":020000040800F2\r\n:00000001FF\r\n", "Intel HEX"),
        (b"S00600004844521B\n", "S-record"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    ],
)
def test_what_is_plainly_not_cbor_is_named(name, content, kind):
    assert kind in refusal(content, name)


def test_a_signature_does_not_outweigh_cbor():
    assert "PNG" in refusal(b64(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "a.b64")
    for item in (b"PK\x03\x04" + bytes(13), b"\x78\x9c" + b"a" * 156, b"\x78\x01a"):
        assert payloads(item, "a.cbor") == [item]
    assert payloads(b"\xff\xd8\xff", form="cbor") == [b"\xff\xd8\xff"]


def test_a_list_that_is_also_an_array():
    array = bytes.fromhex("8218c100")
    assert payloads("[193, 0]") == payloads("[193, 0]", form="bytes") == [b"\xc1\0"]
    assert payloads("[193, 0]", "a.diag") == payloads("[193, 0]", form="diag") == [array]
    buffer = '{"type": "Buffer", "data": [193, 0]}'
    for text in ("[193, 0]", "[0xc1, 0x00]", '"d903e9a0"', "[1]", buffer):
        assert "--from bytes or --from diag" in refusal(text, has_schema=True)
    for text in ("bytes([193, 0])", "{0xc1, 0x00}", "[c1, 0]"):
        assert payloads(text, has_schema=True) == [b"\xc1\0"]


@pytest.mark.parametrize("has_schema", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "[1, 2, 3]",
        "[200, 300]",
        '"sensor1234"',
        "[]",
        "[193, 0]\n1(0)",
        "10 // ten",
        '"web"',
        "<<1>>",
    ],
)
def test_notation_stays_notation(text, has_schema):
    assert payloads(text, has_schema=has_schema) == payloads(text, "a.diag")


@pytest.mark.parametrize("form", ["xxd", "quoted hex", "C array", "Node Buffer", "Rust {:x?}"])
def test_what_is_called_hex_may_be_a_dump_or_a_literal(form):
    text = WRITERS[form](BAD)
    assert payloads(text, "a.hex", has_schema=True) == payloads(text, form="hex") == [BAD]
    assert "--from" in refusal(text, "a.cbor")


@pytest.mark.parametrize(
    "name, text, form",
    [
        ("a.b64", WRITERS["Wireshark, no text"](GOOD), "dump"),
        ("a.b64", gzip.compress(GOOD, mtime=0).hex(), "hex"),
        ("a.cbor", WRITERS["base64 of gzip"](GOOD), "base64"),
        ("a.cbor", WRITERS["C braces"](GOOD[:-1]), "bytes"),
    ],
)
def test_content_that_contradicts_its_name_gets_no_verdict(name, text, form):
    assert f"--from {form}" in refusal(text, name)


@pytest.mark.parametrize("zeros", [1, 512, 200_000])
def test_gzip_may_be_padded_with_zeros(zeros):
    first, second = (gzip.compress(part, mtime=0) + bytes(zeros) for part in (BAD[:3], BAD[3:]))
    assert payloads(first + second, "a.cbor.gz") == [gzip.decompress(first + second)] == [BAD]
    assert payloads(b64(gzip.compress(BAD, mtime=0) + bytes(zeros))) == [BAD]


def test_a_compressed_file_goes_by_its_inner_name():
    assert payloads(gzip.compress(GOOD + BAD, mtime=0), "log.cborseq.gz") == [GOOD, BAD]
    assert payloads(gzip.compress(b"[193, 0]", mtime=0), "a.diag.GZ") == [bytes.fromhex("8218c100")]


@pytest.mark.parametrize("pack", [gzip.compress, zlib.compress, hc1, WRITERS["base64 of gzip"]])
def test_decompression_stops_at_the_limit(pack):
    payload = b"\x5a\0\x10\0\0" + bytes(1 << 20)
    assert payloads(pack(payload), max_bytes=len(payload)) == [payload]
    (item,) = items(pack(payload), max_bytes=len(payload) - 1)
    assert item.error.is_limit and "--max-bytes" in str(item.error)


def test_a_star_line_cannot_fill_the_memory():
    (item,) = items("00000000  00 00  |..|\n*\nffffffffffff0000\n")
    assert item.error.is_limit


def test_through_the_command(tmp_path):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(bytes(100_000), mtime=0))
    result = run("check", "--max-bytes", "1000", "bomb.gz", cwd=tmp_path)
    assert result.returncode == 1 and "limit-exceeded" in result.out
    status, report = run_json("--base64", f'"{b64(BAD)}"', "--hex", WRITERS["xxd"](BAD))
    assert (status, report["problems"], report["summary"]["errors"]) == (1, [], 2)


@pytest.mark.parametrize(
    "name, content",
    [
        ("a.cbor", GOOD + BAD),
        ("a.hex", f"{GOOD.hex()}\n{BAD.hex()}"),
        ("a.b64", f"{b64(GOOD)}\n{b64(BAD)}"),
        ("a.diag", '1001({1: 1700000000, -3: 5}), {"log": [1001({1: 0, -3: 1, -6: 1})]}'),
        ("a", f"{GOOD!r}\n{BAD!r}"),
    ],
)
def test_under_a_group_the_whole_sequence_is_one_payload(name, content):
    assert payloads(content, name, is_sequence=True, is_group=True) == [GOOD + BAD]
    assert [item.payload for item in items("", name, is_sequence=True, is_group=True)] == [b""]


def test_a_group_gets_no_verdict_on_a_part_of_its_sequence():
    text = f"{GOOD.hex()}\nzz\n{BAD.hex()}"
    assert payloads(text, "a.hex", is_sequence=True, is_group=True) == ["'zz' is not hex"]


@pytest.mark.parametrize("form, text", [("hex", "01\nc100\nc1f5"), ("diag", "1, 1(0)\n\n1(true)")])
def test_a_group_as_the_root_through_the_command(tmp_path, form, text):
    (tmp_path / "t.cddl").write_text("t = (uint, * time)")
    flags = ["--seq", "--schema", tmp_path / "t.cddl", f"--{form}"]
    status, report = run_json(*flags, text)
    assert (status, report["summary"]["items"]) == (1, 1)
    assert {(f["offset"], f["position"]["line"]) for f in report["inputs"][0]["findings"]} == {
        (4, 3)
    }
    assert [run_json(*flags, other)[0] for other in (text.rpartition("\n")[0], "")] == [0, 1]


@pytest.mark.parametrize("name", ["a", "a.hex"])
def test_hex_that_is_not_plain_unicode_is_not_taken_for_binary(name):
    for text in ("00000000  D9 03 E9 A0  \u00d9.\u00e9.\n", "d9 03 e9 a0  # caf\u00e9 au lait\n"):
        assert payloads(text.encode("cp1252"), name) == [b"\xd9\x03\xe9\xa0"]
    assert "not hex" in refusal(BAD.hex(" ").replace(" ", "\u00a0").encode("cp1252"), name)
    assert "dump" in refusal("00000000: \x1b[1;31md9\x1b[0m\x1b[1;31m03\x1b[0m e9a0\n", name)


def test_the_literals_in_the_manual():
    page = (ROOT / "docs/inputs.md").read_text("utf-8")
    table = page[page.index("| Language |") :].partition("\n\n")[0]
    examples = re.findall("`(.+?)`", table)
    assert len(examples) > 15
    assert [text for text in examples if payloads(text) != [b"\xc1\0"]] == []
