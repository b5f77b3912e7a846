"""Compiles a type into a test: the one definition of what matches (RFC 8610 Appendix C)."""

from __future__ import annotations

import math

from ...data.values import UINT_MAX, JsonNumber, Tag, Value, bignum, simple_number, utf8
from ...data.writer import float_encodings
from ...limits import LimitExceeded
from ..analysis import ALL_KINDS, integers, is_heavy, kinds
from ..controls.operators import OPERATORS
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
from ..state import Marked, MatchState, Result, Test, both
from .arrays import array_test
from .maps import MapTest

_LONGEST_JSON_INTEGER = 10_000


class Matcher:
    """Compiles on first use, which also closes cycles. Threads that race just compile twice."""

    def __init__(self, denied_features: frozenset[str] = frozenset()) -> None:
        self.denied_features = denied_features
        self._tests: dict[Type, Test] = {}

    def match(self, node: Type, value: Value, state: MatchState | None = None) -> Result:
        return self.test(node)(value, state or MatchState())

    def test(self, node: Type) -> Test:
        test = self._tests.get(node)
        if test is None:
            test = self._compile(node)
            # Remembering costs time, so it is kept for types that could repeat much work.
            if isinstance(node, Array | Map | Tagged | Control) and is_heavy(node):
                test = _remembered(test)
            self._tests[node] = test
        return test

    def deferred(self, node: Type) -> Test:
        """For a type that may lead back to the one being compiled."""
        if not is_heavy(node):
            return self.test(node)
        known = self._tests.get
        return lambda value, state: (known(node) or self.test(node))(value, state)

    def _compile(self, node: Type) -> Test:
        match node:
            case Literal(int() | float() as number):
                return _between(number, number)
            case Literal(string):
                kind = type(string)
                return lambda value, state: type(value) is kind and value == string
            case Range(low, high):
                return _between(low, high)
            case Sized(kind, low, high):
                return _sized(kind, low, high)
            case SimpleOrFloat(number_type):
                return _simple_or_float(self.test(number_type))
            case Tagged():
                return self._tagged(node)
            case Array(group):
                return array_test(group, self)
            case Map(group):
                return MapTest(group, self).test
            case Choice():
                return self._choice(node)
            case Control():
                return _all(self.test(node.target), OPERATORS[node.operator].compile(node, self))
            case Mark(label, target):
                return _all(lambda value, state: Marked(label, value), self.test(target))
        return _always

    def _choice(self, node: Choice) -> Test:
        found = options(node)
        if len(found) == 1:
            return self.test(found[0])
        by_kind: dict[type, list[Test]] = {kind: [] for kind in ALL_KINDS}
        for option in found:
            for kind in kinds(option):
                by_kind[kind].append(self.test(option))
        if (spans := integers(node)) is not None and len(spans) < len(by_kind[int]):
            by_kind[int] = [_between(low, high) for low, high in spans]

        def test(value: Value, state: MatchState) -> Result:
            for option in by_kind[type(value)]:
                if result := option(value, state):
                    return result
            return False

        return test

    def _tagged(self, node: Tagged) -> Test:
        number_fits, content_fits = self.test(node.number), self.deferred(node.content)
        takes_json = JsonNumber in kinds(node)

        def test(value: Value, state: MatchState) -> Result:
            if type(value) is not Tag:
                if not (takes_json and type(value) is JsonNumber and value.is_integer):
                    return False
                value = _json_bignum(value)
            if not (number := number_fits(value.number, state)):
                return False
            content = content_fits(value.value, state)
            return content if number is True else content and both(number, content)

        return test


def _always(value: Value, state: MatchState) -> Result:
    return True


def _all(first: Test, second: Test) -> Test:
    def test(value: Value, state: MatchState) -> Result:
        if not (one := first(value, state)):
            return False
        other = second(value, state)
        return other if one is True else other and both(one, other)

    return test


def _remembered(inner: Test) -> Test:
    def test(value: Value, state: MatchState) -> Result:
        key = inner, id(value)
        known = state.memo.get(key)
        if known is None:
            known = state.memo[key] = value, inner(value, state)
        return known[1]

    return test


def _between(low: float, high: float) -> Test:
    kind = type(low)

    def test(value: Value, state: MatchState) -> Result:
        if type(value) is kind:
            return low <= value <= high
        if type(value) is not JsonNumber:
            return False
        if kind is int:
            return value.is_integer and low <= value.exact <= high
        return low <= float(value.exact) <= high

    return test


def _sized(kind: type, low: int, high: int) -> Test:
    if (low, high) == (0, UINT_MAX):
        return lambda value, state: type(value) is kind

    def test(value: Value, state: MatchState) -> Result:
        fits = type(value) is kind
        return fits and low <= len(utf8(value) if kind is str else value) <= high

    return test


def _simple_or_float(number_fits: Test) -> Test:
    def test(value: Value, state: MatchState) -> Result:
        if type(value) is JsonNumber:
            value = float(value.exact)
            if math.isinf(value):
                return False
        if type(value) is not float:
            number = simple_number(value)
            return number is not None and (
                number_fits(number, state) or (number > 31 and number_fits(24, state))
            )
        if result := number_fits(27, state):
            return result
        # A float is of each width that can hold its value, however it was encoded.
        for encoding in float_encodings(value)[:-1]:
            if result := number_fits(encoding[0] & 31, state):
                return result
        return False

    return test


def _json_bignum(number: JsonNumber) -> Tag:
    """RFC 8610 Appendix E lets the bignum types stand for JSON integers."""
    if number.exact and number.exact.adjusted() >= _LONGEST_JSON_INTEGER:
        raise LimitExceeded(f"a JSON integer is past the limit of {_LONGEST_JSON_INTEGER} digits")
    return bignum(int(number.exact))
