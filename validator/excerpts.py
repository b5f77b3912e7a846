"""Shows a line of a user's text, with a caret under one character of it."""

from __future__ import annotations

from .wording import printable

WIDTH = 76
_CUT = "..."
_TAB = "    "


def excerpt(line: str, column: int, width: int = WIDTH) -> tuple[str, str]:
    """Returns the line and a line with the caret, each at most `width` terminal cells wide.

    `column` counts characters from 1, and may lie past the end. A line that is too long is cut
    around it. Nothing in the result is a command to a terminal or to a CI runner.
    """
    at = max(0, min(column - 1, len(line)))
    start, end = max(0, at - width), min(len(line), at + width + 1)
    before = [_shown(line, index) for index in range(start, at)]
    after = [_shown(line, index) for index in range(at, end)]
    if end == len(line):
        while after and after[-1].isspace():
            after.pop()
    # Each side gets half of the width, and whatever the other side does not need.
    needed_after = max(1, sum(map(_cells, after)))
    left = _fitted(before[::-1], max(width // 2, width - needed_after), start > 0)
    indent = sum(map(_cells, left))
    right = _fitted(after, width - indent, end < len(line))
    return "".join([*reversed(left), *right]), " " * indent + "^"


def _shown(line: str, index: int) -> str:
    """Returns a character to print. It escapes GitHub's commands `##[` and a leading `::`."""
    char = line[index]
    if char == "\t":
        return _TAB
    if char == "[" and line.endswith("##", 0, index):
        return "\\u005b"
    if index < WIDTH and line.startswith("::", index) and not line[:index].strip():
        return "\\u003a"
    return printable(char)


def _fitted(pieces: list[str], width: int, has_more: bool) -> list[str]:
    """Returns the first pieces that fit in `width`, and "..." if anything is left out."""
    used = sum(map(_cells, pieces))
    if used <= width and not has_more:
        return pieces
    while pieces and used + len(_CUT) > width:
        used -= _cells(pieces.pop())
    return [*pieces, _CUT]


def _cells(piece: str) -> int:
    """Returns how many terminal cells a character, or its escape, takes up."""
    if piece.isascii():
        return len(piece)
    import unicodedata

    is_hangul_vowel_or_final = "\u1160" <= piece <= "\u11ff"
    if unicodedata.category(piece) in ("Mn", "Me") or is_hangul_vowel_or_final:
        return 0
    return 2 if unicodedata.east_asian_width(piece) in ("W", "F") else 1
