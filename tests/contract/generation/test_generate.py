import json
from fractions import Fraction

import pytest
from cbor_diag import diag2cbor
from schema_rows import BOTH_ENCODINGS, CONSTRUCTS
from support import check, needs_shared, rules, run, suites

from cbortime import SchemaError, Validator, generate


@pytest.mark.parametrize("count, kinds", [(60, 5), pytest.param(600, 11, marks=pytest.mark.slow)])
def test_near_misses_have_one_fault_each(count, kinds):
    errors = [rules(Validator().check(data), "error") for data in generate(count, invalid=True)]
    assert {len(found) for found in errors} == {1}
    assert len({found[0] for found in errors}) >= kinds


def test_varied_encodings_are_unusual_and_legal():
    payloads = list(generate(100, vary_encoding=True))
    assert all(map(Validator().is_valid, payloads))
    assert sum(map(Validator(deterministic=True).is_valid, payloads)) < 30


def test_extensions_and_the_draft_are_followed():
    plug = '$$ETIME-CRITICAL //= (99: tstr .regexp "q+")'
    assert any(b"\x18\x63" in data and b"qq" in data for data in generate(300, extend=plug))
    assert all(map(Validator(spec="draft-05").is_valid, generate(50, spec="draft-05")))


@pytest.mark.parametrize("schema", CONSTRUCTS)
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


def test_the_tries_of_nested_controls_do_not_multiply():
    hopeless = "".join(f"r{n} = [r{n + 1} / 0] .and tstr\n" for n in range(6))
    schema = f"t = [9*9 (r0 / 0)]\n{hopeless}r6 = 1"
    assert set(generate(5, schema=schema)) == {diag2cbor(str([0] * 9))}


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("schema, root, cases", suites())
def test_published_roots(schema, root, cases):
    validator = Validator(schema, root)
    payloads = list(validator.generate(30))
    assert all(map(validator.is_valid, payloads))
    is_constant = (schema.parent.name, root) == ("rfc-examples", "start")
    assert len(set(payloads)) >= (1 if is_constant else 24)
    for report in map(validator.check, validator.generate(8, realistic=True)):
        assert report.valid and not rules(report, "warning")
        assert not {"json", "cbor"} <= set(report.features)


def test_the_commands_three_outputs_hold_the_same_payloads():
    arguments = ["generate", "--count", 15, "--seed", 2, "--invalid", "--vary-encoding", "--to"]
    expected = list(generate(15, 2, invalid=True, vary_encoding=True))
    assert run(*arguments, "hex").out.split() == [data.hex() for data in expected]
    assert run(*arguments, "cbor").stdout == b"".join(expected)
    for line, data in zip(run(*arguments, "diag").out.splitlines(), expected, strict=True):
        assert diag2cbor(line + "\n") == data
        assert f"  # {rules(Validator().check(data), 'error')[0]} at /" in line


@pytest.mark.parametrize("schema", CONSTRUCTS)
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
    payloads = list(generate(40, schema=schema, realistic=True))
    found = list(map(validator.read_times, payloads))
    assert [times.report.findings for times in found] == [[]] * 40
    instants = [n for times in found for time in times for n in instants_in(time.value)]
    assert len(instants) > 25 and 946684800 <= min(instants) <= max(instants) < 2**31
    assert len(set(payloads)) > 35 and max(map(len, payloads)) < 1000


def test_a_profile_is_refused_with_the_reason():
    result = run("generate", "--profile", "cwt")
    assert (result.returncode, result.out) == (2, "") and "describes only the times" in result.err


@pytest.mark.parametrize(
    "start, as_json, feature",
    [("", False, "cbor"), ("", True, "json"), ('t = [claims] .feature "json"', False, "json")],
)
def test_fixtures_keep_to_one_encodings_feature(start, as_json, feature):
    validator = Validator(start + BOTH_ENCODINGS)
    check = validator.check_json if as_json else validator.check
    payloads = validator.generate(20, realistic=True, as_json=as_json)
    assert {tuple(check(data).features) for data in payloads} == {(feature,)}


@pytest.mark.parametrize(
    "schema",
    [
        "t = any",
        "t = [* float, #5, #7]",
        "t = {? 1: int, ? a: bstr, ? b: time, c: bstr / integer, * (int / tstr) => any}",
        "t = [t, t] / bstr / {a: {b: int}}",
        "t = [text .b64u (bytes .cbor {1: time}), text .json [any], ~tdate, ~time]",
    ],
)
def test_json_has_only_what_json_can_hold(schema):
    validator = Validator(schema)
    texts = list(validator.generate(25, as_json=True))
    assert all(map(validator.check_json, texts)) and len(set(texts)) > 10
    for text in texts:
        json.loads(text, parse_constant=pytest.fail)


def test_the_command_writes_json(tmp_path):
    (tmp_path / "s.cddl").write_text("t = {ok: true, n: 3}\nraw = [bstr]")
    command = ["generate", "--to", "json", "--schema", tmp_path / "s.cddl"]
    assert run(*command, "--count", 2).out == '{"ok": true, "n": 3}\n' * 2
    assert run(*command, "--invalid", "--out", tmp_path).returncode == 0
    report = Validator(tmp_path / "s.cddl").check_json(
        (tmp_path / "invalid-0001-schema.json").read_text()
    )
    assert rules(report) == ["schema"]
    for flags, reason in ((["--root", "raw"], "JSON can hold"), (["--vary-encoding"], "only CBOR")):
        result = run(*command, *flags)
        assert (result.returncode, result.out) == (2, "") and reason in result.err
    assert "without a schema" in run("generate", "--to", "json").err


TIMES = ["time", "tdate", "~time", "Etime", "~tdate", "~Etime", "#6.1(uint)"]


@pytest.mark.parametrize("realistic", [False, True])
@pytest.mark.parametrize(
    "schema",
    [
        "t = {"
        + " ".join(f"{n}: in-order<{n * 8 % 21}, {TIMES[n % 7]}>," for n in range(21))
        + "}",
        "t = [9*9 in-order<2, full-date>, null, 9*9 in-order<1, epoch-days>]",
        "t = [" + ", ".join(f"in-order<{n}, #6.1(0..999)> / null" for n in range(20)) + "]",
        "t = ["
        + ", ".join(f"in-order<{n}, #6.1001({{1: uint, -3: 1..9}})>" for n in range(9))
        + "]",
    ],
    ids=["mixed", "dates", "narrowed", "fractions"],
)
def test_ranked_times_are_in_order(schema, realistic):
    validator = Validator(schema)
    payloads = set(validator.generate(6, realistic=realistic))
    assert len(payloads) == 6
    assert not any("time-order" in rules(validator.check(data)) for data in payloads)


def test_a_schema_may_force_times_out_of_order():
    schema = "t = [in-order<1, #6.1(5)>, in-order<2, #6.1(3)>]"
    assert rules(Validator(schema).check(next(generate(schema=schema)))) == ["time-order"]
