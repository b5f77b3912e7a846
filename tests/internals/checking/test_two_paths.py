"""Holds the acceptor, and the check of a payload in parts, to the full check of the whole."""

import calendar
import itertools
from contextlib import suppress
from random import Random

import messages
import pytest
import workload
from cbor_diag import diag2cbor
from damaging import damaged
from random_schemas import crowded_schema, random_schema
from support import (
    ROOT,
    SHARED,
    accepted,
    agrees_as_if_large,
    check,
    full_check,
    json_lines,
    needs_shared,
    rules,
    sizes,
    suites,
    vectors,
)

import cbortime
from cbortime import Validator
from cbortime.data.values import Tag
from cbortime.data.writer import encode

OPTIONS = [
    {},
    {"strict": True, "ignore": ["schema", "duplicate-key", "unknown-zone"]},
    {"time_rules": False},
    {"embedded": True},
    {"embedded": False, "spec": "draft-05"},
    {"max_depth": 4},
    {"deterministic": True, "embedded": True},
    {"extend": "$$ETIME-ELECTIVE //= (-20: 3..300 / tstr .size 2 / [* any])"},
]
# Each is a way to reach a part: plainly, through a choice, a group, a socket or a string.
SCHEMAS = [
    messages.CDDL,
    "m = {kind: 1} / event / [* any]\n" + messages.CDDL,
    "m = {(id: bstr // id: int), ? at => Etime .feature 'a', * $$more, * tstr => any}\n"
    "at = 'at' / \"at\"\n$$more //= (readings: [* (reading // int, int)])\n" + messages.CDDL,
    'm = {? "at" => #6.1001(~Etime), ? born: #6.1004(~full-date),'
    " ? note: (~tdate) .size 20 / tstr,"
    " readings: [? {* tstr => ~time / any}, * any], * (tstr .feature 'x') => any}",
]


def agreements(validator, payloads, random, each):
    """How many of the payloads and their damaged forms were accepted whole, and how many not."""
    counts = [0, 0]
    for data in payloads:
        for changed in (data, *(damaged(data, random) for _ in range(each))):
            expected = full_check(validator, changed)
            assert validator.check(changed) == expected, changed.hex()
            assert validator.is_valid(changed) == expected.valid, changed.hex()
            assert agrees_as_if_large(validator, changed, expected), changed.hex()
            counts[not accepted(validator, changed)] += 1
    return counts


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("time_rules", [False, True])
def test_on_damaged_payloads_of_every_suite(time_rules):
    random, whole, others, published = Random(0), 0, 0, []
    for schema, root, cases in (suite.values for suite in suites()):
        validator = Validator(schema, root, time_rules=time_rules)
        payloads = [bytes.fromhex(case["hex"]) for case in cases if "hex" in case]
        published += [accepted(validator, data) for data in payloads if validator.check(data)]
        counts = agreements(validator, payloads, random, 8)
        whole, others = whole + counts[0], others + counts[1]
    assert whole > 500 and others > 500
    assert sum(published) > 0.9 * len(published)


def random_case(random):
    """A validator, and payloads that are valid or nearly so."""
    options = random.choice([{}, {}, {"deny_features": ["f"]}, *OPTIONS])
    while True:
        schema = random_schema(random) if random.random() < 0.9 else None
        with suppress(cbortime.SchemaError):
            manner = {"realistic": random.random() < 0.6, "vary_encoding": random.random() < 0.1}
            payloads = list(Validator(schema).generate(5, random.getrandbits(32), **manner))
            return Validator(schema, **options), [data for data in payloads if len(data) < 3000]


def crowded_case(random):
    is_map = random.random() < 0.7
    values = [1, 2, "a", None, 2**50, Tag(1, 5), Tag(1, 2**50)]
    rows = [random.choices(values, k=random.randrange(4)) for _ in range(40)]
    if is_map:
        rows = [dict(zip(random.sample([1, 2, 3, "a"], 3), row, strict=False)) for row in rows]
    return Validator(crowded_schema(random, is_map)), list(map(encode, rows))


@pytest.mark.parametrize("n", sizes(15, 300))
def test_on_entries_that_compete(n):
    counts = [agreements(*crowded_case(random := Random(seed)), random, 0) for seed in range(n)]
    assert min(map(sum, zip(*counts, strict=True))) > n * 10 / 3


@pytest.mark.parametrize("n", sizes(5, 150))
def test_on_random_schemas(n):
    counts = [agreements(*random_case(random := Random(seed)), random, 6) for seed in range(n)]
    assert min(map(sum, zip(*counts, strict=True))) > n * 10 / 3


