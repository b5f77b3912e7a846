"""What `cbortime schema` says of a schema that loads but cannot mean what it says."""

import itertools
import random
import re

import cbor2
import pytest
from support import SHARED, needs_shared, run

from cbortime import Validator
from cbortime.cddl.loading.source import Source
from cbortime.cddl_tools.modules.lookup import Modules
from cbortime.cli.main import main
from cbortime.times import schemas


def loaded(text):
    sources = [Source("s.cddl", text.replace("|", "\n").replace("¦", "|"))]
    return schemas.load("rfc9581", sources, None, (), Modules(), True)


def named(report):
    line, name = re.search(r":(\d+):\d+: warning\[(.*?)\]", str(report)).groups()
    return name, int(line)


@pytest.mark.parametrize(
    "text, name, line, fix",
    [
        ("r = {1 => int,|$$more}", "empty-socket", 2, "write * $$more"),
        ("r = [int, + $$more]", "empty-socket", 1, "no array can match"),
        ("r = {a: int, g}|g = (? b: 1, $$more)", "empty-socket", 2, "no map can match"),
        ("r = {? (a: 1, $$more)}", "empty-socket", 1, "beside it"),
        ("r = {kind: k}|k = $kinds", "empty-socket", 1, "plug it with $kinds /="),
        ("r = {$key => 1}", "empty-socket", 1, "make it optional"),
        ("r = g<$$more>|g<T> = {a: 1, T}", "empty-socket", 2, "$$more has no plugs"),
        ("r = {n: uint, Rest}|Rest = {* text => any}", "type-in-map", 1, "write ~Rest"),
        ("r = {* $$e}|$$e //= Rest|Rest = {a: 1}", "type-in-map", 2, "write ~Rest"),
        ("r = {a: 1, {b: 2} / {c: 3}}", "type-in-map", 1, "put a group"),
        ("r = {a: 1, ? tstr}", "type-in-map", 1, "write KEY => tstr"),
        ('r = {? "a": $entry}|entry = {use: tstr}', "socket-typo", 1, "write entry"),
        ("r = int / $kind|$$kind //= (1)|o = 1", None, 0, ""),
        ("r = {* $$more}|$more //= (a: 1)", "socket-typo", 1, "write $more"),
        ("r = {* $$more}|more = (a: 1)", "socket-typo", 1, "write more"),
        ("r = {more, * $$more}|more = (a: 1)", None, 0, ""),
        ("r = {* $$more}|more = {a: 1}", None, 0, ""),
        ('r = tstr .regexp "^[a-z]+$"', "regexp-anchor", 1, "^ and $"),
        ('r = tstr .regexp p|p = "a¦(^b)"', "regexp-anchor", 1, "takes ^ as"),
        ('r = tstr .regexp "(a¦[b]+$)"', "regexp-anchor", 1, "takes $ as"),
        ('r = {* tstr => any,|? "meta": int}', "shadowed-entry", 2, "wildcard last"),
        ("r = {g, 4 => bstr}|g = (* label => any)|label = int / tstr", "shadowed-entry", 1, "^ =>"),
        ("r = {* int => int, 1: 0..5}", "shadowed-entry", 1, "`1: 0 .. 5`"),
        ("r = {* tstr ^ => int, a: tstr}", "shadowed-entry", 1, "(s.cddl:1)"),
        ('r = {* tstr .regexp "x-.*" => any, x-a: 1}', "shadowed-entry", 1, "`x-a: 1`"),
        ("r = {* $$e}|$$e //= (int => any)|$$e //= (1: tstr)", "shadowed-entry", 3, "last"),
        ("r = {? ID: uint, * uint => any}|ID = 1", "constant-as-key", 1, "write ID => uint"),
        ("r = {ID: uint}|ID = BASE .plus 1|BASE = 1", "constant-as-key", 1, "constant 2"),
        ("r = {ID: uint, 2: 0}|ID = 1|o = [ID]", "constant-as-key", 1, "write ID => uint"),
        ('r = {ID: uint}|ID = "id"', "constant-as-key", 1, 'constant "id"'),
        ("r = g<1>|g<K> = {K: int}", "constant-as-key", 2, "generic parameter"),
        ("r = [* int, int]", "greedy-array", 1, "`int` comes after `* int` (s.cddl:1)"),
        ("r = [+ any,|last: tstr]", "greedy-array", 2, "put it first"),
        ("r = [* number, ? uint, + 1..5]", "greedy-array", 1, "`+ 1 .. 5`"),
        ("r = [g,|~tdate]|g = (1, * tstr)", "greedy-array", 2, "`* tstr` (s.cddl:3)"),
        ("r = [* (int // tstr), (tstr // 1)]", "greedy-array", 1, "never match"),
        ("r = [* g, g]|g = (int, tstr, ? bool)", "greedy-array", 2, "`* g`"),
        ("r = [0 // * e, e]|e = {a: 1}", "greedy-array", 1, "`* e`"),
        ("r = [* ~time, ~time]", "greedy-array", 1, "`* ~time`"),
        ("r = [* #6.1(any), time]", "greedy-array", 1, "`time`"),
        ("r = {* tstr: int}", "type-as-key", 1, "write * tstr => int"),
        ("r = {1: 1, + text: text}", "type-as-key", 1, "write + text => text"),
        ("r = {g}|g = (0*5 label: any)|label = int / tstr", "type-as-key", 2, "label => any"),
        ("r = {* (uint: bstr)}", "type-as-key", 1, "write uint => bstr"),
        ("r = g<tstr>|g<T> = {* T: T}", "type-as-key", 2, "write * T => T"),
        ("r = g<tstr>|g<T> = {* T: int}", "constant-as-key", 2, "write T => int"),
        ("r = {* ID: int}|ID = 1", "constant-as-key", 1, "write ID => int"),
        ("r = [1*MAX int]|MAX = 5", "name-as-bound", 1, "`1*MAX` has a name"),
        ("r = [*MAX|uint]|MAX = 2 .plus 3", "name-as-bound", 1, "write *5"),
        ("r = [MIN*MAX 0..9]|MIN = 2|MAX = 5", "name-as-bound", 1, "write 2*5"),
        ("r = [MIN* int]|MIN = 2", "name-as-bound", 1, "write 2*"),
        ("r = {1*max-n tstr => int}|max-n = 8", "name-as-bound", 1, "write 1*8"),
        ("r = list<3>|list<N> = [1*N int]", "name-as-bound", 2, "write 1*3"),
        # Sound schemas that look like the above.
        ("r = [? int, int] / [0*3 int, int] / [int, * int] / [* int, ? int]", None, 0, ""),
        ("r = [* uint, int] / [* int, ? tstr, int] / [* int, (int // tstr)]", None, 0, ""),
        (
            "r = [* (int, tstr), int] / [* (int, tstr), int, ? tstr] / [? (1, * int), 0]",
            None,
            0,
            "",
        ),
        ("r = [* tstr .size 1, tstr] / [* int, $more // 1] / [* (int, + tstr), int]", None, 0, ""),
        ("r = [* tstr: int] / {tstr: int, ? text: tstr, * name: int, * time: 1}", None, 0, ""),
        ('r = {* $$e, * "tstr": 1, * tag: tag}|$$e //= (text: tstr)|tag = tstr', None, 0, ""),
        ("r = [1*ONE] / [1*ONE, tstr] / [1* ONE tstr] / [1*n tstr]|ONE = 1|n = uint", None, 0, ""),
        ("r = {1: int, ? 2: $kind, * $$more, ? $$other, * tstr => any}", None, 0, ""),
        ("r = {a: 1, (b: 2 // $$more)}", None, 0, ""),
        ("r = [* $item] / &(a: 1, $$more)", None, 0, ""),
        ("r = {* $$r, * $more}", None, 0, ""),
        ("r = {a: 1, ~Rest, g}|Rest = {b: 1}|g = (c: 1)", None, 0, ""),
        ("r = [* label]|label = int / $label", None, 0, ""),
        (r'r = tstr .regexp "[^$]\\^a^b$c¦$¦^?x¦$[0-9]+"', None, 0, ""),
        ("r = {* tstr => int, ? a: tstr, 1: int, tstr => any}", None, 0, ""),
        ("r = {(* tstr => any // 1: 1), ? a: int}", None, 0, ""),
        ("r = {tstr => any, * tstr => int}", None, 0, ""),
        ("r = [* tstr => tstr, ID: int]|ID = 1", None, 0, ""),
        (
            'r = {"ID": int, version: version, size: uint}|ID = 1|version = 2|size = uint',
            None,
            0,
            "",
        ),
        ("r = {n: tstr} / {n => tstr}|n = 0", None, 0, ""),
        ("r = [Etime, Period, ~Duration]|;# include rfc9581", None, 0, ""),
    ],
)
def test_lint(text, name, line, fix):
    schema = loaded(text)
    lints = schema.user.lints()
    assert [named(lint) for lint in lints] == [(name, line)] * bool(name)
    assert all(fix in str(lint) for lint in lints)
    assert schema.warnings == []


