"""Reads the items of one input, holding as little of it as its form allows."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, BinaryIO

from .. import textfiles
from ..data.sequence import split
from ..limits import MAX_BYTES
from .forms import EXTENSIONS, extension, form_of
from .item import InputError, Item
from .lines import CODECS, line_items

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_HEAD = 1 << 16
_TEXT_PER_BYTE = 4


class _Rewound(io.RawIOBase):
    """A stream with its head put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        view = memoryview(buffer)
        data = self._head.read(len(view)) or self._rest.read(len(view))
        view[: len(data)] = data
        return len(data)


class Input:
    """`form` is settled on creation. InputError may come from there, or from `items`."""

    def __init__(
        self,
        name: str,
        stream: BinaryIO,
        form: str,
        is_sequence: bool,
        max_bytes: int,
        has_schema: bool,
    ) -> None:
        self._head = head = stream.read(_HEAD)
        self._is_complete = len(head) < _HEAD
        self._rest = stream
        self._max_bytes = max_bytes
        self._held = max(max_bytes, MAX_BYTES)
        suffix = extension(name)
        self.is_sequence = is_sequence or suffix == ".cborseq"
        self.form = (
            form
            if form != "auto"
            else form_of(suffix, head, self._is_complete, self.is_sequence, has_schema)
        )
        self.is_guessed = form == "auto" and suffix not in EXTENSIONS
        self.text = ""  # of a JSON or diagnostic input, once it has been read

    def items(self) -> Iterator[Item]:
        if self.form == "cbor" and not self.is_sequence:
            more = b"" if self._is_complete else self._read(self._rest, self._max_bytes)
            yield Item(self._head + more)
        elif self.form == "cbor":
            yield from map(Item, split(self._stream(), self._held))
        elif self.form in CODECS:
            limit = self._held * _TEXT_PER_BYTE
            yield from line_items(self._lines(limit), CODECS[self.form], self.is_sequence, limit)
        else:
            yield from self._text_items()

    def _stream(self) -> BinaryIO:
        if self._is_complete:
            return io.BytesIO(self._head)
        return io.BufferedReader(_Rewound(self._head, self._rest), _HEAD)

    @staticmethod
    def _read(stream: BinaryIO, limit: int) -> bytes:
        """Everything, or somewhat more than `limit`. A single read would allocate all of it."""
        content = io.BytesIO()
        while content.tell() <= limit and content.write(stream.read(1 << 20)):
            pass
        return content.getvalue()

    def _lines(self, limit: int) -> Iterator[str]:
        # A comment may be in any code page: a bad byte among the digits is still an error.
        text = io.TextIOWrapper(self._stream(), textfiles.encoding_of(self._head), "replace")
        while line := text.readline(limit):
            if len(line) == limit:
                raise InputError(f"a line is past the limit of {limit} characters")
            yield line.lstrip("\ufeff")

    def _text_items(self) -> Iterator[Item]:
        content = self._read(self._stream(), self._held)
        if len(content) > self._held:
            message = f"the text is larger than the limit of {self._held} bytes (--max-bytes)"
            yield Item(None, 1, message, is_past_limit=True)
            return
        try:
            self.text = textfiles.decode(content)
        except ValueError as error:
            raise InputError(f"{error}, or pass --from cbor if it is binary") from None
        if self.form == "json":
            blank = len(self.text) - len(self.text.lstrip())
            yield Item(self.text, 1 + self.text.count("\n", 0, blank))
            return
        from .diag import diag_items

        items = diag_items(self.text)
        if first := next(items, None if self.is_sequence else Item(b"", 1)):
            yield first
        yield from items
