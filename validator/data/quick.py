"""Reads ordinary CBOR through cbor2: no positions, and no answer for anything doubtful."""

from __future__ import annotations

from _thread import _local
from collections.abc import Callable, Mapping
from io import BytesIO

import cbor2

from ..limits import is_panic
from .tree import Document
from .values import PLAIN_KEYS, Tag, Value, as_key

# Counts cbor2's levels, which leave out an empty container at the bottom.
QUICK_DEPTH = 31
_ALL_PLAIN = PLAIN_KEYS.issuperset


class _RawTags(dict[int, Callable[[Value, bool], Tag]]):
    """Stands in for every one of cbor2's tag decoders, and notes each tag that it meets."""

    def __init__(self) -> None:
        self.found: list[Tag] = []

    def __missing__(self, number: int) -> Callable[[Value, bool], Tag]:
        def keep(value: Value, _immutable: bool) -> Tag:
            tag = Tag(number, value)
            self.found.append(tag)
            return tag

        if len(self) < 256:
            self[number] = keep
        return keep


def _with_exact_keys(members: Mapping[Value, Value], _immutable: bool) -> Value:
    if _ALL_PLAIN(map(type, members)):
        return members
    exact = {as_key(_thawed(key)): value for key, value in members.items()}
    if len(exact) != len(members):
        raise ValueError("duplicate keys")
    return exact


def _thawed(key: Value) -> Value:
    """Undoes the freezing that cbor2 applies inside keys."""
    if type(key) is tuple:
        return [_thawed(element) for element in key]
    if type(key) is Tag:
        key.value = _thawed(key.value)
    elif isinstance(key, float | Mapping):
        raise ValueError("left to the exact reader")  # cbor2 loses NaN payloads
    return key


class _PerThread(_local):
    def __init__(self) -> None:
        self.tags = _RawTags()


_thread = _PerThread()


def read_quickly(data: bytes) -> Document | None:
    """The one item in `data`, or None unless it is certainly well-formed, valid and shallow."""
    tags = _thread.tags
    found = tags.found = []
    stream = BytesIO(data)
    try:
        value = cbor2.CBORDecoder(
            stream,
            semantic_decoders=tags,
            object_hook=_with_exact_keys,
            allow_duplicate_keys=False,
            max_depth=QUICK_DEPTH,
        ).decode()
    except (cbor2.CBORDecodeError, ValueError):
        return None
    except BaseException as error:
        if is_panic(error):  # how cbor2 runs out of memory
            raise MemoryError from None
        raise
    return Document(data, value, found) if stream.tell() == len(data) else None
