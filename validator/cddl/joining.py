"""`.join` (RFC 9741 §3.1): cuts a string into pieces that match the elements of an array."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeAlias

from ..data.values import Value, as_text, utf8
from ..limits import SEARCH_STEPS, Budget
from .model import Array, Control, Entry, Group, Literal, Type, options
from .run import Inside, Result, Run, Test, both

if TYPE_CHECKING:
    from .matcher import Matcher

# The offsets that the pieces so far can end at, each with its notes. Before any piece, and
# only then, the offset is _NO_PIECE: the first piece decides the kind of the string.
Reached: TypeAlias = dict[int, Result]
_NO_PIECE = -1


class Cutter:
    """Tries the ways to cut one string. A `follower` is what must come next; None is the end."""

    def __init__(self, content: bytes, run: Run) -> None:
        self.content = content
        # A piece that is cut again has had its allowance as part of the whole.
        steps = 0 if run.strings_open > 4 else 200 + min(8 * len(content), SEARCH_STEPS // 2)
        self._budget = Budget("cutting this string into pieces", steps, run.reserve)

    def constant(self, starts: Reached, expected: bytes) -> Reached:
        self._budget.spend(1 + len(starts))
        at = {max(start, 0): notes for start, notes in starts.items()}
        return {n + len(expected): at[n] for n in at if self.content.startswith(expected, n)}

    def variable(
        self, starts: Reached, fits: Callable[[bytes, bool], Result], follower: bytes | None
    ) -> Reached:
        reached: Reached = {}
        for start, notes in starts.items():
            begin = max(start, 0)
            for end in self._ends(begin, follower):
                self._budget.spend(3 + (end - begin) // 32)
                if end not in reached and (result := fits(self.content[begin:end], start < 0)):
                    reached[end] = both(notes, result)
        return reached

    def _ends(self, start: int, follower: bytes | None) -> Iterable[int]:
        if follower is None:
            yield len(self.content)
            return
        while (start := self.content.find(follower, start)) >= 0:
            yield start
            start += 1


def groups_of(controller: Type) -> list[Group]:
    arrays = options(controller)
    groups = [array.group for array in arrays if isinstance(array, Array)]
    if len(groups) < len(arrays):
        raise ValueError("the controller must be an array")
    return groups


def join_test(node: Control, matcher: Matcher) -> Test:
    def test(value: Value, run: Run) -> Result:
        if type(value) is not str and type(value) is not bytes:
            return False
        join = _Join(value, matcher, run)
        ends: Reached = {}
        run.strings_open += 1
        for group in node.argument:
            ends = join.group(group, {_NO_PIECE: True}, None) | ends
        run.strings_open -= 1
        result = ends.get(len(join.content)) or (not value and ends.get(_NO_PIECE, False))
        return result if type(result) is bool else Inside(value, None, result)

    return test


class _Join(Cutter):
    def __init__(self, value: str | bytes, matcher: Matcher, run: Run) -> None:
        super().__init__(utf8(value), run)
        self._kind = type(value)
        self._matcher = matcher
        self._run = run

    def group(self, group: Group, starts: Reached, follower: bytes | None) -> Reached:
        ends: Reached = {}
        for sequence in group.alternatives if starts else ():
            reached = starts
            for position, entry in enumerate(sequence, 1):
                after = _opening(sequence[position]) if position < len(sequence) else follower
                reached = self._entry(entry, reached, after if entry.most == 1 else b"")
            ends = reached | ends
        return ends

    def _entry(self, entry: Entry, starts: Reached, follower: bytes | None) -> Reached:
        ends = {} if entry.least else dict(starts)
        count = 0
        while starts and count < entry.most:
            self._budget.spend()
            count += 1
            if isinstance(entry.value, Group):
                starts = self.group(entry.value, starts, follower)
            else:
                starts = self._piece(entry.value, starts, follower)
            if count >= entry.least:
                starts = {at: notes for at, notes in starts.items() if at not in ends}
                ends |= starts
        return ends

    def _piece(self, node: Type, starts: Reached, follower: bytes | None) -> Reached:
        if isinstance(node, Literal) and isinstance(node.value, str | bytes):
            if type(node.value) is not self._kind:
                starts = {at: notes for at, notes in starts.items() if at != _NO_PIECE}
            return self.constant(starts, utf8(node.value))
        test = self._matcher.test(node)

        def fits(piece: bytes, is_first: bool) -> Result:
            for form in (as_text(piece), piece):
                is_allowed = type(form) is self._kind or (form is not None and not is_first)
                if is_allowed and (result := test(form, self._run)):
                    return result
            return False

        return self.variable(starts, fits, follower)


def _opening(entry: Entry) -> bytes:
    """The bytes that an entry must start with, as far as that is plain."""
    if entry.least and isinstance(entry.value, Literal):
        return utf8(entry.value.value) if isinstance(entry.value.value, str | bytes) else b""
    return b""
