"""Says what a type takes in plain English, for readers who do not know CDDL."""

from __future__ import annotations

from functools import lru_cache

from ...cddl.analysis import integers, kinds
from ...cddl.model import (
    Array,
    Control,
    Group,
    Literal,
    Map,
    Mark,
    Range,
    SimpleOrFloat,
    Sized,
    Tagged,
    Type,
    flat,
    literals,
    options,
)
from ...data.notation import brief
from ...data.values import NINT_MIN, UINT_MAX, JsonNumber, Tag
from ...strings.grammar import Spans
from ...wording import counted, listed
from .describe import describe

_LISTED = 12
_DEEPEST = 3
_LONGEST = 300
_NOUNS: dict[type, str] = {bytes: "a byte string", str: "text", list: "an array", dict: "a map"}
_SIMPLES = {20: "false", 21: "true", 22: "null", 23: "undefined", 27: "a float"}
_NARROW_FLOATS = {25: "a float that is exact in 16 bits", 26: "a float that is exact in 32 bits"}
_RELATIONS = {
    "lt": "below",
    "le": "of at most",
    "gt": "above",
    "ge": "of at least",
    "eq": "equal to",
    "ne": "other than",
}
_CARRIERS = {"cbor": "CBOR", "cborseq": "a CBOR sequence", "json": "JSON"}
_ENCODINGS = {
    "b64u": "in base64url with no padding",
    "b64c": "in base64 with padding",
    "hex": "in hex",
    "hexlc": "in lower-case hex",
    "hexuc": "in upper-case hex",
    "b32": "in base32 with no padding",
    "h32": "in base32hex with no padding",
    "b45": "in base45",
    "base10": "in decimal digits with no leading zero",
}


@lru_cache(maxsize=256)
def in_words(*types: Type) -> str:
    """A phrase to follow the word "send". Empty if the types take nothing."""
    for depth in range(_DEEPEST, 0, -1):
        if len(words := _any_of(types, depth)) <= _LONGEST:
            return words
    nouns = [noun for kind, noun in _NOUNS.items() if all(kinds(t) == {kind} for t in types)]
    names = [node.name for node in types if node.name]
    of_type = (
        f"of type {listed(names[:3], 'or')}"
        if len(names) == len(types)
        else "in one of the schema's forms"
    )
    return f"{nouns[0] if nouns else 'a value'} {of_type}"


@lru_cache(maxsize=1024)
def _any_of(types: tuple[Type, ...], depth: int) -> str:
    found = [option for node in types for option in options(node)]
    phrases = dict.fromkeys(_phrase(option, depth) for option in found[:200])
    if "a float" in phrases:
        phrases = {p: None for p in phrases if p not in _NARROW_FLOATS.values()}
    texts = [phrase for phrase in phrases if phrase]
    if _UNSIGNED in texts and _NEGATIVE in texts:
        texts = ["an integer" if t == _UNSIGNED else t for t in texts if t != _NEGATIVE]
    if len(texts) > _LISTED:
        return f"one of the {len(found)} choices, such as {listed(texts[:3], 'or')}"
    return listed(texts, "or") if texts else ""


def _phrase(node: Type, depth: int) -> str:
    if isinstance(node, Literal):
        return constant(node.value)
    if kinds(node) == {int, JsonNumber} and (spans := integers(node)) and len(spans) <= 4:
        return listed([_integer(*span) for span in spans], "or")
    match node:
        case Range(low, high):
            return f"a float from {brief(low)} to {brief(high)}" if type(low) is float else ""
        case Sized(kind, low, high):
            return _NOUNS[kind] + (f" of length {_count([(low, high)])}" * (high < UINT_MAX))
        case SimpleOrFloat(Literal(int(number))):
            return _SIMPLES.get(number) or _NARROW_FLOATS.get(number) or f"simple({number})"
        case Mark(_, target):
            return _any_of((target,), depth)
        case Tagged(number, content):
            inner = _any_of((content,), depth - 1) if depth else ""
            head = _count(spans) if (spans := integers(number)) else describe(number)
            return f"tag {head}{f' around {inner}' * bool(inner)}"
        case Array(group):
            return f"an array{_elements(group) * (depth == _DEEPEST)}"
        case Map(group):
            return f"a map{_required_keys(group) * (depth == _DEEPEST)}"
        case Control() if depth:
            return _controlled(node, depth)
    return (
        "any value" if describe(node) == "any" else f"a value of type {node.name or describe(node)}"
    )


