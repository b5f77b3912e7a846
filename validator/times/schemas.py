"""Loads the built-in schemas, users' extensions to them, and users' schemas on top of them."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from ..cddl.loading import builtin
from ..cddl.loading.modules import Modules
from ..cddl.loading.schema import Schema
from ..cddl.loading.source import SchemaError, Source
from ..cddl.loading.syntax import Syntax, bare_type, walk
from ..cddl.model import Array, Group, Type
from ..wording import listed, suggestion
from .keys import EITHER, TAG_ROLES, TAG_RULES, UNTAGGED_LABELS

SPECS = ("rfc9581", "draft-05")
SOCKETS = ("$$ETIME-BASETIME", "$$ETIME-ELECTIVE", "$$ETIME-CRITICAL", "$ETIME-TIMESCALE")
_EXPORTED = (
    *("Etime", "Duration", "Period", "etime", "duration", "period"),
    *("etime-detailed", "full-date", "epoch-days"),
)


class Loaded(NamedTuple):
    built_in: Schema  # the time tags, with the user's extensions
    user: Schema | None
    root: Type | None  # for a group, an array of it
    root_name: str | None
    root_is_group: bool
    warnings: list[SchemaError]

    @property
    def other_roots(self) -> dict[str, Type]:
        """The user's own types that could be the root in its place, in the order of the text."""
        types = self.user.types() if self.user else {}
        return {name: node for name, node in types.items() if name != self.root_name}


def load(
    spec: str,
    schema: Sequence[Source] | None,
    root: str | None,
    extend: Sequence[Source],
    modules: Modules,
    allows_group: bool,
) -> Loaded:
    """Everything that a validator needs of CDDL."""
    built_in = time_schema(spec, extend)
    if schema is None and root is None:
        return Loaded(built_in, None, None, None, False, built_in.warnings)
    user = user_schema(schema or (), root, built_in)
    name = user.definition(root).name
    node = user.model(name) if allows_group and not user.definition(name).arity else None
    is_group = isinstance(node, Group)
    root_type = Array(node) if isinstance(node, Group) else user.type(name)
    return Loaded(built_in, user, root_type, name, is_group, built_in.warnings + user.warnings)


def packaged(name: str) -> Source:
    return builtin.packaged(import_module("..schemas", __package__).__path__[0], f"{name}.cddl")


def sources(spec: str) -> list[Source]:
    return [packaged(spec), packaged("dates")]


def time_schema(spec: str, extensions: Sequence[Source] = ()) -> Schema:
    return extended(sources(spec), extensions)


def extended(own: Sequence[Source], extensions: Sequence[Source]) -> Schema:
    """Extensions have a scope of their own, so their rules alter nothing but the sockets."""
    schema = Schema()
    for source in own:
        schema.add(source, _marked)
    if not extensions:
        return schema
    plugs = Schema(schema.lowering, schema.scope.own.values())
    for source in extensions:
        plugs.add(source)
    first = plugs.definition()
    sockets = []
    for name, definition in list(plugs.scope.own.items()):
        if name in SOCKETS:
            socket = plugs.scope.own[name] = schema.scope.own[name]
            for clause in definition.clauses:
                socket.add(clause)
            socket.faults += definition.faults
            sockets.append(socket)
        elif name.lstrip("$").upper().startswith("ETIME-") and name[0] == "$":
            message = f"{name} is no socket of RFC 9581{suggestion(name, SOCKETS)}"
            definition.faults += [clause.fault(message) for clause in definition.clauses[:1]]
            sockets.append(definition)
    plugs.load(sockets)
    if not sockets:
        message = f"an extension must plug {listed(SOCKETS, 'or')}"
        raise extensions[0].error(first.clauses[0].rule[1] if first.clauses else 0, message)
    schema.warnings = plugs.warnings
    return schema


def user_schema(own: Sequence[Source], root: str | None, built_in: Schema) -> Schema:
    schema = Schema(built_in.lowering, [built_in.definition(name) for name in _EXPORTED])
    schema.scope.unwrap_labels = UNTAGGED_LABELS
    for source in own:
        schema.add(source, _marked)
    built_in.lowering.lower(schema.scope.outer.values())
    schema.load([schema.definition(root)])
    return schema


def _marked(rule: Syntax) -> Syntax:
    """Marks what stands for a time map, in our CDDL and in a copy that a user has pasted."""
    name, entry = rule[2], rule[5]
    match bare_type(entry):
        case ["tag", at, ["value", _, number] as head, content] if (
            number in TAG_ROLES and name == TAG_RULES[number]
        ):
            body = ["tag", at, head, ["mark", at, f"~{name}", TAG_ROLES[number], content]]
        case ["control" | "map", at, *_] as content if name == "etime-detailed" and any(
            node[0] == "name" and node[2] in SOCKETS for node in walk(entry)
        ):
            body = ["mark", at, name, EITHER, content]
        case _:
            return rule
    return [*rule[:5], [*entry[:6], body]]
