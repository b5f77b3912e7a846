"""Turns a tag that cbor2 has decoded back into a payload, and a payload into a tag for cbor2."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from sys import getsizeof
from typing import Any

import cbor2
from cbor2 import CBORTag

from ..limits import MAX_BYTES, MAX_DEPTH
from .found import Time, as_read

_SCALARS = frozenset({int, float, str, bytes, bool, type(None)})  # quicker to test than Mapping


def payload_of(tag: CBORTag) -> bytes:
    """Encodes a tag that cbor2 has decoded. Raises ValueError if it is past the limits.

    What cbor2 has made of an inner tag, such as a datetime or a Decimal, becomes a tag again, so
    validation does not mistake it for a plain number.
    """
    _refuse_excess(tag.value)
    try:
        return cbor2.dumps(tag, default=_write_inner)
    except cbor2.CBOREncodeError as error:
        raise ValueError(f"tag {tag.tag} cannot be checked: {error}") from None


def _refuse_excess(content: object) -> None:
    """Raises ValueError for an endless or enormous item, as shared values (tag 28) can make."""
    level, size = [content], 0
    for _ in range(MAX_DEPTH + 1):
        inner: list[object] = []
        for value in level:
            size += getsizeof(value)
            if size > MAX_BYTES:
                raise ValueError(f"a time takes up more than the limit of {MAX_BYTES} bytes")
            if type(value) in _SCALARS:
                continue
            if isinstance(value, Mapping):
                inner += value
                inner += value.values()
            elif isinstance(value, tuple | list | frozenset | set):
                inner += value
            elif isinstance(value, CBORTag):
                inner.append(value.value)
            elif isinstance(value, Time) and (source := as_read(value)):
                inner.append(source.payload)
        if not inner:
            return
        level = inner
    raise ValueError(f"a time is nested past the limit of {MAX_DEPTH} levels")


def _write_inner(encoder: cbor2.CBOREncoder, value: Any) -> None:
    from email.message import Message

    if isinstance(value, Time) and (source := as_read(value)):
        encoder.write(source.payload)
    elif isinstance(value, Message):  # cbor2 reads tag 36 as a class that it does not write
        encoder.encode_semantic(36, value.as_string())
    else:
        raise cbor2.CBOREncodeError(f"it holds a {type(value).__name__}, which is no CBOR item")


class _Uninterpreted(dict[int, Callable[[Any, bool], CBORTag]]):
    """Replaces all of cbor2's tag decoders, so that every tag stays a CBORTag."""

    def __missing__(self, number: int) -> Callable[[Any, bool], CBORTag]:
        return lambda content, _immutable: CBORTag(number, content)


def write(encoder: cbor2.CBOREncoder, payload: bytes) -> None:
    """Writes a time's payload to cbor2's encoder, with no shared values or references inside."""
    if encoder.string_referencing:
        # A reader numbers the strings that it meets, so tag 256 gives these their own namespace.
        encoder.encode_length(6, 256)
    if encoder.string_referencing or encoder.value_sharing:
        encoder.write(payload)
    else:
        encoder.encode(tag_of(payload))


def tag_of(payload: bytes) -> CBORTag:
    """Decodes a payload. Raises ValueError if cbor2 cannot hold it, as with the keys 1 and 1.0."""
    try:
        tag: CBORTag = cbor2.loads(
            payload, semantic_decoders=_Uninterpreted(), allow_duplicate_keys=False
        )
    except cbor2.CBORDecodeError as error:
        raise ValueError(f"cbor2 cannot hold this time, though `encode` can: {error}") from None
    return tag
