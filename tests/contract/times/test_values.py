"""`read_times` and `encode`."""

import decimal
import pickle
import sys
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from itertools import product
from random import Random

import cbor2
import pytest
from cbor_diag import diag2cbor
from support import GOOD, run, vectors

from cbortime import Validator, encode, generate, read_times, to_tag

INSTANT, LENGTH = {"kind": "instant", "seconds": "0"}, {"kind": "duration", "seconds": "1"}
pytestmark = pytest.mark.filterwarnings(r"ignore:(warning\[|assuming)")


def texts(diag, *schema, **options):
    return [time.text for time in Validator(*schema, **options).read_times(diag2cbor(diag))]


def test_the_outermost_sound_times_come_in_byte_order_with_their_places():
    diag = '{1(1): [1001({1: 2, -99: 1(9)}), 1001({-99: 1(9)})], "e": 24(<<[100(3)]>>)}'
    times = read_times(diag2cbor(diag))
    assert [(t.path, t.offset, t.tag, t.text) for t in times] == [
        ("/1(1)", 1, 1, "1970-01-01T00:00:01Z"),
        ("/1(1)/0", 4, 1001, "1970-01-01T00:00:02Z"),
        ('/"e"/0', 28, 100, "1970-01-04"),
    ]
    assert not times.report.valid and pickle.loads(pickle.dumps(times)).report == times.report


@pytest.mark.parametrize("data", [b"", GOOD[:-1], GOOD + b"\0", b"\x82" + GOOD + b"\x81" * 300])
def test_an_unreadable_payload_has_no_times_and_a_report_that_says_why(data):
    times = read_times(data)
    assert times == [] and not times.report.valid


def test_times_that_a_schema_names_without_a_tag():
    schema = "t = [~Etime, ~Duration, ~time, ~tdate, ~full-date, ~epoch-days, int, etime-detailed]"
    diag = (
        '[{1: 1}, {1: 2}, 3.5, "2024-01-01T00:00:00+01:00", "2024-02-29", 4, 5, {1: 6, -7: {1: 1}}]'
    )
    assert texts(diag, schema) == [
        *("1970-01-01T00:00:01Z", "2s", "1970-01-01T00:00:03.5Z", "2024-01-01T00:00:00+01:00"),
        *("2024-02-29", "1970-01-05", "1970-01-01T00:00:06Z"),
    ]
    (either,) = Validator("t = etime-detailed").read_times(bytes.fromhex("a10106"))
    assert "may also be a duration" in either.caveat
    validator = Validator("t = [~time, ~epoch-days, ~full-date]")
    with decimal.localcontext(prec=2):
        times = validator.read_times_json('[1700000000.1, 1e1, "2024-02-30"]')
    assert [(t.tag, t.offset, t.text) for t in times] == [
        (None, None, "2023-11-14T22:13:20.1Z"),
        (None, None, "1970-01-11"),
    ]
    assert "# 1970-01-02T00:00:00Z" in "".join(
        validator.show(diag2cbor('[86400, 0, "2024-02-29"]'))[1]
    )


def test_times_inside_cose_are_read_where_they_are_checked():
    diag = "18([<<{1: -7}>>, {}, <<{6: 1(5)}>>, h'00'])"
    assert texts(diag) == texts(diag, ignore=["schema"]) == ["1970-01-01T00:00:05Z"]
    assert texts(diag, embedded=False) == texts(diag, time_rules=False) == []


def test_only_keys_that_the_schema_defines_have_a_meaning():
    assert texts("1001({1: 5, -13: 1})", spec="draft-05") == ["1970-01-01T00:00:05Z"]
    plugs = "$$ETIME-BASETIME //= (7: tstr)\n$$ETIME-ELECTIVE //= (-3: tstr // -10: int // -11: 0)"
    diag = '[1001({7: "noon"}), 1001({1: 5, -3: "x"}), 1001({1: 5, -10: 60, -11: 0})]'
    times = Validator(extend=plugs).read_times(diag2cbor(diag))
    assert [time.value["seconds"] for time in times] == [None, None, "5"]


