"""`in-order`, and the count of untagged times."""

import pytest
from support import check, places, rules

from cbortime import Validator

ANY_TIME = "tdate / time / Etime / Duration / full-date / epoch-days / null"
PAIR = f"t = [in-order<1, u>, in-order<2, u>]\nu = {ANY_TIME}"


@pytest.mark.parametrize(
    "first, second",
    [
        ("1(100000)", "100(0)"),
        ("1001({1: 9, 13: 1})", "1(0)"),
        ("1002({1: 9})", "1002({1: 0})"),
        ("1(Infinity)", "1(0)"),
        ("1001({1: 9, 9: 0})", "1(0)"),
        ('0("2024-02-30T00:00:00Z")', "1(0)"),
        ("null", "1(0)"),
    ],
)
def test_what_is_not_compared(first, second):
    assert "time-order" not in rules(check(f"[{first}, {second}]", PAIR))


def test_ranks_hold_within_one_container():
    schema = "t = [* {a: in-order<1, ~time>, b: in-order<1, ~time>, ? c: in-order<5, ~Etime>}]"
    assert check('[{"a": 9, "b": 8}, {"a": 2, "b": 1, "c": {1: 2}}]', schema).findings == []
    (finding,) = check('[{"a": 1, "b": 3, "c": {1: 2}}]', schema).findings
    assert finding.message == '3 under key "b" is later than {1: 2} under key "c"'
    assert check('[{"a": 1, "b": 3, "c": {1: 2}}]', schema, time_rules=False).findings == []


def test_a_rank_is_compared_with_every_higher_one():
    schema = "t = [* in-order<1, time>, 0, ? in-order<2, time>, 0, in-order<3, time>]"
    report = check("[1(1), 1(5), 1(2), 0, 1(9), 0, 1(3)]", schema)
    assert places(report) == [("time-order", "/1"), ("time-order", "/4")]


@pytest.mark.parametrize(
    "wrapped", ["in-order<R, (bstr .cbor time)>", "bstr .cbor in-order<R, time>"]
)
def test_a_time_in_a_string_stands_for_its_member(wrapped):
    schema = f"t = [{wrapped.replace('R', '1')}, {wrapped.replace('R', '2')}]"
    assert rules(check("[<<1(1)>>, <<1(0)>>]", schema)) == ["time-order"]


def test_json_times_are_ordered_too():
    validator = Validator("t = {a: in-order<1, ~tdate>, b: in-order<2, ~time>}")
    report = validator.check_json('{"a": "1970-01-01T00:00:01Z", "b": 0.5}')
    assert (rules(report), report.untagged_times) == (["time-order"], 2)


def test_a_fault_elsewhere_in_the_map_hides_no_note():
    schema = "t = {a: in-order<1, time>, b: in-order<2, time>, c: int}"
    assert rules(check('{"a": 1(1), "b": 1(0), "c": ""}', schema)) == ["time-order", "schema"]


@pytest.mark.parametrize(
    "schema, diag, count",
    [
        ("[* ~time]", "[1, 2.5]", 2),
        ("~Etime", "{1: 0, -7: {1: 0}}", 1),
        ("#6.1001(~Etime)", "1001({1: 0})", 0),
        ("#6.1(~time)", "1(0)", 0),
        ("(~time) .and (~time)", "0", 1),
        ("[~full-date, 0] / [tstr, 1]", '["2024-02-29", 1]', 0),
    ],
)
def test_untagged_times_are_counted_once(schema, diag, count):
    assert check(diag, f"t = {schema}").untagged_times == count


@pytest.mark.parametrize(
    "schema, diag",
    [
        ("[#6.1(in-order<1, int>), #6.1(in-order<2, int>)]", "[1(5), 1(3)]"),
        ("[#6.1001(in-order<1, {1: int}>), in-order<2, time>]", "[1001({1: 5}), 1(3)]"),
        ("#6.1003([in-order<2, {1: int}>, in-order<1, {1: int}>])", "1003([{1: 3}, {1: 5}])"),
    ],
)
def test_a_rank_inside_a_time_tag(schema, diag):
    assert rules(check(diag, f"t = {schema}")) == ["time-order"]
