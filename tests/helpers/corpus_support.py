"""Compares the validator's findings with the labels of the built-in vectors."""

from support import rules

from cbortime import Validator
from cbortime.rules import RULES

# The rules for which every vector is labelled. A newer rule need not be added: it is then held
# only to its own examples, to the vectors that name it, and to every vector's verdict.
LABELLED_RULES = {
    *("base-time-count", "fraction-count", "fraction-base", "timescale-count", "zone-count"),
    *("suffix-overlap", "period-two-of-three", "malformed-cbor", "invalid-utf8", "duplicate-key"),
    *("limit-exceeded", "not-deterministic", "schema", "unknown-critical", "zone-value"),
    *("date-time-string", "date-string", "period-order", "no-time-tag", "unregistered-timescale"),
    *("unknown-zone", "unregistered-suffix", "fraction-overflow", "non-finite-time"),
    *("implausible-epoch", "negative-duration", "unchecked-time", "time-order"),
    *("unknown-elective", "unknown-calendar", "unlikely-time", "untagged-time"),
}
# For a test that needs payloads with no other finding than the one that it is about.
NEWER_RULES = RULES.keys() - LABELLED_RULES


def disagreements(vectors, **options):
    """Yields the id of each vector on which a validator with these options is wrong."""
    plain, deterministic = Validator(**options), Validator(deterministic=True, **options)
    for vector in vectors:
        data = bytes.fromhex(vector["hex"])
        report = plain.check(data)
        expected = {s: set(vector[f"{s}s"]) for s in ("error", "warning", "note")}
        found = {s: set(rules(report, s)) & (LABELLED_RULES | expected[s]) for s in expected}
        is_off = (
            "deterministic" in vector and deterministic.is_valid(data) != vector["deterministic"]
        )
        if found != expected or report.valid != vector["valid"] or is_off:
            yield vector["id"]
