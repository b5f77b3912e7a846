"""The tree that a payload is read into, with each item's offset, and the errors of reading."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..wording import counted
from .values import Value

EMBEDDED = -1  # the index of an item that is encoded inside a string
NO_OFFSET = -1  # for JSON, which has no byte offsets
TOO_HIGH = "either the count in its head is too high, or the payload was cut short"


class Node:
    """One data item. A map's children are its keys and values in turn; a string's, its chunks."""

    __slots__ = ("children", "end", "index", "info", "is_repeat", "parent", "start", "value")

    def __init__(self, parent: Node | None, index: int, start: int, info: int = 0) -> None:
        self.parent = parent
        self.index = index  # among the parent's children, or EMBEDDED in the parent string
        self.start = self.end = start
        self.info = info  # the head's additional information
        self.value: Value = None
        self.children: Sequence[Node] = ()
        self.is_repeat = False  # a duplicate key, whose member the map's value leaves out

    @property
    def is_key(self) -> bool:
        return self.parent is not None and type(self.parent.value) is dict and self.index % 2 == 0

    def members(self) -> list[tuple[Node, Node]]:
        pairs = zip(self.children[::2], self.children[1::2], strict=True)
        return [pair for pair in pairs if not pair[0].is_repeat]

    def walk(self) -> Iterator[Node]:
        """Yields this item and all the items inside it, in the order of their bytes."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            if node.children and type(node.value) not in (str, bytes):
                pending.extend(reversed(node.children))


class JsonNode(Node):
    """A JSON value, which has an index in its text in place of a byte offset."""

    __slots__ = ("text_index",)
    text_index: int


@dataclass(slots=True, eq=False, repr=False)
class Document:
    """A payload, or a part of one, that has been read."""

    data: bytes  # empty for JSON
    root: Node
    faults: list[tuple[str, Node, str]]  # rule name, place, message
    depth: int  # of the deepest nesting
    nodes: list[Node]  # all of them, in the order of their bytes
    weight: int  # its count against the limit on data items, in which a container counts twice
    is_sequence: bool = False  # then the root is an array with no head of its own

    @property
    def value(self) -> Value:
        return self.root.value

    @property
    def unread(self) -> int:
        """How many bytes follow the item."""
        return len(self.data) - self.root.end if self.data else 0


class Unreadable(Exception):
    """Data that cannot be read to its end. `within` is the container that holds the fault."""

    def __init__(
        self,
        message: str,
        offset: int,
        within: Node | None = None,
        *,
        is_limit: bool = False,
        hint: str = "",
        text_index: int | None = None,
    ) -> None:
        super().__init__(message)
        self.offset = offset
        self.within = within
        self.is_limit = is_limit
        self.hint = hint
        self.text_index = text_index  # for JSON


def too_deep(max_depth: int, offset: int, within: Node | None = None) -> Unreadable:
    message = f"nesting goes past the limit of {max_depth} levels (--max-depth)"
    return Unreadable(message, offset, within, is_limit=True)


def too_many(offset: int, within: Node | None = None) -> Unreadable:
    message = "more data items would have to be held at once than the limit allows"
    hint = "this limit grows with --max-bytes; raise that, or split the data"
    return Unreadable(message, offset, within, is_limit=True, hint=hint)


def too_few(
    is_map: bool, declared: int, found: int, offset: int, within: Node | None = None
) -> Unreadable:
    kind, unit = ("map", "member") if is_map else ("array", "element")
    message = f"this {kind} declares {counted(declared, unit)}, but the data ends after {found}"
    return Unreadable(message, offset, within, hint=TOO_HIGH)


def excess(data: bytes, end: int) -> Unreadable:
    return Unreadable(f"the item is followed by {counted(len(data) - end, 'more byte')}", end)


def no_break(kind: str, offset: int, within: Node | None) -> Unreadable:
    return Unreadable(f"the data ends before this {kind}'s break (0xff)", offset, within)
