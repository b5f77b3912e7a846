"""Time rules under a user's schema, extensions, and errors at load."""

import re

import cbor2
import pytest
from support import SHARED, check, needs_shared, places, rules, run

from cbortime import SchemaError, Validator


@pytest.mark.parametrize(
    "schema, diag, expected",
    [
        (
            "t = [Etime, Duration, Period]",
            "[1001({1: 0}), 1002({1: 0}), 1003([{1: 0}, {1: 0}])]",
            [],
        ),
        (
            "t = [etime, duration, full-date, epoch-days]",
            '[1001({1: 0}), 1002({1: 0}), 1004("2020-01-01"), 100(1)]',
            [],
        ),
        ("t = [Etime]", "[1001({})]", [("base-time-count", "/0")]),
        ("t = [Etime]", '[1001({1: "x"})]', [("schema", "/0/1")]),
        ("t = [Etime]", "[1002({1: 0})]", [("schema", "/0")]),
        ("t = [etime]", "[1001({1: 0, 9: 0})]", [("unknown-critical", "/0/9")]),
        ("t = Period", "1003([{1: 0}, {1: 1}, null])", [("period-two-of-three", "/")]),
        ("t = Period", "1003([null, null, {1: 1}])", [("period-two-of-three", "/")]),
        ("t = period", "1003([{1: 0}])", [("period-two-of-three", "/")]),
        ("t = Period", "1003([1, {1: 1}])", [("schema", "/0")]),
        ("t = any", '[0("x")]', [("date-time-string", "/0")]),
        ("t = any", "1", []),
        ("t = bstr .cbor any", "<<1001({})>>", [("base-time-count", "/")]),
        ("t = text .hex (bstr .cbor any)", '"d903e9a0"', [("base-time-count", "/")]),
        ("t = #6.24(bstr .cbor Etime)", "24(<<1001({1: 0, 9: 0})>>)", [("unknown-critical", "/9")]),
        ("t = [~Etime]", "[{1: 0, -3: 1, -6: 1}]", [("fraction-count", "/0/-6")]),
        ("t = #6.24(bstr .cbor any)", "24(h'18')", [("malformed-cbor", "/")]),
        ("t = [~Etime]", "[{}]", [("base-time-count", "/0")]),
        ("t = [~Etime]", "[{1: 1700000000000}]", [("implausible-epoch", "/0/1")]),
        ("t = [~Duration]", "[{1: -1}]", [("negative-duration", "/0/1")]),
        ("t = etime-detailed", "{1: -1, -2: 256}", [("schema", "/-2")]),
        ("t = [~etime]", "[{9: 0}]", []),
        ("t = [~Etime, 1] / [any, 2]", "[{1: 0, 9: 0}, 2]", []),
        ("t = [bstr .cbor any, 1] / [bstr, 2]", "[<<1001({})>>, 2]", []),
        ("t = ~Etime / {name: tstr}", '{"name": 5}', [("schema", '/"name"')]),
        (
            "t = [~Etime, int]",
            '[{1: 0, 9: 0}, ""]',
            [("unknown-critical", "/0/9"), ("schema", "/1")],
        ),
        ("t = [int]", "[1001({})]", [("schema", "/0"), ("base-time-count", "/0")]),
        ("t = [duration, Etime]\nduration = uint", "[5, 1001({1: 0, -7: {1: 1}})]", []),
        ("t = [~Etime]\nEtime = #6.9({})", "[{}]", []),
        (
            "t = any\n$$ETIME-CRITICAL //= (9: int)",
            "1001({1: 0, 9: 0})",
            [("unknown-critical", "/9")],
        ),
    ],
)
def test_time_rules_under_a_schema(schema, diag, expected):
    assert places(check(diag, schema)) == expected


def test_no_time_rules_gives_the_bare_verdict():
    assert check("1001({1: 0, 9: 0, -3: 1, -6: 1})", "t = Etime", time_rules=False).valid
    assert check('[1001({1: 0, 9: 0}), 0("x")]', time_rules=False).valid
    assert rules(check("1001({})", time_rules=False)) == ["schema"]
    assert check("[1001({}), 24(h'ff')]", "t = any", time_rules=False).valid


