"""Whatever a hint proposes is put into the payload, which must then pass and mean the same."""

import re
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction
from random import Random

import pytest
from cbor_diag import diag2cbor
from corpus_support import NEWER_RULES
from support import check, needs_shared, sizes, suites

from cbortime import Validator
from cbortime.data.reader import read
from cbortime.data.values import Tag, bignum
from cbortime.data.writer import encode
from cbortime.generation.damage import rebuilt
from cbortime.wording import nearest, slips, suggestion

SPECS = ["rfc9581", "draft-05"]
# How many times the default sample a property is tried on.
SCALES = sizes(1, 6)
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
PROPOSAL = re.compile(
    r"""(send|did you mean|make the map) ((?:[-\d"\[{]|h'|true|false|null).*?)"""
    r"(?:\?$|$|; (?=to |if |where ))"
)


def proposals(data, finding):
    """The payloads that a finding's hint proposes."""
    nodes = [node for node in read(data, 256).root.walk() if node.start == finding.offset]
    for verb, text in PROPOSAL.findall(finding.hint) if nodes else ():
        assert "..." not in text
        if not re.search(r"""["'\w] or """, text):  # a list of choices is no proposal
            node = nodes[0].parent if verb == "make the map" else nodes[0]
            yield encode(rebuilt(node, read(diag2cbor(text), 256).value))


def mended(validator, value):
    """Every mended form of a value that has one fault. There is at least one."""
    data = encode(value)
    (finding,) = validator.check(data).findings
    found = list(proposals(data, finding))
    assert found, finding
    for other in found:
        assert validator.check(other).findings == [], finding
    return [read(other, 256).value for other in found]


