"""Takes the user's sample messages apart, so that vectors can be made from their values."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ...cddl.controls.operators import decoded
from ...cddl.model import Array, Control, Entry, Group, Map, Mark, Type, groups, leaves
from ...cddl.state import Marked, PlacedNotes, notes_in
from ...data.reader import read_embedded
from ...data.values import Value, as_key, from_key
from ...inputs.diag import diag_to_cbor
from ...limits import DEEPEST_SETTING
from ...strings.encodings import ENCODINGS
from ..sampler import Sampler
from .vectors import Tree

_ENTRY = "entry"  # the label under which the matcher reports the entry that a member matched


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


def members_of(value: Value, container: Array | Map, sampler: Sampler) -> list[SampleMember]:
    """Returns the members of a value that matches the container, each with the entry it matches."""
    entries = [entry for entry, _ in leaves(container.group)]
    matched = [
        entries[note.rank or 0]
        for outer in notes_in(sampler.match(_marked(container), value))
        for note in (notes_in(outer.notes) if type(outer) is PlacedNotes else [outer])
        if type(note) is Marked and note.label == _ENTRY
    ]
    pairs = [(None, element) for element in value] if type(value) is list else value.items()
    return [SampleMember(e, from_key(k), v) for e, (k, v) in zip(matched, pairs, strict=True)]


@lru_cache(maxsize=1024)  # copies that are remembered, since the matcher compiles each new one
def _marked(container: Array | Map) -> Type:
    """Copies a container so that a match reports each member's entry number, as a `Mark.rank`."""
    copies = {group: Group() for group in groups(container.group)}
    marks = {e: Mark(_ENTRY, node, n) for n, (e, node) in enumerate(leaves(container.group))}
    for group, copy in copies.items():
        copy.alternatives = [
            [replace(e, value=copies[e.value] if type(e.value) is Group else marks[e]) for e in s]
            for s in group.alternatives
        ]
    return type(container)(copies[container.group])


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