def test_an_ignored_rule_hides_no_mismatch_with_the_users_schema():
    report = check('1004("x")', "t = #6.1004(tstr .size 10)", ignore=["date-string"])
    assert rules(report) == ["schema"]


PLUGS = """
$$ETIME-BASETIME //= (7: [uint, uint])
$$ETIME-ELECTIVE //= (-100 => duration)
$$ETIME-ELECTIVE //= ("span" => ~Duration)
$$ETIME-CRITICAL //= (20: int, 21: int)
$$ETIME-CRITICAL //= (1000..1999 => bool)
$ETIME-TIMESCALE /= 2
duration = uint
"""


@pytest.mark.parametrize(
    "members, expected",
    [
        ("7: [1, 2], -100: 5, 13: 2, 20: 0, 21: 0, 1500: true, -7: {1: 1}", []),
        ("7: [1, 2], 1: 0", ["base-time-count"]),
        ("7: [1, 2], -3: 0", ["fraction-base"]),
        ("7: 1", ["schema"]),
        ('1: 0, -100: "x"', ["schema"]),
        ("1: 0, 20: 0", ["schema"]),
        ("1: 0, 1500: 0", ["schema"]),
        ("1: 0, 13: 3", ["unknown-critical"]),
        ('1: 0, "span": {1: -1}', ["negative-duration"]),
        ('1: 0, "span": {}', ["base-time-count"]),
    ],
)
def test_extensions(members, expected):
    assert rules(check(f"1001({{{members}}})", extend=PLUGS)) == expected
    assert rules(check(f"[{{{members}}}]", "t = [~Etime]", extend=PLUGS)) == expected


@pytest.mark.parametrize(
    "plug, one, several, incomplete",
    [
        ("6: int // 7: int", "6; 7; 1", "6 7; 7 6; 1 7", ""),
        ("6: int, 7: int", "6 7; 7 6", "1 6 7; 1 6", "6"),
        ("6: int // (7: int // (8: int))", "8", "6 8; 7 8; 6 7 8", ""),
        ("6: int, (7: int // 8: int)", "6 7; 8 6", "6 7 8; 7 8", "7"),
        ("either", "6; 7", "6 7", ""),
        ("either, 8: int", "6 8; 7 8", "6 7 8", "8"),
        ("6: int, ? 7: int // 8: int", "6; 6 7; 8", "6 8; 7 8; 1 7", "7"),
        ("6: int, 8: int // 7: int, 8: int", "6 8; 7 8", "6 7 8", "8"),
        ("6: int, 8: int)\n$$ETIME-BASETIME //= (7: int, 8: int", "6 8; 7 8", "6 7 8", "8"),
        ("6: int, 7: int // 7: int, 8: int // 6: int, 8: int", "6 7; 7 8; 6 8", "6 7 8", ""),
        ("1: int, 6: int", "1; 1 6", "4 6", "6"),
        ("(6 / 7) => int", "6; 7", "6 7", ""),
        ("6..9 => int", "6; 9", "6 9; 1 9", ""),
        ("2*2 6..9 => int", "6 9", "6 7 9", "6"),
        ("chain", "6; 6 7 8", "1 6 7", ""),
    ],
)
def test_each_alternative_of_a_plug_is_a_base_time(plug, one, several, incomplete):
    groups = "either = (6: int // 7: int)\nchain = (6..9 => int, ? chain)"
    validator = Validator(extend=f"$$ETIME-BASETIME //= ({plug})\n{groups}")
    for maps, expected in ((one, []), (several, ["base-time-count"]), (incomplete, ["schema"])):
        for keys in filter(None, maps.split("; ")):
            members = {int(key): [0, 0] if key == "4" else 0 for key in keys.split()}
            assert rules(validator.check(cbor2.dumps(cbor2.CBORTag(1001, members)))) == expected


