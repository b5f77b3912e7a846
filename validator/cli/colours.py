"""Colour, for the reports that people read."""

from __future__ import annotations

import os
import re
import sys

_CODES = {  # the ANSI colour code for each kind of text
    "error": "1;31",
    "warning": "1;33",
    "note": "1;36",
    "valid": "1;32",
    "margin": "1;34",
    "comment": "36",
    "string": "32",
    "tag": "1",
}
# What is coloured in `cbortime show`. Strings come first, since they may hold any of the others.
_NOTATION = r"""(?P<string>"(?:[^"\\]++|\\.)*+"|h?'(?:[^'\\]++|\\.)*+')
    |(?P<finding>\#\ (?:\^\ |at\ .*?:\ )?(?P<severity>error|warning|note)\[.*)
    |(?P<comment>\#.*)
    |(?P<tag>\b\d++(?:_\d)?(?=\())"""


class Colours:
    """Colours text with terminal escapes, if `choice`, the value of --color, calls for that."""

    def __init__(self, choice: str) -> None:
        self._is_on = _suits_the_output() if choice == "auto" else choice == "always"

    def paint(self, text: str, kind: str) -> str:
        return f"\x1b[{_CODES[kind]}m{text}\x1b[0m" if self._is_on else text

    def notation(self, lines: str) -> str:
        return re.sub(_NOTATION, self._token, lines, flags=re.VERBOSE) if self._is_on else lines

    def _token(self, token: re.Match[str]) -> str:
        return self.paint(token[0], token["severity"] or str(token.lastgroup))


def _suits_the_output() -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR", "") not in ("", "0"):
        return True
    return sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
