"""Bytes in a program's list of numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..wording import shortened
from .item import ReadError
from .literal_strings import Piece, unescaped
from .positions import ZERO_WIDTH, Run

COMMENT = r"(?:\#|//)[^\n]*+|/\*(?s:.*?)\*/"
GAP = rf"(?:[\s{ZERO_WIDTH}]++|{COMMENT}|\\\n)*+"
_ELEMENT = re.compile(
    rf"""(?:\((?:byte|u?int8_t|(?:unsigned[ ])?char)\)[ ]*+)?
    (?: (?P<number>[+-]?[0-9A-Fa-f][0-9A-Fa-fxXo]*+) (?:_?[ui]8|[uU])?
        (?:\.toU?Byte\(\)|[ ]as[ ]u8)?
      | b?'(?P<character>[ -&(-\[\]-~]|\\[^']++|\\')' | (?P<quote>['"])(?P<quoted>0x\w\w?)(?P=quote)
    ) (?![\w.'"+-]) {GAP} ,? {GAP}""",
    re.VERBOSE,
)


class Numbers:
    """The run of numbers that starts at an index of a text."""

    def __init__(self, text: str, start: int) -> None:
        self._text = text
        self._start = self.end = start
        self._words: list[str] = []
        for element in self._elements():
            character = element["character"]
            word = f"'{character}" if character else element["number"] or element["quoted"]
            self._words.append(word)
            self.end = element.end()
        self._distinct = set(self._words)

    @property
    def are_prefixed(self) -> bool:
        return {word[:2].lower() for word in self._distinct} == {"0x"}

    def payload(self, is_hex: bool, is_bare: bool) -> bytes:
        """Returns the bytes, or raises ReadError. Call it once, since it frees the words."""
        radix = _radix(self._distinct, is_hex, is_bare)
        values = {word: _value(word, radix) for word in self._distinct}
        words, self._words = self._words, []
        payload = [values[word] for word in words]
        if -1 in payload:
            index = payload.index(-1)
            at = next(start for bit, start, _ in self.runs() if bit == 8 * index)
            raise ReadError(
                f"{shortened(words[index], 30)} is not plainly a byte", at, is_syntax=True
            )
        return bytes(payload)

    def runs(self) -> Iterator[Run]:
        return ((8 * n, element.start(), 0) for n, element in enumerate(self._elements()))

    def _elements(self) -> Iterator[re.Match[str]]:
        at = self._start
        while element := _ELEMENT.match(self._text, at):
            yield element
            at = element.end()


def _radix(words: set[str], is_hex: bool, is_bare: bool) -> int:
    """Returns the radix of those numbers in a list that have no prefix such as 0x."""

    def are_all(pattern: str) -> bool:
        return all(re.fullmatch(pattern, word) for word in words)

    if are_all("[0-9A-Fa-f]{1,2}") and (is_hex or not are_all("0|[1-9][0-9]?")):
        return 16
    is_octal = is_bare and are_all("[0-3][0-7]{2}") and any(not "1" < w < "256" for w in words)
    return 8 if is_octal else 10


def _value(word: str, radix: int) -> int:
    """Returns the byte that a word stands for, or -1. A leading zero, octal in C, gives -1."""
    try:
        if word[0] == "'":
            (value,) = unescaped([Piece(word[1:], 0, "'")], True)
        else:
            value = int(word[:40], 0 if radix == 10 else radix)
    except ValueError:
        return -1
    return value % 256 if -128 <= value < 256 and len(word) < 40 else -1
