"""Defines the test vectors that the search returns, and has the validator confirm each one."""

from __future__ import annotations

import re
import zlib
from contextlib import suppress
from typing import NamedTuple

from ...checking.checker import Checker
from ...data.notation import one_line
from ...data.reader import read, read_embedded
from ...data.sequence import is_one_item, starts_container
from ...data.tree import Document, Node, Unreadable
from ...data.values import EMBEDDED_CBOR, Tag
from ...limits import DEEPEST_SETTING
from ...rules.general import MALFORMED_CBOR
from ...rules.rule import NOTE, WARNING
from ...times.keys import TAG_RULES
from .probes import Probe

_LONGEST_ID = 160  # it may become the name of a file


class Judged(NamedTuple):
    """A payload, with what the validator has found in it."""

    data: bytes
    diag: str  # empty if the payload is malformed
    tags: list[int]  # the time tags in it
    has_time: bool  # with a tag or without
    error: str | None  # the name of the rule that makes it invalid
    warnings: list[str]
    notes: list[str]


class SchemaVector(NamedTuple):
    id: str
    description: str
    payload: Judged
    is_binding: bool  # whether a decoder under test must reach the same verdict


class Coverage(NamedTuple):
    vectors: list[SchemaVector]
    places: int
    gaps: list[str]  # a sentence for each place that lacks a vector


class Tree(NamedTuple):
    """A payload that has been read, with the arrays, maps and tags that its byte strings hold."""

    document: Document
    nodes: list[Node]  # the embedded ones too
    embedded: dict[Node, Node]  # by the string that holds it

    @property
    def diag(self) -> str:
        root = self.document.root
        items = root.children if self.document.is_sequence else [root]
        return ", ".join(one_line(item, self.embedded) for item in items)


def tree_of(data: bytes, is_sequence: bool) -> Tree:
    """Reads a well-formed payload."""
    document = read(data, DEEPEST_SETTING, as_array=is_sequence)
    nodes, embedded = list(document.nodes), {}
    for node in nodes:  # the list grows
        if type(content := node.value) is bytes and starts_container(content):
            with suppress(Unreadable):
                inner = read_embedded(content, "cbor", DEEPEST_SETTING)
                if not (inner.faults or node.children):
                    embedded[node] = inner.root
                    nodes += inner.nodes
    return Tree(document, nodes, embedded)


def confirmed(checker: Checker, has_times: bool, data: bytes, probe: Probe) -> Judged | None:
    """Checks a probe's payload. Returns None if it has the other verdict, or several faults."""
    if checker.is_valid(data) != probe.is_valid:
        return None
    diag, found = "", []
    if probe.rule != MALFORMED_CBOR.name:
        try:
            tree = tree_of(data, checker.criteria.root_is_group)
        except Unreadable:  # it nests too deeply
            return None
        diag, found = tree.diag, [node.value for node in tree.nodes if type(node.value) is Tag]
    tags = sorted({tag.number for tag in found} & TAG_RULES.keys())
    is_broken = any(t.number == EMBEDDED_CBOR and not is_one_item(t.value) for t in found)
    has_more_than_cddl = has_times or checker.criteria.settings.deterministic
    if not (probe.is_valid or probe.rule or has_more_than_cddl or tags or is_broken):
        # Only the CDDL can be at fault, and building its message is slow.
        return Judged(data, diag, [], False, "schema", [], [])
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
    return Judged(data, diag, tags, has_time, error, warnings, notes)


def identifier(*names: str) -> str:
    """Joins names into an id of lower-case words and dots. A minus sign is spelt out."""
    spelt = (re.sub(r"(?<![\w$-])-(?=[0-9])", " minus ", name.lower()) for name in names)
    text = ".".join(filter(None, (re.sub("[^a-z0-9]+", "-", name).strip("-") for name in spelt)))
    if len(text) <= _LONGEST_ID:
        return text
    half = _LONGEST_ID // 2 - 5
    return f"{text[:half].rstrip('.-')}.{zlib.crc32(text.encode()):08x}.{text[-half:].lstrip('.-')}"
