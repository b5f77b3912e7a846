"""The vectors that the search gives back, and the check that each must pass."""

from __future__ import annotations

import re
import zlib
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ...cddl.controls.writers import carrier
from ...cddl.model import Control
from ...checking.checker import Checker
from ...data.notation import scalar
from ...data.reader import read
from ...data.tree import Unreadable
from ...data.values import EMBEDDED_CBOR, Tag, Value, from_key
from ...data.writer import encode
from ...limits import MAX_DEPTH
from ...rules.rule import NOTE, WARNING
from ...times.keys import TAG_RULES
from ..scalars import Stuck
from .probes import Probe

_CONTAINER_HEADS = range(0x80, 0xE0)  # the first byte of an array, a map or a tag
_LONGEST_ID = 160  # it may become the name of a file


class Judged(NamedTuple):
    """A payload, with what the validator has found in it."""

    data: bytes
    diag: str
    tags: list[int]  # the time tags in it
    has_time: bool  # with a tag or without
    error: str | None
    warnings: list[str]
    notes: list[str]


class SchemaVector(NamedTuple):
    id: str
    description: str
    payload: Judged
    is_binding: bool  # a reader must give this verdict


class Coverage(NamedTuple):
    vectors: list[SchemaVector]
    places: int
    gaps: list[str]  # a sentence for each place that lacks a vector


class Judge:
    """Has the validator confirm the verdict that a payload was built for."""

    def __init__(self, checker: Checker, has_times: bool) -> None:
        self._checker, self._has_times = checker, has_times
        self._written: dict[bytes, Value] = {}  # what the latest payload embeds, to save reading it

    def carried(self, control: Control, inner: Value) -> Value:
        """The string that carries a value under a control."""
        if (string := carrier(control, inner)) is None:
            raise Stuck
        if control.operator.embeds == "cbor" and isinstance(string, bytes):
            self._written[string] = inner
        return string

    def begin_payload(self) -> None:
        self._written.clear()

    def confirmed(self, value: Value, data: bytes, probe: Probe) -> Judged | None:
        """None if the verdict is another, or there is more than one fault."""
        checker = self._checker
        if checker.is_valid(data) != probe.is_valid:
            return None
        notation = _Diagnostic(value if checker.criteria.root_is_group else [value], self._written)
        if not (probe.is_valid or self._has_times or notation.tags or notation.has_broken_item):
            # Only the CDDL can be at fault, and to have that put into words is slow.
            return Judged(data, notation.text, [], False, "schema", [], [])
        report = checker.check(data)
        findings, has_time = report.findings, bool(report.time_tags or report.untagged_times)
        failing = [f.rule for f in findings if f.rule in checker.criteria.failing]
        errors = set(failing)
        # One element too few may be reported as a mismatch of each later one.
        if len(errors if probe.is_owed else failing) > 1:
            return None
        if probe.rule and all(finding.rule != probe.rule for finding in findings):
            return None
        warnings, notes = (
            sorted({f.rule for f in findings if f.severity == severity} - errors)
            for severity in (WARNING, NOTE)
        )
        error = errors.pop() if errors else None
        return Judged(data, notation.text, sorted(notation.tags), has_time, error, warnings, notes)


class _Diagnostic:
    """A sequence of values in diagnostic notation, with embedded items shown as such."""

    def __init__(self, values: list[Value], written: dict[bytes, Value]) -> None:
        self._written = written
        self.tags: set[int] = set()  # those of times
        self.has_broken_item = False  # tag 24 may hold something other than one item
        pieces = []
        pending = _separated(values)
        while pending:
            part = pending.pop()
            if type(part) is str:
                pieces.append(part)
            elif type(value := part[0]) is list:
                pending += ["]", *_separated(value), "["]
            elif type(value) is dict:
                parts = [part for key, inner in value.items() for part in (from_key(key), inner)]
                pending += ["}", *_separated(parts, is_map=True), "{"]
            elif type(value) is Tag:
                self._note(value)
                pending += [")", (value.value,), f"{value.number}("]
            elif type(value) is bytes and (item := self._item_in(value)):
                pending += [">>", item, "<<"]
            else:
                pieces.append(scalar(value))
        self.text = "".join(pieces)

    def _note(self, tag: Tag) -> None:
        if tag.number in TAG_RULES:
            self.tags.add(tag.number)
        elif tag.number == EMBEDDED_CBOR:
            self.has_broken_item |= type(tag.value) is not bytes or not self._item_in(tag.value)

    def _item_in(self, content: bytes) -> tuple[Value] | None:
        return (self._written[content],) if content in self._written else _embedded(content)


def _separated(values: list[Value], is_map: bool = False) -> list[str | tuple[Value]]:
    """The values, each in a tuple, with the text between them. The last comes first."""
    parts: list[str | tuple[Value]] = []
    for index, value in enumerate(values):
        parts += [": " if is_map and index % 2 else ", ", (value,)]
    return parts[:0:-1]


@lru_cache(maxsize=64)
def _embedded(content: bytes) -> tuple[Value] | None:
    """The one array, map or tag that a byte string holds, if it would be written just so."""
    with suppress(Unreadable):
        if content and content[0] in _CONTAINER_HEADS:
            value = read(content, MAX_DEPTH).value
            return (value,) if encode(value) == content else None
    return None


def identifier(*names: str) -> str:
    """Lower-case words with dots between the names. A minus sign is spelt out."""
    spelt = (re.sub(r"(?<![\w$-])-(?=[0-9])", " minus ", name.lower()) for name in names)
    text = ".".join(filter(None, (re.sub("[^a-z0-9]+", "-", name).strip("-") for name in spelt)))
    if len(text) <= _LONGEST_ID:
        return text
    half = _LONGEST_ID // 2 - 5
    return f"{text[:half].rstrip('.-')}.{zlib.crc32(text.encode()):08x}.{text[-half:].lstrip('.-')}"
