"""Tells byte literals from the diagnostic notation that they often are as well."""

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

# A string that is no prose: hex, or base64 of an array, map or tag.
_ENCODED = re.compile(
    r"""\s*+(?:["']|`++) (?: (?=[0-9 ]*+[A-Fa-f]) (?:[0-9A-Fa-f]{2}[ ]?){3} [0-9A-Fa-f .]*+
    | [89A-Da-d][0-9A-Fa-f] (?:[:-][0-9A-Fa-f]{2}){2,}+
    | [g-z0-3] (?=(?:[a-z0-9+/_\\-]*+[A-Z]){2}) [\w+/=\\-]{7,}+ \.*+
    ) (?:["']|`++) [\s,;]*+ (?:\+|\Z)""",
    re.VERBOSE,
)


def diag_or_bytes(passage: Passage, options: ReadOptions) -> str:
    """Returns "diag" or "bytes" for a text such as `[193, 0]`: an array, or the bytes of a time."""
    found = literals(passage, options)
    first = next(found, None)
    if first is None or first.look == Look.BYTES:
        return "bytes" if first else "diag"
    is_encoded = _ENCODED.match(passage.text)
    sign = _Sign.DAMAGED if is_encoded else _Sign.NONE
    are_all_read = True
    for literal in chain([first], found):
        sign = max(sign, _sign(literal, options))
        are_all_read &= literal.item.payload is not None
    if sign == _Sign.NONE:
        return "diag"
    if not is_diag(passage):
        return "bytes"
    if not are_all_read and not is_encoded:
        return "diag"
    if sign == _Sign.MESSAGE and not options.has_schema:
        return "bytes"
    # With no schema, a short item has no time in either reading. With one, an array is likelier
    # than damaged bytes.
    if sign == (_Sign.DAMAGED if options.has_schema else _Sign.SHORT_ITEM):
        return "diag"
    raise ambiguous("bytes", "diag")


class _Sign(IntEnum):
    """What speaks for reading a list or string as bytes."""

    NONE = 0
    SHORT_ITEM = 1
    DAMAGED = 2
    MESSAGE = 3


def _sign(literal: ByteLiteral, options: ReadOptions) -> _Sign:
    data, look = literal.item.payload, literal.look
    if not isinstance(data, bytes) or look == Look.NOTHING:
        return _Sign.NONE
    # Small numbers are a sequence of items by chance.
    is_whole = is_one_item(data) or (options.is_whole(data) and not data.isascii())
    is_whole &= look >= Look.LIST
    is_marked = look == Look.MARKED_LIST and (starts_container(data) or is_whole)
    if is_marked or options.is_message(data) or is_compressed(data) or (is_whole and len(data) > 4):
        return _Sign.MESSAGE
    if is_whole:
        return _Sign.SHORT_ITEM
    is_begun = look >= Look.NUMBERS and starts_container(data) and len(data) > 1
    return _Sign.DAMAGED if is_begun or (look == Look.MARKED_LIST and len(data) > 2) else _Sign.NONE
