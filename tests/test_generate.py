from fractions import Fraction

import pytest
from cbor_diag import diag2cbor
from support import ROOT, check, json_lines, needs_shared, rules, run, suites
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


@needs_shared
@pytest.mark.parametrize("schema, root, cases", suites())
def test_realistic_payloads_of_published_roots_pass_strict(schema, root, cases):
    strict = Validator(schema, root, strict=True)
    assert all(map(strict.is_valid, generate(20, schema=schema, root=root, realistic=True)))


@pytest.mark.parametrize("schema", sorted(SATISFIABLE) + NARROW)
def test_every_construct_can_be_realistic(schema):
    strict = Validator(schema, strict=True)
    assert all(map(strict.is_valid, generate(5, schema=schema, realistic=True)))


def test_realistic_payloads_keep_a_forced_note_and_refuse_a_forced_warning():
    noted = "t = #6.1001({1: uint, -99: tstr})"
    reports = map(Validator(noted).check, generate(3, schema=noted, realistic=True))
    assert [rules(report) for report in reports] == [["unknown-elective"]] * 3
    with pytest.raises(SchemaError, match=r"a realistic payload .* negative-duration"):
        list(generate(schema="t = #6.1002({1: nint})", realistic=True))


@pytest.mark.parametrize("options", [{"strict": True}, {"deterministic": True}])
def test_a_validator_generates_what_it_accepts(options):
    validator = Validator(**options)
    assert all(map(validator.is_valid, validator.generate(100)))
    assert not any(map(validator.is_valid, validator.generate(20, invalid=True)))


def test_out_writes_a_file_for_each_payload_and_replaces_none(tmp_path):
    arguments = ["generate", "--count", 12, "--realistic", "--out", tmp_path]
    assert [run(*arguments, *more).returncode for more in ([], [], ["--invalid"])] == [0, 0, 0]
    files = {path.name: path.read_bytes() for path in sorted(tmp_path.iterdir())}
    assert list(files.values())[12:] == list(generate(12, realistic=True))
    for number, (name, data) in enumerate(list(files.items())[:12], 1):
        assert [name] == [f"invalid-{number:04}-{r}.cbor" for r in rules(check(data), "error")]
    result = run(*arguments, "--seed", 1)
    assert result.returncode == 2 and "valid-0001.cbor is there already" in result.err
    assert files == {path.name: path.read_bytes() for path in tmp_path.iterdir()}


def test_the_configuration_counts_only_when_it_is_named(tmp_path):
    (tmp_path / "seven.cddl").write_text("t = 7")
    (tmp_path / "cbortime.toml").write_text('schema = ["seven.cddl"]')
    assert run("generate", "--config", tmp_path / "cbortime.toml").out == "07\n"
    assert run("generate", cwd=tmp_path).out == f"{next(generate()).hex()}\n"


def test_a_group_root_gives_sequences(tmp_path):
    (tmp_path / "log.cddl").write_text("log = (7, + time)")
    options = ["--schema", tmp_path / "log.cddl", "--seq"]
    validator = Validator(tmp_path / "log.cddl", sequence=True)
    for manner, is_valid in (("--realistic", True), ("--invalid", False)):
        run("generate", *options, manner, "--count", 5, "--out", tmp_path / manner)
        files = list((tmp_path / manner).glob("*.cborseq"))
        assert [validator.is_valid(file.read_bytes()) for file in files] == [is_valid] * 5
    assert run("generate", *options, "--to", "diag").out.startswith("7, 1(")
    assert run("generate", *options, "--to", "cbor", "--count", 2).returncode == 2


def instants_in(value):
    parts = [value.get("start"), value.get("end"), value]
    if value["kind"] == "date":
        return [int(value["days"]) * 86400]
    return [Fraction(part["seconds"]) for part in parts if part and part["kind"] == "instant"]


@pytest.mark.parametrize(
    "schema",
    [
        None,
        "t = {at: Etime, + tstr => [* Period / tdate / time / full-date / epoch-days]}",
        "t = [~Etime, ~time, ~tdate, ~full-date, ~epoch-days, etime, period, bstr .cbor time]",
        't = [#6.1(uint), #6.1(float), #6.0(tstr .regexp ".{19}Z"), #6.100(uint), ~time .ge 0]',
        't = #6.0(tstr .regexp ".{19}[.][0-9]{6}[+]00:00")',
        "t = [uint .and ~time, #6.1(uint) .within time, #6.1(float32)]",
        "t = #6.1001({1: uint, -12: uint, 13: 1, 10: tstr, ? -7: any, * nint => any})",
        "t = #6.1003([{4: [-3, uint]}, {1: uint, -15: uint}])",
    ],
)
def test_realistic_times_are_recent_and_draw_no_finding(schema):
    validator = Validator(schema)
    payloads = list(generate(200, schema=schema, realistic=True))
    found = list(map(validator.read_times, payloads))
    assert [times.report.findings for times in found] == [[]] * 200
    instants = [n for times in found for time in times for n in instants_in(time.value)]
    assert len(instants) > 150 and 946684800 <= min(instants) <= max(instants) < 2**31
    assert len(set(payloads)) > 180 and max(map(len, payloads)) < 1000


def test_a_profile_is_refused_with_the_reason():
    result = run("generate", "--profile", "cwt")
    assert (result.returncode, result.out) == (2, "") and "describes only the times" in result.err
