"""The control operators that constrain a value (RFC 8610 §3.8, RFC 9165, RFC 9741).

The table at the end gives each its test, for a value that has already matched the target. A test
is a coroutine that returns False for a mismatch (see state.py).
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache, partial

from ...data.values import JsonNumber, Value, as_text, from_bignum, utf8
from ...limits import LimitExceeded
from ...nesting import Task
from ...strings.automaton import Automaton
from ...strings.encodings import ENCODINGS
from ...strings.grammar import Grammar
from ...strings.numerals import read_numeral
from .. import shipped
from ..analysis import integers
from ..model import Array, Control, Operator, Type, flat, literals, options, single_value
from ..state import Compiler, Feature, Inside, MatchState, Result
from . import joining, printf

_DECIMAL = re.compile("0|-?[1-9][0-9]*")
_LONGEST_NUMERAL = 4000  # digits under .base10


def _unsigned(value: Value) -> int | None:
    if type(value) is JsonNumber and value.is_integer and 0 <= value.exact < 2**64:
        return int(value.exact)
    return value if type(value) is int and value >= 0 else None


async def _size(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    fits = matcher.test(node.controller)
    if type(value) is bytes or type(value) is str:
        return await fits(len(utf8(value)), state)
    if (number := _unsigned(value)) is None:
        return False
    needed = (number.bit_length() + 7) // 8
    if (spans := integers(node.controller)) is None:
        return any([await fits(n, state) for n in range(needed, 65)])  # up to 64 bytes
    return bool(spans) and needed <= spans[-1][1]


async def _bits(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    bits = int.from_bytes(value, "little") if type(value) is bytes else _unsigned(value)
    if bits is None:
        return False
    if (spans := integers(node.controller)) is None:
        for number, bit in enumerate(f"{bits:b}"[::-1]):
            if bit == "1" and not await matcher.test(node.controller)(number, state):
                return False
        return True
    for low, high in spans:
        low, high = max(low, 0), min(high + 1, bits.bit_length())
        if low < high:
            bits &= ~((1 << high) - (1 << low))
    return not bits


def _compared(value: Value, other: float) -> int | None:
    """Returns the sign of `value - other`, or None if the value is NaN or no number."""
    if type(value) is JsonNumber:
        return value.compare(other)
    if type(value) not in (int, float) or value != value:
        return None
    return int(value > other) - int(value < other)


def _bound(controller: Type) -> Value:
    return single_value(controller, (int, float), "the controller")


async def _comparison(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    return _compared(from_bignum(value), node.argument) in node.operator.signs


@lru_cache(maxsize=1024)
def _numbers(controller: Type) -> list[float]:
    values = [value for option in options(controller) for value in literals(option) or ()]
    return [value for value in values if type(value) in (int, float)]


async def _equality(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    matches = await matcher.test(node.controller)(value, state)
    # Outside containers, numbers are equal by value: 1 equals 1.0.
    is_equal = matches or any(_compared(value, n) == 0 for n in _numbers(node.controller))
    return bool(is_equal) is node.operator.equals


def grammar_subject(node: Control, value: Value) -> str | bytes | None:
    """Returns the string that a `.regexp`, `.abnf` or `.abnfb` reads of a value, or None."""
    if type(value) is not str and (type(value) is not bytes or node.operator.grammar == "pattern"):
        return None
    return utf8(value) if node.operator.grammar == "bytes" else as_text(value)


def _automaton(read: Callable[[str], Grammar], controller: Type) -> Automaton:
    text = as_text(single_value(controller, (str, bytes), "the controller"))
    if text is None:
        raise ValueError("the controller is not UTF-8")
    return Automaton(read(text))


async def _grammar(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    subject = grammar_subject(node, value)
    return subject is not None and node.argument.first_unmatched(subject, state.reserve) is None


def _read_abnf(text: str) -> Grammar:
    grammar: Grammar | None = shipped.parsed("abnf", text)
    if grammar is None:
        from ...strings.abnf_reader import read_abnf

        return read_abnf(text)
    return grammar


def _read_regexp(pattern: str) -> Grammar:
    from ...strings.xsd_reader import read_regexp

    return read_regexp(pattern)


def _feature_name(controller: Type) -> str:
    if isinstance(controller, Array) and (elements := flat(controller.group)):
        controller = elements[0][1]
    names = literals(controller)
    if not names or len(names) > 1:
        raise ValueError("the controller must be a name, or an array that starts with one")
    return names[0].decode(errors="replace") if type(names[0]) is bytes else str(names[0])


async def _feature(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    return node.argument not in matcher.denied_features and Feature(node.argument)


async def _embedded(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    form = node.operator.name
    kind = str if form == "json" else bytes
    if type(value) is not kind or (document := state.open(value, form)) is None:
        return False
    state.strings_open += 1
    result = await matcher.test(node.controller)(document.value, state)
    state.strings_open -= 1
    return result and Inside(node, value, document, result)


def decoded(node: Control, text: str) -> int | bytes | None:
    """Decodes text under `.base10`, `.b64u` or the like. Returns None if it is not valid."""
    if node.operator.name != "base10":
        return ENCODINGS[node.operator.name].decode(text)
    if not _DECIMAL.fullmatch(text):
        return None
    if len(text) > _LONGEST_NUMERAL:
        raise LimitExceeded(f"a numeral is past the limit of {_LONGEST_NUMERAL} digits")
    return read_numeral(text)


async def _encoded(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    if type(value) is not str:
        return False
    content = state.once(node.operator.name, value, lambda: decoded(node, value))
    fits = matcher.test(node.controller)
    result = content is not None and await printf.fits_numeral(fits, content, state)
    return result if type(result) is bool else Inside(node, value, None, result)


def _and(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Task[Result]:
    return matcher.test(node.controller)(value, state)


async def _default(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    return True


_ALL = [
    Operator("size", _size, limits_size=True),
    Operator("bits", _bits, limits_bits=True),
    Operator("regexp", _grammar, partial(_automaton, _read_regexp), grammar="pattern"),
    Operator("abnf", _grammar, partial(_automaton, _read_abnf), grammar="characters"),
    Operator("abnfb", _grammar, partial(_automaton, _read_abnf), grammar="bytes"),
    Operator("and", _and, intersects=True),
    Operator("within", _and, intersects=True),
    Operator("lt", _comparison, _bound, signs=(-1,)),
    Operator("le", _comparison, _bound, signs=(-1, 0)),
    Operator("gt", _comparison, _bound, signs=(1,)),
    Operator("ge", _comparison, _bound, signs=(0, 1)),
    Operator("eq", _equality, equals=True),
    Operator("ne", _equality, equals=False),
    Operator("default", _default, annotates=True),
    Operator("feature", _feature, _feature_name, annotates=True, names_feature=True),
    Operator("cbor", _embedded, opens_string=True, embeds="cbor"),
    Operator("cborseq", _embedded, opens_string=True, embeds="cborseq"),
    Operator("json", _embedded, opens_string=True, embeds="json"),
    *[Operator(name, _encoded, opens_string=True) for name in ("base10", *ENCODINGS)],
    Operator("join", joining.join_test, joining.groups_of, opens_string=True),
    Operator("printf", printf.printf_test, printf.pieces_of, opens_string=True),
]
OPERATORS = {operator.name: operator for operator in _ALL}
