"""Reads JSON into the same values and tree as CBOR, with exact numbers."""

from __future__ import annotations

import json
import re
from decimal import Decimal, InvalidOperation

from .tree import NO_OFFSET, Document, Node, Unreadable, too_deep
from .values import JsonNumber, Value

# The json module recurses in C, where no recursion limit protects the process.
_DEEPEST_JSON = 512
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)
_SURROGATE = re.compile("[\ud800-\udfff]")


def read_json(text: str, max_depth: int) -> Document:
    depth = _depth(text, min(max_depth, _DEEPEST_JSON))
    try:
        parsed = json.loads(
            text,
            object_pairs_hook=tuple,
            parse_int=_number,
            parse_float=_number,
            parse_constant=_refuse,
        )
    except json.JSONDecodeError as error:
        message = f"not JSON: {error.msg} (line {error.lineno}, column {error.colno})"
        raise Unreadable(message, NO_OFFSET) from None
    faults: list[tuple[str, Node, str]] = []
    root = _node(parsed, None, 0, faults)
    document = Document(b"", root.value, [])
    document.root, document.faults, document.depth = root, faults, depth
    return document


def _depth(text: str, limit: int) -> int:
    depth = deepest = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        first = text[token.start()]
        depth += (first in "[{") - (first in "]}")
        if depth > limit:
            raise too_deep(limit, NO_OFFSET)
        deepest = max(deepest, depth)
    return deepest


def _number(text: str) -> JsonNumber:
    try:
        return JsonNumber(Decimal(text))
    except InvalidOperation:
        message = "a number's exponent is past the limit of 18 digits"
        raise Unreadable(message, NO_OFFSET, is_limit=True) from None


def _refuse(word: str) -> None:
    raise Unreadable(f"not JSON: {word} is no JSON number", NO_OFFSET)


def _node(
    parsed: Value, parent: Node | None, index: int, faults: list[tuple[str, Node, str]]
) -> Node:
    node = Node(parent, index, NO_OFFSET)
    node.value = parsed
    if type(parsed) is list:
        node.children = [_node(element, node, at, faults) for at, element in enumerate(parsed)]
        node.value = [child.value for child in node.children]
    elif type(parsed) is tuple:
        children: list[Node] = []
        node.children, node.value = children, {}
        for name, content in parsed:
            key = _node(name, node, len(children), faults)
            children += key, _node(content, node, len(children) + 1, faults)
            if key.value in node.value:
                key.is_repeat = True
                faults.append(("duplicate-key", key, "the object already has member"))
            else:
                node.value[key.value] = children[-1].value
    elif type(parsed) is str and _SURROGATE.search(parsed):
        node.value = parsed.encode("utf-8", "surrogatepass").decode("utf-8", "surrogateescape")
        faults.append(("invalid-utf8", node, "text has an unpaired surrogate, so it is no Unicode"))
    return node
