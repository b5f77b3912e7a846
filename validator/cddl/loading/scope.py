"""Names, and the definitions that they have."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ...wording import suggestion
from . import builtin
from .source import Fault, Source
from .syntax import Syntax, bare_type, without_positions


class Clause(NamedTuple):
    """One `=`, `/=` or `//=`, with the scope that its names are looked up in."""

    rule: Syntax
    source: Source
    scope: Scope

    def fault(self, message: str, at: Syntax | None = None) -> Fault:
        return Fault(self.source, (at or self.rule)[1], message)


class Definition:
    def __init__(self, name: str, clauses: Iterable[Clause] = ()) -> None:
        self.name = name
        self.clauses = list(clauses)
        self.faults: list[Fault] = []  # of clauses that could not be added
        self.is_unread = False  # a syntax error hides some of it

    @property
    def arity(self) -> int:
        return len(self.clauses[0].rule[3]) if self.clauses else 0

    @property
    def is_empty_socket(self) -> bool:
        return not (self.clauses or self.faults or self.is_unread)

    def add(self, clause: Clause) -> None:
        _, _, _, parameters, sign, entry = clause.rule
        if sign == "/=" and bare_type(entry) is None:
            self.faults.append(clause.fault("/= adds a type; a group entry is added with //="))
            return
        # Later clauses agree with the first, so only it and any `=` can disagree with this one.
        rivals = self.clauses if sign == "=" else self.clauses[:2]
        for earlier in rivals:
            signs = {sign, earlier.rule[4]}
            if signs == {"="} and _body(earlier) == _body(clause):
                return
            if signs in ({"="}, {"/=", "//="}) or len(parameters) != self.arity:
                place = earlier.source.place(earlier.rule[1])
                message = f"{self.name} conflicts with its definition at {place}"
                self.faults.append(clause.fault(message))
                return
        self.clauses.append(clause)


def _body(clause: Clause) -> object:
    return clause.rule[3], without_positions(clause.rule[5])


class Scope:
    """The rules of one schema. `outer` has names that it may use, and may define for itself."""

    def __init__(self, outer: dict[str, Definition] | None = None) -> None:
        self.own: dict[str, Definition] = {}
        self.outer = outer or {}
        self.unwrap_labels: dict[int, str] = {}  # by tag number: `~` of that tag gives a Mark
        self.syntax_errors: list[Fault] = []
        self._prelude: dict[str, Definition] = {}
        source = builtin.prelude()
        for rule in builtin.rules_of(source):
            self._prelude[rule[2]] = Definition(rule[2], [Clause(rule, source, self)])

    def add(self, rule: Syntax, source: Source) -> None:
        if rule[0] == "unread":
            self.syntax_errors.append(Fault(source, rule[1], rule[2]))
            for name in rule[3]:
                self.define(name).is_unread = True
        else:
            self.define(rule[2]).add(Clause(rule, source, self))

    def define(self, name: str) -> Definition:
        if name not in self.own:
            self.own[name] = self._prelude.get(name) or Definition(name)
        return self.own[name]

    def find(self, name: str) -> Definition | None:
        found = self.own.get(name) or self._prelude.get(name) or self.outer.get(name)
        return found or (Definition(name) if name[0] == "$" else None)

    def undefined(self, name: str) -> str:
        """The words for a name that `find` does not know."""
        advice = suggestion(name, [*self.own, *self._prelude, *self.outer])
        if ".." in name:
            advice = "; a range after a name needs a space before its dots"
        return f"{name} is not defined{advice}"
