import shlex
from fractions import Fraction
from random import Random

import pytest
from support import run, run_json

from cbortime.cli.rules import example_arguments
from cbortime.rules import RULES
from cbortime.times.exact import Exact, is_less


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_each_rules_examples(rule, both_paths):
    for example, expected in ((rule.bad, [rule.name]), (rule.good, [])):
        status, report = run_json(*example_arguments(rule, example)[1:])
        assert [finding["rule"] for finding in report["inputs"][0]["findings"]] == expected
        assert status == (bool(expected) and rule.severity == "error")


def test_the_rules_command_and_page():
    assert [line.split()[0] for line in run("rules").out.splitlines()] == list(RULES)
    assert shlex.quote(RULES["zone-count"].bad) in run("rules", "zone-count").out
    assert "did you mean zone-count?" in run("rules", "zone-cuont").err
    page = " ".join(run("rules", "--markdown").out.split())
    assert {page.count(rule.summary) for rule in RULES.values()} == {1}


def test_exact_comparison_agrees_with_fractions():
    random = Random(1)

    def value(number):
        return number.mantissa * Fraction(2) ** number.twos * Fraction(5) ** number.fives

    for _ in range(2000):
        first = Exact(random.randint(-99, 99), random.randint(-400, 400), random.randint(-400, 400))
        twos, fives = random.randint(-400, 400), random.randint(-400, 400)
        near = int(value(first) / value(Exact(1, twos, fives))) + random.randint(-1, 1)
        second = Exact(near, twos, fives)
        assert is_less(first, second) == (value(first) < value(second))
        assert is_less(second, first) == (value(second) < value(first))
