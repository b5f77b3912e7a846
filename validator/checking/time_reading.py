"""Finds the times of a payload that have no error, and says what each means."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from cbor2 import CBORTag

from ..data import writer
from ..data.places import Places
from ..data.tree import Node
from ..data.values import JsonNumber, Tag
from ..findings import Finding
from ..rules.general import LIMIT_EXCEEDED
from ..rules.rule import ERROR
from ..times import keys
from ..times.cbor2_tags import payload_of
from ..times.found import AsRead, Time, Times, deferred, described, keeping
from ..times.meaning import Interpreter
from .annotation import Annotation
from .checker import Checker, Examination

# The tag number that an untagged time map is read with, by its role: instant, duration or either.
_TAGS_OF_ROLES = {role: number for number, role in keys.TAG_ROLES.items()} | {
    keys.EITHER: keys.ETIME
}
_AMBIGUOUS = "read as an instant, although etime-detailed may also be a duration"


class TimeReader:
    """Reads the times of payloads under one checker's options.

    Options can hide an error from the report, but cannot give a faulty time a meaning.
    So where they might, a second checker, which hides nothing, says which times are valid.
    """

    def __init__(self, checker: Checker) -> None:
        self._checker = self._unfiltered = checker
        self._defined = frozenset(checker.criteria.layout.known_keys)
        self._interpreter = Interpreter(self._defined)
        settings = checker.criteria.settings
        if not settings.time_rules or not checker.criteria.has_every_error:
            # Turning the time rules on must not open COSE payloads that `checker` leaves closed.
            embedded = settings.embedded if settings.time_rules else bool(settings.embedded)
            self._unfiltered = Checker(
                settings._replace(ignore=frozenset(), time_rules=True, embedded=embedded)
            )

    def times(self, payload: bytes | str) -> Times:
        """Returns the outermost valid times, or none if the payload was not checked whole."""
        found = self._unfiltered.examine(payload)
        report = found.report if self._unfiltered is self._checker else self._checker.check(payload)
        if not _was_checked_whole(found):
            return Times([], report)
        faulty, places = _around_errors(found, lambda finding: True), Places()
        times = []
        for node, tag, content in _outermost(found):
            if node in faulty or not (meaning := self._interpreter.content(tag, content.value)):
                continue
            time = described(
                meaning,
                places.path(node),
                places.offset(node, node.start),
                tag if type(node.value) is Tag else None,
                _AMBIGUOUS if found.roles.get(id(node.value)) == keys.EITHER else None,
            )
            if type(content.value) is not JsonNumber:  # which has no encoding, and no members
                keeping(time, AsRead(writer.encode(Tag(tag, content.value)), self._defined))
            times.append(time)
        return Times(times, report)

    def decoded(self, tag: CBORTag) -> Time:
        """Returns the Time for a tag that cbor2 has decoded. Raises ValueError if invalid."""
        payload = payload_of(tag)
        if not self._unfiltered.is_valid(payload):
            raise ValueError(f"tag {tag.tag} is {self._unfiltered.check(payload)}")
        return deferred(AsRead(payload, self._defined))

    def annotation(self, payload: bytes | str) -> Annotation:
        """Checks a payload for `cbortime show`, which gives no value where an error is hidden."""
        found = self._checker.examine(payload)
        unfiltered = (
            found if self._unfiltered is self._checker else self._unfiltered.examine(payload)
        )
        if any(finding.rule == LIMIT_EXCEEDED.name for _, finding in unfiltered.placed):
            return Annotation(found, self._interpreter, lambda node: True)
        shown = {(f.rule, f.path, f.offset) for f in found.report.findings}
        hidden = _around_errors(unfiltered, lambda f: (f.rule, f.path, f.offset) not in shown)
        places = Places()

        def place(node: Node) -> tuple[object, ...]:
            """Returns a key that identifies the same item in the trees of both checkers."""
            return places.path(node), places.offset(node, node.start), type(node.value)

        suspect = set(map(place, hidden))
        return Annotation(
            found, self._interpreter, lambda node: bool(suspect) and place(node) in suspect
        )


def _was_checked_whole(found: Examination) -> bool:
    is_cut_off = any(finding.rule == LIMIT_EXCEEDED.name for _, finding in found.placed)
    return found.document is not None and not found.document.unread and not is_cut_off


def _around_errors(found: Examination, counts: Callable[[Finding], bool]) -> set[Node]:
    """Returns the nodes with an error for which `counts` holds, and all nodes above them."""
    nodes: set[Node] = set()
    for node, finding in found.placed:
        if finding.severity == ERROR and counts(finding):
            while node is not None and node not in nodes:
                nodes.add(node)
                node = node.parent
    return nodes


def _outermost(found: Examination) -> Iterator[tuple[Node, int, Node]]:
    """Yields each time that is inside no other: its node, its tag number and its content's node."""
    pending = [found.document.root] if found.document and found.document.root else []
    while pending:
        node = pending.pop()
        value = node.value
        if keys.is_time_tag(value):
            yield node, value.number, node.children[0]
        elif node in found.untagged:
            yield node, found.untagged[node], node
        elif type(value) is dict and found.roles.get(id(value)) in _TAGS_OF_ROLES:
            yield node, _TAGS_OF_ROLES[found.roles[id(value)]], node
        elif type(value) not in (str, bytes):
            pending += reversed(node.children)
        elif (inner := found.embedded.get(node)) and inner.root:
            pending.append(inner.root)