@pytest.mark.parametrize(
    "diag, text",
    [
        ('1001({1: -3000000000, -10: "Europe/Paris"})', "1874-12-07T18:40:00Z[Europe/Paris]"),
        ('1001({1: 1699162200, 10: "EST5EDT"})', "2023-11-05T01:30:00-04:00[!EST5EDT]"),
        ('1001({1: 1699165800, 10: "EST5EDT"})', "2023-11-05T01:30:00-05:00[!EST5EDT]"),
        ('1001({1: 253402300799, -10: "+01:00"})', "9999-12-31T23:59:59Z[+01:00]"),
        ('1001({1: 253386403200, -10: "EST5EDT"})', "9999-06-30T20:00:00-04:00[EST5EDT]"),
        ('1001({1: 1483228836, 13: 1, -10: "+09:00"})', "2017-01-01T08:59:60+09:00[+09:00]"),
        ("1003([null, {1: 0}, {1: 1, -3: 500}])", "1.5s/1970-01-01T00:00:00Z"),
        ("1003([{1: 1700000000, 13: 1}, null, {1: 60}])", None),
        ("1001({1: 0, -1: 2})", None),
        ('1002({1: 5, 10: "UTC"})', None),
    ],
)
def test_text(diag, text):
    assert texts(diag) == [text]


def test_a_tai_time_says_what_its_text_rests_on():
    early, usual, late = (
        read_times(diag2cbor(f"1001({{1: {n}, 13: 1}})"))[0] for n in (0, 10**9, 10**11)
    )
    assert (early.text, usual.caveat) == (None, None) and late.text
    assert "1972" in early.caveat and "assuming no leap second" in late.caveat


@pytest.mark.parametrize("shape", ["[{0}, null, {1}]", "[null, {0}, {1}]"])
def test_the_text_of_a_tai_period_names_its_ends_or_has_a_caveat(shape):
    leap, caveats = 1483228836, 0
    for end, length in product(range(leap - 3, leap + 4), (-2, 1, 2)):
        parts = f"{{1: {end}, 13: 1}}", f"{{1: {length}, 13: 1}}"
        (time,) = read_times(diag2cbor(f"1003({shape.format(*parts)})"))
        if time.caveat:
            assert "leap second" in time.caveat
            caveats += 1
        else:
            assert read_times(encode(time.text))[0].to_python() == time.to_python()
    assert caveats == 8


def test_the_end_that_a_tai_period_leaves_out_can_draw_a_caveat():
    early, late = (
        read_times(diag2cbor(f"1003([{{1: 100000000, 13: 1}}, null, {{1: {n}, 13: 1}}])"))[0]
        for n in (-(10**8), 10**11)
    )
    assert "1972" in early.caveat and "assuming no leap second" in late.caveat


def test_a_period_keeps_its_ends_on_another_timescale():
    tai = diag2cbor("1003([{1: 1483228700, 13: 1}, null, {1: 200, 13: 1}])")
    utc = diag2cbor("1003([{1: 1483228664}, null, {1: 199}])")
    assert encode(read_times(tai)[0].value, timescale="utc") == utc
    assert encode(read_times(utc)[0], timescale="tai") == tai
    endless = {"kind": "duration", "non_finite": "Infinity"}
    assert read_times(encode(("now", endless), timescale="tai"))


def test_long_numbers_need_no_setting_of_the_host():
    cases = [
        "1(5e-324)",
        f"1002({{4: [-1100, {7**1500}]}})",
        f"1002({{5: [9, 2(h'{'ab' * 9999}')]}})",
    ]
    payloads = [*map(diag2cbor, cases), diag2cbor(f'0("2024-01-01T00:00:00.{"1" * 5000}Z")')]
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        for data in payloads:
            value = read_times(data)[0].value
            assert read_times(encode(value))[0].value == value
            assert list(Validator().show(data)[1])
    finally:
        sys.set_int_max_str_digits(before)


