"""`in-order`, and the count of untagged times."""

from random import Random

import pytest
from cbor2 import CBORTag, dumps
from cbor_diag import diag2cbor
from support import accepted, check, places

from cbortime import Validator
from cbortime.rules.cross_key import Ranked, out_of_order
from cbortime.times import exact
from cbortime.times.order import point_in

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
        pytest.param(LEAP.replace("5Z", "5" * 2000 + "Z"), "1(1483228800)", id="long-leap"),
    ],
)
def test_times_are_compared_exactly(earlier, later):
    assert accepted(Validator(PAIR), diag2cbor(f"[{earlier}, {later}]"))
    assert check(f"[{later}, {later}]", PAIR).findings == []
    report = check(f"[{later}, {earlier}]", PAIR)
    assert report.valid and places(report) == [("time-order", "/0")]


def test_a_long_time_is_compared_with_few_of_the_others(monkeypatch):
    long, lengths, is_less = (2000 << 80_000) + 1, [], exact.is_less

    def counting(first, second):
        lengths.append(max(first.mantissa, second.mantissa).bit_length())
        return is_less(first, second)

    monkeypatch.setattr(exact, "is_less", counting)
    random = Random(1)
    seconds = [random.choice((1999, 2000, 2000, 2000)) for _ in range(5000)] + [2001]
    times = [*(CBORTag(1, n) for n in seconds), None, CBORTag(1001, {5: [-80_000, long]})]
    validator = Validator("t = [* in-order<1, time>, null, in-order<2, Etime>]")
    assert places(validator.check(dumps(times))) == [("time-order", "/5000")]
    assert 0 < sum(length > 80_000 for length in lengths) < 200


def test_each_late_time_gets_the_earliest_one_of_a_higher_rank():
    random = Random(2)
    for _ in range(500):
        pairs = [(random.randrange(4), random.randrange(8) / 2) for _ in range(random.randrange(7))]
        times = [Ranked(rank, point_in(1, n, ()), index) for index, (rank, n) in enumerate(pairs)]
        found = {late.place: pairs[bound.place][1] for late, bound in out_of_order(times)}
        bounds = [min((n for r, n in pairs if r > rank), default=9) for rank, _ in pairs]
        assert found == {at: bound for at, bound in enumerate(bounds) if bound < pairs[at][1]}
