"""Finds faults in the names, operators and literals of CDDL rules, from their syntax trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from ...wording import counted, suggestion
from ..controls.operators import OPERATORS
from . import computed, literals
from .scope import Clause, Definition
from .source import MOST_REPORTS, SchemaFault
from .syntax import BadSyntax, ControlSyntax, NameSyntax, walk

_OPERATOR_NAMES = [*OPERATORS, *computed.OPERATORS]
Wording: TypeAlias = Callable[[str, Clause], str]  # makes the message for an undefined name


class Audit:
    """Follows the names in rules. It checks each rule, and reports each undefined name, once."""

    def __init__(self) -> None:
        self.used: set[Definition] = set()  # those that a checked rule names
        self._seen: set[Definition] = set()
        self._undefined: set[str] = set()

    def faults(self, starts: Iterable[Definition], why_undefined: Wording) -> list[SchemaFault]:
        """Returns the faults in the rules that `starts` reach and no earlier call has reached."""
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
                    if isinstance(node, BadSyntax):
                        message = node.message
                    elif isinstance(node, ControlSyntax):
                        message = _unknown_operator(node, clause.source.text)
                    elif not isinstance(node, NameSyntax):
                        continue
                    elif node.name in clause.rule.parameters:
                        message = _wrong_arity(node, 0)
                    elif used := clause.scope.find(node.name):
                        pending.append(used)
                        self.used.add(used)
                        if used.clauses and not used.is_unread:  # it has no syntax error
                            message = _wrong_arity(node, used.arity)
                    elif len(found) <= MOST_REPORTS and node.name not in self._undefined:
                        self._undefined.add(node.name)
                        message = why_undefined(node.name, clause)
                    if message:
                        found.append(clause.fault(message, node))
        return found


def _wrong_arity(use: NameSyntax, arity: int) -> str | None:
    if arity == len(use.arguments):
        return None
    return f"{use.name} takes {counted(arity, 'generic argument')}, not {len(use.arguments)}"


def _unknown_operator(control: ControlSyntax, text: str) -> str | None:
    if control.operator in _OPERATOR_NAMES:
        return None
    if message := literals.misplaced_name(text, control.at):
        return message
    advice = suggestion(control.operator, _OPERATOR_NAMES)
    return f"unknown control operator .{control.operator}{advice}"