@pytest.mark.parametrize("members, path", [("1: 0, 6: 0, 7: 0", "/7"), ("6: 0, 1: 0, 7: 0", "/1")])
def test_a_second_base_time_is_reported_at_its_last_key(members, path):
    report = check(f"1001({{{members}}})", extend="$$ETIME-BASETIME //= (6: int, 7: int)")
    assert [finding.path for finding in report.findings] == [path]


def test_an_ignored_error_does_not_hide_half_of_a_plug():
    options = {"extend": "$$ETIME-BASETIME //= (6: int, 7: int)", "ignore": ["timescale-count"]}
    assert rules(check("1001({6: 0, -1: 0, -13: 0})", **options)) == ["schema"]
    assert check("1001({6: 0, 7: 0, -1: 0, -13: 0})", **options).valid


def test_an_extension_leaves_other_validators_alone():
    Validator(extend=PLUGS)
    assert not check("1001({7: [1, 2]})").valid


@pytest.mark.parametrize(
    "text, line, column, words",
    [
        ("a = 1\nt = [int\n", 2, 5, "never closed"),
        ("t = {a: }", 1, 9, "expected a type"),
        ("t = \n", 1, 4, "ends too early"),
        ('t = "a\n', 1, 5, "never closed"),
        (r't = "\d"', 1, 5, "no CDDL escape"),
        ("t = h'0'", 1, 5, "not hex"),
        ("t = [persn]\nperson = int", 1, 6, "did you mean person?"),
        (";# import rfc9052\nt = COSE_Key", 2, 5, "--schema"),
        ("t = int .sise 1", 1, 9, "did you mean size?"),
        ("t = p\np<A> = [A]", 1, 5, "takes 1 generic argument, not 0"),
        ("t = int<int>", 1, 5, "takes 0 generic arguments"),
        ("t = 1\nt = 1.0", 2, 1, "conflicts with its definition at <schema>:1"),
        ("t = int\nint = tstr", 2, 1, "conflicts"),
        ("t = $a\n$a /= 1\n$a //= (b: 1)", 3, 1, "conflicts"),
        ("t = int / t", 1, 11, "without consuming"),
        ("t = [g]\ng = (? int, g)", 2, 5, "without consuming"),
        ("t = #6.1(~t)", 1, 11, "without consuming"),
        ("t = l<int>\nl<T> = [l<[T]>]", 2, 11, "without end"),
        ("t = 1..2.0", 1, 6, "both integers or both floats"),
        ("t = {a: g}\ng = (b: 1, c: 2)", 1, 9, "is a group"),
        ("t = [g / int]\ng = (0, tstr)", 1, 6, "for a choice of groups, write //\n"),
        ("t = {(a: 1) / (b: 2)}", 1, 6, "for a choice of groups, write //\n"),
        ("t = [$a]\n$a /= g\ng = (0, 1)", 2, 7, "for a choice of groups, write //=\n"),
        ("t = {a: int / b: tstr}", 1, 16, "for a choice of entries, write //"),
        ("t = {1 => int / 2 => tstr}", 1, 19, "for a choice of entries, write //"),
        (r't = tstr .regexp "a*?"', 1, 10, "bad .regexp"),
        (r't = tstr .regexp "\\bx"', 1, 10, "no escape"),
        ('t = tstr .abnf "1*DIGIT"', 1, 10, "digit is not defined"),
        ('t = tstr .abnf "a\\na = ("', 1, 10, "expected a rule"),
        ('t = text .printf (["%ld", 1])', 1, 10, "no conversion"),
        ("t = int .lt tstr", 1, 9, "one number"),
        ("g = (a: 1)", 1, 1, "--root"),
        ("g<T> = [T]", 1, 1, "--root"),
    ],
)
def test_schema_errors_point_at_the_place(text, line, column, words):
    with pytest.raises(SchemaError) as caught:
        Validator(text)
    assert (caught.value.line, caught.value.column) == (line, column)
    assert words in str(caught.value)
    assert text.split("\n")[line - 1].strip() in str(caught.value)


