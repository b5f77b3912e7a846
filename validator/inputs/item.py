"""What reading an input gives."""

from collections.abc import Callable
from typing import NamedTuple

from ..data.sequence import is_one_item, item_end, starts_container
from ..findings import Position
from ..limits import MAX_BYTES


class InputError(Exception):
    """An input that cannot be read, so it cannot be judged."""


class Item(NamedTuple):
    """CBOR bytes or JSON text; or, with no payload, why this part of the input has none."""

    payload: bytes | str | None
    line: int | None = None
    problem: str = ""
    locate: Callable[[int], Position] | None = None  # where the byte at an offset is written
    is_past_limit: bool = False
    may_be_other_form: bool = False  # the problem is no more than that the text does not parse
    text: str = ""  # of diagnostic notation, with what stands between it and its neighbours


class Unreadable(ValueError):
    """Why a piece of text gives no bytes. `at` is the index of the fault, where it is known."""

    def __init__(
        self, message: str, at: int = 0, *, is_syntax: bool = False, is_limit: bool = False
    ) -> None:
        super().__init__(message)
        self.at = at
        self.is_syntax = is_syntax
        self.is_limit = is_limit

    def item(self, line: int | None) -> Item:
        return Item(None, line, str(self), None, self.is_limit, self.is_syntax)


class ReadOptions(NamedTuple):
    """The options that decide how an input is read."""

    form: str = "auto"
    is_sequence: bool = False
    has_schema: bool = False
    max_bytes: int = MAX_BYTES
    field: str | None = None
    is_group: bool = False  # the whole sequence is one payload

    @property
    def memory_limit(self) -> int:
        """The most that is kept in memory. A low `max_bytes` is for the validator to report."""
        return max(self.max_bytes, MAX_BYTES)

    def is_whole(self, payload: object) -> bool:
        """Whether the bytes are one item; or for a sequence, one or more."""
        if not self.is_sequence or not isinstance(payload, bytes):
            return is_one_item(payload)
        at = item_end(payload)
        while 0 < at < len(payload):
            at = item_end(payload, at)
        return at > 0

    def is_message(self, payload: object) -> bool:
        """Whether they are also a tag, array or map with content, which is rarely so by chance."""
        is_long = isinstance(payload, bytes) and len(payload) > 1 and starts_container(payload)
        return is_long and self.is_whole(payload)
