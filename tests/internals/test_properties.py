"""Seeded properties. Long runs of the same kind are in tools/fuzz/."""

import itertools
import re
from random import Random

import abnf
import pytest
from damaging import mutated
from support import ROOT, full_check, json_lines, rules, sizes, vectors

from cbortime import Validator
from cbortime.cddl.model import Control, reachable
from cbortime.data.reader import read
from cbortime.data.sequence import item_end
from cbortime.data.writer import encode
from cbortime.generation.grammars import GrammarSampler
from cbortime.generation.scalars import Scalars
from cbortime.strings.abnf_reader import read_abnf
from cbortime.strings.automaton import Automaton
from cbortime.strings.xsd_reader import read_regexp
from cbortime.times.schemas import time_schema

UNREPRESENTABLE = {"malformed-cbor", "duplicate-key", "invalid-utf8", "limit-exceeded"}


@pytest.mark.slow
def test_reencoding_never_changes_the_verdict():
    random = Random(1)
    plain = Validator()
    cases = [(plain, vector["hex"]) for vector in vectors()]
    cases += [
        (Validator(case["schema"], time_rules=False), case["hex"])
        for case in json_lines(ROOT / "tests/cases/cddl.jsonl")
        if "hex" in case
    ]
    changed = 0
    for validator, digits in cases:
        data = bytes.fromhex(digits)
        expected = sorted(rules(validator.check(data)))
        if not UNREPRESENTABLE & set(expected):
            again = encode(read(data, 256).value, random)
            changed += again != data
            assert sorted(rules(validator.check(again))) == expected, again.hex()
    assert changed > 1500


@pytest.mark.parametrize(
    "options", [{}, {"strict": True}, {"schema": "t = [* t] / ~Etime / bstr .cbor t / #6(any)"}]
)
@pytest.mark.parametrize("count", sizes(400, 6000))
def test_no_bytes_raise_and_every_path_agrees(options, count):
    random, validator = Random(2), Validator(**options)
    seeds = [bytes.fromhex(vector["hex"]) for vector in vectors() if vector["hex"]]
    for _ in range(count):
        data = (
            mutated(random.choice(seeds), random)
            if random.random() < 0.8
            else random.randbytes(random.randrange(12))
        )
        full = full_check(validator, data)
        assert validator.check(data) == full, data.hex()
        assert validator.is_valid(data) == full.valid, data.hex()
        if not {"malformed-cbor", "limit-exceeded"} & set(rules(full)):
            assert item_end(data) == len(data)


def _reference(text):
    """The abnf package refuses to redefine its core rules, so every name gets a prefix."""
    renamed = re.sub(r'("[^"]*"|%\S+)|([A-Za-z][\w-]*)', lambda m: m[1] or f"x-{m[2]}", text)
    rule = type("Reference", (abnf.Rule,), {})
    rule.load_grammar(f"start = {renamed.strip()}\n")

    def accepts(string):
        try:
            rule("start").parse_all(string)
        except abnf.ParseError:
            return False
        return True

    return accepts


def _random_abnf(random, names, depth=3):
    if not depth or random.random() < 0.25:
        return random.choice(['"a"', '"b"', '%s"A"', "%x61-62", '"ab"', *names])
    left, right = (_random_abnf(random, names, depth - 1) for _ in range(2))
    count = random.choice(["*", "1*", "2", "*2", "1*2"])
    return random.choice(
        [f"( {left} / {right} )", f"( {left} {right} )", f"[ {left} ]", f"( {count}{left} )"]
    )


def test_random_abnf_agrees_with_the_abnf_package():
    random, verdicts = Random(4), set()
    strings = ["".join(s) for n in range(5) for s in itertools.product("abA", repeat=n)]
    for _ in range(30):
        # A terminal opens the recursive rule, since the reference cannot follow left recursion.
        text = f'{_random_abnf(random, ["r"])}\nr = "b" {_random_abnf(random, ["r"], 2)} / "a"\n'
        ours, theirs = Automaton(read_abnf(text)), _reference(text)
        for string in strings:
            verdicts.add(verdict := theirs(string))
            assert (ours.first_unmatched(string) is None) == verdict, (text, string)
    assert verdicts == {True, False}


