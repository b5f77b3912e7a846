"""The model-labelled cases in tests/cases, and other people's schemas and vectors."""

import re

import pytest
from support import ROOT, SHARED, check, json_lines, needs_shared, rules, suites

from cbortime import SchemaError, Validator
from cbortime.cddl import model
from cbortime.cddl.loading import builtin
from cbortime.cddl.loading.parser import parse
from cbortime.cddl.loading.source import Source
from cbortime.cli.main import main
from cbortime.times import schemas


@pytest.mark.parametrize("case", json_lines(ROOT / "tests/cases/time.jsonl"), ids=lambda c: c["id"])
def test_time_case(case):
    report = check(bytes.fromhex(case["hex"]))
    assert report.valid == case["valid"]
    assert sorted(set(rules(report, "error"))) == case["errors"]
    assert rules(report, "warning") == case["warnings"]


@pytest.mark.parametrize("case", json_lines(ROOT / "tests/cases/cddl.jsonl"))
def test_cddl_case(case):
    if case.get("schema_error"):
        with pytest.raises(SchemaError):
            Validator(case["schema"])
    else:
        report = check(bytes.fromhex(case["hex"]), case["schema"], time_rules=False)
        assert report.valid == case["valid"]


@needs_shared
@pytest.mark.parametrize("schema, root, cases", suites())
def test_published_suite(schema, root, cases, both_paths):
    validator = Validator(schema, root, time_rules=False)
    for case in cases:
        if "hex" in case:
            report = validator.check(bytes.fromhex(case["hex"]))
        else:
            report = validator.check_json(case["json"])
        assert report.valid == case["valid"], f"{case['id']}: {report}"


@needs_shared
def test_well_formedness_vectors(both_paths):
    validator, deep = Validator(), Validator(max_depth=2000)
    past_limit = 0
    for vector in json_lines(SHARED / "real/cbor/vectors.jsonl"):
        data = bytes.fromhex(vector["hex"])
        found = rules(validator.check(data))
        if "limit-exceeded" in found:
            past_limit += 1
            found = rules(deep.check(data))
        assert ("malformed-cbor" not in found) == vector["well_formed"], vector
        assert "limit-exceeded" not in found
        assert vector.get("valid", True) or not validator.is_valid(data)
    assert past_limit == 4


@pytest.mark.slow
@needs_shared
def test_published_schemas_parse_and_the_self_contained_load():
    folder = SHARED / "real/schemas"
    listing = (folder / "SOURCE").read_text().split("Self-contained:")[1].split("\n\n")[0].split()
    assert len(listing) == 32
    for file in folder.glob("*.cddl"):
        assert parse(Source(file.name, file.read_text("utf-8")))
    for name in listing:
        assert main(["schema", str(folder / name)]) == 0


def _structure(root):
    """The graph under a node, with its nodes numbered in the order that they are reached."""
    nodes = model.reachable(root)

    def plain(value):
        if isinstance(value, model.Type | model.Group):
            return nodes.index(value)
        if isinstance(value, list):
            return [plain(part) for part in value]
        if isinstance(value, model.Entry):
            return plain(list(vars(value).values()))
        if isinstance(value, str) and "\n" in value:  # ABNF, whose layout is our own
            return sorted(filter(None, (re.sub(r";.*|\s", "", line) for line in value.split("\n"))))
        return getattr(value, "grammar", value)

    return [(type(node), {k: plain(v) for k, v in vars(node).items()}) for node in nodes]


@needs_shared
def test_the_rfcs_own_cddl_gives_the_same_model():
    ours = schemas.extended(schemas.sources("rfc9581")[:1], [])
    theirs = schemas.extended([builtin.packaged(SHARED / "specs", "rfc9581-appendix-a.cddl")], [])
    assert set(ours.scope.own) == set(theirs.scope.own)
    for name in set(ours.scope.own) - {"one-or-more", "IXDTF", "IXDTFtz"}:
        assert _structure(ours.model(name)) == _structure(theirs.model(name)), name
    draft = schemas.time_schema("draft-05")
    assert _structure(draft.model("Etime")) != _structure(ours.model("Etime"))


@needs_shared
def test_a_schema_that_pastes_the_rfc_gets_the_time_rules():
    pasted = ["t = {at: ~Etime}", SHARED / "specs/rfc9581-appendix-a.cddl"]
    assert check('{"at": {1: 0, -3: 1}}', pasted).valid
    assert rules(check('{"at": {1: 0, -3: 1, -6: 1}}', pasted)) == ["fraction-count"]
    assert rules(check('{"at": {}}', pasted)) == ["base-time-count"]
