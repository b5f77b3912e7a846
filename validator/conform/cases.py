"""Chooses the vectors for the library under test, and what its role (--as) demands for each."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from ..data.heads import Major
from ..data.sequence import head_at
from .corpus_files import EITHER, MUST_ACCEPT, MUST_REJECT, Record, Topics

ROLES = ("consumer", "validator", "decoder", "encoder")
VALUES = "values"  # the name of the score for giving the right time
_BIGNUMS = {2, 3}  # RFC 9581 has them in its mantissas, so they come with the time tags


class Case(NamedTuple):
    """One question for the library: a vector's payload, or for an encoder its value as JSON."""

    topic: str
    vector: Record
    question: bytes | str
    duty: str  # the answer due: MUST_ACCEPT, MUST_REJECT or EITHER; for an encoder, VALUES
    ids: Sequence[str]  # of each vector, selected or not, that has this same question
    needs_value: bool = False  # whether a decoder that accepts the payload must find its time


class Selection(NamedTuple):
    """The tags that the library knows, and patterns for the ids to take and to leave."""

    tags: set[int] | None  # None selects vectors with any tags
    only: list[str]
    skip: list[str]

    def takes(self, vector: Record) -> bool:
        if self.tags is not None and not (vector["tags"] and self.tags.issuperset(vector["tags"])):
            return False
        if self.only and not any(fnmatchcase(vector["id"], pattern) for pattern in self.only):
            return False
        return not any(fnmatchcase(vector["id"], pattern) for pattern in self.skip)


def cases(topics: Topics, role: str, selection: Selection) -> list[Case]:
    if role == "encoder":
        return _distinct_values(topics, selection)
    return [
        _payload_case(topic, vector, role, selection.tags)
        for topic, vectors in topics.items()
        for vector in vectors
        if selection.takes(vector)
    ]


def _distinct_values(topics: Topics, selection: Selection) -> list[Case]:
    """Returns an encoder's cases: one for each value, however many vectors have it."""
    ids: dict[str, list[str]] = {}
    chosen: dict[str, Case] = {}
    for topic, vectors in topics.items():
        for vector in vectors:
            if vector["valid"] and vector["value"] is not None:
                line = json.dumps(vector["value"])
                ids.setdefault(line, []).append(vector["id"])
                if selection.takes(vector):
                    chosen.setdefault(line, Case(topic, vector, line, VALUES, ids[line]))
    return list(chosen.values())


def _payload_case(topic: str, vector: Record, role: str, known_tags: set[int] | None) -> Case:
    duty: str = vector["consumer"]
    # Another validator is not bound by our limits.
    if role == "validator" and vector["errors"] != ["limit-exceeded"]:
        duty = MUST_ACCEPT if vector["valid"] else MUST_REJECT
    has_other_tags = known_tags is not None and set(tags_in(vector)) - known_tags - _BIGNUMS
    if has_other_tags and duty == MUST_ACCEPT:
        duty = EITHER
    # A decoder need not open a byte string, nor a tag that it does not know.
    is_embedded = vector.get("embedded", "<<" in (vector["diag"] or ""))
    needs_value = vector.get("value") is not None and not (has_other_tags or is_embedded)
    return Case(topic, vector, bytes.fromhex(vector["hex"]), duty, [vector["id"]], needs_value)


def tags_in(vector: Record) -> Iterator[int]:
    """Yields every tag that a decoder meets if it opens no byte string."""
    heads = heads_in(bytes.fromhex(vector["hex"]))
    return (argument for _, major, argument in heads if major == Major.TAG)


def heads_in(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Yields the offset, major type and argument of each head that is not inside a string."""
    at = 0
    while at < len(data):
        major, argument, end = head_at(data, at)
        yield at, major, argument
        at = end + max(argument, 0) if major in (Major.BYTES, Major.TEXT) else end
