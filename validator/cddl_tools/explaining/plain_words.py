"""Says in plain English what a type matches, for readers who do not know CDDL."""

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
from .describe import describe, is_abnf, without_rank

_LISTED = 12  # the most alternatives, keys or ranges that a phrase lists
_DEEPEST = 3  # the most levels of tags and controls that are described
_LONGEST = 300  # a phrase of more characters is tried again with fewer levels
_NOUNS: dict[type, str] = {bytes: "a byte string", str: "text", list: "an array", dict: "a map"}
_SIMPLES = {20: "false", 21: "true", 22: "null", 23: "undefined", 27: "a float"}
_NARROW_FLOATS = {25: "a float that is exact in 16 bits", 26: "a float that is exact in 32 bits"}
# A key has the signs (-1, 0 or 1) that the value minus the bound may have.
_BOUNDS: dict[tuple[int, ...], str] = {
    (-1,): "below",
    (-1, 0): "of at most",
    (1,): "above",
    (0, 1): "of at least",
}
_EQUALITIES: dict[bool | None, str] = {True: "equal to", False: "other than"}
_DOCUMENTS = {"cbor": "CBOR", "cborseq": "a CBOR sequence", "json": "JSON"}
# The words for each text encoding. An operator that has no words is described in CDDL.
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
    """Says what the types match, to follow "send" in a hint. Returns "" if they match nothing."""
    for depth in range(_DEEPEST, 0, -1):
        if len(words := _any_of(types, depth)) <= _LONGEST:
            return words
    nouns = [noun for kind, noun in _NOUNS.items() if all(kinds(t) == {kind} for t in types)]
    noun = nouns[0] if nouns else "a value"
    names = [node.name for node in map(without_rank, types) if node.name]
    if len(names) < len(types):
        return f"{noun} in one of the schema's forms"
    return f"{noun} of type {listed(names[:3], 'or')}"


@lru_cache(maxsize=1024)  # many types share their parts
def _any_of(types: tuple[Type, ...], depth: int) -> str:
    """Joins the types' alternatives with "or", describing up to `depth` more levels of each."""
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
    """Returns an English phrase for one alternative of a type, going `depth` levels into it."""
    if isinstance(node, Literal):
        return constant(node.value)
    if kinds(node) == {int, JsonNumber} and (spans := integers(node)) and len(spans) <= 4:
        return listed([_integer(*span) for span in spans], "or")
    match node:
        case Range(low, high):
            return f"a float from {brief(low)} to {brief(high)}" if type(low) is float else ""
        case Sized(kind, low, high) if high < UINT_MAX:
            return f"{_NOUNS[kind]} of length {_count([(low, high)])}"
        case Sized(kind):
            return _NOUNS[kind]
        case SimpleOrFloat(Literal(int(number))):
            return _SIMPLES.get(number) or _NARROW_FLOATS.get(number) or f"simple({number})"
        case Mark(_, target):
            return _any_of((target,), depth)
        case Tagged(number, content):
            inner = _any_of((content,), depth - 1) if depth else ""
            head = _count(spans) if (spans := integers(number)) else describe(number)
            return f"tag {head} around {inner}" if inner else f"tag {head}"
        case Array(group):
            return f"an array{_elements(group)}" if depth == _DEEPEST else "an array"
        case Map(group):
            return f"a map{_required_keys(group)}" if depth == _DEEPEST else "a map"
        case Control(operator, target) if operator.annotates:
            return _any_of((target,), depth)
        case Control() if depth:
            return _controlled(node, depth)
    if describe(node) == "any":
        return "any value"
    return f"a value of type {node.name or describe(node)}"


def constant(value: int | float | str | bytes) -> str:
    """Writes a constant for a hint. A long one is described, so that nobody sends a part of it."""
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
    """Returns a suffix such as " of 2 elements", or "" if it has no count to give."""
    if (entries := flat(group)) is None:
        return ""
    least, most = sum(entry.least for entry, _ in entries), sum(entry.most for entry, _ in entries)
    if least == most:
        return f" of {counted(least, 'element')}"
    if least == 0 and most >= UINT_MAX:
        return ""
    is_one = most == 1 or (least == 1 and most >= UINT_MAX)
    return f" of {_count([(least, most)])} {'element' if is_one else 'elements'}"


def _required_keys(group: Group) -> str:
    each = [literals(entry.key) for entry, _ in flat(group) or () if entry.key and entry.least]
    names = [brief(keys[0]) for keys in each if keys and len(keys) == 1]
    if not 0 < len(names) <= _LISTED:
        return ""
    return f" with the {'key' if len(names) == 1 else 'keys'} {listed(names)}"


def _controlled(node: Control, depth: int) -> str:
    """Returns the phrase for a control's target, followed by what its operator asks for."""
    operator, controller = node.operator, node.controller
    if not (target := _any_of((node.target,), depth - 1)):
        return ""
    if operator.limits_size and (spans := integers(controller)) and len(spans) <= _LISTED:
        return f"{target} of {_count(spans)} {'byte' if spans[-1][1] == 1 else 'bytes'}"
    if operator.grammar == "pattern" and isinstance(controller, Literal):
        return f"{target} that matches the pattern {brief(controller.value, 100)} as a whole"
    if operator.embeds:
        inner = _any_of((controller,), depth - 1)
        return f"{target} that holds {inner}, encoded as {_DOCUMENTS[operator.embeds]}"
    if encoding := _ENCODINGS.get(operator.name):
        return f"{target} that holds {_any_of((controller,), depth - 1)}, {encoding}"
    relation = _BOUNDS.get(operator.signs) or _EQUALITIES.get(operator.equals)
    if relation and kinds(controller).isdisjoint((list, dict, Tag)):
        if operator.signs and Tag in kinds(node) and str not in kinds(node):
            target += ", with a value"  # the bound is on the bignum, not on its byte string
        return f"{target} {relation} {_any_of((controller,), depth - 1)}"
    if operator.limits_bits and (spans := integers(controller)) and len(spans) <= _LISTED:
        numbers = [str(low) if low == high else f"{low} to {high}" for low, high in spans]
        return f"{target} with no bit set but {listed(numbers)}"
    if operator.intersects:
        other = _any_of((controller,), depth - 1)
        return target if other == target else f"{target} that is also {other}"
    if is_abnf(operator):
        return f"{target} that follows the grammar of {node.name or describe(node)}"
    return f"{target} in the form of {describe(node)}"
