"""Reads the bytes and lines of an input as they arrive, and tells when a pipe makes us wait."""

from __future__ import annotations

import codecs
import io
import select
import time
from collections.abc import Iterator
from typing import BinaryIO

from .. import textfiles
from .item import InputError

CHUNK = 1 << 16  # bytes in one read, and in the head from which a form is guessed
_PAUSE_SECONDS = 0.1  # a pipe that is silent for longer counts as waiting


class Feed:
    """A stream whose first bytes, its `head`, can be looked at before it is read."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._is_pipe = not stream.seekable()
        self._has_ended = self._was_short = False  # short: a pipe gave fewer bytes than asked for
        self._given = 0  # how much of the head `read` has returned
        self.head = b""
        self.is_complete = False  # the head is all there is

    def extend_head(self) -> bool:
        """Reads more of the head. Returns True if it stopped only because a pipe is waiting."""
        self.head += self._gather(CHUNK - len(self.head))
        self.is_complete = self._has_ended
        return not self._has_ended and len(self.head) < CHUNK

    def read(self, size: int, /) -> bytes:
        """Returns up to `size` more bytes of the input, starting with those of the head."""
        data = self.head[self._given : self._given + size]
        self._given += len(data)
        return data or self._gather(size)

    def read_all(self, limit: int) -> bytes:
        """Returns the whole input, but stops soon after `limit` bytes. It allocates as it reads."""
        if self.is_complete:
            return self.head
        content = io.BytesIO()
        while content.tell() <= limit and content.write(self.read(1 << 20)):
            pass
        return content.getvalue()

    def is_idle(self) -> bool:
        """Whether the next read might have to wait for the writer of a pipe."""
        return self._is_pipe and not self._has_ended and (self._was_short or not self._is_ready())

    def texts(self) -> Iterator[str | None]:
        """Yields pieces of text, and None at each wait. Bytes outside UTF-8 become surrogates."""
        encoding = textfiles.encoding_of(self.head)
        errors = "surrogateescape" if encoding == "utf-8-sig" else "strict"
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
        line, data = 1, b"to come"  # any bytes will do to enter the loop
        while data:
            data = self.read(CHUNK)
            try:
                text = decoder.decode(data, not data)
            except UnicodeDecodeError as error:
                raise InputError(textfiles.decoding_problem(error, line)) from None
            line += text.count("\n")
            yield text
            if self.is_idle():
                yield None

    def lines(self, limit: int) -> Iterator[str | None]:
        """Yields each line without its end, and None whenever a pipe makes us wait."""
        begun: list[str] = []
        length = 0
        for text in self.texts():
            if text is None:
                yield None
                continue
            *ended, rest = text.split("\n")
            if ended:
                ended[0] = "".join(begun) + ended[0]
                begun, length = [], 0
                yield from ended
            begun.append(rest)
            if (length := length + len(rest)) >= limit:
                raise InputError(f"a line is past the limit of {limit} characters")
        if length:
            yield "".join(begun)

    def _gather(self, size: int) -> bytes:
        """Reads `size` bytes, or fewer if the input ends or a pipe pauses."""
        if self._has_ended:
            return b""
        if not self._is_pipe:
            data = self._stream.read(size)
            self._has_ended = len(data) < size
            return data
        parts = [self._available(size)]
        deadline = time.monotonic() + _PAUSE_SECONDS
        while (size := size - len(parts[-1])) and parts[-1]:
            if (left := deadline - time.monotonic()) <= 0 or not self._is_ready(left):
                break
            parts.append(self._available(size))
        self._has_ended, self._was_short = not parts[-1], size > 0
        return b"".join(parts)

    def _available(self, size: int) -> bytes:
        read = getattr(self._stream, "read1", self._stream.read)
        data: bytes = read(size)
        # A parent may have left the pipe non-blocking: then "nothing yet" looks like the end.
        if not data and not self._stream.isatty() and self._is_ready(None):
            data = read(size)
        return data

    def _is_ready(self, timeout: float | None = _PAUSE_SECONDS) -> bool:
        try:
            return bool(select.select([self._stream], [], [], timeout)[0])
        except (OSError, ValueError):  # Windows can ask this only of sockets
            return False
