import pytest
from support import check, rules

HUGE = 2**64 - 1


@pytest.mark.parametrize(
    "likely, unlikely",
    [
        ("1(-62135596800)", "1(-62135596801)"),
        ("1(-62135596800.0)", "1(-62135596800.5)"),
        ("1001({1: -62135596800})", "1001({1: -62135596801, -3: 999})"),
        ("1002({4: [0, 253402300800]})", "1001({4: [0, 253402300800]})"),
        ("1001({4: [-1, 2534023007999]})", "1001({4: [-1, 2534023008000]})"),
        ("1001({5: [-1, -124271193600]})", "1001({5: [-1, -124271193601]})"),
        (f"1001({{4: [-{HUGE}, -1]}})", f"1001({{4: [{HUGE}, -1]}})"),
        (f"1001({{5: [{HUGE}, 0]}})", f"1001({{5: [{HUGE}, 1]}})"),
        ("1003([{1: 0}, null, {4: [20, 1]}])", "1003([{1: 0}, {4: [20, 1]}])"),
        ("1001({1: 0, -7: {4: [20, 1]}})", "1001({4: [0, 3(h'010000000000000000')]})"),
        ("100(-719528)", "100(-719529)"),
        ("100(2932896)", "100(2932897)"),
        ('0("0001-01-01T00:00:00Z")', '0("0001-01-01T00:00:00+00:01")'),
        ('0("0000-12-31T23:00:00-01:00")', '0("0000-12-31T23:59:60Z")'),
    ],
)
def test_the_edges(likely, unlikely):
    assert rules(check(likely)) == []
    report = check(unlikely, strict=True)
    assert report.valid
    assert rules(report, "note") == rules(report) == ["unlikely-time"]


@pytest.mark.parametrize(
    "diag, rule",
    [
        ("1(-Infinity)", "non-finite-time"),
        ("1001({1: 253402300800})", "implausible-epoch"),
        ("1002({1: -62135596801})", "negative-duration"),
        ('1004("0000-13-01")', "date-string"),
        ('0("0000-01-01")', "date-time-string"),
        ('1001({4: [99, "1"]})', "schema"),
    ],
)
def test_what_another_rule_reports_is_not_noted_too(diag, rule):
    assert rules(check(diag)) == [rule]


@pytest.mark.parametrize(
    "diag, words",
    [
        ("1(-631152000000)", "as milliseconds it is 1950-01-01T00:00:00Z: send -631152000"),
        ("1(1787036486000000)", "as microseconds"),
        ("1(638355968000000000)", "since the year 1 it is 2023-11-14T22:13:20Z"),
        ("1(133444736000000000)", "since 1601 it is 2023-11-14T22:13:20Z"),
        ("1001({4: [0, 1700000000000000000]})", "as nanoseconds it is 2023"),
        ("100(1700000000)", "as seconds it falls on 2023-11-14"),
        ("100(1700000000000)", "send 19675"),
        ("100(20231114)", "send 19675"),
        ("1(253402300800)", '"never"'),
        ("1(9223372036854775807)", '"never"'),
        ("1(-62135596800000)", '"never"'),
        ("1(50000000000000)", "no usual unit"),
    ],
)
def test_the_hint_gives_the_likely_unit(diag, words):
    (finding,) = check(diag).findings
    assert words in finding.hint
