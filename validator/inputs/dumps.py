"""Reads dumps: rows of an offset, words and perhaps a text column, as from xxd, hexdump and od.

The tools differ in the radix of the offsets, the notation of the words and their byte order. Each
combination, or "style", is tried, and counts only if the offsets and the text column agree with it.
In `00000000: c161  .a` the word could be c1 61 or 61 c1, but only the first is shown as `.a`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice, zip_longest
from typing import Literal, NamedTuple

from ..data.sequence import starts_container
from .forms import refuse_packet
from .item import InputError, Item, ReadError, ReadOptions
from .lines import TEXT_PER_BYTE, numbered
from .positions import ZERO_WIDTH, Line, Locator, NumberedLines, Run
from .spellings import FENCE, visible

_LONGEST_ROW = 4096  # characters
_SHORTEST_HEADER, _LONGEST_PACKET = 4, 2048  # bytes; they bound the search for headers
_ADVICE = "make it with xxd or hexdump -C"
# Group 1 is the offset's digits, and group 2 a colon or dash after them.
_OFFSET = re.compile(r"\s*+(?:0x)?([0-9A-Fa-f]{1,16}+)h?(?: <[^>]*>)?(:| -)?(?=\s|$)")
_HEADING = re.compile(
    rf"{FENCE}|\s*(?:[$#>] |#|//|Path:|Label:|Offset\b|---|\+--).*"
    r"|\s*0?0 +0?1 +0?2 +0?3 +0?4 +0?5 +0?6 +0?7 +0?8 +0?9 +0?[Aa] +0?[Bb] +0?[Cc] +0?[Dd] +"
    r"0?[Ee] +0?[Ff](?: +[0-9A-Fa-f]{16}| +Ascii)?\s*"
)
_COMMENT = re.compile(r"\s+(?:#|//|--|;)\s")
_SHOWN = bytes(byte if 0x20 <= byte < 0x7F else 0 for byte in range(256))  # 0 for each unprintable
_Order = Literal["big", "little"]


class _Notation:
    def __init__(self, word: str, radix: int, size: int, is_of_od: bool = False) -> None:
        self.word = re.compile(rf"{word}(?![^\s|>-])")
        self.radix = radix
        self.size = size  # bytes in a word; 0 where its length tells
        self.is_of_od = is_of_od  # it is tried only on rows that od or plain hexdump wrote


_NOTATIONS = (
    _Notation(r"\s++([01]{8})", 2, 1),
    _Notation(r"\s++([01][0-7]{5})", 8, 2, is_of_od=True),
    _Notation(r"(?:\s++|-)(?:0x)?((?:[0-9A-Fa-f]{2})++)", 16, 0),
    _Notation(r"\s++([0-3][0-7]{2})", 8, 1, is_of_od=True),
    # Decimal columns differ from hex in their width.
    _Notation(r"(?=[ \d]{3}\d(?!\d)) ++(0|[1-9]\d*+)", 10, 1, is_of_od=True),
    _Notation(r"(?:(?=[ \d]{5}\d(?!\d))|(?= {3}\d{5})) ++(\d{1,5}+)", 10, 2, is_of_od=True),
)


@dataclass(slots=True)
class _Row(Line):
    text: str  # without its invisible characters
    offset: str  # empty in a * line, which stands for repeats of the row before it
    has_colon: bool
    start: int  # the index after the offset

    @property
    def is_closing(self) -> bool:
        """Whether the row is only an offset, with which some tools end a dump."""
        return bool(self.offset) and not self.text[self.start :].strip()

    @property
    def is_of_od(self) -> bool:
        """Whether od or plain hexdump wrote it. Both swap the bytes of a word, and pad the last."""
        return not self.has_colon and len(self.offset) in (6, 7)


class _Style(NamedTuple):
    notation: _Notation
    order: _Order
    radix: int  # of the offsets


class _Word(NamedTuple):
    content: bytes
    start: int
    end: int


def _rows(text: Iterable[str | None]) -> Iterator[_Row]:
    """Yields the rows of a dump without its headings. Raises InputError at any other line."""
    has_begun = False
    for number, written in numbered(text):
        line = visible(written)
        found = _OFFSET.match(line) if len(line) <= _LONGEST_ROW else None
        if not (has_begun and found) and _HEADING.fullmatch(line[:_LONGEST_ROW]):
            continue
        has_begun = True
        if found:
            yield _Row(number, written, line, found[1], bool(found[2]), found.end())
        elif line.strip() == "*":
            yield _Row(number, written, line, "", False, 0)
        else:
            raise InputError(f"line {number}: this line of the dump does not start with an offset")


def is_dump(lines: list[str], options: ReadOptions) -> bool:
    """Whether the first rows look like those of a dump, and not like plain hex with spaces."""
    rows: list[_Row] = []
    with suppress(InputError):  # the rows before a line of another kind still count
        rows.extend(islice(_rows(lines), 3))
    if not rows or rows[0].is_closing or not rows[0].offset:
        return False
    first, rest = rows[0], rows[0].text[rows[0].start :]
    width = len(rest.split()[0])
    is_apart = first.has_colon or rest[:2].isspace() or rest[0] == "\t"
    if first.offset.startswith("00") and len(first.offset) > 3 and is_apart:
        return True
    if not int(first.offset, 16):
        is_wide = len(first.offset) > 3 and len(first.offset) != width
        return is_wide or (first.has_colon and ":" not in rest[: width + 2])
    offsets = [row.offset for row in rows if row.offset]
    is_aligned = len(first.offset) > 3 and len(set(map(len, offsets))) == 1
    if len(offsets) > 1 or first.has_colon:
        return is_aligned and bool(_readings(rows, 1 << 20, is_excerpt=True)[0])
    # A lone row from mid-dump. As CBOR, an offset starting 0 to 7 is an item with bytes left over.
    is_round = len(first.offset) != width and re.fullmatch("[0-7](..|.{6})0", first.offset)
    if not is_round or options.is_sequence or len(rows) > 1:
        return False
    return any(map(options.is_message, _readings(rows, 1 << 20)[0]))


def dump_items(text: Iterable[str | None], options: ReadOptions) -> Iterator[Item]:
    """Yields an item for each dump. A new one starts after a closing offset, or at offset 0."""
    rows: list[_Row] = []
    held = 0
    for row in _rows(text):
        if rows and row.offset and (rows[-1].is_closing or not int(row.offset, 16)):
            yield _item(rows, options)
            rows, held = [], 0
        rows.append(row)
        if (held := held + len(row.text)) > options.memory_limit * TEXT_PER_BYTE:
            raise InputError(f"line {row.number}: the text is past the size limit")
    yield _item(rows, options) if rows else Item(b"", 1)


def _item(rows: list[_Row], options: ReadOptions) -> Item:
    """Returns one dump's payload, or an error if no style fits or the style is in doubt."""
    line = rows[0].number
    readings, furthest = _readings(rows, options.memory_limit)
    if not readings:
        return furthest.item(furthest.at)
    likeliest, style = next(iter(readings.items()))
    whole = [payload for payload in readings if options.is_whole(payload)]
    # Groups of four bytes are as often those of xxd -e, which swaps them.
    is_order_sure = style.order == "little" or len(_words(rows[0], style)[0].content) < 4
    if whole and (whole[0] != likeliest or (len(whole) > 1 and not is_order_sure)):
        message = f"this dump does not show its byte order or radix; {_ADVICE}"
        return ReadError(message, is_foreign=True).item(line)
    try:
        _refuse_headers(likeliest, options)
    except ReadError as error:
        return error.item(line)
    return Item(likeliest, line, Locator(partial(_runs, rows, style), NumberedLines(rows)))