@pytest.mark.parametrize(
    "text, options, diag",
    [
        ("0000-01-01T00:00:00+00:01", {}, "1001({1: -62167219260})"),
        ("1969-12-31t23:59:59.7500z", {}, "1001({1: -1, -3: 750})"),
        (" 1970-01-01 00:00:00.0001Z\n", {}, "1001({1: 0, -6: 100})"),
        ("1970-01-01T00:00:00.000Z", {}, "1001({1: 0})"),
        ("1970-01-01T00:00:00.0000000000000000001Z", {}, "1001({4: [-19, 1]})"),
        ("1970-01-01T00:00:00-00:00[!+05:00]", {}, '1001({1: 0, 10: "+05:00"})'),
        (
            "1970-01-01T00:00:00Z[u-ca=islamic-civil][z=1][!y=2][z=1]",
            {},
            '1001({1: 0, 11: {"y": "2"}, -11: {"z": "1", "u-ca": ["islamic", "civil"]}})',
        ),
        ("18446744073709551616s", {}, "1002({4: [0, 2(h'010000000000000000')]})"),
        ("90s/1970-01-01T00:00:00Z[Etc/UTC]", {}, '1003([null, {1: 0, -10: "Etc/UTC"}, {1: 90}])'),
        ("1970-01-01T00:00:00Z/1970-01-01T00:01:00Z", {}, "1003([{1: 0}, {1: 60}])"),
        ("2016-12-31T23:59:60Z", {"tag": 0}, '0("2016-12-31T23:59:60Z")'),
        (
            "2017-01-01T00:59:60.5+01:00",
            {"timescale": "tai"},
            "1001({1: 1483228836, 13: 1, -3: 500})",
        ),
        (
            "1972-01-01T00:00:00Z/1s",
            {"timescale": "tai"},
            "1003([{1: 63072010, 13: 1}, null, {1: 1, 13: 1}])",
        ),
        ("2024-01-01t00:00:00.50+01:00", {"tag": 0}, '0("2024-01-01T00:00:00.50+01:00")'),
        ("1970-01-01T01:00:05+01:00", {"tag": 1}, "1(5)"),
        ("1969-12-31T23:59:58.5Z", {"tag": 1}, "1(-1.5)"),
        ("0000-01-01", {"tag": 100}, "100(-719528)"),
        ({"kind": "instant", "seconds": "1.5"}, {"tag": 0}, '0("1970-01-01T00:00:01.5Z")'),
        ('{"kind": "duration", "seconds": 0.1}', {}, "1002({1: 0, -3: 100})"),
    ],
)
def test_encode(text, options, diag):
    assert encode(text, **options) == diag2cbor(diag)


@pytest.mark.parametrize(
    "text, plain",
    [
        ("@1709209800.123456789", "2024-02-29T12:30:00.123456789Z"),
        ("@-0.25[UTC]", "1969-12-31T23:59:59.75Z[UTC]"),
        ("@0/PT1M", "1970-01-01T00:00:00Z/60s"),
        ("2024-02-29T13:30:00,250000000+01:00", "2024-02-29T12:30:00.25Z"),
        ("2024-02-29T13:30+01:00[!Europe/Paris]", "2024-02-29T12:30:00Z[!Europe/Paris]"),
        ("2024-02-29T13+01:00", "2024-02-29T12:00:00Z"),
        ("Tue Feb  6 08:56:40 UTC 2024", "2024-02-06T08:56:40Z"),
        ("Tue Feb  6 12:56:40 AM +04 2024", "2024-02-05T20:56:40Z"),
        ("Tue 06 Feb 2024 08:56:40 PM GMT", "2024-02-06T20:56:40Z"),
        ("Tue, 06 Feb 2024 14:41:40 +0545", "2024-02-06T08:56:40Z"),
        ("2024-02-29 13:30:00.25+01", "2024-02-29T12:30:00.25Z"),
        ("1874-12-07 18:49:21+00:09:21[!Europe/Paris]", "1874-12-07T18:40:00Z[!Europe/Paris]"),
        ("1874-12-07 18:00:00-00:00:30", "1874-12-07T18:00:30Z"),
        ("2024-02-29T09:00:00-0330", "2024-02-29T12:30:00Z"),
        ("2024-02-29 12:30:00 UTC", "2024-02-29T12:30:00Z"),
        ("2024-02-29 04:30:00.5 -0800 PST m=+0.200282679", "2024-02-29T12:30:00.5Z"),
        ("2024-02-29 16:30:00 +0400 +04", "2024-02-29T12:30:00Z"),
        ("+002024-02-29", "2024-02-29"),
        ("+275760-09-13T00:00:00Z", "@8640000000000"),
        ("-271821-04-20T01:00+01", "@-8640000000000"),
        ("-000001-12-31", '{"kind": "date", "days": "-719529"}'),
        ("PT1H30M", "5400s"),
        ("-pt0,5s", "-0.5s"),
        ("-1h30m0.5s", "-5400.5s"),
        ("1.5h", "5400s"),
        ("1m500ms", "60.5s"),
        *((f"1.5{micro}s", "0.0000015s") for micro in "u\u00b5\u03bc"),
        ("1ns", "0.000000001s"),
    ],
)
def test_encode_reads_what_other_programs_write(text, plain):
    assert encode(text) == encode(plain)


