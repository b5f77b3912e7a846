"""Where each value of a payload stands: the tree that gives findings their path and offset."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .values import Tag, Value

INDEFINITE = 31
EMBEDDED = -1
NO_OFFSET = -1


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

    def members(self) -> list[tuple[Node, Node]]:
        pairs = zip(self.children[::2], self.children[1::2], strict=True)
        return [pair for pair in pairs if not pair[0].is_repeat]

    def walk(self) -> Iterator[Node]:
        """This item and all in it, in the order of their bytes."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            if node.children and type(node.value) not in (str, bytes):
                pending.extend(reversed(node.children))


class Document:
    """A payload that has been read. `root` is None when it was read without positions."""

    __slots__ = ("data", "depth", "faults", "is_sequence", "root", "tags", "value")

    def __init__(self, data: bytes, value: Value, tags: list[Tag]) -> None:
        self.data = data
        self.value = value
        self.tags = tags
        self.root: Node | None = None
        self.depth = 0
        self.is_sequence = False  # then the root is an array with no head of its own
        self.faults: Sequence[tuple[str, Node, str]] = ()  # rule name, place, message

    @property
    def unread(self) -> int:
        """How many bytes follow the item."""
        return len(self.data) - self.root.end if self.root and self.data else 0


class Unreadable(Exception):
    """Data that cannot be read to its end."""

    def __init__(
        self, message: str, offset: int, within: Node | None = None, *, is_limit: bool = False
    ) -> None:
        super().__init__(message)
        self.offset = offset
        self.within = within
        self.is_limit = is_limit


def too_deep(max_depth: int, offset: int, within: Node | None = None) -> Unreadable:
    message = f"nesting goes past the limit of {max_depth} levels (--max-depth)"
    return Unreadable(message, offset, within, is_limit=True)
