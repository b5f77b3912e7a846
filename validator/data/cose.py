"""Finds the byte strings of a COSE message (RFC 9052) that hold CBOR or ciphertext."""

from __future__ import annotations

from collections.abc import Iterator

from .heads import MAP, TAG
from .tree import Node
from .values import Tag

SIGNED_TAGS = frozenset({17, 18, 97, 98})  # COSE_Mac0, COSE_Sign1, COSE_Mac and COSE_Sign
ENCRYPTED_TAGS = frozenset({16, 96})  # COSE_Encrypt0 and COSE_Encrypt
CWT_TAG = 61
SIGNED_LENGTHS = (4, 5)  # how many elements a signed or MACed message has
UNPROTECTED, PAYLOAD = 1, 2  # indexes in a message


def signed_strings(array: Node) -> list[Node]:
    """Returns the protected headers and the payload, if the array is a signed or MACed message."""
    tag, elements = _tag_around(array), array.value
    if tag not in SIGNED_TAGS and (tag in ENCRYPTED_TAGS or not has_signed_shape(elements)):
        return []
    found = [*array.children[: PAYLOAD + 1 : PAYLOAD], *(p.children[0] for p in _parties(array))]
    return [node for node in found if type(node.value) is bytes]


def ciphertexts(array: Node) -> list[Node]:
    if _tag_around(array) not in ENCRYPTED_TAGS:
        return []
    return [node for layer in (array, *_parties(array)) for node in layer.children[2:3]]


def _tag_around(node: Node) -> int | None:
    outer = node.parent and node.parent.value
    return outer.number if type(outer) is Tag else None


def has_signed_shape(elements: list[object]) -> bool:
    """Whether an array looks like a signed message, by the kinds of its elements."""
    match elements:
        case [bytes(protected), dict(), bytes() | None, *rest]:
            is_header = not protected or MAP <= protected[0] < TAG  # empty, or starts a map
            return is_header and list(map(type, rest)) in ([bytes], [list], [bytes, list])
    return False


def _parties(array: Node) -> Iterator[Node]:
    """Yields the message's signers or recipients, who have headers of their own."""
    if len(array.children) > PAYLOAD + 1 and type(array.value[-1]) is list:
        yield from (n for n in array.children[-1].children if type(n.value) is list and n.value)
