"""What `cbortime schema` says of a schema that loads but cannot mean what it says."""

import re

import pytest
from support import SHARED, needs_shared, run

from cbortime import Validator
from cbortime.cddl import model
from cbortime.cddl.loading.source import Source
from cbortime.cddl_tools.modules.search import Modules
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
        # Sound schemas that look like the above.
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
        ("r = [* tstr => any, ID: int]|ID = 1", None, 0, ""),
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


@pytest.mark.parametrize(
    "text, carrier, start",
    [
        ("r = {1: int,|$$more}", model.Entry, "`$$more` at s.cddl:2 is required"),
        ("r = {Rest}|Rest = {}", model.Entry, "`Rest` at s.cddl:1 is a map"),
        ("r = [? $a]|a = 1", model.Choice, "`$a` at s.cddl:1 has no plugs"),
        ("r = {* $$a}|$a //= (b: 1)", model.Entry, "`$$a` at s.cddl:1 has no plugs"),
        ('r = tstr .regexp "^a"', model.Control, '`.regexp "^a"` at s.cddl:1 takes ^'),
        ("r = {* tstr => any, a: int}", model.Entry, "`a: int` at s.cddl:1 comes after"),
        ("r = {? ID: int}|ID = 1", model.Entry, "`? ID: int` at s.cddl:1 has the text"),
    ],
)
def test_every_load_sets_the_flaw(text, carrier, start):
    nodes = model.reachable(loaded(text).root)
    groups = [node for node in nodes if isinstance(node, model.Group)]
    entries = [entry for group in groups for sequence in group.alternatives for entry in sequence]
    (flawed,) = [node for node in [*nodes, *entries] if getattr(node, "flaw", None)]
    assert type(flawed) is carrier and flawed.flaw.words.startswith(start)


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


@needs_shared
def test_what_the_published_schemas_draw(capsys):
    found = {}
    for file in SHARED.glob("real/**/*.cddl"):
        main(["schema", str(file)])
        lines = capsys.readouterr().err.splitlines()
        if lints := [named(line) for line in lines if "warning[" in line]:
            found[file.parent.name] = lints
    sockets = [("empty-socket", line) for line in (604, 618, 638)]
    assert found == {"teep": [("shadowed-entry", 506), *sockets]}
