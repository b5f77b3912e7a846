"""The vectors and gaps that the search gives back, and the check that each vector must pass."""

from __future__ import annotations

import re
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from ...checking.checker import Checker
from ...data.notation import brackets, scalar
from ...data.tree import Document, Node
from ...data.values import Tag
from ...rules.rule import NOTE, WARNING
from ...times.keys import is_time_tag
from .probes import Probe

_LONGEST_ID = 160  # it may become the name of a file


class Judged(NamedTuple):
    """A payload, with what the validator has found in it."""

    data: bytes
    diag: str
    tags: list[int]  # the time tags in it
    error: str | None
    is_single: bool  # it is not reported as several errors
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


def judged(checker: Checker, data: bytes, probe: Probe) -> Judged | None:
    """None unless the validator finds what the probe was built for, and no other error."""
    if checker.is_valid(data) != probe.is_valid:
        return None
    found = checker.examine(data)
    findings = found.report.findings
    errors = [finding.rule for finding in findings if finding.rule in checker.criteria.failing]
    draws_rule = probe.rule is None or any(finding.rule == probe.rule for finding in findings)
    # One element too few, say, may be reported as a mismatch of each later one.
    count = len(set(errors)) if probe.is_owed else len(errors)
    if found.document is None or count != (0 if probe.is_valid else 1) or not draws_rule:
        return None
    warnings, notes = (
        sorted({f.rule for f in findings if f.severity == severity} - set(errors))
        for severity in (WARNING, NOTE)
    )
    diag, tags = _notation(found.document, found.embedded, checker.criteria.root_is_group)
    return Judged(data, diag, tags, errors[0] if errors else None, len(errors) < 2, warnings, notes)


def _notation(
    document: Document, embedded: dict[Node, Document], is_sequence: bool
) -> tuple[str, list[int]]:
    """Diagnostic notation that shows the opened byte strings, and the time tags that are met."""
    pieces, tags = [], set()
    pending = _separated(document.root.children if is_sequence else [document.root], False)
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            pieces.append(node)
            continue
        kind, items = type(node.value), node.children
        if kind is bytes and (inner := embedded.get(node)) and not inner.unread:
            items = inner.root.children if inner.is_sequence else [inner.root]
        elif kind not in (list, dict, Tag):
            pieces.append(scalar(node.value))
            continue
        if is_time_tag(node.value):
            tags.add(node.value.number)
        opening, closing = brackets(node)
        pending += [closing, *_separated(items, kind is dict), opening]
    return "".join(pieces), sorted(tags)


def _separated(items: Sequence[Node], is_map: bool) -> list[Node | str]:
    """Last first."""
    parts: list[Node | str] = []
    for index, item in enumerate(items):
        parts += [": " if is_map and index % 2 else ", ", item]
    return parts[:0:-1]


def identifier(*names: str) -> str:
    """Lower-case words with dots between the names. A minus sign is spelt out."""
    spelt = (re.sub(r"(?<![\w$-])-(?=[0-9])", " minus ", name.lower()) for name in names)
    text = ".".join(filter(None, (re.sub("[^a-z0-9]+", "-", name).strip("-") for name in spelt)))
    if len(text) <= _LONGEST_ID:
        return text
    half = _LONGEST_ID // 2 - 5
    return f"{text[:half].rstrip('.-')}.{zlib.crc32(text.encode()):08x}.{text[-half:].lstrip('.-')}"
