"""Reads items of diagnostic notation (RFC 8949 §8, draft-ietf-cbor-edn-literals)."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .diag_parser import GAP, QUOTED, DiagParser
from .diag_scalars import COMMENT
from .item import Item, ReadError
from .positions import Locator, Passage, end_of

_BETWEEN_ITEMS = re.compile(rf"{GAP}(?:,{GAP})*+")


def diag_to_cbor(text: str) -> bytes:
    """Returns the CBOR of the one item in `text`, or raises ValueError with the line and cause."""
    items = list(diag_items(Passage(text.replace("\r", ""))))
    for item in items:
        if not isinstance(item.payload, bytes):
            raise ValueError(f"line {item.line}: {item.error}")
        if len(items) == 1:
            return item.payload
    raise ValueError(f"expected one item of diagnostic notation, found {len(items)}")


def is_diag(passage: Passage) -> bool:
    items = diag_items(passage)
    first = next(items, None)
    return first is not None and bool(first.payload) and all(item.payload for item in items)


def diag_items(passage: Passage) -> Iterator[Item]:
    """Yields each item, or its error. Reading goes on after an error, unless it is a limit."""
    text = passage.text
    end, start = 0, end_of(_BETWEEN_ITEMS, text, 0)
    while start < len(text):
        parser, before, first = DiagParser(text, start), end, start
        try:
            end = parser.read()
        except ReadError as error:
            line, column = passage.position(error.at)
            if error.is_limit:
                yield error.reworded(f"{error} for diagnostic notation").item(line)
                return
            end = _end_of_broken_item(text, start, error.at)
            start = end_of(_BETWEEN_ITEMS, text, end)
            message = f"{error} (column {column})"
            if error.is_syntax:
                message = f"not diagnostic notation: {message}"
            yield error.reworded(message).item(line)._replace(text=text[before:start])
        else:
            start = end_of(_BETWEEN_ITEMS, text, end)
            line, locate = passage.position(first).line, Locator(parser.runs, passage)
            yield Item(parser.content(), line, locate, text[before:start])


def _end_of_broken_item(text: str, start: int, error_at: int) -> int:
    """Returns the index of the first gap after the error that is outside all brackets."""
    tokens = re.compile(
        rf"""(\s+|,|{COMMENT})|([\[{{(]|<<)|([\]}})]|>>)|{QUOTED}|[/"'`].*|.""", re.DOTALL
    )
    depth = 0
    for token in tokens.finditer(text, start):  # group 1 is a gap, 2 opens a bracket, 3 closes one
        if token[1] and depth <= 0 and token.start() > error_at:
            return token.start()
        depth += bool(token[2]) - bool(token[3])
    return len(text)
