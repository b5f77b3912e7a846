"""Compares the two paths on every small schema and every small payload.

    python tests/helpers/exhaustive.py [--every N] [--start K] [--containing TEXT]

A schema is up to three of the constructs below, or a group with choices. Each is compared under
options that are picked with a fixed seed. A payload that is not accepted whole is checked twice:
as it is, and as if it were large.
"""

import argparse
import sys
from collections import Counter
from itertools import product
from random import Random

from cbor_diag import diag2cbor
from support import agrees_as_if_large

from cbortime import SchemaError, Validator
from cbortime.cddl.analysis import kinds
from cbortime.checking.fast.base import KINDS
from cbortime.checking.ledger import Tally
from cbortime.data.values import Tag
from cbortime.data.writer import encode, head

LEAVES = [
    *("any", "int", "1", "0..1", '"a"', "tstr", "bstr", "float16", "bool", "{0: int}"),
    *("time", "Etime", "~time", "~tdate", "~Etime", "#7.<21 .feature 'f'>"),
    "#6.<1001 .feature 'f'>(~Etime)",
    "bstr .cbor time",
    "(uint .size 1) .bits 0",
    '(tstr .regexp "a*") / (tstr .abnf "x\\nx = %x31") / (bstr .abnfb "x\\nx = %x00")',
    "(int .lt 0) / (number .gt 1) / ((int .ge 1) .le 1)",
    'tstr .join ["a"] / tstr .printf ["%d", 1]',
]
UNARY = [
    *("[* T]", "[+ T]", "[T, ? any]", "[* (T // int, int)]", "{0: T}", "{? 0 => T, * any => any}"),
    *("{* T => int}", "{(0: T // 1: T), * int => any}", "T / bstr", "T .feature 'f'"),
    *("T .default 0", "any .ne T", "any .eq T", "bstr .cbor T", "bstr .cborseq [* T]"),
    *("tstr .json T / tstr .base10 T / tstr .hex T", "#6.7(T)", "#6.1(T)", "#6.24(bstr .cbor T)"),
    "#6.<16 / 18>([bstr, {}, bstr .cbor T, bstr])",
    "[in-order<1, T>, in-order<2, T>]",
    '{2: 0} / {3: 0} / {4: 0} / {0: 1, 1: 0} / {1: T} / {0: 0, * any => any} / {0: T} / {0: "a"}',
    "{0: in-order<2, T>, ? 1: in-order<1, T>}",
    "{? 0: any, * int => bstr .cbor T}",
]
BINARY = ["T / U", "T .and U", "[T, U]", "{0: T, ? 1 => U}", "[* T] .within [+ U]"]
# Which entry takes an item in these depends on whether it matches an earlier one.
GROUPS = [
    *("[(? T, U) // V]", "[* (? T, U), ? V]", "[(T, U) // * V]"),
    *("((? T, U) // V)", "(* (? T, U), ? V)"),
    *("{(? 0: T, 1: U) // * int => V}", "{? 0 => T, ? (0 => U // 1 => U), * int => V}"),
]
ELEMENTS = [
    "int",
    "tstr",
    "~tdate",
    "{0: Etime, 1: int}",
    "{0: Etime, 1: ~tdate}",
    "{* any => any}",
]

_TOKEN = "61(18([h'', {}, <<{4: 1}>>, h'']))"
_FEW = ["0", '"a"', "1(1)", "1001({1: 0, -99: 0})"]
_ATOMS = [
    *_FEW,
    *("1", "1_0", '"a"_0', '"1"', '"00"', "1.5", "true", "h''", "{0: 1}", "{1: 0}", "1001({1: 0})"),
    *("[]", "[_ ]", "{}", "{_ }"),
    *('"2024-02-29T00:00:00Z"', '0("x")', _TOKEN),
]
# The acceptor doubts each of these before it knows whether it matches.
_DOUBTED = ['(_ "a")', '{0: 1001({1: 0, -99: 0}), 1: "a"}', "{0: 1001({}), 1: 0}", "{1: 0, 1: 0}"]
_WRAPPERS = [
    lambda x: b"\x81" + x,
    lambda x: b"\x9f" + x + b"\xff",
    lambda x: b"\xa1\x00" + x,
    lambda x: b"\xa1\x18\x00" + x,
    lambda x: b"\xbf\x00" + x + b"\xff",
    lambda x: b"\xa1" + x + b"\x00",
    encode,
    lambda x: encode(Tag(24, x)),
    lambda x: head(6, 7) + x,
    lambda x: head(6, 1) + x,
    lambda x: encode(Tag(18, [b"", {}, x, b""])),
    lambda x: encode(Tag(16, [b"", {}, x, b""])),
]
_PAIRS = [
    lambda x, y: b"\x82" + x + y,
    lambda x, y: b"\xa2\x00" + x + b"\x01" + y,
    lambda x, y: b"\xa2\x00" + x + b"\x00" + y,
    lambda x, y: encode(x + y),
]
OPTIONS = {
    "time_rules": [True, True, True, False],
    "embedded": [None, None, True, False],
    "deny_features": [(), (), ["f"]],
    "deterministic": [False] * 5 + [True],
    "strict": [False, True],
    "ignore": [(), (), (), ["schema"], ["duplicate-key", "date-time-string"]],
    "max_depth": [256] * 6 + [2, 3, 4],
    "spec": ["rfc9581"] * 7 + ["draft-05"],
    "extend": [None] * 7 + ["$$ETIME-ELECTIVE //= (-99: 1)\n$$ETIME-ELECTIVE //= (-99 => 0)"],
}


