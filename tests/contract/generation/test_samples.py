"""`cbortime corpus --sample`, and the rejections that `conform` counts as unproved."""

import json
import shutil
import sys
from pathlib import Path

import cbor2
import pytest
from cbor_diag import diag2cbor
from support import ROOT, needs_shared, rules, run, suites

from cbortime import Validator

PERSON = "person = {name: tstr, age: 0..150, ? nick: tstr, ? pet: {kind: tstr, legs: 0..8}}"
ADA = '{"name": "Ada", "age": 36}'
# It refuses an empty name, and never looks at the age.
CARELESS = """
import sys, cbor2
for line in sys.stdin:
    try:
        name = cbor2.loads(bytes.fromhex(line))["name"]
    except Exception:
        name = None
    print("accept" if type(name) is str and name else "reject", flush=True)
"""


def made(folder, schema, *samples, flags=()):
    (folder / "s.cddl").write_text(schema)
    for number, sample in enumerate(samples):
        (folder / f"{number}.diag").write_text(sample)
        flags = [*flags, "--sample", f"{number}.diag"]
    result = run("corpus", "out", "--schema", "s.cddl", *flags, cwd=folder)
    assert result.returncode == 0, result.err
    vectors = json.loads((folder / "out/schema.json").read_text())["vectors"]
    return {vector["id"].removeprefix("schema."): vector for vector in vectors}


def conform(folder, *flags, adapter=CARELESS):
    command = ["--lines", "--", sys.executable, "-c", adapter]
    return run("conform", "--corpus", folder / "out", *flags, *command)


def report(folder):
    return json.loads(conform(folder, "--output-format", "json").out)


def test_rejections_for_another_reason_are_unproved(tmp_path):
    vectors = made(tmp_path, PERSON)
    found = report(tmp_path)
    required = [name for name, vector in vectors.items() if vector["consumer"] == "must-reject"]
    at_name = [name for name in required if name.startswith("person.name.")]
    assert found["must_reject"] == {"passed": len(at_name), "total": len(required)}
    assert found["unproved"] == len(required) - len(at_name) > 0
    assert found["topics"]["schema"]["unproved"] == found["unproved"]
    out = conform(tmp_path).out
    assert f", {found['unproved']} unproved" in out and "--sample" in out


def test_with_a_sample_the_missing_check_is_found(tmp_path):
    made(tmp_path, PERSON, ADA)
    found = report(tmp_path)
    failures = {failure["diag"] for failure in found["topics"]["schema"]["failures"]}
    assert found["unproved"] == 0 and "unproved" not in conform(tmp_path).out
    assert {'{"name": "Ada", "age": 151}', '{"name": "Ada"}', '{"name": "", "age": 36}'} < failures


def test_a_corpus_of_an_earlier_release_is_scored_as_it_was(tmp_path):
    (tmp_path / "out").mkdir()
    shutil.copy(Path(__file__).with_name("earlier_corpus.json"), tmp_path / "out/schema.json")
    found = report(tmp_path)
    assert (found["must_reject"], found["unproved"]) == ({"passed": 28, "total": 28}, 0)


def test_an_adapter_that_rejects_everything_is_shown_a_vector(tmp_path):
    made(tmp_path, "t = [tstr, uint]")
    result = conform(tmp_path)
    assert result.returncode == 1 and "--sample" in result.err
    assert 'it refused schema.t.the-smallest-value: ["", 0]' in result.err


def test_an_adapter_that_takes_only_the_long_sample_is_not_stopped(tmp_path):
    made(tmp_path, "t = int / tstr / bstr / [tstr, tstr]", f'["{"x" * 300}", "{"y" * 300}"]')
    picky = CARELESS.replace('["name"]', "[0][299]")
    assert "stopped" not in conform(tmp_path, adapter=picky).err


@pytest.mark.parametrize(
    "schema, sample, name, expected",
    [
        # Beside the sample's path, its values fill what they can.
        (PERSON, ADA, "person.nick.null", '{"name": "Ada", "age": 36, "nick": null}'),
        (PERSON, ADA, "person.pet.legs.value-9", ADA[:-1] + ', "pet": {"kind": "Ada", "legs": 9}}'),
        ("t = {a: 1..9, ? b: int}", '{"b": 7, "a": 5}', "t.a.value-10", '{"b": 7, "a": 10}'),
        ("t = {a: 1..9, ? b: int}", '{"b": 7, "a": 5}', "t.a.missing", '{"b": 7}'),
        ("t = [tstr, ? 1..2, bool]", '["x", true]', "t.1.value-3", '["x", 3, true]'),
        ("t = [tstr, * 1..5]", '["x", 4, 5, 3]', "t.1.value-6", '["x", 6, 5, 3]'),
        ("t = [* (tstr, 1..5)]", '["x", 4, "y", 2]', "t.1.value-6", '["x", 6, "y", 2]'),
        ("t = [* {? a: int, ? b: 1..2}]", '[{}, {"b": 2}]', "t.0.b.value-3", '[{}, {"b": 3}]'),
        ("t = {* tstr => 1..2}", '{"x": 2, "y": 1}', "t.wildcard.key.null", '{null: 2, "y": 1}'),
        ("t = #6.9([tstr, 1..2])", '55799(9(["x", 2]))', "t.tag-9.1.value-3", '9(["x", 3])'),
        ("t = [bstr .cbor [tstr, 1..2]]", '[<<["x", 2]>>]', "t.0.cbor.1.value-3", '[<<["x", 3]>>]'),
        (
            "t = [tstr .json [tstr, 1..2]]",
            r'["[\"x\",2]"]',
            "t.0.json.1.value-3",
            r'["[\"x\", 3]"]',
        ),
        (
            "t = [{? 1: 1..2, ? 2: tstr, * int => int}]",
            '[{2: "x"}]',
            "t.0.1.null",
            '[{1: null, 2: "x"}]',
        ),
        ("t = [tstr, ? uri]", '["a:b"]', "t.1.once", '["a:b", 32("a:b")]'),
        ("t = [tstr, ? uri]", '["no uri"]', "t.1.once", '["no uri", 32("")]'),
    ],
)
def test_each_place_is_varied_inside_the_sample(tmp_path, schema, sample, name, expected):
    assert made(tmp_path, schema, sample)[name]["diag"] == expected


