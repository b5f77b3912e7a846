"""Names an item's kind, whatever its value. Baselines store the names, so never change them."""

from __future__ import annotations

from .tree import EMBEDDED, Node
from .values import UNDEFINED, JsonNumber, Tag, Value, is_bignum

_MOST_LAYERS = 8  # of a tag in a tag in a tag, only this many are named
_NAMES = {
    int: "integer",
    float: "float",
    JsonNumber: "number",
    str: "text",
    bytes: "bytes",
    bool: "boolean",
    list: "array",
    dict: "map",
    type(None): "null",
    type(UNDEFINED): "undefined",
}


def kind_at(node: Node) -> str:
    """Returns the kind of the item at a node's path, such as "null" or "tag 37 of text".

    A path has no step for a tag or for a string that embeds an item, so such a tag or string
    directly around the node is named too.
    """
    if node.is_key:
        return "key"
    layers = [value := node.value]
    while type(value) is Tag and not is_bignum(value) and len(layers) < _MOST_LAYERS:
        layers.append(value := value.value)
    if node.parent and (node.index == EMBEDDED or type(node.parent.value) is Tag):
        layers.insert(0, node.parent.value)
    return " of ".join(map(_name, layers))


def _name(value: Value) -> str:
    if type(value) is Tag:
        return "integer" if is_bignum(value) else f"tag {value.number}"
    return _NAMES.get(type(value), "simple")
