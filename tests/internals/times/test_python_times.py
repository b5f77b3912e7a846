"""Python's own times in and out, and the two hooks for cbor2."""

import warnings
from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo, reset_tzpath

import cbor2
import pytest
from cbor_diag import diag2cbor

from cbortime import encode, tag_hook
from cbortime.times.tzdb import zone_names

NOON = datetime(2024, 2, 29, 12, 30, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)


def loads(data):
    return cbor2.loads(diag2cbor(data) if isinstance(data, str) else data, tag_hook=tag_hook)


def through(value, **options):
    return loads(encode(value, **options)).to_python()


def moments_in(zone, random, count):
    """The limits, random moments, and the moments on either side of a change of the clocks."""
    yield from (limit.replace(tzinfo=zone) for limit in (datetime.min, datetime.max))
    for _ in range(count):
        anywhen = NOON + random.randint(-63 * 10**15, 250 * 10**15) * MICROSECOND
        yield anywhen.astimezone(zone)
        low = datetime(random.randint(1900, 2050), random.choice((1, 7)), 1, tzinfo=UTC)
        high = low + timedelta(days=184)
        if low.astimezone(zone).utcoffset() != high.astimezone(zone).utcoffset():
            while high - low > MICROSECOND:
                middle = low + (high - low) // 2
                is_before = middle.astimezone(zone).utcoffset() == low.astimezone(zone).utcoffset()
                low, high = (middle, high) if is_before else (low, middle)
            yield from (low.astimezone(zone), high.astimezone(zone))


@pytest.fixture
def no_system_zones():
    """Has ZoneInfo read the tzdata package, since the system's rules may differ."""
    reset_tzpath([])
    ZoneInfo.clear_cache()
    yield
    reset_tzpath()
    ZoneInfo.clear_cache()


@pytest.mark.usefixtures("no_system_zones")
@pytest.mark.parametrize("count", [1, pytest.param(60, marks=pytest.mark.slow)])
def test_a_datetime_comes_back_equal_in_every_zone(count):
    random, folds = Random(1), 0
    for zone in map(ZoneInfo, sorted(zone_names())):
        for moment in moments_in(zone, random, count):
            with warnings.catch_warnings(action="error"):
                warnings.filterwarnings("ignore", ".*implausible-epoch")  # past 9999 in UTC
                back = through(moment)
            assert (back, back.tzinfo, back.fold) == (moment, zone, moment.fold)
            folds += moment.fold
    assert folds > 20 * count
