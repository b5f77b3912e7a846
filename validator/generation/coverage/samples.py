"""Takes the user's sample messages apart, so that vectors can be made from their values."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from ...cddl.controls.operators import decoded
from ...cddl.model import Array, Control, Entry, Group, Map, Mark, Type, groups, leaves
from ...cddl.state import Marked, PlacedNotes, notes_in
from ...data.reader import read_embedded
from ...data.values import Value, as_key, from_key
from ...inputs.diag import diag_to_cbor
from ...limits import DEEPEST_SETTING
from ...strings.encodings import ENCODINGS
from .probes import SteadySampler
from .vectors import Tree

_ENTRY = "entry"  # the label of the marks that show which entry took a member


class SampleMember(NamedTuple):
    """An element or member of a sample, with the entry of the schema that it matches."""

    entry: Entry
    key: Value  # None for an element of an array
    value: Value


class SampleValues:
    """The values found anywhere in the samples, which fill the places that no sample reaches."""

    def __init__(self, samples: list[Tree]) -> None:
        nodes = [node for tree in samples for node in tree.nodes if not node.is_key]
        nodes.sort(key=lambda node: node.end - node.start)
        # Zero and empty values are left out, since they are the ones that decoders refuse.
        self.smallest_first = list({as_key(n.value): n.value for n in nodes if n.value}.values())
        self.by_key: dict[Value, list[Value]] = defaultdict(list)
        for node in nodes:
            for key, value in node.value.items() if type(node.value) is dict else ():
                self.by_key[key].append(value)


class EntryFinder:
    """Finds which entry of an array or map type takes each member of a value.

    It matches the value against a copy of the type in which each entry has a numbered mark.
    """

    def __init__(self, container: Array | Map, sampler: SteadySampler) -> None:
        self._sampler = sampler
        self._entries = [entry for entry, _ in leaves(container.group)]
        numbers = {entry: number for number, entry in enumerate(self._entries)}
        copies = {group: Group() for group in groups(container.group)}

        def marked(entry: Entry) -> Entry:
            if isinstance(entry.value, Type):
                return replace(entry, value=Mark(_ENTRY, entry.value, numbers[entry]))
            return replace(entry, value=copies[entry.value])

        for group, copy in copies.items():
            copy.alternatives = [list(map(marked, sequence)) for sequence in group.alternatives]
        self._marked = type(container)(copies[container.group])

    def members(self, value: Value) -> list[SampleMember]:
        """Returns the members, in order, of a value that matches the type."""
        entries = [
            self._entries[note.rank or 0]
            for outer in notes_in(self._sampler.match(self._marked, value))
            for note in (notes_in(outer.notes) if type(outer) is PlacedNotes else [outer])
            if type(note) is Marked and note.label == _ENTRY
        ]
        if type(value) is list:
            return [SampleMember(e, None, v) for e, v in zip(entries, value, strict=True)]
        pairs = zip(entries, value.items(), strict=True)
        return [SampleMember(entry, from_key(key), inner) for entry, (key, inner) in pairs]


def carried_by(string: Value, control: Control) -> list[Value]:
    """Returns the value that a string carries under a control such as `.cbor` or `.b64u`.

    The list is empty under `.join` and `.printf`, whose strings can be split in many ways.
    """
    name = control.operator.name
    if name == "json":
        try:  # vectors are built from CBOR values, and JSON is diagnostic notation
            string, name = diag_to_cbor(string), "cbor"
        except ValueError:
            return []
    if control.operator.embeds:
        return [read_embedded(string, name, DEEPEST_SETTING).value]
    return [decoded(control, string)] if name in (*ENCODINGS, "base10") else []
