"""Python's own times in and out, and the two hooks for cbor2."""

import copy
import dataclasses
import pickle
import runpy
import sys
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction
from itertools import product
from random import Random
from zoneinfo import ZoneInfo

import cbor2
import pytest
from cbor_diag import diag2cbor
from support import ROOT, vectors

import cbortime
from cbortime import Time, Validator, default_hook, encode, read_times, tag_hook, to_tag

PARIS = ZoneInfo("Europe/Paris")
NOON = datetime(2024, 2, 29, 12, 30, tzinfo=UTC)
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
HOUR = timedelta(hours=1)
MICROSECOND = timedelta(microseconds=1)


def loads(data):
    return cbor2.loads(diag2cbor(data) if isinstance(data, str) else data, tag_hook=tag_hook)


def dumps(value, **options):
    return cbor2.dumps(value, default=default_hook, **options)


def time_of(diag, **options):
    (time,) = Validator(**options).read_times(diag2cbor(diag))
    return time


def rebuilt(time):
    return Time(**dataclasses.asdict(time))


def through(value, **options):
    return loads(encode(value, **options)).to_python()


class Nanosecond(datetime):
    """Has the one attribute that pandas adds."""

    nanosecond = 7


@pytest.mark.parametrize(
    "value, options, diag",
    [
        (NOON, {}, "1001({1: 1709209800})"),
        (NOON.astimezone(timezone(HOUR)), {}, "1001({1: 1709209800})"),
        (NOON.astimezone(PARIS), {}, '1001({1: 1709209800, -10: "Europe/Paris"})'),
        (NOON + 250_000 * MICROSECOND, {}, "1001({1: 1709209800, -3: 250})"),
        (datetime(1969, 12, 31, 23, 59, 59, 1, UTC), {}, "1001({1: -1, -6: 1})"),
        (Nanosecond(1970, 1, 1, tzinfo=UTC), {}, "1001({1: 0, -9: 7})"),
        (NOON, {"timescale": "tai"}, "1001({1: 1709209837, 13: 1})"),
        (NOON, {"tag": 1}, "1(1709209800)"),
        (NOON, {"tag": 0}, '0("2024-02-29T12:30:00Z")'),
        (NOON.astimezone(timezone(-3.5 * HOUR)), {"tag": 0}, '0("2024-02-29T09:00:00-03:30")'),
        (datetime.min.replace(tzinfo=timezone(HOUR)), {"tag": 0}, '0("0001-01-01T00:00:00+01:00")'),
        (NOON.astimezone(timezone(HOUR / 120)), {"tag": 0}, '0("2024-02-29T12:30:00Z")'),
        (NOON.astimezone(timezone(HOUR + MICROSECOND)), {"tag": 1}, "1(1709209800)"),
        (date(1, 1, 1), {}, '1004("0001-01-01")'),
        (NOON.date(), {"tag": 100}, "100(19782)"),
        (-MICROSECOND, {}, "1002({1: -1, -6: 999999})"),
        ((NOON, NOON + HOUR), {}, "1003([{1: 1709209800}, {1: 1709213400}])"),
        ([NOON, HOUR], {}, "1003([{1: 1709209800}, null, {1: 3600}])"),
        (("1h", NOON), {}, "1003([null, {1: 1709209800}, {1: 3600}])"),
    ],
)
def test_pythons_types_are_written(value, options, diag):
    assert encode(value, **options) == cbor2.dumps(to_tag(value, **options)) == diag2cbor(diag)


@pytest.mark.parametrize("write", [encode, to_tag])
@pytest.mark.parametrize(
    "value, options, words",
    [
        (datetime(2024, 2, 29), {}, "naive"),
        ((NOON, datetime(2024, 3, 1)), {}, "naive"),
        ((NOON, None), {}, "open-ended"),
        ((NOON.date(), NOON), {}, "not a date"),
        ((HOUR, HOUR), {}, "two durations"),
        ((NOON,), {}, "takes a pair"),
        (NOON.astimezone(PARIS), {"tag": 0}, "lose the zone"),
        (NOON + MICROSECOND, {"tag": 1}, "lose digits"),
        (NOON, {"timescale": ["tai"]}, "utc or tai"),
    ],
)
def test_what_is_unclear_or_would_be_lost_is_refused(write, value, options, words):
    with pytest.raises(ValueError, match=words):
        write(value, **options)


@pytest.mark.parametrize("value", [1709209800, 1.5, None, b"", NOON.time(), (NOON, 90)])
def test_other_types_are_refused(value):
    with pytest.raises(TypeError, match="expected the time as"):
        encode(value)


