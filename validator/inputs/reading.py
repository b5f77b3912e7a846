"""Reads the items of one input, holding as little of it as its form allows."""

from __future__ import annotations

import io
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from typing import BinaryIO

from ..data.sequence import is_one_item, split
from ..wording import shortened
from .compression import COMPRESSED, inflated, is_compressed
from .feed import Feed
from .forms import (
    EXTENSIONS,
    JSON_FORMS,
    SIGNATURES,
    as_text,
    contradiction,
    extension,
    refuse_other_kinds,
    refuse_other_texts,
    refuse_packet,
)
from .item import SKIPPED_TOKEN, InputError, Item, ReadError, ReadOptions
from .positions import Locate, TextPlace, always

_SUSPECT = COMPRESSED + SIGNATURES  # first bytes of compressed data and other kinds of file


class Input:
    """A file or stream in any form. Creating it, or reading its `items`, may raise InputError.

    Its `form` is decided on creation, from the options, the name and the first bytes.
    """

    def __init__(self, name: str, stream: BinaryIO, options: ReadOptions) -> None:
        self._suffix = extension(name)
        if self._suffix == ".cborseq":
            options = options._replace(is_sequence=True)
        self._options = options
        self._feed = Feed(stream)
        self._refusal: Item | None = None
        self.form = ""
        self._is_live = False  # the form was decided while a pipe was still being written
        self.is_compressed = False
        self.skipped_tokens = 0  # JSON Web Tokens that a wildcard matched, among the items so far
        while not self.form and self._feed.extend_head():
            self.form = self._early_form()
            self._is_live = bool(self.form)
        try:
            self.form = self.form or self._form()
        except ReadError as error:
            self._refusal = error.item(None)
        self.is_guessed = options.form == "auto" and self._suffix not in EXTENSIONS

    @property
    def is_sequence(self) -> bool:
        """Whether the options or the form make the input a sequence, even one of a single item."""
        is_named = self._suffix == ".jsonl" or self._options.form == "jsonl"
        return self._options.is_sequence or (is_named and self.form == "jsonl")

    def may_wait(self) -> bool:
        """Whether the next item might be long in coming."""
        return self._is_live or self._feed.is_idle()

    def items(self) -> Iterator[Item]:
        options = self._options
        if self._refusal:
            return iter([self._refusal])
        if self.form != "cbor":
            return self._text_items()
        if options.is_sequence and not options.is_group:
            return map(Item, split(self._feed, options.memory_limit))
        return iter([Item(self._feed.read_all(options.max_bytes))])

    def _text_items(self) -> Iterator[Item]:
        from .texts import TextReader  # the readers of text would slow the start for binary input

        options = self._options
        if self.form not in JSON_FORMS:
            options = options._replace(fields=())
        if options.form == "auto" and self.form == "bytes":
            options = options._replace(form=EXTENSIONS.get(self._suffix, "auto"))
        reader = TextReader(self._feed, self.form, self.is_guessed, options)
        items: Iterator[Item] = map(self._unpacked, reader.items())
        if options.fields:
            items = self._without_jwts(items)
        if options.is_group and (options.fields or self.form not in JSON_FORMS):
            return _as_one(items, options.memory_limit)
        return _split_sequences(items) if options.is_sequence else items

    def _without_jwts(self, items: Iterator[Item]) -> Iterator[Item]:
        has_others = False
        for item in items:
            if item is SKIPPED_TOKEN:
                self.skipped_tokens += 1
            else:
                has_others = True
                yield item
        if self.skipped_tokens and not has_others:
            raise InputError("every member that --field matches is a JSON Web Token, not CBOR")

    def _early_form(self) -> str:
        """Returns the form of a pipe that is still being written, or "" if it is not yet sure."""
        head, options = self._feed.head, self._options
        text = None if options.form == "cbor" else as_text(head, False)
        if text is not None and not text.endswith("\n"):
            head = head[: head.rfind(b"\n") + 1]
        if head.startswith(_SUSPECT):
            return ""
        try:
            so_far = Input(self._suffix, io.BytesIO(head), options._replace(is_group=False))
            is_named = text is None or not so_far.is_guessed or so_far.form == "jsonl"
            is_proof = options.is_whole if is_named else options.is_message
            payloads = (item.payload for item in so_far.items())
            is_sure = any(isinstance(payload, str) or is_proof(payload) for payload in payloads)
        except InputError:
            return ""
        return so_far.form if is_sure and head.strip() and so_far.form != "json" else ""

    def _form(self) -> str:
        """Inflates the input if it is compressed, and returns its form, as given or as guessed."""
        feed, options = self._feed, self._options
        if is_compressed(feed.head):
            self.is_compressed = True
            feed = self._feed = Feed(io.BytesIO(inflated(feed, options.max_bytes)))
            feed.extend_head()
        if options.form != "cbor":
            refuse_other_kinds(feed.head)
            if feed.is_complete:
                refuse_packet(feed.head, options)
        named = EXTENSIONS.get(self._suffix)
        if options.fields and named in (None, *JSON_FORMS):
            return self._json_form(named)
        if options.form not in ("auto", "hex", "base64"):
            return options.form
        text = as_text(feed.head, feed.is_complete)
        if text is None:
            return self._form_of_binary(named)
        from .guessing import FormGuesser

        refuse_other_texts(text)
        guesser = FormGuesser(text, feed.is_complete, options)
        if options.form != "auto":
            return guesser.refined(options.form)
        return guesser.form(self._suffix, feed.is_complete and is_one_item(feed.head))

    def _form_of_binary(self, named: str | None) -> str:
        """Returns the form of an input that is not clean text. It may be text with stray bytes."""
        head, options = self._feed.head, self._options
        given = None if options.form == "auto" else options.form
        may_be_text = (given or named or "hex") == "hex" and len(head) > 8 and head[:2].isascii()
        if may_be_text and not options.is_whole(head):
            from .guessing import form_of_unclean_text

            given = form_of_unclean_text(head, self._feed.is_complete, options) or given
        if not given and named not in (None, "cbor") and is_one_item(head):
            raise contradiction(self._suffix, "cbor")
        return given or named or "cbor"

    def _json_form(self, named: str | None) -> str:
        """Tells JSON from JSON Lines, whose first line is whole JSON and has more after it."""
        from .fields import is_json

        form = self._options.form
        if form in ("cbor", "dump", "bytes"):
            raise InputError(f"--field reads JSON, so it does not go with --from {form}")
        if form in JSON_FORMS:
            return form
        text = as_text(self._feed.head, self._feed.is_complete) or ""
        first, end, rest = text.lstrip().partition("\n")
        # One line is read the same in both forms, and only as JSON Lines is it read at once.
        has_lines = is_json(first) if end else not self._feed.is_complete
        if named != "jsonl":
            return "jsonl" if has_lines and (rest.strip() or not named) else "json"
        if first.strip() in ("{", "["):
            raise contradiction(self._suffix, "json")
        return "jsonl"

    def _unpacked(self, item: Item) -> Item:
        """Inflates an item decoded from text, and refuses another kind of file or a packet."""
        payload = item.payload
        if not isinstance(payload, bytes) or item.text:
            return item
        try:
            if payload.startswith(_SUSPECT):
                if is_compressed(payload):
                    payload = inflated(io.BytesIO(payload), self._options.max_bytes)
                    locate = item.locate and always(item.locate(0))
                    item = item._replace(payload=payload, locate=locate)
                refuse_other_kinds(payload)
            refuse_packet(payload, self._options)
        except ReadError as error:
            if item.field is not None:
                error = error.reworded(f"--field {shortened(item.field, 100)}: {error}")
            return error.item(item.line)._replace(field=item.field)
        return item


