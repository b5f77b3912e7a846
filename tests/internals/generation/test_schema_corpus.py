"""`cbortime corpus --schema`."""

from corpus_support import LABELLED_RULES

from cbortime import Validator


def test_each_time_gets_a_vector_for_each_rule():
    schema = """t = {? a: Etime, ? b: ~Duration, ? c: Period, ? d: tdate, ? e: ~full-date,
        ? f: [in-order<1, time>, ? in-order<2, ~time>], ? g: Etime}"""
    drawn = {}
    for vector in Validator(schema).cover().vectors:
        found = {vector.payload.error, *vector.payload.warnings, *vector.payload.notes}
        drawn.setdefault(vector.id.split(".")[1], set()).update(found - {None})
    not_of_a_time = {"invalid-utf8", "limit-exceeded"}
    not_of_a_time |= {"not-deterministic", "no-time-tag", "unchecked-time", "untagged-time"}
    assert set().union(*drawn.values()) >= LABELLED_RULES - not_of_a_time
    assert drawn["a"] == drawn["g"] >= {"fraction-count", "unknown-calendar"}
    assert "negative-duration" in drawn["b"] and "time-order" in drawn["f"]