@pytest.mark.parametrize(
    "text, words",
    [
        ("$$ETIME-ELECTIV //= (-100: int)", r"did you mean \$\$ETIME-ELECTIVE"),
        ("a = int", "must plug"),
        ("$$ETIME-ELECTIVE //= (-100: nope)", "nope is not defined"),
        ("$$ETIME-ELECTIVE /= int", "conflicts"),
    ],
)
def test_broken_extensions(text, words):
    with pytest.raises(SchemaError, match=words):
        Validator(extend=text)


def test_roots_and_warnings():
    validator = Validator(["a = [b]\nb = int\nc = nope", "b = int ; again"])
    assert validator.check(b"\x81\x01").root == "a"
    assert "nope is not defined" in validator.schema_warnings[0]
    assert Validator("a = nope\nb = int", root="b").is_valid(b"\x01")
    assert not Validator(root="Etime").is_valid(b"\xc1\x00")
    with pytest.raises(SchemaError, match="did you mean alpha"):
        Validator("alpha = int", root="alpah")


def test_schema_command(tmp_path):
    (tmp_path / "a.cddl").write_text("a = [b]\nunused = nope\n", "utf-16", newline="\r\n")
    (tmp_path / "b.cddl").write_text("b = Etime\n", "utf-8-sig")
    result = run("schema", "a.cddl", "b.cddl", cwd=tmp_path)
    assert (result.returncode, result.out) == (0, "ok: 3 rules, 1 warning; root a\n")
    assert "a.cddl:2:10: warning: nope is not defined" in result.err
    for command in (["schema"], ["check", "--hex", "00", "--schema"]):
        result = run(*command, "a.cddl", cwd=tmp_path)
        assert result.returncode == 2
        assert "a.cddl:1:6: b is not defined; b.cddl defines b" in result.err
        assert "--schema too\n  a = [b]\n       ^" in result.err
    assert run("schema", "absent.cddl", cwd=tmp_path).returncode == 2


def headings(text):
    return re.findall(r"^\S+?:(\d+):\d+: (warning: )?", text, re.MULTILINE)


def test_every_error_comes_in_one_run():
    lines = [
        "t = [a, b, c, d, e, f, g, h, i]",
        "a = nope",
        "b = [int",
        'c = tstr .regexp "("',
        "d = 1..2.0",
        r'e = "\d"',
        "f = int .sise 1",
        "g = {x: }",
        "h = h",
        "i = [~a, 0..a, tstr .regexp e, int .lt b, 1 .plus d]  ; these only follow from the above",
        "unused = lost",
    ]
    with pytest.raises(SchemaError) as caught:
        Validator("\n".join(lines))
    expected = [(str(line), "") for line in range(2, 10)] + [("11", "warning: ")]
    assert headings(str(caught.value)) == expected
    assert (caught.value.line, caught.value.column) == (2, 5)


def test_errors_of_several_files_come_together(tmp_path):
    with pytest.raises(SchemaError, match=r"(?s)one is not.*two is not.*three is not"):
        Validator(["t = [two, u]", "u = three"], extend="$$ETIME-ELECTIVE //= (-99: one)")
    with pytest.raises(SchemaError, match=r"(?s)a\.cddl.*b\.cddl"):
        Validator([tmp_path / "a.cddl", tmp_path / "b.cddl"])


@pytest.mark.parametrize("fault", ["nope{n}", "[", "1..2.0"])
def test_a_flood_of_errors_is_cut_short(fault):
    lines = ["t = $a"] + ["$a /= " + fault.format(n=n) for n in range(500)]
    with pytest.raises(SchemaError, match="only the first 100 errors") as caught:
        Validator("\n".join(lines))
    assert len(headings(str(caught.value))) <= 100


@pytest.mark.parametrize("gap", [" ", " ; c\n", "\n; a\n; b\n  "])
def test_a_number_after_a_star_may_be_a_key(gap):
    assert check("{1: 5}", f"t = {{*1{gap}=> int}}").valid
    assert not check("[5, 5]", f"t = [*1{gap}int]").valid


