"""Writes a valid payload in other ways: unusual legal encodings, and a few broken ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...data.heads import BREAK, EIGHT_BYTES, INDEFINITE, Major
from ...data.sequence import head_at
from ...data.tree import Document, Node
from ...data.values import Tag, utf8
from ...data.writer import head
from ...rules.general import DUPLICATE_KEY, MALFORMED_CBOR, NOT_DETERMINISTIC
from .probes import Probe


def reencodings(document: Document, is_deterministic: bool) -> Iterator[Probe]:
    """Yields each variant of a payload as a probe (see probes.py) whose one value is its bytes.

    Whether a reader must reject a broken variant follows docs/vectors.md.
    """
    for name, (kinds, write) in _LEGAL.items():
        nodes = {node for node in document.nodes if type(node.value) in kinds}
        variant = _rewritten(document, nodes, write)
        if is_deterministic:
            yield _broken(name, variant, NOT_DETERMINISTIC.name, is_binding=False)
        else:
            yield Probe(name, True, [variant])
    maps = [node for node in document.nodes if type(node.value) is dict and node.children]
    repeated = _rewritten(document, set(maps[:1]), _with_repeated_key)
    yield _broken("a repeated key", repeated, DUPLICATE_KEY.name, is_binding=False)
    yield _broken("the last byte missing", document.data[:-1], MALFORMED_CBOR.name)
    extra = BREAK if document.is_sequence else 0  # in a sequence, a zero would be one more item
    yield _broken("an extra byte", document.data + bytes([extra]), MALFORMED_CBOR.name)


def _broken(name: str, data: bytes, rule: str, is_binding: bool = True) -> Probe:
    return Probe(name, False, [data], is_owed=True, rule=rule, is_binding=is_binding)


# Writes an item, given its node, its major type, its head's argument and its encoded parts.
_Writer = Callable[[Node, int, int, list[bytes]], bytes]


def _rewritten(document: Document, chosen: set[Node], write: _Writer) -> bytes:
    """Returns the payload with each chosen item written by `write`. No string may be chunked."""
    data, written = document.data, dict[Node, bytes]()
    for node in reversed(document.nodes):
        parts = [written.pop(child) for child in node.children]
        if node is document.root and document.is_sequence:
            return b"".join(parts)
        major, argument, after_head = head_at(data, node.start)
        parts = parts or [data[after_head : node.end]]
        if node in chosen:
            written[node] = write(node, major, argument, parts)
        else:
            written[node] = data[node.start : after_head] + b"".join(parts)
    return written[document.root]


def _with_reversed_keys(node: Node, major: int, argument: int, parts: list[bytes]) -> bytes:
    members = [b"".join(parts[at : at + 2]) for at in range(0, len(parts), 2)]
    return head(major, argument) + b"".join(reversed(members))


def _with_repeated_key(node: Node, major: int, argument: int, parts: list[bytes]) -> bytes:
    return head(major, argument + 1) + b"".join(parts[:2] + parts)


def _with_long_head(node: Node, major: int, argument: int, parts: list[bytes]) -> bytes:
    return head(major, argument, EIGHT_BYTES) + b"".join(parts)


def _indefinite(node: Node, major: int, argument: int, parts: list[bytes]) -> bytes:
    if major in (Major.BYTES, Major.TEXT):
        middle = len(node.value) // 2
        halves = utf8(node.value[:middle]), utf8(node.value[middle:])
        parts = [head(major, len(half)) + half for half in halves]
    return bytes([major << 5 | INDEFINITE]) + b"".join(parts) + bytes([BREAK])


_LEGAL: dict[str, tuple[tuple[type, ...], _Writer]] = {
    "reversed keys": ((dict,), _with_reversed_keys),
    "indefinite arrays": ((list,), _indefinite),
    "indefinite maps": ((dict,), _indefinite),
    "indefinite strings": ((str, bytes), _indefinite),
    "long heads": ((int, str, bytes, list, dict, Tag), _with_long_head),
}
