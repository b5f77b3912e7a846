"""A zone that a hint proposes is valid, and is the place or the offset that was meant."""

import re
from datetime import datetime
from random import Random

import pytest
from support import sizes

from cbortime import Validator
from cbortime.data.values import Tag
from cbortime.data.writer import encode
from cbortime.hints.zone_tables import ABBREVIATIONS, CITIES, WINDOWS
from cbortime.times.local_time import zone
from cbortime.times.tzdb import zone_names

VALIDATORS = [Validator(), Validator(spec="draft-05")]


def findings(validator, name):
    return validator.check(encode(Tag(1001, {1: 0, -10: name}))).findings


def proposed(name):
    """The same under both specs."""
    (hint,) = {finding.hint for validator in VALIDATORS for finding in findings(validator, name)}
    if match := re.search(r'(?:mean|send) "(.*)"', hint):
        assert not any(findings(validator, match[1]) for validator in VALIDATORS)
        return match[1]
    assert hint
    return None


def clock(name):
    return [datetime(2025, month, 1, tzinfo=zone(name)).utcoffset() for month in (1, 7)]


@pytest.mark.parametrize(
    "meant, names",
    [
        ("UTC", "Z|z|utc|UT| UTC|Coordinated Universal Time"),
        ("+01:00", "GMT+1|UTC+1|UTC +01:00|+0100|+1|+1:00|+01:00:00|utc+01"),
        ("-05:30", "gmt-05:30|UTC-530|UTC-5.5|\u221205:30"),
        ("Europe/Berlin", "Europe/Berlln|Eruope/Berlin|berlin|Germany/Berlin|[Europe/Berlin]"),
        (
            "Europe/Berlin",
            "W. Europe Standard Time|Europe\\Berlin|/usr/share/zoneinfo/Europe/Berlin",
        ),
        ("America/New_York", "America/New York|america/newyork|New York|US/New_York"),
        ("America/Sao_Paulo", "America/São_Paulo|South America/Sao Paulo|Brazil/Sao_Paulo"),
        ("America/Port-au-Prince", "America/Port au Prince"),
        ("Asia/Kolkata", "Asia/Mumbai|India/Delhi|Asia/India|India Standard Time"),
        ("Europe/Vienna", "Austria|Austria/Vienna|Europe/Austria"),
        ("Europe/Moscow", "Asia/Moscow"),
        ("Asia/Tokyo", "Asia/Tokio"),
        (None, "PST|IST|est|CEST|Pacific Daylight Time|Samoa Standard Time|(UTC+01:00) Amsterdam"),
        (None, "Etc/GMT+5:30|Etc/UTC+2|etc/gmt+1|Etc/GMT+13|UTC+25|01:00|UTC+5.3"),
        (None, "Australia|Austria/Sydney|Australia/Vienna|Europe/Cordoba|America/London"),
        (None, "Europe/Lublin|Europe/Yalta|America/Monterey|America/San_Juan|Asia/Tripoli"),
        (None, f"Georgia|Victoria|Central|West|local||/|Mars/Olympus|{'x' * 5000}"),
    ],
)
def test_what_is_proposed(meant, names):
    for name in names.split("|"):
        assert proposed(name) == meant, name


@pytest.mark.parametrize("step", sizes(8, 1))
def test_misspellings_of_every_zone(step):
    random, outcomes = Random(0), []
    for name in sorted(name for name in zone_names() if "/" in name and "Etc/" not in name)[::step]:
        at = random.randrange(1, len(name) - 1)
        swapped = name[:at] + name[at + 1] + name[at] + name[at + 2 :]
        slipped = {swapped, name[:at] + name[at + 1 :], name[: at + 1] + name[at:], name.upper()}
        for wrong in sorted(slipped - zone_names() - {"Asia/omsk"}):
            guess = proposed(wrong)
            assert guess is None or clock(guess) == clock(name), wrong
            outcomes.append(guess is not None)
    assert sum(outcomes) > 0.9 * len(outcomes)


def test_the_tables_name_real_zones():
    assert {*ABBREVIATIONS.values(), *CITIES.values(), *WINDOWS.values()} <= zone_names()
