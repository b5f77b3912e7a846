"""Each row is a schema, payloads that match it, and payloads that do not."""

import pytest
from schema_rows import ROWS
from support import check, rules

from cbortime import Validator


@pytest.mark.parametrize("schema, matching, failing", ROWS, ids=[row[0] for row in ROWS])
def test_matching(schema, matching, failing):
    for diag in filter(None, matching.split("; ")):
        assert check(diag, schema).valid, diag
    for diag in filter(None, failing.split("; ")):
        assert set(rules(check(diag, schema))) == {"schema"}, diag


@pytest.mark.parametrize(
    "schema, matching, failing",
    [
        ("t = uint", "10 10.0 1e1 100e-1 -0 18446744073709551615", "1.5 -1 18446744073709551616"),
        ("t = float", "1 0.1 1e308", '1e999 "1"'),
        ("t = float16", "1.5 2", "0.1"),
        ("t = 9007199254740993", "9007199254740993 9007199254740993.0", "9007199254740992"),
        ("t = integer", "1 -123456789012345678901234567890 1e30", "0.5"),
        ("t = unsigned", "123456789012345678901234567890", "-123456789012345678901234567890"),
        ("t = bigint .ge 1e20", "1e20 100000000000000000001", "99999999999999999999 -1e30"),
        ("t = number .le 0.1", "0.1 0", "0.11"),
        ("t = uint .size 1", "255.0", "256"),
        (
            "t = uint",
            "0e999999999",
            "1e999999999 1e-999999999 1.0000000000000000000000000000000001",
        ),
        ("t = {a: [* bool / null]}", '{"a":[true,null]}', '{"a":[0]} {}'),
    ],
)
def test_json(schema, matching, failing):
    validator = Validator(schema)
    for text in matching.split():
        assert validator.check_json(text).valid, text
    for text in failing.split():
        assert rules(validator.check_json(text)) == ["schema"], text


@pytest.mark.parametrize(
    "text, rule",
    [
        ('{"a": 1, "\\u0061": 1}', "duplicate-key"),
        ("[NaN]", "malformed-cbor"),
        ("[1,]", "malformed-cbor"),
        ("", "malformed-cbor"),
        (b'"\xff"', "malformed-cbor"),
        ('"\\ud800"', "invalid-utf8"),
        ("[" * 257 + "]" * 257, "limit-exceeded"),
        ("1e" + "9" * 30, "limit-exceeded"),
    ],
)
def test_bad_json(text, rule):
    (finding,) = Validator("t = any").check_json(text).findings
    assert (finding.rule, finding.offset) == (rule, None)


def test_features_come_only_from_what_matched():
    schema = 't = [int .feature "a", 1] / [int .feature (["b", "detail"]), 2] / [any, 2]'
    assert check("[0, 2]", schema).features == ["b"]
    assert check("[0, 2]", schema, deny_features=["b"]).features == []
    assert not check("[0, 1]", schema, deny_features=["a"]).valid
    assert check("1001({1: 0, -99: 0})").features == ["etime-elective-extension"]
    assert not check("1001({1: 0, -99: 0})", deny_features=["etime-elective-extension"]).valid


def test_faults_inside_embedded_cbor_count_only_where_it_matched():
    assert rules(check("<<{1: 1, 1: 1}>>", "t = bstr .cbor any")) == ["duplicate-key"]
    assert check("<<{1: 1, 1: 1}>>", "t = bstr .cbor int / bstr").valid


def test_self_described_tag():
    assert check("55799(1)", "t = int").valid
    assert check("55799(1)", "t = #6.55799(int)").valid
    assert not check("1", "t = #6.55799(int)").valid
    assert not check("[55799(1)]", "t = [int]").valid


@pytest.mark.parametrize(
    "schema", ["t = biguint .gt 1e300", f"t = (bigint .ge {10**30}) .le {10**30 + 2}"]
)
def test_a_bignum_within_its_bounds_can_be_generated(schema):
    validator = Validator(schema)
    assert [validator.is_valid(data) for data in validator.generate(5)] == [True] * 5
