"""Which vectors `conform` uses, and which failures it counts: --only, baselines and --corpus."""

import json
from unittest import mock

import pytest
from conform_support import DAYS, corpus_read_once, failures_in, score, shell  # noqa: F401
from support import run

from cbortime import Validator, encode
from cbortime.conform import corpus_files
from cbortime.conform.adapters import LineAdapter, Reply


def own_vector(name, data, valid=True, **changes):
    """As in a schema's corpus, where a payload need have no time."""
    consumer, errors = ("must-accept", []) if valid else ("must-reject", ["schema"])
    fields = {"description": "", "diag": None, "reference": "", "consumer": consumer}
    return corpus_files.record(id=name, data=data, errors=errors, **fields) | changes


def written(folder, topics):
    for name, content in corpus_files.files(topics).items():
        (folder / name).write_bytes(content)
    return folder


@pytest.mark.parametrize("role", ["consumer", "validator", "decoder"])
def test_a_corpus_with_no_times(role, tmp_path):
    own = [own_vector("r.one", b"\1", later_field=1), own_vector("r.two", b"\2", valid=False)]
    flags = ["--corpus", written(tmp_path, {"r": own}), "--as", role]
    assert score(*flags, *shell("01) echo accept;; *) echo reject;;"))[0] == 0
    assert list(failures_in(score(*flags, *shell("*) echo accept;;"))[1])) == ["r.two"]
    assert "rejects everything" in score(*flags, "--", "false")[1]["stopped"]["reason"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("role", ["consumer", "validator", "decoder", "encoder"])
def test_a_schemas_corpus_passes_its_own_reader_and_fails_a_lenient_one(role, tmp_path):
    schema = "reading = [at: time, celsius: -40..85]"
    (tmp_path / "s.cddl").write_text(schema)
    assert run("corpus", "own", "--schema", "s.cddl", cwd=tmp_path).returncode == 0

    def scored(validator):
        def ask(_, question):
            if role == "encoder":
                return Reply(encode(json.loads(question)).hex())
            times = validator.read_times(question)
            if not times.report.valid:
                return Reply("reject")
            return Reply(json.dumps(times[0].value) if role == "decoder" else "accept")

        with mock.patch.object(LineAdapter, "ask", ask):
            return score("--corpus", tmp_path / "own", "--as", role, "--lines", "--", "unused")

    status, found = scored(Validator(schema))
    assert status == 0 and found["passed"] == found["total"] > 0
    if role != "encoder":
        (failure,) = failures_in(scored(Validator(schema.replace("85", "86")))[1]).values()
        assert failure["diag"].endswith(", 86]")


def test_more_failures_are_shown_of_a_single_topic_and_its_text_stays_inert(tmp_path):
    own = [own_vector(f"r.{n}\x1b", bytes([n]), valid=False) for n in range(12)]
    out = run("conform", "--corpus", written(tmp_path, {"r": own}), *shell("*) echo accept;;")).out
    assert out.count("\\u001b: expected reject, got accept") == 10 and "failed on 12/12" in out


@pytest.mark.parametrize("flags", [[], ["--lines"]])
def test_an_adapter_that_does_not_read_a_large_payload_times_out(flags, tmp_path):
    folder = written(tmp_path, {"r": [own_vector("r.large", bytes(1 << 20))]})
    result = run("conform", "--corpus", folder, "--timeout", "0.1", *flags, "--", "sleep", "60")
    assert result.returncode == 1 and "no answer in 0.1 s" in result.err


@pytest.mark.parametrize(
    "damage, words",
    [
        ({"hex": "0"}, 'vector 2 (r.two): "hex" must be pairs of hex digits, not "0"'),
        ({"hex": "0x"}, '"hex" must be'),
        ({"id": 7}, 'vector 2: "id" must be text, not 7'),
        ({"id": "r.one"}, "the id r.one is used already"),
        ({"tags": [[1]]}, '"tags" must be a list of numbers'),
        ({"valid": "false"}, '"valid" must be true or false'),
        ({"consumer": "must_accept"}, '"consumer" must be'),
        ({"consumer": "must-reject"}, "valid, but must-reject"),
        ({"valid": False}, "invalid, but must-accept"),
        ({"value": {"kind": "instant", "seconds": "soon"}}, 'in "value": "seconds" is "soon"'),
        ({"value": {"kind": []}}, 'in "value"'),
        ({"text": 5}, '"text" must be'),
        (b'{"format": 1, "vectors": [\n{"id": ', "r.json:2:8: not JSON"),
        (b'{"format": 2, "vectors": []}', "has format 2"),
        (b'{"format": 1, "vectors": []}', 'no list of "vectors"'),
        (b'{"format": 1, "vectors": [{"id": "r.a"}]}', '(r.a): "description" is missing'),
        (b'{"format": 1, "vectors": [null]}', "vector 1: it is not an object"),
        (b"[]", 'no "format"'),
        (b"\xd9\x03\xe9", "line 1 is not UTF-8"),
        pytest.param(b"[" * 100_000, "cannot read it as JSON", id="deep"),
    ],
)
def test_a_damaged_corpus_is_refused_with_the_place_and_the_cause(damage, words, tmp_path):
    if isinstance(damage, bytes):
        (tmp_path / "r.json").write_bytes(damage)
    else:
        written(tmp_path, {"r": [own_vector("r.one", b"\1"), own_vector("r.two", b"\2") | damage]})
    result = run("conform", "--corpus", tmp_path, "--", "true")
    assert result.returncode == 2 and "r.json" in result.err and words in result.err
