"""Explains a mismatch in the layers that embed one item in another: tag 24 and a byte string."""

from __future__ import annotations

from functools import lru_cache
from typing import TypeAlias

from ...cddl.model import Control, Tagged, Type, literals, options
from ...cddl.state import MatchState
from ...data.heads import Major
from ...data.sequence import head_at, starts_container
from ...data.tree import Node
from ...data.values import EMBEDDED_CBOR, Tag, Value
from ...wording import listed
from .describe import without_rank
from .mismatch import Mismatch

Layers: TypeAlias = tuple[str, ...]  # outermost first
_TAG, _STRING = "24({})", "<<{}>>"  # as diagnostic notation writes them
_MOST_LAYERS = 6  # bounds the layers that are looked through
_LONGEST_STRING = 1 << 18  # a longer byte string is not opened just for a message


@lru_cache(maxsize=256)  # bounds the types that are remembered
def wrapped_forms(expected: Type) -> list[tuple[Layers, Type]]:
    """Lists the alternatives of a type in order, each as its layers and the type inside them."""
    forms = []
    seen: set[tuple[Layers, Type]] = set()
    pending: list[tuple[Layers, Type]] = [((), expected)]
    while pending:
        layers, node = form = pending.pop()
        if form in seen or len(layers) > _MOST_LAYERS:
            continue
        seen.add(form)
        match without_rank(node):
            case Tagged(number, content) if literals(number) == [EMBEDDED_CBOR]:
                pending.append(((*layers, _TAG), content))
            case Control(operator, _, content) if operator.embeds == "cbor":
                pending.append(((*layers, _STRING), content))
            case Control(operator, target) if operator.annotates:
                pending.append((layers, target))
            case other if (alternatives := options(other)) != [other]:
                pending += [(layers, option) for option in reversed(alternatives)]
            case _:
                forms.append(form)
    return forms


def unwrapped(node: Node, state: MatchState) -> tuple[Layers, Node]:
    """Returns the layers of a value, and the item inside them."""
    layers: Layers = ()
    while len(layers) < _MOST_LAYERS and is_layer(node.value):
        if type(node.value) is Tag:
            layers, node = (*layers, _TAG), node.children[0]
        elif document := state.open(node.value, "cbor", node):
            layers, node = (*layers, _STRING), document.root
        else:
            break
    return layers, node


def is_layer(value: Value) -> bool:
    """Whether a value is tag 24, or a byte string that starts like a container or another layer."""
    if type(value) is Tag:
        return value.number == EMBEDDED_CBOR
    if type(value) is not bytes or not 0 < len(value) <= _LONGEST_STRING:
        return False
    return starts_container(value) or head_at(value, 0)[0] == Major.BYTES


def wrong_wrapping(node: Node, item: Value, found: Layers, wanted: Layers) -> Mismatch:
    """Returns the mismatch for an array, map or tag `item` that has the wrong layers around it."""
    if type(item) is Tag:
        noun, outline = f"tag {item.number}", f"{item.number}(...)"
    else:
        noun, outline = ("the map", "{...}") if type(item) is dict else ("the array", "[...]")
    faults = [_surplus(wanted, found, "missing"), _surplus(found, wanted, "extra")]
    fault = " and ".join(filter(None, faults)) or "the layers are in the wrong order"
    right, wrong = _wrapped(outline, wanted), _wrapped(outline, found)
    message = f"{fault} around {noun}: expected {right}, found {wrong}"
    verb = "wrap it as"
    if found.count(_TAG) > wanted.count(_TAG):
        verb = "drop the extra tag 24, and send"
    elif len(found) > len(wanted):
        verb = "drop the extra byte string, and send"
    hint = f"{verb} {right}, where << >> is a byte string that holds the encoded item"
    if not wanted:
        hint = f"take {noun} out of its wrapping"
    return Mismatch(node, message=message, hint=hint, is_wrapping=True)


def _surplus(layers: Layers, others: Layers, adjective: str) -> str:
    """Says which layers `layers` has more of than `others`. Returns the empty string if none."""
    tags, strings = (max(0, layers.count(kind) - others.count(kind)) for kind in (_TAG, _STRING))
    names = []
    if tags:
        names.append("tag 24" if tags == 1 else f"{tags} tags 24")
    if strings:
        names.append("a byte string" if strings == 1 else f"{strings} byte strings")
    verb = "is" if tags + strings == 1 else "are"
    return f"{listed(names)} {verb} {adjective}" if names else ""


def _wrapped(outline: str, layers: Layers) -> str:
    for layer in reversed(layers):
        outline = layer.format(outline)
    return outline
