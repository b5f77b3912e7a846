import re

import pytest
from corpus_support import LABELLED_RULES, disagreements
from support import vectors

from cbortime import Validator
from cbortime.cddl.loading.source import Source
from cbortime.rules import NEVER_IGNORED, RULES
from cbortime.times import schemas

VECTORS = vectors()
OWN_SOURCES = schemas.sources("rfc9581")
PLUGS = re.findall(r"^\$\S+ +//?= .*\n", OWN_SOURCES[0].text, re.MULTILINE)


@pytest.mark.parametrize("name", sorted(LABELLED_RULES))
def test_turning_off_any_rule_fails_a_vector(name, monkeypatch):
    monkeypatch.setattr("cbortime.checking.criteria.NEVER_IGNORED", NEVER_IGNORED - {name})
    naming = [v for v in VECTORS if name in v["errors"] + v["warnings"] + v["notes"]]
    naming += [v for v in VECTORS if "deterministic" in v]
    assert next(disagreements(naming, ignore=[name]))


@pytest.mark.slow
@pytest.mark.parametrize("plug", PLUGS)
def test_removing_any_plug_fails_a_vector(plug, monkeypatch):
    assert len(PLUGS) >= 18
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
