"""Diagnostic notation, read by cbor-diag one item at a time.

cbor-diag overflows the stack on deep nesting, and takes exponential time on nested `<< >>`.
So the text is scanned first: for its depth, for where items start, and to convert embedded
items from the inside out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import cbor_diag

from ..data.notation import scalar
from ..data.values import NINT_MIN, UINT_MAX, bignum
from ..limits import is_panic
from ..wording import shortened
from .item import Item

DEEPEST = 1000
_LONGEST_NUMBER = 50_000  # converting one takes quadratic time
_EMBEDDED_TEXT = 16 << 20
_TOKEN = re.compile(
    r"""(?P<gap>\s+|,|\#[^\n]*)|(?P<comment>//[^\n]*|/\*.*?\*/|/[^*/][^/]*/)|/.*"""
    r"""|(?P<open>[\[{(]|<<)|(?P<close>[\]})]|>>)"""
    r"""|"(?:[^"\\]++|\\.)*+"?|'(?:[^'\\]++|\\.)*+'?|[^\s,\#/\[\]{}()<>"']+|.""",
    re.DOTALL,
)
_MISREAD = re.compile(r"<<|/[*/]|0[xXoObB]")
_NOT_DECIMAL = re.compile(
    r"(?<![\w.])[+-]?0(?:x[0-9a-f.]*+p[+-]?[0-9]+|x[0-9a-f]++|o[0-7]++|b[01]++)(?![.0-9a-z(])",
    re.IGNORECASE | re.ASCII,
)
_PLACE = re.compile(r"Invalid EDN in line (\d+) column (\d+)")


class _NotNotation(Exception):
    """Its arguments are the lines that come before the fault, and a message."""


def diag_items(text: str) -> Iterator[Item]:
    line, counted_to = 1, 0
    for start, end, excess in _spans(text):
        line += text.count("\n", counted_to, start)
        counted_to = start
        if excess:
            yield Item(None, line, f"{excess} for diagnostic notation", is_past_limit=True)
            return
        try:
            item = text[start:end]
            yield Item(
                _convert(_flattened(item) if _MISREAD.search(item) else item),
                line,
            )
        except _NotNotation as error:
            yield Item(None, line + error.args[0], error.args[1])


def _spans(text: str) -> Iterator[tuple[int, int, str]]:
    """Each item's start and end, and the limit that it is past, if any."""
    start: int | None = None
    end = depth = 0
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind in ("gap", "comment"):
            continue
        if not depth and start is not None and token.start() > end:
            is_sum = token[0] == "+" or text[end - 1] == "+"
            if not is_sum and kind != "close" and token[0][0] != ":":
                yield start, end, ""
                start = None
        start = token.start() if start is None else start
        end = token.end()
        if kind == "open":
            depth += 1
            if depth > DEEPEST:
                yield start, end, f"nesting goes past the limit of {DEEPEST} levels"
                return
        elif kind == "close":
            depth = max(0, depth - 1)
        elif end - token.start() > _LONGEST_NUMBER and token[0][0] not in "'\"":
            yield start, end, f"a number is past the limit of {_LONGEST_NUMBER} digits"
            return
    if start is not None:
        yield start, end, ""


def _flattened(item: str) -> str:
    """The same item on the same lines, in the forms that cbor-diag reads safely."""
    levels: list[list[str]] = [[]]
    room = _EMBEDDED_TEXT + 4 * len(item)
    for token in _TOKEN.finditer(item):
        if token[0] == "<<":
            levels.append([])
        elif token[0] == ">>" and len(levels) > 1:
            inner = "".join(levels.pop())
            breaks = inner.count("\n")
            try:
                if (room := room - len(inner)) < 0:
                    raise _NotNotation(0, "embedded items add up past the size limit")
                digits = _convert(inner, is_sequence=True).hex()
            except _NotNotation as error:
                before = item.count("\n", 0, token.start()) - breaks
                raise _NotNotation(before + error.args[0], error.args[1]) from None
            levels[-1] += "h'", digits, "\n" * breaks, "'"
        elif token.lastgroup == "comment":  # cbor-diag knows neither /* */ nor //
            levels[-1].append(" " + "\n" * token[0].count("\n"))
        elif token[0][0] in "'\"":
            levels[-1].append(token[0])
        else:
            levels[-1].append(_NOT_DECIMAL.sub(_respelt, token[0]))
    if len(levels) > 1:
        raise _NotNotation(0, "a << is never closed")
    return "".join(levels[0])


def _respelt(number: re.Match[str]) -> str:
    """cbor-diag panics on hex, octal and binary numbers of more than 64 bits."""
    try:
        value = float.fromhex(number[0]) if "p" in number[0].lower() else int(number[0], 0)
    except (ValueError, OverflowError):
        raise _NotNotation(0, f"{shortened(number[0], 40)} is no float") from None
    if isinstance(value, float) or NINT_MIN <= value <= UINT_MAX:
        return scalar(value)
    tag = bignum(value)
    return f"{tag.number}({scalar(tag.value)})"


def _convert(text: str, is_sequence: bool = False) -> bytes:
    try:
        return cbor_diag.diag2cbor(text, seq=is_sequence)
    except ValueError as error:
        place = _PLACE.match(str(error))
        if place is None:
            reason = shortened(str(error).partition("\n")[0], 100)
            raise _NotNotation(0, f"not diagnostic notation: {reason}") from None
        lines_before = int(place[1]) - 1
        rest = text.split("\n")[lines_before][int(place[2]) - 1 :]
        found = f"unexpected {rest[:20]!r}" if rest else "the item ends too early"
        raise _NotNotation(lines_before, f"not diagnostic notation: {found}") from None
    except BaseException as error:
        if not is_panic(error):
            raise
        raise _NotNotation(0, "the diagnostic notation parser failed on this item") from None
