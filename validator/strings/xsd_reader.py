"""Reads XML Schema regular expressions, the kind that `.regexp` takes (RFC 8610 §3.8.3).

Translators to Python's `re` do not serve: `re` backtracks without bound. The Unicode tables
do come from one, elementpath.
"""

from __future__ import annotations

import re
from functools import lru_cache

from .grammar import (
    LAST_CODE_POINT,
    START,
    Expression,
    Grammar,
    GrammarError,
    Spans,
    chars,
    combined,
    merged,
    without,
)

_EVERYTHING = [(0, LAST_CODE_POINT)]
_SINGLE_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"} | {char: char for char in "\\|.?*+(){}-[]^"}
_QUANTIFIERS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_COUNT = re.compile(r"\{([0-9]{1,20})(,([0-9]{0,20}))?\}")
_PROPERTY = re.compile(r"\{([A-Za-z0-9-]+)\}")
_DEEPEST = 256


def read_regexp(pattern: str) -> Grammar:
    parser = _Parser(pattern)
    expression = parser.branches(0)
    if parser.at < len(pattern):
        raise parser.error("this ) closes nothing")
    return {START: expression}


@lru_cache(maxsize=256)
def _unicode_set(name: str) -> Spans:
    """A category or block by name, or the set of an escape such as \\w."""
    from elementpath.regex import CharacterClass, RegexError, unicode_subset

    try:
        subset = CharacterClass(name).positive if name[0] == "\\" else unicode_subset(name)
    except (RegexError, KeyError):
        raise GrammarError(f"{name} is no Unicode category or block") from None
    return merged((p, p) if isinstance(p, int) else (p[0], p[1] - 1) for p in subset.codepoints)


class _Parser:
    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.at = 0

    def error(self, message: str) -> GrammarError:
        return GrammarError(f"{message} (character {min(self.at + 1, len(self.pattern))})")

    def branches(self, depth: int) -> Expression:
        branches: list[list[Expression]] = [[]]
        while self._peek() not in ("", ")"):
            if self._take("|"):
                branches.append([])
            else:
                branches[-1].append(self._quantified(self._atom(depth)))
        return combined("any", [combined("all", pieces) for pieces in branches])

    def _peek(self, length: int = 1) -> str:
        return self.pattern[self.at : self.at + length]

    def _take(self, text: str) -> bool:
        found = self.pattern.startswith(text, self.at)
        self.at += len(text) * found
        return found

    def _deeper(self, depth: int) -> int:
        if depth >= _DEEPEST:
            raise self.error(f"brackets nest past the limit of {_DEEPEST} levels")
        return depth + 1

    def _atom(self, depth: int) -> Expression:
        if self._take("("):
            inner = self.branches(self._deeper(depth))
            if not self._take(")"):
                raise self.error("a ( is never closed")
            return inner
        if self._take("["):
            return chars(self._class(depth))
        if self._take("."):
            return chars(without(_EVERYTHING, [(10, 10), (13, 13)]))
        if self._peek() in "?*+{}]":
            raise self.error(f"{self._peek()} cannot stand here in an XSD expression; escape it")
        found = self._character()
        return chars([(found, found)] if isinstance(found, int) else found)

    def _quantified(self, atom: Expression) -> Expression:
        if bounds := _QUANTIFIERS.get(self._peek()):
            self.at += 1
            return ["repeat", atom, *bounds]
        if count := _COUNT.match(self.pattern, self.at):
            least = int(count[1])
            most = int(count[3]) if count[3] else None if count[2] else least
            if most is not None and most < least:
                raise self.error(f"the count {count[0]} has its bounds reversed")
            self.at = count.end()
            return ["repeat", atom, least, most]
        return atom

    def _class(self, depth: int) -> Spans:
        negated = self._take("^")
        spans: Spans = []
        start = self.at
        while self._peek() != "]" and self._peek(2) != "-[":
            if self._peek() in ("", "["):
                raise self.error("a [ is never closed, or a [ in it is not escaped")
            low = self._character()
            if not isinstance(low, int):
                spans += low
            elif self._peek() == "-" and self._peek(2) not in ("-", "-]", "-["):
                self.at += 1
                high = self._character()
                if not isinstance(high, int) or high < low:
                    raise self.error("a range must run from one character up to another")
                spans.append((low, high))
            else:
                spans.append((low, low))
        if self.at == start:
            raise self.error("a character class is empty")
        spans = without(_EVERYTHING, merged(spans)) if negated else merged(spans)
        if self._take("-["):
            spans = without(spans, self._class(self._deeper(depth)))
        if not self._take("]"):
            raise self.error("a subtraction must end its character class")
        return spans

    def _character(self) -> int | Spans:
        escaped = self._take("\\")
        char = self._peek()
        self.at += 1
        if not escaped or char in _SINGLE_ESCAPES:
            return ord(_SINGLE_ESCAPES[char] if escaped else char)
        if char in ("p", "P") and (name := _PROPERTY.match(self.pattern, self.at)):
            self.at = name.end()
            spans = _unicode_set(name[1])
        elif char in ("s", "S"):
            spans = [(9, 10), (13, 13), (32, 32)]
        elif char and char in "dDwWiIcC":
            spans = _unicode_set("\\" + char.lower())
        else:
            self.at -= 2
            raise self.error(f"\\{char} is no escape in an XSD expression")
        return without(_EVERYTHING, spans) if char.isupper() else spans
