"""Checks the message of nanoseconds.py. Run it with `pytest examples/test_nanoseconds.py`."""

from datetime import UTC, datetime, timedelta

import pytest
from nanoseconds import SCHEMA, nanoseconds, read, write

import cbortime

AT = 1_709_209_800_123_456_789


def test_the_message_conforms():
    cbortime.assert_valid(write(AT, 1250), schema=SCHEMA, strict=True)


def test_no_digit_is_lost():
    message = read(write(AT, 1250))
    assert (nanoseconds(message["at"]), nanoseconds(message["exposure"])) == (AT, 1250)
    assert message["timeout"].to_python() == timedelta(seconds=30)


def test_a_datetime_drops_the_nanoseconds_only_when_asked():
    at = read(write(AT, 1250))["at"]
    with pytest.raises(ValueError, match="finer than a microsecond"):
        at.to_python()
    assert at.to_python(truncate=True) == datetime(2024, 2, 29, 12, 30, 0, 123456, UTC)
