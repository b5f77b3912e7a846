import pytest
from cbor_diag import diag2cbor
from support import ROOT, json_lines, needs_shared, rules, run, suites
from test_cddl_matching import ROWS

from cbortime import SchemaError, Validator, generate
from cbortime.data.reader import read

CASES = json_lines(ROOT / "tests/cases/cddl.jsonl")
SATISFIABLE = {row[0] for row in ROWS if row[1]} | {c["schema"] for c in CASES if c.get("valid")}
NARROW = [
    't = (tstr .regexp "[a-z]+@x") .size 40',
    "t = (float .gt 0.5) .lt 0.51",
    "t = {* 0..3 => bstr .size 1000} .and {3*3 any => any}",
    "t = [tdate, time, full-date, ~Etime, Period, period, etime, duration, encoded-cbor]",
    "t = #6.1001({1: 1..9, -3: uint})",
    "t = {left: t, right: t} / [2*2 t] / null",
    "t = (text .b64u bytes) .size 22",
    "t = (bstr .size 2) .bits (0 / 9)",
]


def test_time_payloads_are_valid_seeded_and_cover_every_tag_and_key():
    payloads, validator = list(generate(1000, 5)), Validator()
    assert payloads == list(generate(1000, 5)) != list(generate(1000, -5))
    assert all(validator.check(data).valid for data in payloads) and len(set(payloads)) > 850
    tags = [read(data, 256).value for data in payloads]
    assert {tag.number for tag in tags} == {0, 1, 100, 1001, 1002, 1003, 1004}
    keys = {key for tag in tags if tag.number == 1001 for key in tag.value}
    assert keys >= set(validator._criteria.layout.slots)
    assert {0, 999} <= {tag.value.get(-3) for tag in tags if type(tag.value) is dict}


def test_near_misses_have_one_fault_each():
    errors = [rules(Validator().check(data), "error") for data in generate(600, invalid=True)]
    assert {len(found) for found in errors} == {1}
    assert len({found[0] for found in errors}) >= 11


def test_varied_encodings_are_unusual_and_legal():
    payloads = list(generate(100, vary_encoding=True))
    assert all(map(Validator().is_valid, payloads))
    assert sum(map(Validator(deterministic=True).is_valid, payloads)) < 30


def test_extensions_and_the_draft_are_followed():
    plug = '$$ETIME-CRITICAL //= (99: tstr .regexp "q+")'
    assert any(b"\x18\x63" in data and b"qq" in data for data in generate(300, extend=plug))
    assert all(map(Validator(spec="draft-05").is_valid, generate(200, spec="draft-05")))


@pytest.mark.parametrize("schema", sorted(SATISFIABLE) + NARROW)
def test_every_construct_can_be_generated(schema):
    assert all(map(Validator(schema).is_valid, generate(15, schema=schema)))


@pytest.mark.parametrize(
    "schema",
    [
        "t = [t]",
        "t = $none",
        "t = tstr .abnf 'e\ne = e \"+\" e\n'",
        "t = 2..1",
        "t = int .and tstr",
        "t = [* int, int]",
        "t = #6.1001({})",
        "t = [99999999* int]",
    ],
)
def test_an_unsatisfiable_rule_is_a_clear_error(schema):
    with pytest.raises(SchemaError, match="cannot generate a valid payload for t"):
        list(generate(schema=schema))


@needs_shared
@pytest.mark.parametrize("schema, root, cases", suites())
def test_published_roots(schema, root, cases):
    payloads = list(generate(100, schema=schema, root=root))
    assert all(map(Validator(schema, root).is_valid, payloads))
    is_constant = (schema.parent.name, root) == ("rfc-examples", "start")
    assert len(set(payloads)) >= (1 if is_constant else 80)


def test_the_commands_three_outputs_hold_the_same_payloads():
    arguments = ["generate", "--count", 40, "--seed", 2, "--invalid", "--vary-encoding", "--to"]
    expected = list(generate(40, 2, invalid=True, vary_encoding=True))
    assert run(*arguments, "hex").out.split() == [data.hex() for data in expected]
    assert run(*arguments, "cbor").stdout == b"".join(expected)
    for line, data in zip(run(*arguments, "diag").out.splitlines(), expected, strict=True):
        assert diag2cbor(line + "\n") == data
        assert f"  # {rules(Validator().check(data), 'error')[0]} at /" in line
