"""Decides whether a value matches a type. The rules are those of RFC 8610 Appendix C.

Each type is compiled to a test, a coroutine from a value to a result (see state.py). A test
looks up the tests of its parts only when it runs, so a recursive type needs no special care.
"""

from __future__ import annotations

import math
from functools import partial

from ...data.values import NINT_MIN, UINT_MAX, JsonNumber, Tag, Value, bignum, simple_number, utf8
from ...data.writer import float_encodings
from ...limits import LimitExceeded
from ...nesting import deeper, finish
from ...strings.grammar import covers
from ..analysis import ALL_KINDS, integers, is_heavy, kinds
from ..model import (
    Array,
    Choice,
    Control,
    Literal,
    Map,
    Mark,
    Range,
    SimpleOrFloat,
    Sized,
    Tagged,
    Type,
    options,
)
from ..state import Marked, MatchState, Result, Test, both, placed
from .arrays import array_test
from .maps import MapTest

_LONGEST_JSON_INTEGER = 10_000  # digits of a JSON number that is matched as a bignum


class Matcher:
    """Compiles each type on first use, and keeps its test. Threads that race just compile twice."""

    def __init__(self, denied_features: frozenset[str] = frozenset()) -> None:
        self.denied_features = denied_features
        self._tests: dict[Type, Test] = {}
        self._maps: dict[Map, MapTest] = {}

    def match(self, node: Type, value: Value, state: MatchState | None = None) -> Result:
        return finish(self.test(node)(value, state or MatchState()))

    def test(self, node: Type) -> Test:
        test = self._tests.get(node)
        if test is None:
            test = self._compile(node)
            # Remembering the results of large or recursive types keeps nested choices polynomial.
            if isinstance(node, Array | Map | Tagged | Control | SimpleOrFloat) and is_heavy(node):
                test = partial(_remembered, test)
            self._tests[node] = test
        return test

    def map_test(self, node: Map) -> MapTest:
        if node not in self._maps:
            self._maps[node] = MapTest(node.group, self)
        return self._maps[node]

    def _compile(self, node: Type) -> Test:
        """Builds the test for a type, according to the kind of its node."""
        match node:
            case Literal(int() | float() as number):
                return partial(_between, number, number)
            case Literal(str() | bytes() as string):
                return partial(_string, string)
            case Range(low, high):
                return partial(_between, low, high)
            case Sized(kind, low, high):
                return partial(_sized, kind, low, high)
            case SimpleOrFloat():
                return partial(self._simple_or_float, node)
            case Tagged():
                return partial(self._tagged, node)
            case Array(group):
                return array_test(group, self)
            case Map():
                return self.map_test(node).test
            case Choice():
                return self._choice(node)
            case Control():
                return partial(self._control, node)
            case Mark():
                return partial(self._mark, node)
        return _anything

    def _choice(self, node: Choice) -> Test:
        """Returns a test that gives the result of the first option that a value matches."""
        found = options(node)
        if len(found) == 1:
            return self.test(found[0])
        by_kind: dict[type, list[Test]] = {kind: [] for kind in ALL_KINDS}
        for option in found:
            for kind in kinds(option):
                by_kind[kind].append(self.test(option))
        spans = integers(node)

        async def test(value: Value, state: MatchState) -> Result:
            # A numeral in text may be larger than any CBOR integer, and so than the spans.
            if type(value) is int and spans is not None and NINT_MIN <= value <= UINT_MAX:
                return covers(spans, value)
            for option in by_kind[type(value)]:
                if result := await option(value, state):
                    return result
            return False

        return test

    async def _tagged(self, node: Tagged, value: Value, state: MatchState) -> Result:
        if is_json := type(value) is not Tag:
            if not (type(value) is JsonNumber and JsonNumber in kinds(node) and value.is_integer):
                return False
            value = _json_bignum(value)
        if not (number := await self.test(node.number)(value.number, state)):
            return False
        content = await self.test(node.content)(value.value, state)
        if not is_json:  # JSON has no tag for a note to point into
            content = placed(content, value.value, value, 0)
        return content and both(number, content)

    async def _control(self, node: Control, value: Value, state: MatchState) -> Result:
        if not (target := await self.test(node.target)(value, state)):
            return False
        result = await node.operator.test(node, self, value, state)
        return result and both(target, result)

    async def _mark(self, node: Mark, value: Value, state: MatchState) -> Result:
        notes = await self.test(node.target)(value, state)
        return notes and both(Marked(node.label, value, node.rank), notes)

    async def _simple_or_float(
        self, node: SimpleOrFloat, value: Value, state: MatchState
    ) -> Result:
        """Tests a value against `#7.n`, where n gives a simple value or the width of a float."""
        if type(value) is JsonNumber:
            value = float(value.exact)
            if math.isinf(value):
                return False
        number_fits = self.test(node.number)  # #7.24 is any two-byte simple value; #7.27 is float64
        if type(value) is not float:
            number = simple_number(value)
            return number is not None and (
                await number_fits(number, state) or (number > 31 and await number_fits(24, state))
            )
        if result := await number_fits(27, state):
            return result
        # A float is of each width that can hold its value, however it was encoded.
        for encoding in float_encodings(value)[:-1]:
            if result := await number_fits(encoding[0] & 31, state):
                return result
        return False


async def _anything(value: Value, state: MatchState) -> Result:
    return True


async def _string(string: str | bytes, value: Value, state: MatchState) -> Result:
    return type(value) is type(string) and value == string


async def _between(low: float, high: float, value: Value, state: MatchState) -> Result:
    if type(value) is type(low):
        return low <= value <= high
    if type(value) is not JsonNumber:
        return False
    if type(low) is int:
        return value.is_integer and low <= value.exact <= high
    return low <= float(value.exact) <= high


async def _sized(kind: type, low: int, high: int, value: Value, state: MatchState) -> Result:
    fits, is_any = type(value) is kind, (low, high) == (0, UINT_MAX)
    return fits and (is_any or low <= len(utf8(value) if kind is str else value) <= high)


async def _remembered(test: Test, value: Value, state: MatchState) -> Result:
    """Runs the test once for each value of a payload, and gives the same result after that."""
    key = test, id(value)
    if key not in state.memo:
        state.level += 1
        task = test(value, state)  # a few levels at a time fit on the stack, which is faster
        state.memo[key] = value, await (task if state.level % 4 else deeper(task))
        state.level -= 1
    return state.memo[key][1]


def _json_bignum(number: JsonNumber) -> Tag:
    """Returns a JSON integer as tag 2 or 3, so that it can match `bigint` (RFC 8610 Appendix E)."""
    if number.exact and number.exact.adjusted() >= _LONGEST_JSON_INTEGER:
        raise LimitExceeded(f"a JSON integer is past the limit of {_LONGEST_JSON_INTEGER} digits")
    return bignum(int(number.exact))
