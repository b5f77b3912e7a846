"""`cbortime corpus --schema`."""

import json
import os
import runpy

import pytest
from cbor_diag import diag2cbor
from schema_rows import CONSTRUCTS
from support import ROOT, SHARED, needs_shared, rules, run, run_process

from cbortime import SchemaError, Validator

MESSAGE = """
message = {
  id: 1..9,
  ? name: tstr .regexp "[a-c]{2}-[0-9]+",
  ? key: bstr .size (2..4),
  ? body: bstr .cbor body,
  ? (left: bool // right: null),
  * $$extra,
}
body = [0, + pair<uint>] / [1, ? float16, #6.99(tree)]
pair<T> = [T, T .bits (0 / 2)]
tree = [* tree] / "leaf"
$$extra //= (7 => 0.5..1.5)
$$extra //= (8 => [2*3 int .ne 4])
"""


def verdicts(schema, **options):
    vectors = Validator(schema, **options).cover().vectors
    return [(vector.payload.data, vector.payload.error is None) for vector in vectors]


def exposes(vectors, wrong_schema):
    wrong = Validator(wrong_schema)
    return any(wrong.is_valid(data) != is_valid for data, is_valid in vectors)


def write(folder, schema, *flags):
    (folder / "s.cddl").write_text(schema)
    return run("corpus", "out", "--schema", "s.cddl", *flags, cwd=folder)


def records(folder):
    return json.loads((folder / "out/schema.json").read_text())["vectors"]


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def message_vectors():
    return verdicts(MESSAGE)


@pytest.mark.parametrize(
    "right, wrong",
    [
        *[("1..9", wrong) for wrong in ("0..9", "2..9", "1..8", "1..10", "1..9 / null", "number")],
        *[("id:", "? id:"), ("? key", "key"), ("* $$", "? $$"), ("* $$extra,", "* any => any")],
        *[("{2}", "{2,3}"), ("a-c", "a-d"), ("0-9]+", "0-8]+"), ("]+", "]*"), ("}-", "}-?")],
        *[("2..4", "1..4"), ("2..4", "2..3"), ("bstr .size", "(bstr / tstr) .size")],
        *[("bstr .cbor body", "bstr"), ("bstr .cbor body", "body / bstr .cbor body")],
        *[("? (left: bool // right: null)", "? left: bool, ? right: null"), ("bool", "true")],
        *[("+ pair", "* pair"), ("+ pair", "pair"), ("<uint>", "<int>"), ("0 / 2", "0..2")],
        *[("[T, T", "[T, * any, T"), ("float16", "float32"), ("? float16", "* float16")],
        *[("#6.99(tree)", "#6(tree)"), ("#6.99(tree)", "#6.99(tree) / tree"), ("* tree", "+ tree")],
        *[('"leaf"', "tstr"), (' / "leaf"', ""), ("..1.5", "...1.5"), ("0.5..", "0.25..")],
        *[("2*3", "1*3"), ("2*3", "2*4"), ("2*3", "2*2"), (" .ne 4", ""), (".ne 4", ".ne (4..5)")],
    ],
)
def test_a_slip_at_any_place_is_exposed(message_vectors, right, wrong):
    assert MESSAGE.count(right) == 1 and not exposes(message_vectors, MESSAGE)
    assert exposes(message_vectors, MESSAGE.replace(right, wrong))


@pytest.mark.parametrize(
    "schema, right, wrong",
    [
        # The nearer use of the rule cannot show its faults, or that it is needed.
        ("t = {? 1 => r, ? 2: [[r]], * int => any}\nr = [0..5]", "0..5", "0..6"),
        ("t = r / [* any] / #6.99([r])\nr = [0..5]", "0..5", "0..4"),
        ("t = [uint, 1..5] / [0, any]", "1..5", "1..6"),
        # A neighbour would take the wrong value, or the place of the missing one.
        ("t = [? int, ? tstr]", "? int", "? (int / tstr)"),
        ("t = [a: uint .size 4, b: uint, tstr]", "a:", "? a:"),
        ("t = [? int, uint]", "uint", "int"),
        ("t = {? a: int, ? b: int} .and {+ any => any}", "+", "*"),
        ("t = {? a: 1..5, ? b: int} .and {+ any => any}", "1..5", "1..6"),
        ("t = [r] / [* int] / #6.99(r)\nr = int / tstr", "[r] / ", ""),
        ('t = (tstr .regexp "[a-z]+@x") .size (5..9)', "9", "10"),
    ],
)
def test_a_slip_is_exposed_where_something_else_could_hide_it(schema, right, wrong):
    assert exposes(verdicts(schema), schema.replace(right, wrong))