def test_the_rfcs_abnf_agrees_with_the_abnf_package():
    random = Random(5)
    nodes = reachable(time_schema("rfc9581").type("Etime"))
    controls = [
        node for node in nodes if isinstance(node, Control) and node.operator.name == "abnf"
    ]
    assert len(controls) == 3
    for control in controls:
        theirs, sampler = (
            _reference(control.controller.value),
            GrammarSampler(control.argument.grammar, False),
        )
        for _ in range(60):
            sound = bytes(sampler.codes(Scalars(random), None))
            for string in (sound.decode(), mutated(sound, random).decode("latin-1")):
                assert (control.argument.first_unmatched(string) is None) == theirs(string), string


def test_regexps_agree_with_re_where_the_dialects_do():
    random = Random(6)

    def pattern(depth):
        if not depth:
            return random.choice(["a", "b", "[ab]", "[^a]", ".", "()"])
        left, right = pattern(depth - 1), pattern(random.randrange(depth))
        count = random.choice(["*", "+", "?", "{2}", "{0,2}", "{2,}", "{0}"])
        return random.choice([f"({left}|{right})", left + right, f"({left}){count}"])

    strings = ["".join(s) for n in range(6) for s in itertools.product("ab", repeat=n)]
    for text in (pattern(3) for _ in range(200)):
        ours = Automaton(read_regexp(text))
        for string in strings:
            assert (ours.first_unmatched(string) is None) == bool(re.fullmatch(text, string)), (
                text,
                string,
            )


def _random_group(random, depth):
    """Alternatives of (least, most, content), where content is a group or (key, value)."""

    def entry():
        bounds = random.choice([(1, 1), (1, 1), (0, 1), (0, 9), (1, 9), (2, 2)])
        if depth and random.random() < 0.4:
            return *bounds, _random_group(random, depth - 1)
        return *bounds, (
            random.choice(["0", "1", "2", "0..1", "uint"]),
            random.choice(["0", "uint"]),
        )

    return [[entry() for _ in range(random.randint(1, 2))] for _ in range(random.randint(1, 3))]


def _written(group):
    def entry(least, most, content):
        body = f"({_written(content)})" if type(content) is list else " => ".join(content)
        return f"{least}*{most if most < 9 else ''} {body}"

    return " // ".join(", ".join(entry(*e) for e in sequence) for sequence in group)


def _leftovers(group, members):
    """A plain search, with none of the matcher's short cuts: what a group can leave behind."""
    found = set()
    for sequence in group:
        states = {members}
        for entry in sequence:
            states = {after for state in states for after in _after_entry(*entry, state)}
        found |= states
    return found


def _after_entry(least, most, content, members, is_first=True):
    if (least, most) == (1, 1) and type(content) is list and is_first:
        return _leftovers(content, members)
    if not most:
        return {members}
    if type(content) is list:
        steps = _leftovers(content, members)
    else:
        allowed = {"0..1": (0, 1), "uint": range(9)}
        keys, values = (allowed.get(text) or (int(text),) for text in content)
        steps = {members - {m} for m in members if m[0] in keys and m[1] in values}
    if not steps - {members}:
        return {members} if steps or least <= 0 else set()
    return {
        s
        for step in steps - {members}
        for s in _after_entry(least - 1, most - 1, content, step, False)
    }


@pytest.mark.slow
def test_map_matching_agrees_with_a_plain_search():
    random, verdicts = Random(7), []
    for _ in range(300):
        group = _random_group(random, 2)
        validator = Validator(f"t = {{{_written(group)}}}")
        for _ in range(12):
            members = {
                key: random.randrange(2) for key in random.sample(range(4), random.randint(0, 4))
            }
            verdicts.append(frozenset() in _leftovers(group, frozenset(members.items())))
            report = validator.check(encode(members))
            assert report.valid == verdicts[-1], (_written(group), members)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8