@pytest.mark.parametrize("write", [encode, to_tag])
@pytest.mark.parametrize(
    "value, options, words",
    [
        ("@1700000000000", {}, "implausible-epoch"),
        ({"kind": "instant", "seconds": "1700000000000"}, {"tag": 1}, "implausible-epoch"),
        ((NOON + HOUR, NOON), {}, "period-order"),
        ((NOON, -HOUR), {}, "negative-duration"),
        ("2024-02-29T12:30:00Z[Mars/Tharsis]", {}, "unknown-zone"),
        (NOON.replace(year=2992), {"timescale": "tai"}, "assuming no leap second"),
        ((NOON, NOON.replace(year=2992)), {"timescale": "tai"}, "assuming no leap second"),
        (time_of("1001({1: 32000000000, 13: 1})"), {"timescale": "utc"}, "assuming no leap second"),
    ],
)
def test_python_warns_where_the_command_does(write, value, options, words):
    with pytest.warns(UserWarning, match=words) as caught:
        write(value, **options)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_what_is_ordinary_draws_no_warning():
    assert encode(-HOUR) == dumps(-HOUR) == diag2cbor("1002({1: -3600})")
    assert encode(NOON, timescale="tai") and encode(NOON.replace(year=2992), timescale="utc")
    assert dumps(loads("1003([{1: 1}, {1: 0}])")) == diag2cbor("1003([{1: 1}, {1: 0}])")


def test_the_floats_that_cbor2_writes_come_back_as_they_were():
    random = Random(3)
    for _ in range(500):
        microseconds = random.randint(-(2**32), 2**32) * 10**6 // 10 ** random.randrange(10)
        moment = EPOCH + (microseconds + random.randrange(10**6)) * MICROSECOND
        (time,) = read_times(cbor2.dumps(moment, datetime_as_timestamp=True))
        assert time.to_python() == time.to_python(truncate=True) == moment
        assert Fraction(time.value["seconds"]) == Fraction(moment.timestamp())


def test_a_float_is_a_microsecond_in_every_kind_of_time():
    tenth = timedelta(milliseconds=100)
    assert loads("1002({1: 0.3})").to_python() == 3 * tenth
    assert loads("1001({1: 1709209837.1, 13: 1})").to_python() == NOON + tenth
    period = loads("1003([{1: 1709209800.1}, null, {1: 0.2}])")
    assert period.to_python() == (NOON + tenth, NOON + 3 * tenth)
    with pytest.raises(ValueError, match="finer than a microsecond"):
        loads("1001({1: 1709209800, -9: 1953125})").to_python()  # which a float could also hold


def test_a_local_time_that_never_was_draws_a_warning():
    skipped = datetime(2024, 3, 31, 2, 30, tzinfo=PARIS)
    with pytest.warns(UserWarning, match="Europe/Paris skip 2024-03-31 02:30"):
        assert through(skipped).isoformat() == "2024-03-31T03:30:00+02:00"


@pytest.mark.parametrize(
    "diag, expected",
    [
        ("1001({1: 1709209837, 13: 1})", "2024-02-29T12:30:00+00:00"),
        ('1001({1: 1709209800, 10: "+01:00"})', "2024-02-29T13:30:00+01:00"),
        ('1001({1: 0, -10: "Mars/Tharsis", -11: {"a": "b"}, -2: 6})', "1970-01-01T00:00:00+00:00"),
        ('1001({1: 0, 11: {"u-ca": "gregory"}})', "1970-01-01T00:00:00+00:00"),
        ('1001({1: -3000000000, -10: "Europe/Paris"})', "1874-12-07T18:49:21+00:09:21"),
        ('1001({1: -62135596801, -10: "+01:00"})', "0001-01-01T00:59:59+01:00"),
        ("1001({1: 0, -18: 5000000000000})", "1970-01-01T00:00:00.000005+00:00"),
        ("1001({5: [-1, 3]})", "1970-01-01T00:00:01.500000+00:00"),
        (f"1001({{4: [-2000, {10**2000}]}})", "1970-01-01T00:00:01+00:00"),
        ('0("2024-02-29T12:30:00.5-08:00")', "2024-02-29T12:30:00.500000-08:00"),
        ("1(-0.25)", "1969-12-31T23:59:59.750000+00:00"),
        ("100(19782)", "2024-02-29"),
    ],
    ids=lambda part: part[:50],
)
def test_to_python(diag, expected):
    assert time_of(diag).to_python().isoformat() == expected