def _refuse_headers(data: bytes, options: ReadOptions) -> None:
    """Raises ReadError for a packet, as of CoAP: bytes that are not CBOR, and then an item."""
    refuse_packet(data, options)
    if starts_container(data) or len(data) > _LONGEST_PACKET:
        return
    if ReadOptions(is_sequence=True).is_whole(data):
        return
    tails = (data[at:] for at in range(_SHORTEST_HEADER, len(data) - 2))
    if any(map(ReadOptions().is_message, tails)):
        message = "the dump seems to have a packet's headers before its CBOR; dump only the payload"
        raise ReadError(message, is_foreign=True)


def _readings(
    rows: list[_Row], limit: int, is_excerpt: bool = False
) -> tuple[dict[bytes, _Style], ReadError]:
    """Returns each payload that some style gives, likeliest first, and the error to report if none.

    That error is from the style that read furthest. `is_excerpt` says that more rows may follow.
    """
    found: dict[bytes, _Style] = {}
    message = f"this is a dump in a notation that is not read; {_ADVICE}"
    furthest = ReadError(message, is_foreign=True)
    first = rows[0]
    is_swapped = first.is_of_od or " 0x" in first.text.replace("\t", " ")[first.start :]
    orders: tuple[_Order, ...] = ("little", "big") if is_swapped else ("big", "little")
    for notation in _NOTATIONS:
        if notation.is_of_od and not first.is_of_od:
            continue
        for order in orders:
            for radix in (8, 16, 10) if len(first.offset) == 7 else (16, 8, 10):
                style = _Style(notation, order, radix)
                try:
                    pieces = _pieces(rows, style, limit, is_excerpt)
                    found.setdefault(b"".join([piece for _, piece in pieces]), style)
                except ReadError as error:
                    if error.at > furthest.at and not furthest.is_limit:
                        furthest = error
            words = _words(first, style)
            if not words or len(words[0].content) == 1:
                break
    furthest.at = furthest.at or first.number
    return found, furthest


