"""The options for reading an input, the items that it gives, and its errors."""

from __future__ import annotations

from typing import NamedTuple

from ..data.sequence import is_one_item, item_end, starts_container
from ..limits import MAX_BYTES
from .positions import Locate


class InputError(Exception):
    """An input that cannot be read any further."""


class ReadError(ValueError):
    """Why a part of an input gives no bytes. The parts after it may still be read."""

    def __init__(
        self,
        message: str,
        at: int = 0,
        *,
        is_syntax: bool = False,
        is_limit: bool = False,
        is_foreign: bool = False,
    ) -> None:
        super().__init__(message)
        self.at = at  # the index of the cause in the text, or 0 if it is not known
        self.is_syntax = is_syntax  # the text does not parse, so it may be in another form
        self.is_limit = is_limit  # a limit on size or depth was passed
        self.is_foreign = is_foreign  # the form is not supported; reported once for an input

    def reworded(self, message: str) -> ReadError:
        error = ReadError(message)
        vars(error).update(vars(self))
        return error

    def item(self, line: int | None) -> Item:
        return Item(None, line, error=self.with_traceback(None))


class Item(NamedTuple):
    """CBOR bytes or JSON text; or, with no payload, the error that says why there is none."""

    payload: bytes | str | None
    line: int | None = None
    locate: Locate | None = None  # gives the place in the text of a byte of the payload
    text: str = ""  # its diagnostic notation, with the comments and commas around it
    field: str | None = None  # the JSON Pointer of the member that holds it
    error: ReadError | None = None


SKIPPED_TOKEN = Item(None)  # in place of a JSON Web Token that a wildcard `--field` matched


class ReadOptions(NamedTuple):
    """Holds the options that decide how an input's form is guessed and its items are read."""

    form: str = "auto"  # --from
    is_sequence: bool = False  # --seq
    has_schema: bool = False
    max_bytes: int = MAX_BYTES
    fields: tuple[str, ...] = ()  # the JSON Pointers of --field
    is_group: bool = False  # the schema's root is a group, so the whole sequence is one payload

    @property
    def memory_limit(self) -> int:
        """The most bytes to hold. An item past a lower `max_bytes` is left to the validator."""
        return max(self.max_bytes, MAX_BYTES)

    def is_whole(self, payload: object) -> bool:
        """Whether the bytes are exactly one item or, if a sequence is read, one or more."""
        if not self.is_sequence or not isinstance(payload, bytes):
            return is_one_item(payload)
        at = item_end(payload)
        while 0 < at < len(payload):
            at = item_end(payload, at)
        return at > 0

    def is_message(self, payload: object) -> bool:
        """Whether the bytes are whole, and start a tag or a container that is not empty.

        Few bytes are so by chance, so this is the evidence that a form was guessed rightly.
        """
        is_long = isinstance(payload, bytes) and len(payload) > 1 and starts_container(payload)
        return is_long and self.is_whole(payload)
