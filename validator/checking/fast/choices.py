"""Makes the `Accept` function (see base.py) for a choice of many maps, which tries few of them."""

from __future__ import annotations

from ...cddl.model import only_literal
from ...data.heads import ARRAY
from ...data.writer import encode
from ..ledger import Tally
from .base import Accept, Doubtful, count_at, end_of, first_of, key_at, reread
from .plain import PlainMap, is_plain_key

FEWEST_MAPS = 8  # fewer are tried in turn
_LONGEST_MAP = 512  # bytes; a longer one is not looked through first


def one_of_maps(alternatives: list[tuple[PlainMap | None, Accept]]) -> Accept:
    """Accepts a choice, and skips the map types that need a key or constant that the map lacks.

    Each alternative comes with its layout, or with None if it must always be tried.
    """
    requiring = [(_required_by(layout), function) for layout, function in alternatives]
    every = first_of([function for _, function in alternatives])

    def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
        try:
            present, size = _keys_and_constants(data[at : at + _LONGEST_MAP])
        except (Doubtful, IndexError, UnicodeDecodeError):
            return every(data, at, tally, depth_left)
        reread(tally, size)
        possible = [function for required, function in requiring if required <= present]
        return first_of(possible)(data, at, tally, depth_left)

    return accept


def _keys_and_constants(data: bytes) -> tuple[set[bytes], int]:
    """Returns a map's encoded keys, alone and with each integer or string value, and its size."""
    count, at = count_at(data, 0)
    present = set()
    for _ in range(count):
        key, at = key_at(data, at)
        present.add(key)
        if data[at] < ARRAY:
            value, at = key_at(data, at)
            present.add(key + value)
        else:
            at = end_of(data, at)
    if at > len(data):
        raise Doubtful
    return present, at


def _required_by(layout: PlainMap | None) -> frozenset[bytes]:
    """Returns what `_keys_and_constants` must find in any map of this layout."""
    required = set()
    for key, entry in layout.members.items() if layout else ():
        if entry.is_required:
            constant = only_literal(entry.value)
            required.add(key + encode(constant) if is_plain_key(constant) else key)
    return frozenset(required)
