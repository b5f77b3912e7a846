"""Adds to a finding the name of the map that it is in, such as an mdoc's elementIdentifier."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import replace

from ..data.notation import brief
from ..data.reader import read
from ..data.sequence import starts_container
from ..data.tree import Node, Unreadable
from ..data.values import Tag
from ..findings import Finding
from ..limits import MAX_DEPTH

_MOST_ITEMS = 100_000  # bounds the items that are read just to find names
_DEEPEST_STRING = 8  # bounds the nested byte strings that are opened
_ABOUT_THE_WHOLE_PAYLOAD = ("no-time-tag", "limit-exceeded")


def with_element_names(findings: list[Finding], payload: bytes, key: str) -> list[Finding]:
    """Starts each message with the text under `key` in the innermost enclosing map that has any."""
    names, named = _Names(payload, key), []
    for finding in findings:
        offset = None if finding.rule in _ABOUT_THE_WHOLE_PAYLOAD else finding.offset
        if offset is not None and (name := names.at(offset)):
            finding = replace(finding, message=f"element {brief(name)}: {finding.message}")
        named.append(finding)
    return named


class _Names:
    """Finds the name at an offset, or "". It reads the payload and each embedded item once."""

    def __init__(self, payload: bytes, key: str) -> None:
        self._payload, self._key = payload, key
        self._roots: dict[bytes, Node | None] = {}
        self._items_left = _MOST_ITEMS

    def at(self, offset: int) -> str:
        """Returns the name of the innermost named map around an offset, or "" if there is none."""
        name, strings_left = "", _DEEPEST_STRING
        node = self._root(self._payload)
        while node is not None and offset < node.end:
            value = node.value
            if type(value) is dict and type(value.get(self._key)) is str:
                name = value[self._key]
            if type(value) is bytes and strings_left and starts_container(value):
                offset, strings_left = _offset_inside(node, offset), strings_left - 1
                node = self._root(value)
            elif type(value) is Tag:
                node = node.children[0]
            elif type(value) in (list, dict):
                index = bisect_right(node.children, offset, key=lambda child: child.start)
                node = node.children[index - 1] if index else None
            else:
                break
        return name

    def _root(self, data: bytes) -> Node | None:
        if data not in self._roots:
            try:
                document = read(data, MAX_DEPTH, most_items=self._items_left)
            except Unreadable as error:
                self._roots[data] = None
                if error.is_limit:
                    self._items_left = 0
            else:
                self._roots[data] = document.root
                self._items_left -= document.weight  # its items, with containers counted twice
        return self._roots[data]


def _offset_inside(string: Node, offset: int) -> int:
    """Converts an offset in the data around a string into an offset in the string's content."""
    chunks = string.children or (string,)
    return sum(max(0, len(chunk.value) - max(0, chunk.end - offset)) for chunk in chunks)
