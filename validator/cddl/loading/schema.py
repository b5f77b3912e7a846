"""Loads a schema: several sources in one scope, checked and lowered."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ...wording import printable
from ..model import Group, Type, parts, reachable
from . import builtin
from .audit import Audit
from .lower import Lowering
from .scope import Definition, Scope
from .soundness import BROKEN, is_broken
from .source import MOST_REPORTS, Fault, SchemaError, Source, together
from .syntax import Syntax


class Schema:
    """Call `load` once every source is in; then the models can be asked for."""

    def __init__(self, lowering: Lowering | None = None, outer: Iterable[Definition] = ()) -> None:
        self.scope = Scope({definition.name: definition for definition in outer})
        self.lowering = lowering or Lowering()
        self.warnings: list[SchemaError] = []
        self._sources: list[Source] = []

    def add(self, source: Source, rewrite: Callable[[Syntax], Syntax] = lambda rule: rule) -> None:
        self._sources.append(source)
        for rule in builtin.rules_of(source):
            self.scope.add(rewrite(rule) if rule[0] == "rule" else rule, source)

    def load(self, roots: Sequence[Definition]) -> None:
        """Raises for every fault that `roots` reach. Any other is a warning."""
        audit = Audit()
        errors = [*self.scope.syntax_errors, *audit.faults(roots)]
        errors += self.lowering.lower(roots).faults
        own = self.scope.own.values()
        warnings = [*audit.faults(own), *self.lowering.lower(own).faults]
        self.warnings = self.reports(warnings, "warning")
        if errors:
            raise together(self.reports(errors) + self.warnings)

    def reports(self, faults: Iterable[Fault], label: str = "") -> list[SchemaError]:
        """In the order of the text, and no more than a reader can use."""
        order = {source.name: number for number, source in enumerate(self._sources)}
        ranked = sorted(
            dict.fromkeys(faults),
            key=lambda f: (order.get(f.source.name, len(order)), f.source.name, f.position),
        )
        found = [fault.report(label) for fault in ranked[:MOST_REPORTS]]
        more = SchemaError(f"only the first {MOST_REPORTS} {label or 'error'}s are shown")
        return found + [more] * (len(ranked) > MOST_REPORTS)

    def definition(self, name: str | None = None) -> Definition:
        """The rule of that name; by default the first."""
        if name is None and not self.scope.own:
            names = printable(", ".join(source.name for source in self._sources) or "schema")
            raise self._refusal(Source(names, "").error(0, "the schema has no rules"))
        name = next(iter(self.scope.own)) if name is None else name
        found = self.scope.find(name) if name else None
        if found is None or found.is_empty_socket:
            raise self._refusal(SchemaError(printable(f"the root {self.scope.undefined(name)}")))
        return found

    def _refusal(self, error: SchemaError) -> SchemaError:
        return together([*self.reports(self.scope.syntax_errors), error])

    def model(self, name: str) -> Type | Group:
        definition = self.definition(name)
        faults = self.lowering.lower([definition]).faults
        node = self.lowering.model(definition)
        if faults or (self.warnings and is_broken(node)):
            raise together(self.reports(faults) + self.warnings)
        return node

    def type(self, name: str) -> Type:
        definition = self.definition(name)
        node = None if definition.arity else self.model(name)
        if isinstance(node, Type):
            return node
        message = f"{name} is generic, so it cannot be the root; name a type with --root"
        if node is not None:
            message = (
                f"{name} is a group, which can be the root only of a sequence;"
                " add --seq, or name a type with --root"
            )
        raise definition.clauses[0].fault(message).report()

    def types(self) -> dict[str, Type]:
        """Those of its own rules that could be the root, in the order of the text."""
        models = {name: self.lowering.model(found) for name, found in self.scope.own.items()}
        users: dict[Type | Group, list[Type | Group]] = {}
        for node in reachable(*models.values()):
            for part in parts(node):
                users.setdefault(part, []).append(node)
        broken: set[Type | Group] = set()
        pending: list[Type | Group] = [BROKEN]
        while pending:
            broken.add(node := pending.pop())
            pending += users.pop(node, ())
        return {
            name: model
            for name, model in models.items()
            if isinstance(model, Type) and model not in broken
            if self.scope.own[name].clauses[-1].source is not builtin.prelude()
        }
