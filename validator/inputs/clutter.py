"""What comes along with a pasted payload and is no part of it."""

from __future__ import annotations

import re

from .places import ZERO_WIDTH

FENCE = r"[^\S\n]*+(?:```++|~~~++)[\w-]*+[^\S\n]*+"
_INVISIBLE = str.maketrans("", "", ZERO_WIDTH)
_ECHO = re.compile(r"^0x([0-9a-f]+)$", re.MULTILINE)


def visible(text: str) -> str:
    return text if text.isascii() else text.translate(_INVISIBLE)


def unfenced(text: str) -> str:
    """Without the lines of a Markdown code fence, if it starts with one."""
    if not re.match(rf"\s*+{FENCE}\n", visible(text[:200])):
        return text
    return re.sub(rf"(?m)^\W??{FENCE}$", "", text)


def without_echo(text: str) -> str:
    """Annotated hex from JavaScript's cbor packages gives the whole payload on one line too."""
    echoes = _ECHO.findall(text)
    if len(echoes) != 1 or " -- " not in text:
        return text
    rest = _ECHO.sub("", text)
    digits = "".join(re.sub(r"--.*", "", rest).split())
    if digits == echoes[0]:
        return rest
    # An embedded item is spelled out a second time, so then only the one line can be read.
    remaining = iter(digits)
    is_within = "d818" in echoes[0] and all(digit in remaining for digit in echoes[0])
    return re.sub(r"(?m)^(?!0x).*", "", text) if is_within else text
