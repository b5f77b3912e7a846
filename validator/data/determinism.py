"""Finds departures from the core deterministic encoding (RFC 8949 §4.2.1)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from .tree import INDEFINITE, Node
from .values import Tag, utf8
from .writer import float_encodings, shortest_info


def has_preferred_head(node: Node) -> bool:
    value, kind = node.value, type(node.value)
    if node.info < 24:
        return True
    if kind is float:
        return node.info == float_encodings(value)[0][0] & 31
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
    for node in root.walk():
        value = node.value
        if node.info == INDEFINITE:
            yield node, "the length is indefinite; it must be stated"
        elif not has_preferred_head(node):
            part = "float" if type(value) is float else "head"
            yield node, f"the {part} is longer than its value needs"
        if type(value) is Tag and value.number in (2, 3) and type(value.value) is bytes:
            if len(value.value.lstrip(b"\0")) <= 8:
                yield node, "the bignum fits a plain integer, and must be written as one"
            elif value.value[0] == 0:
                yield node, "the bignum has leading zero bytes"
        elif type(value) is dict:
            for earlier, later in pairwise(node.children[::2]):
                if data[earlier.start : earlier.end] > data[later.start : later.end]:
                    yield later, "this key must come earlier: keys are sorted by their bytes"
                    break
