"""Names: which definitions a name has, and the faults that need no model to find."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from ...wording import counted, suggestion
from . import builtin
from .source import SchemaError, Source
from .syntax import Syntax, bare_type, walk, without_positions


class Clause(NamedTuple):
    """One `=`, `/=` or `//=`, with the scope that its names are looked up in."""

    rule: Syntax
    source: Source
    scope: Scope

    def error(self, message: str, at: Syntax | None = None) -> SchemaError:
        return self.source.error((at or self.rule)[1], message)


class Definition:
    def __init__(self, name: str, clauses: Iterable[Clause] = ()) -> None:
        self.name = name
        self.clauses = list(clauses)

    @property
    def arity(self) -> int:
        return len(self.clauses[0].rule[3]) if self.clauses else 0

    def add(self, clause: Clause) -> None:
        _, _, _, parameters, sign, entry = clause.rule
        if sign == "/=" and bare_type(entry) is None:
            raise clause.error("/= adds a type; a group entry is added with //=")
        # Later clauses agree with the first, so only it and any `=` can disagree with this one.
        rivals = self.clauses if sign == "=" else self.clauses[:2]
        for earlier in rivals:
            signs = {sign, earlier.rule[4]}
            if signs == {"="} and _body(earlier) == _body(clause):
                return
            if signs in ({"="}, {"/=", "//="}) or len(parameters) != self.arity:
                first = earlier.error("")
                place = f"{first.file}:{first.line}"
                raise clause.error(f"{self.name} conflicts with its definition at {place}")
        self.clauses.append(clause)


def _body(clause: Clause) -> object:
    return clause.rule[3], without_positions(clause.rule[5])


class Scope:
    """The rules of one schema. `outer` has names that it may use, and may define for itself."""

    def __init__(self, outer: dict[str, Definition] | None = None) -> None:
        self.own: dict[str, Definition] = {}
        self.outer = outer or {}
        self.unwrap_labels: dict[int, str] = {}  # by tag number: `~` of that tag gives a Mark
        self.first: Clause | None = None
        self._prelude: dict[str, Definition] = {}
        source = builtin.prelude()
        for rule in builtin.rules_of(source):
            self._prelude[rule[2]] = Definition(rule[2], [Clause(rule, source, self)])

    def add(self, rule: Syntax, source: Source) -> None:
        name, clause = rule[2], Clause(rule, source, self)
        self.first = self.first or clause
        if name not in self.own:
            self.own[name] = self._prelude.get(name) or Definition(name)
        self.own[name].add(clause)

    def find(self, name: str) -> Definition | None:
        found = self.own.get(name) or self._prelude.get(name) or self.outer.get(name)
        return found or (Definition(name) if name[0] == "$" else None)

    def suggest(self, name: str) -> str:
        return suggestion(name, [*self.own, *self._prelude, *self.outer])


def audit(
    scope: Scope, roots: Iterable[Definition], operators: Collection[str]
) -> tuple[list[Definition], list[SchemaError]]:
    """Raises for faults in names. Returns the definitions that are whole, and warnings."""
    uses: dict[Definition, set[Definition]] = {}
    undefined: dict[Definition, list[tuple[Clause, Syntax]]] = {}
    for definition in scope.own.values():
        uses[definition] = set()
        for clause in definition.clauses:
            for use, found in _uses(clause, operators):
                if found is None:
                    undefined.setdefault(definition, []).append((clause, use))
                else:
                    uses[definition].add(found)
    reached = _closure(roots, uses)
    missing: dict[str, tuple[Clause, Syntax]] = {}
    for definition, places in undefined.items():
        if definition in reached:
            raise _undefined(*places[0], "")
        for clause, use in places:
            missing.setdefault(use[2], (clause, use))
    users: dict[Definition, set[Definition]] = {}
    for definition, used in uses.items():
        for other in used:
            users.setdefault(other, set()).add(definition)
    broken = _closure(undefined, users)
    whole = [definition for definition in uses if definition not in broken]
    return whole, [_undefined(*place, "warning: ") for place in list(missing.values())[:100]]


def _uses(clause: Clause, operators: Collection[str]) -> Iterator[tuple[Syntax, Definition | None]]:
    for node in walk(clause.rule[5]):
        if node[0] == "control" and node[2] not in operators:
            advice = suggestion(node[2], operators)
            raise clause.error(f"unknown control operator .{node[2]}{advice}", node)
        if node[0] != "name":
            continue
        _, _, name, arguments = node
        arity = 0
        if name not in clause.rule[3]:
            found = clause.scope.find(name)
            yield node, found
            arity = found.arity if found and found.clauses else len(arguments)
        if arity != len(arguments):
            wanted = counted(arity, "generic argument")
            raise clause.error(f"{name} takes {wanted}, not {len(arguments)}", node)


def _closure(
    start: Iterable[Definition], edges: dict[Definition, set[Definition]]
) -> set[Definition]:
    found = set(start)
    pending = list(found)
    while pending:
        fresh = edges.get(pending.pop(), set()) - found
        found |= fresh
        pending += fresh
    return found


def _undefined(clause: Clause, use: Syntax, prefix: str) -> SchemaError:
    name = use[2]
    advice = clause.scope.suggest(name)
    if ".." in name:
        advice = "; a range after a name needs a space before its dots"
    if directive := re.search(r"^ *;# *(?:import|include)\b.*", clause.source.text, re.MULTILINE):
        advice += f" ('{directive[0].strip()}' is only a comment: pass that file with --schema too)"
    return clause.error(f"{prefix}{name} is not defined{advice}", use)
