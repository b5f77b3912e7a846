"""The definitions of a schema or module, and how a name is looked up among them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..model import IN_ORDER
from . import builtin
from .source import SchemaFault, Source
from .syntax import NameSyntax, RuleSyntax, SyntaxNode, UnreadRule, without_positions


class Clause(NamedTuple):
    """One `=`, `/=` or `//=`, with the scope that its names are looked up in."""

    rule: RuleSyntax
    source: Source
    scope: Scope

    def fault(self, message: str, node: SyntaxNode | None = None) -> SchemaFault:
        return SchemaFault(self.source, (node or self.rule).at, message)


class Definition:
    """All the clauses that define one name: its `=`, and any `/=` or `//=`."""

    def __init__(self, name: str, clauses: Iterable[Clause] = ()) -> None:
        self.name = name
        self.clauses = list(clauses)
        self.faults: list[SchemaFault] = []  # of clauses that could not be added
        self.is_unread = False  # whether one of its clauses has a syntax error

    @property
    def arity(self) -> int:
        return len(self.clauses[0].rule.parameters) if self.clauses else 0

    @property
    def is_empty_socket(self) -> bool:
        return not (self.clauses or self.faults or self.is_unread)

    @property
    def is_whole(self) -> bool:
        """Whether the name has a `=` clause, or a syntax error that may hide one."""
        return self.is_unread or any(clause.rule.sign == "=" for clause in self.clauses)

    @property
    def is_in_order(self) -> bool:
        """Whether this is `in-order<rank, T> = T`, either built in or copied into a schema."""
        if len(self.clauses) != 1 or self.faults or self.is_unread:
            return False
        match self.clauses[0].rule:
            case RuleSyntax(_, name, [_, parameter], "=", entry) if name == IN_ORDER:
                body = entry.bare_type
                return isinstance(body, NameSyntax) and body.name == parameter
        return False

    def says_the_same(self, other: Definition) -> bool:
        return list(map(_body, self.clauses)) == list(map(_body, other.clauses))

    def add(self, clause: Clause) -> None:
        """Adds a clause, or a fault if it conflicts with an earlier one. Drops a repeated `=`."""
        sign = clause.rule.sign
        if sign == "/=" and clause.rule.entry.bare_type is None:
            self.faults.append(clause.fault("/= adds a type; a group entry is added with //="))
            return
        # Later clauses agree with the first, so only it and any `=` can disagree with this one.
        rivals = self.clauses if sign == "=" else self.clauses[:2]
        for earlier in rivals:
            signs = {sign, earlier.rule.sign}
            if signs == {"="} and _body(earlier) == _body(clause):
                return
            if signs in ({"="}, {"/=", "//="}) or len(clause.rule.parameters) != self.arity:
                place = earlier.source.place(earlier.rule.at)
                message = f"{self.name} conflicts with its definition at {place}"
                self.faults.append(clause.fault(message))
                return
        self.clauses.append(clause)


def _body(clause: Clause) -> object:
    return clause.rule.parameters, without_positions(clause.rule.entry)


class Directive(NamedTuple):
    """A line such as `;# import a, b from module as prefix`, or the same with `include`."""

    source: Source
    position: int
    is_include: bool
    names: tuple[str, ...]  # those before `from`; empty for all the module's names
    module: str
    prefix: str  # with its dot, or empty

    def inner_name(self, name: str) -> str | None:
        """Returns the module's own name for `name`, or None if this directive cannot supply it."""
        inner = name.removeprefix(self.prefix)
        if self.names:
            return inner if name in self.names or (inner != name and inner in self.names) else None
        return inner if name.startswith(self.prefix) else None

    def fault(self, message: str) -> SchemaFault:
        return SchemaFault(self.source, self.position, message)


class NameInScope(NamedTuple):
    """Where a name may be defined, and what it is called there."""

    scope: Scope
    name: str
    is_included: bool  # whether only `include` directives lead there, and no `import`

    @property
    def definition(self) -> Definition:
        return self.scope.own[self.name]


class Scope:
    """The rules of one schema or module. It may use the names of `outer`, or define them itself."""

    def __init__(self, outer: dict[str, Definition] | None = None) -> None:
        self.own: dict[str, Definition] = {}  # the rules that its files define
        self.outer = outer or {}  # rules from another schema, such as the built-in time types
        self.unwrap_labels: dict[int, str] = {}  # by tag number: `~` of that tag gives a Mark
        self.syntax_errors: list[SchemaFault] = []
        self.parent: Scope | None = None  # for a module, the first scope to import it
        self.prefix = ""  # what its names start with in the top scope
        self.links: list[tuple[Directive, Scope]] = []  # each directive, with its module
        self.missing: list[tuple[Directive, str]] = []  # directives that failed, with a message
        self.imported: dict[str, Definition] = {}  # the names that linking.py has bound
        self._prelude: dict[str, Definition] = {}
        source = builtin.prelude()
        for rule in builtin.rules_of(source):
            assert isinstance(rule, RuleSyntax)
            self._prelude[rule.name] = Definition(rule.name, [Clause(rule, source, self)])

    def child(self, prefix: str) -> Scope:
        scope = Scope(self.outer)
        scope.unwrap_labels, scope.syntax_errors = self.unwrap_labels, self.syntax_errors
        scope.parent, scope.prefix = self, prefix
        return scope

    def add(self, rule: RuleSyntax | UnreadRule, source: Source) -> None:
        if isinstance(rule, UnreadRule):
            self.syntax_errors.append(SchemaFault(source, rule.at, rule.message))
            for name in rule.names:
                self.define(name).is_unread = True
        else:
            self.define(rule.name).add(Clause(rule, source, self))

    def define(self, name: str) -> Definition:
        if name not in self.own:
            self.own[name] = self._prelude.get(name) or Definition(self.prefix + name)
        return self.own[name]

    def is_standard(self, name: str) -> bool:
        return name in self._prelude

    def find(self, name: str) -> Definition | None:
        """Looks a name up. An undefined `$name` is an empty socket, and any other gives None."""
        for table in (self.own, self._prelude, self.imported, self.outer):
            if name in table:
                return table[name]
        return Definition(name) if name[0] == "$" and not self.is_lost(name) else None

    def is_lost(self, name: str) -> bool:
        """Whether a directive that failed lists this name before its `from`."""
        return any(failed.names and failed.inner_name(name) for failed, _ in self.missing)

    def places(self, name: str) -> list[NameInScope]:
        """Lists where the name may be defined: here, then in the modules of the directives."""
        found: dict[tuple[Scope, str], NameInScope] = {}
        pending = [NameInScope(self, name, True)]
        while pending:
            scope, name, is_included = place = pending.pop()
            if found.setdefault((scope, name), place) is place:
                for directive, module in reversed(scope.links):
                    if inner := directive.inner_name(name):
                        pending.append(
                            NameInScope(module, inner, is_included and directive.is_include)
                        )
        return list(found.values())

    def clauses_of(self, name: str) -> list[Clause]:
        """Returns the clauses of a rule that this scope defines or could import."""
        homes = (place for place in self.places(name) if place.name in place.scope.own)
        return next((home.definition.clauses for home in homes), [])

    def names_outside(self, name: str) -> list[tuple[Scope, str]]:
        """Lists the importing scopes, nearest first, each with the prefixed and the bare name."""
        found = []
        outer = self.parent
        while outer is not None:
            found += [(outer, self.prefix.removeprefix(outer.prefix) + name), (outer, name)]
            outer = outer.parent
        return found

    def names(self) -> list[str]:
        """Lists the names that are defined without the help of any module."""
        return [*self.own, *self._prelude, *self.outer]
