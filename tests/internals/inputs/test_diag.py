"""Diagnostic notation gives the right bytes, or a refusal that names the cause."""

import csv
import sys
from collections import Counter

import pytest
from cbor_diag import diag2cbor
from input_support import items, payloads
from support import SHARED, needs_shared, vectors

from cbortime.inputs.diag import diag_to_cbor


@pytest.mark.parametrize(
    "text, same_as",
    [
        ("dt'2024-01-02T03:04:05.0Z'", "1704164645.0"),
        ("dt'1969-07-21T02:56:16.5Z'", "-14159023.5"),
        ("dt'1970-01-01T00:00:00.1+00:01'", "-59.9"),
        ("DT'2016-12-31T23:59:60Z'", "1(1483228800)"),
        ("dt'2017-01-01t00:59:60+01:00'", "1483228800"),
        ("dt'0000-02-29T00:00:00Z'", "-62162121600"),
        ("dt'9999-12-31 23:59:59-23:59'", "253402387139"),
        ("dt<<'1970-01-01T00:00:01Z'>>", "1"),
        ("dt`1970-01-01T00:00:01Z`_2", "1_2"),
        ("h'01 // face\n\t02 /* ff */ 0/3/3 # ff'", "h'010203'"),
        ("b64'AQ ID # AAAA\n  BA=='", "h'01020304'"),
        ("-1618446744073709551616", "3(h'57bc75e2d630ffffff')"),
        ("b32'AE' + h32'04'", "h'0101'"),
        ('"a" + h\'62\' + <<"c">>', '"abac"'),
        ('["a" +1, "a" + "b"]', '["a", 1, "ab"]'),
        ("``a`b```", '"a`b`"'),
        ("[`\n\\n`]", '["\\\\n"]'),
        ("(_ <<1>>, 'a' + 'b')", "(_ h'01', h'6162')"),
        ("\u200b[1,\u00a0\u200b2]", "[1, 2]"),
        ("NOTE: '\\' line wrapping per RFC 8792\n\n[\"a\\\n   b\", 1\\\n 2]", '["ab", 12]'),
        ("# NOTE: '\\\\' line wrapping per RFC 8792\n\n\"a\\\n  \\ b\"", '"a b"'),
    ],
)
def test_readings(text, same_as):
    assert diag_to_cbor(text) == diag2cbor(same_as)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("DT'2024-03-05T10:11:60Z'", "second 60"),
        ("DT'2016-12-30T23:59:60Z'", "second 60"),
        ("DT'2016-12-31T23:59:60+01:00'", "second 60"),
        ("DT'2024-02-30T00:00:00Z'", "2024-02 has no day 30"),
        ("dt'2024-02-29T00:00:00'", "RFC 3339"),
        ("h'0102...0f'", "ellipsis"),
        ("..., 1", "ellipsis"),
        ('"a" + ...', "ellipsis"),
        ("b64'AQ\u2026'", "ellipsis"),
        ("e'alg'", "unknown prefix 'e'"),
        ("hash<<'a', -16>>", "unknown prefix 'hash'"),
        ("h'01\\\n02'", "RFC 8792"),
        ("h'012'", "whole bytes"),
        ("h'01 / 02'", "never closed"),
        ("1e999", "too large"),
        ("1.1_2", "encoding indicator"),
        ("simple(24)", "simple value"),
        ("17\u200b00", "U+200B"),
        ("\u201ca\u201d", "typographic"),
        ("'a' + \"b\"", "text to a byte string"),
        ("'a' + 1", "only strings"),
        ("(_ 'a', \"b\")", "all text or all byte"),
        ("{1: 2, 3}", "a colon"),
        ("1(2, 3)", "expected )"),
        ("18446744073709551616(0)", "64 bits"),
    ],
)
def test_refusals_name_the_cause_and_its_line(text, cause):
    (item,) = items(f"[0,\n{text}]", "a.diag")
    assert (item.payload, item.line) == (None, 2)
    assert cause in str(item.error)


def test_a_code_fence_is_not_taken_for_a_raw_string():
    assert "fence" in payloads("```cbor-diag\n1(0)\n```\n", "a.diag")[0]
    assert payloads("```cbor-diag\n1(0)\n```\n") == [b"\xc1\0"]


def test_depth_and_long_numbers_ask_nothing_of_the_host():
    assert diag_to_cbor("[" * 10_000 + "]" * 10_000) == b"\x81" * 9_999 + b"\x80"
    assert items("[" * 10_001, "a.diag")[0].error.is_limit
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        assert int.from_bytes(diag_to_cbor("1" + "0" * 5000)[4:]) == 10**5000
    finally:
        sys.set_int_max_str_digits(before)


def test_the_corpus():
    pairs = [(vector["diag"], vector["hex"]) for vector in vectors() if vector.get("diag")]
    assert len(pairs) > 1000
    assert [(text, diag_to_cbor(text).hex()) for text, _ in pairs] == pairs


def published(text):
    """The bytes, or the refusal."""
    text = bytes.fromhex(text[2:]).decode() if text.startswith("h]") else text
    try:
        return diag_to_cbor(text)
    except ValueError as error:
        return str(error)


@needs_shared
def test_the_published_vectors():
    counts = Counter()
    for file in (SHARED / "real/edn").glob("*.csv"):
        with file.open(encoding="utf-8", newline="") as stream:
            rows = [
                [*row, ""][:3] for row in csv.reader(stream) if row[:1] in (["x"], ["="], ["-"])
            ]
        for operation, text, other in rows:
            found = published(text)
            if operation == "-" and isinstance(found, bytes):
                # Two rows mean by - that their fields differ.
                assert text in ("1", "2.0") and found != published(other)
                counts["differs"] += 1
            elif operation == "-":
                counts["refused, as due"] += 1
            elif "..." in text:
                assert "ellipsis" in found
                counts["ellipsis named"] += 1
            else:
                assert found == (bytes.fromhex(other) if operation == "x" else published(other))
                assert isinstance(found, bytes)
                counts["right"] += 1
    assert counts == {"right": 194, "refused, as due": 96, "differs": 2, "ellipsis named": 2}
