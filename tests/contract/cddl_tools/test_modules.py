"""`;# import` and `;# include`, and CDDL in Markdown."""

import pickle
import re
from pathlib import Path

import pytest
from module_support import MAIN, empty_folder, write  # noqa: F401
from support import SHARED, needs_shared, run

from cbortime import SchemaError, Validator


@pytest.mark.parametrize(
    "main, words",
    [
        (";# import m as p|r = a", "did you mean p.a"),
        (";# import m as p|r = p.nope", "p.nope is not defined"),
        (";# import b from m|r = c", "add it to the names before `from`"),
        (";# import badd from m|r = badd", "m.cddl has no rule badd; did you mean bad"),
        (";# include a from m|r = a", "m.cddl:1:6: b is not defined"),
        (";# include m|r = b|b = 2", "b conflicts with its definition at main.cddl:3"),
        (";# include m as p|r = p.b|p.b = 2", "p.b conflicts"),
        (";# import m|r = bad", "m.cddl:4:12: bad .regexp"),
        (";# import gone as p|r = p.a", "gone.cddl was not found in .; name its folder with --inc"),
        (";# import p.$s from gone as p|r = p.$s", "gone.cddl was not found"),
        (";# import $s from gone|r = $s", "gone.cddl was not found"),
        (";# import gone as p|r = {* p.$$s}", "gone.cddl was not found"),
        (";# import gone|r = [$s]", "$s is required but has no plugs, and gone.cddl was not"),
        (";# include gone|r = #6.7({a: 1, g})|g = (+ $$s)", "$$s is required but has no plugs"),
        (";# import gone|;# import lost as p|r = p.a", "p.a is not defined, and lost.cddl was"),
        (";# import gone|;# import lost|r = x", "gone.cddl and lost.cddl are missing"),
        (";# import k as p|;# import gone|r = p.k", "x is not defined, and gone.cddl was not"),
        (";# import k as p|;# import gone|r = p.s", "$s is required but has no plugs, and gone"),
        ("r = c", "m.cddl defines c, so add `;# import m`, or pass the file with --schema"),
        ("r = Etme", "did you mean Etime?"),
        ("r = etme", "did you mean etime?"),
        ("r = baad|baaad = 1", "baad is not defined; did you mean baaad?\n"),
        ("r = p.bad|p.baad = 1", "did you mean p.baad? If not, m.cddl defines bad"),
        ("r = p.q.c", "m.cddl defines c, so add `;# import m as p.q`, or pass --import p.q=m"),
        (";# import m|;# import gone|r = p.c", "add `;# import m as p`"),
        (";# import m as q|r = p.c", "add `;# import m as p`"),
        (";# include m|r = p.c", "add `;# import m as p`"),
        ("r = p.b", "k.cddl and m.cddl each define b, so add `;# import MODULE as p`"),
        ("r = k.b", "k.cddl defines b, so add `;# import k as k`"),
        ("r = p.nope", "no import has the prefix p; add `;# import MODULE as p`"),
        ("r = p.nope|p.other = 1", "p.nope is not defined\n"),
        (";# include gone", "gone.cddl was not found"),
        (";# import ./m|r = a", "a module's name has only"),
        (";# import m as|r = a", "write ;# import [NAME"),
        ("r = a ;# import m", "a is not defined"),
        ("r = [a, '|;# import m|']", "a is not defined"),
    ],
)
def test_errors(main, words):
    write(main=main, m='a = [b]|b = 1|c = 2|bad = tstr .regexp "("', k="k = x|s = [$s]|b = 2")
    with pytest.raises(SchemaError, match=re.escape(words)):
        Validator(MAIN)


def test_a_missing_module_that_nothing_needs_is_a_warning():
    write(main=";# import gone|r = a", elsewhere__other="a = 1")
    validator = Validator([MAIN, Path("elsewhere/other.cddl")])
    assert validator.is_valid(b"\x01")
    (warning,) = validator.schema_warnings
    assert warning.startswith("main.cddl:1:1: warning: gone.cddl was not found")


@pytest.mark.parametrize(
    "main, count",
    [
        (";# import m|r = a|b = 3", 1),
        (";# import m as p|r = p.a|p.b = 3", 1),
        (";# import m|r = a|b = 1", 0),
        (";# import m|r = a|b /= 3", 0),
        (";# import m|r = b|b = 3", 0),
        (";# import m as p|r = p.a|b = 3", 0),
    ],
)
def test_a_rule_that_seems_to_replace_a_modules_own_draws_a_lint(main, count):
    write(main=main, m="a = [b]|b = 1")
    result = run("schema", "--strict", MAIN.absolute())
    assert result.returncode == result.err.count("main.cddl:3:1: warning[name-clash]") == count


def test_a_pickle_needs_no_file(monkeypatch):
    write(main=";# import m|;# import later|r = a / $s", lib__m=";# import n|a = b", lib__n="b = 1")
    monkeypatch.setenv("CDDL_INCLUDE_PATH", "lib")
    pickled = pickle.dumps(Validator(MAIN))
    monkeypatch.delenv("CDDL_INCLUDE_PATH")
    write(lib__n="b = 2", later="$s /= 2")
    validator = pickle.loads(pickled)
    assert validator.is_valid(b"\x01") and not validator.is_valid(b"\x02")


def test_a_warning_depends_on_no_other_file():
    write(main="r = 1|spare = a", m="a = 1")
    (warning,) = Validator(MAIN).schema_warnings
    assert "a is not defined\n" in warning


def test_a_folder_with_nothing_to_read_is_an_error():
    Path("s").mkdir()
    with pytest.raises(SchemaError, match=r"s: this folder has no \.cddl file"):
        Validator(Path("s"))
    write(s__a="a = 1")
    Path("s/b.cddl").symlink_to("nowhere")
    with pytest.raises(SchemaError, match=r"b\.cddl: No such file"):
        Validator(Path("s"))


@pytest.mark.parametrize("option", ["", "p=", "=m", "p.=m", "a=b=m", "../m", "m as p", "m\nx = 1"])
def test_a_bad_import_is_an_error(option):
    write(main="r = 1", m="a = 1")
    with pytest.raises(SchemaError, match=r"<import>:1:\d: (an import is|a module's name)"):
        Validator(MAIN, imports=[option])


def test_modules_cannot_multiply_without_bound():
    write(
        **{f"m{n}": f";# include m{n + 1} as a|;# include m{n + 1} as b|x = 1" for n in range(30)}
    )
    with pytest.raises(SchemaError, match="past the limit of 2000"):
        Validator(Path("m0.cddl"))


@needs_shared
def test_the_published_module_and_its_examples():
    folder = SHARED / "real/modules/measured-component"
    names = "mc component-id digest common-types labels authority profile-flags eat-plug rfc9711"
    flags = [part for name in names.split() for part in ("--schema", folder / f"{name}.cddl")]
    result = run("check", *flags, *folder.glob("ex*"))
    assert (result.returncode, result.err) == (0, "")
    assert "5 inputs" in result.out


@needs_shared
def test_published_schemas_with_a_directive_load_alone():
    files = [f for f in SHARED.glob("real/schemas/*.cddl") if ";# i" in f.read_text("utf-8")]
    assert len(files) == 5
    for file in files:
        assert Validator(file).schema_warnings == []


def test_markdown_without_cddl():
    Path("draft.md").write_text("```\nr = 1\n```\n")
    with pytest.raises(SchemaError, match="it has no CDDL"):
        Validator(Path("draft.md"))
