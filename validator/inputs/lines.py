"""Reads hex or base64 with one item over many lines or one on each, and lines of HC1: text.

The lines are read one by one if the first is a whole item, and otherwise joined. So that a damaged
first line hides nothing, they are still read one by one if joining fails and half are whole.
So the lines `c100` and `c101` are two items, but `82c1` and `0000` are one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from ..data.sequence import CUT_SHORT, is_one_item, item_end
from ..findings import Position
from .item import InputError, Item, ReadError, ReadOptions
from .positions import Line, Locator, NumberedLines, Run, TextPlace, always
from .spellings import FENCE, Codec, from_hc1, visible

_LOOK_AHEAD = 200  # lines of a sequence that are held before each may be taken as an item
TEXT_PER_BYTE = 4  # characters that may be held for each byte of the size limit
_ECHO = re.compile(r"^0x([0-9a-f]+)$", re.MULTILINE)  # the line that repeats the whole payload


@dataclass(slots=True)
class _Line(Line):
    digits: str
    content: bytes | ReadError  # of the line read by itself


def numbered(text: Iterable[str | None]) -> Iterator[tuple[int, str]]:
    """Yields each line that is not blank, after its number."""
    lines = enumerate((line for line in text if line is not None), 1)
    return ((number, line) for number, line in lines if visible(line).strip())


def without_echo(text: str) -> str:
    """Keeps one copy of the payload in the annotated hex of JavaScript's cbor, which has two."""
    echoes = _ECHO.findall(text)
    if len(echoes) != 1 or " -- " not in text:
        return text
    rest = _ECHO.sub("", text)
    digits = "".join(re.sub(r"--.*", "", rest).split())
    if digits == echoes[0]:
        return rest
    # An embedded item is written out a second time, so then only the 0x line can be read.
    remaining = iter(digits)
    is_within = "d818" in echoes[0] and all(digit in remaining for digit in echoes[0])
    return re.sub(r"(?m)^(?!0x).*", "", text) if is_within else text


def hc1_items(text: Iterable[str | None], options: ReadOptions) -> Iterator[Item]:
    for number, line in numbered(text):
        if not re.fullmatch(rf"{FENCE}|\s*#.*", line):
            indent = len(line) - len(line.lstrip())
            start = TextPlace(Position(number, 1 + indent), line, indent)
            try:
                yield Item(from_hc1(line, options), number, always(start))
            except ReadError as error:
                yield error.item(number)


def line_items(text: Iterable[str | None], codec: Codec, options: ReadOptions) -> Iterator[Item]:
    """Yields the items in lines of hex or base64. A line of None means that a pipe is waiting."""
    lines = _lines(text, codec)
    seen: list[_Line] = []
    held = 0
    for line in lines:
        if line:  # each line is charged 100 characters more, for the objects that hold it
            seen.append(line)
            if (held := held + len(line.written) + 100) > options.memory_limit * TEXT_PER_BYTE:
                raise InputError(f"line {line.number}: the text is past the size limit")
        # Decide early if possible: after the first line or the look-ahead, and at each wait.
        is_due = not line or len(seen) == (_LOOK_AHEAD if options.is_sequence else 1)
        if not is_due or not seen:
            continue
        if is_one_item(seen[0].content) and (not options.is_sequence or _are_mostly_items(seen)):
            break
        if not line and len(seen) <= _LOOK_AHEAD:
            joined = _joined(seen, codec)
            if options.is_sequence and _is_at_an_end(joined.payload, seen, codec, options):
                yield joined
                seen, held = [], 0
            elif _cannot_join(joined.payload) and _are_mostly_items(seen):
                break
    else:
        joined = _joined(seen, codec)
        if is_one_item(joined.payload) or not _are_mostly_items(seen):
            yield joined
            return
    yield from (_alone(line, codec) for line in seen)
    yield from (_alone(line, codec) for line in lines if line)


def _lines(text: Iterable[str | None], codec: Codec) -> Iterator[_Line | None]:
    number = 0
    for line in text:
        if line is None:
            yield None
            continue
        number, digits = number + 1, ""
        try:
            if digits := codec.digits(line):
                yield _Line(number, line, digits, codec.decode(digits))
        except ReadError as error:
            yield _Line(number, line, digits, error.with_traceback(None))


def _are_mostly_items(lines: list[_Line]) -> bool:
    """Whether half of the lines or more are each a whole tag, or array or map with content."""
    is_message = ReadOptions().is_message
    count = sum(is_message(line.content) for line in lines)
    return count > 0 and 2 * count >= len(lines)


def _is_at_an_end(payload: object, lines: list[_Line], codec: Codec, options: ReadOptions) -> bool:
    """Whether the joined lines end with a whole item, and with no spare bits."""
    digits = sum(len(line.digits) for line in lines)
    return not digits * codec.bits % 8 and options.is_whole(payload)


def _cannot_join(payload: object) -> bool:
    """Whether the joined lines can never become one item, whatever lines follow."""
    return not isinstance(payload, bytes) or item_end(payload) not in (CUT_SHORT, len(payload))


def _alone(line: _Line, codec: Codec) -> Item:
    if isinstance(line.content, ReadError):
        return line.content.item(line.number)
    return Item(line.content, line.number, _locator([line], codec))


def _joined(lines: list[_Line], codec: Codec) -> Item:
    for line in lines:
        if not line.digits:
            return _alone(line, codec)
    if not lines:
        return Item(b"", 1)
    try:
        payload = codec.decode("".join(line.digits for line in lines))
    except ReadError as error:
        return error.item(lines[-1].number)
    return Item(payload, lines[0].number, _locator(lines, codec))


def _locator(lines: list[_Line], codec: Codec) -> Locator:
    return Locator(partial(_runs, lines, codec), NumberedLines(lines))


def _runs(lines: list[_Line], codec: Codec) -> Iterator[Run]:
    before = start = 0
    for line in lines:
        digit = before
        for index, count in codec.runs(line.written):
            if count:
                yield digit * codec.bits, start + index, codec.bits
            digit += count
        before += len(line.digits)
        start += len(line.written)