@pytest.mark.slow
def test_on_damaged_cddl_cases():
    random, whole = Random(1), 0
    for case in json_lines(ROOT / "tests/cases/cddl.jsonl"):
        if "hex" in case:
            payloads = [bytes.fromhex(case["hex"])]
            whole += agreements(Validator(case["schema"]), payloads, random, 12)[0]
    assert whole > 400


@pytest.mark.slow
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_on_damaged_times(options):
    random = Random(2)
    payloads = [bytes.fromhex(vector["hex"]) for vector in random.sample(vectors(), 300)]
    payloads += workload.items(100) + messages.events(30)
    whole, others = agreements(Validator(**options), filter(None, payloads), random, 4)
    assert whole > 200 and others > 200


@pytest.mark.slow
@pytest.mark.parametrize("schema", SCHEMAS, ids=range(len(SCHEMAS)))
def test_on_damaged_messages(schema):
    payloads = messages.events(60) + messages.events(20, private_key=True)
    whole, others = agreements(Validator(schema), payloads, Random(3), 10)
    assert whole > 50 and others > 100


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("options", [{}, {"embedded": True}, {"profile": "mdoc"}], ids=str)
def test_on_damaged_mdocs(options):
    payloads = [bytes.fromhex(doc["hex"]) for doc in json_lines(SHARED / "real/signed/mdocs.jsonl")]
    whole, others = agreements(Validator(**options), payloads, Random(4), 15)
    assert whole > 10 and others > 20


@pytest.mark.parametrize("schema", [None, messages.CDDL])
def test_ordinary_messages_are_accepted_whole(schema):
    validator = Validator(schema)
    assert all(accepted(validator, data) for data in messages.events(300))
    assert schema or all(accepted(validator, data) for data in workload.items(100))


@pytest.mark.parametrize(
    "diag",
    [
        '1001({1: 0, 11: {"u-ca": "roc"}})',
        "1002({4: [-3, 1500]})",
        "1003([{1: 1.5}, {5: [1, 2(h'01')]}])",
        '[_ 1(1.5_1), {_ 0: 0("2024-02-29T23:59:59.5+01:00")}, {[1, 2]: simple(99)}]',
        "98([h'a0', {}, <<[1(1700000000)]>>, [[h'a0', {}, h'']]])",
    ],
)
def test_less_usual_times_are_accepted_whole(diag):
    assert accepted(Validator(), diag2cbor(diag))


@pytest.mark.parametrize("plug", ["a: tstr", '"a" => tstr', "tstr ^=> tstr", "tstr => tstr"])
def test_a_key_that_two_plugs_take(plug):
    validator = Validator(f"t = {{* $$more}}\n$$more //= (a: int)\n$$more //= ({plug})")
    payloads = [encode({"a": value}) for value in (1, "x", 1.5)]
    assert min(agreements(validator, payloads, Random(5), 0)) > 0


def test_the_acceptor_knows_the_calendar():
    validator = Validator()
    years = (0, 4, 100, 400, 1900, 1996, 2000, 2023, 2024, 2100, 2400, 9996, 9999)
    for year, month, day in itertools.product(years, range(14), (0, 1, 28, 29, 30, 31, 32)):
        is_real = 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year or 400, month)[1]
        text = f"{year:04}-{month:02}-{day:02}"
        assert accepted(validator, encode(Tag(1004, text))) == is_real, text
        stamp = encode(Tag(0, f"{text}T12:00:00Z"))
        assert accepted(validator, stamp) == (is_real and year > 0), text


def test_on_every_vector():
    payloads = [bytes.fromhex(vector["hex"]) for vector in vectors()]
    assert min(agreements(Validator(), payloads, None, 0)) > 200


def test_two_plugs_of_a_time_key():
    plugs = "$$ETIME-ELECTIVE //= (-20: 0..5)\n$$ETIME-ELECTIVE //= (-20 => 6..10)"
    validator = Validator("t = Etime", extend=plugs)
    payloads = [encode(Tag(1001, {1: 0, -20: n})) for n in (7, 3, 7)]
    assert list(map(validator.is_valid, payloads)) == [False, True, False]


def test_a_feature_on_a_plugs_float():
    plug = '$$ETIME-ELECTIVE //= (-20: float .feature "x" / float)'
    assert check("1001({1: 0, -20: 1.1})", extend=plug).features == ["x"]


@pytest.mark.parametrize("content", ["~Etime", "any"])
def test_a_feature_on_a_tags_number(content):
    schema = f't = #6.<1001 .feature "x">({content})'
    assert check("1001({1: 0})", schema).features == ["x"]
    assert rules(check("1001({1: 0})", schema, deny_features=["x"])) == ["schema"]


def test_costly_hints_go_to_the_first_findings_by_place():
    time = '1001({1: 0, -10: "Europe/Pariss"})'
    report = check(f"[{', '.join([f'24(<<{time}>>)', time] * 30)}]")
    assert ["Europe/Paris" in f.hint for f in report.findings] == [True] * 50 + [False] * 10


