"""Lowers syntax to the model: resolves names, expands generics, closes sockets.

What stands inside an array, map, tag or embedded string is lowered later. So a
name met again while it is still being lowered has consumed nothing, and that is an error.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from ...data.values import UINT_MAX
from ..controls.operators import OPERATORS
from ..model import (
    ANYTHING,
    UNBOUNDED,
    Array,
    Choice,
    Control,
    Entry,
    Group,
    Literal,
    Map,
    Mark,
    Range,
    SimpleOrFloat,
    Tagged,
    Type,
    entries,
    literals,
)
from . import builtin, computed
from .recursion import left_recursive
from .scope import Clause, Definition
from .syntax import Syntax, bare_type, walk

_T = TypeVar("_T")
_MOST_GENERIC_NODES = 30_000
_DEEPEST_GENERIC = 64


class _Later(Generic[_T]):
    """Work that is done once, when it is first needed."""

    def __init__(self, work: Callable[[], _T], depth: int = 0) -> None:
        self._work: Callable[[], _T] | None = work
        self._results: list[_T] = []
        self.depth = depth  # how many generic arguments this one is built from, one in another

    def get(self, clause: Clause, at: Syntax) -> _T:
        if not self._results:
            work, self._work = self._work, None
            if work is None:
                raise _consumes_nothing(clause, at)
            self._results.append(work())
        return self._results[0]


class _Context(NamedTuple):
    clause: Clause
    arguments: dict[str, _Later[Type | Group]]


def _consumes_nothing(clause: Clause, at: Syntax) -> Exception:
    return clause.error(f"{clause.rule[2]} is recursive without consuming any data", at)


class Lowering:
    def __init__(self) -> None:
        self._instances: dict[tuple[object, ...], _Later[Type | Group]] = {}
        self._contents: dict[Type | Group, _Later[None]] = {}
        self._put_off: list[tuple[_Later[None], Clause, Syntax]] = []
        self._groups: dict[Group, tuple[Clause, Syntax]] = {}
        self._controls: list[tuple[Control, Clause, Syntax]] = []
        self._maps: list[Group] = []
        self._labelled: dict[Entry, Exception] = {}
        self._generic_nodes = 0

    def lower(self, definitions: list[Definition]) -> list[Type | Group]:
        """The finished models of definitions that have no generic parameters."""
        models = []
        try:
            for definition in definitions:
                clause = definition.clauses[0]
                models.append(self._instance(definition, ()).get(clause, clause.rule))
                while self._put_off:  # depth first, so that endless generics show early
                    work, clause, at = self._put_off.pop()
                    work.get(clause, at)
            if (group := left_recursive(self._groups)) is not None:
                raise _consumes_nothing(*self._groups[group])
            for entry in (e for group in self._maps if self._labelled for e in entries(group)):
                if entry in self._labelled:
                    raise self._labelled[entry]
            for control, clause, at in self._controls:
                try:
                    control.argument = OPERATORS[control.operator].prepare(control.controller)
                except ValueError as error:
                    raise clause.error(f"bad .{control.operator}: {error}", at) from None
        except RecursionError:
            raise clause.error("rules refer to one another too deeply to follow") from None
        self._groups, self._controls, self._maps = {}, [], []
        return models

    def _instance(
        self, definition: Definition, arguments: tuple[_Later[Type | Group], ...]
    ) -> _Later[Type | Group]:
        key = (definition, *arguments)
        if key not in self._instances:
            self._instances[key] = _Later(lambda: self._define(definition, arguments))
        return self._instances[key]

    def _define(
        self, definition: Definition, arguments: tuple[_Later[Type | Group], ...]
    ) -> Type | Group:
        name, clauses = definition.name, definition.clauses
        if not clauses:
            return Group(name=name) if name.startswith("$$") else _named(Choice([]), name)
        bodies = [
            (clause.rule[5], _Context(clause, dict(zip(clause.rule[3], arguments, strict=True))))
            for clause in clauses
        ]
        signs = {clause.rule[4] for clause in clauses}
        node: Type | Group
        if "/=" in signs:
            node = Choice([self._type(_only_type(entry, c), c) for entry, c in bodies])
        elif "//=" in signs or (body := bare_type(bodies[0][0])) is None:
            node = self._group([([entry], c) for entry, c in bodies], clauses[0], clauses[0].rule)
        else:
            node = self._node(body, bodies[0][1])
            if body[0] in ("name", "unwrap") or node is ANYTHING:
                return node
        if node.name is None and not arguments:
            node.name = name
            if isinstance(node, Type):
                node.is_standard = clauses[-1].source is builtin.prelude()
        return node

    def _node(self, syntax: Syntax, context: _Context) -> Type | Group:
        clause = context.clause
        if context.arguments:
            self._generic_nodes += 1
            if self._generic_nodes > _MOST_GENERIC_NODES:
                raise clause.error(f"generics expand past {_MOST_GENERIC_NODES} nodes", syntax)
        match syntax:
            case ["name", _, name, arguments]:
                return self._reference(name, arguments, context).get(clause, syntax)
            case ["value", _, value]:
                return Literal(value)
            case ["bytes", _, digits]:
                return Literal(bytes.fromhex(digits))
            case ["choice", _, options]:
                return Choice([self._type(option, context) for option in options])
            case ["group", _, alternatives]:
                return self._group([(e, context) for e in alternatives], clause, syntax)
            case ["map" | "array" as kind, at, [_, _, alternatives]]:
                group = self._group([(e, context) for e in alternatives], clause, [kind, at])
                self._maps += [group] * (kind == "map")
                return Map(group) if kind == "map" else Array(group)
            case ["tag", _, number, content]:
                tag = Tagged(
                    self._type(number, context) if number else Range(0, UINT_MAX), ANYTHING
                )
                self._fill(tag, "content", lambda: self._type(content, context), clause, syntax)
                return tag
            case ["simple", _, number]:
                return SimpleOrFloat(self._type(number, context))
            case ["major", _, major, info]:
                return computed.major_type(major, info)
            case ["unwrap", _, name]:
                return self._unwrapped(name, context)
            case ["enum", _, group]:
                return self._enumeration(self._node(group, context), clause, syntax)
            case ["mark", _, name, label, target]:
                return _named(Mark(label, self._type(target, context)), name)
            case ["control", _, operator, target, controller] if operator in OPERATORS:
                return self._control(operator, self._type(target, context), syntax, context)
            case ["control", _, operator, target, controller]:
                sides = self._type(target, context), self._type(controller, context)
                return _at_load(lambda: computed.compute(operator, *sides), clause, syntax)
        _, _, low, high, exclusive = syntax
        ends = self._type(low, context), self._type(high, context)
        return _at_load(lambda: computed.range_between(*ends, exclusive), clause, syntax)

    def _type(self, syntax: Syntax, context: _Context) -> Type:
        node = self._node(syntax, context)
        found = self._as_type(node, syntax, context.clause)
        if isinstance(found, Group):
            raise _not_a_type(found, context.clause, syntax)
        return found

    def _as_type(self, node: Type | Group, at: Syntax, clause: Clause) -> Type | Group:
        """A group of lone types, such as an unwrapped [int], reads as a choice of them."""
        if isinstance(node, Type):
            return node
        self._force(node, clause, at)
        lone = [
            entry.value
            for entry, *others in filter(None, node.alternatives)
            if not others and entry.least == entry.most == 1 and isinstance(entry.value, Type)
            if entry.key is None
        ]
        return Choice(lone) if len(lone) == len(node.alternatives) else node

    def _reference(
        self, name: str, arguments: list[Syntax], context: _Context
    ) -> _Later[Type | Group]:
        if name in context.arguments:
            return context.arguments[name]
        definition = context.clause.scope.find(name)
        assert definition is not None  # the audit has refused undefined names
        return self._instance(definition, tuple(self._argument(a, context) for a in arguments))

    def _argument(self, syntax: Syntax, context: _Context) -> _Later[Type | Group]:
        """The same text with the same bindings is the same argument, so recursion can close."""
        if syntax[0] == "name" and not syntax[3]:
            return self._reference(syntax[2], [], context)
        names = {node[2] for node in walk(syntax) if node[0] == "name"}
        bound = [later for name, later in context.arguments.items() if name in names]
        depth = 1 + max((later.depth for later in bound), default=0)
        self._generic_nodes += len(names)
        if depth > _DEEPEST_GENERIC:
            message = f"generics expand without end, or past {_DEEPEST_GENERIC} levels"
            raise context.clause.error(message, syntax)
        fresh = _Later(lambda: self._node(syntax, context), depth)
        return self._instances.setdefault((id(syntax), context.clause.scope, *bound), fresh)

    def _fill(
        self, node: Type | Group, field: str, work: Callable[[], object], clause: Clause, at: Syntax
    ) -> None:
        later = self._contents[node] = _Later(lambda: setattr(node, field, work()))
        self._put_off.append((later, clause, at))

    def _force(self, node: Type | Group, clause: Clause, at: Syntax) -> None:
        if node in self._contents:
            self._contents[node].get(clause, at)

    def _group(
        self, sequences: list[tuple[list[Syntax], _Context]], clause: Clause, at: Syntax
    ) -> Group:
        def alternatives() -> list[list[Entry]]:
            return [[self._entry(entry, c) for entry in sequence] for sequence, c in sequences]

        group = Group()
        self._groups[group] = clause, at
        self._fill(group, "alternatives", alternatives, clause, at)
        return group

    def _entry(self, syntax: Syntax, context: _Context) -> Entry:
        _, _, least, most, key, cut, value = syntax
        most = UNBOUNDED if most is None else most
        if key is None:
            return Entry(least, most, None, False, self._node(value, context))
        content = self._as_type(self._node(value, context), value, context.clause)
        entry = Entry(least, most, self._type(key, context), cut, content)
        if isinstance(content, Group):  # fine in an array, where a key is only a label
            self._labelled[entry] = _not_a_type(content, context.clause, value)
        return entry

    def _control(self, operator: str, target: Type, syntax: Syntax, context: _Context) -> Control:
        control = Control(operator, target, ANYTHING)
        clause = context.clause
        self._fill(control, "controller", lambda: self._type(syntax[4], context), clause, syntax)
        if not OPERATORS[operator].opens_string:
            self._force(control, clause, syntax)
        self._controls.append((control, clause, syntax))
        return control

    def _unwrapped(self, name: Syntax, context: _Context) -> Type | Group:
        node = self._node(name, context)
        while isinstance(node, Choice) and len(node.options) == 1:
            node = node.options[0]
        if isinstance(node, Array | Map):
            return node.group
        if not isinstance(node, Tagged):
            raise context.clause.error(f"~ needs a map, array or tag, and {name[2]} is none", name)
        self._force(node, context.clause, name)
        numbers = literals(node.number) or ()
        label = context.clause.scope.unwrap_labels.get(numbers[0]) if len(numbers) == 1 else None
        return _named(Mark(label, node.content), f"~{name[2]}") if label else node.content

    def _enumeration(self, start: Type | Group, clause: Clause, at: Syntax) -> Choice:
        found: dict[Type | Group, None] = {}
        pending = [start]
        while pending:
            node = pending.pop()
            if isinstance(node, Group) and node not in found:
                self._force(node, clause, at)
                pending += [e.value for sequence in node.alternatives for e in sequence][::-1]
            found[node] = None
        return Choice([node for node in found if isinstance(node, Type)])


def _not_a_type(group: Group, clause: Clause, at: Syntax) -> Exception:
    message = f"{group.name or 'this'} is a group, but a type is needed here; put it in [] or {{}}"
    return clause.error(message, at)


def _named(node: Type, name: str) -> Type:
    node.name = name
    return node


def _only_type(entry: Syntax, context: _Context) -> Syntax:
    if (body := bare_type(entry)) is None:
        raise context.clause.error("this is a group, so /= cannot add to it; use //=")
    return body


def _at_load(work: Callable[[], Type], clause: Clause, at: Syntax) -> Type:
    try:
        return work()
    except ValueError as error:
        raise clause.error(str(error), at) from None
