"""Times in signed messages, in other byte strings, and with no tag."""

import pytest
from support import check, places, rules

import cbortime

BAD, GOOD = '<<{"t": 0("2026-13-01T00:00:00Z")}>>', '<<{"t": 0("2026-01-01T00:00:00Z")}>>'
FAULT = "date-time-string"


@pytest.mark.parametrize("schema", [None, "t = any", "t = #6([* any]) / [* any]"])
@pytest.mark.parametrize(
    "diag, path",
    [
        (f"18([h'', {{}}, {BAD}, h''])", '/2/"t"'),
        (f"17([{BAD}, {{}}, null, h''])", '/0/"t"'),
        (f"[h'a0', {{4: h''}}, {BAD}, h'']", '/2/"t"'),
        (f"[_ (_ h'a0'), {{_ }}, {BAD}, h'']", '/2/"t"'),
        (f"98([h'', {{}}, h'', [[{BAD}, {{}}, h'']]])", '/3/0/0/"t"'),
        (f"97([h'', {{}}, {BAD}, h'', [[h'', {{}}, h'']]])", '/2/"t"'),
        (f"18([{{}}, {{}}, {BAD}])", '/2/"t"'),
        (f"18([h'', {{}}, <<[h'', {{}}, <<24({BAD})>>, h'']>>, h''])", '/2/2/"t"'),
    ],
)
def test_signed_strings_are_opened(diag, path, schema):
    assert places(check(diag, schema)) == [(FAULT, path)]
    assert check(diag, schema, embedded=False).valid
    assert check(diag, schema, time_rules=False).valid


def test_an_offset_in_a_signed_payload_counts_from_the_start_of_the_message():
    assert check("18([h'', {}, <<[1(true)]>>, h''])").findings[0].offset == 7


def test_only_times_are_judged_in_a_signed_payload():
    diag = "18([h'', {}, <<{2: 1(5_1), 1: 0_1, 1: 0}>>, h''])"
    assert check(diag).findings == []
    assert places(check(diag, deterministic=True)) == [("not-deterministic", "/2/2")]
    assert "duplicate-key" in rules(check(diag, embedded=True))
    assert rules(check("18([h'', {}, <<1001({1: 0, 1: 1})>>, h''])")) == ["duplicate-key"]
    assert rules(check("18([h'', {}, <<[1(0), 24(h'81')]>>, h''])")) == ["malformed-cbor"]


def test_a_payload_that_a_schema_opens_counts_once():
    report = check(f"18([h'', {{}}, {GOOD}, h''])", "t = #6.18([bstr, any, bstr .cbor any, bstr])")
    assert (report.findings, report.time_tags) == ([], 1)


@pytest.mark.parametrize(
    "string, warns",
    [
        (BAD, True),
        (f"<<24({GOOD})>>", True),
        (f"<<[{GOOD}]>>", True),
        ("<<[1(1700000000)]>>", True),
        ("<<[1(1700000000000)]>>", True),
        ("<<[1001({})]>>", True),
        (f'<<["{"x" * 200}", 1(0)]>>', True),
        ("<<[1(0)]>>", False),
        ("<<1(1700000000)>>", False),
        ("<<[1(1700000000)], 0>>", False),
        (f"2({BAD})", False),
        (f"16([h'', {{}}, {BAD}])", False),
        (f"96([h'', {{}}, {BAD}, [[h'', {{}}, {BAD}]]])", False),
    ],
)
def test_a_time_in_a_shut_string_draws_a_warning(string, warns):
    diag = f"[1(1700000000), {string}]"
    assert places(check(diag)) == ([("unchecked-time", "/1")] if warns else [])
    assert check(diag, "t = any").findings == check(diag, embedded=False).findings == []


@pytest.mark.parametrize("options", [{}, {"embedded": True}, {"schema": "t = any"}])
def test_stray_bytes_in_a_signed_payload(options):
    report = check(f"18([{GOOD}, {{}}, {BAD[:-2]}, 0>>, h''])", **options)
    assert places(report) == [("unchecked-time", "/2")]
    assert "--embedded" not in report.findings[0].hint


@pytest.mark.parametrize(
    "payload, warns", [("82c11a6553f100", True), ("82c1", False), ("82", False)]
)
def test_a_signed_payload_that_is_cut_short(payload, warns):
    report = check(f"[1(0), 18([h'', {{}}, h'{payload}', h''])]")
    assert places(report) == ([("unchecked-time", "/1/2")] if warns else [])


@pytest.mark.parametrize(
    "value, words",
    [
        ('"2024-02-29"', "lacks tag 1004"),
        ('"2024-02-30"', "has no day 30"),
        ('"2024-02-29T12:30:00.5+01:00"', 'send 0("2024-02-29T12:30:00.5+01:00")'),
        ('"2024-02-29T12:30:00"', "offset"),
        ('"2024-02-29 12:30:00 UTC"', "would be wrong too"),
        ("1000({1: 0, -3: 1, -6: 1})", "both give a fraction"),
    ],
)
def test_untagged_times_are_noted(value, words):
    diag = f'{{"at": 1(1700000000), "x": [{value}]}}'
    (finding,) = check(diag, strict=True).findings
    assert (finding.rule, finding.path) == ("untagged-time", '/"x"/0')
    assert words in finding.message + finding.hint
    assert check(diag, strict=True).valid and not check(diag, fail_on=["untagged-time"]).valid
    assert check(diag, "t = any").findings == []


