"""Reads XML Schema regular expressions, the kind that `.regexp` takes (RFC 8610 §3.8.3).

The result is a grammar (see grammar.py), because Python's `re` backtracks without bound.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import Any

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
_DEEPEST = 256  # levels of brackets
# This is fixed, since Python's Unicode version, and so a verdict, would vary by interpreter.
UNICODE_VERSION = "16.0.0"
_ESCAPED_CATEGORIES = {"d": ("Nd",), "w": ("L", "M", "N", "S")}


def read_regexp(pattern: str) -> Grammar:
    """Returns a grammar of one rule for the pattern, or raises GrammarError."""
    return {START: _RegexpParser(pattern).expression()}


@cache
def _unicode_data() -> Any:
    from elementpath.regex import UnicodeData

    return UnicodeData(UNICODE_VERSION)


def _spans(subset: Any) -> Spans:
    """Converts elementpath's code points and half-open ranges to inclusive ranges."""
    return merged((p, p) if isinstance(p, int) else (p[0], p[1] - 1) for p in subset.codepoints)


@lru_cache(maxsize=256)
def _property(name: str) -> Spans:
    data = _unicode_data()
    try:
        return _spans(data.block(name[2:]) if name.startswith("Is") else data.category(name))
    except KeyError:
        raise GrammarError(f"{name} is no Unicode category or block") from None


@cache
def _escaped_set(letter: str) -> Spans:
    if letter in _ESCAPED_CATEGORIES:
        return merged(span for name in _ESCAPED_CATEGORIES[letter] for span in _property(name))
    from elementpath.regex import CharacterClass

    return _spans(CharacterClass("\\" + letter).positive)


def _either(branches: list[list[Expression]]) -> Expression:
    return combined("any", [combined("all", pieces) for pieces in branches])


class _RegexpParser:
    """Parses one pattern from left to right. `at` is the index of the next character."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.at = 0

    def error(self, message: str) -> GrammarError:
        return GrammarError(f"{message} (character {min(self.at + 1, len(self.pattern))})")

    def expression(self) -> Expression:
        """Reads the whole pattern and returns its expression, or raises GrammarError."""
        # For the whole and for each open bracket: its branches so far, each a list of pieces.
        groups: list[list[list[Expression]]] = [[[]]]
        while self._peek():
            if self._take("|"):
                groups[-1].append([])
            elif self._take("("):
                self._check_depth(len(groups))
                groups.append([[]])
            elif self._peek() == ")" and len(groups) == 1:
                raise self.error("this ) closes nothing")
            else:
                atom = _either(groups.pop()) if self._take(")") else self._atom(len(groups) - 1)
                groups[-1][-1].append(self._quantified(atom))
        if len(groups) > 1:
            raise self.error("a ( is never closed")
        return _either(groups[0])

    def _peek(self, length: int = 1) -> str:
        return self.pattern[self.at : self.at + length]

    def _take(self, text: str) -> bool:
        found = self.pattern.startswith(text, self.at)
        if found:
            self.at += len(text)
        return found

    def _check_depth(self, depth: int) -> None:
        if depth > _DEEPEST:
            raise self.error(f"brackets nest past the limit of {_DEEPEST} levels")

    def _atom(self, depth: int) -> Expression:
        if self._take("["):
            return chars(self._class(depth))
        if self._take("."):
            return chars(without(_EVERYTHING, [(10, 10), (13, 13)]))  # all but LF and CR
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
        sets = [self._class_members()]
        while self._take("-["):
            self._check_depth(depth + len(sets))
            sets.append(self._class_members())
        spans: Spans = []
        for outer in reversed(sets):
            if not self._take("]"):
                raise self.error("a subtraction must end its character class")
            spans = without(outer, spans)
        return spans

    def _class_members(self) -> Spans:
        """Reads a character class up to its ] or -[, and returns the code points that it allows."""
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
        return without(_EVERYTHING, merged(spans)) if negated else merged(spans)

    def _character(self) -> int | Spans:
        escaped = self._take("\\")
        char = self._peek()
        self.at += 1
        if not escaped or char in _SINGLE_ESCAPES:
            return ord(_SINGLE_ESCAPES[char] if escaped else char)
        if char in ("p", "P") and (name := _PROPERTY.match(self.pattern, self.at)):
            self.at = name.end()
            spans = _property(name[1])
        elif char in ("s", "S"):
            spans = [(9, 10), (13, 13), (32, 32)]  # tab, LF, CR and space
        elif char and char in "dDwWiIcC":
            spans = _escaped_set(char.lower())
        else:
            self.at -= 2
            raise self.error(f"\\{char} is no escape in an XSD expression")
        return without(_EVERYTHING, spans) if char.isupper() else spans
