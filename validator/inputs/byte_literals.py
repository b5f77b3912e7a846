"""Reads bytes as programs write and print them: a list of numbers, or a string.

In `msg = bytes([193, 0]);` the "lead" is `msg = bytes(`, and the "tail" is `);`. One reader serves
every language, since they differ only in those two. An unknown call is refused, because it might
change the bytes.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import partial
from itertools import islice
from typing import NamedTuple

from ..data.sequence import is_one_item
from ..wording import shortened
from .item import Item, ReadError, ReadOptions
from .literal_strings import STRING, Piece, string_bytes, unescaped
from .positions import ZERO_WIDTH, Locator, Passage, Run, Runs, end_of
from .spellings import LEFT_OUT

_COMMENT = r"(?:\#|//)[^\n]*+|/\*(?s:.*?)\*/"
_GAP = rf"(?:[\s{ZERO_WIDTH}]++|{_COMMENT}|\\\n)*+"
_ELEMENT = re.compile(  # one number or character of a list, with any cast and comma
    rf"""(?:\((?:byte|u?int8_t|(?:unsigned[ ])?char)\)[ ]*+)?
    (?: (?P<number>[+-]?[0-9A-Fa-f][0-9A-Fa-fxXo]*+) (?:_?[ui]8|[uU])?
        (?:\.toU?Byte\(\)|[ ]as[ ]u8)?
      | b?'(?P<character>[ -&(-\[\]-~]|\\[^']++|\\')' | (?P<quote>['"])(?P<quoted>0x\w\w?)(?P=quote)
    ) (?![\w.'"+-]) {_GAP} ,? {_GAP}""",
    re.VERBOSE,
)
_BYTE_WORD = re.compile(  # a name in the lead that says the literal is bytes
    r"byte|[ui]8|int8|char|buffer|hex|base64|b64|atob|data|vec|cbor.*(?:loads|decode|from_slice)"
    r"|\b(?:Ok|Some)\b(?!\s*[=:])",
    re.IGNORECASE,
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
# Objects that hold nothing but bytes, in Node's JSON and console: what opens and closes each.
_WRAPPERS = {
    re.compile(r"""\{\s*+"?type"?:\s*+['"]Buffer['"],\s*+"?data"?:\s*+(?=\[)"""): r"\s*+\}",
    re.compile(r"ArrayBuffer \{\s*+\[Uint8Contents\]: (?=<)"): r",\s*+\[?byteLength\]?: \d++\s*+\}",
}
_CALL = re.compile(r"([\w.:!]+) *\(")
_ANGLED = re.compile(r"<(?:Buffer |(?=[0-9A-Fa-f]{2}))([^<>]*+)>")  # <Buffer c1 00>, <c100>
_CLOSERS = {"[": "]", "{": "}", "(": ")", "<<": ">>"}
_OPENER = re.compile(r"[\[{(]|<<|(?=-?[0-9])")
_TAIL = re.compile(
    rf"""(?:\s*+,\s*+['"](?P<spelling>hex|base64)(?:url)?['"])?
    (?P<closers>(?:,?{_GAP}\)|\.(?:to_vec|into|unwrap)\(\))*+)
    [ \t{ZERO_WIDTH}]*+ (?:[;,]|(?=\n|\#|//|/\*|\Z)) {_GAP}
    (?:[A-Za-z_][\w ]{{0,200}}?(?i:_len|_size)[ ]=[ ]
        (?:(?P<length>[0-9]{{1,18}})|sizeof\(\w++\));{_GAP})?""",
    re.VERBOSE,
)
_BETWEEN_STRINGS = re.compile(rf"{_GAP}(?:(\+){_GAP})?")  # group 1 is a + that joins them
_BLANKS = re.compile(_GAP)
_WORD = re.compile("[a-z][a-z_-]*")  # a plain word; "web" is a tag in base64 by chance


class Look(IntEnum):
    """Ranks how plainly a literal's syntax says that it is bytes. A greater look is plainer."""

    NOTHING = 0  # a quoted plain word, or text that is no literal
    STRING = 1  # any other quoted string with no sign of bytes, as in "c100"
    NUMBERS = 2  # numbers that are bare, as in 193 0, or between << and >>
    LIST = 3  # numbers in brackets, as in [193, 0]
    MARKED_LIST = 4  # every number starts with 0x, or one of _WRAPPERS is around it
    BYTES = 5  # its type, prefix or escapes say so, as in b'...'


class ByteLiteral(NamedTuple):
    item: Item
    look: Look


def literals(passage: Passage, options: ReadOptions) -> Iterator[ByteLiteral]:
    """Yields each literal in the text. Anything else gives an error, which ends the reading."""
    at = end_of(_BLANKS, passage.text, 0)
    while at < len(passage.text):
        statement = _Statement(passage, options, at)
        try:
            items = statement.read()
        except ReadError as error:
            yield ByteLiteral(error.item(passage.position(error.at or at).line), statement.look)
            return
        yield from (ByteLiteral(item, statement.look) for item in items)
        at = statement.at


class _Statement:
    """Reads one literal with its lead and tail, and leaves `at` after them."""

    def __init__(self, passage: Passage, options: ReadOptions, at: int) -> None:
        self._passage, self._text = passage, passage.text
        self._options = options
        self._start = self.at = at
        self.look = Look.NOTHING

    def read(self) -> list[Item]:
        """Reads the statement, sets `look`, and returns its items. Bad text raises ReadError."""
        wrapper_end = self._open_wrapper()
        lead = _LEAD.match(self._text, self.at)
        assert lead
        self.at = lead.end()
        is_typed = bool(_BYTE_WORD.search(lead[0]))
        calls = _CALL.findall(lead["calls"] + self._text[self.at : self.at + 1])
        if not all(map(_BYTE_WORD.search, calls)):
            raise self._unexpected(self._start)
        if angled := _ANGLED.match(self._text, self.at):
            self.look, self.at = Look.BYTES, angled.end()
            self._options = self._options._replace(form="hex")
            items = [self._string([Piece(angled[1], angled.start(1), "<")])]
        elif STRING.match(self._text, self.at):
            items = self._strings(lead)
        elif (opener := _OPENER.match(self._text, self.at)) and (opener[0] or not lead[0]):
            is_list = opener[0] in ("[", "{", "(")
            self.look = Look.BYTES if is_typed else Look.LIST if is_list else Look.NUMBERS
            items = [self._list(opener)]
        else:
            raise self._unexpected(self._start)
        if wrapper_end:
            if not (closed := re.compile(wrapper_end).match(self._text, self.at)):
                raise self._unexpected(self.at)
            self.at, self.look = closed.end(), max(self.look, Look.MARKED_LIST)
        if not (tail := _TAIL.match(self._text, self.at)):
            raise self._unexpected(self.at)
        around = re.sub(_COMMENT, "", lead["calls"] + tail["closers"])
        if around.count("(") != around.count(")"):
            raise ReadError("the parentheses around these bytes do not pair up")
        self.at = tail.end()
        payload = items[-1].payload
        if tail["length"] and payload is not None and int(tail["length"]) != len(payload):
            raise ReadError(
                f"there are {len(payload)} bytes, but their length says {tail['length']}"
            )
        return items

    def _open_wrapper(self) -> str | None:
        """Steps past the start of any of _WRAPPERS, and returns the pattern for its end."""
        for start, end in _WRAPPERS.items():
            if found := start.match(self._text, self.at):
                self.at = found.end()
                return end
        return None

    def _unexpected(self, at: int) -> ReadError:
        rest = self._text[at : at + 30].partition("\n")[0]
        if rest.startswith(("...", "\u2026")):
            return ReadError(LEFT_OUT, at)
        if not rest:
            return ReadError("the list of bytes is never closed", self._start)
        return ReadError(f"{rest!r} is no part of a list or string of bytes", at, is_syntax=True)

    def _item(self, start: int, payload: bytes, runs: Runs) -> Item:
        return Item(payload, self._passage.position(start).line, Locator(runs, self._passage))

    def _list(self, opener: re.Match[str]) -> Item:
        """Reads the list of bytes that `opener` starts, and returns it as one item."""
        start = self.at = end_of(_BLANKS, self._text, opener.end())
        words = []
        for element in _elements(self._text, start):
            character = element["character"]
            words.append(f"'{character}" if character else element["number"] or element["quoted"])
            self.at = element.end()
        distinct, closer = set(words), _CLOSERS.get(opener[0], "")
        if not self._text.startswith(closer, self.at) or not (closer or self.at == len(self._text)):
            raise self._unexpected(self.at)
        self.at += len(closer)
        if self.look == Look.LIST and {word[:2].lower() for word in distinct} == {"0x"}:
            self.look = Look.MARKED_LIST
        radix = _radix(distinct, self._options.form == "hex", is_bare=not closer)
        values = {word: _value(word, radix) for word in distinct}
        runs = partial(_list_runs, self._text, start)
        if -1 in values.values():
            word = next(word for word in words if values[word] == -1)
            _, at, _ = next(islice(runs(), words.index(word), None))
            raise ReadError(f"{shortened(word, 30)} is not plainly a byte", at, is_syntax=True)
        return self._item(self._start, bytes(values[word] for word in words), runs)

    def _strings(self, lead: re.Match[str]) -> list[Item]:
        """Reads adjacent strings: as one item if they belong together, else as one item each."""
        pieces, is_one, at = [], bool(lead[0]), self.at
        while string := STRING.match(self._text, at):
            pieces.append(Piece.of(string))
            self.at = string.end()
            joint = _BETWEEN_STRINGS.match(self._text, self.at)
            assert joint
            is_one, at = is_one or bool(joint[1]), joint.end()
        tail = _TAIL.match(self._text, self.at)
        named = (tail and tail["spelling"]) or lead["calls"].lower()
        if re.search("hex|64|atob", named):
            self._options = self._options._replace(form="hex" if "hex" in named else "base64")
        first = pieces[0]
        is_marked = first.opening[0] == "b" or first.is_escaped or first.content[:4] == "HC1:"
        if is_marked or _BYTE_WORD.search(lead[0]):
            self.look = Look.BYTES
        elif not _WORD.fullmatch(first.content):
            self.look = Look.STRING
        joined = self._string(pieces)
        if is_one or len(pieces) == 1 or is_one_item(joined.payload):
            return [joined]
        apart = [self._string([piece]) for piece in pieces]
        is_each = is_one_item(apart[0].payload) or any(
            self._options.is_message(item.payload) for item in apart
        )
        return apart if is_each else [joined]

    def _string(self, pieces: list[Piece]) -> Item:
        try:
            return self._item(pieces[0].begin - 1, *string_bytes(pieces, self._options))
        except ReadError as error:
            return error.item(self._passage.position(error.at or pieces[0].begin).line)


def _elements(text: str, at: int) -> Iterator[re.Match[str]]:
    while element := _ELEMENT.match(text, at):
        yield element
        at = element.end()


def _list_runs(text: str, start: int) -> Iterator[Run]:
    return ((8 * n, element.start(), 0) for n, element in enumerate(_elements(text, start)))


def _radix(words: set[str], is_hex: bool, is_bare: bool) -> int:
    """Returns the radix of those numbers in a list that have no prefix such as 0x."""

    def are_all(pattern: str) -> bool:
        return all(re.fullmatch(pattern, word) for word in words)

    if are_all("[0-9A-Fa-f]{1,2}") and (is_hex or not are_all("0|[1-9][0-9]?")):
        return 16
    is_octal = is_bare and are_all("[0-3][0-7]{2}") and any(not "1" < w < "256" for w in words)
    return 8 if is_octal else 10


def _value(word: str, radix: int) -> int:
    """Returns a word's byte, or -1 if it is none or is unclear, like 010, which is octal in C."""
    try:
        if word[0] == "'":
            (value,) = unescaped([Piece(word[1:], 0, "'")], True)
        else:
            value = int(word[:40], 0 if radix == 10 else radix)
    except ValueError:
        return -1
    return value % 256 if -128 <= value < 256 and len(word) < 40 else -1
