"""Draws random values of a CDDL type. It knows nothing of time.

Values are built from the model, then tried on the matcher, and drawn again if they miss.
"""

from __future__ import annotations

import math
from random import Random

from ..cddl.analysis import integers
from ..cddl.matching.matcher import Matcher
from ..cddl.model import (
    ANYTHING,
    INTEGERS,
    Array,
    Choice,
    Control,
    Entry,
    Group,
    Literal,
    Map,
    Mark,
    Range,
    SimpleOrFloat,
    Sized,
    Tagged,
    Type,
    leaves,
    literals,
    options,
)
from ..cddl.state import MatchState
from ..data.json_reader import read_json
from ..data.reader import read
from ..data.tree import Document, Unreadable
from ..data.values import UINT_MAX, Tag, Value, as_key, from_key, simple_value
from ..limits import MAX_DEPTH, Budget
from ..strings.grammar import overlap
from . import scalars
from .constrained import Constrained
from .heights import heights
from .scalars import Stuck

_TRIES = 8
_FREE_DEPTH = 40
_STEPS = 300_000
_TEXT_TAGS = {32: "https://example.com/{}", 33: "{}", 34: "{}", 35: "{}"}
_PLAIN: list[Type] = [Range(*INTEGERS), Sized(str), Sized(bytes), SimpleOrFloat(Range(20, 22))]
_ANY = Choice([*_PLAIN, SimpleOrFloat(Literal(27)), Sized(list), Sized(dict)])


class _Reading(MatchState):
    def open(self, carrier: str | bytes, form: str) -> Document | None:
        try:
            if isinstance(carrier, str):
                return read_json(carrier, MAX_DEPTH)
            document = read(carrier, MAX_DEPTH, as_array=form == "cborseq")
        except Unreadable:
            return None
        return None if document.unread else document


