"""The model-labelled cases in tests/cases, and other people's schemas and vectors."""

import pytest
from support import ROOT, SHARED, check, json_lines, needs_shared, rules, suites

from cbortime import SchemaError, Validator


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


@needs_shared
def test_a_schema_that_pastes_the_rfc_gets_the_time_rules():
    pasted = ["t = {at: ~Etime}", SHARED / "specs/rfc9581-appendix-a.cddl"]
    assert check('{"at": {1: 0, -3: 1}}', pasted).valid
    assert rules(check('{"at": {1: 0, -3: 1, -6: 1}}', pasted)) == ["fraction-count"]
    assert rules(check('{"at": {}}', pasted)) == ["base-time-count"]
