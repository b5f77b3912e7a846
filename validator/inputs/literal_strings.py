"""Reads the bytes in a program's string, which are escaped or written as hex, base64 or HC1:."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ..data.sequence import is_one_item, starts_container
from .compression import is_compressed
from .item import ReadError, ReadOptions
from .positions import Run, Runs
from .spellings import CODECS, spelled, spelling_of

# Group 1 is a b prefix. The last two groups that match are the opening quote and the content.
STRING = re.compile(
    r"""([bB]?) (?: (")((?:[^"\\]++|\\.)*+)" | (')((?:[^'\\]++|\\.)*+)' | (`)`*+([^`]*+)`++
    | (\u201c)([^\u201d]*+)\u201d | (\u2018)([^\u2019]*+)\u2019 )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(  # group 1 is hex digits, 2 is octal digits, and 3 is any other escape
    r"""\\ (?: (?:x|u00(?=[2-7][0-9A-Fa-f])) ([0-9A-Fa-f]{1,2}) | ([0-7]{1,3}) | (\n[ ]*|.) )
    | [^\\]+""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPED = dict(zip("abefnrtv\\'\"?#/", "\a\b\x1b\f\n\r\t\v\\'\"?#/", strict=True)) | {"\n": ""}
_NUMERIC_ESCAPE = re.compile(r"(?<!\\)(?:\\\\)*+\\[x0-7]")


class Piece(NamedTuple):
    """One quoted string. Several that are written side by side may make up one payload."""

    content: str
    begin: int  # the index of the content in the text
    opening: str  # its prefix and quote

    @classmethod
    def of(cls, string: re.Match[str]) -> Piece:
        last = string.lastindex or 0
        return cls(string[last], string.start(last), string[1].lower() + string[last - 1])

    @property
    def is_escaped(self) -> bool:
        return bool(_NUMERIC_ESCAPE.search(self.content))


def string_bytes(pieces: list[Piece], options: ReadOptions) -> tuple[bytes, Runs]:
    """Returns the bytes that the strings stand for, and where each is written. Raises ReadError."""
    is_escaped = any(piece.is_escaped for piece in pieces)
    raw = unescaped(pieces, is_escaped)
    as_written = raw, partial(_raw_runs, pieces)
    if is_escaped:
        return as_written
    # With no byte escaped, b'...' may as well hold hex or base64, as hexlify's result does.
    may_be_raw = pieces[0].opening[0] == "b" and options.form not in CODECS
    is_raw = may_be_raw and is_one_item(raw)
    text = raw.decode()
    try:
        payload = spelled(text, options)
    except ReadError as error:
        if is_raw or (may_be_raw and error.is_syntax):
            return as_written
        raise
    is_whole = options.is_whole(payload)
    if is_raw and is_whole:
        raise ReadError("these could be the bytes or their digits; for digits, take the b away")
    is_likely = is_whole or starts_container(payload) or is_compressed(payload)
    if is_raw or (may_be_raw and not is_likely):
        return as_written
    return payload, partial(_runs, pieces, spelling_of(text, options))


def unescaped(pieces: list[Piece], is_escaped: bool) -> bytes:
    return b"".join([part for part, _, _ in _parts(pieces, is_escaped)])


def _parts(pieces: list[Piece], is_escaped: bool) -> Iterator[tuple[bytes, int, int]]:
    """Yields the bytes, index and bits per character of each escape and each stretch of text."""
    for content, begin, opening in pieces:
        for part in _ESCAPE.finditer(content):
            at = begin + part.start()
            if not part.lastindex:
                if is_escaped and not (part[0].isascii() and part[0].isprintable()):
                    raise ReadError("among escaped bytes, write each that is no ASCII as \\xNN", at)
                yield part[0].encode(), at, 8
            elif part[3] in _ESCAPED:
                yield _ESCAPED[part[3]].encode(), at, 0
            elif part[3] or (value := int(part[1], 16) if part[1] else int(part[2], 8)) > 255:
                raise ReadError(f"{part[0][:4]!r} is no escape for a byte", at, is_syntax=True)
            elif opening == 'b"' and part[2] and part[2] != "0" and part[2][0] == "0":
                raise ReadError(f"{part[0]} means other bytes in Rust than in Python; use \\x", at)
            else:
                yield bytes([value]), at, 0


def _raw_runs(pieces: list[Piece]) -> Iterator[Run]:
    bit = 0
    for part, at, width in _parts(pieces, False):
        yield bit, at, width
        bit += 8 * len(part)


def _runs(pieces: list[Piece], spelling: str) -> Iterator[Run]:
    yield 0, pieces[0].begin, 0
    codec, bit = CODECS.get(spelling), 0
    if codec is None or any("\\" in piece.content for piece in pieces):
        return
    for content, at, _ in pieces:
        for line in content.split("\n"):
            for index, count in codec.runs(line):
                yield bit, at + index, codec.bits
                bit += count * codec.bits
            at += len(line) + 1