def constant(value: int | float | str | bytes) -> str:
    """One that is too long to show is described, so that no stump passes for a value."""
    if isinstance(value, str | bytes) and len(value) > 60:
        return f"the schema's constant that starts with {brief(value[:20], 200)}"
    return brief(value, 800)


def _integer(low: int, high: int) -> str:
    if low == high:
        return str(low)
    if high == UINT_MAX:
        return "an integer" if low == NINT_MIN else f"an integer of {low} or more"
    return f"an integer below {high + 1}" if low == NINT_MIN else f"an integer from {low} to {high}"


_UNSIGNED, _NEGATIVE = _integer(0, UINT_MAX), _integer(NINT_MIN, -1)


def _count(spans: Spans) -> str:
    def one(low: int, high: int) -> str:
        if low == high:
            return str(low)
        if high >= UINT_MAX:
            return f"at least {max(low, 0)}"
        return f"at most {high}" if low <= 0 else f"{low} to {high}"

    return listed([one(*span) for span in spans], "or")


def _elements(group: Group) -> str:
    if (run := flat(group)) is None:
        return ""
    least, most = sum(entry.least for entry, _ in run), sum(entry.most for entry, _ in run)
    if least == most:
        return f" of {counted(least, 'element')}"
    if least == 0 and most >= UINT_MAX:
        return ""
    is_one = most == 1 or (least == 1 and most >= UINT_MAX)
    return f" of {_count([(least, most)])} element{'s' * (not is_one)}"


def _required_keys(group: Group) -> str:
    each = [literals(entry.key) for entry, _ in flat(group) or () if entry.key and entry.least]
    names = [brief(keys[0]) for keys in each if keys and len(keys) == 1]
    if not 0 < len(names) <= _LISTED:
        return ""
    return f" with the key{'s' * (len(names) > 1)} {listed(names)}"


def _controlled(node: Control, depth: int) -> str:
    operator, controller = node.operator, node.controller
    if not (target := _any_of((node.target,), depth - 1)):
        return ""
    if operator.names_feature:
        return f"{target} (feature {brief(node.argument)})"
    if operator.annotates:
        return target
    if operator.limits_size and (spans := integers(controller)) and len(spans) <= _LISTED:
        return f"{target} of {_count(spans)} byte{'s' * (spans[-1][1] != 1)}"
    if operator.grammar == "pattern" and isinstance(controller, Literal):
        return f"{target} that matches the pattern {brief(controller.value, 100)} as a whole"
    if operator.name in _ENCODINGS:
        return (
            f"{target} that holds {_any_of((controller,), depth - 1)}, {_ENCODINGS[operator.name]}"
        )
    if operator.name in _CARRIERS:
        inner = _any_of((controller,), depth - 1)
        return f"{target} that holds {inner}, encoded as {_CARRIERS[operator.name]}"
    if operator.name in _RELATIONS and kinds(controller).isdisjoint((list, dict, Tag)):
        return f"{target} {_RELATIONS[operator.name]} {_any_of((controller,), depth - 1)}"
    if operator.limits_bits and (spans := integers(controller)) and len(spans) <= _LISTED:
        numbers = [str(low) if low == high else f"{low} to {high}" for low, high in spans]
        return f"{target} with no bit set but {listed(numbers)}"
    if operator.intersects:
        other = _any_of((controller,), depth - 1)
        return target if other == target else f"{target} that is also {other}"
    if operator.grammar in ("characters", "bytes"):
        return f"{target} that follows the grammar of {node.name or describe(node)}"
    return f"{target} in the form of {describe(node)}"
