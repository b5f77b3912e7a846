"""`;# import` and `;# include`, and CDDL in Markdown."""

import os
import pickle
import re
from pathlib import Path

import pytest
from cbor_diag import diag2cbor
from module_support import MAIN, empty_folder, write  # noqa: F401
from support import SHARED, check, needs_shared, places, rules, run

from cbortime import SchemaError, Validator
from cbortime.cddl.loading.source import Source
from cbortime.cddl_tools.files import read_sources
from cbortime.cddl_tools.modules.lookup import Modules
from cbortime.times import schemas


def accepted(candidates, schema=MAIN, **options):
    validator = Validator(schema, **options)
    return [text for text in candidates if validator.is_valid(diag2cbor(text))]


SIBLINGS = ";# import m as p|;# import n|r = p.a"
# Each root is a choice of some of the numbers from 1 to 5.
CASES = {
    "import": ("12", ";# import m|r = a", {"m": "a = 1 / b|b = 2|c = 3"}),
    "as": ("13", ";# import m as p|r = p.a / b|b = 3", {"m": "a = b|b = 1"}),
    "from": ("12", ";# import a, b from m|r = a / b", {"m": "a = 1|b = 2"}),
    "from, without commas": ("12", ";# import a b from m|r = a / b", {"m": "a = 1|b = 2"}),
    "from *": ("1", ";# import * from m as p|r = p.a", {"m": "a = 1"}),
    "what a chosen rule uses": ("1", ";# import p.a from m as p|r = p.b", {"m": "a = [b]|b = 1"}),
    "alias": ("1", ";# import a from m as p|r = a .and p.a", {"m": "a = 1"}),
    "generic": ("13", ";# import m as p|r = p.g<b>|b = 3", {"m": "g<T> = T / b|b = 1"}),
    "own rule wins": ("3", ";# import m|r = b|b = 3", {"m": "b = 1"}),
    "a module keeps its own": ("1", ";# import m|r = a|b = 3", {"m": "a = b|b = 1"}),
    "and its own choices": ("1", ";# import m|r = a|b = 3", {"m": "a = b|b /= 1"}),
    "two private helpers": (
        "12",
        ";# import m|;# import n|r = a / b",
        {"m": "a = x|x = 1", "n": "b = x|x = 2"},
    ),
    "first import wins": ("1", ";# import m|;# import n|r = a", {"m": "a = 1", "n": "a = 2"}),
    "left to the importer": ("3", ";# import m as p|r = p.a|b = 3", {"m": "a = b"}),
    "left to a sibling": ("2", ";# import m|;# import n|r = a", {"m": "a = b", "n": "b = 2"}),
    "plugs meet": ("12", ";# import m|r = a|$s /= 2", {"m": "a = $s|$s /= 1"}),
    "a sibling's plug": ("2", ";# import m|;# import n|r = a", {"m": "a = $s", "n": "$s /= 2"}),
    "prefixed plug": ("12", ";# import m as p|r = p.a|p.$s /= 2", {"m": "a = $s|$s /= 1"}),
    "prefixed group socket": ("2", ";# import m as p|r = p.a|p.$$s //= (x: 2)", {"m": "a = &$$s"}),
    "bare plug": ("2", ";# import m as p|r = p.a|$s /= 2", {"m": "a = $s"}),
    "a bare sibling's plug": ("2", SIBLINGS, {"m": "a = $s", "n": "$s /= b|b = 2"}),
    "to a group socket": ("2", SIBLINGS, {"m": "a = &$$s", "n": "$$s //= (x: 2)"}),
    "that we use too": ("2", SIBLINGS + "|o = $s", {"m": "a = $s", "n": "$s /= 2"}),
    "beside our own": ("23", SIBLINGS + "|p.$s /= 3", {"m": "a = $s", "n": "$s /= 2"}),
    "from further down": (
        "2",
        SIBLINGS,
        {"m": ";# import k as q|a = q.b", "k": "b = $s", "n": ";# import j", "j": "$s /= 2"},
    ),
    "whose plug has a socket": (
        "2",
        SIBLINGS,
        {
            "m": "a = $s",
            "n": ";# import k as q|;# import j|$s /= q.b",
            "k": "b = $t",
            "j": "$t /= 2",
        },
    ),
    "not if the module plugs it": ("1", SIBLINGS, {"m": "a = $s|$s /= 1", "n": "$s /= 2"}),
    "nor from a prefixed sibling": (
        "1",
        ";# import m as p|;# import n as q|r = p.a",
        {"m": "a = 1 / $s", "n": "$s /= 2"},
    ),
    "own socket": ("1", ";# import m as p|r = p.a|o = $s|$s /= 2", {"m": "a = 1 / $s"}),
    "plug, not chosen": ("2", ";# import a from m|r = $s|$s /= 2", {"m": "a = 3|$s /= 1"}),
    "plug of a used socket": ("2", ";# import p.a from m as p|r = p.a|p.$s /= 2", {"m": "a = $s"}),
    "added choice": ("12", ";# import m|r = a|b /= 2", {"m": "a = b|b = 1"}),
    "two prefixes": (
        "1",
        ";# import m as p|;# import m as q|r = q.a|p.$s /= 2",
        {"m": "a = $s|$s /= 1"},
    ),
    "chain": (
        "12",
        ";# import m as p|r = p.a .and p.q.b",
        {"m": ";# import n as q|a = q.b|q.$s /= 2", "n": "b = 1 / $s"},
    ),
    "cycle": ("13", ";# import m|r = a|c = 3", {"m": ";# import main|a = 1 / c"}),
    "prefixed cycle": (
        "13",
        ";# import m as p|r = p.a|c = 3 / [* p.a]",
        {"m": ";# import main as q|a = 1 / q.c"},
    ),
    "include cycle": ("12", ";# include m|r = $s|$s /= 1", {"m": ";# include main|$s /= 2"}),
    "include itself": ("1", ";# include main as p|r = p.a|a = 1", {}),
    "include as": ("1", ";# include m as p|r = p.b", {"m": ";# include n|a = 2", "n": "b = 1"}),
    "include from": ("3", ";# include a from m|r = a|b = 3", {"m": "a = b|b = 1"}),
    "include from, as": ("1", ";# include p.a, p.b from m as p|r = p.a", {"m": "a = b|b = 1"}),
    "root from an include": ("1", ";# include m", {"m": "a = 1"}),
    "loose spelling": ("1", "  ;#\timport  M.cddl ; why|r = a", {"m": "a = 1"}),
    "a module named from": ("1", ";# import a from from as p|r = a", {"from": "a = 1"}),
}


