"""`read_times` and `encode`."""

import sys

import pytest
from cbor_diag import diag2cbor

from cbortime import Validator, encode
from cbortime.times import parsing, tzdb


def test_a_negative_leap_second_would_be_followed(monkeypatch):
    steps = [(63072000, 10), (78796800, 9)]
    monkeypatch.setattr(tzdb, "leap_table", lambda: tzdb.LeapTable(steps, 10**9))
    assert [tzdb.to_utc(78796808 + n) for n in (0, 1)] == [(78796798, False), (78796800, False)]
    with pytest.raises(ValueError, match="1972-06-30 has no second 23:59:59"):
        tzdb.to_tai(78796799)


def from_deep_down(work, frames=700):
    return work() if frames <= len(_stack()) else from_deep_down(work, frames)


def _stack():
    frame, frames = sys._getframe(), []
    while frame := frame.f_back:
        frames.append(frame)
    return frames


@pytest.mark.parametrize("depth", [400, pytest.param(10000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("nested", ["arrays", "keys", "uncertainties"])
def test_the_deepest_setting_needs_no_room_on_the_stack(nested, depth):
    data = {
        "arrays": b"\x81" * (depth - 1) + b"\xc1\x05",
        "keys": b"\xa1" * (depth - 1) + b"\xc1\x05" + b"\0" * (depth - 1),
        "uncertainties": b"\xd9\x03\xe9" + b"\xa2\x01\x05\x26" * (depth - 2) + b"\xa1\x01\x05",
    }[nested]
    validator = Validator(max_depth=depth)
    (time,) = from_deep_down(lambda: validator.read_times(data))
    assert time.text == "1970-01-01T00:00:05Z" and from_deep_down(lambda: encode(time)) in data
    assert "1970-01-01T00:00:05Z" in from_deep_down(lambda: "".join(validator.show(data)[1]))


@pytest.mark.parametrize("manner", [{}, {"realistic": True}, {"invalid": True}])
def test_deep_schemas_are_generated_with_no_room_on_the_stack(manner):
    chain = "".join(f"t{n} = [t{n + 1}]\n" for n in range(250))
    validator = Validator(f'{chain}t250 = tstr .regexp "{"(" * 200}a{")+b" * 200}"')
    data = from_deep_down(lambda: next(validator.generate(**manner)))
    assert validator.is_valid(data) != ("invalid" in manner)


def test_now_is_the_clock_to_the_nanosecond(monkeypatch):
    monkeypatch.setattr(parsing, "time_ns", lambda: 1_000_000_001)
    assert encode("now/1h") == diag2cbor("1003([{1: 1, -9: 1}, null, {1: 3600}])")
