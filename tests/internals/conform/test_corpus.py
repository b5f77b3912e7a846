import re

import pytest
from support import rules, vectors

from cbortime import Validator
from cbortime.cddl.loading.source import Source
from cbortime.rules import NEVER_IGNORED, RULES
from cbortime.times import schemas

VECTORS = vectors()
OWN_SOURCES = schemas.sources("rfc9581")
PLUGS = re.findall(r"^\$\S+ +//?= .*\n", OWN_SOURCES[0].text, re.MULTILINE)


def disagreements(vectors=VECTORS, **options):
    plain, deterministic = Validator(**options), Validator(deterministic=True, **options)
    for vector in vectors:
        data = bytes.fromhex(vector["hex"])
        report = plain.check(data)
        found = {f"{s}s": sorted(set(rules(report, s))) for s in ("error", "warning", "note")}
        expected = {name: sorted(vector[name]) for name in found}
        is_off = (
            "deterministic" in vector and deterministic.is_valid(data) != vector["deterministic"]
        )
        if found != expected or report.valid != vector["valid"] or is_off:
            yield vector["id"]


@pytest.mark.parametrize("name", RULES)
def test_turning_off_any_rule_fails_a_vector(name, monkeypatch):
    monkeypatch.setattr("cbortime.checking.criteria.NEVER_IGNORED", NEVER_IGNORED - {name})
    naming = [v for v in VECTORS if name in v["errors"] + v["warnings"] + v["notes"]]
    naming += [v for v in VECTORS if "deterministic" in v]
    assert next(disagreements(naming, ignore=[name]))


@pytest.mark.slow
@pytest.mark.parametrize("plug", PLUGS)
def test_removing_any_plug_fails_a_vector(plug, monkeypatch):
    assert len(PLUGS) == 18
    lacking = Source("lacking.cddl", OWN_SOURCES[0].text.replace(plug, ""))
    monkeypatch.setattr(schemas, "sources", lambda spec: [lacking, OWN_SOURCES[1]])
    assert next(disagreements([v for v in VECTORS if v["id"].startswith("keys.etime.")]))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"ignore": RULES}, {"time_rules": False}])
def test_no_invalid_vector_has_a_time_whatever_is_hidden(options):
    validator = Validator(**options)
    beside_the_fault = [v["id"] for v in VECTORS if v["id"].endswith("-a-sound-one")]
    beside_the_fault += [v["id"] for v in VECTORS if v["id"].startswith("encodings.duplicate.")][
        -3:
    ]
    beside_the_fault += [v["id"] for v in VECTORS if v["id"].endswith(".beside-a-time")]
    invalid = {v["id"]: bytes.fromhex(v["hex"]) for v in VECTORS if not v["valid"]}
    assert {name for name in invalid if validator.read_times(invalid[name])} == set(
        beside_the_fault
    )
    assert all(list(validator.show(data)[1]) for data in invalid.values())