@pytest.mark.parametrize("write", [encode, lambda text: cbor2.dumps(to_tag(text))])
@pytest.mark.parametrize(
    "text, members, words",
    [
        ("1970-01-01T01:00:00+01:00[Asia/Tokyo]", '-10: "Asia/Tokyo"', "contradicts the zone"),
        ("1970-01-01 01:00+01[Mars]", '-10: "Mars"', "cannot be checked"),
        ("1970-01-01T00:00:00Z[z=1][z=3]", '-11: {"z": "1"}', "the first was used"),
    ],
)
def test_what_is_overruled_draws_a_warning_at_the_caller(write, text, members, words):
    with pytest.warns(UserWarning, match=words) as caught:
        assert write(text) == diag2cbor(f"1001({{1: 0, {members}}})")
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "text, options, words",
    [
        ("2024-01-01T00:00:00", {}, "no offset"),
        ("2024-01-01T00:00:00[Europe/Paris]", {}, "no offset"),
        ("2024-01-01 00:00", {}, "no offset"),
        ("2023-02-29", {}, "2023-02 has no day 29"),
        ("2024-01-01T12:00:60Z", {}, "second 60"),
        ("2022-07-08T00:14:07+00:00[!Europe/London]", {}, "which is at \\+01:00"),
        ("2022-07-08T00:14:07+01:00[!+02:00]", {}, "contradicts"),
        ("2022-07-08T00:14:07+01:00[!Mars/Tharsis]", {}, "no known zone"),
        ("2022-07-08T00:14:07Z[u-ca=chinese][!u-ca=japanese]", {}, "two values"),
        ("2022-07-08T00:14:07Z[u-ca=roc][UTC]", {}, "before any suffix"),
        ("2022-07-08T00:14:07Z[Europe/..]", {}, "has a part that is"),
        ("2022-07-08T00:14:07Z[U-CA=roc]", {}, "key in lower case"),
        ("2022-07-08T00:14:07Z[a b]", {}, "expected time-zone-info"),
        ("2022-07-08T00:14:07Z[]", {}, "expected time-zone-info"),
        ("2022-07-08T00:14:07Z[+24:00]", {}, "hour up to 23"),
        ("2022-07-08T00:14:07Z[u-ca=a-]", {}, "suffix-value"),
        ("2022-07-08T00:14:07Z[\udc80]", {}, "UTF-8"),
        ("2022-07-08 00:14:07 +0000[!Europe/London]", {}, "contradicts"),
        ("2024-02-29 12:30:00 CET", {}, "Z or an offset"),
        ("2024-02-29 12:30:00+01 BC", {}, "only brackets may follow"),
        ("2024-02-29 12:30:00 +0000 TAI", {}, "only brackets may follow"),
        ("2024-02-29 12:30:00+24", {}, "past 23:59"),
        ("2024-02-29 12:30:00+100", {}, "an offset is written"),
        ("2024-02-29T12:30,5Z", {}, "after the time"),
        ("Thu Feb 29 12:30:00 EST 2024", {}, "date -u"),
        ("Fri Feb 29 12:30:00 UTC 2024", {}, "weekday does not fit"),
        ("Thu Feb 29 13:30:00 PM UTC 2024", {}, "no hour 13 PM"),
        ("20244-02-29", {}, "like \\+012024"),
        ("-000000-01-01", {}, "no minus sign"),
        ("+010100-02-29", {}, "no day \\+010100-02-29"),
        ("+010000-01-01T00:00:00Z", {"tag": 0}, "only the years"),
        ("@1,709", {}, "after @"),
        ("@", {}, "after @"),
        ("20240229T123000Z", {}, "write it like 2024-02-29T"),
        ("29 Feb 2024 12:30:00 GMT", {}, "expected a time"),
        ("2024/02", {}, "expected a date"),
        ("2022-07-08T00:14:07Z[UTC", {}, "expected only"),
        ("2016-12-31T23:59:60Z", {}, "--timescale tai.*--tag 0"),
        ("2016-12-31T23:59:60Z[UTC]", {}, "leap second"),
        ("2016-12-31T23:59:60Z", {"tag": 1}, "leap second"),
        ("2016-12-31T23:59:60Z", {"tag": 1001}, "leap second"),
        ("2016-06-30T23:59:60Z", {"timescale": "tai"}, "2016-06-30 has no second 23:59:60"),
        ("1971-12-31T23:59:59Z", {"timescale": "tai"}, "starts in 1972"),
        ("2024-01-01", {"timescale": "tai"}, "no timescale"),
        ("2024-01-01T00:00:00.1Z", {"tag": 1}, "lose digits"),
        ("2024-01-01T00:00:00Z[UTC]", {"tag": 0}, "lose the zone"),
        ("2024-01-01T00:00:00Z", {"tag": 1, "timescale": "tai"}, "lose the timescale"),
        ("2024-01-01T00:00:00Z", {"tag": 1004}, "needs tag 0, 1 or 1001"),
        ("2024-01-01", {"tag": 0}, "needs tag 100 or 1004"),
        *((text, {}, "no fixed length") for text in ("P1D", "P1M", "P1DT1H", "1d", "1 day", "2w")),
        *((text, {}, "like 1h30m") for text in ("PT", "PT1H-5M", "30m1h", "1M", "1,500ms", "1h30")),
        ("1700000000", {}, "bare number"),
        ("2024-01-01T00:00:00Z/", {}, "open-ended"),
        ("2024-01-01/90s", {}, "not a date"),
        ("\uff19s", {}, "expected a time"),
        ("1" * 7000 + "s", {}, "limit of 6000 digits"),
        ("1s", {"timescale": "gps"}, "utc or tai"),
        ({"kind": "instant", "seconds": 1.5}, {}, "must be a string"),
        ({"kind": "instant", "seconds": "5", "leap_second": True}, {}, "start of a month"),
        ({"kind": "date", "days": "1", "date": "1970-01-01"}, {}, "must agree"),
        ({"kind": "period", "start": {}, "end": 0}, {}, "two of"),
        ({"kind": "instant", "seconds": "5", "timeScale": "TAI"}, {}, '"timeScale"; did you mean'),
        ({"kind": "instant", "seconds": "5", "zone": "UTC"}, {}, 'unknown member "zone"'),
        ({"kind": "date", "days": "1", "timescale": "TAI"}, {}, "unknown member"),
        ({"kind": "period", "start": {**INSTANT, 5: 0}, "end": INSTANT}, {}, "unknown member"),
        ({**INSTANT, "guarantee": {**LENGTH, "unit": "ms"}}, {}, "unknown member"),
        ({**INSTANT, "guarantee": {**LENGTH, "guarantee": LENGTH}}, {}, "its own"),
        ({**INSTANT, "exponent": "-3"}, {}, "cannot both"),
        ({**INSTANT, "leap_second": "true"}, {}, "true or false"),
        ('{"kind": "instant", "seconds": "1", "seconds": "2"}', {}, "more than once"),
    ],
    ids=lambda part: str(part)[:50],
)
def test_encode_refuses_with_the_reason(text, options, words):
    with pytest.raises(ValueError, match=words):
        encode(text, **options)


