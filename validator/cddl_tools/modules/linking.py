"""Follows directives: gives each module a scope, and binds the names that cross between scopes.

An imported rule keeps the meaning that it has in its module. Only plugs cross back: a socket
has those of every module that it is drawn from, and of the files that import them. If a prefixed
module leaves a socket unplugged, it also has the plugs that other imports give its bare name.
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

_MOST_DIRECTIVES = 2000


class Linker:
    def __init__(
        self,
        top: Scope,
        read: Callable[[Source, Scope], None],
        modules: Modules,
        fallbacks: Callable[[str], Fallback | None],
    ) -> None:
        self.warnings: list[SchemaFault] = []
        self.drawn: dict[str, Definition] = {}  # by the name that the top scope would use
        self._top, self._read, self._modules, self._fallbacks = top, read, modules, fallbacks
        self._unfollowed: deque[tuple[Directive, Scope, tuple[str, ...]]] = deque()
        self._files: dict[Scope, set[str]] = {}
        self._instances: dict[tuple[str, str], Scope] = {}
        self._selections: list[tuple[Scope, Directive, Scope]] = []
        self._wanted: dict[tuple[Scope, str], None] = {}
        self._referred: set[tuple[Scope, str]] = set()
        self._pending: deque[tuple[Scope, str]] = deque()
        self._walked: set[tuple[int, Scope]] = set()
        self._plugs: dict[Definition, set[tuple[str, str, int]]] = {}

    def link(self, sources: list[Source], imports: Iterable[str], names: Iterable[str]) -> None:
        """Binds all that the top scope's rules and these further names lead to."""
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
        for scope, name in self._wanted:
            if found := self.drawn.get(scope.prefix + name):
                scope.imported.setdefault(name, found)

    def _queue_directives(self, source: Source, scope: Scope) -> None:
        directives, faults = directives_of(source)
        self.warnings += faults
        self._unfollowed += [(directive, scope, folders_of(source)) for directive in directives]

    def _follow(self, directive: Directive, scope: Scope, beside: tuple[str, ...]) -> None:
        """Gives the module's own directives, if this is the first to add it to a scope."""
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
        home = scope
        if directive.prefix or directive.names or not directive.is_include:
            home = self._module_scope(_identity(found), directive, scope)
            if directive.names:
                self._selections.append((scope, directive, home))
            if not (directive.names and directive.is_include):
                scope.links.append((directive, home))
        if _identity(found) in (files := self._files.setdefault(home, set())):
            return
        files.add(_identity(found))
        self._read(found, home)
        for name, plugs in fallback.plugs.items() if fallback else ():
            self._adopt(home.define(name), plugs)
        self._queue_directives(found, home)

    def _module_scope(self, file: str, directive: Directive, importer: Scope) -> Scope:
        """One for each file and prefix, except that a cycle leads back to the scope it left."""
        scope: Scope | None = importer
        while scope is not None:
            if file in self._files[scope]:
                return scope
            scope = scope.parent
        prefix = importer.prefix + directive.prefix
        if (file, prefix) not in self._instances:
            self._instances[file, prefix] = importer.child(prefix)
        return self._instances[file, prefix]

    def _select(self, scope: Scope, directive: Directive, module: Scope) -> None:
        """`include ... from` takes just those rules: what they use is the includer's to define."""
        for name in directive.names:
            inner = name.removeprefix(directive.prefix)
            homes = _homes(module.places(inner))
            if not homes and "$" not in name:
                advice = suggestion(inner, module.own)
                message = f"{file_name(directive.module)} has no rule {inner}{advice}"
                scope.missing.append((directive._replace(names=(name,)), message))
                self.warnings.append(directive.fault(message))
            for home in homes if directive.is_include else ():
                bare = scope.child(scope.prefix + directive.prefix)
                clauses = [c._replace(scope=bare) for c in home.definition.clauses]
                self._adopt(scope.define(name), clauses, home.definition)

    def _bind_pending(self) -> list[tuple[Scope, str]]:
        """Gives the names that it has newly bound."""
        bound = []
        while self._pending:
            if (wish := self._pending.popleft()) not in self._wanted:
                self._wanted[wish] = None
                self._bind(*wish)
                bound.append(wish)
        return bound

    def _bind(self, scope: Scope, name: str) -> None:
        if scope.is_standard(name) and name not in scope.own:
            return
        places = scope.places(name)
        homes = _homes(places)
        is_socket = any(place.name[0] == "$" for place in places)
        if (parent := scope.parent) is not None:
            outside = scope.prefix.removeprefix(parent.prefix) + name
            plugs = parent.own.get(outside)
            if is_socket or (plugs and not plugs.is_whole):
                self._pending.append((parent, outside))
        if not homes and not is_socket:
            self._bind_from_importers(scope, name)
            return
        base = next((home for home in homes if home.definition.is_whole), None)
        if base and not is_socket:
            definition = base.definition
            if base.scope is not self._top:
                self.drawn.setdefault(definition.name, definition)
            # The nearest `=` hides all that lies behind it, unless that is included.
            behind = homes.index(base) + 1
            homes[behind:] = [home for home in homes[behind:] if home.is_included]
        elif homes or not scope.is_lost(name):
            last = (homes or places)[-1]
            key = last.scope.prefix + last.name
            definition = self.drawn.setdefault(key, Definition(key))
        else:
            return
        for home in homes:
            if home is base or home.is_included or not home.definition.is_whole:
                self._adopt(definition, home.definition.clauses, home.definition)
                home.scope.own[home.name] = definition
        scope.imported[name] = definition
        self._want_uses(definition)

    def _bind_from_importers(self, scope: Scope, name: str) -> None:
        """A module may use a name that it leaves to the importing file."""
        for outer, outside in scope.names_outside(name):
            if homes := _homes(outer.places(outside)):
                self._bind(outer, outside)
                scope.imported[name] = homes[0].definition
                return

    def _take_bare_plugs(self, scope: Scope, name: str) -> None:
        """The draft's own tool gives a socket with no plugs no prefix, so authors plug it bare."""
        socket, outer = scope.imported.get(name), scope.parent
        while socket and outer and socket.is_empty_socket:
            if name in outer.own and (outer, name) not in self._referred:
                self._adopt(socket, outer.own[name].clauses, outer.own[name])
                self._want_uses(socket)
            outer = outer.parent

    def _take_sibling_plugs(self, scope: Scope, name: str) -> None:
        """For the same reason, a module that is imported with no prefix can plug such a socket."""
        socket, outer = scope.imported.get(name), scope.parent
        if socket is None or not name.startswith("$"):
            return
        if any(plug.scope.prefix.startswith(scope.prefix) for plug in socket.clauses):
            return
        while outer is not None:
            for home in _homes(outer.places(name)):
                if home.scope is not outer:
                    self._adopt(socket, home.definition.clauses, home.definition)
            outer = outer.parent
        self._want_uses(socket)

    def _adopt(
        self, definition: Definition, clauses: list[Clause], giver: Definition | None = None
    ) -> None:
        """A plug that arrives twice, as from a module that is also passed by hand, counts once."""
        if giver is definition:
            return
        if definition not in self._plugs:
            self._plugs[definition] = set(map(_plug_key, definition.clauses))
        known = self._plugs[definition]
        for clause in clauses:
            if (key := _plug_key(clause)) not in known:
                known.add(key)
                definition.add(clause)
        if giver:
            definition.faults += [f for f in giver.faults if f not in definition.faults]
            definition.is_unread |= giver.is_unread

    def _want_uses(self, definition: Definition) -> None:
        for rule, _, scope in definition.clauses:
            if (id(rule), scope) not in self._walked:
                self._walked.add((id(rule), scope))
                uses = [(scope, name) for name in names_in(rule) if name not in rule.parameters]
                self._referred.update(uses)
                self._pending += uses


def _identity(source: Source) -> str:
    return f"{source.folder is None} {os.path.normpath(source.name)}"


def _homes(places: list[NameInScope]) -> list[NameInScope]:
    return [place for place in places if place.name in place.scope.own]


def _plug_key(clause: Clause) -> tuple[str, str, int]:
    return clause.scope.prefix, clause.source.text, clause.rule.at
