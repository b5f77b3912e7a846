"""Turns one item of diagnostic notation into CBOR, in one pass.

The bytes are gathered as pieces, each with the index of its text. A head whose length is not known
yet is an empty piece until its bracket closes, so nothing is copied twice and nothing recurses.
For `[1, 2]` the pieces are empty, 01 and 02, until `]` makes the first one 82. A `mark` is an
encoding indicator such as _1, and `joins` is the string that a + joins the next item to.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..data.heads import BREAK, Major
from ..data.writer import encode, indefinite_head
from ..limits import DEEPEST_SETTING
from . import diag_scalars as scalars
from .diag_scalars import BASES, COMMENT, marked_head
from .item import ReadError
from .positions import ZERO_WIDTH, Run

GAP = rf"(?:[\s{ZERO_WIDTH}]++|{COMMENT})*+"
QUOTED = r""""(?:[^"\\]++|\\.)*+"|'(?:[^'\\]++|\\.)*+'"""
_PREFIX = "[A-Za-z][A-Za-z0-9-]*+"
_TOKEN = re.compile(
    rf"""{GAP} (?: (?P<separator>[,:]|\+(?!\.?[0-9])) {GAP} )?+
    (?: (?P<integer> -?[0-9]{{1,18}}+ (?![\w.+(-]) )
      | (?P<close> [\]}})] | >> )
      | (?P<string> (?:{_PREFIX})? (?:{QUOTED}|`++) )
      | (?P<open> [\[{{] | (?:0|[1-9][0-9]{{0,19}})(?:_\w*+)?\( | << | \(_ )
      | (?P<applied> {_PREFIX}<< )
      | (?P<simple> simple\( {GAP} (?P<number>[\w+-]++) {GAP} \) )
      | (?P<word> [+-]?\.?[A-Za-z0-9][\w.+-]*+ )
      | (?P<other> . | \Z ) )""",
    re.VERBOSE | re.DOTALL,
)
_FENCED = re.compile(r"[\w-]*+ *+\n.*\n *+", re.DOTALL)
_MARK = re.compile(r"_\w*")
# A bracket's kind is its major type, or stands for << >>, (_ ) or the level outside all brackets.
_ARRAY, _MAP, _TAG = Major.ARRAY, Major.MAP, Major.TAG
_EMBEDDED, _CHUNKS, _TOP = -1, -2, -3
_CLOSERS = {
    _ARRAY: "]",
    _MAP: "}",
    _TAG: ")",
    _EMBEDDED: ">>",
    _CHUNKS: ")",
    _TOP: "",
}
_OPENERS = {"[": _ARRAY, "{": _MAP, "<<": _EMBEDDED, "(_": _CHUNKS}


class _String(NamedTuple):
    """A string of definite length that has just been read, and that a + may continue."""

    piece: int  # the index of its head among the pieces
    major: int
    length: int
    mark: str


@dataclass(slots=True)
class _OpenBracket:
    kind: int
    at: int
    piece: int  # the index of its head among the pieces
    size: int  # of all the pieces, when it opened
    joins: _String | None
    count: int = 0  # the items in it so far
    major: int = 0  # of its chunks
    mark: str = ""


