"""Turns ("lowers") syntax trees into the types of model.py, resolving names, generics and sockets.

Each rule is lowered once for each set of generic arguments. An array, map or tag is first made
empty, and its contents are lowered later. That is how `t = [* t]` becomes a cycle: the Array is
finished by the time that the inner `t` is looked up. In `t = t / int`, the inner `t` is met while
the rule is still being lowered, so the recursion consumes no data, and is a fault.

Whatever has a fault becomes BROKEN. audit.py reports the faults in names, operators and literals.
The methods that recurse are `async`, to stay off Python's stack (see nesting.py).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ...data.values import UINT_MAX
from ...nesting import Task, deeper, finish
from ..controls.operators import OPERATORS
from ..model import (
    ANYTHING,
    IN_ORDER,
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
    options,
)
from . import builtin, computed
from .scope import Clause, Definition
from .soundness import BROKEN, LONGEST_CHAIN, TOO_DEEP, Batch, Soundness, loop_message, not_a_type
from .syntax import (
    ArraySyntax,
    ChoiceSyntax,
    ControlSyntax,
    EntrySyntax,
    EnumSyntax,
    GroupSyntax,
    LiteralSyntax,
    MajorSyntax,
    MapSyntax,
    MarkSyntax,
    NameSyntax,
    RangeSyntax,
    SimpleSyntax,
    Syntax,
    SyntaxNode,
    TagSyntax,
    UnwrapSyntax,
    names_in,
)

_MOST_GENERIC_NODES = 30_000  # that generics may expand to
_DEEPEST_GENERIC = 64  # levels of generic arguments that are built from other arguments
_MOST_OPEN_NODES = 20_000  # that are being lowered at once, one inside another


@dataclass(eq=False, repr=False, slots=True)
class _Lazy:
    """A node that is lowered when first needed. While that runs, it has no work and no result."""

    work: Callable[[], Task[Type | Group]] | None
    result: Type | Group | None = None
    depth: int = 0  # how many generic arguments this one is built from, one in another
    is_socket: bool = False  # whether it is a `$name` or `$$name` that no rule defines


_UNRESOLVED = _Lazy(None, BROKEN)


class _Context(NamedTuple):
    clause: Clause
    arguments: dict[str, _Lazy]


class Lowering:
    """Turns definitions into types and groups, and keeps each result for later uses of the rule."""

    def __init__(self) -> None:
        self.soundness = Soundness()
        self._batch = Batch()
        self._instances: dict[tuple[object, ...], _Lazy] = {}
        self._contents: dict[Type | Group, _Lazy] = {}
        self._deferred: list[tuple[_Lazy, Clause, SyntaxNode]] = []
        self._endless: set[int] = set()  # the ids of rules whose arguments have grown too deep
        self._generic_nodes = self._open_rules = self._open_nodes = 0

    def lower(self, definitions: Iterable[Definition]) -> Batch:
        """Lowers the definitions that are not generic. Returns the new nodes and their faults."""
        self._batch, self._generic_nodes = Batch(), 0
        finish(self._lower([d for d in definitions if d.clauses and not d.arity]))
        self.soundness.check(self._batch)
        return self._batch

    def model(self, definition: Definition) -> Type | Group:
        """Returns the node that `lower` made for a definition, or BROKEN if it made none."""
        return self._instance(definition, ()).result or BROKEN

    async def _lower(self, definitions: list[Definition]) -> None:
        for definition in definitions:
            clause = definition.clauses[0]
            await self._get(self._instance(definition, ()), clause, clause.rule)
            while self._deferred:  # depth first, so that endless generics show early
                await self._get(*self._deferred.pop())

    async def _get(self, lazy: _Lazy, clause: Clause, at: SyntaxNode) -> Type | Group:
        if lazy.result is None:
            if lazy.work is None:
                return self._batch.fail(clause, at, loop_message(clause))
            if self._open_rules > LONGEST_CHAIN or self._open_nodes > _MOST_OPEN_NODES:
                return self._batch.fail(clause, at, TOO_DEEP)
            work, lazy.work = lazy.work, None
            lazy.result = await deeper(work())
        return lazy.result

    def _instance(self, definition: Definition, arguments: tuple[_Lazy, ...]) -> _Lazy:
        key = (definition, *arguments)
        if key not in self._instances:
            self._instances[key] = _Lazy(lambda: self._define(definition, arguments))
            self._instances[key].is_socket = definition.is_empty_socket
        return self._instances[key]

    async def _define(self, definition: Definition, arguments: tuple[_Lazy, ...]) -> Type | Group:
        name = definition.name
        if definition.is_empty_socket:
            return Group(name=name) if "$$" in name else computed.named(Choice([]), name)
        if definition.is_unread or not definition.clauses or definition.arity != len(arguments):
            return BROKEN
        self._open_rules += 1
        node = await self._body(definition, arguments)
        self._open_rules -= 1
        return BROKEN if definition.faults else node

    async def _body(self, definition: Definition, arguments: tuple[_Lazy, ...]) -> Type | Group:
        """Lowers the clauses of a rule, with these generic arguments, to one type or group."""
        clauses = definition.clauses
        bodies = [
            (c.rule.entry, _Context(c, dict(zip(c.rule.parameters, arguments, strict=True))))
            for c in clauses
        ]
        signs = {clause.rule.sign for clause in clauses}
        node: Type | Group
        if "/=" in signs:
            node = Choice([await self._option(entry, c) for entry, c in bodies])
        elif "//=" in signs or (body := bodies[0][0].bare_type) is None:
            node = self._group([([entry], c) for entry, c in bodies], clauses[0], clauses[0].rule)
        else:
            node = await self._node(body, bodies[0][1])
            if isinstance(body, NameSyntax | UnwrapSyntax) or node is ANYTHING or node is BROKEN:
                return node
        if node.name is None and not arguments:
            node.name = definition.name
            if isinstance(node, Type):
                node.is_standard = clauses[-1].source is builtin.prelude()
        return node

    async def _option(self, entry: EntrySyntax, context: _Context) -> Type:
        if (body := entry.bare_type) is None:
            message = "this is a group, so /= cannot add to it; use //="
            return self._batch.fail(context.clause, context.clause.rule, message)
        return await self._type(body, context, "/=")

    async def _node(self, syntax: Syntax, context: _Context) -> Type | Group:
        if context.arguments:
            self._generic_nodes += 1
            if self._generic_nodes > _MOST_GENERIC_NODES:
                message = f"generics expand past {_MOST_GENERIC_NODES} nodes"
                is_known = any(fault.message == message for fault in self._batch.faults)
                return BROKEN if is_known else self._batch.fail(context.clause, syntax, message)
        if isinstance(syntax, NameSyntax) and not _is_in_order(syntax, context):
            lazy = self._reference(syntax, context)
            node = lazy.result or await self._get(lazy, context.clause, syntax)
            if lazy.is_socket:
                self._batch.sockets.append((node, context.clause, syntax))
            return node
        if isinstance(syntax, LiteralSyntax):
            return Literal(syntax.value)
        self._open_nodes += 1
        node = await deeper(self._compound(syntax, context))
        self._open_nodes -= 1
        return node

    async def _compound(self, syntax: Syntax, context: _Context) -> Type | Group:
        """Lowers syntax that is no literal or plain name, and returns its node or BROKEN."""
        clause = context.clause
        match syntax:
            case NameSyntax(_, _, [rank, target]):
                return await self._in_order(rank, target, context)
            case ChoiceSyntax():
                return Choice([await self._type(one, context, "/") for one in syntax.options])
            case GroupSyntax(_, alternatives):
                return self._group([(e, context) for e in alternatives], clause, syntax)
            case MapSyntax(_, alternatives) | ArraySyntax(_, alternatives):
                group = self._group([(e, context) for e in alternatives], clause, syntax)
                container = Map(group) if isinstance(syntax, MapSyntax) else Array(group)
                self._batch.containers.append(container)
                return container
            case TagSyntax(_, number, content):
                numbers = await self._type(number, context) if number else Range(0, UINT_MAX)
                tag = Tagged(numbers, ANYTHING)
                self._defer(tag, "content", lambda: self._type(content, context), clause, syntax)
                return tag
            case SimpleSyntax():
                return SimpleOrFloat(await self._type(syntax.number, context))
            case MajorSyntax():
                return computed.major_type(syntax.major, syntax.info)
            case UnwrapSyntax():
                return await self._unwrapped(syntax.target, context)
            case EnumSyntax():
                members = await self._node(syntax.group, context)
                return await self._enumeration(members, clause, syntax)
            case MarkSyntax(_, name, label, target):
                return computed.named(Mark(label, await self._type(target, context)), name)
            case ControlSyntax() if syntax.operator in OPERATORS:
                return await self._control(syntax, context)
            case ControlSyntax(_, _, left, right) | RangeSyntax(_, left, right, _):
                sides = await self._type(left, context), await self._type(right, context)
                try:
                    if isinstance(syntax, RangeSyntax):
                        return computed.range_between(*sides, syntax.is_exclusive)
                    if syntax.operator in computed.OPERATORS:
                        return computed.compute(syntax.operator, *sides)
                except ValueError as error:
                    self._batch.fail(clause, syntax, str(error), *sides)
        return BROKEN

    async def _in_order(self, rank: Syntax, target: Syntax, context: _Context) -> Type | Group:
        # If a schema defines in-order itself, any arguments are allowed, as in other tools.
        scope = context.clause.scope
        is_redefined = scope.find(IN_ORDER) is not scope.outer.get(IN_ORDER)
        lowered = self._node if is_redefined else self._type
        given, node = await lowered(rank, context), await lowered(target, context)
        match options(given) if isinstance(given, Type) else None:
            case [Literal(int(number))] if isinstance(node, Type):
                return Mark(IN_ORDER, node, number)
        if is_redefined:
            return node
        message = "the rank of in-order must be one integer, as in in-order<1, time>"
        return self._batch.fail(context.clause, rank, message, given)

    async def _type(self, syntax: Syntax, context: _Context, sign: str = "") -> Type:
        """Lowers what must be a type. `sign` is the / or /= that makes it an alternative."""
        node = await self._node(syntax, context)
        if isinstance(node, Group):
            node = await self._as_type(node, syntax, context.clause)
        if isinstance(node, Group):
            return self._batch.fail(context.clause, syntax, not_a_type(node, sign))
        return node

    async def _as_type(self, group: Group, at: SyntaxNode, clause: Clause) -> Type | Group:
        return computed.as_choice(group) if await self._fill_now(group, clause, at) else BROKEN

    def _reference(self, use: NameSyntax, context: _Context) -> _Lazy:
        if use.name in context.arguments:
            return _UNRESOLVED if use.arguments else context.arguments[use.name]
        if (definition := context.clause.scope.find(use.name)) is None:
            return _UNRESOLVED
        given = tuple([self._argument(argument, context) for argument in use.arguments])
        return _UNRESOLVED if _UNRESOLVED in given else self._instance(definition, given)

    def _argument(self, syntax: Syntax, context: _Context) -> _Lazy:
        """Returns a generic argument, shared by uses with equal bindings so that recursion ends."""
        clause = context.clause
        if isinstance(syntax, NameSyntax) and not syntax.arguments:
            return self._reference(syntax, context)
        names = set(names_in(syntax))
        bound = [lazy for name, lazy in context.arguments.items() if name in names]
        depth = 1 + max((lazy.depth for lazy in bound), default=0)
        self._generic_nodes += len(names)
        if depth > _DEEPEST_GENERIC and id(clause.rule) not in self._endless:
            self._endless.add(id(clause.rule))
            message = f"generics expand without end, or past {_DEEPEST_GENERIC} levels"
            self._batch.fail(clause, syntax, message)
        if bound and id(clause.rule) in self._endless:
            return _UNRESOLVED
        fresh = _Lazy(lambda: self._node(syntax, context), depth=depth)
        return self._instances.setdefault((id(syntax), clause.scope, *bound), fresh)

    def _defer(
        self,
        node: Type | Group,
        field: str,
        work: Callable[[], Task[object]],
        clause: Clause,
        at: SyntaxNode,
    ) -> None:
        """Arranges for the result of `work` to become the attribute `field` of the node."""

        async def filled() -> Type | Group:
            setattr(node, field, await work())
            return node

        self._contents[node] = _Lazy(filled)
        self._deferred.append((self._contents[node], clause, at))

    async def _fill_now(self, node: Type | Group, clause: Clause, at: SyntaxNode) -> bool:
        """Lowers a node's postponed contents. Returns False if that loops or goes too deep."""
        lazy = self._contents.get(node)
        if lazy is None or lazy.result:
            return True
        self._open_nodes += 8  # this nests more calls than one node does
        result = await self._get(lazy, clause, at)
        self._open_nodes -= 8
        return result is not BROKEN

    def _group(
        self, sequences: list[tuple[list[EntrySyntax], _Context]], clause: Clause, at: SyntaxNode
    ) -> Group:
        async def alternatives() -> list[list[Entry]]:
            return [[await self._entry(e, c) for e in sequence] for sequence, c in sequences]

        group = Group()
        self._batch.groups.append(group)
        self.soundness.origins[group] = clause, at
        self._defer(group, "alternatives", alternatives, clause, at)
        return group

    async def _entry(self, syntax: EntrySyntax, context: _Context) -> Entry:
        _, least, most, key, cut, value = syntax
        content = await self._node(value, context)
        entry = Entry(least, UNBOUNDED if most is None else most, None, cut, content)
        self.soundness.entry_origins[entry] = context.clause, syntax
        if key is not None:
            if isinstance(content, Group):
                entry.value = await self._as_type(content, value, context.clause)
            if isinstance(entry.value, Group):
                self.soundness.labelled.add(entry)
            entry.key = await self._type(key, context)
        return entry

    async def _control(self, syntax: ControlSyntax, context: _Context) -> Type:
        clause, controller = context.clause, syntax.controller
        target = await self._type(syntax.target, context)
        control = Control(OPERATORS[syntax.operator], target, ANYTHING)
        self._defer(control, "controller", lambda: self._type(controller, context), clause, syntax)
        self._batch.controls.append(control)
        self.soundness.origins[control] = clause, syntax
        if control.operator.opens_string or await self._fill_now(control, clause, syntax):
            return control
        return BROKEN

    async def _unwrapped(self, use: NameSyntax, context: _Context) -> Type | Group:
        node, rank = computed.without_rank(await self._node(use, context))
        if isinstance(node, Array | Map):
            return node.group
        if node is not BROKEN and not isinstance(node, Tagged):
            message = f"~ needs a map, array or tag, and {use.name} is none"
            return self._batch.fail(context.clause, use, message)
        if not isinstance(node, Tagged) or not await self._fill_now(node, context.clause, use):
            return BROKEN
        content = computed.untagged(node, use.name, context.clause.scope.unwrap_labels)
        return content if rank is None else Mark(IN_ORDER, content, rank)

    async def _enumeration(self, start: Type | Group, clause: Clause, at: SyntaxNode) -> Type:
        """Lowers `&group` to a choice of the values of all its entries."""
        found: dict[Type | Group, None] = {}
        pending = [start]
        while pending:
            node = pending.pop()
            if isinstance(node, Group) and node not in found:
                if not await self._fill_now(node, clause, at):
                    return BROKEN
                pending += [
                    computed.labelled(e) for sequence in node.alternatives for e in sequence
                ][::-1]
            found[node] = None
        return Choice([node for node in found if isinstance(node, Type)])


def _is_in_order(use: NameSyntax, context: _Context) -> bool:
    is_global = len(use.arguments) == 2 and use.name not in context.arguments
    definition = context.clause.scope.find(use.name) if is_global else None
    return definition is not None and definition.is_in_order