@pytest.mark.parametrize("schema", CONSTRUCTS)
def test_the_validator_agrees_on_every_construct(schema):
    validator = Validator(schema)
    vectors = validator.cover().vectors
    assert any(vector.payload.error is None for vector in vectors)
    for payload in (vector.payload for vector in vectors):
        assert set(rules(validator.check(payload.data), "error")) == {payload.error} - {None}


def test_vectors_are_as_small_as_the_schema_allows():
    schema = "t = {? far: [tstr .size 20, r], ? near: r, big: bstr .size 9 / 5}\nr = [1..2]"
    found = {vector.id: vector.payload.diag for vector in Validator(schema).cover().vectors}
    assert found["t.the-smallest-value"] == '{"big": 5}'
    assert found["r.0.value-3"] == '{"near": [3], "big": 5}'


def test_size_follows_the_places_and_not_their_combinations():
    def count(size):
        chain = "".join(f"r{n} = [? r{n + 1}, ? 0, ? r{n + 1}]\n" for n in range(size))
        members = ", ".join(f"? {n}: colour" for n in range(4 * size))
        colours = " / ".join(str(3 * n) for n in range(12 * size))
        return len(
            verdicts(f"t = {{{members}, ? r: r0}}\n{chain}r{size} = int\ncolour = {colours}")
        )

    assert count(2) < count(4) <= 2 * count(2)


@pytest.mark.parametrize(
    "schema, gaps",
    [
        ("t = [1..5 / 6..9, ? (tstr, int)]", []),
        ("t = {(a: int, ? c: int, ? b: bool) // (? a: int, c: int, ? b: bool) // }", []),
        *[(f"t = integer {bound}", []) for bound in (".ge 0", ".gt 0", ".lt 0", ".lt -256")],
        ("t = [any]", ["could not break t/0: it takes any value"]),
        ("t = {? a: [t, $none]}", ["could not reach t/a: no valid payload was found that has it"]),
        ("t = {? 1 => 0..5, * int => int}", ["found no way to break t/1: value -1; value 6"]),
        ("t = int / tstr .and bstr", ["could not reach t: the smallest tstr"]),
        (
            "t = bstr .size (0..4294967295)",
            ["could not reach t: size 4294967295", "found no way to break t: size 4294967296"],
        ),
    ],
)
def test_what_is_not_covered_is_said(tmp_path, schema, gaps):
    result = write(tmp_path, schema)
    assert (result.returncode, result.out.splitlines()[:-1]) == (0, gaps)


def test_the_file_is_in_format_1(tmp_path):
    schema = MESSAGE + '$$extra //= ("\\u001b[31m/../水" => time)\n$$extra //= (%s: 0)' % (
        "a" * 300
    )
    assert write(tmp_path, schema, "--binary").returncode == 0
    text = (tmp_path / "out/schema.json").read_text()
    assert Validator(ROOT / "schemas/corpus.cddl").check_json(text).valid
    vectors = records(tmp_path)
    assert len({v["id"] for v in vectors}) == len({v["hex"] for v in vectors}) == len(vectors)
    for vector in vectors:
        file = (
            tmp_path / "out" / ("valid" if vector["valid"] else "invalid") / f"{vector['id']}.cbor"
        )
        assert file.read_bytes() == bytes.fromhex(vector["hex"])
        if vector["errors"] != ["malformed-cbor"]:
            assert diag2cbor(vector["diag"]).hex() == vector["hex"]
        assert vector["description"].isprintable() and len(vector["id"]) < 200
    by_id = {vector["id"]: vector for vector in vectors}
    assert by_id["schema.message.id.value-10"]["description"] == "At message/id: value 10"
    assert by_id["schema.message.id.value-10"]["consumer"] == "must-reject"
    assert by_id["schema.message.body.once"]["diag"] == '{"id": 1, "body": <<[0, [0, 0]]>>}'
    timed = next(v for v in vectors if v["valid"] and v["tags"] == [1])
    assert (timed["value"]["seconds"], timed["text"]) == ("0", "1970-01-01T00:00:00Z")


def test_vectors_keep_their_ids_and_bytes_when_the_schema_grows():
    def by_id(schema):
        return {vector.id: vector.payload.data for vector in Validator(schema).cover().vectors}

    before, after = by_id(MESSAGE), by_id(MESSAGE + "$$extra //= (9 => tstr .size 30)")
    assert before.items() < after.items()


def test_the_bytes_do_not_depend_on_the_hash_seed(tmp_path):
    write(tmp_path, MESSAGE + "$$extra //= (tstr => Period / {a: int} / {* tstr => int})")
    arguments = ["corpus", "out", "--schema", "s.cddl", "--check"]
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    assert run_process(*arguments, cwd=tmp_path, env=environment).returncode == 0