class DiagParser:
    """Reads the item that starts at an index of a text."""

    def __init__(self, text: str, at: int) -> None:
        self._text = text
        self._at = at
        self._pieces: list[bytes] = []
        self._starts = array("Q")  # for each piece, its index in the text
        self._digits: dict[int, tuple[scalars.Base, int, int]] = {}  # the span of a piece's digits
        self._size = 0
        self._open = [_OpenBracket(_TOP, at, 0, 0, None)]
        self._string: _String | None = None  # the last item, if a + may continue it

    def read(self) -> int:
        """Reads the item, and returns the index after it. Raises ReadError."""
        while True:
            token = self._token(self._at)
            kind, separator, inner = token.lastgroup or "", token["separator"], self._open[-1]
            start = token.start(kind)
            joins, self._string = self._string if separator == "+" else None, None
            if not joins and (kind != "close" or inner.kind == _TOP):
                self._check_separator(inner, token, kind)
                if inner.kind == _TOP and inner.count:
                    return self._at
            self._at = token.end()
            try:
                if kind == "close":
                    self._close(inner, token)
                elif kind == "open":
                    self._begin(token[kind], start, joins)
                elif kind in ("string", "applied"):
                    self._quoted(token, kind, joins)
                else:
                    self._add(self._scalar(token, kind), start)
                    self._count(joins)
            except ReadError as error:
                error.at = error.at or start
                raise

    def content(self) -> bytes:
        # Joining all at once would take 80 bytes of memory for each piece.
        batches = range(0, len(self._pieces), 1 << 16)
        return b"".join([b"".join(self._pieces[at : at + (1 << 16)]) for at in batches])

    def runs(self) -> Iterator[Run]:
        """Yields where each piece is written, as positions.py describes."""
        bit = 0
        for index, (piece, start) in enumerate(zip(self._pieces, self._starts, strict=True)):
            if piece and index in self._digits:
                base, begin, end = self._digits[index]
                inside = bit
                for run in base.runs(self._text[begin:end]):
                    if inside < bit + 8 * len(piece):
                        yield inside, begin + run.start(), base.bits
                    inside += len(run[0]) * base.bits
            elif piece:
                yield bit, start, 0
            bit += 8 * len(piece)

    def _token(self, at: int) -> re.Match[str]:
        token = _TOKEN.match(self._text, at)
        assert token
        return token

    def _mark(self) -> str:
        if not (mark := _MARK.match(self._text, self._at)):
            return ""
        self._at = mark.end()
        return mark[0]

    def _add(self, piece: bytes, start: int) -> None:
        self._pieces.append(piece)
        self._starts.append(start)
        self._size += len(piece)

    def _replace(self, index: int, piece: bytes) -> None:
        self._size += len(piece) - len(self._pieces[index])
        self._pieces[index] = piece

    def _check_separator(self, inner: _OpenBracket, token: re.Match[str], kind: str) -> None:
        separator, start = token["separator"], token.start(kind)
        if not inner.count:
            fits, expected = not separator, "a data item"
        elif inner.kind == _MAP and inner.count % 2:
            fits, expected = separator == ":", "a colon"
        elif inner.kind == _TAG:
            fits, expected = False, ")"
        elif separator:
            fits, expected = separator == ",", "a comma"
        else:
            # A character that has no width must not cut a number in two.
            is_apart = bool(self._text[self._at : start].strip(ZERO_WIDTH))
            fits, expected = (is_apart and kind != "close") or not token[kind], "a comma"
        if not fits:
            raise self._unexpected(token.start("separator") if separator else start, expected)

    def _unexpected(self, at: int, expected: str) -> ReadError:
        rest = self._text[at : at + 20]
        if rest.lstrip("+ ").startswith(("...", "\u2026")):
            return ReadError(scalars.ELLIPSIS, at)
        if rest.startswith("\\\n"):
            return ReadError(scalars.FOLD, at)
        if not rest:
            inner = self._open[-1]
            missing = "" if inner.kind == _TOP else f": no {_CLOSERS[inner.kind]} closes this"
            return ReadError(f"the item ends too early{missing}", inner.at, is_syntax=True)
        if rest[0] in "/\"'" and self._token(at).lastgroup == "other":
            message = f"a {'comment' if rest[0] == '/' else 'string'} is never closed"
        elif rest[0] in "\u2018\u2019\u201c\u201d":
            message = f"{rest[0]} is a typographic quote; use a straight one"
        elif at and self._text[at - 1] in ZERO_WIDTH:
            message = f"the invisible character U+{ord(self._text[at - 1]):04X} is in the way"
        else:
            message = f"expected {expected}, found {rest.splitlines()[0]!r}"
        return ReadError(message, at, is_syntax=True)

    def _begin(self, opener: str, start: int, joins: _String | None) -> None:
        if len(self._open) > DEEPEST_SETTING:
            raise ReadError(
                f"nesting goes past the limit of {DEEPEST_SETTING} levels", is_limit=True
            )
        kind = _OPENERS.get(opener, _TAG)
        bracket = _OpenBracket(kind, start, len(self._pieces), self._size, joins)
        self._open.append(bracket)
        self._add(b"", start)
        if kind in (_ARRAY, _MAP):
            bracket.mark = self._mark()
        elif kind == _TAG:
            digits = opener[:-1].partition("_")[0]
            if int(digits) >> 64:
                raise ReadError(f"the tag number {digits} has more than 64 bits")
            self._replace(bracket.piece, marked_head(kind, int(digits), opener[len(digits) : -1]))

    def _close(self, inner: _OpenBracket, token: re.Match[str]) -> None:
        """Checks a closing token against the innermost open bracket, and completes that item."""
        kind, count, separator = inner.kind, inner.count, token["separator"]
        if kind == _MAP and count % 2:
            raise self._unexpected(token.start("close"), "a value" if separator else "a colon")
        if separator and (separator != "," or not count or kind == _TAG):
            raise self._unexpected(token.start("separator"), _CLOSERS[kind])
        if not count and kind in (_TAG, _CHUNKS, _TOP):
            raise self._unexpected(token.start("close"), "a data item")
        if token["close"] != _CLOSERS[kind]:
            raise self._unexpected(token.start("close"), _CLOSERS[kind])
        self._open.pop()
        if kind == _EMBEDDED:
            string = _String(inner.piece, Major.BYTES, self._size - inner.size, self._mark())
            return self._end_string(string, inner.joins)
        if kind == _CHUNKS or inner.mark == "_":
            self._replace(inner.piece, indefinite_head(inner.major or kind))
            self._add(bytes([BREAK]), token.start("close"))
        elif kind != _TAG:
            length = count // 2 if kind == _MAP else count
            self._replace(inner.piece, marked_head(kind, length, inner.mark))
        self._count(inner.joins)

    def _scalar(self, token: re.Match[str], kind: str) -> bytes:
        if kind == "integer":
            return encode(int(token[kind]))
        if kind == "simple":
            return scalars.simple(token["number"])
        if kind == "other":
            raise self._unexpected(token.start(kind), "a data item")
        if self._text.startswith(("'", '"'), self._at) and token[kind][0].isalpha():
            raise self._unexpected(self._at, "a comma")
        return scalars.word(token[kind])

    def _quoted(self, token: re.Match[str], kind: str, joins: _String | None) -> None:
        """Adds the bytes of a quoted string, which may have a prefix, as in h'00'."""
        start = token.start(kind)
        if kind == "applied":
            prefix = token[kind][:-2]
            content, begin, end = self._only_string(prefix)
        else:
            prefix, content, begin, end = self._content(token)
        mark = self._mark()
        is_verbatim = len(content) == end - begin
        try:
            value = scalars.prefixed(prefix, content, mark) if prefix else content.encode()
        except ReadError as error:
            error.at = begin + error.at if error.at and is_verbatim else start
            raise
        if isinstance(value, scalars.WholeItem):
            self._add(value.encoded, start)
            return self._count(joins)
        major = Major.BYTES if prefix or self._text[start] == "'" else Major.TEXT
        string = _String(len(self._pieces), major, len(value), mark)
        if prefix in BASES and is_verbatim:
            self._digits[string.piece + 1] = BASES[prefix], begin, end
        self._add(b"", start)
        self._add(value, start)
        self._end_string(string, joins)

    def _only_string(self, prefix: str) -> tuple[str, int, int]:
        """Reads the one string in `prefix<< >>`, and returns its characters, start and end."""
        token = self._token(self._at)
        if token["string"] and not token["separator"]:
            self._at = token.end()
            inner_prefix, content, begin, end = self._content(token)
            closer = self._token(self._at)
            if closer["close"] == ">>" and closer["separator"] in (None, ",") and not inner_prefix:
                self._at = closer.end()
                return content, begin, end
        scalars.check_prefix(prefix)
        raise ReadError(f"{prefix}<< >> takes one plain string")

    def _content(self, token: re.Match[str]) -> tuple[str, str, int, int]:
        """Returns a string's prefix, its characters, and where they begin and end."""
        written, start = token["string"], token.start("string")
        quote = written[-1]
        prefix = written[: written.index(quote)]
        if prefix and quote == '"':
            raise ReadError(f"a string after the prefix {prefix[:20]} takes single quotes", start)
        begin, end = start + len(prefix) + 1, self._at - 1
        if quote == "`":
            begin, end = self._raw_string_span(written[len(prefix) :])
        try:
            content = scalars.unescaped(self._text[begin:end], quote, prefix in BASES)
        except ReadError as error:
            error.at += begin
            raise
        return prefix, content, begin, end

    def _raw_string_span(self, delimiter: str) -> tuple[int, int]:
        begin = self._at
        for closer in re.compile("`+").finditer(self._text, begin):
            if len(closer[0]) >= len(delimiter):
                is_alone = not self._pieces and len(delimiter) > 2
                if is_alone and _FENCED.fullmatch(self._text, begin, closer.start()):
                    raise ReadError("this looks like a Markdown code fence; take the fence away")
                self._at = closer.end()
                return begin + self._text.startswith("\n", begin), self._at - len(delimiter)
        raise ReadError("a string is never closed", is_syntax=True)

    def _end_string(self, string: _String, joins: _String | None) -> None:
        if joins:
            if string.mark or joins.mark:
                raise ReadError("strings that are joined by + take no encoding indicator")
            if string.major > joins.major:
                raise ReadError("+ cannot add text to a byte string")
            string = joins._replace(length=joins.length + string.length)
        if string.mark == "_" and not string.length:
            self._replace(string.piece, indefinite_head(string.major) + bytes([BREAK]))
            return self._count(None)
        self._replace(string.piece, marked_head(string.major, string.length, string.mark))
        self._string = string
        if not joins:
            self._count(None)

    def _count(self, joins: _String | None) -> None:
        """Counts an item that has just ended in the bracket around it."""
        if joins:
            raise ReadError("+ joins only strings")
        inner = self._open[-1]
        inner.count += 1
        if inner.kind == _CHUNKS:
            if not self._string or inner.major not in (0, self._string.major):
                raise ReadError("the chunks in (_ ) must be all text or all byte strings")
            inner.major = self._string.major
