"""Finds what is valid CDDL but cannot be what its author meant.

The array, map, control or socket concerned gets the message as its `lint`, for findings to quote.
A socket is a `$name` or `$$name`, and its plugs are the rules that add to it with `/=` or `//=`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from ...cddl.analysis import kinds
from ...cddl.loading.lower import Lowering
from ...cddl.loading.scope import Clause, Definition, Scope
from ...cddl.loading.soundness import BROKEN, Batch
from ...cddl.loading.source import SchemaFault
from ...cddl.loading.syntax import GroupSyntax, LiteralSyntax, NameSyntax, SyntaxNode, names_in
from ...cddl.model import (
    UNBOUNDED,
    Array,
    Choice,
    Control,
    Entry,
    Group,
    Literal,
    Map,
    Type,
    entries,
    flat,
    groups,
    literals,
    options,
    reachable,
)
from ...wording import printable
from .shadows import Shadows
from .source_text import (
    bareword,
    false_anchors,
    occurrence_around,
    spelled,
    spelled_entry,
    spelled_literal,
)

_MOST_LINTS = 1000  # bounds the reports for one schema
_MOST_ENTRIES = 300_000  # bounds the entries visited; a group counts again in each container


def clashes(scope: Scope, imported: dict[str, Definition]) -> dict[SchemaFault, str]:
    """Returns a `name-clash` for each name that the schema and a module define differently."""
    found = {}
    for name, theirs in imported.items():
        own = scope.own.get(name)
        if not (own and own.is_whole and theirs.is_whole) or name in scope.outer:
            continue
        if own.clauses and theirs.clauses and not own.says_the_same(theirs):
            rule, source, _ = theirs.clauses[0]
            message = (
                f"`{name}` does not replace the rule at {source.place(rule.at)}, which imported"
                " rules still use; rename it, or take those rules with ;# include NAME from MODULE"
            )
            found[own.clauses[0].fault(message)] = "name-clash"
    return found


class Linter:
    """Lints one schema. `used` has the definitions that some rule refers to."""

    def __init__(self, lowering: Lowering, used: set[Definition]) -> None:
        self._found: dict[tuple[str, str, int], tuple[SchemaFault, str]] = {}
        self._entries_left = _MOST_ENTRIES
        self._lowering = lowering
        self._origins = lowering.soundness.entry_origins
        self._used = used
        self._shadows = Shadows()
        self._names: dict[int, set[str]] = {}
        self._options = cache(options)
        self._sockets: dict[Type | Group, str] = {}  # each empty socket: its typo lint, or ""
        self._bounds: dict[Entry, str] = {}  # each entry that was meant as a bound, and its lint
        self._causes: list[str] = []  # the lints that can make the current container fail

    def lints_of(self, *batches: Batch) -> dict[SchemaFault, str]:
        """Checks the types and groups in the batches, and maps each fault to its lint's name."""
        for batch in batches:
            self._check(batch)
        return dict(self._found.values())

    def _check(self, batch: Batch) -> None:
        for node, clause, use in batch.sockets:
            self._check_socket(node, clause, use)
        for group in batch.groups:
            for sequence in group.alternatives:
                for entry in sequence[:-1]:
                    self._check_bound(entry)
        for container in batch.containers:
            if self._entries_left > 0:
                self._check_container(container)
        for control in batch.controls:
            if control.operator.grammar == "pattern" and control.argument:
                self._check_anchors(control)

    def _report(self, name: str, clause: Clause, at: int, text: str, message: str) -> str:
        """Records a lint about the CDDL `text`, and returns the message for a finding to quote."""
        if len(self._found) >= _MOST_LINTS:
            return ""
        lint = SchemaFault(clause.source, at, f"`{text}` {message}"), name
        self._found.setdefault((name, clause.source.name, at), lint)
        return printable(f"`{text}` at {clause.source.place(at)} {message}")

    def _report_entry(self, name: str, entry: Entry, message: str) -> None:
        clause, syntax = self._origins[entry]
        self._causes.append(self._report(name, clause, syntax.at, self._text(entry), message))

    def _text(self, entry: Entry) -> str:
        clause, syntax = self._origins[entry]
        return spelled_entry(syntax, clause.source.text)

    def _cited(self, entry: Entry) -> str:
        clause, syntax = self._origins[entry]
        return f"`{self._text(entry)}` ({clause.source.place(syntax.at)})"

    def _names_in(self, syntax: SyntaxNode) -> set[str]:
        if id(syntax) not in self._names:
            self._names[id(syntax)] = set(names_in(syntax))
        return self._names[id(syntax)]

    def _check_socket(self, node: Type | Group, clause: Clause, use: NameSyntax) -> None:
        """Reports an empty socket whose name is defined with another number of `$` signs."""
        self._sockets.setdefault(node, "")
        name = use.name
        prefix, dollars, word = re.split(r"(\$*)(?=[^$]*$)", name, maxsplit=1)
        for similar in {"$": (word, f"$${word}"), "$$": (f"${word}", word)}.get(dollars, ()):
            rules = [one.rule for one in clause.scope.clauses_of(prefix + similar)]
            if not rules or any(dollars + word in self._names_in(rule) for rule in rules):
                continue
            sign = "/=" if dollars == "$" else "//="
            if "$" in similar and any(rule.sign != sign for rule in rules):
                continue
            definition = clause.scope.find(prefix + similar)
            model = definition and self._lowering.model(definition)
            # `x = {* $$x}` is an idiom, so for `$$x` only an unused group `x` is a likely typo.
            is_unused_group = isinstance(model, Group) and definition not in self._used
            if dollars == "$$" and similar == word and not is_unused_group:
                continue
            message = (
                f"has no plugs and matches nothing, while {prefix + similar} is defined;"
                f" write {prefix + similar}, or {_plug_hint(name)}"
            )
            self._sockets[node] = self._report("socket-typo", clause, use.at, name, message)
            if isinstance(node, Type):
                node.lint = self._sockets[node]

    def _check_container(self, container: Array | Map) -> None:
        found = list(entries(container.group))
        self._entries_left -= len(found)
        self._causes = [self._bounds[entry] for entry in found if entry in self._bounds]
        if isinstance(container, Array):
            self._check_greedy_entries(container, found)
            # With `is_misread`, a mismatch is blamed on the array's type, not on an element.
            container.is_misread = any(self._causes) and flat(container.group) is not None
        else:
            self._check_map(container, found)
        if self._sockets:
            self._check_required_sockets(container, found)
        container.lint = next(filter(None, self._causes), "")

    def _check_map(self, container: Map, found: list[Entry]) -> None:
        has_only_text_keys = cache(lambda: not any(map(_has_non_text_key, found)))
        for entry in found:
            if entry.key is None:
                self._check_type_without_key(entry)
            elif entry.cut:
                self._check_bareword(entry, has_only_text_keys)
            if entry.most > 1:
                self._check_repeated_word(entry)
        for entry, wildcard in self._shadows.in_map(container.group):
            self._report_shadow(entry, wildcard)

    def _empty_socket(self, entry: Entry) -> str | None:
        """Returns the name of a socket with no plugs that the entry requires, if there is one."""
        for node in (entry.value, entry.key) if entry.least else ():
            if node in self._sockets or (isinstance(node, Choice) and not self._options(node)):
                assert node is not None
                return next((n.name for n in reachable(node) if n in self._sockets), None)
        return None

    def _check_required_sockets(self, container: Array | Map, found: list[Entry]) -> None:
        """Reports empty sockets that keep the container, or the entries by them, from matching."""
        kind = "map" if isinstance(container, Map) else "array"
        pending, needed = [container.group], {container.group}
        while pending:
            sequences = pending.pop().alternatives
            if len(sequences) > 1 and not all(any(map(self._empty_socket, s)) for s in sequences):
                continue
            for entry in (entry for sequence in sequences for entry in sequence):
                self._report_socket(entry, f"no {kind} can match")
                is_needed = entry.least and len(sequences) == 1
                if is_needed and isinstance(entry.value, Group) and entry.value not in needed:
                    needed.add(entry.value)
                    pending.append(entry.value)
        # An alternative that is just a socket, or has a type socket, is left for extensions.
        for sequence in (s for group in groups(container.group) for s in group.alternatives):
            for entry in sequence:
                if isinstance(entry.value, Group) and entry.value in self._sockets:
                    if len(sequence) > 1:
                        self._report_socket(entry, "the entries beside it can never match")
                    self._causes.insert(0, self._sockets[entry.value])
                elif entry.key in self._sockets:
                    self._causes.insert(0, self._sockets[entry.key])

    def _report_socket(self, entry: Entry, outcome: str) -> None:
        if (name := self._empty_socket(entry)) is None:
            return
        loosened = f"write * {name}" if isinstance(entry.value, Group) else "make it optional"
        subject = "has" if self._text(entry) == name else f"{name} has"
        message = (
            f"is required but {subject} no plugs, so {outcome}; {loosened}, or {_plug_hint(name)}"
        )
        self._report_entry("empty-socket", entry, message)

    def _check_type_without_key(self, entry: Entry) -> None:
        if isinstance(entry.value, Group) or entry.value is BROKEN or entry in self._bounds:
            return
        if not (choices := self._options(entry.value)):
            return
        value = spelled(self._origins[entry][1].value)
        outcome = "what requires it can never match" if entry.least else "it can take no member"
        bare = options(entry.value, lambda wrapper: isinstance(wrapper, Control))
        if not all(isinstance(option, Map) for option in bare):
            message = f"is a type with no key in a map, so {outcome}; write KEY => {value}"
        elif isinstance(choices[0], Map) and len(choices) == 1 and value[0] != "{":
            message = f"is a map used as an entry, so {outcome}; write ~{value} to take its entries"
        else:
            message = f"is a map used as an entry, so {outcome}; put a group, in ( ), in its place"
        self._report_entry("type-in-map", entry, message)

    def _check_bareword(self, entry: Entry, has_only_text_keys: Callable[[], bool]) -> None:
        """Reports `word: type` where the word names a constant, but is read as a text key."""
        clause, syntax = self._origins[entry]
        if (word := bareword(syntax, clause.source.text)) is None:
            return
        value = syntax.value
        if word in clause.rule.parameters:
            if word in self._names_in(clause.rule):
                return
            meaning = "the generic parameter"
        else:
            constant = self._constant(word, clause)
            if constant is None or constant == word or word in self._names_in(value):
                return
            # One schema may have numbers as keys for CBOR, and the same names as text for JSON.
            if clause.scope.find(word) in self._used and has_only_text_keys():
                return
            meaning = f"the constant {spelled_literal(constant)}"
        message = (
            f'has the text "{word}" as its key, not {meaning}; write {word} => {spelled(value)}'
        )
        self._report_entry("constant-as-key", entry, message)

    def _check_repeated_word(self, entry: Entry) -> None:
        """Reports `* tstr: int`, where the word was meant as a type, since a key cannot repeat."""
        clause, syntax = self._origins[entry]
        match syntax.value, entry.value:
            case GroupSyntax(_, [[inner]]), Group([[only]]) if entry.key is None:
                syntax, entry = inner, only
        if (word := bareword(syntax, clause.source.text)) is None:
            return
        if word in clause.rule.parameters:
            is_type = word in self._names_in(clause.rule)  # else it is a constant-as-key
        else:
            # In `* tag: tag` the word is a label, as it would be in an array.
            is_label = word in self._names_in(syntax.value) and not clause.scope.is_standard(word)
            is_type = not is_label and self._is_type_of_keys(word, clause)
        if is_type:
            message = (
                f'has the text "{word}" as its key, not the type {word}, and a key cannot repeat;'
                f" write {self._text(entry).replace(':', ' =>', 1)}"
            )
            self._report_entry("type-as-key", entry, message)

    def _is_type_of_keys(self, name: str, clause: Clause) -> bool:
        """Whether a name is a type with several values, of which some are integers or strings."""
        definition = clause.scope.find(name)
        if definition is None and (importable := clause.scope.clauses_of(name)):
            definition = importable[0].scope.find(importable[0].rule.name)
        if definition is None or definition.is_empty_socket:
            return False
        self._lowering.lower([definition])  # builds its type, which an unused rule may lack
        model = self._lowering.model(definition)
        if not isinstance(model, Type) or len(literals(model) or ()) == 1:
            return False
        return bool(kinds(model) & {int, str, bytes})

    def _check_bound(self, entry: Entry) -> None:
        """Reports a name as a bound: `1*MAX int` is read as the two entries `1* MAX, int`."""
        number = entry.value.value if isinstance(entry.value, Literal) else None
        if type(number) is not int or number < 0 or entry.key:
            return
        clause, syntax = self._origins[entry]
        if not isinstance(syntax.value, NameSyntax):
            return
        if (found := occurrence_around(syntax.value, clause.source.text)) is None:
            return
        at, bounds = found
        numbers = [
            number if word == syntax.value.name else word and self._constant(word, clause)
            for word in bounds
        ]
        meant = "*".join(w if n is None else str(n) for w, n in zip(bounds, numbers, strict=True))
        message = f"has a name as a bound, which is read as an entry instead; write {meant}"
        self._bounds[entry] = self._report("name-as-bound", clause, at, "*".join(bounds), message)

    def _check_greedy_entries(self, array: Array, found: list[Entry]) -> None:
        if not any(entry.most == UNBOUNDED for entry in found):
            return
        for sequence in (s for group in groups(array.group) for s in group.alternatives):
            for entry, greedy in self._shadows.in_array(sequence):
                if greedy not in self._bounds:
                    message = (
                        f"comes after {self._cited(greedy)}, which takes all that it can and"
                        " gives nothing back, so it can never match; put it first,"
                        " or narrow what is repeated"
                    )
                    self._report_entry("greedy-array", entry, message)

    def _constant(self, name: str, clause: Clause) -> int | float | str | None:
        """Returns the number or text that a name is defined as, or None."""
        clauses, definition = clause.scope.clauses_of(name), clause.scope.find(name)
        if len(clauses) != 1:
            return None
        # A module's unused rule has no type built, so a literal is first sought in the syntax.
        body = clauses[0].rule.entry.bare_type
        if isinstance(body, LiteralSyntax):
            return None if isinstance(body.value, bytes) else body.value
        model = definition and self._lowering.model(definition)
        values = literals(model) if isinstance(model, Type) else None
        return values[0] if values and len(values) == 1 and type(values[0]) is not bytes else None

    def _report_shadow(self, entry: Entry, wildcard: Entry) -> None:
        cut = "" if entry.cut or not literals(entry.key or BROKEN) else ", and write ^ => for =>"
        message = (
            f"comes after {self._cited(wildcard)},"
            f" which takes its members first, so it checks none; put the wildcard last{cut}"
        )
        # This is not added to the causes, since findings have their own hint for this mistake.
        clause, syntax = self._origins[entry]
        self._report("shadowed-entry", clause, syntax.at, self._text(entry), message)

    def _check_anchors(self, control: Control) -> None:
        pattern = (literals(control.controller) or [""])[0]
        pattern = pattern if isinstance(pattern, str) else pattern.decode()
        if anchors := false_anchors(pattern):
            clause, syntax = self._lowering.soundness.origins[control]
            message = (
                f"takes {' and '.join(anchors)} as literal text, not as an anchor;"
                f" leave {'them' if len(anchors) > 1 else 'it'} out: the whole string must match"
            )
            text = f".regexp {spelled_literal(pattern)}"
            control.lint = self._report("regexp-anchor", clause, syntax.at, text, message)


def _plug_hint(name: str) -> str:
    return f"plug it with {name} {'//=' if '$$' in name else '/='} ..."


def _has_non_text_key(entry: Entry) -> bool:
    return entry.key is not None and any(type(key) is not str for key in literals(entry.key) or ())