def test_a_string_that_nests_too_deeply_is_no_sure_mismatch():
    report = check("<<[[[[0]]]]>>", "t = bstr .cbor int / bstr", max_depth=3)
    assert rules(report) == ["limit-exceeded"]


def test_the_first_place_that_nests_too_deeply_is_named_even_in_a_key():
    (finding,) = check("{[[0]]: [[0]]}", max_depth=2).findings
    assert (finding.rule, finding.offset) == ("limit-exceeded", 2)


@pytest.mark.parametrize(
    "schema",
    [
        "{? 0: bstr, * int => bstr .cbor int}",
        "{0: int, * int => any, 'a' => bstr .cbor int} / any",
        " / ".join(f"{{{n}: 0, 0: bstr .cbor int}}" for n in range(1, 9)) + " / {0: bstr}",
    ],
)
def test_a_string_that_nests_too_deeply_counts_in_an_abandoned_alternative(schema):
    members = """0: "x", 'a': <<[[[0]]]>>""" if "'a'" in schema else "0: <<[[[0]]]>>"
    assert rules(check(f"{{{members}}}", f"t = {schema}", max_depth=2)) == ["limit-exceeded"]


@pytest.mark.parametrize("schema", ["bstr .and (bstr .cbor time)", "(bstr .cbor time) .and bstr"])
def test_tags_under_and_are_counted_with_the_time_rules_off(schema):
    assert check("<<1(0)>>", f"t = {schema}", time_rules=False).time_tags == 1


@pytest.mark.parametrize("first", ['#7.<27 .feature "x">', '#7.<(25..27) .feature "x">'])
def test_a_feature_on_the_width_of_a_plugs_float(first):
    plug = f"$$ETIME-ELECTIVE //= (-20: {first} / float)"
    assert check("1001({1: 0, -20: 1.1})", extend=plug).features == ["x"]


def test_a_sequence_is_no_level_of_nesting():
    options = {"sequence": True, "max_depth": 2}
    assert check("24(<<1(0)>>)", "t = (* any)", **options).valid
    assert rules(check("24(<<[1(0)]>>)", "t = (* any)", **options)) == ["limit-exceeded"]


@pytest.mark.parametrize("claim", ["24(<<{1: 1, 1: 2}>>)", "<<1001({1: 1, 99: 1})>>"])
def test_a_token_in_a_signed_string_is_judged_as_its_profile_opens_it(claim):
    token = f"61(18([h'', {{}}, <<{{6: 1700000000, 9: {claim}}}>>, h'']))"
    found = rules(check(f"18([h'', {{}}, <<{token}>>, h''])"))
    assert found == ["duplicate-key"] * claim.startswith("24")


@pytest.mark.parametrize("options", [{}, {"profile": "cwt"}], ids=str)
def test_a_signers_header_is_not_judged_alone(options):
    signer = "[<<{1: 2(<<[1(1700000000)]>>)}>>, {}, h'']"
    token = f"98([h'', {{}}, <<{{6: 1700000000, 9: 1(0)}}>>, [{signer}]])"
    assert rules(check(token, **options)) == []
    assert rules(check(f"[1(0), [h'', {{}}, h'', [{signer}]]]")) == []


def test_an_embedded_sequence_is_no_level_of_nesting():
    diag, schema = "[<<1001({1: 1, -99: 24(<<[[[[[1]]]]]>>)})>>]", "m = [bstr .cborseq [* any]]"
    assert rules(check(diag, schema, max_depth=10)) == ["unknown-elective"]
    assert "limit-exceeded" in rules(check(diag, schema, max_depth=9))


@pytest.mark.parametrize(
    "form, wrapped", [("#6.24(T)", "24(X)"), ("[bstr, {}, T, bstr]", "[h'', {}, X, h'']")]
)
def test_a_string_is_opened_although_join_has_read_a_piece_of_it(form, wrapped):
    schema = "m = " + form.replace("T", "bstr .join [h'81c1', bstr .cbor tstr]")
    assert rules(check(wrapped.replace("X", '<<[1("x")]>>'), schema)) == ["schema"]


@pytest.mark.parametrize("empty", ["[]", "[_ ]"])
def test_an_empty_list_is_too_short_in_a_large_payload_too(empty):
    assert rules(check(f"[h'', {empty}]", "t = [bstr, [+ time]]")) == ["schema"]


def test_a_malformed_sequence_names_its_item():
    (finding,) = check(bytes.fromhex("0081bf00ff"), "t = (* any)", sequence=True).findings
    assert (finding.rule, finding.path) == ("malformed-cbor", "/1/0")