class Sampler:
    def __init__(self, matcher: Matcher, roots: list[Type], random: Random) -> None:
        self.random = random
        self.fuel = 0  # how many more items may be chosen freely; then the smallest are
        self.stuck_in: str | None = None
        self._matcher = matcher
        self._heights = heights([*roots, _ANY, ANYTHING], matcher.denied_features)
        self._constrained = Constrained(self)
        self._options: dict[Type, list[Type]] = {}
        self._named: dict[Group, set[Value]] = {}
        self._depth = 0
        self.restart(0)

    def restart(self, fuel: int) -> None:
        """Begins a payload."""
        self.fuel, self._depth = fuel, 0
        self._run = _Reading()
        self.budget = Budget("generating a payload", _STEPS)

    def fits(self, node: Type, value: Value) -> bool:
        return bool(self._matcher.match(node, value, self._run))

    def value(self, node: Type, size: int | None = None) -> Value:
        """`size` is the length in bytes that a string should have."""
        if self._heights[node] == math.inf:
            raise Stuck
        self._depth += 1
        try:
            for attempt in range(_TRIES * (4 if isinstance(node, Control) else 1)):
                self.budget.spend()
                self.fuel = max(self.fuel, attempt) if self._depth < _FREE_DEPTH else self.fuel
                value = self.draw(node, size, attempt)
                if isinstance(node, Choice | Literal | Mark) or self.fits(node, value):
                    return value
            raise Stuck
        except Stuck:
            self.stuck_in = self.stuck_in or node.name
            raise
        finally:
            self._depth -= 1

    def draw(self, node: Type, size: int | None, attempt: int) -> Value:
        random = self.random
        match node:
            case Literal(value):
                if type(value) is int and not INTEGERS[0] <= value <= INTEGERS[1]:
                    raise Stuck
                return value
            case Range(int(low), high):
                return scalars.integer(random, overlap([(low, high)], [INTEGERS]))
            case Range(low, high):
                return scalars.float_between(random, low, high)
            case Choice():
                return self._one_of(node, size)
            case Sized():
                return self._sized(node, size)
            case SimpleOrFloat(number):
                info = self.number(number, [(0, 23), (25, 27), (32, 255)])
                return (
                    scalars.float_of_width(random, info) if 24 < info < 28 else simple_value(info)
                )
            case Tagged(number, content):
                return self.tag(self.number(number, [(0, UINT_MAX)]), content, attempt)
            case Array(group):
                return [value for _, value in self._group(group, None)]
            case Map(group):
                members: dict[Value, Value] = {}
                for key, value in self._group(group, self._named_keys(group)):
                    members.setdefault(as_key(key), value)
                return members
            case Control():
                return self._constrained.draw(node, size, attempt)
            case Mark(_, target):
                return self.value(target, size)
        return self._one_of(_ANY, size)

    def tag(self, number: int, content: Type, attempt: int) -> Tag:
        # CDDL allows any text in these tags, but decoders that know them do not.
        if number in _TEXT_TAGS and isinstance(content, Sized) and attempt == 0:
            return Tag(number, _TEXT_TAGS[number].format(self.random.randbytes(4).hex()))
        return Tag(number, self.value(content))

    def number(self, node: Type, allowed: list[tuple[int, int]]) -> int:
        if (spans := integers(node)) is not None:
            return scalars.integer(self.random, overlap(spans, allowed))
        for _ in range(4 * _TRIES):
            number = self.value(node)
            if type(number) is int and overlap([(number, number)], allowed):
                return number
        raise Stuck

    @property
    def is_free(self) -> bool:
        return self.fuel > 0 and self._depth < _FREE_DEPTH

    def _one_of(self, node: Choice, size: int | None) -> Value:
        if node not in self._options:
            self._options[node] = [o for o in options(node) if self._heights[o] < math.inf]
        left = list(self._options[node])
        self.random.shuffle(left)
        if not self.is_free:
            left.sort(key=lambda option: max(self._heights[option], 2))
        for option in left:
            try:
                return self.value(option, size)
            except Stuck:
                continue
        raise Stuck

    def _sized(self, node: Sized, size: int | None) -> Value:
        random = self.random
        is_string = node.kind in (str, bytes)
        if size is None or not is_string:
            usual = (
                (0, 1, 3, 5, 8, 12, 23, 24) if is_string else (0, 1, 2) if self.is_free else (0,)
            )
            size = min(max(random.choice(usual), node.low), node.high)
        self.budget.spend(size // 16)
        if is_string:
            return scalars.text(random, size) if node.kind is str else random.randbytes(size)
        self.fuel -= 5 * size
        elements = [self.value(ANYTHING) for _ in range(size)]
        return elements if node.kind is list else dict(enumerate(elements))

    def _named_keys(self, group: Group) -> set[Value]:
        if group not in self._named:
            keys = [entry.key for entry, _ in leaves(group) if entry.key]
            self._named[group] = {value for key in keys for value in literals(key) or ()}
        return self._named[group]

    def _group(self, group: Group, named: set[Value] | None) -> list[tuple[Value, Value]]:
        """`named` has the keys that a map spells out; it is None for an array."""

        def height(sequence: list[Entry]) -> float:
            return max((self._entry_height(entry) for entry in sequence if entry.least), default=0)

        left = list(group.alternatives)
        self.random.shuffle(left)
        if not self.is_free:
            left.sort(key=height)
        for sequence in left:
            try:
                if height(sequence) < math.inf:
                    return [member for e in sequence for member in self._entry(e, named)]
            except Stuck:
                continue
        raise Stuck

    def _entry_height(self, entry: Entry) -> float:
        return max(self._heights[entry.value], self._heights[entry.key] if entry.key else 0)

    def _entry(self, entry: Entry, named: set[Value] | None) -> list[tuple[Value, Value]]:
        count = entry.least
        if self.is_free and entry.most > count and self._entry_height(entry) < math.inf:
            extra = (0, 1) if entry.most == count + 1 else (0, 0, 1, 1, 2, 3)
            count = min(entry.most, count + self.random.choice(extra))
            if entry.most < 20 and self.random.random() < 0.1:
                count = entry.most
        members: list[tuple[Value, Value]] = []
        for index in range(count):
            self.budget.spend()
            self.fuel -= 1
            try:
                if isinstance(entry.value, Group):
                    members += self._group(entry.value, named)
                elif named is not None:
                    members.append((self._new_key(entry, members, named), self.value(entry.value)))
                else:
                    members.append((None, self.value(entry.value)))
            except Stuck:
                if index < entry.least:
                    raise
        return members

    def _new_key(
        self, entry: Entry, members: list[tuple[Value, Value]], named: set[Value]
    ) -> Value:
        if entry.key is None:
            raise Stuck
        self.budget.spend(len(members) // 16)
        taken = {as_key(key) for key, _ in members}
        # A wildcard may take a named key with another value, but no real producer sends that.
        avoided = named if literals(entry.key) is None else set()
        for attempt in range(4 * _TRIES):
            key = as_key(self.value(entry.key))
            if key not in taken and (key not in avoided or attempt >= 3 * _TRIES):
                return from_key(key)
        raise Stuck