def _pieces(
    rows: list[_Row], style: _Style, limit: int, is_excerpt: bool = False
) -> Iterator[tuple[_Row, bytes]]:
    """Yields each row with its bytes. Raises ReadError, whose `at` is a line number."""
    if not rows[0].offset or rows[0].is_closing:
        raise ReadError("the dump does not start with a row of bytes", rows[0].number)
    first = _offset(rows[0], style)
    has_text = _content(rows[0], style, None)[1]
    at, content = first, b""
    for row, following in zip_longest(rows, rows[1:]):
        if row.is_closing:
            return
        end = _offset(following, style) if following and following.offset else None
        if row.offset:
            content = _content(row, style, has_text)[0]
            if following is None or following.is_closing:
                content = _unpadded(content, row, style, None if end is None else end - at)
            piece = content
        elif end is None and is_excerpt:
            return
        elif end is None or end < at or (end - at) % len(content):
            raise ReadError(
                "no offset after this * line says how often its row repeats", row.number
            )
        elif end - first > limit:
            message = f"the dump is past the limit of {limit} bytes (--max-bytes)"
            raise ReadError(message, row.number, is_limit=True)
        else:
            piece = content * ((end - at) // len(content))
        at += len(piece)
        if following and end is not None and end != at:
            raise ReadError(
                "this offset of the dump does not follow from the rows before it", following.number
            )
        yield row, piece


def _offset(row: _Row, style: _Style) -> int:
    try:
        return int(row.offset, style.radix)
    except ValueError:
        raise ReadError("the offsets are in another radix") from None


def _unpadded(content: bytes, row: _Row, style: _Style, length: int | None) -> bytes:
    """Cuts off the zeros with which od and hexdump fill a last word, leaving `length` bytes."""
    last = _words(row, style)[-1].content
    size = len(last)
    if size == 1 or not row.is_of_od:
        return content
    if length is None and not last[-1 if style.order == "little" else 0]:
        raise ReadError(
            "the dump lacks its closing offset, so its last byte may be padding", row.number
        )
    is_padded = length is not None and len(content) - size < length and not any(content[length:])
    return content[:length] if is_padded else content


def _words(row: _Row, style: _Style) -> list[_Word]:
    """Returns what could be words in a row. Only the last may be shorter than the first."""
    notation, words, at = style.notation, list[_Word](), row.start
    while found := notation.word.match(row.text, at):
        size = notation.size or len(found[1]) // 2
        value = int(found[1], notation.radix)
        full = len(words[0].content) if words else size
        if value >> 8 * size or size > full or (words and len(words[-1].content) < full):
            break
        words.append(_Word(value.to_bytes(size, style.order), *found.span(1)))
        at = found.end()
    return words


def _content(row: _Row, style: _Style, has_text: bool | None) -> tuple[bytes, bool]:
    """Returns a row's bytes, and whether it has a text column, which may look like more words.

    `has_text` says whether the first row has such a column, and is None for that row itself.
    """
    words = _words(row, style)
    if not words:  # an error at line 0 is never the furthest, so it is not reported
        line = 0 if has_text is None else row.number
        raise ReadError("this row of the dump holds no bytes", line)
    content = whole = b"".join([word.content for word in words])
    for word in reversed(words) if has_text is not False else ():
        rest = row.text[word.end :]
        is_apart = has_text or word is words[-1] or rest[:2].isspace()
        padding = min(len(content) - len(content.rstrip(b"\0")), len(word.content) - 1)
        unpadded = (content[: len(content) - cut] for cut in range(min(padding, 7) + 1))
        if is_apart and (has_text or rest.strip()) and any(_is_shown(c, rest) for c in unpadded):
            return content, True
        content = content[: -len(word.content)]
    rest = row.text[words[-1].end :]
    # Where other rows have a text column, words after a wide gap are a column that does not fit.
    has_gap = has_text and "   " in row.text[words[0].start :].strip()
    if (not rest.strip() and not has_gap) or (not has_text and _COMMENT.match(rest)):
        return whole, False
    is_sure = has_text is not None or style.notation.radix == 16
    message = "the dump has something here that is neither its bytes nor a text column of them"
    raise ReadError(message, row.number if is_sure else 0, is_foreign=True)


def _is_shown(content: bytes, column: str) -> bool:
    """Whether the text column shows these bytes. Tools differ in the unprintable ones."""
    column = column.strip()
    if column.count(" ") > content.count(b" ") + len(content) // 8 + 1:
        return False
    shown = content.translate(_SHOWN).decode()
    written = "".join(column.split())
    is_framed = len(written) > 1 and written[0] + written[-1] in ("||", "><")
    for text in (written[1:-1], written) if is_framed else (written,):
        for expected in (shown.replace(" ", ""), shown.replace(" ", ".")):
            if len(text) == len(expected) and all(map(_stands_for, text, expected)):
                return True
    return False


def _stands_for(written: str, expected: str) -> bool:
    is_placeholder = expected == "\0" and not (written.isascii() and written.isalnum())
    return is_placeholder or written == expected


def _runs(rows: list[_Row], style: _Style) -> Iterator[Run]:
    """Yields where each byte of the payload is written in the rows, so findings can point at it."""
    bit = start = 0
    for row, piece in _pieces(rows, style, 1 << 62):
        indexes = [start + n for n, char in enumerate(row.written) if char not in ZERO_WIDTH]
        for n, column in enumerate(_columns(row, style)[: len(piece)]):
            yield bit + 8 * n, indexes[column], 0
        bit += 8 * len(piece)
        start += len(row.written)


def _columns(row: _Row, style: _Style) -> list[int]:
    """Returns the index of each byte in a row. Outside hex, the bytes of a word share one."""
    if not row.offset:
        return [row.text.index("*")]
    pitch = 2 if style.notation.radix == 16 else 0
    columns: list[int] = []
    for word in _words(row, style):
        starts = [word.start + pitch * n for n in range(len(word.content))]
        columns += reversed(starts) if style.order == "little" else starts
    return columns
