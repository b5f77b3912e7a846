"""Finds the faults that show without a model: in names, operators and literals."""

from __future__ import annotations

from collections.abc import Iterable

from ...wording import counted, suggestion
from ..controls.operators import OPERATORS
from . import computed
from .scope import Clause, Definition
from .source import MOST_REPORTS, SchemaFault
from .syntax import BadSyntax, ControlSyntax, NameSyntax, walk

_OPERATOR_NAMES = [*OPERATORS, *computed.OPERATORS]


class Audit:
    def __init__(self) -> None:
        self.used: set[Definition] = set()
        self._seen: set[Definition] = set()
        self._undefined: set[str] = set()

    def faults(self, starts: Iterable[Definition]) -> list[SchemaFault]:
        """Those in all that `starts` reach and no earlier call has reached."""
        found: list[SchemaFault] = []
        pending = list(starts)[::-1]
        while pending:
            if (definition := pending.pop()) in self._seen:
                continue
            self._seen.add(definition)
            found += definition.faults
            for clause in definition.clauses:
                for node in walk(clause.rule.entry):
                    message = None
                    if isinstance(node, NameSyntax):
                        message = self._use(node, clause, pending, len(found) > MOST_REPORTS)
                    elif isinstance(node, BadSyntax):
                        message = node.message
                    elif isinstance(node, ControlSyntax) and node.operator not in _OPERATOR_NAMES:
                        advice = suggestion(node.operator, _OPERATOR_NAMES)
                        message = f"unknown control operator .{node.operator}{advice}"
                    if message:
                        found.append(clause.fault(message, node))
        return found

    def _use(
        self, use: NameSyntax, clause: Clause, pending: list[Definition], has_enough: bool
    ) -> str | None:
        name, arguments = use.name, use.arguments
        arity = 0
        if name not in clause.rule.parameters:
            definition = clause.scope.find(name)
            if definition is None:
                if has_enough or name in self._undefined:
                    return None
                self._undefined.add(name)
                return clause.scope.undefined(name)
            pending.append(definition)
            self.used.add(definition)
            is_known = definition.clauses and not definition.is_unread
            arity = definition.arity if is_known else len(arguments)
        if arity == len(arguments):
            return None
        return f"{name} takes {counted(arity, 'generic argument')}, not {len(arguments)}"