def without_clock_quality(value):
    if not isinstance(value, dict):
        return value
    kept = value.keys() - {"uncertainty", "guarantee"}
    return {name: without_clock_quality(value[name]) for name in kept}


@pytest.mark.filterwarnings("error:.*was used")
@pytest.mark.parametrize("step", [8, pytest.param(1, marks=pytest.mark.slow)])
def test_encoding_a_times_text_or_its_value_gives_the_same_time(step):
    payloads = [*generate(1500 // step, 7), *generate(300 // step, realistic=True)]
    payloads += [bytes.fromhex(vector["hex"]) for vector in vectors()[::step]]
    exacting, with_text = Validator(deterministic=True), 0
    for time in (time for data in payloads for time in read_times(data)):
        assert exacting.read_times(encode(time.value))[0].value == time.value
        assert read_times(encode(time))[0].value == time.value
        try:
            native = time.to_python()
        except ValueError as error:
            assert str(error).startswith("cannot convert")
        else:
            assert read_times(encode(native))[0].to_python() == native
        if time.text is not None:
            value = without_clock_quality(time.value)
            timescale = "tai" if "'TAI'" in str(value) else None
            tag = 0 if "leap_second" in value else None
            (again,) = exacting.read_times(encode(time.text, tag=tag, timescale=timescale))
            assert (again.value, again.zone, again.suffixes) == (value, time.zone, time.suffixes)
            assert again.text == time.text or time.tag == 0
            with_text += 1
    assert with_text > 2000 // step


def test_encode_agrees_with_datetime():
    random, epoch = Random(1), datetime(1970, 1, 1, tzinfo=UTC)
    for _ in range(500):
        microseconds = random.randint(-62135596800 * 10**6, 253402300799 * 10**6)
        (time,) = read_times(encode((epoch + timedelta(microseconds=microseconds)).isoformat()))
        assert Fraction(time.value["seconds"]) == Fraction(microseconds, 10**6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("count", [200, pytest.param(10_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "sound",
    [
        "1996-12-19T16:39:57.25-08:00[!America/Los_Angeles][!u-ca=a-b]/-1.5s",
        "+012024-02-29 12:30:00,5 +0100 CET/PT1H30.5M",
        "Thu Feb 29 12:30:00 PM +01:00:30 2024/@1.5",
    ],
)
def test_damaged_text_is_refused_or_gives_a_valid_payload(sound, count):
    random, exacting, encoded = Random(2), Validator(deterministic=True), 0
    for _ in range(count):
        at = random.randrange(len(sound))
        text = (
            sound[:at]
            + random.choice(["", *"069[]/!=.-_ Zs\n\xe9"])
            + sound[at + random.randrange(3) :]
        )
        try:
            data = encode(text)
        except ValueError as error:
            assert str(error).startswith("cannot encode") and str(error).isprintable()
        else:
            assert exacting.is_valid(data), text
            encoded += 1
    assert encoded > count // 30


def test_the_command_writes_each_form_and_warns_apart():
    assert run("encode", "-1.25s").out == "d903eaa20121221902ee\n"
    assert run("encode", "-PT1.25S").out == "d903eaa20121221902ee\n"
    assert run("encode", "--to", "cbor", "90s").stdout == encode("90s")
    result = run("encode", "--to", "diag", "1970-01-01T01:00:00+01:00[UTC]")
    assert (result.returncode, result.out) == (0, '1001({1: 0, -10: "UTC"})\n')
    assert "contradicts the zone UTC" in result.err
    assert run("encode", "--timescale", "tai", "2999-01-01T00:00:00Z").err.count("assuming") == 1
    assert run("encode", "@1700000000000").err.count("warning[implausible-epoch]") == 1
    result = run("encode", "noon")
    assert (result.returncode, result.out) == (2, "")
