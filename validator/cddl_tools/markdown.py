"""Takes the CDDL out of Markdown. Every character keeps its line and column."""

from __future__ import annotations

import re

from ..cddl.loading.syntax import STRING_OR_COMMENT

# The margin has the signs of the quotes and lists that the fence stands in.
_OPENING = re.compile(
    r"(?P<margin>(?:[ \t>]|[-+*][ \t]|[0-9]{1,9}[.)][ \t])*+)"
    r"(?P<fence>`{3,}+(?!.*`)|~{3,}+)[ \t]*(?P<info>.*)"
)
INCLUSION = re.compile(r"^[ \t]*\{::include[-\w]* +(?P<file>[^\s}]+) *\}", re.MULTILINE)
_LANGUAGE = re.compile(r"\{?[ .]*cddl(?![\w-])", re.IGNORECASE)


def cddl_of(text: str) -> str | None:
    """The `cddl` blocks, with all else blanked; None if there are none."""
    lines = text.split("\n")
    kept = [""] * len(lines)
    number, has_block = 0, False
    while number < len(lines):
        line = lines[number]
        if opening := _OPENING.match(line):
            block = _block(lines, number + 1, opening["margin"], opening["fence"])
            if _LANGUAGE.match(opening["info"]):
                has_block = True
                kept[number + 1 : number + 1 + len(block)] = _unindented(block, opening["margin"])
            number += len(block) + 1
        elif line.lstrip().startswith("<!--"):
            while number < len(lines) and "-->" not in lines[number]:
                number += 1
        number += 1
    return "\n".join(kept) if has_block else None


def _block(lines: list[str], first: int, margin: str, fence: str) -> list[str]:
    quotes = re.compile(rf"(?:[ \t]*>){{0,{margin.count('>')}}}")
    closing = re.compile(rf"[ \t]{{0,{len(margin) + 3}}}{fence}{fence[0]}*[ \t]*")
    block = []
    for number in range(first, len(lines)):
        line = quotes.sub(lambda signs: " " * len(signs[0]), lines[number], count=1)
        if closing.fullmatch(line):
            break
        block.append(line)
    return block


def _unindented(block: list[str], margin: str) -> list[str]:
    """The margin is no part of a byte string that runs over several lines."""

    def trimmed(token: re.Match[str]) -> str:
        return re.sub(rf"\n[ \t]{{0,{len(margin)}}}", "\n", token[0])

    return re.sub(STRING_OR_COMMENT, trimmed, "\n".join(block)).split("\n")[: len(block)]
