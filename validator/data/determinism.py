"""Finds departures from the core deterministic encoding (RFC 8949 §4.2.1)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from .heads import INDEFINITE, INFO, LONG_SIMPLE, ONE_BYTE, Major
from .reader import unpack_float
from .sequence import head_at
from .tree import Node
from .values import BIGNUMS, Tag, is_bignum, utf8
from .writer import float_encodings, shortest_info

_DEEPEST = 256  # the nesting at which `is_deterministic` gives up


def has_preferred_head(node: Node) -> bool:
    """Whether a node's head, or its float, has the shortest encoding that keeps its value."""
    value, kind = node.value, type(node.value)
    if node.info < ONE_BYTE:
        return True
    if kind is float:
        return node.info == float_encodings(value)[0][0] & INFO
    if kind is int:
        argument = value if value >= 0 else -1 - value
    elif kind is str or kind is bytes:
        argument = len(utf8(value))
    elif kind is list or kind is dict:
        argument = len(node.children) // (2 if kind is dict else 1)
    elif kind is Tag:
        argument = value.number
    else:
        return True
    return node.info == shortest_info(argument)


def departures(root: Node, data: bytes) -> Iterator[tuple[Node, str]]:
    """Yields each node that is not encoded deterministically, with a message that says why."""
    for node in root.walk():
        value = node.value
        if node.info == INDEFINITE:
            yield node, "the length is indefinite; it must be stated"
        elif not has_preferred_head(node):
            part = "float" if type(value) is float else "head"
            yield node, f"the {part} is longer than its value needs"
        if is_bignum(value):
            if len(value.value.lstrip(b"\0")) <= 8:
                yield node, "the bignum fits a plain integer, and must be written as one"
            elif value.value[0] == 0:
                yield node, "the bignum has leading zero bytes"
        elif type(value) is dict:
            for earlier, later in pairwise(node.children[::2]):
                if data[earlier.start : earlier.end] > data[later.start : later.end]:
                    yield later, "this key must come earlier: keys are sorted by their bytes"
                    break


def is_deterministic(data: bytes) -> bool:
    """Tests the first item without building a tree. Bad or very deep data gives False."""
    # For the innermost container: how many items are to come and, if it is a map, the bytes of
    # its previous key and the start of the next. `waiting` has the same for those around it.
    owed, key, key_start = 1, None, 0
    waiting: list[tuple[int, bytes | None, int]] = []
    at = 0
    while at < len(data) and len(waiting) <= _DEEPEST:
        if key is not None and not owed % 2:
            key_start = at
        elif key is not None and key > (key := data[key_start:at]):
            return False
        start, owed = at, owed - 1
        major, argument, at = head_at(data, at)
        if argument < 0 or at > len(data):
            return False
        if data[start] > LONG_SIMPLE:
            if data[start:at] != float_encodings(unpack_float(data[start + 1 : at]))[0]:
                return False
        elif data[start] & INFO != shortest_info(argument):
            return False
        if major in (Major.BYTES, Major.TEXT):
            at += argument
        elif major == Major.TAG and argument in BIGNUMS and not _is_long_bignum(data, at):
            return False
        elif Major.ARRAY <= major <= Major.TAG:
            waiting.append((owed, key, key_start))
            if major == Major.MAP:
                owed, key = 2 * argument, b""
            else:
                owed, key = argument if major == Major.ARRAY else 1, None
        while not owed:
            if not waiting:
                return True
            owed, key, key_start = waiting.pop()
    return False


def _is_long_bignum(data: bytes, at: int) -> bool:
    major, size, start = head_at(data, at) if at < len(data) else (0, 0, 0)
    return major == Major.BYTES and size > 8 and data[start : start + 1] != b"\0"
