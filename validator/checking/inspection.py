"""One pass over one payload: the user's schema, every time tag, and all that is embedded.

`Inspection` is the pass. `Glance` runs it on data read without positions, and stops at the
first finding. `FullCheck` (diagnosis.py) runs it on a tree, and places and words every finding.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..cddl.model import Type
from ..cddl.state import At, Feature, Inside, Marked, MatchState, Result, notes_in
from ..data.tree import Document
from ..data.values import EMBEDDED_CBOR, Tag, Value
from ..rules.rule import Fault, Rule, Spot
from ..times.keys import TAG_REFERENCES, TAG_RULES
from .time_check import TimeCheck

if TYPE_CHECKING:
    from .criteria import Criteria


class Inspection(MatchState):
    def __init__(self, criteria: Criteria) -> None:
        super().__init__()
        self.criteria = criteria
        self.features: set[str] = set()
        self.time_tags = 0
        self.judge = TimeCheck(criteria.layout, criteria.book, self, self)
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
        criteria = self.criteria
        self.enter(document)
        if criteria.root is not None:
            if notes := criteria.matcher.match(
                criteria.root, criteria.subject(document.value), self
            ):
                self.absorb(notes)
            else:
                self.root_mismatch(criteria.root, document)
        # Tags come before marks: a tag knows better what its maps stand for.
        marks_done = 0
        while self._documents or marks_done < len(self._marks):
            if self._documents:
                self.survey(self._documents.pop())
                continue
            label, value = self._marks[marks_done]
            marks_done += 1
            if criteria.settings.time_rules and type(value) is dict:
                self.judge.time_map(value, label)

    def survey(self, document: Document) -> None:
        for tag in [n.value for n in document.root.walk() if type(n.value) is Tag]:
            if tag.number in TAG_RULES:
                self.time_tags += 1
                if self.criteria.settings.time_rules:
                    self.judge.tag(tag)
                elif self.criteria.root is None:
                    self._match_content(tag)
            elif tag.number == EMBEDDED_CBOR and self.criteria.looks_at_tags:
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
                elif isinstance(note, At):
                    pending.append((note.notes, carriers))
                elif isinstance(note, Inside) and id(note) not in seen:
                    seen.add(id(note))
                    within = (*carriers[-3:], note.carrier)
                    if note.document is not None:
                        self.enter(note.document, within)
                    pending.append((note.notes, within))

    def lacks_time(self) -> bool:
        return not self.time_tags and self.criteria.root is None

    def _match_content(self, tag: Tag) -> None:
        expected = self.criteria.layout.contents[tag.number]
        if notes := self.criteria.matcher.match(expected, tag.value, self):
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