def payloads():
    atoms, few = [*map(diag2cbor, _ATOMS), b"\xf8\x00"], list(map(diag2cbor, _FEW))
    pairs = [pair(x, y) for pair in _PAIRS for x, y in product([*few, b"\xc1\x00"], repeat=2)]
    wrapped = [wrap(x) for wrap in _WRAPPERS for x in atoms]
    twice = [outer(inner(x)) for outer, inner in product(_WRAPPERS, repeat=2) for x in few[2:]]
    doubted = list(map(diag2cbor, _DOUBTED))
    mixed = [wrap(x) for wrap in _WRAPPERS for x in doubted]
    mixed += [pair(x, y) for pair in _PAIRS[:2] for x, y in product([*doubted, *few[:2]], repeat=2)]
    mixed += [x + y for x, y in product([*doubted, *few[:2]], repeat=2)]
    mixed += [b"\xa1\x00" + encode(b"\x81\x81\x81\x00"), b"\x82\x40\x40"]
    every = [*atoms, *wrapped, *pairs, *twice, *map(encode, pairs), *doubted, *mixed]
    return list(dict.fromkeys(every))


def schemas():
    """The options that name a schema, or that name none."""
    yield from [{}, {"profile": "cwt"}, {"profile": "mdoc"}] * 40
    once = [form.replace("T", f"({leaf})") for form in UNARY for leaf in LEAVES]
    twice = [form.replace("T", f"({inner})") for form in UNARY for inner in once]
    joined = [
        form.replace("T", f"({one})").replace("U", f"({other})")
        for form, one, other in product(BINARY, LEAVES, LEAVES)
    ]
    yield from ({"schema": f"t = {text}"} for text in (*LEAVES, *once, *twice, *joined))
    for leaf in (*LEAVES, *once):
        yield {"schema": f"t = (? ({leaf}), * 0)", "sequence": True}
    for form, *types in product(GROUPS, ELEMENTS, ELEMENTS, ELEMENTS):
        text = form.translate(dict(zip(b"TUV", types, strict=True)))
        yield {"schema": f"t = {text}", "sequence": form.startswith("(")}


def compare(options, all_payloads, counts):
    """Yields each payload on which the paths differ."""
    try:
        validator = Validator(**options)
    except SchemaError:
        counts["schemas that do not load"] += 1
        return
    counts["schemas"] += 1
    checker = validator._checker
    root, is_sequence = checker.criteria.root, checker.criteria.root_is_group
    for data in all_payloads:
        if root and not is_sequence and KINDS[data[0]] not in kinds(root):
            continue  # the full check gets all of it on both paths
        expected = checker.examine(data).report
        outcome = {True: "accepted", False: "sure mismatches", None: "doubted"}
        counts[outcome[verdict := checker.acceptor.verdict(data, Tally())]] += 1
        agrees = validator.check(data) == expected and validator.is_valid(data) == expected.valid
        if not (agrees and (verdict or agrees_as_if_large(validator, data, expected))):
            counts["differences"] += 1
            yield data


def differences(counts, every=1, start=0, containing=""):
    all_payloads = payloads()
    for index, named in enumerate(schemas()):
        if index % every == start and containing in f"{named}\n":
            random = Random(f"{index} {named}")
            options = named | {name: random.choice(values) for name, values in OPTIONS.items()}
            for data in compare(options, all_payloads, counts):
                yield f"{data.hex()} under {options}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--every", type=int, default=1, help="take every Nth schema")
    parser.add_argument("--start", type=int, default=0, help="from the Kth on")
    parser.add_argument("--containing", default="", help="take the schemas with this text")
    totals = Counter(differences=0)
    for difference in differences(totals, **vars(parser.parse_args())):
        print(difference, flush=True)
    print(f"{len(payloads())} payloads;", ", ".join(f"{n} {name}" for name, n in totals.items()))
    sys.exit(totals["differences"] > 0)
