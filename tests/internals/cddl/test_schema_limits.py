"""The stated limits of a schema hold on a short stack, and history changes no verdict."""

import random
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from cbortime import SchemaError
from cbortime.cddl.loading.source import Source
from cbortime.cddl.model import Control, literals
from cbortime.cddl_tools.modules.lookup import Modules
from cbortime.limits import Budget, LimitExceeded
from cbortime.strings.abnf_reader import read_abnf
from cbortime.strings.automaton import Automaton
from cbortime.strings.xsd_reader import read_regexp
from cbortime.times import schemas


def from_deep(work):
    """Runs it 700 frames deep."""
    frame, depth = sys._getframe(), 0
    while frame:
        frame, depth = frame.f_back, depth + 1

    def descend(levels):
        return descend(levels - 1) if levels else work()

    assert sys.getrecursionlimit() == 1000
    return descend(700 - depth)


def root_of(text):
    sources = [Source("s.cddl", text)]
    return from_deep(lambda: schemas.load("rfc9581", sources, None, (), Modules(), True).root)


def chain(template, count, last):
    lines = [template.format(n=n, next=n + 1) for n in range(count)]
    return "\n".join([*lines, f"a{count} = {last}"])


NESTS = [("[", "]"), ("{a: ", "}"), ("(1 / ", ")"), ("#6.9(", ")"), ("&(a: ", ")"), ("g<", ">")]
NESTS += [("(int .and ", ")"), ("(1 .plus ", ")"), ("#7.<", ">"), ("(? ", ")")]
LINKS = ["a{n} = a{next}", "a{n} = a{next} / {n}", "a{n} = int .and a{next}"]
LINKS += ['a{n} = a{next} .feature "f"', "a{n} = (a{next}, 1)", "a{n} = &(x: a{next})"]


@pytest.mark.parametrize("opening, closing", NESTS)
def test_brackets_nest_to_the_limit(opening, closing):
    def nested(levels):
        return f"t = {opening * levels}1{closing * levels}\n" * 2 + "g<T> = T"

    assert root_of(nested(256))
    with pytest.raises(SchemaError, match="limit of 256"):
        root_of(nested(257))


@pytest.mark.parametrize(
    "link", [LINKS[0], *(pytest.param(link, marks=pytest.mark.slow) for link in LINKS[1:])]
)
def test_chains_of_rules(link):
    assert root_of(chain(link, 2000, "0"))
    with pytest.raises(SchemaError, match="too deeply"):
        root_of(chain(link, 2600, "0"))


@pytest.mark.slow
def test_literals_under_a_chain_of_features():
    root = root_of(chain(LINKS[3], 2000, "7"))
    assert from_deep(lambda: literals(root)) == [7]


def test_generics_nest_to_the_limit():
    def nested(levels):
        rules = [f"g{n}<T> = g{n + 1}<[T]>" for n in range(levels)]
        return "\n".join(["t = g0<int>", *rules, f"g{levels}<T> = T"])

    assert root_of(nested(64))
    with pytest.raises(SchemaError, match="past 64 levels"):
        root_of(nested(65))


@pytest.mark.parametrize(
    "template, deepest, good, bad",
    [
        (lambda n: f'.regexp "{"(a|b" * n}{")*c?" * n}"', 256, "b" * 255 + "ac", "bd"),
        (lambda n: f'.regexp "{"[a-c-" * n}[b]{"]" * n}"', 256, "b", "a"),
        (
            lambda n: ".abnf 'r" + f"\nr = {'*(%x61 / %x62 ' * n}%x63{')' * n}" * 2 + "'",
            40,
            "ba",
            "d",
        ),
    ],
)
def test_string_grammars_nest_to_the_limit(template, deepest, good, bad):
    control = root_of(f"t = tstr {template(deepest)}")
    assert isinstance(control, Control)
    assert from_deep(lambda: control.argument.first_unmatched(good)) is None
    assert from_deep(lambda: control.argument.first_unmatched(bad)) is not None
    with pytest.raises(SchemaError, match=f"limit of {deepest}"):
        root_of(f"t = tstr {template(deepest + 1)}")


@pytest.mark.slow
def test_a_chain_of_abnf_rules():
    text = "a0\n" + chain("a{n} = a{next} %x62", 400, "%x61")
    assert from_deep(lambda: Automaton(read_abnf(text)).first_unmatched("a" + "b" * 400)) is None


def outcome(automaton, text, steps):
    reserve = Budget("the test", steps)
    try:
        return automaton.first_unmatched(text, reserve), reserve.left
    except LimitExceeded:
        return "limit", reserve.left


@pytest.mark.parametrize(
    "pattern",
    [
        "[ab]*a([ab]?){99}",
        *(pytest.param(p, marks=pytest.mark.slow) for p in ("(a?){150}b*", "([ab]*a){60}")),
    ],
)
def test_history_changes_neither_the_outcome_nor_the_charge(pattern):
    draw = random.Random(9)
    texts = ["a" * n for n in (0, 1, 30, 150)]
    texts += ["".join(draw.choices("aaab", k=n)) + end for n in (5, 60, 900) for end in ("", "c")]
    tries = [(text, steps) for text in texts for steps in (0, 3000, 1_000_000)]
    grammar = read_regexp(pattern)
    cold = [outcome(Automaton(grammar), *attempt) for attempt in tries]
    assert {"limit", None} < {result for result, _ in cold}
    shared = Automaton(grammar)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda attempt: outcome(shared, *attempt), tries * 2)) == cold * 2


@pytest.mark.parametrize(
    "pattern, text",
    [
        (r"[A-Za-z._][\w_.+\-]*(/[A-Za-z._][\w_.+\-]*)*", "America/Argentina/Buenos_Aires"),
        ("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", "123e4567-e89b-12d3-a456-426614174000"),
        ("|".join(f"w{n}" for n in range(1000)), "w999"),
        (".{0,5000}", "x" * 5000),
    ],
    ids=["zone", "uuid", "words", "counted"],
)
def test_ordinary_strings_need_no_reserve(pattern, text):
    assert outcome(Automaton(read_regexp(pattern)), text, 0) == (None, 0)


def test_unicode_has_one_version_on_every_python():
    word = Automaton(read_regexp(r"\w"))
    assert word.first_unmatched("\U00011f04") is None  # Kawi, from Unicode 15
    assert word.first_unmatched("\U00010d4a") is None  # Garay, from Unicode 16
    assert word.first_unmatched("\U00010940") == 0  # Sidetic, from Unicode 17
