"""Prints a payload as diagnostic notation, with its times and findings in comments."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator

from ..data.heads import INDEFINITE
from ..data.notation import brackets, one_line
from ..data.tree import Node
from ..data.values import Tag, Value, as_key
from ..findings import Finding, remark_of
from ..times import keys
from ..times.meaning import Interpreter
from ..times.spelling import Speller
from ..wording import printable
from .checker import Examination

_DEEPEST_INDENT = 40
_DEEPEST_EMBEDDING = 6  # other readers of the notation slow down exponentially with more
_INLINE_BYTES = 40
_NO_VALUE = "no value is given, since it may have an error that is not reported here"
_PLAIN_NAN = bytes.fromhex("7ff8000000000000")


def _comment(text: str) -> str:
    return f"# {printable(text)}"


class Annotation:
    """The report on a payload, and the lines that `cbortime show` prints for it."""

    def __init__(
        self,
        examination: Examination,
        interpreter: Interpreter,
        may_hide_error: Callable[[Node], bool],
    ) -> None:
        """`may_hide_error` says whether a node may have an error that the findings do not show."""
        self.report = examination.report
        self._examination = examination
        self._speller = Speller(interpreter)
        self._may_hide_error = may_hide_error
        self._findings: dict[Node | None, list[Finding]] = {}
        for node, finding in examination.placed:
            self._findings.setdefault(node, []).append(finding)

    def lines(self) -> Iterator[str]:
        """Yields the annotated lines of the payload, then the findings that belong to no line."""
        document = self._examination.document
        # A job is a map key, a node or closing line, a comma or "", and the nesting and embedding.
        jobs: list[tuple[Node | None, Node | str, str, int, int]] = []
        if document is not None and document.root is not None:
            items = document.root.children if document.is_sequence else [document.root]
            jobs += [(None, item, "" if item is items[-1] else ",", 0, 0) for item in items[::-1]]
        while jobs:
            key, node, ending, depth, embedding = jobs.pop()
            indent = "  " * min(depth, _DEEPEST_INDENT)
            if isinstance(node, str):
                yield indent + node
                continue
            is_remarkable = node in self._findings or node in self._examination.untagged
            if key is None and type(node.value) is int and not is_remarkable:
                yield indent + one_line(node) + ending  # most lines of a large payload
                continue
            on_line = [*key.walk()] if key else []
            text, closing = f"{one_line(key)}: " if key else "", ""
            while inner := self._only_content(node, embedding):
                opening, close = brackets(node)
                on_line.append(node)
                text, closing = text + opening, close + closing
                embedding += type(node.value) is bytes
                node = inner
            is_inline = self._is_inline(node)
            on_line += node.walk() if is_inline else [node]
            text += one_line(node) + closing + ending if is_inline else brackets(node)[0].rstrip()
            remarks = [remark for part in on_line for remark in self._remarks(part) if remark]
            yield indent + text + (f"  {_comment('; '.join(remarks))}" if remarks else "")
            for finding in (f for part in on_line for f in self._findings.pop(part, ())):
                yield indent + ("" if is_inline else "  ") + _comment(f"^ {remark_of(finding)}")
            if not is_inline:
                jobs.append((None, brackets(node)[1] + closing + ending, "", depth, embedding))
                step = 2 if type(node.value) is dict else 1
                for at in range(len(node.children) - 1, -1, -step):
                    key = node.children[at - 1] if step == 2 else None
                    comma = "," if at < len(node.children) - 1 else ""
                    jobs.append((key, node.children[at], comma, depth + 1, embedding))
        for finding in (finding for left in self._findings.values() for finding in left):
            yield _comment(f"{finding.place()}: {remark_of(finding)}")

    def _only_content(self, node: Node, embedding: int) -> Node | None:
        """Returns the content of a tag, or of a byte string that can be shown opened; else None."""
        if type(node.value) is Tag:
            return node.children[0]
        inner = self._examination.embedded.get(node)
        if inner is None or inner.root is None or type(node.value) is not bytes:
            return None
        is_plain = node.info != INDEFINITE and inner.data is node.value and not inner.is_sequence
        if not is_plain or inner.faults or embedding >= _DEEPEST_EMBEDDING:
            return None
        return None if any(map(_odd_nan, inner.root.walk())) else inner.root

    def _is_inline(self, node: Node) -> bool:
        """Whether an item fits on one line: it is short, and nothing in it has a comment."""
        if type(node.value) not in (list, dict) or not node.children:
            return True
        if not 0 < node.end - node.start <= _INLINE_BYTES:
            return False
        return not any(
            part in self._examination.embedded or part in self._findings or any(self._remarks(part))
            for part in node.walk()
        )

    def _remarks(self, node: Node) -> Iterator[str]:
        """Yields comments, some empty, on what a node means as a time or as a key of one."""
        value, parent, roles = node.value, node.parent, self._examination.roles
        untagged = self._examination.untagged
        if parent is not None and id(parent.value) in roles and node.index % 2 == 0:
            yield "" if node.is_repeat else self._member(parent, as_key(value))
        if keys.is_time_tag(value):
            yield self._if_sound(node, self._speller.content(value.number, value.value))
        elif node in untagged and not (parent and keys.is_time_tag(parent.value)):
            yield self._if_sound(node, self._speller.content(untagged[node], value))
        if type(value) is dict and id(value) in roles:
            outer = parent and parent.parent and parent.parent.value
            is_end = type(outer) is Tag and outer.number == keys.PERIOD and node.index < 2
            is_end = is_end and parent is not None and type(parent.value) is list
            label = ("start ", "end ")[node.index] if is_end else ""
            yield label + self._if_sound(node, self._speller.time_map(value, roles[id(value)]))
        if _odd_nan(node):
            yield f"as a double its bits are {struct.pack('>d', value).hex()}, which NaN loses"

    def _member(self, time_map: Node, key: Value) -> str:
        if self._may_hide_error(time_map):
            return self._speller.key(key)
        return self._speller.member(
            time_map.value, self._examination.roles[id(time_map.value)], key
        )

    def _if_sound(self, node: Node, meaning: str) -> str:
        return _NO_VALUE if meaning and self._may_hide_error(node) else meaning


def _odd_nan(node: Node) -> bool:
    """Whether a node is a NaN with bits that the notation cannot show."""
    value = node.value
    return type(value) is float and value != value and struct.pack(">d", value) != _PLAIN_NAN