def test_only_strict_fails_and_only_the_schema_command_lints(tmp_path):
    (tmp_path / "s.cddl").write_text("r = int / {$$more}\n")
    (tmp_path / "c.toml").write_text('schema = ["s.cddl"]\nstrict = true\n')
    result = run("schema", "s.cddl", cwd=tmp_path)
    assert (result.returncode, result.out) == (0, "ok: 1 rule, 1 warning; root r\n")
    assert "s.cddl:1:12: warning[empty-socket]" in result.err
    for arguments in (["--strict", "s.cddl"], ["--config", "c.toml"]):
        result = run("schema", *arguments, cwd=tmp_path)
        assert (result.returncode, result.out) == (1, "failed: 1 rule, 1 warning; root r\n")
    assert run("schema", cwd=tmp_path).returncode == 2
    assert Validator(tmp_path / "s.cddl").schema_warnings == []


@pytest.mark.parametrize("count", [40, pytest.param(2000, marks=pytest.mark.slow)])
def test_no_array_matches_where_greed_is_reported(count):
    draw = random.Random(5)
    types = ["int", "uint", "tstr", "any", "(int, tstr)", "(uint // tstr)", "(int, ? tstr)"]
    elements = [row for n in range(6) for row in itertools.product((1, -1, "a"), repeat=n)]
    arrays = list(map(cbor2.dumps, elements))
    reported = 0
    for _ in range(count):
        signs = draw.choices(["", "", "? ", "* ", "+ ", "1*2 "], k=draw.randint(2, 4))
        text = f"r = [{', '.join(sign + draw.choice(types) for sign in signs)}]"
        if loaded(text).user.lints():
            reported += 1
            assert not any(map(Validator(text).is_valid, arrays)), text
    assert reported >= count // 20


@needs_shared
@pytest.mark.slow
def test_what_the_published_schemas_draw(capsys):
    found = {}
    for file in SHARED.glob("real/**/*.cddl"):
        main(["schema", str(file)])
        lines = capsys.readouterr().err.splitlines()
        if lints := [named(line) for line in lines if "warning[" in line]:
            found[file.parent.name] = lints
    sockets = [("empty-socket", line) for line in (604, 618, 638)]
    assert found == {"teep": [("shadowed-entry", 506), *sockets]}
