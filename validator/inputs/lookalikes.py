"""Decides whether a list or string is a literal of bytes or diagnostic notation.

With no schema, `[193, 0]` is bytes, because they give the tag 1(0). `[1, 2, 3]` is an array,
because its bytes are not one item. Where both readings are likely, it is an error.

A literal's `Look` (see byte_literals.py) says how plainly its syntax means bytes. The order is
NOTHING < STRING ("c100") < NUMBERS (193 0) < LIST ([193, 0]) < MARKED_LIST ([0xc1, 0x00]) < BYTES.
"""

from __future__ import annotations

import re
from enum import IntEnum
from itertools import chain

from ..data.sequence import is_one_item, starts_container
from .byte_literals import ByteLiteral, Look, literals
from .compression import is_compressed
from .diag import is_diag
from .forms import ambiguous
from .item import ReadOptions
from .positions import Passage

# A quoted string that looks like hex, or like the base64 of an array, map or tag.
_ENCODED = re.compile(
    r"""\s*+(?:["']|`++) (?: (?=[0-9 ]*+[A-Fa-f]) (?:[0-9A-Fa-f]{2}[ ]?){3} [0-9A-Fa-f .]*+
    | [89A-Da-d][0-9A-Fa-f] (?:[:-][0-9A-Fa-f]{2}){2,}+
    | [g-z0-3] (?=(?:[a-z0-9+/_\\-]*+[A-Z]){2}) [\w+/=\\-]{7,}+ \.*+
    ) (?:["']|`++) [\s,;]*+ (?:\+|\Z)""",
    re.VERBOSE,
)


def diag_or_bytes(passage: Passage, options: ReadOptions) -> str:
    """Returns "diag" or "bytes" for a text, or raises InputError if both are likely."""
    found = literals(passage, options)
    first = next(found, None)
    if first is None or first.look == Look.BYTES:
        return "bytes" if first else "diag"
    is_encoded = _ENCODED.match(passage.text)
    evidence = _Evidence.DAMAGED if is_encoded else _Evidence.NONE
    are_all_bytes = True
    for literal in chain([first], found):
        evidence = max(evidence, _evidence_in(literal, options))
        are_all_bytes &= literal.item.payload is not None
    if evidence == _Evidence.NONE:
        return "diag"
    if not is_diag(passage):
        return "bytes"
    if not are_all_bytes and not is_encoded:
        return "diag"
    if evidence == _Evidence.MESSAGE and not options.has_schema:
        return "bytes"
    # With no schema, neither reading of a short item holds a time tag. With one, an array is
    # likelier than damaged bytes.
    if evidence == (_Evidence.DAMAGED if options.has_schema else _Evidence.SHORT_ITEM):
        return "diag"
    raise ambiguous("bytes", "diag")


class _Evidence(IntEnum):
    """How strongly the bytes of a list or string suggest that they are meant as CBOR."""

    NONE = 0
    SHORT_ITEM = 1  # they are well-formed, but so few that it may be chance
    DAMAGED = 2  # they look like a payload, but are not well-formed
    MESSAGE = 3  # they are very likely a payload, such as a whole tag, array or map


def _evidence_in(literal: ByteLiteral, options: ReadOptions) -> _Evidence:
    """Grades a literal by its bytes, and by how plainly its syntax (`look`) says bytes."""
    data, look = literal.item.payload, literal.look
    if not isinstance(data, bytes) or look == Look.NOTHING:
        return _Evidence.NONE
    # ASCII bytes often form a CBOR sequence by chance.
    is_whole = is_one_item(data) or (options.is_whole(data) and not data.isascii())
    is_whole &= look >= Look.LIST
    is_marked = look == Look.MARKED_LIST and (starts_container(data) or is_whole)
    if is_marked or options.is_message(data) or is_compressed(data) or (is_whole and len(data) > 4):
        return _Evidence.MESSAGE
    if is_whole:
        return _Evidence.SHORT_ITEM
    is_damaged = look >= Look.NUMBERS and starts_container(data) and len(data) > 1
    is_damaged |= look == Look.MARKED_LIST and len(data) > 2
    return _Evidence.DAMAGED if is_damaged else _Evidence.NONE
