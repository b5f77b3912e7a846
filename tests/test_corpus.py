import json
import re
import subprocess
import sys

import pytest
from cbor_diag import diag2cbor
from support import ROOT, rules, run, vectors

from cbortime import Validator, read_times
from cbortime.cddl.loading.source import Source
from cbortime.rules import NEVER_IGNORED, RULES
from cbortime.times import schemas

CORPUS = ROOT / "corpus"
VECTORS = vectors()
OWN_SOURCES = schemas.sources("rfc9581")
PLUGS = re.findall(r"^\$\S+ +//?= .*\n", OWN_SOURCES[0].text, re.MULTILINE)


def disagreements(**options):
    plain, deterministic = Validator(**options), Validator(deterministic=True, **options)
    for vector in VECTORS:
        data = bytes.fromhex(vector["hex"])
        report = plain.check(data)
        found = {f"{s}s": sorted(set(rules(report, s))) for s in ("error", "warning", "note")}
        expected = {name: sorted(vector[name]) for name in found}
        is_off = (
            "deterministic" in vector and deterministic.is_valid(data) != vector["deterministic"]
        )
        if found != expected or report.valid != vector["valid"] or is_off:
            yield vector["id"]


def test_the_validator_agrees_with_every_vector():
    assert list(disagreements()) == []


@pytest.mark.parametrize("name", RULES)
def test_turning_off_any_rule_fails_a_vector(name, monkeypatch):
    monkeypatch.setattr("cbortime.checking.criteria.NEVER_IGNORED", NEVER_IGNORED - {name})
    assert next(disagreements(ignore=[name]))


@pytest.mark.parametrize("plug", PLUGS)
def test_removing_any_plug_fails_a_vector(plug, monkeypatch):
    assert len(PLUGS) == 18
    lacking = Source("lacking.cddl", OWN_SOURCES[0].text.replace(plug, ""))
    monkeypatch.setattr(schemas, "sources", lambda spec: [lacking, OWN_SOURCES[1]])
    assert next(disagreements())


def test_the_shipped_corpus_is_what_the_tool_builds(tmp_path):
    subprocess.run([sys.executable, "-m", "tools.corpus", tmp_path], cwd=ROOT, check=True)
    built, shipped = ({p.name: p.read_bytes() for p in d.iterdir()} for d in (tmp_path, CORPUS))
    stale = [name for name in built | shipped if built.get(name) != shipped.get(name)]
    assert stale == [], "run python -m tools.corpus"


def test_the_shipped_corpus_is_written_unchanged_and_matches_its_cddl():
    assert run("corpus", "corpus", "--check", cwd=ROOT).returncode == 0
    result = run("check", "corpus", "--schema", "schemas/corpus.cddl", cwd=ROOT)
    assert result.out.startswith("valid: 11 inputs")
    assert sum(file.stat().st_size for file in CORPUS.iterdir()) < 2_000_000


def test_vectors_are_distinct_and_have_one_fault():
    assert (
        len({v["id"] for v in VECTORS}) == len({v["hex"] for v in VECTORS}) == len(VECTORS) >= 1000
    )
    assert all(v["diag"] is None or diag2cbor(v["diag"]).hex() == v["hex"] for v in VECTORS)
    check = Validator().check
    several = [v["id"] for v in VECTORS if len(rules(check(bytes.fromhex(v["hex"])), "error")) > 1]
    assert several == ["mistakes.both-ends-still-in-tag-1001"]


def test_read_times_agrees_with_every_vector():
    for vector in (v for v in VECTORS if v["valid"]):
        times = read_times(bytes.fromhex(vector["hex"]))
        assert len(times) == (vector["value"] is not None), vector["id"]
        for time in times:
            # These two are stated only on the vectors that are about them.
            unstated = {"uncertainty", "guarantee"} - vector["value"].keys()
            value = {name: part for name, part in time.value.items() if name not in unstated}
            found = {
                "value": value,
                "zone": time.zone,
                "suffixes": time.suffixes,
                "text": time.text,
            }
            assert found == {name: vector[name] for name in found}, vector["id"]


@pytest.mark.parametrize("options", [{}, {"ignore": RULES}, {"time_rules": False}])
def test_no_invalid_vector_has_a_time_whatever_is_hidden(options):
    validator = Validator(**options)
    beside_the_fault = [v["id"] for v in VECTORS if v["id"].startswith("encodings.duplicate.")][-3:]
    invalid = {v["id"]: bytes.fromhex(v["hex"]) for v in VECTORS if not v["valid"]}
    assert [name for name in invalid if validator.read_times(invalid[name])] == beside_the_fault
    assert all(list(validator.show(data)[1]) for data in invalid.values())


@pytest.mark.parametrize(
    "name, consumer",
    [
        ("keys.etime.key-minus-99-0", "must-accept"),
        ("keys.etime.key-99-0", "must-reject"),
        ("keys.etime.key-minus-2-256", "either"),
        ("keys.etime.key-13-tai", "either"),
        ("places.uncertainty.key-99-0", "either"),
        ("places.start-with-end.key-99-0", "must-reject"),
    ],
)
def test_what_binds_a_reader(name, consumer):
    assert [vector["consumer"] for vector in VECTORS if vector["id"] == name] == [consumer]


def test_writing_mends_its_own_files_and_leaves_others_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "keys.json").write_text('{"mine": true}')
    result = run("corpus", tmp_path)
    assert result.returncode == 2 and "keys.json" in result.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["keys.json", "notes.txt"]
    (tmp_path / "keys.json").write_text(json.dumps({"format": 1, "vectors": [{"id": "keys.old"}]}))
    assert run("corpus", tmp_path, "--check").returncode == 1
    assert run("corpus", tmp_path, "--binary").returncode == 0
    assert run("corpus", tmp_path, "--check", "--binary").returncode == 0
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert len(list(tmp_path.glob("*valid/*.cbor"))) == len(VECTORS)
    assert run("check", tmp_path / "valid").returncode == 0
    assert run("check", tmp_path / "invalid").returncode == 1
