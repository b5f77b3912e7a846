"""Follows `;# import` and `;# include`, and binds each name to its rule in another file.

    main.cddl                      shapes.cddl
    ;# import shapes as s          shape = size / $extra
    root = s.shape                 size = 1
    s.$extra /= 2
    size = 9

1. Each directive is followed, and its module is read into a scope of its own.
2. Names are bound, starting from the main file's rules. `s.shape` is bound to `shape` in the
   module. That rule uses `size` and `$extra`, so these are bound next, in the module's scope.

`root` then matches 1 and 2. It does not match 9, since an imported rule keeps the meaning that it
has in its module. Only plugs (rules with `/=` or `//=`) cross back: a socket (a name with `$`)
collects them from every module that it comes from, and from the files that import those modules.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable

from ...cddl.loading.scope import Clause, Definition, Directive, NameInScope, Scope
from ...cddl.loading.source import SchemaFault, Source
from ...cddl.loading.syntax import names_in
from ...wording import suggestion
from .directives import directive_for, directives_of
from .lookup import Fallback, Modules, file_name, folders_of

_MOST_DIRECTIVES = 2000  # bounds the directives that are followed for one schema


class Linker:
    """Links the main scope `top` to its modules. `read` adds the rules of a file to a scope."""

    def __init__(
        self,
        top: Scope,
        read: Callable[[Source, Scope], None],
        modules: Modules,
        fallbacks: Callable[[str], Fallback | None],  # gives the built-in module for a file name
    ) -> None:
        self.warnings: list[SchemaFault] = []
        self.imported: dict[str, Definition] = {}  # by the name that the top scope would use
        self._top, self._read, self._modules, self._fallbacks = top, read, modules, fallbacks
        # Each directive comes with its scope, and the folders that are searched first.
        self._unfollowed: deque[tuple[Directive, Scope, tuple[str, ...]]] = deque()
        self._files: dict[Scope, set[str]] = {}  # the files that were read into each scope
        self._module_scopes: dict[tuple[str, str], Scope] = {}  # by file and prefix
        self._selections: list[tuple[Scope, Directive, Scope]] = []  # directives with `from`
        self._bound: dict[tuple[Scope, str], None] = {}
        self._referred: set[tuple[Scope, str]] = set()  # the names that some rule uses
        self._pending: deque[tuple[Scope, str]] = deque()  # the names still to be bound
        self._queued_rules: set[tuple[int, Scope]] = set()
        self._clause_keys: dict[Definition, set[tuple[str, str, int]]] = {}  # see `_clause_key`

    def link(self, sources: list[Source], imports: Iterable[str], names: Iterable[str]) -> None:
        """Follows all directives and `--import` options, then binds `names` and all used names."""
        self._files[self._top] = {_identity(source) for source in sources}
        for source in sources:
            self._queue_directives(source, self._top)
        beside = folders_of(*sources) if sources else (os.curdir,)
        self._unfollowed += [(directive_for(option), self._top, beside) for option in imports]
        followed = 0
        while self._unfollowed:
            directive, scope, beside = self._unfollowed.popleft()
            if (followed := followed + 1) > _MOST_DIRECTIVES:
                message = f"modules lead past the limit of {_MOST_DIRECTIVES} directives"
                raise directive.fault(message).report()
            self._follow(directive, scope, beside)
        for selection in reversed(self._selections):
            self._select(*selection)
        for directive, module in self._top.links:
            self._pending += [(self._top, name) for name in directive.names]
            if directive.is_include:
                self._pending += [(self._top, directive.prefix + name) for name in module.own]
        self._pending += [(self._top, name) for name in (*self._top.own, *names)]
        while self._pending:  # a plug that is taken may lead to further sockets
            for scope, name in self._bind_pending():
                self._take_bare_plugs(scope, name)
                self._take_sibling_plugs(scope, name)
        for scope, name in self._bound:
            if found := self.imported.get(scope.prefix + name):
                scope.imported.setdefault(name, found)

    def _queue_directives(self, source: Source, scope: Scope) -> None:
        directives, faults = directives_of(source)
        self.warnings += faults
        self._unfollowed += [(directive, scope, folders_of(source)) for directive in directives]

    def _follow(self, directive: Directive, scope: Scope, beside: tuple[str, ...]) -> None:
        """Finds the module of a directive, and reads it unless its scope has that file already."""
        found = self._modules.find(directive.module, beside)
        fallback = None
        if isinstance(found, str):
            fallback = self._fallbacks(file_name(directive.module).lower())
            if fallback is None:
                by_hand = "" if directive.prefix else ", or pass the file with --schema too"
                scope.missing.append((directive, found + by_hand))
                self.warnings.append(directive.fault(found))
                return
            found = fallback.source
        target = scope
        if directive.prefix or directive.names or not directive.is_include:
            target = self._module_scope(_identity(found), directive, scope)
            if directive.names:
                self._selections.append((scope, directive, target))
            if not (directive.names and directive.is_include):
                scope.links.append((directive, target))
        if _identity(found) in (files := self._files.setdefault(target, set())):
            return
        files.add(_identity(found))
        self._read(found, target)
        for name, plugs in fallback.plugs.items() if fallback else ():
            self._add_clauses(target.define(name), plugs)
        self._queue_directives(found, target)

    def _module_scope(self, file: str, directive: Directive, importer: Scope) -> Scope:
        """Returns the one scope of a file and prefix. A cycle leads back to an importer's scope."""
        scope: Scope | None = importer
        while scope is not None:
            if file in self._files[scope]:
                return scope
            scope = scope.parent
        prefix = importer.prefix + directive.prefix
        if (file, prefix) not in self._module_scopes:
            self._module_scopes[file, prefix] = importer.child(prefix)
        return self._module_scopes[file, prefix]

    def _select(self, scope: Scope, directive: Directive, module: Scope) -> None:
        """Checks the names before `from`. An `include` copies just those rules to `scope`."""
        for name in directive.names:
            inner = name.removeprefix(directive.prefix)
            owners = _owners(module.places(inner))
            if not owners and "$" not in name:
                advice = suggestion(inner, module.own)
                message = f"{file_name(directive.module)} has no rule {inner}{advice}"
                scope.missing.append((directive._replace(names=(name,)), message))
                self.warnings.append(directive.fault(message))
            for owner in owners if directive.is_include else ():
                bare = scope.child(scope.prefix + directive.prefix)
                clauses = [c._replace(scope=bare) for c in owner.definition.clauses]
                self._add_clauses(scope.define(name), clauses, owner.definition)

    def _bind_pending(self) -> list[tuple[Scope, str]]:
        """Binds the queued names and all that they lead to. Returns those that were new."""
        bound = []
        while self._pending:
            if (use := self._pending.popleft()) not in self._bound:
                self._bound[use] = None
                self._bind(*use)
                bound.append(use)
        return bound

    def _bind(self, scope: Scope, name: str) -> None:
        """Binds a name that a scope uses to one definition, with the plugs of every module."""
        if scope.is_standard(name) and name not in scope.own:
            return
        places = scope.places(name)
        owners = _owners(places)
        is_socket = any(place.name[0] == "$" for place in places)
        if (parent := scope.parent) is not None:
            outside = scope.prefix.removeprefix(parent.prefix) + name
            plugs = parent.own.get(outside)
            if is_socket or (plugs and not plugs.is_whole):
                self._pending.append((parent, outside))
        if not owners and not is_socket:
            self._bind_from_importers(scope, name)
            return
        base = next((owner for owner in owners if owner.definition.is_whole), None)
        if base and not is_socket:
            definition = base.definition
            if base.scope is not self._top:
                self.imported.setdefault(definition.name, definition)
            # The nearest `=` hides the rules of later modules, unless those are included.
            behind = owners.index(base) + 1
            owners[behind:] = [owner for owner in owners[behind:] if owner.is_included]
        elif owners or not scope.is_lost(name):
            last = (owners or places)[-1]
            key = last.scope.prefix + last.name
            definition = self.imported.setdefault(key, Definition(key))
        else:
            return
        for owner in owners:
            if owner is base or owner.is_included or not owner.definition.is_whole:
                self._add_clauses(definition, owner.definition.clauses, owner.definition)
                owner.scope.own[owner.name] = definition
        scope.imported[name] = definition
        self._queue_uses(definition)

    def _bind_from_importers(self, scope: Scope, name: str) -> None:
        """Binds a name that a module leaves undefined to the rule of its nearest importer."""
        for outer, outside in scope.names_outside(name):
            if owners := _owners(outer.places(outside)):
                self._bind(outer, outside)
                scope.imported[name] = owners[0].definition
                return

    def _take_bare_plugs(self, scope: Scope, name: str) -> None:
        """Gives a module's empty socket the plugs that an importer wrote without the prefix.

        Authors write them so because the modules draft's own tool gives such a socket no prefix.
        """
        socket, outer = scope.imported.get(name), scope.parent
        while socket and outer and socket.is_empty_socket:
            if name in outer.own and (outer, name) not in self._referred:
                self._add_clauses(socket, outer.own[name].clauses, outer.own[name])
                self._queue_uses(socket)
            outer = outer.parent

    def _take_sibling_plugs(self, scope: Scope, name: str) -> None:
        """Gives a socket that its module leaves unplugged the plugs of unprefixed imports."""
        socket, outer = scope.imported.get(name), scope.parent
        if socket is None or not name.startswith("$"):
            return
        if any(plug.scope.prefix.startswith(scope.prefix) for plug in socket.clauses):
            return
        while outer is not None:
            for owner in _owners(outer.places(name)):
                if owner.scope is not outer:
                    self._add_clauses(socket, owner.definition.clauses, owner.definition)
            outer = outer.parent
        self._queue_uses(socket)

    def _add_clauses(
        self, definition: Definition, clauses: list[Clause], origin: Definition | None = None
    ) -> None:
        """Adds clauses to a definition, once each, with the faults of their `origin`."""
        if origin is definition:
            return
        if definition not in self._clause_keys:
            self._clause_keys[definition] = set(map(_clause_key, definition.clauses))
        known = self._clause_keys[definition]
        for clause in clauses:
            if (key := _clause_key(clause)) not in known:
                known.add(key)
                definition.add(clause)
        if origin:
            definition.faults += [f for f in origin.faults if f not in definition.faults]
            definition.is_unread |= origin.is_unread

    def _queue_uses(self, definition: Definition) -> None:
        for rule, _, scope in definition.clauses:
            if (id(rule), scope) not in self._queued_rules:
                self._queued_rules.add((id(rule), scope))
                uses = [(scope, name) for name in names_in(rule) if name not in rule.parameters]
                self._referred.update(uses)
                self._pending += uses


def _identity(source: Source) -> str:
    """Returns a key for a file, which tells a built-in module from a file of the same name."""
    return f"{source.folder is None} {os.path.normpath(source.name)}"


def _owners(places: list[NameInScope]) -> list[NameInScope]:
    """Keeps the places whose scope has a rule of that name."""
    return [place for place in places if place.name in place.scope.own]


def _clause_key(clause: Clause) -> tuple[str, str, int]:
    return clause.scope.prefix, clause.source.text, clause.rule.at