@pytest.mark.parametrize(
    "diag, start, end",
    [
        ('1003([{1: 0}, {1: 60, -10: "+01:00"}])', "00:00:00+00:00", "01:01:00+01:00"),
        ('1003([null, {1: 60, -10: "+01:00"}, {1: 60}])', "01:00:00+01:00", "01:01:00+01:00"),
        # The clocks go forward in this hour, and a leap second falls in the next two.
        (
            '1003([{1: 1711845000, -10: "Europe/Paris"}, null, {1: 3600}])',
            *("01:30:00+01:00", "03:30:00+02:00"),
        ),
        (
            "1003([{1: 1483228776, 13: 1}, null, {1: 120, 13: 1}])",
            "23:59:00+00:00",
            "00:00:59+00:00",
        ),
        ("1003([{1: 1483228740}, null, {1: 120, 13: 1}])", "23:59:00+00:00", "00:00:59+00:00"),
    ],
)
def test_a_period_becomes_its_two_ends(diag, start, end):
    for time in (time_of(diag), loads(diag), rebuilt(time_of(diag))):
        assert [moment.isoformat()[11:] for moment in time.to_python()] == [start, end]


@pytest.mark.parametrize("truncate", [False, True])
@pytest.mark.parametrize(
    "diag, words",
    [
        ('0("2016-12-31T23:59:60Z")', "leap second"),
        ("1001({1: 1483228836, 13: 1})", "leap second"),
        ("1003([{1: 1483228835, 13: 1}, null, {1: 1, 13: 1}])", "leap second"),
        ("1001({1: 0, 13: 1})", "starts in 1972"),
        ("1001({1: 253402300800})", "year"),
        ('1001({1: 253402300799, -10: "+01:00"})', "year"),
        ("1001({1: -62135596801})", "year"),
        ("1001({4: [18446744073709551615, 1]})", "year"),
        ("1001({4: [1000, 1]})", "year"),
        ('1004("0000-12-31")', "year"),
        ("100(18446744073709551615)", "year"),
        ("1002({1: 86400000000000})", "longer than a timedelta"),
        ("1002({1: NaN})", "NaN"),
        ("1(-Infinity)", "-Infinity"),
        ('1001({1: 0, 10: "Mars/Tharsis"})', "critical zone"),
        ('1003([{1: 0}, {1: 1, 10: "Mars/Tharsis"}])', "critical zone"),
        ('1002({1: 0, 10: "UTC"})', "critical zone"),
        ('1001({1: 0, 11: {"u-ca": "hebrew"}})', "critical suffix"),
        ("1001({1: 0, -1: 2})", "timescale"),
        ('1003([{1: 0}, null, {1: 0, -13: "gps"}])', "timescale"),
    ],
)
def test_what_python_cannot_hold_is_refused(diag, words, truncate):
    with pytest.raises(ValueError, match=f"cannot convert .*{words}"):
        time_of(diag).to_python(truncate)


@pytest.mark.parametrize(
    "diag, microseconds",
    [
        ("1002({1: 0, -9: 1999})", 1),
        ("1002({1: -1, -9: 999999999})", -1),
        ("1002({1: 0.0000019})", 1),
        ("1002({5: [-54, 5404319552844595]})", 299999),  # 0.3, but not as a float
        ("1002({4: [-18446744073709551616, 1]})", 0),
        ("1002({5: [-18446744073709551616, -1]})", -1),
    ],
)
def test_finer_digits_are_floored_only_when_asked(diag, microseconds):
    with pytest.raises(ValueError, match="finer than a microsecond; truncate=True"):
        loads(diag).to_python()
    assert loads(diag).to_python(truncate=True) == microseconds * MICROSECOND


def test_a_time_is_read_by_the_schema_that_found_it():
    assert time_of("1001({1: 5, -13: 1})", spec="draft-05").to_python().second == 5
    diag = "1001({1: 5, 20: 1})"
    extended = time_of(diag, extend="$$ETIME-CRITICAL //= (20: int)")
    assert encode(extended) == diag2cbor(diag)
    with pytest.raises(ValueError, match="critical key 20"):
        extended.to_python()
    assert encode(time_of("[5]", schema="t = [~time]")) == diag2cbor("1(5)")
    (from_json,) = Validator("t = ~time").read_times_json("0.1")
    assert encode(from_json) == diag2cbor("1001({1: 0, -3: 100})")


