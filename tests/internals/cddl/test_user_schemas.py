"""Time rules under a user's schema, extensions, and errors at load."""

import pytest

from cbortime import SchemaError, Validator
from cbortime.cddl.loading.source import Source
from cbortime.cddl.model import IN_ORDER, Mark, reachable
from cbortime.cddl_tools.modules.lookup import Modules
from cbortime.times import schemas


@pytest.mark.parametrize(
    "rules_of_u",
    [
        'u = tstr .regexp "(?:a)"',
        r'u = tstr .regexp "\d"',
        'u = tstr .abnf "nope"',
        "u = int .sise 1",
        "u = int<int>",
        "u = 1\nu = 2",
        "u = 1..2.0",
        "u = [3*2 int]",
        "u = u",
        "u = [g]\ng = (? int, g)",
        "u = {a: g}\ng = (b: 1, c: 2)",
        "u = l<int>\nl<T> = [l<[T]>]",
        "u = r<1.0>",
    ],
)
def test_a_fault_is_an_error_only_where_the_root_reaches_it(rules_of_u):
    text = f"t = r<1> / Etime\nr<T> = 0..T\nv = [u]\nw = int\n{rules_of_u}"
    validator = Validator(text)
    assert len(validator.schema_warnings) == 1 and validator.is_valid(b"\x01")
    with pytest.raises(SchemaError):
        Validator(text, root="v")
    loaded = schemas.load("rfc9581", [Source("s", text)], None, (), Modules(), False)
    assert list(loaded.other_roots) == ["w"]


def ranks(text, extension=None):
    extend = [Source("extension", extension)] if extension else []
    loaded = schemas.load("rfc9581", [Source("schema", text)], None, extend, Modules(), False)
    marks = [node for node in reachable(loaded.root) if isinstance(node, Mark)]
    return sorted(mark.rank for mark in marks if mark.label == IN_ORDER)


@pytest.mark.parametrize(
    "schema, expected",
    [
        ("t = [in-order<1, time>, in-order<-2, ~tdate>]", [-2, 1]),
        ("t = [in-order<1, time>]\nin-order<r, X> = X", [1]),
        ("t = [at<last>]\nat<n> = in-order<n, time>\nlast = 1 .plus 2", [3]),
        ("t = [~end]\nend = in-order<2, time>", [2]),
        ("t = [in-order<1, time>]\nin-order<a, b> = a", []),
        ("t = [in-order<1, time>]\nin-order<a, b> = [a, b]", []),
        ("t = [in-order<tstr, time>]\nin-order<a, b> = b", []),
        ("t = [in-order<g, g>, in-order<1, g>]\nin-order<a, b> = b\ng = (int, int)", []),
        ("t = [in-order]\nin-order = bool", []),
        ("t = f<1>\nf<in-order> = [in-order]", []),
    ],
)
def test_in_order_marks_its_type_unless_the_schema_gives_the_name_another_meaning(schema, expected):
    assert ranks(schema) == expected


def test_in_order_in_an_extension():
    assert ranks("t = Etime", "$$ETIME-ELECTIVE //= (-99: in-order<4, time>)") == [4]
