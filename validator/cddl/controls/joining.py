"""`.join` (RFC 9741 §3.1): cuts a string into pieces that match the elements of an array.

It goes through the elements, and keeps every offset at which the pieces so far can end. For
"a-b-c" and [tstr, "-", tstr], the first piece can end before either "-", at 1 or 3, and the
second at 2 or 4. The last ends at 5, the end of the string, so the string matches.
For a `Result` and its notes, see state.py. For `async` and `deeper`, see nesting.py.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from ...data.values import Value, as_text, utf8
from ...limits import SEARCH_STEPS, Budget
from ...nesting import Task, deeper
from ..model import Array, Control, Entry, Group, Literal, Type, literals, options
from ..state import Compiler, Inside, MatchState, Result, both

# The offsets that the pieces so far can end at, each with its notes. Before any piece, and
# only then, the offset is _NO_PIECE: the first piece decides the kind of the string.
Reached: TypeAlias = dict[int, Result]
_NO_PIECE = -1
# What may come after a piece: these bytes (b"" for anything), or None for the end.
Followers: TypeAlias = list[bytes | None]


class Cutter:
    """Tries the ways to cut one string. Each method takes start offsets, and returns ends."""

    def __init__(self, content: bytes, state: MatchState) -> None:
        self.content = content
        # Inside more than four strings, only the payload's shared reserve of steps is spent.
        steps = 0 if state.strings_open > 4 else 200 + min(8 * len(content), SEARCH_STEPS // 2)
        self._budget = Budget("cutting this string into pieces", steps, state.reserve)

    def constant(self, starts: Reached, expected: bytes) -> Reached:
        self._budget.spend(1 + len(starts))
        at = {max(start, 0): notes for start, notes in starts.items()}
        return {n + len(expected): at[n] for n in at if self.content.startswith(expected, n)}

    async def variable(
        self, starts: Reached, fits: Callable[[bytes, bool], Task[Result]], followers: Followers
    ) -> Reached:
        """Cuts a piece that ends at a follower. `fits` gets it, and whether it is the first."""
        reached: Reached = {}
        for start, notes in starts.items():
            begin = max(start, 0)
            for end in self._ends(begin, followers):
                self._budget.spend(3 + (end - begin) // 32)
                if end not in reached and (
                    result := await fits(self.content[begin:end], start < 0)
                ):
                    reached[end] = both(notes, result)
        return reached

    def _ends(self, start: int, followers: Followers) -> Iterable[int]:
        for follower in followers:
            if follower is None:
                yield len(self.content)
                continue
            at = start
            while (at := self.content.find(follower, at)) >= 0:
                yield at
                at += 1


def groups_of(controller: Type) -> list[Group]:
    arrays = options(controller)
    groups = [array.group for array in arrays if isinstance(array, Array)]
    if len(groups) < len(arrays):
        raise ValueError("the controller must be an array")
    return groups


async def join_test(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    if type(value) is not str and type(value) is not bytes:
        return False
    join = _Join(value, matcher, state)
    ends: Reached = {}
    state.strings_open += 1
    for group in node.argument:
        ends = await join.group(group, {_NO_PIECE: True}, [None]) | ends
    state.strings_open -= 1
    result = ends.get(len(join.content)) or (not value and ends.get(_NO_PIECE, False))
    return result if type(result) is bool else Inside(node, value, None, result)


class _Join(Cutter):
    """Matches one string against the entries of a group, and tracks where their pieces can end."""

    def __init__(self, value: str | bytes, matcher: Compiler, state: MatchState) -> None:
        super().__init__(utf8(value), state)
        self._kind = type(value)
        self._matcher = matcher
        self._state = state

    async def group(self, group: Group, starts: Reached, followers: Followers) -> Reached:
        ends: Reached = {}
        for sequence in group.alternatives if starts else ():
            reached = starts
            for position, entry in enumerate(sequence, 1):
                after = await self._beginnings(sequence[position:], followers)
                again = await self._beginnings([entry], []) if entry.most > 1 else []
                reached = await self._entry(entry, reached, after + again)
            ends = reached | ends
        return ends

    async def _entry(self, entry: Entry, starts: Reached, followers: Followers) -> Reached:
        ends = {} if entry.least else dict(starts)
        count = 0
        while starts and count < entry.most:
            self._budget.spend()
            count += 1
            if isinstance(entry.value, Group):
                starts = await deeper(self.group(entry.value, starts, followers))
            else:
                starts = await self._piece(entry.value, starts, followers)
            if count >= entry.least:
                starts = {at: notes for at, notes in starts.items() if at not in ends}
                ends |= starts
        return ends

    async def _piece(self, node: Type, starts: Reached, followers: Followers) -> Reached:
        if isinstance(node, Literal) and isinstance(node.value, str | bytes):
            if type(node.value) is not self._kind:
                starts = {at: notes for at, notes in starts.items() if at != _NO_PIECE}
            return self.constant(starts, utf8(node.value))
        test = self._matcher.test(node)

        async def fits(piece: bytes, is_first: bool) -> Result:
            for form in (as_text(piece), piece):
                is_allowed = type(form) is self._kind or (form is not None and not is_first)
                if is_allowed and (result := await test(form, self._state)):
                    return result
            return False

        return await self.variable(starts, fits, followers)

    async def _beginnings(self, sequence: list[Entry], then: Followers) -> Followers:
        """Lists the bytes that the entries can start with, and `then` if they can be empty."""
        found: Followers = []
        for entry in sequence:
            self._budget.spend()
            if isinstance(entry.value, Group):
                for inner in entry.value.alternatives:
                    found += await deeper(self._beginnings(inner, [b""]))
            else:
                strings = [v for v in literals(entry.value) or [""] if type(v) in (str, bytes)]
                found += map(utf8, strings)
            if entry.least:
                break
        else:
            found += then
        return [b""] if b"" in found else list(dict.fromkeys(found))
