"""Subclasses of Python's times, and zone rules that differ from those of the tzdata package."""

import copy
import pickle
import zoneinfo
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from importlib.resources import files
from random import Random
from zoneinfo import ZoneInfo

import cbor2
import pytest

from cbortime import default_hook, encode, read_times

SECOND_HALF_PAST_TWO = datetime(2024, 10, 27, 2, 30, 0, 1, ZoneInfo("Europe/Paris"), fold=1)


def seconds(value):
    """The seconds that `encode` writes, which `default_hook` must write too."""
    data = encode(value)
    assert cbor2.dumps(value, default=default_hook) == data
    return Fraction(read_times(data)[0].value["seconds"])


def overriding_all(base, but=()):
    """A subclass in which every field, method and operator of the base class fails."""

    def fail(*_):
        raise AssertionError("an override was used")

    kept = {"__new__", "__init_subclass__", "__getattribute__", "__doc__", "__module__", *but}
    names = {name for cls in base.__mro__[:-1] for name in vars(cls)} - kept
    return type("Overriding", (base,), {name: property(fail) for name in names})


def test_no_override_changes_what_is_written():
    length = overriding_all(timedelta)(hours=-5, microseconds=1)
    moment = overriding_all(datetime)(2024, 10, 27, 2, 30, 0, 1, ZoneInfo("Europe/Paris"), fold=1)
    assert seconds(length) == Fraction("-17999.999999")
    assert seconds(moment) == Fraction("1729992600.000001")
    assert encode(moment) == encode(SECOND_HALF_PAST_TWO)
    assert encode(("@0", overriding_all(timedelta)(1))) == encode("@0/24h")
    day = overriding_all(date)(2024, 2, 29)
    assert encode(day) == cbor2.dumps(day, default=default_hook) == encode("2024-02-29")


def test_a_time_of_day_is_refused_whatever_it_overrides():
    with pytest.raises(TypeError, match="expected the time as"):
        encode(overriding_all(time)(12))


def test_a_tzinfo_is_asked_only_for_its_offset():
    class Behind(overriding_all(tzinfo)):
        def utcoffset(self, moment):
            return overriding_all(timedelta)(hours=-moment.hour)

    moment = overriding_all(datetime)(1970, 1, 1, 5, tzinfo=Behind())
    assert encode(moment, tag=0) == encode("1970-01-01T05:00:00-05:00", tag=0)

    class Renamed(ZoneInfo):
        key = "Asia/Tokyo"

    renamed = SECOND_HALF_PAST_TWO.replace(tzinfo=Renamed("Europe/Paris"))
    assert encode(renamed) == encode(SECOND_HALF_PAST_TWO)


@pytest.fixture
def system_has_tokyo_for_paris(tmp_path):
    (tmp_path / "Europe").mkdir()
    (tmp_path / "Europe/Paris").write_bytes((files("tzdata") / "zoneinfo/Asia/Tokyo").read_bytes())
    zoneinfo.reset_tzpath([tmp_path])
    yield ZoneInfo.no_cache("Europe/Paris")
    zoneinfo.reset_tzpath()


def test_a_datetime_with_other_rules_keeps_its_instant_and_warns(system_has_tokyo_for_paris):
    with pytest.warns(UserWarning, match=r"\+09:00 contradicts the zone Europe/Paris"):
        data = encode(datetime(1970, 1, 1, 9, tzinfo=system_has_tokyo_for_paris))
    assert data == encode("@0[Europe/Paris]")


def test_text_and_to_python_follow_the_same_rules(tmp_path):
    (tmp_path / "Asia").mkdir()
    (tmp_path / "Asia/Thimphu").write_bytes((files("tzdata") / "zoneinfo/UTC").read_bytes())
    (found,) = read_times(encode("@1700000000[Asia/Thimphu]"))
    zoneinfo.reset_tzpath([tmp_path])
    ZoneInfo.clear_cache(only_keys=["Asia/Thimphu"])
    try:
        moment = found.to_python()
    finally:
        zoneinfo.reset_tzpath()
        ZoneInfo.clear_cache(only_keys=["Asia/Thimphu"])
    assert found.text == "2023-11-15T04:13:20+06:00[Asia/Thimphu]"
    for twin in (moment, copy.deepcopy(moment), pickle.loads(pickle.dumps(moment))):
        assert f"{twin.isoformat()}[{twin.tzinfo.key}]" == found.text


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*contradicts the zone")
def test_pendulum():
    import pendulum

    assert seconds(pendulum.duration(hours=-5)) == -18000
    random, epoch = Random(1), datetime(1970, 1, 1, tzinfo=UTC)
    for _ in range(2000):
        count = random.randint(-(10**15), 10**15) // 10 ** random.randrange(12)
        assert seconds(pendulum.duration(microseconds=count)) == Fraction(count, 10**6)
        count = random.randint(-6 * 10**16, 25 * 10**16)
        zone = pendulum.timezone(random.choice(["UTC", "Europe/Paris", "America/St_Johns", -5400]))
        utc = epoch + timedelta(microseconds=count)
        moment = pendulum.DateTime(*utc.timetuple()[:6], utc.microsecond, UTC).in_timezone(zone)
        assert seconds(moment) == Fraction(count, 10**6)
        assert encode(moment.date()) == encode(moment.to_date_string().zfill(10))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_pandas():
    import numpy
    import pandas

    random = Random(2)
    for _ in range(2000):
        unit, places = random.choice([("s", 0), ("ms", 3), ("us", 6), ("ns", 9)])
        count = random.randint(-(2**62), 2**62) >> random.randrange(62)
        assert seconds(pandas.Timedelta(numpy.timedelta64(count, unit))) * 10**places == count
        count = count % 10 ** (12 + places) if abs(count) > 10 ** (12 + places) else count
        moment = pandas.Timestamp(numpy.datetime64(count, unit), tz="UTC")
        if 1700 < moment.year < 9000:
            moment = moment.tz_convert(random.choice(["Europe/Paris", "dateutil/Asia/Tehran"]))
        assert seconds(moment) * 10**places == count
    moment = pandas.Timestamp("2024-02-29T13:30:00.000000001+01:00")
    assert read_times(encode(moment, tag=0))[0].text == moment.isoformat()
    for unclear in (pandas.NaT, pandas.Timestamp("2024-02-29")):
        with pytest.raises(ValueError, match="names no one instant"):
            encode(unclear)