@pytest.mark.filterwarnings("ignore:assuming no leap second")
@pytest.mark.parametrize("count", [100, pytest.param(10_000, marks=pytest.mark.slow)])
def test_offsets_dates_lengths_and_pairs_come_back_equal(count):
    random = Random(2)
    lengths = [timedelta.min, timedelta.max, timedelta()]
    days = [date.min, date.max]
    for _ in range(count):
        lengths.append(
            random.randint(-1, 1) * random.getrandbits(random.randint(1, 66)) * MICROSECOND
        )
        days.append(date.fromordinal(random.randint(1, date.max.toordinal())))
        offset = timezone(random.randint(-86399 * 10**6, 86399 * 10**6) * MICROSECOND)
        moment = (NOON + random.randint(-(10**15), 10**17) * MICROSECOND).astimezone(offset)
        assert through(moment) == through(moment, timescale="tai") == moment
        assert through((moment, HOUR)) == through((HOUR, moment + HOUR)) == (moment, moment + HOUR)
    assert [loads(dumps(length)).to_python() for length in lengths] == lengths
    assert [read_times(encode(day))[0].to_python() for day in days] == days


def test_the_corpus_gets_its_verdicts_and_keeps_its_members_through_the_hooks():
    kept = refused = 0
    for vector in vectors():
        data = bytes.fromhex(vector["hex"])
        try:
            plain = cbor2.loads(data)
        except cbor2.CBORDecodeError:
            continue
        if not isinstance(plain, cbor2.CBORTag) or plain.tag not in (1001, 1002, 1003):
            continue
        if vector["valid"]:
            time = loads(data)
            again = cbor2.loads(dumps(time))
            assert cbor2.dumps(again, canonical=True) == cbor2.dumps(plain, canonical=True)
            assert time.value == read_times(data)[0].value
            kept += 1
        elif not cbortime.is_valid(cbor2.dumps(plain)):  # else cbor2 has hidden the fault
            with pytest.raises(cbor2.CBORDecodeError):
                loads(data)
            refused += 1
    assert kept > 300 and refused > 300


@pytest.mark.parametrize(
    "diag, rule",
    [
        ("1001({1: 0, -3: 1, -6: 1})", "fraction-count"),
        ("1001({1: 1(5)})", "schema"),
        ("1001({4: 4([-1, 5])})", "schema"),
        ("1001({1: 2(h'010000000000000000')})", "schema"),
        ("1001({1: true})", "schema"),
        ("1001({1.0: 5})", "base-time-count"),
        ("1001({true: 5})", "base-time-count"),
        ("1001({1: 0, -7: 1002({1: 1})})", "schema"),
        ("1001({1: 0, -99: 1002({})})", "base-time-count"),
        ("1001({1: 0, -99: 24(<<1002({})>>)})", "base-time-count"),
        ("1003([1001({1: 0}), 1001({1: 1})])", "schema"),
        ("1003(258([{1: 0}, {1: 1}]))", "schema"),
        ("1002(5)", "schema"),
    ],
)
def test_the_hook_raises_with_the_validators_report(diag, rule):
    with pytest.raises(cbor2.CBORDecodeError) as caught:
        loads(f"[{diag}]")
    assert type(caught.value.__cause__) is ValueError
    assert f"error[{rule}]" in str(caught.value.__cause__)
    assert f"error[{rule}]" in str(cbortime.check(diag2cbor(diag)))


@pytest.mark.parametrize(
    "diag", ["1001({1: 0, 1: 5})", "1001({1: 0, true: 5})", "1001({1: 2(h'05')})"]
)
def test_what_cbor2_hides_from_the_hook_needs_a_check(diag):
    assert loads(diag).text == "1970-01-01T00:00:05Z" and not cbortime.is_valid(diag2cbor(diag))


@pytest.mark.parametrize(
    "member",
    ["1002({1: 1, -98: [1]})", "1(5)", "4([-1, 5])", "258([1])", "{[1]: simple(99)}", '36("\\na")'],
)
def test_what_cbor2_has_decoded_inside_a_time_is_kept(member):
    time = loads(f"1001({{1: 0, -99: {member}}})")
    assert loads(dumps(time)) == time != loads("1001({1: 0})")


def test_shared_values_cannot_make_a_time_endless_or_enormous():
    def shared(width, levels):
        chain = "".join(f", 28([{', '.join([f'29({n})'] * width)}])" for n in range(levels))
        return f"1001({{1: 0, -99: [28(h'{'00' * 5000}'){chain}]}})"

    assert loads(shared(2, 3)).text
    for diag in ("28(1001({1: 0, -99: 29(0)}))", shared(10, 12)):
        with pytest.raises(cbor2.CBORDecodeError) as caught:
            loads(diag)
        assert "the limit of" in str(caught.value.__cause__)


def test_times_are_found_anywhere_and_other_tags_pass():
    message = loads("{1001({1: 0}): 99([1002({1: 1})]), 1001({1: 0, -2: 6}): 1(0)}")
    (first, tag), (second, moment) = message.items()
    assert first.text == second.text == "1970-01-01T00:00:00Z" and moment == first.to_python()
    assert (tag.tag, tag.value[0].text, first.path, first.offset) == (99, "1s", "", None)