@pytest.mark.parametrize("numbers, main, others", CASES.values(), ids=CASES)
def test_directives(numbers, main, others):
    write(main=main, **others)
    assert Validator(MAIN).schema_warnings == []
    assert accepted("12345") == list(numbers)


@pytest.mark.parametrize("root", ["1 / $s", "1 / [$s]", "1 / {* $$s}", "$s|$s /= 1"])
def test_a_missing_module_is_a_warning_where_its_plugs_are_optional(root):
    write(main=f";# import gone|r = {root}")
    assert accepted("12") == ["1"] and len(Validator(MAIN).schema_warnings) == 1


@pytest.mark.parametrize("word", ["import", "include"])
def test_a_module_may_be_passed_by_hand_too(word):
    write(main=f";# {word} m|r = [$$s]", m="$$s //= (a)|a = 1")
    assert accepted(["[1]", "[2]"], [MAIN, Path("m.cddl").absolute()]) == ["[1]"]


def test_the_order_of_the_search(monkeypatch):
    write(top__main=";# import m|r = a", top__m="a = 1", flag__m="a = 2", env__m="a = 3", m="a = 4")
    monkeypatch.setenv("CDDL_INCLUDE_PATH", os.pathsep.join(["nowhere", "", "env"]))
    for folder, number in (("top", "1"), ("flag", "2"), ("env", "3")):
        assert accepted("1234", Path("top/main.cddl"), include_path="flag") == [number]
        Path(folder, "m.cddl").unlink()
    with pytest.raises(SchemaError, match=r"in top, flag, nowhere \(no such folder\) or env"):
        Validator(Path("top/main.cddl"), include_path="flag")


