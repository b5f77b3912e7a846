"""Reads an input that is text, with the reader that its form needs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice

from .feed import CHUNK, Feed
from .fields import FieldReader
from .item import InputError, Item, ReadError, ReadOptions
from .lines import TEXT_PER_BYTE, hc1_items, line_items, numbered, without_echo
from .positions import Passage
from .spellings import CODECS, unfenced

_UNDECODED = re.compile("[\udc80-\udcff]")
_STRINGS = range(0x40, 0x80)  # the first bytes of byte and text strings
_SAMPLE = 50  # items that are read to tell diagnostic notation from a log


class TextReader:
    """Reads a text's items. If "diag" was only guessed, the text may turn out to be "bytes"."""

    def __init__(self, feed: Feed, form: str, is_guessed: bool, options: ReadOptions) -> None:
        self._feed = feed
        self._form = form
        self._is_guessed = is_guessed
        self._options = options
        self._is_form_known = not is_guessed

    def items(self) -> Iterator[Item]:
        form, options = self._form, self._options
        lines = self._feed.lines(options.memory_limit * TEXT_PER_BYTE)
        if form == "hex" and self._feed.is_complete and b"--" in self._feed.head:
            lines = iter(without_echo("\n".join(line or "" for line in lines)).split("\n"))
        if form in CODECS:
            return line_items(lines, CODECS[form], options)
        if form == "hc1":
            return hc1_items(lines, options)
        if form == "dump":
            from .dumps import dump_items

            return dump_items(lines, options)
        return self._json_lines(lines) if form == "jsonl" else self._whole_items()

    def _json_lines(self, lines: Iterator[str | None]) -> Iterator[Item]:
        fields = FieldReader(self._options)
        for number, line in numbered(lines):
            if not line.isascii() and _UNDECODED.search(line):
                yield ReadError("this line is not UTF-8; save it as UTF-8").item(number)
            elif self._options.fields:
                yield from fields.items(line, number)
            else:
                yield Item(line, number)

    def _whole_items(self) -> Iterator[Item]:
        """Reads JSON, diagnostic notation or literals. A pipe's items come at each wait."""
        held: list[str] = []
        first_line, size, tried = 1, 0, 0
        for text in self._feed.texts():
            if text is not None:
                held.append(text)
                if (size := size + len(text)) > self._options.memory_limit:
                    limit = f"the limit of {self._options.memory_limit} bytes (--max-bytes)"
                    yield ReadError(f"the text is larger than {limit}", is_limit=True).item(1)
                    return
            # A long text is parsed again only once it has doubled, which keeps the time linear.
            elif self._form != "json" and (size < CHUNK or size > 2 * tried):
                block, tried = "".join(held), size
                block = block[: block.rfind("\n") + 1]
                if items := self._finished(block, first_line):
                    yield from items
                    first_line += block.count("\n")
                    held = ["".join(held)[len(block) :]]
                    size, tried = len(held[0]), 0
        block = "".join(held)
        del held
        rest = self._read(block, first_line)
        if first := next(rest, Item(b"", 1) if first_line == 1 else None):
            yield from chain([first], rest)

    def _finished(self, block: str, first_line: int) -> list[Item]:
        """Returns the items in `block`, or none if the text after it could still change them."""
        # After `};` in C, a line that gives the array's length may still come.
        if Passage(block).is_folded or unfenced(block) != block or block.endswith("};\n"):
            return []
        form, is_form_known = self._form, self._is_form_known
        try:
            items = list(self._read(block, first_line))
        except InputError:
            items = []
        last = items[-1].payload if items else None
        # A string is not finished, since a + on the next line could continue it.
        if isinstance(last, bytes) and self._options.is_whole(last) and last[0] not in _STRINGS:
            return items
        self._form, self._is_form_known = form, is_form_known
        return []

    def _read(self, text: str, first_line: int) -> Iterator[Item]:
        """Returns the items in a text of JSON, diagnostic notation or literals of bytes."""
        if not text.isascii() and (undecoded := _UNDECODED.search(text)):
            line = first_line + text.count("\n", 0, undecoded.start())
            advice = "save it as UTF-8, or pass --from cbor if it is binary"
            raise InputError(f"line {line} is not UTF-8; {advice}")
        if self._form == "json":
            if self._options.fields:
                return FieldReader(self._options).items(text, 1)
            return iter([Item(text, 1 + text.count("\n", 0, len(text) - len(text.lstrip())))])
        may_be_fenced = self._is_guessed or self._form == "bytes"
        passage = Passage(unfenced(text) if may_be_fenced else text, first_line)
        if not self._is_form_known:
            from .lookalikes import diag_or_bytes

            self._form, self._is_form_known = diag_or_bytes(passage, self._options), True
        if self._form == "diag":
            from .diag import diag_items

            items = diag_items(passage)
            return self._unless_a_log(items) if self._options.form == "auto" else items
        from .byte_literals import literals

        return (literal.item for literal in literals(passage, self._options))

    def _unless_a_log(self, items: Iterator[Item]) -> Iterator[Item]:
        """Returns the items. Raises InputError if most are errors, as the prose of a log is."""
        sample = list(islice(items, _SAMPLE))
        failed = [item for item in sample if item.error and item.error.is_syntax]
        messages = sum(self._options.is_message(item.payload) for item in sample)
        # Where the file's name says that it is notation, a broken item on each line is no log.
        is_plausible = not self._is_guessed and len({item.line for item in failed}) == len(failed)
        if len(failed) <= max(messages, 1) or is_plausible:
            return chain(sample, items)
        raise InputError(
            f"line {failed[0].line}: {failed[0].error}; more errors follow, so this may be a log "
            "or in another form. Keep only the payloads, or pass --from diag to see each error"
        )
