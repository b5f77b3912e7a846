"""The library leaves its host alone, and nothing in the host sways a verdict."""

import gc
import sys
from random import Random

import pytest
from support import BAD, GOOD, check, rules, sizes

from cbortime import Validator
from cbortime.data.values import Tag
from cbortime.data.writer import encode

LATE_FAULT = encode([*[[Tag(1, n)] for n in range(300)], Tag(1001, {})])


@pytest.mark.parametrize("schema", sizes(None, "t = [* t] / any"))
def test_a_check_that_re_enters_loses_nothing(schema):
    validator, inner = Validator(schema), []

    def re_enter(phase, info):
        inner.append(validator.is_valid(GOOD) and not validator.is_valid(BAD))

    threshold = gc.get_threshold()
    gc.callbacks.append(re_enter)
    gc.set_threshold(5)
    try:
        reports = [validator.check(LATE_FAULT) for _ in range(4)]
    finally:
        gc.set_threshold(*threshold)
        gc.callbacks.remove(re_enter)
    assert {(*rules(report), report.time_tags) for report in reports} == {("base-time-count", 301)}
    assert len(inner) > 10 and all(inner)


def test_history_does_not_change_a_verdict(monkeypatch):
    monkeypatch.setattr("cbortime.limits.Budget.__init__.__defaults__", (20_000, None))
    entries = "".join(f"*2 ({n}..{n + 12}) => int, " for n in range(8))
    validator, random = Validator(f"t = [* {{{entries} * int => int}}]"), Random(0)
    maps = [dict.fromkeys(random.sample(range(20), 20), 0) for _ in range(30)]
    assert all(validator.is_valid(encode([members] * 40)) for members in maps[:3])
    assert [rules(validator.check(encode(maps))) for _ in range(12)] == [["limit-exceeded"]] * 12


def test_the_hosts_limit_on_digits_changes_nothing():
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        assert check(encode("9" * 3000), "t = text .base10 integer").valid
        assert rules(check(encode("9" * 1000), "t = text .base10 int")) == ["schema"]
    finally:
        sys.set_int_max_str_digits(before)
