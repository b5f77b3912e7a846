"""A finding points at the damage, and is not a wall of alternatives."""

import re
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
        ("t = [0, int] / [1, tstr]", "[7, 0]", [("/0", "expected 0, found")]),
        ('t = ["add", int] / ["say", tstr]', '["sya", 0]', [("/0", 'mean "say"'), ("/1", "tstr")]),
        ("t = {(k: 1 // k: 2), * tstr => any}", '{"k": 3}', [('/"k"', "expected 1 or 2")]),
        ("t = {&(deadline: 10) => uint}", "{}", [("/", "lacks key deadline (10)")]),
        ("t = {? &(deadline: 10) => uint}", '{"deadline": 1}', [('/"deadline"', "mean 10?")]),
        ("t = [bstr .cbor {a: int}]", '[{"a": 1}]', [("/0", "a byte string is missing")]),
        ("t = [{a: int}]", '[<<{"a": ""}>>]', [("/0", "a byte string is extra")]),
        ("t = [{a: int}]", "[<<[1]>>]", [("/0", "found the byte string")]),
        ("t = [#6.24(bstr .cbor [int])]", "[<<24([1])>>]", [("/0", "in the wrong order")]),
        ("t = [{a: int} / bstr .cbor {a: tstr}]", '[{"a": ""}]', [('/0/"a"', "expected int")]),
        ("t = (#6.6(int) / bstr .cbor t) .and any", "5(0)", [("/", "found the tag")]),
    ],
)
def test_the_closest_alternative_is_reported(schema, diag, expected):
    findings = check(diag, schema).findings
    assert [finding.path for finding in findings] == [path for path, _ in expected]
    for finding, (_, words) in zip(findings, expected, strict=True):
        assert words in finding.message + finding.hint


METHODS = [
    f"{module}.{verb}"
    for module in ("browser", "browsingContext", "network", "script", "session", "storage")
    for verb in (
        *("close", "create", "navigate", "getTree", "addIntercept"),
        *("evaluate", "subscribe", "reload", "setViewport", "status"),
    )
]


def commands(as_groups):
    """A schema in the shape of WebDriver BiDi's. Every third command takes any parameters."""
    members = [
        f'method: "{method}", params: {{{f"p{n}: int" if n % 3 else "* text => any"}}}'
        for n, method in enumerate(METHODS)
    ]
    if not as_groups:
        return "t = " + " / ".join(f"{{id: uint, {each}, * text => any}}" for each in members)
    modules = [" // ".join(members[at : at + 10]) for at in range(0, len(members), 10)]
    return f"t = {{id: uint, (({') // ('.join(modules)})), * text => any}}"


@pytest.mark.parametrize("as_groups", [True, False])
def test_a_mistyped_discriminator_is_matched_by_its_spelling(as_groups):
    validator = Validator(commands(as_groups))

    def findings(**members):
        return validator.check(encode({"id": 1, **members})).findings

    for n, method in list(enumerate(METHODS))[1::7]:
        (finding,) = findings(method=method[:-2] + method[-1], params={f"p{n}": 1})
        assert (finding.path, finding.hint) == ('/"method"', f'did you mean "{method}"?')
    selector, parameter = findings(method="browser.creat", params={"p1": ""})
    assert '"browser.create"' in selector.hint and parameter.path == '/"params"/"p1"'
    for members in ({"method": "unheard.of"}, {}):
        (finding,) = findings(**members, params={"q": 1})
        assert "one of the 60 choices" in finding.hint


@pytest.mark.parametrize(
    "ranked, diag",
    [
        ("[R(tdate)]", '["2024-02-29T12:30:00Z"]'),
        ("[R(~time)]", "[1(5)]"),
        ("[R(~Etime)]", '[{1: "x"}]'),
        ("[R(tdate) / null]", "[1700000000]"),
        ("[R(uint)]", '["5"]'),
        ('[R(("soon" / "never"))]', '["nevr"]'),
        ("[R(bstr .cbor tdate)]", '[0("2024-02-29T12:30:00Z")]'),
        ("{a: R(time), ? b: R(Etime)}", '{"b": null}'),
        ("[{a: R(time), b: R(~time)}]", "[5]"),
        ("[R(time), R(full-date)]", "[1(5)]"),
    ],
)
def test_a_rank_changes_no_explanation(ranked, diag):
    pattern = r"R\((\(.*?\)|.*?)\)"
    plain = check(diag, "t = " + re.sub(pattern, r"\1", ranked)).findings
    assert (
        plain
        and check(diag, "t = " + re.sub(pattern, r"in-order<1, \1>", ranked)).findings == plain
    )


@pytest.mark.parametrize(
    "featured, diag",
    [
        ("[uint F]", '["x"]'),
        ("[uint F / tstr F]", "[null]"),
        ("{(1 F) => int}", "{}"),
        ("{* (tstr F) => int}", "{1: 1}"),
        ("[[* ((1 / 2) F) .ne 2]]", "[5]"),
        ("[a]\na = tstr F", "[5]"),
    ],
)
def test_a_feature_is_left_out_of_a_description(featured, diag):
    (finding,) = check(diag, "t = " + featured.replace(" F", ' .feature "f"')).findings
    assert "feature" not in finding.message + finding.hint and '"f"' not in finding.message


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
@pytest.mark.slow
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


@pytest.mark.parametrize(
    "schema, diag, path, entry, index",
    [
        ("t = [? int / bstr, bstr, int]", "[h'01', 5]", "/", "? int / bstr", 0),
        ("t = [? int / bstr, bstr, int] / tstr", "[h'01', 5]", "/", "? int / bstr", 0),
        ("t = [? bstr .cbor int, bstr, int]", "[h'01', 5]", "/", "? bstr .cbor int", 0),
        ("t = {1: [tstr, 1*3 uint, int]}", '{1: ["", 1, 2]}', "/1", "1*3 uint", 2),
        ("t = [* uint, int]", "[1, 2]", "/", "* uint", 1),
    ],
)
def test_an_entry_that_takes_too_much_is_named(schema, diag, path, entry, index):
    (finding,) = check(diag, schema).findings
    assert finding.path == path
    assert finding.hint.startswith(f"the entry `{entry}` takes element {index} ")


def test_a_bound_is_on_the_value_of_a_bignum():
    (finding,) = check("2(h'07')", "t = biguint .le 5").findings
    assert finding.hint == "send tag 2 around a byte string, with a value of at most 5"


def test_an_element_that_lacks_the_key_which_tells_two_entries_apart():
    schema = "t = [* {k: 1, * tstr => any}, * {k: 2, a: int, b: int}]"
    found = [(finding.path, finding.message) for finding in check('[{"a": 1}]', schema).findings]
    assert found == [("/0", 'the map lacks key "k"'), ("/0", 'the map lacks key "b"')]