def test_text_reads_no_file_unless_asked(monkeypatch):
    write(m="a = 1")
    monkeypatch.setenv("CDDL_INCLUDE_PATH", ".")
    with pytest.raises(SchemaError, match=r"m\.cddl was not looked for"):
        Validator(";# import m\nr = a")
    with pytest.raises(SchemaError, match=r"m\.cddl was not looked for"):
        Validator("r = a", imports="m")
    with pytest.raises(SchemaError, match="a is not defined\n"):
        Validator("r = a")
    assert accepted("12", ";# import m\nr = a", include_path=".") == ["1"]


def test_a_folder_is_its_cddl_files_in_sorted_order():
    write(
        s__b="r = a / $s|$s /= 2", s__a="a = 1", s__C="c = 3", **{"s__.a": "(", "s__d.cddl__e": "("}
    )
    Path("s/notes.md").write_text("```cddl\n(\n```")
    assert [source.name for source in read_sources(Path("s"), "schema")] == [
        os.path.join("s", name) for name in ("C.cddl", "a.cddl", "b.cddl")
    ]
    assert accepted("123", Path("s")) == ["3"]
    assert accepted("123", Path("s"), root="r") == ["1", "2"]
    first_and_folder = [Path("s/b.cddl").absolute(), Path("s")]
    assert len(read_sources(first_and_folder, "schema")) == 3
    assert accepted("123", first_and_folder) == ["1", "2"]
    assert run("schema", "s/").out == "ok: 4 rules, 0 warnings; root c\n"


def test_imports_as_options():
    write(one__a="r = p.a / b", two__z="z = 0", two__m="a = 1 / $s", lib__n="b = 2|$s /= 3")
    files = [Path("one/a.cddl"), Path("two/z.cddl")]
    options = {"imports": ["p=m", "n.cddl"], "include_path": "lib"}
    assert accepted("1234", files, **options) == ["1", "2", "3"]
    pickled = pickle.dumps(Validator(files, **options))
    result = run("schema", *files, "--import", "p=m", "--import", "n", "--include-path", "lib")
    assert (result.returncode, result.err) == (0, "")
    Path("two/m.cddl").unlink()
    assert pickle.loads(pickled).is_valid(b"\x01")
    with pytest.raises(SchemaError, match=r"p\.a is not defined, and m\.cddl was not found in one"):
        Validator(files, **options)


def test_an_import_and_a_root_need_no_schema():
    write(m="a = 1")
    assert accepted("12", None, imports="p=m", root="p.a") == ["1"]
    assert run("schema", "--import", "m", "--root", "a").returncode == 0
    with pytest.raises(SchemaError, match="--import needs a schema"):
        Validator(imports="m")


def test_a_root_may_come_from_a_module():
    write(main=";# import m as p", m="a = 1")
    assert check("1", MAIN, root="p.a").root == "p.a"
    assert accepted("12", root="p.a") == ["1"]


@pytest.mark.parametrize("has_own_copy", [False, True])
@pytest.mark.parametrize("clause, prefix", [("", ""), (" as t", "t.")])
def test_rfc9581_keeps_the_time_rules(clause, prefix, has_own_copy):
    write(main=f";# import rfc9581{clause}|r = [~{prefix}Etime, ~{prefix}Duration]|duration = 1")
    if has_own_copy:
        Path("rfc9581.cddl").write_text(schemas.packaged("rfc9581").text)
    assert places(check("[{1: 1700000000, -7: {1: 1}}, {1: 30}]", MAIN)) == []
    assert places(check("[{1: 1700000000000}, {1: -1, -3: 1, -6: 1}]", MAIN)) == places(
        check("[{1: 1700000000000}, {1: -1, -3: 1, -6: 1}]", "r = [~Etime, ~Duration]")
    )
    assert rules(check("[{1: 1700000000, 9: 0}, {1: 1}]", MAIN)) == ["unknown-critical"]


