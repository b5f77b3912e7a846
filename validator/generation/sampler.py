"""Draws random values of a CDDL type. Its subclasses add controls, times and realism.

A value is built from its type, tried on the matcher, and drawn again if it does not match. Each
element or member burns one unit of *fuel*. When the fuel is gone, the sampler takes only required
entries and the alternatives of least *height* (nesting), so that a recursive type comes to an end.
With no fuel, `tree = [* tree] / 0` gives `0` or `[]`; with some, it may give `[[], 0]`.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial
from random import Random
from typing import NamedTuple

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
    is_rank,
    leaves,
    literals,
    options,
    parts,
)
from ..cddl.state import OpeningState, Result
from ..data.values import UINT_MAX, Tag, Value, as_key, from_key, simple_value
from ..data.writer import encode
from ..limits import Budget, LimitExceeded
from ..nesting import deeper, finish
from ..strings.grammar import overlap
from ..wording import listed
from .heights import JSON_SIMPLES, heights
from .scalars import Scalars, Stuck

_TRIES = 8  # for a value of one type; a control, a number or a key gets four times as many
_FAILURES = 3  # after which `draws` gives up
_FREE_DEPTH = 40  # at this depth and deeper, the sampler acts as if it had no fuel
_STEPS = 300_000  # of work on one payload
_TEXT_TAGS = {32: "https://example.com/{}", 33: "{}", 34: "{}", 35: "{}"}
SIMPLES = [(0, 23), (25, 27), (32, 255)]  # the values of n that `#7.n` can have
_SCALARS: list[Type] = [Range(*INTEGERS), Sized(str), Sized(bytes), SimpleOrFloat(Range(20, 22))]
_ANY = Choice([*_SCALARS, SimpleOrFloat(Literal(27)), Sized(list), Sized(dict)])


class Drawn(NamedTuple):
    """An element of an array, which has no key, or a member of a map."""

    key: Value
    value: Value
    expected: Type


def with_sorted_keys(members: dict[Value, Value]) -> dict[Value, Value]:
    """Returns a map's members in the order of the core deterministic encoding."""
    return dict(sorted(members.items(), key=lambda member: encode(from_key(member[0]))))


@lru_cache(maxsize=1024)  # groups whose keys are remembered
def named_keys(group: Group) -> set[Value]:
    """Returns the keys that a map's group gives as literals."""
    keys = [entry.key for entry, _ in leaves(group) if entry.key]
    return {value for key in keys for value in literals(key) or ()}