@pytest.mark.parametrize(
    "value",
    [
        '{"2024-02-29": 0}',
        '"2024-02-29 was a Thursday"',
        '"1234-56-78-90"',
        '1000("x")',
        "1000({})",
    ],
)
def test_what_is_no_untagged_time(value):
    assert check(f"[1(1700000000), {value}]").findings == []


@pytest.mark.parametrize(
    "name, value, rule",
    [
        ("tdate", '"2024-02-29"', "date-time-string"),
        ("full-date", '"2023-02-29"', "date-string"),
        ("time", "1700000000000", "implausible-epoch"),
        ("time", "NaN", "non-finite-time"),
        ("epoch-days", "1700000000", "unlikely-time"),
    ],
)
@pytest.mark.parametrize(
    "schema, diag, path",
    [
        ("t = ~{}", "{}", "/"),
        ("t = [* (bool / ~{})]", "[true, {}]", "/1"),
        ("t = {{(a: ~{} // b: 1)}}", '{{"a": {}}}', '/"a"'),
        ("t = [bstr .cbor #6.7(~{})]", "[<<7({})>>]", "/0"),
    ],
)
def test_unwrapped_times_get_their_rules(name, value, rule, schema, diag, path):
    schema, diag = schema.format(name), diag.format(value)
    assert places(check(diag, schema)) == [(rule, path)]
    assert check(diag, schema, time_rules=False).findings == []


def test_each_of_two_equal_unwrapped_times_is_found_in_its_place():
    assert places(check('["x", "x", 0]', "t = [tstr, ~tdate, any]")) == [(FAULT, "/1")]
    assert places(check('["x", 0]', "t = [~tdate, 1] / [tstr, 0]")) == []
    assert places(check('["x", 2]', "t = [~tdate, 1]")) == [(FAULT, "/0"), ("schema", "/1")]


def test_unwrapped_times_inside_a_time():
    schema = "t = #6.1001({1: ~time, -99: ~tdate}) / #6.1(~time)"
    found = places(check('1001({1: 1700000000000, -99: "noon"})', schema))
    assert found == [("implausible-epoch", "/1"), ("unknown-elective", "/-99"), (FAULT, "/-99")]
    assert rules(check("1(1700000000000)", schema)) == ["implausible-epoch"]


def test_unwrapped_times_in_json():
    validator = cbortime.Validator("t = {a: ~tdate, b: ~time}")
    report = validator.check_json('{"a": "noon",\n "b": 1.7e12}')
    assert [(f.rule, f.position) for f in report.findings] == [
        (FAULT, (1, 7)),
        ("implausible-epoch", (2, 7)),
    ]


@pytest.mark.parametrize(
    "diag, options, words, unwanted",
    [
        ("18([h'', {}, <<{4: 1700000000}>>, h''])", {}, "--profile cwt", "tag the times"),
        ('{1: "issuer", 6: 1700000000}', {}, "--profile cwt", "tag the times"),
        ("{\"issuerAuth\": [h'', {}, h'', h'']}", {}, "--profile mdoc", "tag the times"),
        ("61(16([h'', {}, h'00']))", {}, "encrypted", "--profile"),
        ("61(18([h'', {}, null, h'']))", {}, "detached", "tag the times"),
        ("18([h'', {}, <<[1(0)]>>, h''])", {"embedded": False}, "not opened", "tag the times"),
        ("18([<<{15: {6: 1700000000}}>>, {}, null, h''])", {}, "--profile cwt", "detached"),
        ("601({4: 1700000000})", {}, "--profile cwt", "tag the times"),
        ('{"elementIdentifier": "sex"}', {}, "--profile mdoc", "tag the times"),
        ("{4: 2}", {}, "--embedded", "--profile"),
        ("[1]", {"embedded": True}, "--schema", "--embedded"),
    ],
)
def test_the_hint_for_a_payload_with_no_time(diag, options, words, unwanted):
    (finding,) = check(diag, **options).findings
    assert finding.rule == "no-time-tag" and words in finding.hint and unwanted not in finding.hint


@pytest.mark.parametrize(
    "digits, words",
    [
        ("c100" + "00" * 5, "zero padding"),
        ("c100" + "ff" * 5, "0xff padding"),
        ("c1000d0a", "trailing newline"),
        ("c100c101c102", "--seq"),
        ("c100c101c1", "no CBOR item"),
        ("81c10001", "too low"),
        ("83c100c101", "too high"),
        ("98c8c100", "too high"),
    ],
)
def test_hints_for_bytes_that_are_no_single_item(digits, words):
    (finding,) = check(bytes.fromhex(digits)).findings
    assert words in finding.hint and ("--seq" in finding.hint) == (words == "--seq")


def test_another_rule_that_matches_is_named():
    schema = "telemetry = {v: int}\nrest = {* any => any}\ncommand = {op: tstr}"
    assert "--root command" in check('{"op": "x"}', schema).findings[0].hint
    assert "--root" not in str(check('{"op": 1}', schema))
    assert "--root command" in str(cbortime.Validator(schema).check_json('{"op": "x"}'))