def test_untagged_times_in_a_module_keep_their_rules():
    write(main=";# import m as p|r = p.a", m="a = ~tdate")
    loaded = schemas.load("rfc9581", read_sources(MAIN, "schema"), None, (), Modules(), False)
    assert loaded.root.label == "~tdate"


@pytest.mark.parametrize(
    "extension",
    [
        ";# import m as p|$$ETIME-BASETIME //= (7: p.pair)",
        ";# import plugs",
        ";# include plugs",
        ";# import rfc9581|$$ETIME-BASETIME //= (7: [int, ~Duration / int])",
        ";# import rfc9581 as t|t.$$ETIME-BASETIME //= (7: [int, ~t.Duration / int])",
    ],
)
def test_modules_in_extensions(extension):
    write(extra=extension, m="pair = [int, int]", plugs="$$ETIME-BASETIME //= (7: [int, int])")
    payloads = ["1001({7: [1, 2]})", "1001({1: 0})", "1001({7: 1})", "1001({1: 0, 7: [1, 2]})"]
    for schema in (None, ";# import rfc9581 as t\nr = t.Etime"):
        assert accepted(payloads, schema, extend=Path("extra.cddl")) == payloads[:2]


@needs_shared
def test_the_drafts_own_examples():
    text = (SHARED / "specs/draft-ietf-cbor-cddl-modules.txt").read_text("utf-8")
    body = text[text.rindex("2.5.  Basic Set") : text.rindex("2.7.  Tool Support")]
    examples = body.split("$ cddlc -2tcddl -\n")[1:]
    assert len(examples) == 6
    examples.append(text[text.rindex("2.7.  Tool Support") : text.rindex("3.  Security Cons")])
    for example in examples:
        given, _, result = example.partition("\n\n")
        root = None
        if example is examples[-1]:
            given, root = ";# import rfc9052 as cose", "cose.COSE_Key"
        if "include cose.label" in given:  # as printed, it leaves `label` and `values` undefined
            given, root = given + "\n", "cose.label"
        modules = Modules((str(SHARED / "real/schemas"),))
        loaded = schemas.load("rfc9581", [Source("-", given)], root, (), modules, False)
        expected = set(re.findall(r"^   ([\w.]+) = ", result, re.MULTILINE))
        assert loaded.user.rule_names() == expected


DOCUMENT = """\
# A draft, with `r = 9` in it

````markdown
```cddl
r = 8
```
````

<!--
```cddl
r = 7
```
-->

~~~~ CDDL
r = a / b / c
~~~~
{: title="The root"}

1. ```cddl title="x"
   a = 1 / 'x
     y'
   ```

> ``` {.cddl}
> ;# import m
> b = 2
> ```

```cddl-output
c = 4
```
"""


def test_markdown():
    write(m="c = 3")
    Path("draft.md").write_text(DOCUMENT)
    candidates = [*"123456789", "h'780a202079'"]
    assert accepted(candidates, Path("draft.md")) == [*"123", candidates[-1]]
    Path("draft.md").write_text(DOCUMENT.replace("b = 2", "b = nope"), "utf-16", newline="\r\n")
    with pytest.raises(SchemaError) as caught:
        Validator(Path("draft.md"))
    assert (caught.value.file, caught.value.line, caught.value.column) == ("draft.md", 27, 7)


def test_markdown_that_includes_files():
    write(doc__part="r = 1 / a", outside="a = 3")
    path, text = Path("doc/draft.md"), "~~~ cddl\n{::include part.cddl}\na = 2\n~~~\n"
    path.write_text(text)
    assert accepted("123", path) == ["1", "2"]
    path.write_text(text.replace("a = 2", "a = ("))
    with pytest.raises(SchemaError, match=r"draft\.md:3:5: syntax error"):
        Validator(path)
    path.write_text(text.replace("part", "../outside"))
    with pytest.raises(SchemaError, match=r"draft\.md:2:12: .* is no file in or under"):
        Validator(path)