def _split_sequences(items: Iterator[Item]) -> Iterator[Item]:
    for item in items:
        if not isinstance(item.payload, bytes) or is_one_item(item.payload):
            yield item
            continue
        offset = 0
        for data in split(io.BytesIO(item.payload), len(item.payload)):
            assert item.locate
            line = item.locate(offset).position.line
            yield Item(data, line, partial(_shifted, item.locate, offset), field=item.field)
            offset += len(data)


def _shifted(locate: Locate, by: int, offset: int) -> TextPlace:
    return locate(by + offset)


def _as_one(items: Iterator[Item], limit: int) -> Iterator[Item]:
    """Joins the items into one payload, or one for each JSON member. Any error cancels that."""
    parts: dict[str | None, list[Item]] = {}
    sizes: Counter[str | None] = Counter()
    is_intact = True
    for item in items:
        if not isinstance(item.payload, bytes):
            is_intact = False
            yield item
            continue
        parts.setdefault(item.field, []).append(item)
        sizes[item.field] += len(item.payload)
        if sizes[item.field] > limit:  # no other member has been read to its end
            parts = {item.field: parts[item.field]}
            break
    if is_intact:
        yield from map(_joined, parts.values()) if parts else [Item(b"", 1)]


def _joined(items: list[Item]) -> Item:
    payloads = [item.payload for item in items if isinstance(item.payload, bytes)]
    starts = list(accumulate(map(len, payloads), initial=0))

    def locate(offset: int) -> TextPlace:
        index = bisect_right(starts, offset) - 1
        within = items[index].locate
        assert within
        return within(offset - starts[index])

    return Item(b"".join(payloads), items[0].line, locate, field=items[0].field)