@pytest.mark.parametrize("flags", [["--binary"], []])
def test_no_file_of_an_earlier_schema_is_left(tmp_path, flags):
    write(tmp_path, "t = [1..5, tstr]", "--binary")
    (tmp_path / "out/README").write_text("mine")
    before = snapshot(tmp_path / "out")
    result = write(tmp_path, "t = [1..6]", "--check", *flags)
    assert result.returncode == 1 and snapshot(tmp_path / "out") == before
    assert write(tmp_path, "t = [1..6]", *flags).returncode == 0
    assert write(tmp_path, "t = [1..6]", "--check", *flags).returncode == 0
    current = {vector["id"]: vector["hex"] for vector in records(tmp_path)}
    left = {path.stem: path.read_bytes().hex() for path in tmp_path.glob("out/*/*.cbor")}
    assert left == current if flags else left.items() < current.items()
    assert (tmp_path / "out/README").read_text() == "mine"


@pytest.mark.parametrize("name", ["schema.json", "valid/mine.cbor", "dates.json"])
def test_nothing_is_written_if_another_file_is_in_the_way(tmp_path, name):
    (tmp_path / "out/valid").mkdir(parents=True)
    (tmp_path / "out" / name).write_bytes((ROOT / "corpus/dates.json").read_bytes())
    before = snapshot(tmp_path / "out")
    result = write(tmp_path, "t = int", "--binary")
    assert result.returncode == 2 and name in result.err and snapshot(tmp_path / "out") == before


def test_a_write_that_fails_leaves_the_earlier_corpus(tmp_path):
    write(tmp_path, "t = 1..5", "--binary")
    (tmp_path / f"out/schema.json.{os.getpid()}.tmp").mkdir()
    before = snapshot(tmp_path / "out")
    assert write(tmp_path, "t = 2..6", "--binary").returncode == 2
    assert snapshot(tmp_path / "out") == before


@pytest.mark.parametrize(
    "flags, reason",
    [
        (["--schema", "s.cddl"], "cannot make vectors for t: it has no value"),
        (["--schema", "s.cddl", "--root", "u"], "root"),
        (["--profile", "cwt"], "describes only the times"),
        (["--spec", "draft-05"], "without a schema"),
    ],
)
def test_a_run_that_cannot_work_says_why_and_writes_nothing(tmp_path, flags, reason):
    (tmp_path / "s.cddl").write_text("t = [t]")
    result = run("corpus", "out", *flags, cwd=tmp_path)
    assert result.returncode == 2 and reason in result.err and not (tmp_path / "out").exists()


def test_a_schema_whose_values_are_huge_is_refused():
    doubling = "".join(f"r{n} = [r{n + 1}, r{n + 1}]\n" for n in range(40))
    with pytest.raises(SchemaError, match="no value within 128 KiB"):
        Validator(doubling + "r40 = bstr .size 9999").cover()


def test_the_options_of_the_schema_are_followed():
    assert {(b"\x07\x00", True), (b"\x07", False)} <= set(
        verdicts("log = (7, + uint)", sequence=True)
    )
    assert (b"\x00", False) in verdicts('t = int .feature "a" / tstr', deny_features=["a"])
    assert (bytes.fromhex("c060"), True) in verdicts("t = tdate", time_rules=False)
    plugged = verdicts("t = Etime", extend="$$ETIME-CRITICAL //= (99: 1..5)")
    assert (diag2cbor("1001({1: 0, 99: 6})"), False) in plugged


@pytest.mark.parametrize("name", ["uri", "b64url", "b64legacy"])
def test_a_uri_or_base64_is_never_said_to_be_valid_beyond_ascii(name):
    texts = [
        v.payload.diag for v in Validator(f"t = {name}").cover().vectors if not v.payload.error
    ]
    assert all(map(str.isascii, texts)) and any('"AAAA"' in text for text in texts)


@pytest.mark.parametrize("name", ["decfrac", "bigfloat", "uri", "biguint", "integer", "b64url"])
def test_a_reader_must_accept_the_standard_tags_that_its_schema_asks_for(tmp_path, name):
    write(tmp_path, f"t = [{name}]")
    assert {v["consumer"] for v in records(tmp_path) if v["valid"]} == {"must-accept"}


