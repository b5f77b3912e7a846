"""`in-order`, and the count of untagged times."""

import pytest
from cbor_diag import diag2cbor
from support import accepted, check, places

from cbortime import Validator

ANY_TIME = "tdate / time / Etime / Duration / full-date / epoch-days / null"
PAIR = f"t = [in-order<1, u>, in-order<2, u>]\nu = {ANY_TIME}"
LEAP = '0("2016-12-31T23:59:60.5Z")'


@pytest.mark.parametrize(
    "earlier, later",
    [
        ("1(0)", "1(1)"),
        ("1001({1: 0, -18: 1})", "1(1.0e-17)"),
        ("1001({1: 0, -3: 999})", '0("1970-01-01T01:00:01+01:00")'),
        ("1001({4: [-1, 1]})", "1(0.1)"),
        ("1001({1: 0, 13: 1})", "1001({1: 1, -1: 1})"),
        ('1004("2024-02-28")', "100(19782)"),
        ('0("2016-12-31T23:59:59.9Z")', LEAP),
        (LEAP, '0("2016-12-31T23:59:60.6Z")'),
        (LEAP, "1(1483228800)"),
    ],
)
def test_times_are_compared_exactly(earlier, later):
    assert accepted(Validator(PAIR), diag2cbor(f"[{earlier}, {later}]"))
    assert check(f"[{later}, {later}]", PAIR).findings == []
    report = check(f"[{later}, {earlier}]", PAIR)
    assert report.valid and places(report) == [("time-order", "/0")]
