"""Reads JSON into the same values and tree as CBOR, with exact numbers and places in the text."""

from __future__ import annotations

import json
import re
from decimal import Context, Decimal, InvalidOperation

from ..limits import MOST_ITEMS
from .tree import NO_OFFSET, Document, JsonNode, Node, Unreadable, too_deep, too_many
from .values import JsonNumber, Value

_DEEPEST_JSON = 512  # levels of nesting, whatever --max-depth says
_BLANKS = re.compile("[ \t\n\r]*")
_WORD = re.compile(
    r"(-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)|true|false|null|NaN|-?Infinity"
)
_WORDS = {"true": True, "false": False, "null": None}
_SURROGATE = re.compile("[\ud800-\udfff]")
_read_string = json.JSONDecoder().raw_decode


def read_json(text: str, max_depth: int, most_items: int = MOST_ITEMS) -> Document:
    """Reads one JSON text, or raises Unreadable."""
    reader = _JsonReader(text, min(max_depth, _DEEPEST_JSON), most_items)
    try:
        root = reader.read()
    except json.JSONDecodeError as error:
        message = f"not JSON: {error.msg} (line {error.lineno}, column {error.colno})"
        raise Unreadable(message, NO_OFFSET, text_index=error.pos) from None
    weight = len(reader.nodes) + most_items - reader.most_items  # as counted against the limit
    return Document(b"", root, reader.faults, reader.depth, reader.nodes, weight)


class _JsonReader:
    """Builds the tree in a loop, since the json module gives no positions and recurses."""

    def __init__(self, text: str, max_depth: int, most_items: int) -> None:
        self._text, self._max_depth, self.most_items = text, max_depth, most_items
        self._at = self.depth = 0
        self.nodes: list[Node] = []
        self._context = Context(traps=[InvalidOperation])  # the caller's context may differ
        self.faults: list[tuple[str, Node, str]] = []

    def read(self) -> Node:
        """Reads the whole text as one JSON value, without recursion, and returns its node."""
        unfinished: list[tuple[Node, list[Node]]] = []
        while True:
            parent, siblings = unfinished[-1] if unfinished else (None, [])
            if parent is not None and type(parent.value) is dict:
                self._key(parent, siblings)
            node = self._value(parent, siblings)
            if type(node.value) in (list, dict):
                self.depth = max(self.depth, len(unfinished) + 1)
                if self.depth > self._max_depth:
                    raise too_deep(self._max_depth, NO_OFFSET)
                if not self._skip_if_next(_closer(node)):
                    children: list[Node] = []
                    node.children = children
                    unfinished.append((node, children))
                    continue
            while unfinished and not self._skip_if_next(","):
                node = unfinished.pop()[0]
                self._expect(_closer(node), "Expecting ',' delimiter")
            if not unfinished:
                if self._next():
                    raise self._error("Extra data")
                return node

    def _key(self, parent: Node, siblings: list[Node]) -> None:
        if self._next() != '"':
            raise self._error("Expecting property name enclosed in double quotes")
        key = self._value(parent, siblings)
        if key.value in parent.value:
            key.is_repeat = True
            self.faults.append(("duplicate-key", key, "the object already has member"))
        self._expect(":", "Expecting ':' delimiter")

    def _value(self, parent: Node | None, siblings: list[Node]) -> Node:
        """Reads a whole scalar, or the opening of a container."""
        if len(self.nodes) >= self.most_items:
            raise too_many(NO_OFFSET)
        first = self._next()
        self.nodes.append(node := JsonNode(parent, len(siblings), NO_OFFSET))
        node.text_index = self._at
        if first == '"':
            node.value, self._at = _read_string(self._text, self._at)
            if _SURROGATE.search(node.value):
                raw = node.value.encode("utf-8", "surrogatepass")
                node.value = raw.decode("utf-8", "surrogateescape")
                message = "text has an unpaired surrogate, so it is no Unicode"
                self.faults.append(("invalid-utf8", node, message))
        elif first in ("[", "{"):
            node.value, self._at = [] if first == "[" else {}, self._at + 1
        else:
            node.value = self._word()
        self.most_items -= type(node.value) in (list, dict, JsonNumber)  # these count as two items
        if parent is not None and type(parent.value) is list:
            parent.value.append(node.value)
        elif parent is not None and len(siblings) % 2:
            parent.value.setdefault(siblings[-1].value, node.value)
        siblings.append(node)
        return node

    def _word(self) -> Value:
        if (word := _WORD.match(self._text, self._at)) is None:
            raise self._error("Expecting value")
        if not word[1] and word[0] not in _WORDS:
            raise self._error(f"{word[0]} is no JSON number")
        self._at = word.end()
        if not word[1]:
            return _WORDS[word[0]]
        try:
            exact = Decimal(word[0], self._context)
        except InvalidOperation:
            message = "a number's exponent is past the limit of 18 digits"
            raise Unreadable(message, NO_OFFSET, is_limit=True, text_index=word.start()) from None
        return JsonNumber(exact, exact == exact.to_integral_value(context=self._context))

    def _next(self) -> str:
        """Skips blanks and returns the next character, which is empty at the end of the text."""
        found = self._text[self._at : self._at + 1]
        if found in " \t\n\r" and (blanks := _BLANKS.match(self._text, self._at)):
            self._at = blanks.end()
            found = self._text[self._at : self._at + 1]
        return found

    def _skip_if_next(self, character: str) -> bool:
        is_there = self._next() == character
        self._at += is_there
        return is_there

    def _expect(self, character: str, message: str) -> None:
        if not self._skip_if_next(character):
            raise self._error(message)

    def _error(self, message: str) -> json.JSONDecodeError:
        return json.JSONDecodeError(message, self._text, self._at)


def _closer(node: Node) -> str:
    return "]" if type(node.value) is list else "}"
