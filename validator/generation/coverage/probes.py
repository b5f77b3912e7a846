"""Defines the probe, which is a value to try at one place of a schema, and helps to build one."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...cddl.controls.writers import carrier
from ...cddl.model import Control
from ...data.values import Tag, Value
from ...data.writer import encode
from ...strings.encodings import ENCODINGS
from ..scalars import Stuck

LARGEST_VECTOR = 1 << 17  # bytes; enough to stand on both sides of a 16-bit length
UNASSIGNED_TAG = 15  # no decoder has rules of its own for it
MIDDLE_SIZES = (24, 256)  # the first sizes whose length takes one extra byte, and two
# RFC 8949 §3.4.5.3 asks more of the text in these tags than the prelude's CDDL does.
_TEXT_TAGS: dict[int, Callable[[str], object]] = {
    32: re.compile(r"([\w.~:/?#@!$&'()*+,;=\[\]-]|%[0-9a-fA-F]{2})*", re.ASCII).fullmatch,
    33: ENCODINGS["b64u"].decode,
    34: ENCODINGS["b64c"].decode,
}


class Probe(NamedTuple):
    """One thing to try at a place. It becomes at most one vector."""

    name: str  # in a few words, for the id and the description
    is_valid: bool
    values: list[Value]  # the ways to try it, the best first; none if there is no way
    is_owed: bool = False  # the schema states this case, so a missing vector is reported
    rule: str | None = None  # the rule that it must trigger
    is_binding: bool = True  # whether a decoder under test must reach the same verdict
    # Where the values are whole containers: for each, the valid one that it is made from, or None.
    sources: Sequence[Value] = ()


def size_of(value: Value) -> int:
    return len(encode(value))


def tagged(number: int, content: Value) -> Tag:
    """Puts a value into a tag. Raises Stuck for text that is not the URI or base64 it should be."""
    if number in _TEXT_TAGS and type(content) is str and _TEXT_TAGS[number](content) is None:
        raise Stuck
    return Tag(number, content)


def carried(control: Control, inner: Value) -> Value:
    """Returns the string that carries a value under a control such as `.cbor`, or raises Stuck."""
    if (string := carrier(control, inner)) is None:
        raise Stuck
    return string
