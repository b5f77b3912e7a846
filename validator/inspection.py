"""One pass over one payload: the user's schema, every time tag, and all that is embedded.

`Inspection` is the pass. `Glance` runs it on data read without positions, and stops at the
first finding. `Diagnosis` (diagnosis.py) runs it on a tree, and places and words every finding.
"""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import TYPE_CHECKING

from .cddl.model import Type
from .cddl.run import Feature, Inside, Marked, Result, Run, notes_in
from .data.quick import QUICK_DEPTH, read_quickly
from .data.reader import read
from .data.tree import Document, Unreadable
from .data.values import EMBEDDED_CBOR, Tag, Value
from .limits import EMBEDDED_BYTES
from .rules.general import SCHEMA
from .rules.rule import Fault, Rule, Spot
from .times.judge import Judge
from .times.keys import TAG_REFERENCES, TAG_RULES

if TYPE_CHECKING:
    from .engine import Engine


class Inspection(Run):
    def __init__(self, engine: Engine) -> None:
        super().__init__()
        self.engine = engine
        self.features: set[str] = set()
        self.time_tags = 0
        self.judge = Judge(engine.layout, engine.book, self, self)
        self._documents: list[Document] = []
        self._entered: set[int] = set()
        self._marks: list[Marked] = []

    def report(self, rule: Rule, fault: Fault, reference: str = "") -> None:
        raise NotImplementedError

    def mismatch(
        self, expected: Type, spot: Spot, reference: str, hint: Callable[[Value], str]
    ) -> None:
        raise NotImplementedError

    def root_mismatch(self, root: Type, document: Document) -> None:
        raise NotImplementedError

    def malformed_inside(self, tag: Tag) -> None:
        raise NotImplementedError

    def enter(self, document: Document, carriers: tuple[Value, ...] = ()) -> None:
        """Takes up a document. `carriers` are the strings that it came from, outermost first."""
        if id(document) not in self._entered:
            self._entered.add(id(document))
            self._documents.append(document)

    def inspect(self, document: Document) -> None:
        engine = self.engine
        self.enter(document)
        if engine.root is not None:
            if notes := engine.matcher.test(engine.root)(engine.subject(document.value), self):
                self.absorb(notes)
            else:
                self.root_mismatch(engine.root, document)
        # Tags come before marks: a tag knows better what its maps stand for.
        marks_done = 0
        while self._documents or marks_done < len(self._marks):
            if self._documents:
                self.survey(self._documents.pop())
                continue
            label, value = self._marks[marks_done]
            marks_done += 1
            if engine.settings.time_rules and type(value) is dict:
                self.judge.time_map(value, label)

    def survey(self, document: Document) -> None:
        for tag in document.tags:
            if tag.number in TAG_RULES:
                self.time_tags += 1
                if self.engine.settings.time_rules:
                    self.judge.tag(tag)
                elif self.engine.root is None:
                    self._match_content(tag)
            elif tag.number == EMBEDDED_CBOR and self.engine.looks_at_tags:
                self._open_tag(tag)

    def absorb(self, notes: Result) -> None:
        pending: list[tuple[Result, tuple[Value, ...]]] = [(notes, ())] if notes is not True else []
        seen: set[int] = set()
        while pending:
            notes, carriers = pending.pop()
            for note in notes_in(notes):
                if isinstance(note, Feature):
                    self.features.add(note.name)
                elif isinstance(note, Marked):
                    self._marks.append(note)
                elif isinstance(note, Inside) and id(note) not in seen:
                    seen.add(id(note))
                    within = (*carriers[-3:], note.carrier)
                    if note.document is not None:
                        self.enter(note.document, within)
                    pending.append((note.notes, within))

    def lacks_time(self) -> bool:
        return not self.time_tags and self.engine.root is None

    def _match_content(self, tag: Tag) -> None:
        expected = self.engine.layout.contents[tag.number]
        if notes := self.engine.matcher.test(expected)(tag.value, self):
            self.absorb(notes)
        else:
            self.mismatch(expected, Spot(tag, 0), TAG_REFERENCES[tag.number], lambda found: "")

    def _open_tag(self, tag: Tag) -> None:
        if type(tag.value) is not bytes:
            return
        if (inner := self.open(tag.value, "cbor")) is not None:
            self.enter(inner, (tag.value,))
        else:
            self.malformed_inside(tag)


class Found(Exception):
    """A glance has met a finding that counts."""


class Unsure(Exception):
    """A glance has met data that only the full reader can judge."""


class Glance(Inspection):
    """Returns only if no rule in `counting` has a finding. `no-time-tag` is left to the caller."""

    def __init__(self, engine: Engine, counting: Container[str]) -> None:
        super().__init__(engine)
        self.is_spotless = True  # no finding at all, counting or not
        self._counting = counting
        self._embedded_bytes = 0
        self._level = 0  # at least as many documents as stand around the one in hand
        self._levels: dict[int, int] = {}

    def at(self, data: bytes) -> None:
        document = read_quickly(data)
        if document is None:
            raise Unsure
        self.inspect(document)

    def survey(self, document: Document) -> None:
        self._level = max(self._level, self._levels.get(id(document), 0))
        super().survey(document)

    def report(self, rule: Rule, fault: Fault, reference: str = "") -> None:
        self.is_spotless = False
        if rule.name in self._counting:
            raise Found

    def mismatch(self, *_: object, **__: object) -> None:
        raise Found if SCHEMA.name in self._counting else Unsure

    def root_mismatch(self, root: Type, document: Document) -> None:
        self.mismatch()

    def malformed_inside(self, tag: Tag) -> None:
        raise Found

    def open(self, carrier: str | bytes, form: str) -> Document | None:
        if form != "cbor" or not isinstance(carrier, bytes):
            raise Unsure
        document: Document | None = self.once(form, carrier, lambda: self._read(carrier))
        return document

    def _read(self, data: bytes) -> Document | None:
        self._embedded_bytes += len(data)
        if self._embedded_bytes > EMBEDDED_BYTES:
            raise Unsure
        # Depths are not measured here, so each document counts as deep as it could be.
        level = self._level + self.strings_open + 1
        if (level + 1) * (QUICK_DEPTH + 2) > self.engine.settings.max_depth:
            raise Unsure
        if (document := read_quickly(data)) is not None:
            self._levels[id(document)] = level
            return document
        try:
            if read(data, QUICK_DEPTH).unread:
                return None
        except Unreadable as error:
            if not error.is_limit:
                return None
        raise Unsure