@pytest.mark.parametrize(
    "right, wrong",
    [
        *[("uint", f"0..{2**bits - 1} / {2**64 - 1}") for bits in (31, 32, 63)],
        *[("uint", f"uint .ne {2**bits - 1}") for bits in (31, 32, 63)],
        *[("nint", f"{-(2**bits)}..-1 / {-(2**64)}") for bits in (31, 32, 63)],
        *[(kind, f"{kind} .size (0..255)") for kind in ("tstr", "bstr")],
        ("tstr .size (1..100)", "tstr .size (1..23) / tstr .size 100"),
        ('tstr .regexp "[a-f]+"', 'tstr .regexp "[a-f]{1,64}"'),
        *[("[* int]", "[0*23 int]"), ("[+ (int, tstr)]", "[1*8 (int, tstr)]")],
        *[("{* int => int}", "{0*16 int => int}"), ("int", "int / undefined")],
        ("any", "any .ne undefined"),
    ],
)
def test_a_cap_between_the_smallest_and_the_largest_value_is_exposed(right, wrong):
    assert exposes(verdicts(f"t = [{right}]"), f"t = [{wrong}]")


@pytest.mark.parametrize("rest", ["? c: int, ? b: bool", "g"])
def test_a_member_that_only_one_neighbour_needs_is_missed(rest):
    schema = f"t = {{(a: int, {rest}) // (? a: int, c: int, ? b: bool) // }}"
    schema += "\ng = (? c: int, ? b: bool)"
    assert (diag2cbor('{"b": false}'), False) in verdicts(schema)


def encodings(folder):
    own = [v for v in records(folder) if v["id"].startswith("schema.encoding.")]
    return {
        v["id"].split(".")[-1]: (v["diag"] or v["hex"], v["errors"], v["consumer"]) for v in own
    }


def test_the_encoding_is_varied_with_the_duties_of_the_built_in_corpus(tmp_path):
    write(tmp_path, 't = {1: "ab", 2: [3]}')
    assert encodings(tmp_path) == {
        "reversed-keys": ('{2: [3], 1: "ab"}', [], "must-accept"),
        "indefinite-arrays": ('{1: "ab", 2: [_ 3]}', [], "must-accept"),
        "indefinite-maps": ('{_ 1: "ab", 2: [3]}', [], "must-accept"),
        "indefinite-strings": ('{1: (_ "a", "b"), 2: [3]}', [], "must-accept"),
        "long-heads": ('{_3 1_3: "ab"_3, 2_3: [_3 3_3]}', [], "must-accept"),
        "a-repeated-key": ('{1: "ab", 1: "ab", 2: [3]}', ["duplicate-key"], "either"),
        "the-last-byte-missing": ("a2016261620281", ["malformed-cbor"], "must-reject"),
        "an-extra-byte": ("a201626162028103" + "00", ["malformed-cbor"], "must-reject"),
    }


def test_deterministic_vectors_are_valid_only_in_the_core_encoding(tmp_path):
    schema = "t = {zz: biguint, b: float, ? 1: Etime, ? a: bstr .cbor {2: int, 1: integer}}"
    assert write(tmp_path, schema, "--deterministic").returncode == 0
    validator = Validator(schema, deterministic=True)
    for vector in records(tmp_path):
        report = validator.check(bytes.fromhex(vector["hex"]))
        assert sorted(set(rules(report, "error"))) == vector["errors"]
    assert any(v["errors"] == ["zone-count"] for v in records(tmp_path))
    for name in ("reversed-keys", "indefinite-maps", "long-heads"):
        assert encodings(tmp_path)[name][1:] == (["not-deterministic"], "either")


@pytest.mark.parametrize("command", [["corpus", "out"], ["generate"]])
@pytest.mark.parametrize(
    "schema, name",
    [
        ("t = {1: $name, ? 2: $other, * $$more}", "$name"),
        ("t = [u]\nu = #6.9({$$members})", "$$members"),
        ("t = $a / [$b]", "$a and $b"),
    ],
)
def test_the_socket_that_leaves_the_root_no_value_is_named(tmp_path, command, schema, name):
    (tmp_path / "s.cddl").write_text(schema)
    result = run(*command, "--schema", "s.cddl", cwd=tmp_path)
    assert result.returncode == 2 and result.err.endswith(f"has no plug: {name}\n")


def test_progress_is_told():
    told = []
    coverage = Validator("t = [int, [tstr]]").cover(lambda *counts: told.append(counts))
    assert told == sorted(told) and told[0] < told[-1] == (4, len(coverage.vectors))


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("suite", ["psa-token", "mimi-content", "suit-manifest"])
def test_mutants_of_published_schemas_are_caught(suite):
    schema = (SHARED / "real/suites" / suite / "schema.cddl").read_text("utf-8")
    score = runpy.run_path(str(SHARED / "mutants.py"))["score"]
    caught, missed = score(schema, Validator(schema).root, verdicts(schema), most=40)
    assert caught > 25 and not missed
