"""Each finding has its own place, and an earlier finding does not change how the rest is read."""

import pytest
from support import check, places

LOG = """
log = [* (? header, entry), ? trailer]
header = {at: Etime, version: uint}
entry = {at: Etime, until: ~tdate}
trailer = {* tstr => any}
"""


def test_a_note_hides_no_later_fault():
    report = check('[{"at": 1001({1: 0, -99: 0}), "until": "soon"}]', LOG)
    assert places(report) == [
        ("unknown-elective", '/0/"at"/-99'),
        ("date-time-string", '/0/"until"'),
    ]


@pytest.mark.parametrize(
    "schema, string, rule, inside",
    [
        ("bstr .cborseq [+ int]", "h''", "schema", ""),
        ("bstr .cborseq [+ tstr]", "h'00'", "schema", "/0"),
        ("bstr .cbor (bstr .cborseq [+ int])", "h'40'", "schema", ""),
        ("tstr .json tstr", '"1"', "schema", ""),
        ("tstr .hex (bstr .cbor ~tdate)", '"60"', "date-time-string", ""),
        ("bstr .cbor ~tdate", "h'60'", "date-time-string", ""),
        ("any", "24(h'c1')", "malformed-cbor", ""),
    ],
)
def test_equal_short_strings_are_told_apart(schema, string, rule, inside):
    report = check(f"[{string}, {string}]", f"t = [* ({schema})]")
    assert places(report) == [(rule, f"/0{inside}"), (rule, f"/1{inside}")]
    assert report.findings[0].offset < report.findings[1].offset


def test_equal_short_strings_are_counted_each():
    assert check('["1", "1", "1"]', "t = [* tstr .json ~time]").untagged_times == 3
