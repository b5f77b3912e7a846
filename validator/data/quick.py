"""Reads a small item through cbor2: no positions, and no answer for anything doubtful."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from io import BytesIO

import cbor2

from ..limits import is_panic
from .sequence import item_end, starts_container
from .values import PLAIN_KEYS, Tag, Value

# cbor2 hashes array keys before any hook runs. Many that collide take quadratic time.
_LONGEST = 4096
_DEEPEST = 31


class Doubtful(Exception):
    """Only the exact reader can say what the data holds."""


class _RawTags(dict[int, Callable[[Value, bool], Tag]]):
    """Stands in for every one of cbor2's tag decoders."""

    def __missing__(self, number: int) -> Callable[[Value, bool], Tag]:
        return lambda value, _immutable: Tag(number, value)


def _with_plain_keys(members: Mapping[Value, Value], _immutable: bool) -> Value:
    if not PLAIN_KEYS.issuperset(map(type, members)):
        raise Doubtful
    return members


_RAW_TAGS = _RawTags()


def read_quickly(data: bytes) -> Value:
    """The one item in `data`, if it is certainly well-formed, valid and shallow."""
    is_container = starts_container(data)
    if len(data) > _LONGEST if is_container else item_end(data) != len(data):
        raise Doubtful
    try:
        if not is_container:
            return cbor2.loads(data)
        value = cbor2.CBORDecoder(
            stream := BytesIO(data),
            semantic_decoders=_RAW_TAGS,
            object_hook=_with_plain_keys,
            allow_duplicate_keys=False,
            max_depth=_DEEPEST,
        ).decode()
    except cbor2.CBORDecodeError as error:
        raise _foreign_cause(error) or Doubtful from None
    except BaseException as error:
        if is_panic(error):  # how cbor2 runs out of memory
            raise MemoryError from None
        raise
    if stream.tell() != len(data):
        raise Doubtful
    return value


def _foreign_cause(error: BaseException) -> BaseException | None:
    """cbor2 wraps whatever is raised in a hook, Ctrl-C and a signal handler's own error too."""
    cause: BaseException | None = error
    while isinstance(cause, cbor2.CBORDecodeError):
        cause = cause.__cause__
    return None if isinstance(cause, UnicodeDecodeError) else cause