@pytest.mark.parametrize("options", [{}, {"canonical": True}, {"string_referencing": True}])
def test_default_hook_follows_the_encoders_options(options):
    message = ["abc", loads('1001({-10: "Europe/Paris", 1: 0})'), "Europe/Paris", "later", "later"]
    assert loads(dumps(message, **options)) == message
    with pytest.raises(cbor2.CBOREncodeError, match="cannot encode type <class 'object'>"):
        dumps(object(), **options)


@pytest.mark.parametrize("canonical", [False, True])
@pytest.mark.parametrize("sharing, referencing", [(True, False), (False, True), (True, True)])
def test_default_hook_keeps_cbor2s_references_out_of_a_time(sharing, referencing, canonical):
    time, shared = loads('1003([{1: 0, -10: "Etc/UTC"}, {1: 1, -10: "Etc/UTC"}])'), ["again"]
    options = {"value_sharing": sharing, "string_referencing": referencing, "canonical": canonical}
    for message in (time, ["Etc/UTC", time, {time: "after"}, "after", shared, shared, "Etc/UTC"]):
        data = dumps(message, **options)
        assert cbortime.check(data).findings == [] and loads(data) == message


def test_default_hook_can_take_over_plain_datetimes():
    data = cbor2.dumps([NOON], encoders={datetime: default_hook})
    assert data == diag2cbor("[1001({1: 1709209800})]")


def test_equality_is_transitive_and_agrees_with_the_hash():
    members = ["-3: 1", "-6: 1000", "-3: 1, -2: 6", "-3: 1, -2: 7", "-3: 2", '-3: 1, 10: "UTC"']
    times = [read(f"1001({{1: 0, {m}}})") for read in (loads, time_of) for m in members]
    times += [*map(rebuilt, times), *map(copy.copy, times)]
    for one, two in product(times, repeat=2):
        if one == two:
            assert hash(one) == hash(two)
            assert [one == third for third in times] == [two == third for third in times]
    assert len(set(times[:6])) == 6 and loads("1001({-3: 1, 1: 0})") == times[0]
    assert [rebuilt(time) == time for time in times[:6]] == [True, False, False, False, True, True]
    assert all(rebuilt(time) == time for time in times[6:12])


def test_a_time_is_written_with_every_member_or_not_at_all():
    members = '-2: 6, -7: {1: 0, -8: 1}, -99: {1: 1(0), 1.0: 2}, "z": []'
    time = time_of(f"1001({{{members}, 1: 63072000}})")
    assert encode(time) == diag2cbor(f"1001({{1: 63072000, {members}}})")
    assert encode(time, timescale="tai") == diag2cbor(f"1001({{1: 63072010, 13: 1, {members}}})")
    assert encode((time, HOUR)) == diag2cbor(
        f"1003([{{1: 63072000, {members}}}, null, {{1: 3600}}])"
    )
    with pytest.raises(ValueError, match="cbor2 cannot hold"):
        dumps(time)
    with pytest.raises(ValueError, match="tag 1 would lose key -2"):
        encode(time_of("1001({1: 0, -2: 6})"), tag=1)


@pytest.mark.parametrize("read", [loads, time_of])
def test_a_time_is_still_a_plain_frozen_record(read):
    diag = '1001({1: 0, 10: "Europe/Paris", -11: {"u-ca": "roc"}, -99: 1})'
    names = ["path", "offset", "tag", "value", "zone", "suffixes", "text", "caveat"]
    assert [field.name for field in dataclasses.fields(Time)] == names
    for twin in (pickle.loads(pickle.dumps(read(diag))), copy.deepcopy(read(diag))):
        assert twin == read(diag) and hash(twin) == hash(read(diag))
        assert encode(twin) == diag2cbor(diag)
    time = read(diag)
    assert repr(rebuilt(time)) == repr(read(diag))
    assert encode(rebuilt(time)) == diag2cbor(diag.replace(", -99: 1", ""))
    assert dataclasses.replace(time, zone="Asia/Tokyo").to_python().hour == 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        time.zone = None
    assert not hasattr(read(diag), "seconds")


def test_the_example_runs_and_passes_its_own_tests(monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "examples")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    runpy.run_path(ROOT / "examples/nanoseconds.py", run_name="__main__")
    assert "exposure: 0.00000125s" in capsys.readouterr().out
    names = runpy.run_path(ROOT / "examples/test_nanoseconds.py")
    assert len([test() for name, test in names.items() if name.startswith("test_")]) == 3
