"""A new rule, operator or mark, written in the obvious way, is right on both paths."""

import pytest
from support import check, rules

from cbortime.cddl.controls.operators import OPERATORS
from cbortime.cddl.model import Operator
from cbortime.rules import RULES
from cbortime.rules.constraints import at_most_one, needs
from cbortime.rules.rule import ERROR, Fault, Rule


@pytest.fixture
def new_rule(monkeypatch):
    def add(**options):
        texts = dict.fromkeys(["summary", "why", "fix", "bad", "good"], "")
        monkeypatch.setitem(RULES, "new", rule := Rule("new", ERROR, "", **texts, **options))
        return rule

    return add


def verdicts(*members):
    """Each map twice and in one payload, so that no earlier one can have settled it."""
    times = [f"1001({{1: 0, {member}}})" for member in members]
    found = {finding.path.split("/")[1] for finding in check(f"[{','.join(times * 2)}]").findings}
    return [str(index) not in found for index in range(2 * len(members))]


def test_constraints(new_rule):
    new_rule(constraint=needs([-4], -2))
    assert verdicts("-2: 6, -4: 33", "-4: 33", "-2: 6") == [True, False, True] * 2
    new_rule(constraint=at_most_one([-7, -8], "bound"))
    assert verdicts("-7: 1", "-7: 1, -8: {1: 1}") == [True, False] * 2


def test_a_function_of_the_whole_map(new_rule):
    @new_rule().on_keys([-7])
    def within_guarantee(time, key):
        if time.members[key] > time.members.get(-8, 9):
            yield Fault(time.value(key), "too uncertain")

    assert verdicts("-7: 1, -8: 2", "-7: 1, -8: 0", "-7: 10") == [True, False, False] * 2


def test_a_function_is_called_for_a_duration_under_its_key(new_rule):
    @new_rule().on_keys([-7])
    def needs_guarantee(time, key):
        if -8 not in time.members:
            yield Fault(time.key(key), "no guarantee")

    members = (
        "-7: {1: 1}",
        "-7: {1: 1}, -8: 2",
        "-8: {1: 0, -7: {1: 1}}",
        "-7: {1: 1}, -8: 2, 4: []",
    )
    assert verdicts(*members) == [False, True, False, False] * 2


def test_a_function_of_a_periods_ends(new_rule):
    @new_rule().on_ends()
    def short(start, end):
        if end.members[1] - start.members[1] > 60:
            yield Fault(end.value(1), "too long")

    assert rules(check("[1003([{1: 0}, {1: 60}]), 1003([{1: 0}, {1: 61}])]")) == ["new"]


def test_a_slip_in_a_rule_fails_at_once(new_rule):
    with pytest.raises(AttributeError):
        new_rule().on_key([1])
    with pytest.raises(ValueError, match="no role"):
        new_rule().on_keys([1], "instnat")


def test_an_operator_with_no_traits(monkeypatch):
    async def test(node, matcher, value, state):
        return type(value) is int and value % node.controller.value == 0

    monkeypatch.setitem(OPERATORS, "multiple", Operator("multiple", test))
    monkeypatch.setattr("cbortime.cddl.loading.audit._OPERATOR_NAMES", ["multiple"])
    schema = "t = [* (uint .multiple 5) / null]"
    assert [check(diag, schema).valid for diag in ("[10, null]", "[10, 11]")] == [True, False]
