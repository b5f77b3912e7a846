import json
import subprocess
import sys
from collections import Counter
from hashlib import sha256

import pytest
from cbor_diag import diag2cbor
from corpus_support import disagreements
from support import ROOT, rules, run, vectors

from cbortime import Validator, read_times

CORPUS = ROOT / "corpus"
VECTORS = vectors()
EQUIVALENT_MUTANTS = {
    "ZONE_NAME": 7,  # what opens a part, or would stand for the slash, is legal later in a part
    "SUFFIX_KEY": 1,  # likewise
    "_days_in": 3,  # a remainder is never below zero
    "_is_date_time": 4,  # the field is never above the value that it is compared with
    "_is_member": 6,  # an earlier case takes that key or kind
    "_is_mantissa": 1,  # likewise
}


def test_the_validator_agrees_with_every_vector():
    assert list(disagreements(VECTORS)) == []


def fingerprint(vector):
    promised = [vector["id"], vector["hex"], vector["valid"], vector.get("value")]
    return sha256(json.dumps(promised, sort_keys=True).encode()).hexdigest()[:8]


def test_released_vectors_keep_their_id_bytes_verdict_and_value():
    """The file only ever grows. It has the fingerprint of each vector that was ever shipped."""
    released = set((ROOT / "tests/cases/released_vectors.txt").read_text().split())
    present = set(map(fingerprint, VECTORS))
    assert not released - present, "a released vector has changed; see git diff corpus"


@pytest.mark.slow
def test_only_the_mutants_that_change_nothing_survive():
    command = [sys.executable, "-m", "tools.corpus.mutants"]
    *survivors, summary = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    assert Counter(line.partition(":")[0] for line in survivors) == EQUIVALENT_MUTANTS, survivors
    assert int(summary.split()[2]) > 1000


def test_the_shipped_corpus_is_written_unchanged():
    assert run("corpus", "corpus", "--check", cwd=ROOT).returncode == 0


@pytest.mark.slow
def test_the_shipped_corpus_matches_its_cddl():
    result = run("check", "corpus", "--schema", "schemas/corpus.cddl", cwd=ROOT)
    assert result.out.startswith("valid: 11 inputs")
    assert sum(file.stat().st_size for file in CORPUS.iterdir()) < 2_000_000


def test_vectors_are_distinct():
    assert (
        len({v["id"] for v in VECTORS}) == len({v["hex"] for v in VECTORS}) == len(VECTORS) >= 1000
    )


@pytest.mark.slow
def test_vectors_have_their_notation_and_one_fault():
    assert all(v["diag"] is None or diag2cbor(v["diag"]).hex() == v["hex"] for v in VECTORS)
    check = Validator().check
    counts = {v["id"]: len(rules(check(bytes.fromhex(v["hex"])), "error")) for v in VECTORS}
    several = [v["id"] for v in VECTORS if counts[v["id"]] > len(v["errors"])]
    assert several == ["mistakes.both-ends-still-in-tag-1001"]


def test_read_times_agrees_with_every_vector():
    for vector in (v for v in VECTORS if v["valid"]):
        times = read_times(bytes.fromhex(vector["hex"]))
        count = 2 if vector["reference"] == "RFC 8392 §3.1" else int(vector["value"] is not None)
        assert len(times) == count, vector["id"]
        for time in list(times)[:1]:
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


@pytest.mark.slow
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
