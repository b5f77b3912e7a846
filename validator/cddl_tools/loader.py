"""Loads a schema: checks its sources as one scope, and turns ("lowers") its rules into types."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from ..cddl.loading import builtin
from ..cddl.loading.lower import Lowering
from ..cddl.loading.scope import Clause, Definition, Scope
from ..cddl.loading.soundness import BROKEN, Batch, is_broken
from ..cddl.loading.source import MOST_REPORTS, SchemaError, SchemaFault, Source, together
from ..cddl.loading.syntax import ParsedRules, RuleSyntax
from ..cddl.model import Choice, Control, Group, Type, parts, reachable
from ..wording import printable
from .modules.lookup import Fallback, Modules
from .modules.undefined import missing_module, why_undefined


class Schema:
    """The rules of a schema. Call `add` for each source, `link`, `load`, and then ask for types."""

    def __init__(
        self,
        rewrite: Callable[[RuleSyntax], RuleSyntax],  # is applied to each rule as it is added
        lowering: Lowering | None = None,
        outer: Iterable[Definition] = (),  # rules of another schema, which this one may use
    ) -> None:
        self.scope = Scope({definition.name: definition for definition in outer})
        self.lowering = lowering or Lowering()
        self.warnings: list[SchemaError] = []
        self.imported: dict[str, Definition] = {}  # the rules of modules that it uses
        self._rewrite = rewrite
        self._modules: Modules | None = None
        self._sources: dict[Source, ParsedRules] = {}
        self._directive_faults: list[SchemaFault] = []
        self._lints: dict[SchemaFault, str] = {}

    def add(self, source: Source, scope: Scope | None = None) -> None:
        if source not in self._sources:  # a module is added once for each of its prefixes
            self._sources[source] = builtin.rules_of(source)
        for rule in self._sources[source]:
            rewritten = self._rewrite(rule) if isinstance(rule, RuleSyntax) else rule
            (scope or self.scope).add(rewritten, source)

    def link(
        self,
        modules: Modules,
        fallbacks: Callable[[str], Fallback | None],  # gives the built-in module for a file name
        names: Iterable[str],
        imports: Sequence[str] = (),
    ) -> None:
        """Follows `;# import` and `;# include`. `names` are imported even if no rule uses them."""
        self._modules = modules
        if imports or any(";#" in source.text for source in self._sources):
            from .modules.linking import Linker

            linker = Linker(self.scope, self.add, modules, fallbacks)
            linker.link(list(self._sources), imports, names)
            self.imported, self._directive_faults = linker.imported, linker.warnings

    def load(self, roots: Sequence[Definition]) -> None:
        """Checks and lowers all rules. Raises the faults that `roots` reach; warns of others."""
        from ..cddl.loading.audit import Audit
        from .lints.lints import Linter, clashes

        def explain(modules: Modules | None, name: str, clause: Clause) -> str:
            return why_undefined(name, clause.scope, clause.source, modules)

        # Folders are searched for an undefined name only for an error, never for a warning.
        audit, others = Audit(), [*self.scope.own.values(), *self.imported.values()]
        errors = [*self.scope.syntax_errors, *audit.faults(roots, partial(explain, self._modules))]
        warnings = [*self._directive_faults, *audit.faults(others, partial(explain, None))]
        reached, unreached = self.lowering.lower(roots), self.lowering.lower(others)
        self.warnings = self.reports([*warnings, *unreached.faults], "warning")
        errors += self._missing_plugs(roots, reached)
        if errors or reached.faults:
            raise together(self.reports([*errors, *reached.faults]) + self.warnings)
        self._lints = Linter(self.lowering, audit.used).lints_of(reached, unreached)
        self._lints |= clashes(self.scope, self.imported)

    def _missing_plugs(self, roots: Sequence[Definition], reached: Batch) -> list[SchemaFault]:
        """Returns a fault for each socket that a root needs and a missing module leaves empty."""
        needed = _indispensable([self.lowering.model(root) for root in roots])
        return [
            clause.fault(f"{use.name} is required but has no plugs, and {reason}", use)
            for node, clause, use in reached.sockets
            if node in needed and (reason := missing_module(use.name, clause.scope))
        ]

    def lints(self) -> list[SchemaError]:
        return [f.report(f"warning[{self._lints[f]}]") for f in self._in_text_order(self._lints)]

    def rule_names(self) -> set[str]:
        """Returns the names of the schema's own rules, and of those that it imports."""
        chosen = [name for directive, _ in self.scope.links for name in directive.names]
        found = {name: self.scope.find(name) for name in chosen} | self.imported
        return {*self.scope.own, *(name for name, one in found.items() if one and one.clauses)}

    def _in_text_order(self, faults: Iterable[SchemaFault]) -> list[SchemaFault]:
        order = {source.name: number for number, source in enumerate(self._sources)}
        return sorted(
            dict.fromkeys(faults),
            key=lambda f: (order.get(f.source.name, len(order)), f.source.name, f.position),
        )

    def reports(self, faults: Iterable[SchemaFault], label: str = "") -> list[SchemaError]:
        ordered = self._in_text_order(faults)
        found = [fault.report(label) for fault in ordered[:MOST_REPORTS]]
        if len(ordered) > MOST_REPORTS:
            message = f"only the first {MOST_REPORTS} {label or 'error'}s are shown"
            found.append(SchemaError(message))
        return found

    def first_name(self) -> str:
        if not self.scope.own:
            names = printable(", ".join(source.name for source in self._sources) or "schema")
            advice = " of its own; name an imported one with --root" if self.scope.links else ""
            raise self._full_error(Source(names, "").error(0, f"the schema has no rules{advice}"))
        return next(iter(self.scope.own))

    def definition(self, name: str | None = None) -> Definition:
        """Returns the named rule, by default the first. Raises SchemaError if there is none."""
        name = self.first_name() if name is None else name
        found = self.scope.find(name) if name else None
        if found is None or found.is_empty_socket:
            first = next(iter(self._sources), Source("", ""))
            reason = why_undefined(name, self.scope, first, self._modules)
            raise self._full_error(SchemaError(printable(f"the root {reason}")))
        return found

    def _full_error(self, error: SchemaError) -> SchemaError:
        """Joins an error with the syntax errors and failed directives that may have caused it."""
        warnings = self.reports(self._directive_faults, "warning")
        return together([*self.reports(self.scope.syntax_errors), error, *warnings])

    def model(self, name: str) -> Type | Group:
        """Returns the type or group that a rule is lowered to. Raises SchemaError for a fault."""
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
        """Returns the schema's own types that reach no fault, in the order of the text."""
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
            if not self.scope.is_standard(name) and self.scope.own[name].clauses
        }


def _indispensable(pending: list[Type | Group]) -> set[Type | Group]:
    """Returns the given nodes, and those of their parts that every value has to match."""
    found = set()
    while pending:
        if (node := pending.pop()) in found:
            continue
        found.add(node)
        if isinstance(node, Group):
            only = node.alternatives[0] if len(node.alternatives) == 1 else []
            pending += [part for e in only if e.least for part in (e.key, e.value) if part]
        elif isinstance(node, Control):
            pending.append(node.target)
        elif not isinstance(node, Choice) or len(node.options) == 1:
            pending += parts(node)
    return found