def test_each_sample_serves_the_places_that_it_reaches(tmp_path):
    schema = "t = {kind: 1, a: 1..5, id: tstr // kind: 2, b: 1..5, name: tstr}"
    samples = '{"kind": 1, "a": 2, "id": "one"}', '{"name": "second", "b": 4, "kind": 2}'
    vectors = made(tmp_path, schema, *samples)
    assert (vectors["sample.1"]["diag"], vectors["sample.2"]["diag"]) == samples
    assert vectors["t.a.value-6"]["diag"] == '{"kind": 1, "a": 6, "id": "one"}'
    assert vectors["t.b.value-6"]["diag"] == '{"name": "second", "b": 6, "kind": 2}'
    assert vectors["t.b.missing"]["diag"] == '{"name": "second", "kind": 2}'
    assert "schema.sample.2" in vectors["t.b.missing"]["twins"]


def test_a_samples_own_warning_excuses_no_reader(tmp_path):
    vectors = made(tmp_path, "t = [time, 1..5]", "[1(1700000000000), 3]")
    assert vectors["t.1.value-5"]["warnings"] == ["implausible-epoch"]
    assert vectors["t.1.value-5"]["consumer"] == "must-accept"
    assert vectors["t.1.value-6"]["consumer"] == "must-reject"


@pytest.mark.parametrize(
    "name, content",
    [
        ("p.cbor", diag2cbor(ADA)),
        ("p.hex", diag2cbor(ADA).hex().encode()),
        ("p.json", ADA.encode()),
        ("p.cborseq", diag2cbor(ADA) + cbor2.dumps({"name": "Bo", "age": 1})),
    ],
)
def test_a_sample_may_be_in_any_form(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert made(tmp_path, PERSON, flags=["--sample", name])["sample.1"]["diag"] == ADA


def test_the_sample_of_a_group_is_a_whole_sequence(tmp_path):
    vectors = made(tmp_path, "log = (tstr, + 1..5)", '"x", 4, 2', flags=["--seq"])
    assert vectors["log.1.value-6"]["diag"] == '"x", 6, 2'


@pytest.mark.parametrize(
    "content, flags, words",
    [
        ('{"name": "Ada", "age": 151}', [], 'at /"age"'),
        ('{"name": ', [], "not diagnostic notation"),
        ("", [], "p.diag"),
        (None, [], "No such file"),
        (ADA, ["--deterministic"], "not-deterministic"),
        pytest.param(ADA.replace("Ada", "a" * 140_000), [], "limit of 128 KiB", id="large"),
    ],
)
def test_a_bad_sample_is_refused_and_nothing_is_written(tmp_path, content, flags, words):
    (tmp_path / "s.cddl").write_text(PERSON)
    if content is not None:
        (tmp_path / "p.diag").write_text(content)
    result = run("corpus", "out", "--schema", "s.cddl", "--sample", "p.diag", *flags, cwd=tmp_path)
    assert result.returncode == 2 and words in result.err and not (tmp_path / "out").exists()


def test_a_sample_needs_a_schema(tmp_path):
    result = run("corpus", "out", "--sample", "p.diag", cwd=tmp_path)
    assert result.returncode == 2 and "--schema" in result.err


def test_a_decoder_need_not_find_a_time_inside_a_byte_string(tmp_path):
    vectors = made(
        tmp_path, "t = [bstr .cbor ~time] / {a: tstr, b: time}", '{"a": "<<", "b": 1(5)}'
    )
    timed = [vector for vector in vectors.values() if vector.get("value")]
    assert {(v["diag"][0], v["embedded"]) for v in timed} == {("[", True), ("{", False)}


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    "schema, root, cases",
    [s for s in suites() if s.id.split(":")[0] in ("psa-token", "cmw", "mimi-content")],
)
def test_vectors_from_published_samples_have_right_labels_and_twins(tmp_path, schema, root, cases):
    good = [case["hex"] for case in cases if case["valid"] and "hex" in case]
    (tmp_path / "good.hex").write_text("\n".join(good[:3]))
    text = schema.read_text("utf-8")
    vectors = made(tmp_path, text, flags=["--root", root, "--sample", "good.hex"])
    file = (tmp_path / "out/schema.json").read_text()
    assert Validator(ROOT / "schemas/corpus.cddl").check_json(file).valid
    validator = Validator(text, root)
    for vector in vectors.values():
        found = rules(validator.check(bytes.fromhex(vector["hex"])), "error")
        assert sorted(set(found)) == vector["errors"]
        twins = [vectors[name.removeprefix("schema.")] for name in vector.get("twins", [])]
        assert vector["valid"] or (twins and all(twin["valid"] for twin in twins))
