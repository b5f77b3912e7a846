import pytest
from support import BAD, check, places, rules


def test_a_finding_has_its_place():
    (finding,) = check(BAD).findings
    assert (finding.path, finding.offset, finding.reference) == ('/"log"/0/-6', 14, "RFC 9581 §3.3")


@pytest.mark.parametrize(
    "diag, path, offset",
    [
        ("[0, 24(<<1001({1: true})>>)]", "/1/1", 10),
        ("24((_ h'd903', h'e9a101f5'))", "/1", 10),
        ("{1(true): 0}", "/1(true)", 2),
        ("24(h'8201')", "/", 3),
        ("[24(h'821c00')]", "/0", 5),
        ("24(h'0000')", "/", 4),
        ('{"a": 1(0), "a": 2}', '/"a"', 5),
    ],
)
def test_offsets_count_in_the_input(diag, path, offset):
    (finding,) = check(diag).findings
    assert (finding.path, finding.offset) == (path, offset)


def test_independent_faults_are_each_reported_once():
    diag = '[1001({1: "x", -3: 1, -6: -1, 9: 0, -7: {}, -11: {"A": "b", "c": "-"}}), 0("x")]'
    assert places(check(diag)) == [
        ("schema", "/0/1"),
        ("fraction-count", "/0/-6"),
        ("schema", "/0/-6"),
        ("unknown-critical", "/0/9"),
        ("base-time-count", "/0/-7"),
        ("schema", '/0/-11/"A"'),
        ("unregistered-suffix", '/0/-11/"c"'),
        ("schema", '/0/-11/"c"'),
        ("date-time-string", "/1"),
    ]


@pytest.mark.parametrize(
    "diag, expected",
    [
        ("1001({-3: 1})", ["base-time-count"]),
        ('1001({1: "x", -3: 1})', ["schema"]),
        ("1003([{1: 60, 99: 0}, {1: 0}])", ["unknown-critical"]),
        ("1002({1: -Infinity})", ["non-finite-time"]),
        ("1002({1: -1, -3: 1000})", ["fraction-overflow"]),
        ("1002({1: 1700000000000})", []),
        ("1001({1: 0, -7: {true: 0, 1: 0}})", ["schema"]),
        ('1001({1: 0, -99: 1004("x")})', ["unknown-elective", "date-string"]),
        ("{1: 0, 1: 1(true)}", ["duplicate-key", "schema"]),
        ("1001({1: 0, -7: 1002({})})", ["schema", "base-time-count"]),
        ("1003([{1: 9, -1: 1}, {1: 0, 13: 1}])", ["period-order"]),
        ("[1(0), {[1]: 0, [1.0]: 0, [true]: 0, {1: 2}: 0, 5(1): 0, 6(1): 0}]", []),
        ("[1(0), {{1: 2, 3: 4}: 0, {3: 4, 1: 2}: 0}]", ["duplicate-key"]),
        ("[1(0), {5([1]): 0, 5([1_1]): 0}]", ["duplicate-key"]),
        (bytes.fromhex("82c100a2f97e0100fa7fc0200000"), ["duplicate-key"]),
        (bytes.fromhex("82c100a2f97e0100f97e0200"), []),
    ],
)
def test_no_follow_on_noise(diag, expected):
    assert rules(check(diag)) == expected


@pytest.mark.parametrize(
    "diag, words",
    [
        ("1003([1001({1: 0}), {1: 1}])", "drop tag 1001"),
        ("1003([5, {1: 6}])", "{1: 5}"),
        ("1003([{1: 0}, null])", "open-ended"),
        ("1002({1: -1, -9: -250000000})", "{1: -2, -9: 750000000}"),
        ("1(1700000000123)", "1001({1: 1700000000, -3: 123})"),
        ('0("2013-03-21")', "tag 1004"),
        ('0("1960-06-01T00:00:00-00:44:30")', "offset has no seconds"),
        ("1003([{1: 0}, {1: 1}, null])", "only in drafts"),
        ('1001({1: 0, -11: {"u-ca": "islamic-civil"}})', '["islamic", "civil"]'),
        ('1001({1: 0, -10: "Europe/Pariss"})', '"Europe/Paris"'),
    ],
)
def test_known_mistakes_have_a_hint(diag, words):
    (finding,) = check(diag).findings
    assert words in finding.hint


@pytest.mark.parametrize(
    "diag, expected",
    [
        ("1001({1: 0, 13: 1})", ["unknown-critical"]),
        ("1001({1: 0, -13: true, -1: 1})", ["unknown-elective"]),
        ("1001({1: 0, -1: -5})", ["unregistered-timescale"]),
        ('1001({1: 0, -10: "America/Port-au-Prince"})', []),
        ('1001({1: 0, -10: "America/Port-au-Princes"})', ["schema"]),
        ("1003([{1: 0}, {1: 1}, null])", []),
        ("1003([{1: 0}, null, null])", ["period-two-of-three"]),
        ("1002({1: 1})", []),
    ],
)
def test_draft_05(diag, expected):
    assert rules(check(diag, spec="draft-05")) == expected


@pytest.mark.parametrize(
    "diag, is_deterministic",
    [
        ('{10: 1(0), 100: 0, -1: 0, "z": 0, "aa": 0, [100]: 0, false: 0}', True),
        ("{-1: 1(0), 100: 0}", False),
        ("1(1.5_2)", False),
        ("1(100000.0)", True),
        ("1(NaN_3)", False),
        ("1001({4: [0, 2(h'01')]})", False),
        ("1001({4: [0, 2(h'00010000000000000000')]})", False),
        ("1001({4: [0, 2(h'010000000000000000')]})", True),
        ("24(<<1(0_0)>>)", False),
    ],
)
def test_deterministic(diag, is_deterministic):
    assert check(diag).valid
    expected = [] if is_deterministic else ["not-deterministic"]
    assert rules(check(diag, deterministic=True), "error") == expected


def test_strict_and_ignore():
    assert not check("1(1700000000000)", strict=True).valid
    assert check("1001({1: 0, -99: 0})", strict=True).valid
    assert check(BAD, ignore=["fraction-count"]).findings == []
    assert rules(check(b"\x18", ignore=["malformed-cbor"])) == ["malformed-cbor"]
    with pytest.raises(ValueError, match="did you mean fraction-count"):
        check(BAD, ignore=["fraction-cuont"])


def test_embedded_is_opt_in():
    diag = "[<<[<<1001({})>>]>>, h'8100ff', <<1>>, 2(h'c1f5')]"
    assert rules(check(diag)) == ["no-time-tag", "unchecked-time"]
    assert places(check(diag, embedded=True)) == [("base-time-count", "/0/0")]


@pytest.mark.parametrize(
    "value, proposal",
    [
        ('"hebrw"', '"hebrew"'),
        ('"Hebrew"', '"hebrew"'),
        ('"gregorian"', '"gregory"'),
        ('["islamic", "civl"]', '["islamic", "civil"]'),
    ],
)
def test_an_unknown_calendar(value, proposal):
    report = check(f'1001({{1: 0, 11: {{"u-ca": {value}}}}})', strict=True)
    assert report.valid and places(report) == [("unknown-calendar", '/11/"u-ca"')]
    assert proposal in report.findings[0].hint
    assert not check(f'1001({{1: 0, 11: {{"u-ca": {proposal}}}}})').findings


def test_the_hint_for_no_time_offers_a_schema():
    assert "~time" in check('[{"t": 1700000000}]').findings[0].hint
