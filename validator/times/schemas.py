"""Loads the built-in schemas, users' extensions to them, and users' schemas on top of them.

Each of the three has a scope of its own. An extension such as `$$ETIME-ELECTIVE //= (-20: uint)`
adds an alternative (a plug) to one of the built-in SOCKETS, and can change nothing else. A user's
schema such as `log = [* Etime]` sees the names in _EXPORTED, with the extensions applied.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import NamedTuple

from ..cddl.loading import builtin
from ..cddl.loading.scope import Definition
from ..cddl.loading.source import SchemaError, Source, together
from ..cddl.loading.syntax import (
    ControlSyntax,
    LiteralSyntax,
    MapSyntax,
    MarkSyntax,
    RuleSyntax,
    Syntax,
    TagSyntax,
    names_in,
)
from ..cddl.model import Array, Group, Type
from ..cddl_tools.loader import Schema
from ..cddl_tools.modules.lookup import Fallback, Modules
from ..wording import listed, suggestion
from .keys import EITHER, TAG_ROLES, TAG_RULES, UNTAGGED_LABELS

SPECS = ("rfc9581", "draft-05")
SOCKETS = ("$$ETIME-BASETIME", "$$ETIME-ELECTIVE", "$$ETIME-CRITICAL", "$ETIME-TIMESCALE")
_MODULE = "rfc9581.cddl"
_EXPORTED = (
    *("Etime", "Duration", "Period", "etime", "duration", "period"),
    *("etime-detailed", "full-date", "epoch-days", "in-order"),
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
    """Loads the time tags of `spec` with the extensions, and then the user's schema, if any."""
    try:
        built_in = time_schema(spec, extend, modules)
    except SchemaError as error:
        if extend and schema is not None:  # report the schema's errors too
            try:
                user_schema(schema, root, time_schema(spec), modules)
            except SchemaError as further:
                raise together([error, further]) from None
        raise
    if schema is None and root is None:
        if modules.imports:
            message = "--import needs a schema to import into, or an imported rule as --root"
            raise SchemaError(message)
        return Loaded(built_in, None, None, None, False, built_in.warnings)
    user = user_schema(schema or (), root, built_in, modules)
    name = user.first_name() if root is None else root
    node = user.model(name) if allows_group and not user.definition(name).arity else None
    is_group = isinstance(node, Group)
    root_type = Array(node) if isinstance(node, Group) else user.type(name)
    return Loaded(built_in, user, root_type, name, is_group, built_in.warnings + user.warnings)


def packaged(name: str) -> Source:
    return builtin.packaged(import_module("..schemas", __package__).__path__[0], f"{name}.cddl")


def sources(spec: str) -> list[Source]:
    return [packaged(spec), packaged("dates")]


def time_schema(
    spec: str, extensions: Sequence[Source] = (), modules: Modules | None = None
) -> Schema:
    return extended(sources(spec), extensions, modules)


def extended(
    own: Sequence[Source], extensions: Sequence[Source], modules: Modules | None = None
) -> Schema:
    """Loads the built-in sources in `own`, and adds the extensions' plugs to their sockets."""
    schema = Schema(_marked)
    for source in own:
        schema.add(source)
    if not extensions:
        return schema
    plugs = Schema(_marked, schema.lowering, schema.scope.own.values())
    plugs.scope.unwrap_labels = UNTAGGED_LABELS
    for source in extensions:
        plugs.add(source)
    plugs.link(modules or Modules(), partial(_fallback, schema), SOCKETS)
    roots = _add_plugs(schema, plugs, extensions)
    plugs.load([*roots, schema.definition("etime-detailed")])
    if not roots:
        message = f"an extension must plug {listed(SOCKETS, 'or')}"
        raise together([extensions[0].error(0, message), *plugs.warnings])
    schema.warnings = plugs.warnings
    return schema


def _add_plugs(schema: Schema, plugs: Schema, extensions: Sequence[Source]) -> list[Definition]:
    """Adds the plugs to the built-in sockets. Returns those sockets, and any misspelt ones."""
    found = []
    for name, definition in (plugs.imported | plugs.scope.own).items():
        bare = name.rpartition(".")[2]
        # A socket already has the plugs that an import of rfc9581 brings.
        clauses = [
            clause
            for clause in definition.clauses
            if clause.source in extensions or os.path.basename(clause.source.name) != _MODULE
        ]
        if bare in SOCKETS:
            socket = plugs.scope.own[name] = schema.scope.own[bare]
            for clause in clauses:
                socket.add(clause)
            socket.faults += definition.faults
            if clauses or definition.faults:
                found.append(socket)
        elif clauses and bare[0] == "$" and bare.lstrip("$").upper().startswith("ETIME-"):
            message = f"{name} is no socket of RFC 9581{suggestion(bare, SOCKETS)}"
            definition.faults.append(clauses[0].fault(message))
            found.append(definition)
    return found


def user_schema(
    own: Sequence[Source], root: str | None, built_in: Schema, modules: Modules
) -> Schema:
    """Loads the user's sources in `own`, which can refer to the _EXPORTED rules of `built_in`."""
    exported = [built_in.definition(name) for name in _EXPORTED]
    # These are compiled first, so that a user's rule that exceeds a limit cannot spoil them.
    built_in.lowering.lower(exported)
    schema = Schema(_marked, built_in.lowering, exported)
    schema.scope.unwrap_labels = UNTAGGED_LABELS
    for source in own:
        schema.add(source)
    schema.link(modules, partial(_fallback, built_in), [root] if root else [], modules.imports)
    schema.load([schema.definition(root)])
    return schema


def _fallback(built_in: Schema, file: str) -> Fallback | None:
    """Returns the built-in CDDL and its plugs, for an import of rfc9581 that finds no file."""
    if file != _MODULE:
        return None
    source = built_in.definition("Etime").clauses[0].source
    plugs = {
        name: [clause for clause in found.clauses if clause.source is not source]
        for name, found in built_in.scope.own.items()
        if name in SOCKETS
    }
    return Fallback(source._replace(name=_MODULE), plugs)


def _marked(rule: RuleSyntax) -> RuleSyntax:
    """Labels a rule's time map, so that the time rules apply to it even in a pasted copy."""
    name = rule.name
    body: Syntax
    match rule.entry.bare_type:
        case TagSyntax(at, LiteralSyntax(_, int(number)) as head, content) if (
            number in TAG_ROLES and name == TAG_RULES[number]
        ):
            body = TagSyntax(at, head, MarkSyntax(at, f"~{name}", TAG_ROLES[number], content))
        case ControlSyntax() | MapSyntax() as content if name == "etime-detailed" and any(
            used in SOCKETS for used in names_in(content)
        ):
            body = MarkSyntax(content.at, name, EITHER, content)
        case _:
            return rule
    return rule._replace(entry=rule.entry._replace(value=body))
