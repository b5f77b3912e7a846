"""Turns the faults of one part into findings, each with its path, offset and hint.

A mismatch with the schema is held back until the time rules have run. If one of them has reported
an error at the same place, that says it better, and the mismatch is dropped.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from .. import hints
from ..cddl.model import Type
from ..cddl.state import Result
from ..data.kinds import kind_at
from ..data.places import Places
from ..data.tree import NO_OFFSET, JsonNode, Node, Unreadable
from ..data.values import Value
from ..findings import Finding, Position
from ..nesting import finish
from ..rules import general
from ..rules.cross_key import PERIOD_TWO_OF_THREE
from ..rules.rule import ERROR, Hint, Rule
from .ledger import Ledger, Part
from .trees import Trees

if TYPE_CHECKING:
    from ..cddl_tools.explaining.explainer import Explainer
    from ..cddl_tools.explaining.mismatch import Mismatch

_HintFor = Callable[[Value], str]


class Recorder:
    """Adds the findings of one part to the ledger, and remembers which nodes have errors."""

    def __init__(self, part: Part, ledger: Ledger) -> None:
        self._ledger = ledger
        self._text = part.data if isinstance(part.data, str) else ""
        self._line_starts: list[int] = []
        self._explainer: Explainer | None = None
        self._with_error: dict[Node | None, set[Rule]] = {}
        self._around_error: set[Node] = set()
        self._held_back: list[tuple[Mismatch, str]] = []  # each with the reference that it cites
        self._explained: set[Node] = set()
        self.places = Places(part.position)
        self.nodes: list[Node | None] = []  # the node of each finding, in order

    def add(
        self,
        rule: Rule,
        node: Node | None,
        message: str,
        hint: Hint = "",
        reference: str = "",
        shape: str = "",
    ) -> None:
        """Records a finding at a node. `shape` tells a baseline what an array or map lacks."""
        # Whatever else is wrong with text that is not UTF-8 follows from that.
        is_moot = general.INVALID_UTF8 in self._with_error.get(node, ())
        if rule.name in self._ledger.criteria.reported and not is_moot:
            if rule.severity == ERROR and rule is not general.NOT_DETERMINISTIC:
                self.note_error(rule, node)
            offset = node.start if node else NO_OFFSET
            plain, costly = (hint, None) if isinstance(hint, str) else ("", hint)
            kind = kind_at(node) if node and rule is general.SCHEMA else ""
            found = f"{kind}; {shape}" if shape else kind
            finding = self._finding(rule, node, offset, message, plain, reference, found=found)
            self._ledger.add(finding, costly)

    def unreadable(self, error: Unreadable) -> Finding:
        """Returns the finding for data that is malformed or past a limit."""
        rule = general.LIMIT_EXCEEDED if error.is_limit else general.MALFORMED_CBOR
        reference = "RFC 8259" if error.offset == NO_OFFSET and not error.is_limit else ""
        texts = str(error), error.hint, reference
        return self._finding(rule, error.within, error.offset, *texts, error.text_index)

    def add_mismatch(
        self, trees: Trees, expected: Type, node: Node, reference: str, hint: _HintFor | None = None
    ) -> Result:
        """Explains why a node does not match its type, and returns the partial match's result.

        `hint` is given for a value inside a time. Such a mismatch is not held back.
        """
        if self._explainer is None:
            from ..cddl_tools.explaining.explainer import Explainer

            self._explainer = Explainer(self._ledger.criteria.matcher, trees)
            self._explainer.reserve = self._ledger.explaining
        attempt = finish(self._explainer.attempt(expected, node))
        # A token may be matched under the root and again under its tag. Each node is reported once.
        fresh = [m for m in attempt.mismatches if hint or m.node not in self._explained]
        for mismatch in fresh:
            if hint is None or (mismatch.marked and self._ledger.criteria.reach.judges_times):
                self._held_back.append((mismatch, reference))
                self._explained.add(mismatch.node)
            else:
                self._add_mismatch(mismatch, partial(_hint_in_time, mismatch, hint), reference)
        return attempt.notes

    def release_mismatches(self, trees: Trees) -> None:
        """Records the mismatches that were held back, unless a time rule has covered them."""
        ledger = self._ledger
        for mismatch, reference in [
            h for h in self._held_back if not self._is_covered(trees, h[0])
        ]:
            ledger.has_mismatch |= reference == ledger.criteria.reference
            hint = ""
            if ledger.wants_hints:
                hint = hints.mismatches.for_schema(mismatch) or mismatch.advice()
            self._add_mismatch(mismatch, hint, reference)

    def _add_mismatch(self, mismatch: Mismatch, hint: Hint, reference: str) -> None:
        message = mismatch.statement()
        self.add(general.SCHEMA, mismatch.node, message, hint, reference, mismatch.shape)

    def has_error(self, node: Node) -> bool:
        return node in self._with_error

    def has_error_within(self, node: Node) -> bool:
        return node in self._around_error

    def note_error(self, rule: Rule, node: Node | None) -> None:
        if node not in self._with_error:
            self._ledger.count_error()
        self._with_error.setdefault(node, set()).add(rule)
        self.note_error_within(node)

    def note_error_within(self, node: Node | None) -> None:
        while node is not None and node not in self._around_error:
            self._around_error.add(node)
            node = node.parent

    def _is_covered(self, trees: Trees, mismatch: Mismatch) -> bool:
        """Whether a time rule has reported an error that covers this mismatch."""
        node = mismatch.node
        return (
            node in self._with_error
            or PERIOD_TWO_OF_THREE in self._with_error.get(node.parent, ())
            or any(trees.node_of(value) in self._around_error for value in mismatch.marked)
        )

    def _finding(
        self,
        rule: Rule,
        node: Node | None,
        offset: int,
        message: str,
        hint: str,
        reference: str,
        text_index: int | None = None,
        found: str = "",
    ) -> Finding:
        """Builds the finding for a rule at a node, and appends that node to `nodes`."""
        self.nodes.append(node)
        return Finding(
            rule.name,
            rule.severity,
            0,
            self.places.path(node),
            self.places.offset(node, offset),
            None,
            message,
            hint or ("" if rule is general.SCHEMA else rule.fix),
            reference or rule.reference,
            self._position(node, text_index) if self._text else None,
            _found=found,
        )

    def _position(self, node: Node | None, index: int | None) -> Position | None:
        """Returns the line and column of a node in JSON text."""
        while (host := self.places.host(node)) is not None:
            node, index = host, None
        if index is None and isinstance(node, JsonNode):
            index = node.text_index
        if index is None:
            return None
        if not self._line_starts:
            self._line_starts = [0, *(end.end() for end in re.finditer("\r\n?|\n", self._text))]
        line = bisect_right(self._line_starts, index)
        return Position(line, index - self._line_starts[line - 1] + 1)


def _hint_in_time(mismatch: Mismatch, hint: _HintFor) -> str:
    return ("" if mismatch.node.is_key else hint(mismatch.node.value)) or mismatch.advice()
