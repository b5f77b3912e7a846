"""Bytes as programs write and print them: a list of numbers, or a string.

One reader serves every language, since they differ only in what stands around the list or string.
What is not known to be mere decoration is refused, because it might change the bytes.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from ..data.sequence import is_one_item, starts_container
from ..wording import shortened
from .item import Item, Reading, Unread
from .packing import is_compressed
from .places import ZERO_WIDTH, Passage, Places, Run
from .spellings import CODECS, LEFT_OUT, spelled, spelling_of

_COMMENT = r"(?:\#|//)[^\n]*+|/\*(?s:.*?)\*/"
_GAP = rf"(?:[\s{ZERO_WIDTH}]++|{_COMMENT}|\\\n)*+"
_BYTE_WORD = re.compile(
    r"byte|[ui]8|int8|char|buffer|hex|base64|b64|atob|data|vec|cbor.*(?:loads|decode|from_slice)",
    re.IGNORECASE,
)
_STRING = re.compile(
    r"""(?P<prefix>[bB]?) (?: "(?:[^"\\]++|\\.)*+" | '(?:[^'\\]++|\\.)*+' | `++[^`]*+`++
    | \u201c[^\u201d]*+\u201d | \u2018[^\u2019]*+\u2019 )""",
    re.VERBOSE | re.DOTALL,
)
_LEAD = re.compile(
    rf"""(?: [A-Za-z_$][^'"`=\n{{(]{{0,200}}+ = | [A-Za-z_][\w ]{{0,60}}+ :(?!:) )? \s*+
    (?P<calls> (?: (?![bB]['"]) [A-Za-z_&*][\w.:!&*]{{0,80}}+ (?:<\w++>)? (?!['"`])
        | \[(?:\d*+|\.\.\.)\] (?=[ ]*+[A-Za-z{{]) | (?:\(\d++\)|\[Uint8Array\]) (?=[ ]\[)
        | \( (?={_GAP}(?:[\[{{"'`]|[bB]['"]|new\b|&|[A-Za-z]\w*+[.(])) {_GAP}
        | [ ]++ | \n[ ]*+(?={{)
    ){{0,12}}+ )""",
    re.VERBOSE,
)
_CALL = re.compile(r"([\w.:!]+) *\(")
_ANGLED = re.compile(r"<(?:Buffer |(?=[0-9A-Fa-f]{2}))([^<>]*+)>")
_CLOSERS = {"[": "]", "{": "}", "(": ")", "<<": ">>"}
_OPENER = re.compile(r"[\[{(]|<<|(?=-?[0-9])")
_ELEMENT = re.compile(
    rf"""(?:\((?:byte|u?int8_t|(?:unsigned[ ])?char)\)[ ]*+)?
    (?: (?P<number>[+-]?[0-9A-Fa-f][0-9A-Fa-fxXo]*+) (?:_?[ui]8|[uU])?
        (?:\.toU?Byte\(\)|[ ]as[ ]u8)?
      | b?'(?P<character>[ -&(-\[\]-~]|\\[^']++|\\')' | (?P<quote>['"])(?P<quoted>0x\w\w?)(?P=quote)
    ) (?![\w.'"+-]) {_GAP} ,? {_GAP}""",
    re.VERBOSE,
)
_TAIL = re.compile(
    rf"""(?:\s*+,\s*+['"](?P<spelling>hex|base64)(?:url)?['"])?
    (?P<closers>(?:,?{_GAP}\)|\.(?:to_vec|into|unwrap)\(\))*+)
    [ \t{ZERO_WIDTH}]*+ (?:[;,]|(?=\n|\#|//|/\*|\Z)) {_GAP}
    (?:[A-Za-z_][\w ]{{0,200}}?(?i:_len)[ ]=[ ](?P<length>[0-9]{{1,18}});{_GAP})?""",
    re.VERBOSE,
)
_JOINT = re.compile(rf"{_GAP}(?:(\+){_GAP})?")
_SKIP = re.compile(_GAP)
_ESCAPE = re.compile(r"\\(?:x([0-9A-Fa-f]{1,2})|([0-7]{1,3})|(\n *|.))|[^\\]+", re.DOTALL)
_ESCAPED = dict(zip("abefnrtv\\'\"?#/", "\a\b\x1b\f\n\r\t\v\\'\"?#/", strict=True)) | {"\n": ""}
_WORD = re.compile("[a-z][a-z_-]*")  # "web" is the base64 of a tag, by chance
_NUMERIC_ESCAPE = re.compile(r"(?<!\\)(?:\\\\)*+\\[x0-7]")


class Look(IntEnum):
    """How plainly a literal says that it is bytes, from not at all to beyond doubt."""

    NOTHING = 0
    STRING = 1
    NUMBERS = 2  # bare, or between << and >>
    LIST = 3
    HEX_LIST = 4
    BYTES = 5


class Literal(NamedTuple):
    item: Item
    look: Look


class _Piece(NamedTuple):
    """One string of those that are written side by side."""

    content: str
    begin: int
    opening: str  # its prefix and quote


def literals(passage: Passage, reading: Reading) -> Iterator[Literal]:
    """They end with the first text that has not the shape of one."""
    at = _after(_SKIP, passage.text, 0)
    while at < len(passage.text):
        statement = _Statement(passage, reading, at)
        try:
            items = statement.read()
        except Unread as error:
            yield Literal(error.item(passage.position(error.at or at).line), statement.look)
            return
        yield from (Literal(item, statement.look) for item in items)
        at = statement.at


def _after(pattern: re.Pattern[str], text: str, at: int) -> int:
    found = pattern.match(text, at)
    return found.end() if found else at


class _Statement:
    def __init__(self, passage: Passage, reading: Reading, at: int) -> None:
        self._passage, self._text = passage, passage.text
        self._reading = reading
        self._start = self.at = at
        self.look = Look.NOTHING

    def read(self) -> list[Item]:
        lead = _LEAD.match(self._text, self.at)
        assert lead
        self.at = lead.end()
        is_typed = bool(_BYTE_WORD.search(lead[0]))
        calls = _CALL.findall(lead["calls"] + self._text[self.at : self.at + 1])
        if not all(map(_BYTE_WORD.search, calls)):
            raise self._unexpected(self._start)
        if angled := _ANGLED.match(self._text, self.at):
            self.look, self.at = Look.BYTES, angled.end()
            self._reading = self._reading._replace(form="hex")
            items = [self._string([_Piece(angled[1], angled.start(1), "<")])]
        elif _STRING.match(self._text, self.at):
            items = self._strings(lead)
        elif (opener := _OPENER.match(self._text, self.at)) and (opener[0] or not lead[0]):
            is_list = opener[0] in ("[", "{", "(")
            self.look = Look.BYTES if is_typed else Look.LIST if is_list else Look.NUMBERS
            items = [self._list(opener)]
        else:
            raise self._unexpected(self._start)
        if not (tail := _TAIL.match(self._text, self.at)):
            raise self._unexpected(self.at)
        around = re.sub(_COMMENT, "", lead["calls"] + tail["closers"])
        if around.count("(") != around.count(")"):
            raise Unread("the parentheses around these bytes do not pair up")
        self.at = tail.end()
        payload = items[-1].payload
        if tail["length"] and payload is not None and int(tail["length"]) != len(payload):
            raise Unread(f"there are {len(payload)} bytes, but their length says {tail['length']}")
        return items

    def _unexpected(self, at: int) -> Unread:
        rest = self._text[at : at + 30].partition("\n")[0]
        if rest.startswith(("...", "\u2026")):
            return Unread(LEFT_OUT, at)
        if not rest:
            return Unread("the list of bytes is never closed", self._start)
        return Unread(f"{rest!r} is no part of a list or string of bytes", at, is_syntax=True)

    def _item(self, payload: bytes, start: int, runs: Callable[[], Iterable[Run]]) -> Item:
        position = self._passage.position
        return Item(payload, position(start).line, "", Places(runs, position))

    def _list(self, opener: re.Match[str]) -> Item:
        first = self.at = _after(_SKIP, self._text, opener.end())
        words = []
        for element in _elements(self._text, first):
            character = element["character"]
            words.append(f"'{character}" if character else element["number"] or element["quoted"])
            self.at = element.end()
        closer = _CLOSERS.get(opener[0], "")
        if not self._text.startswith(closer, self.at) or not (closer or self.at == len(self._text)):
            raise self._unexpected(self.at)
        self.at += len(closer)
        distinct = set(words)
        if self.look == Look.LIST and words and all(word[:2] in ("0x", "0X") for word in distinct):
            self.look = Look.HEX_LIST
        radix = _radix(distinct, self._reading.form == "hex", is_bare=not closer)
        values = {word: _value(word, radix) for word in distinct}

        def runs() -> Iterator[Run]:
            return ((8 * n, e.start(), 0) for n, e in enumerate(_elements(self._text, first)))

        payload = [values[word] for word in words]
        if -1 in payload:
            index = payload.index(-1)
            at = next(start for bit, start, _ in runs() if bit == 8 * index)
            raise Unread(f"{shortened(words[index], 30)} is not plainly a byte", at, is_syntax=True)
        return self._item(bytes(payload), self._start, runs)

    def _strings(self, lead: re.Match[str]) -> list[Item]:
        pieces, is_one, at = [], bool(lead[0]), self.at
        while string := _STRING.match(self._text, at):
            written = string[0][len(string["prefix"]) :]
            content = written.strip("`") if written[0] == "`" else written[1:-1]
            begin = (
                string.end("prefix")
                + len(written)
                - len(written[1:].lstrip("`"[: written[0] == "`"]))
            )
            pieces.append(_Piece(content, begin, string["prefix"].lower() + written[0]))
            self.at = string.end()
            joint = _JOINT.match(self._text, self.at)
            assert joint
            is_one, at = is_one or bool(joint[1]), joint.end()
        tail = _TAIL.match(self._text, self.at)
        named = (tail and tail["spelling"]) or lead["calls"].lower()
        if re.search("hex|64|atob", named):
            self._reading = self._reading._replace(form="hex" if "hex" in named else "base64")
        content, opening = pieces[0].content, pieces[0].opening
        is_marked = opening[0] == "b" or _NUMERIC_ESCAPE.search(content) or content[:4] == "HC1:"
        if is_marked or _BYTE_WORD.search(lead[0]):
            self.look = Look.BYTES
        elif not _WORD.fullmatch(content):
            self.look = Look.STRING
        joined = self._string(pieces)
        if is_one or len(pieces) == 1 or is_one_item(joined.payload):
            return [joined]
        apart = [self._string([piece]) for piece in pieces]
        is_each = is_one_item(apart[0].payload) or any(
            self._reading.is_message(item.payload) for item in apart
        )
        return apart if is_each else [joined]

    def _string(self, pieces: list[_Piece]) -> Item:
        try:
            return self._string_item(pieces)
        except Unread as error:
            return error.item(self._passage.position(error.at or pieces[0].begin).line)

    def _string_item(self, pieces: list[_Piece]) -> Item:
        start = pieces[0].begin - 1
        is_escaped = any(_NUMERIC_ESCAPE.search(piece.content) for piece in pieces)
        raw = b"".join([part for part, _, _ in _parts(pieces, is_escaped)])
        as_written = self._item(raw, start, partial(_raw_runs, pieces))
        if is_escaped:
            return as_written
        # With no byte escaped, b'...' may as well hold hex or base64, as hexlify's result does.
        may_be_raw = pieces[0].opening[0] == "b" and self._reading.form not in CODECS
        is_raw = may_be_raw and is_one_item(raw)
        text = raw.decode()
        try:
            payload = spelled(text, self._reading)
        except Unread as error:
            if is_raw or (may_be_raw and error.is_syntax):
                return as_written
            raise
        is_whole = self._reading.is_whole(payload)
        if may_be_raw and not (is_whole or starts_container(payload) or is_compressed(payload)):
            return as_written
        if is_raw and is_whole:
            raise Unread("these could be the bytes or their digits; for digits, take the b away")
        spelling = spelling_of(text, self._reading)
        return (
            as_written if is_raw else self._item(payload, start, partial(_runs, pieces, spelling))
        )


def _elements(text: str, at: int) -> Iterator[re.Match[str]]:
    while element := _ELEMENT.match(text, at):
        yield element
        at = element.end()


def _radix(words: set[str], is_hex: bool, is_bare: bool) -> int:
    """Of the numbers that have no prefix."""

    def are_all(pattern: str) -> bool:
        return all(re.fullmatch(pattern, word) for word in words)

    if are_all("[0-9A-Fa-f]{1,2}") and (is_hex or not are_all("0|[1-9][0-9]?")):
        return 16
    is_octal = is_bare and are_all("[0-3][0-7]{2}") and any(not "1" < w < "256" for w in words)
    return 8 if is_octal else 10


def _value(word: str, radix: int) -> int:
    """-1 for what is no byte. A leading zero is refused, since in C it means octal."""
    try:
        if word[0] == "'":
            (value,) = b"".join(part for part, _, _ in _parts([_Piece(word[1:], 0, "'")], True))
        else:
            value = int(word[:40], 0 if radix == 10 else radix)
    except ValueError:
        return -1
    return value & 0xFF if -128 <= value < 256 and len(word) < 40 else -1


def _parts(pieces: list[_Piece], is_escaped: bool) -> Iterator[tuple[bytes, int, int]]:
    """Each escape and each stretch between them: its bytes, its index, its bits to a character."""
    for content, begin, opening in pieces:
        for part in _ESCAPE.finditer(content):
            at = begin + part.start()
            if not part.lastindex:
                if is_escaped and not (part[0].isascii() and part[0].isprintable()):
                    raise Unread("among escaped bytes, write each that is no ASCII as \\xNN", at)
                yield part[0].encode(), at, 8
            elif part[3] in _ESCAPED:
                yield _ESCAPED[part[3]].encode(), at, 0
            elif part[3] or (value := int(part[1], 16) if part[1] else int(part[2], 8)) > 255:
                raise Unread(f"{part[0][:4]!r} is no escape for a byte", at, is_syntax=True)
            elif opening == 'b"' and part[2] and part[2] != "0" and part[2][0] == "0":
                raise Unread(f"{part[0]} means other bytes in Rust than in Python; use \\x", at)
            else:
                yield bytes([value]), at, 0


def _raw_runs(pieces: list[_Piece]) -> Iterator[Run]:
    bit = 0
    for part, at, width in _parts(pieces, False):
        yield bit, at, width
        bit += 8 * len(part)


def _runs(pieces: list[_Piece], spelling: str) -> Iterator[Run]:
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
