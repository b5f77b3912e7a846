"""A finding points at the damage, and is not a wall of alternatives."""

from random import Random

import pytest
from support import check, needs_shared, suites

from cbortime import Validator
from cbortime.data.places import Places
from cbortime.data.writer import encode
from cbortime.generation.damage import rebuilt

VARIANTS = "t = [0, uint] / [1, {a: tstr, ? b: [* int]}] / tstr"


@pytest.mark.parametrize(
    "schema, diag, expected",
    [
        (
            VARIANTS,
            '[1, {"a": "", "b": [1, "", 2, null]}]',
            [('/1/"b"/1', "int"), ('/1/"b"/3', "null")],
        ),
        (VARIANTS, '[0, {"a": ""}]', [("/1", "expected uint")]),
        (VARIANTS, "[1, {}]", [("/1", 'lacks key "a"')]),
        (VARIANTS, "[1]", [("/", "ends after 1 element")]),
        (VARIANTS, "[0, 1, 2]", [("/2", "nothing may follow")]),
        (VARIANTS, "5", [("/", "found the integer 5")]),
        ("t = [0, int] / [1, int]", "[7, 0]", [("/0", "expected 0 or 1")]),
        ("t = {(k: 1, v: int) // (k: 2, v: tstr)}", '{"k": 2, "v": 1}', [('/"v"', "tstr")]),
        ("t = {a: int // b: int}", "{}", [("/", 'key "a" or "b"')]),
        ("t = {a: int // b: int}", '{"a": 1, "b": 1}', [('/"b"', "cannot stand together")]),
        ("t = {? (a: int, b: int)}", '{"a": 1}', [("/", 'lacks key "b"')]),
        ("t = {? name: tstr}", '{"nmae": ""}', [('/"nmae"', 'did you mean "name"')]),
        ("t = [+ (1, tstr // 2, int)]", '[1, 0, 2, 0, 2, ""]', [("/1", "tstr"), ("/5", "int")]),
        ("t = [tstr, int, bool, null]", '["", true, null]', [("/1", "missing before")]),
        ("t = bstr .cbor [bstr .size 2]", "<<[h'00']>>", [("/0", "(1 byte)")]),
        ("t = [~Etime]", "[1001({1: 0})]", [("/0", "drop tag 1001")]),
        ("t = [~Duration]", "[30]", [("/0", "{1: 30}")]),
        ("t = [uint]", "[1.0]", [("/0", "as an integer")]),
        ("t = [Etime]", "[{1: 0}]", [("/0", "needs its tag")]),
    ],
)
def test_the_closest_alternative_is_reported(schema, diag, expected):
    findings = check(diag, schema).findings
    assert [finding.path for finding in findings] == [path for path, _ in expected]
    for finding, (_, words) in zip(findings, expected, strict=True):
        assert words in finding.message + finding.hint


def damaged(validator, data, random):
    """Payloads with one value of another type, or one key fewer, and the place of each."""
    found = validator._checker.examine(data)
    nodes = [n for d in (found.document, *found.embedded.values()) for n in d.root.walk()]
    for node in random.sample(nodes, min(12, len(nodes))):
        if node.parent and type(node.parent.value) is dict and node.index % 2 == 0:
            members = node.parent.members()
            kept = {
                k: v
                for (key, _), (k, v) in zip(members, node.parent.value.items(), strict=True)
                if key is not node
            }
            yield encode(rebuilt(node.parent, kept)), Places().path(node.parent)
        elif type(node.value) in (int, str, bytes):
            yield encode(rebuilt(node, -2.5)), Places().path(node)


@needs_shared
def test_damage_to_published_payloads_is_located():
    random, outcomes = Random(0), []
    for schema, root, cases in (suite.values for suite in suites()):
        validator = Validator(schema, root, time_rules=False)
        for case in (case for case in cases if case["valid"] and "hex" in case):
            for data, path in damaged(validator, bytes.fromhex(case["hex"]), random):
                if findings := validator.check(data).findings:
                    assert len(findings) <= 3
                    assert all(len(finding.message) < 500 for finding in findings)
                    outcomes.append([finding.path for finding in findings] == [path])
    print(f"{sum(outcomes)} of {len(outcomes)} located exactly")
    assert len(outcomes) > 500
    assert sum(outcomes) >= 0.99 * len(outcomes)