def seconds_of(value):
    """An oracle that shares no code with the hints."""
    if type(value) is Tag:
        return value.value * 86400 if value.number == 100 else seconds_of(value.value)
    if type(value) is dict:
        return seconds_of(value[1]) + sum(Fraction(value.get(-n, 0), 10**n) for n in (3, 6, 9))
    if type(value) is str:
        time = datetime.fromisoformat(value if "T" in value else f"{value}T00:00Z")
        return Fraction((time - EPOCH) // timedelta(microseconds=1), 10**6)
    return Fraction(str(value))


def instants(count):
    random = Random(1)
    for _ in range(count):
        milliseconds = random.randrange(10**12, 4 * 10**12)
        milliseconds -= milliseconds % random.choice([1, 1000])
        zone = timezone(timedelta(minutes=random.randrange(-48, 56) * 15))
        yield milliseconds, (EPOCH + timedelta(milliseconds=milliseconds)).astimezone(zone)


def misspellings(time):
    text = time.isoformat()
    yield from (text.replace("T", " "), text.lower(), f" {text}\n", f"{text}[Etc/Any]")
    yield from (text[:-3] + text[-2:], f"{text}:00", time.strftime("%Y%m%dT%H%M%S,%f%z"))
    yield time.astimezone(UTC).strftime("%Y/%m/%d %H:%M:%S.%f UTC")


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("wanted", ["Etime", "time", "tdate", "~Etime", "~time", "~tdate"])
@pytest.mark.parametrize("scale", SCALES)
def test_an_instant_in_any_form_is_converted(wanted, spec, scale):
    validator = Validator(f"t = [{wanted}]", spec=spec)
    tried = 0
    for count, time in instants(4 * scale):
        members = {1: count // 1000, -3: count % 1000}
        forms = [count / 1000, count, count * 1000, str(count), time.isoformat(), members]
        forms += [Tag(1, count / 1000), Tag(0, time.isoformat()), Tag(1001, members)]
        for form in [*forms, *misspellings(time)]:
            if not validator.is_valid(encode([form])):
                tried += 1
                for (other,) in mended(validator, [form]):
                    assert seconds_of(other) == Fraction(count, 1000)
    assert tried > 17 * scale


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("scale", SCALES)
def test_faults_inside_a_tag_are_mended(spec, scale):
    validator = Validator(spec=spec)
    for count, time in instants(7 * scale):
        whole, rest = divmod(count, 1000)
        faulty = [Tag(0, text) for text in misspellings(time)]
        faulty += [Tag(0, count), Tag(0, count / 1000), Tag(1, time.isoformat())]
        faulty += [Tag(1001, form) for form in (count, count / 1000, time.isoformat())]
        faulty += [
            Tag(1001, members)
            for members in (
                {1: count, -10: "UTC"},
                {1: count * 10**6},
                {4: [0, count]},
                {1: time.isoformat()},
                {1: Tag(1, count / 1000)},
                {1: whole, -3: rest / 1000},
                {1: whole, -6: str(rest * 1000)},
                {1: whole, -3: bignum(rest)},
                {1: whole, -3: count},
                {1: whole + 1, -3: rest - 1000, -2: 6},
                {1: whole - 1, -3: rest + 1000},
            )
        ]
        for value in faulty:
            for other in mended(validator, value):
                assert seconds_of(other) == Fraction(count, 1000)
                if type(value.value) is dict:
                    assert value.value.keys() & {-10, -2} <= other.value.keys()


@pytest.mark.parametrize("wanted", ["full-date", "epoch-days"])
@pytest.mark.parametrize("scale", SCALES)
def test_a_date_in_any_form_is_converted(wanted, scale):
    validator, random = Validator(f"t = {wanted}"), Random(2)
    for days in random.sample(range(3000, 40000), 9 * scale):
        day = date(1970, 1, 1) + timedelta(days)
        forms = [days, days * 86400 + 5, days * 86_400_000, str(day), f"{day:%Y%m%d}"]
        forms += [Tag(0, f"{day}T23:30:00-08:00"), Tag(1, days * 86400)]
        if wanted == "full-date":
            forms += [Tag(1004, f"{day.year}/{day.month}/{day.day}"), Tag(1004, days)]
        else:
            forms += [Tag(100, days * 86400), Tag(100, str(day)), Tag(100, float(days))]
        for form in forms:
            assert [seconds_of(other) for other in mended(validator, form)] == [days * 86400]


SCHEMA = """t = {
  id: bstr .size 4, at: Etime, ? took: ~Duration, ? when: Period, ? day: full-date / null,
  level: "debug" / "info" / "error", ? n: [1*3 (uint .lt 9) .ge 2], ? on: bool, ? link: uri,
  ? name: tstr .regexp "[a-z]{2,4}", ? seen: time / tdate, ? ratio: 0.0..1.0, ? exp: ~time,
}"""


def faults(validator, count, seed):
    """Valid payloads with one value replaced by a likely slip, or by something unrelated."""
    random = Random(seed)
    for data in validator.generate(count, seed):
        if validator.check(data).findings:
            continue
        nodes = list(read(data, 256).root.walk())
        for node in random.sample(nodes, min(len(nodes), 6)):
            value = node.value
            others = [[value], Tag(1, value), Tag(99, value), None, True, -1, 0.25, "x", b"UTC", {}]
            others += [10**12, 2**64 - 1, -(2**64), 1e300, float("nan"), "x" * 300, "1" * 30]
            if type(value) is int:
                others += [str(value), float(value), bignum(value), value % 10**12 * 1000] * 4
            if type(value) is str:
                others += [value.upper(), value[:-1], value.encode(), f"{value} ", value[:10]] * 4
            if type(value) is Tag:
                others += [value.value] * 16
            yield encode(rebuilt(node, random.choice(others)))


def follow_hints(validator, payloads):
    """How many proposals were followed. Each ends its finding, and brings no new one."""
    followed = 0
    for data in payloads:
        findings = validator.check(data).findings
        assert all(finding.hint for finding in findings), findings
        for finding in findings if len(findings) == 1 else ():
            for other in proposals(data, finding):
                followed += 1
                left = {f.rule for f in validator.check(other).findings}
                # A hint keeps the time that was sent, even if that lies on the wrong side.
                left -= {"period-order", "no-time-tag"}
                if "floor" in finding.hint:
                    left -= {"negative-duration", "unlikely-time"}
                assert not left, (data.hex(), finding)
    return followed


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("schema", [None, SCHEMA], ids=["bare", "schema"])
@pytest.mark.parametrize("scale", SCALES)
def test_every_finding_has_a_hint_and_every_proposal_passes(schema, spec, scale):
    validator = Validator(schema, spec=spec, ignore=NEWER_RULES)
    assert follow_hints(validator, faults(validator, 100 * scale, 0)) > 10 * scale


def hostile(count, seed):
    """Damaged text and extreme values, in every place of a time."""
    random = Random(seed)
    texts = ["2024-02-29T23:59:60.5+01:00", "0001-01-01T00:00:00Z", "9999-12-31 24:00", "UTC+1"]
    texts += [
        "2023-10-01",
        "20231001",
        "P1DT2H0.5S",
        "2020-01-01/2020-01-02",
        "Europe/Paris",
        "0.5",
    ]
    numbers = [0, 1, -1, 0.5, -0.25, 1e-30, 1e19, 1e300, 2**64 - 1, -(2**64), 20231399, 20231001.5]
    numbers += [float("nan"), float("inf"), 253402300799, 253402300799.9, -62135596800, 17 * 10**11]

    def value(depth=2):
        match random.randrange(7 if depth else 4):
            case 0:
                return random.choice([*numbers, None, True, b"", b"\xff", bignum(5), bignum(9**99)])
            case 1:
                return random.choice(numbers)
            case 2 | 3:
                text = list(random.choice(texts))
                for _ in range(random.randrange(3)):
                    at = random.randrange(len(text))
                    text[at] = random.choice(["", *"00001239-+:./ TZ[\n\u0663\u00b2"])
                return "".join(text)
            case 4:
                return Tag(random.choice([0, 1, 2, 4, 100, 1001, 1002, 1004]), value(depth - 1))
            case 5:
                return [value(depth - 1) for _ in range(random.randrange(3))]
        return {1: value(0), random.choice([1, -3, -9]): value(0)}

    for _ in range(count):
        key = random.choice([1, 4, 5, -3, -18, -1, 13, -2, -5, -7, -10, 10, -11, 3])
        members = {key: value()} if key in (1, 4, 5) else {1: random.choice(numbers), key: value()}
        tag = random.choice([0, 0, 1, 100, 1001, 1002, 1003, 1004])
        in_map = Tag(random.choice([1001, 1002]), members)
        yield encode(random.choice([value(), Tag(tag, value()), in_map]))


@pytest.mark.parametrize(
    "wanted", ["any", "Etime", "Duration", "Period", "tdate", "~time", "full-date", "epoch-days"]
)
@pytest.mark.slow
def test_hostile_values_get_sound_hints(wanted):
    assert follow_hints(Validator(f"t = {wanted}"), hostile(1200, wanted)) > 5


def test_a_sample_of_hostile_values_gets_sound_hints():
    assert follow_hints(Validator("t = Etime / tdate"), hostile(400, 0)) > 5


@needs_shared
@pytest.mark.slow
def test_proposals_pass_under_published_schemas():
    followed = 0
    for schema, root, _ in (suite.values for suite in suites()):
        validator = Validator(schema, root, time_rules=False)
        followed += follow_hints(validator, faults(validator, 8, 0))
    assert followed > 100


@pytest.mark.parametrize(
    "wanted, diag, hint",
    [
        ("Etime", "1700000000", "the value needs its tag: send 1001({1: 1700000000})"),
        ("Etime", "1002({1: 5})", "tag 1002 is for a duration, but an instant goes here"),
        ("Etime", '{1: 5, -10: "UTC"}', "the value needs its tag: wrap it in tag 1001"),
        ('Etime / "never"', '"soon"', 'send tag 1001 around a map or "never"'),
        ("tdate", '"soon"', 'as in 0("2024-02-29T12:30:00Z")'),
        ("time", '"2023-11-14 22:13:20"', "if it is in UTC, send 1(1700000000)"),
        ("time", "1001({1: 1700000000, -9: 1})", "without the fraction, send 1(1700000000)"),
        ("~time", "1(5)", "drop tag 1: send 5"),
        ("Duration", '"PT5M"', "send 1002({1: 300})"),
        ("Period", "[1, 2]", "send 1003([{1: 1}, {1: 2}])"),
        ("#6.1(uint)", "-5", "send tag 1 around an integer of 0 or more"),
        ('#6.0(tstr .regexp ".*:..Z")', '0("2020-01-01T01:00:00+01:00")', '"2020-01-01T00:00:00Z"'),
        ("uint .size 1", "300", "send an integer from 0 to 255"),
        ("(uint .le 5) .ge 3", "9", "send an integer from 3 to 5"),
        ("(1 / 2 / 3) .ne 2", "2.0", "send 1 or 3"),
        ("float16", "0.1", "send a float that is exact in 16 bits"),
        ("tstr .size (1..3)", '"üü"', "not characters: send text of 1 to 3 bytes"),
        ('tstr .regexp "[a-z]+"', '"ABC"', 'write it in lower case: send "abc"'),
        ("bstr .size 2", '"00ff"', "if the text is hex, send h'00ff'"),
        ("bstr .cbor int", "5", "send a byte string that holds an integer, encoded as CBOR"),
        ('"debug" / "warn"', '"warning"', 'did you mean "warn"?'),
        ('"enable" / "reset"', '"disable"', 'send "enable" or "reset"'),
        ('{(m: "open" // m: "close" // m: "go")}', '{"m": "clos"}', 'did you mean "close"?'),
        ('{(m: "open" // m: "close" // m: "go")}', '{"m": 1}', 'send "open", "close" or "go"'),
        ("uri", '"urn:x"', 'send 32("urn:x")'),
        ("uri", f'"{"x" * 200}"', "the value needs its tag: send tag 32 around text"),
        ("{a: 0..9}", "{}", "add it; its value must be an integer from 0 to 9"),
        ("{? a: int}", '{"a": null}', "leave it out instead of sending null"),
        ("{? 1: int}", '{"1": 0}', "did you mean 1?"),
        ("{? name: int}", '{"name": 0, "nmae": 0}', 'remove it; a key here must be "name"'),
        ("[int, tstr]", "[1]", "append text"),
        ("[int]", "[1, 2]", "remove this element"),
    ],
)
def test_hints_under_a_schema(wanted, diag, hint):
    (finding,) = check(diag, f"t = {wanted}").findings
    assert finding.hint.endswith(hint)


@pytest.mark.parametrize(
    "wanted, text, hint",
    [
        ("int", '"5"', "send 5"),
        ("tstr", "5", 'send "5"'),
        ("~time", '"2023-11-14T22:13:20Z"', "send 1700000000"),
        ("Etime", "5", "JSON has no tags"),
        ("bstr", '"00ff"', "JSON has no byte strings"),
    ],
)
def test_json_is_offered_only_what_it_can_hold(wanted, text, hint):
    (finding,) = Validator(f"t = {wanted}").check_json(text).findings
    assert hint in finding.hint


@pytest.mark.parametrize(
    "diag, words",
    [
        ("1001({1: 5, -3: 250000})", "if it counts microseconds, use key -6"),
        ("1001({1: 5, -3: 250.5})", "make the map {1: 5, -6: 250500}"),
        ("1001({1: 0, -4: 2500})", "the clock accuracy, an integer from 0 to 255"),
        ("1001({4: 1.25})", "send [-2, 125]"),
        ('1001({1: 0, -1: "TAI"})', "send 1"),
        ('1001({1: 0, 13: "GPS"})', "add 315964819"),
        ("1001({1: 0, -10: -18000})", 'seconds ahead of UTC, send "-05:00"'),
        ('1001({1: 0, -11: {"U-CA": "roc"}})', "lower case"),
        ("1001({1: 0, 3: 5})", "did you mean key -3"),
        ("1001({1: 0, 3: 5, -6: 1})", "use a negative key"),
        ("0(25(0))", "string references"),
        ('0("2013-21-03T20:04:00Z")', 'swapped, send "2013-03-21T20:04:00Z"'),
        ('0("2023-02-28T24:00:00Z")', 'send "2023-03-01T00:00:00Z"'),
        ('1004("2023-02-29")', "01 to 28, since 2023 is no leap year"),
        ('1004("2023-01-00")', "01 to 31"),
        ('1004("03/04/2023")', 'as in "2024-02-29"'),
    ],
)
def test_hints_in_a_time(diag, words):
    (finding,) = check(diag, ignore=NEWER_RULES).findings
    assert words in finding.hint


@pytest.mark.parametrize(
    "schema, concerned, unconcerned",
    [
        ("t = {a: int,\n$$more}", '{"a": 1}', "5"),
        ("t = {a: int,\nb: $kind}", '{"a": 1}', "5"),
        ("t = [int,\n$kind]", "[1]", "5"),
        ("t = [int,\n$$more]", "[1]", "5"),
        ("t = [* int,\nint]", "[1, 2]", "5"),
        ("t = [\n1*MAX tstr]\nMAX = 3", '["a"]', "5"),
        ("t = {a: int,\ninner}\ninner = {b: int}", '{"a": 1, "b": 1}', "5"),
        ("t = {a: int,\n? inner}\ninner = {b: int}", '{"a": 1, "b": 1}', '{"a": ""}'),
        ("t = {a: int,\n? b: $kind}\nkind = int", '{"a": 1, "b": 1}', "{}"),
        ('t = [\ntstr .regexp "^[a-z]+$"]', '["abc"]', "[1]"),
        ("t = {\n* tstr: int}", '{"a": 1}', "5"),
        ("t = {2: {},\n? ID: int}\nID = 1", "{2: {}, 1: 0}", "{2: {3: 0}}"),
        ("t = {a: int,\n* $$more}\n$more //= (b: int)", '{"a": 1, "b": 1}', '{"a": ""}'),
        ("t = {a: int,\n* $key => int}\nkey = 1 / 2", '{"a": 1, 2: 1}', '{"a": ""}'),
    ],
)
def test_a_lint_is_named_by_the_findings_on_its_type(schema, concerned, unconcerned):
    for diag, is_named in ((concerned, True), (unconcerned, False)):
        findings = check(diag, schema).findings
        assert {bool(re.search(r"` at \S*2\b", f.message)) for f in findings} == {is_named}
        assert {"the schema" in f.hint for f in findings} == {is_named}


def test_a_shadowed_entry_is_blamed_only_for_its_own_member():
    schema = "t = {* tstr => any, a: int}"
    assert "an earlier entry" in check('{"a": 1}', schema).findings[0].hint
    assert check("{}", schema).findings[0].hint == "add it; its value must be an integer"


def test_a_lint_leaves_the_advice_on_the_payload_standing():
    (finding,) = check('{"nmae": ""}', "t = {? name: tstr, ? ID: int}\nID = 1").findings
    assert finding.hint.endswith('if not, did you mean "name"?')


@pytest.mark.parametrize("schema", ["t = [* int, int]", "t = [MIN* int]\nMIN = 1"])
def test_no_element_is_blamed_in_an_array_that_is_misread(schema):
    assert [finding.path for finding in check('[1, "a", "b"]', schema).findings] == ["/"]


@pytest.mark.parametrize(
    "data, words",
    [
        ("", "sequence ends"),
        ("01", "sequence ends"),
        ("01810102", "sequence has"),
        ("0180", "array"),
    ],
)
def test_a_sequence_is_not_called_an_array(data, words):
    report = Validator("t = (int, [int])", sequence=True).check(bytes.fromhex(data))
    assert [f.message.startswith(f"the {words}") for f in report.findings] == [True]


@pytest.mark.parametrize(
    "word, meant",
    [
        ("STRICT", "strict"),
        ("stirct", "strict"),
        ("zone_cuont", "zone-count"),
        ("count-zone", "zone-count"),
        ("unknown-zones", "unknown-zone"),
        ("implausible", "implausible-epoch"),
        ("regex", "regexp"),
        ("unknown-timezone", "unknown-zone"),
        ("unlock", None),
        ("sha224", None),
        ("bar", None),
        ("z", None),
    ],
)
def test_nearest(word, meant):
    known = "strict zone-count unknown-zone implausible-epoch regexp lock sha256 car far nz"
    assert nearest(word, known.split()) == meant


def test_a_suggestion_lists_words_that_are_equally_near():
    assert suggestion("str", ["tstr", "bstr", "int"]) == "; did you mean tstr or bstr?"


def test_slips_agrees_with_the_full_table():
    random = Random(3)
    for _ in range(2000):
        a, b = ("".join(random.choices("abc", k=random.randrange(7))) for _ in range(2))
        table = {(i, j): i + j for i in range(len(a) + 1) for j in range(len(b) + 1)}
        for i, j in [place for place in table if all(place)]:
            ways = [table[i - 1, j] + 1, table[i, j - 1] + 1]
            ways.append(table[i - 1, j - 1] + (a[i - 1] != b[j - 1]))
            if min(i, j) > 1 and a[i - 2 : i] == b[j - 2 : j][::-1]:
                ways.append(table[i - 2, j - 2] + 1)
            table[i, j] = min(ways)
        assert slips(a, b, 3) == min(4, table[len(a), len(b)])


def test_a_large_recursive_choice_gets_a_short_hint():
    schema = "t = 0 / " + " / ".join(f"#6.{number}(t)" for number in range(200, 400))
    (finding,) = check("null", schema).findings
    assert finding.hint.startswith("send one of the 201 choices")
    assert len(finding.hint) < 320