@pytest.mark.parametrize(
    "rule, words",
    [
        ("{5: uint => tstr}", "key already, so if its value is a map, write {* uint => tstr}"),
        ("{1: 1\n ? a => (1 / 2) => [int]}", "write {* (1 / 2) => ...}"),
        ("{a: [1, 2] => {b: 1}}", "write {* [1, 2] => ...}"),
        ("{a: [=> 1]}", "unexpected =>\n"),
        ("{a: 1, => 1}", "unexpected =>\n"),
        ("[in-order<1, time / tdate>]", "needs parentheses as a generic argument"),
        ("f<[1, / 2]>", "unexpected /\n"),
        ("{a: * int}", "before the key, or if the value is an array, write [* ...]"),
        ("#6.TBD(int)", "in place of TBD, or define TBD and write #6.<TBD>(...)"),
        ("[bstr .cbor #6.TBD-1([int])]", "#6.<TBD-1>(...)"),
        ("[#6.CPA999(int) .and any]", "#6.<CPA999>(...)"),
        ("#6.TBD", "#6.<TBD>(...)"),
        ("[#7.TBD, 1]", "a simple value must be written in digits"),
        ("#6.???(int)", "a tag's number must be written in digits\n"),
        ("#6 .TBD int", "unknown control operator .TBD"),
    ],
)
def test_common_slips_are_explained(rule, words):
    with pytest.raises(SchemaError, match=re.escape(words)):
        Validator(f"t = [u]\nu = {rule}\nv = 1")


def test_a_placeholder_that_the_root_does_not_reach_is_a_warning():
    (warning,) = Validator("t = 1\nu = #6.TBD(int)").schema_warnings
    assert "#6.<TBD>" in warning


def test_a_group_is_a_root_only_of_a_sequence(tmp_path):
    (tmp_path / "g.cddl").write_text("t = int\ng = (a: int, b: bstr)\n")
    assert run("schema", "--root", "g", "g.cddl", cwd=tmp_path).returncode == 0
    result = run("check", "--schema", "g.cddl", "--root", "g", "--hex", "0140", cwd=tmp_path)
    assert result.returncode == 2 and "add --seq" in result.err


@needs_shared
@pytest.mark.parametrize(
    "root, sequence, status",
    [
        ("message_1", "03 820602 42aabb 37", 0),
        ("message_1", "03 02 42aabb 37 01 4100 20", 0),
        ("message_1", "03 02 42aabb", 1),
        ("message_1", "03 02 42aabb 1818", 1),
        ("message_2", "42aabb", 0),
        ("message_2", "42aabb 42aabb", 1),
        ("error", "02 820602", 0),
    ],
)
def test_edhocs_messages_are_sequences(root, sequence, status):
    schema = SHARED / "real/schemas/rfc9528.cddl"
    result = run("check", "--seq", "--schema", schema, "--root", root, "--hex", sequence)
    assert result.returncode == status, result.out


@pytest.mark.parametrize("rank", ["uint", "1.0", '"1"', "(1 / 2)", "true", "1..2"])
def test_a_rank_is_one_integer(rank):
    with pytest.raises(SchemaError, match=r":1:1\d: the rank of in-order must be one integer"):
        Validator(f"t = [in-order<{rank}, time>]")


@pytest.mark.parametrize("schema", [None, "t = Etime"])
@pytest.mark.parametrize(
    "plugged, good, bad, rule",
    [
        ("~tdate", '"2024-02-29T00:00:00Z"', '"soon"', "date-time-string"),
        ("[~full-date]", '["2024-02-29"]', '["2023-02-29"]', "date-string"),
        ("~time / float", "1.1", "1.1e15", "implausible-epoch"),
    ],
)
def test_an_extension_names_untagged_times_too(schema, plugged, good, bad, rule):
    plug = f"$$ETIME-ELECTIVE //= (-20: {plugged})"
    assert rules(check(f"1001({{1: 0, -20: {good}}})", schema, extend=plug)) == []
    assert rules(check(f"1001({{1: 0, -20: {bad}}})", schema, extend=plug)) == [rule]