class Sampler:
    """Draws values. Its methods recurse to any depth, so they are `async`; see nesting.py."""

    scalars_class = Scalars
    sorts_keys = False

    def __init__(
        self, matcher: Matcher, roots: list[Type], random: Random, avoided: frozenset[str]
    ) -> None:
        """`roots` are the types to be drawn. No value comes from an `avoided` `.feature`."""
        self.scalars = self.scalars_class(random)
        self.random = random
        self.fuel = 0
        self.stuck_in: str | None = None  # the innermost rule for which no value was found
        self._matcher = matcher
        barred = matcher.denied_features | avoided
        self._heights = cache(partial(heights, [*roots, _ANY, ANYTHING], barred))
        self._in_json = False
        self._depth = 0
        self.restart(0)

    def restart(self, fuel: int) -> None:
        """Begins a new payload, with this much fuel and a full budget of steps."""
        self.fuel, self._depth = fuel, 0
        self._state = OpeningState()
        self._failures: Counter[Type] = Counter()  # each type's failed tries since its last value
        self.budget = Budget("generating a payload", _STEPS)

    def match(self, node: Type, value: Value) -> Result:
        return self._matcher.match(node, value, self._state)

    def fits(self, node: Type, value: Value) -> bool:
        return bool(self.match(node, value))

    def accepts(self, node: Type, value: Value) -> bool:
        """Says whether a value matches, on a fresh matcher state. Exceeding a limit means no."""
        self._state = OpeningState()
        try:
            return self.fits(node, value)
        except LimitExceeded:
            return False

    def draws(
        self, node: Type, count: int, size: int | None = None, fuel: int = 0
    ) -> Iterator[Value]:
        """Yields up to `count` values. Each has a fixed seed, so no other type affects them."""
        failures = 0
        for seed in range(count):
            self.random.seed(seed)
            self.restart(fuel)
            with suppress(Stuck, LimitExceeded, RecursionError):
                yield finish(self.value(node, size))
                continue
            if (failures := failures + 1) == _FAILURES:
                return

    async def document(self, node: Type, size: int | None, in_json: bool) -> Value:
        """Draws a whole payload or embedded item. With `in_json`, JSON must be able to hold it."""
        outer, self._in_json = self._in_json, in_json
        try:
            return await self.value(node, size)
        finally:
            self._in_json = outer

    async def value(self, node: Type, size: int | None = None) -> Value:
        """Draws a value of a type, or raises Stuck. A string should be `size` bytes long."""
        while is_rank(node):
            node = node.target
        if self._height(node) == math.inf:
            raise Stuck
        self._depth += 1
        try:
            # All uses of a type share its tries, or those of nested types would multiply.
            while (attempt := self._failures[node]) < _TRIES * (4 if type(node) is Control else 1):
                self.budget.spend()
                self.fuel = max(self.fuel, attempt) if self._depth < _FREE_DEPTH else self.fuel
                value = await deeper(self.draw(node, size, attempt))
                if self._is_usable(node, value):
                    self._failures[node] = 0
                    return value
                self._failures[node] += 1
            raise Stuck
        except Stuck:
            self.stuck_in = self.stuck_in or node.name
            raise
        finally:
            self._depth -= 1

    async def draw(self, node: Type, size: int | None, attempt: int) -> Value:
        """Builds a candidate that may not match. `attempt` counts the failed tries before it."""
        match node:
            case Literal(value):
                if type(value) is int and not INTEGERS[0] <= value <= INTEGERS[1]:
                    raise Stuck
                return value
            case Range(int(low), high):
                return self.scalars.integer(overlap([(low, high)], [INTEGERS]))
            case Range(low, high):
                return self.scalars.float_between(low, high)
            case Choice():
                return await self._one_of(node, size)
            case Sized():
                return await self._sized(node, size)
            case SimpleOrFloat(number):
                info = await self.number(number, JSON_SIMPLES if self._in_json else SIMPLES)
                return self.scalars.float_of_width(info) if 24 < info < 28 else simple_value(info)
            case Tagged(number, content):
                return await self.tag(await self.number(number, [(0, UINT_MAX)]), content, attempt)
            case Array(group):
                return [drawn.value for drawn in self.ordered(await self._group(group, None))]
            case Map(group):
                members: dict[Value, Value] = {}
                for key, value, _ in self.ordered(await self._group(group, named_keys(group))):
                    members.setdefault(as_key(key), value)
                return self.arranged(members)
            case Control() | Mark():
                return await self.value(node.target, size)
        return await self._one_of(_ANY, size)

    async def tag(self, number: int, content: Type, attempt: int) -> Tag:
        # CDDL allows any text in these tags, but decoders that know them do not.
        if number in _TEXT_TAGS and isinstance(content, Sized) and attempt == 0:
            return Tag(number, _TEXT_TAGS[number].format(self.random.randbytes(4).hex()))
        return Tag(number, await self.value(content))

    async def number(self, node: Type, allowed: list[tuple[int, int]]) -> int:
        """Draws an integer that matches the type and lies in one of the `allowed` spans."""
        if (spans := integers(node)) is not None:
            return self.scalars.integer(overlap(spans, allowed))
        for _ in range(4 * _TRIES):
            number = await self.value(node)
            if type(number) is int and overlap([(number, number)], allowed):
                return number
        raise Stuck

    def ordered(self, contents: list[Drawn]) -> list[Drawn]:
        """Lets a subclass mend the values of one array or map, once all are drawn."""
        return contents

    def arranged(self, members: dict[Value, Value]) -> dict[Value, Value]:
        return with_sorted_keys(members) if self.sorts_keys else members

    def missing_plugs(self, root: Type) -> str | None:
        """Returns a sentence naming the empty sockets that leave the root no value, or None."""
        blocked: list[Type | Group] = [root]
        for node in blocked:  # the list grows
            inner = parts(node)
            if isinstance(node, Group):
                needed = (e for sequence in node.alternatives for e in sequence if e.least)
                inner = [part for entry in needed for part in (entry.key, entry.value) if part]
            blocked += [p for p in inner if self._height(p) == math.inf and p not in blocked]
        names = [n.name for n in blocked if n.name and n.name.startswith("$") and not parts(n)]
        if not names:
            return None
        return f"it needs a socket that has no plug: {listed(dict.fromkeys(names))}"

    @property
    def is_free(self) -> bool:
        return self.fuel > 0 and self._depth < _FREE_DEPTH

    def _is_usable(self, node: Type, value: Value) -> bool:
        if self._in_json and type(value) is float and not math.isfinite(value):
            return False
        return isinstance(node, Choice | Literal | Mark) or self.fits(node, value)

    def _height(self, node: Type | Group) -> float:
        return self._heights(self._in_json).get(node, 1)  # a caller may build a type of its own

    async def _one_of(self, node: Choice, size: int | None) -> Value:
        left = [option for option in options(node, is_rank) if self._height(option) < math.inf]
        self.random.shuffle(left)
        if not self.is_free:
            left.sort(key=lambda option: max(self._height(option), 2))
        for option in left:
            with suppress(Stuck):
                return await self.value(option, size)
        raise Stuck

    async def _sized(self, node: Sized, size: int | None) -> Value:
        random = self.random
        is_string = node.kind in (str, bytes)
        if size is None or not is_string:
            usual = self.scalars.string_sizes if is_string else (0, 1, 2) if self.is_free else (0,)
            size = min(max(random.choice(usual), node.low), node.high)
        self.budget.spend(size // 16)
        if is_string:
            return self.scalars.text(size) if node.kind is str else random.randbytes(size)
        self.fuel -= 5 * size
        elements = [await self.value(ANYTHING) for _ in range(size)]
        if node.kind is list:
            return elements
        return {str(key) if self._in_json else key: value for key, value in enumerate(elements)}

    async def _group(self, group: Group, named: set[Value] | None) -> list[Drawn]:
        """Draws a group's members. `named` has a map's literal keys, and is None for an array."""

        def height(sequence: list[Entry]) -> float:
            return max((self._entry_height(entry) for entry in sequence if entry.least), default=0)

        left = list(group.alternatives)
        self.random.shuffle(left)
        if not self.is_free:
            left.sort(key=height)
        for sequence in left:
            with suppress(Stuck):
                if height(sequence) < math.inf:
                    return [member for e in sequence for member in await self._entry(e, named)]
        raise Stuck

    def _entry_height(self, entry: Entry) -> float:
        return max(self._height(entry.value), self._height(entry.key) if entry.key else 0)

    async def _entry(self, entry: Entry, named: set[Value] | None) -> list[Drawn]:
        """Draws how often an entry occurs, and returns the elements or members drawn for it."""
        count = entry.least
        if self.is_free and entry.most > count and self._entry_height(entry) < math.inf:
            extra = (0, 1) if entry.most == count + 1 else (0, 0, 1, 1, 2, 3)
            count = min(entry.most, count + self.random.choice(extra))
            if entry.most < 20 and self.random.random() < 0.1:
                count = entry.most
        members: list[Drawn] = []
        self.budget.spend(count)
        for index in range(count):
            self.fuel -= 1
            try:
                if isinstance(entry.value, Group):
                    members += await deeper(self._group(entry.value, named))
                else:
                    key = None if named is None else await self._new_key(entry, members, named)
                    members.append(Drawn(key, await self.value(entry.value), entry.value))
            except Stuck:
                if index < entry.least:
                    raise
        return members

    async def _new_key(self, entry: Entry, members: list[Drawn], named: set[Value]) -> Value:
        if entry.key is None:
            raise Stuck
        self.budget.spend(len(members) // 16)
        taken = {as_key(member.key) for member in members}
        # A wildcard may match a named key with another value, but no real producer sends that.
        avoided = named if literals(entry.key) is None else set()
        for attempt in range(4 * _TRIES):
            key = as_key(await self.value(entry.key))
            if self._in_json and type(key) is not str:
                continue
            if key not in taken and (key not in avoided or attempt >= 3 * _TRIES):
                return from_key(key)
        raise Stuck
