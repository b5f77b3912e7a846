"""Loads a schema: several sources in one scope, checked and lowered."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ...wording import printable
from ..controls.operators import OPERATORS
from ..model import Group, Type
from . import builtin, computed
from .lower import Lowering
from .scope import Definition, Scope, audit
from .source import SchemaError, Source
from .syntax import Syntax

_OPERATOR_NAMES = [*OPERATORS, *computed.OPERATORS]


class Schema:
    """Call `load` once every source is in; then the models can be asked for."""

    def __init__(self, lowering: Lowering | None = None, outer: Iterable[Definition] = ()) -> None:
        self.scope = Scope({definition.name: definition for definition in outer})
        self.lowering = lowering or Lowering()
        self.warnings: list[SchemaError] = []
        self._names: list[str] = []

    def add(self, source: Source, rewrite: Callable[[Syntax], Syntax] = lambda rule: rule) -> None:
        self._names.append(source.name)
        for rule in builtin.rules_of(source):
            self.scope.add(rewrite(rule), source)

    def load(self, roots: Iterable[Definition]) -> None:
        """An undefined name is an error if `roots` reach it, and else a warning."""
        whole, self.warnings = audit(self.scope, roots, _OPERATOR_NAMES)
        self.lowering.lower([definition for definition in whole if not definition.arity])

    def definition(self, name: str | None = None) -> Definition:
        """The rule of that name; by default the first."""
        if name is None:
            if self.scope.first is None:
                names = printable(", ".join(self._names) or "schema")
                raise Source(names, "").error(0, "the schema has no rules")
            name = self.scope.first.rule[2]
        found = self.scope.find(name)
        if found is None or not found.clauses:
            raise SchemaError(
                printable(f"the root {name} is not defined{self.scope.suggest(name)}")
            )
        return found

    def model(self, name: str) -> Type | Group:
        return self.lowering.lower([self.definition(name)])[0]

    def type(self, name: str) -> Type:
        definition = self.definition(name)
        node = None if definition.arity else self.model(name)
        if not isinstance(node, Type):
            kind = "generic" if definition.arity else "a group"
            message = f"{name} is {kind}, so it cannot be the root; name a type with --root"
            raise definition.clauses[0].error(message)
        return node
