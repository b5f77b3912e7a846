"""Works out what to send in place of a value. It proposes only what the schema then accepts."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from ...cddl.analysis import kinds
from ...cddl.model import (
    Array,
    Control,
    Entry,
    Group,
    Literal,
    Tagged,
    Type,
    flat,
    is_rank,
    literals,
    options,
)
from ...cddl.state import Result
from ...data.notation import brief
from ...data.tree import JsonNode, Node
from ...data.values import (
    BIGNUMS,
    NINT_MIN,
    UINT_MAX,
    JsonNumber,
    Tag,
    Value,
    as_text,
    bignum,
    from_bignum,
)
from ...wording import nearest
from .describe import describe_entry, without_rank
from .plain_words import in_words

_LONGEST = 120  # bounds the characters of a proposed value
_NUMERAL = r"-?(?:0|[1-9][0-9]{0,19})(\.[0-9]{1,20})?"
_HEX = "(?:[0-9a-fA-F]{2}[-:]?){2,}"
_WORDS = {"true": True, "false": False, "null": None}
# Standards say more about the content of these tags than their CDDL does.
_PARTICULAR_TAGS = frozenset({0, 1, 2, 3, 24, 100, 1001, 1002, 1003, 1004})
_EXACT_IN_FLOAT = 2**53
_NOT_IN_JSON: dict[type, str] = {Tag: "tags", bytes: "byte strings"}


class Wanted(NamedTuple):
    """A summary of the values that some types match between them."""

    kinds: frozenset[type]
    tags: list[int]  # the tag numbers
    texts: tuple[str, ...]  # the text constants
    by_name: dict[str, Value]  # constants that the schema has named
    has_pattern: bool  # whether one of the types is a `.regexp`, `.abnf` or `.abnfb`


@lru_cache(maxsize=256)  # bounds the summaries that are remembered
def wanted_by(*types: Type) -> Wanted:
    found = [bare for node in types for bare in bare_options(node)]
    constants = [option for option in found if isinstance(option, Literal)]
    tagged = [option for option in found if isinstance(option, Tagged)]
    outermost = [without_rank(option) for node in types for option in options(node)]
    return Wanted(
        kinds=frozenset().union(*map(kinds, types)),
        tags=[number for option in tagged for number in literals(option.number) or ()],
        texts=tuple(option.value for option in constants if isinstance(option.value, str)),
        by_name={option.name.lower(): option.value for option in constants if option.name},
        has_pattern=any(isinstance(o, Control) and o.operator.grammar for o in outermost),
    )


# The 256 latest answers are kept, since a producer makes the same typo in every message.
nearest_text = lru_cache(maxsize=256)(nearest)


def bare_options(node: Type) -> list[Type]:
    """Lists the alternatives of a type, without the controls and `in-order` around them."""
    return options(node, lambda wrapper: isinstance(wrapper, Control) or is_rank(wrapper))


def in_full(value: Value) -> str:
    """Writes a value in diagnostic notation. Returns "" if it cannot be shown in full."""
    text = brief(value, _LONGEST)
    return "" if "..." in text or "\\ud" in text else text


def number_in(value: Value) -> int | float | None:
    """Returns the number in a numeral, a bignum or a JSON number, if CBOR can hold it exactly."""
    number = from_bignum(value) if type(value) is Tag else None
    if type(value) in (str, JsonNumber):
        text = value.strip() if type(value) is str else str(value.exact)
        match = re.fullmatch(_NUMERAL, text)
        if match and match[1]:
            return float(text) if repr(float(text)).rstrip("0") == text.rstrip("0") else None
        number = int(text) if match else None
    return number if type(number) is int and NINT_MIN <= number <= UINT_MAX else None


def proposal(node: Node, expected: tuple[Type, ...], accepts: Callable[[Value], bool]) -> str:
    """Returns a hint with the same value in a form that `accepts` passes, or the empty string."""
    value, wanted = node.value, wanted_by(*expected)
    is_json = isinstance(node, JsonNode)
    if type(value) is JsonNumber and (value := number_in(value)) is None:
        return ""
    for wording, other in _other_forms(value, wanted):
        is_sendable = type(other) in wanted.kinds and not (is_json and type(other) in _NOT_IN_JSON)
        if is_sendable and (text := in_full(other)) and accepts(other):
            return wording.format(text)
    return ""


def _other_forms(value: Value, wanted: Wanted) -> Iterator[tuple[str, Value]]:
    """Yields other ways to encode a value, best first, each after the template of its hint."""
    kind = type(value)
    for number in wanted.tags[:8]:
        if number not in _PARTICULAR_TAGS and kind is not Tag:
            yield "the value needs its tag: send {}", Tag(number, value)
    if kind is str and len(value) <= _LONGEST:
        yield from _from_text(value, wanted)
    elif kind is int or kind is float:
        yield from _from_number(value, wanted)
    elif kind is bool:
        yield "a boolean is no number: send {}", int(value)
    elif kind is bytes and len(value) <= _LONGEST:
        if (text := as_text(value)) and text.isprintable():
            yield "encode it as text, not as a byte string: send {}", text
    elif kind is Tag and value.number in BIGNUMS:
        if (plain := number_in(value)) is not None:
            yield "a bignum is no plain integer: send {}", plain
    elif kind is Tag:
        yield f"drop tag {value.number}: send {{}}", value.value
    elif kind is list and len(value) == 1:
        yield "drop the array around it: send {}", value[0]
    if kind is not list and value is not None:
        yield "put it in an array: send {}", [value]


def _from_text(text: str, wanted: Wanted) -> Iterator[tuple[str, Value]]:
    """Yields values that a text may have meant, each after a hint that has {} in its place."""
    if wanted.texts and (near := nearest_text(text, wanted.texts)) is not None:
        yield "did you mean {}?", near
    if (named := wanted.by_name.get(text.lower())) is not None:
        yield "the schema's name for a value is not the value: send {}", named
    if text.lower() in _WORDS:
        yield "it must not be text: send {}", _WORDS[text.lower()]
    if JsonNumber in wanted.kinds and (number := number_in(text)) is not None:
        yield "it must be a number, not text: send {}", number
        if abs(number) < _EXACT_IN_FLOAT and number == int(number):
            other = float(number) if type(number) is int else int(number)
            yield "it must be a number, not text: send {}", other
    if wanted.has_pattern:
        for wording, other_text in (
            ("drop the white space around it: send {}", text.strip()),
            ("write it in lower case: send {}", text.lower()),
            ("write it in upper case: send {}", text.upper()),
        ):
            if other_text != text:
                yield wording, other_text
    if bytes in wanted.kinds and text.isprintable():
        if re.fullmatch(_HEX, text):
            raw = bytes.fromhex(text.replace("-", "").replace(":", ""))
            yield "it must be a byte string, not text; if the text is hex, send {}", raw
        else:
            yield "it must be a byte string, not text; for its UTF-8 bytes, send {}", text.encode()


def _from_number(number: int | float, wanted: Wanted) -> Iterator[tuple[str, Value]]:
    if type(number) is float:
        if number.is_integer() and abs(number) <= _EXACT_IN_FLOAT:
            yield "encode it as an integer, not as a float: send {}", int(number)
    else:
        if float(number) == number:
            yield "encode it as a float, not as an integer: send {}", float(number)
        if number in (0, 1):
            yield "a number is no boolean: send {}", bool(number)
        if any(tag in wanted.tags for tag in BIGNUMS):
            yield "encode it as a bignum: send {}", bignum(int(number))
    if str in wanted.kinds:
        yield "it must be text, not a number: send {}", brief(number)


def greedy_hint(
    value: Value, expected: tuple[Type, ...], trial: Callable[[Type, Value], Result]
) -> str:
    """Returns a hint for an array whose length would fit, had a repetition not taken too much."""
    arrays = [one for node in expected for one in bare_options(node) if isinstance(one, Array)]
    for array in arrays if type(value) is list else ():
        layout = by_position(array.group, len(value)) or []
        at = 0
        for entry, content, count in layout:
            at += count
            has_room = count < entry.most and at < len(value)
            if has_room and any(trial(option, value[at]) for option in bare_options(content)):
                return (
                    f"the entry `{describe_entry(entry)}` takes element {at} and never gives it"
                    " back, so too few are left for the entries after it; add the element that"
                    " they lack, or in the schema, write each form as an alternative with //"
                )
    return ""


def by_position(group: Group, length: int) -> list[tuple[Entry, Type, int]] | None:
    """Lists each entry with its type and element count, or None unless the length fixes these."""
    layout = flat(group)
    if layout is None or sum(entry.least != entry.most for entry, _ in layout) > 1:
        return None
    spare = length - sum(entry.least for entry, _ in layout)
    if spare < 0 or length > sum(entry.most for entry, _ in layout):
        return None
    return [(entry, content, min(entry.least + spare, entry.most)) for entry, content in layout]


def general_hint(node: Node, expected: tuple[Type, ...], within: tuple[Type, ...]) -> str:
    """Returns a hint that describes what would match, for when no value can be proposed."""
    value, wanted = node.value, wanted_by(*expected)
    if not (phrase := in_words(*(within[-1:] or expected))):
        return "no value can match here, so it is the schema that has to change"
    if isinstance(node, JsonNode) and wanted.kinds <= _NOT_IN_JSON.keys():
        lacking = _NOT_IN_JSON[Tag if Tag in wanted.kinds else bytes]
        return f"JSON has no {lacking}, so this needs CBOR, or another type in the schema"
    if type(value) is not Tag and wanted.kinds == {Tag}:
        return f"the value needs its tag: send {phrase}"
    if type(value) is Tag and Tag not in wanted.kinds:
        if value.number in BIGNUMS:
            return f"a bignum is not allowed here: send {phrase}"
        return f"drop tag {value.number}, and send {phrase}"
    if type(value) is str and not value.isascii() and str in wanted.kinds and " byte" in phrase:
        return f"a size counts the bytes of UTF-8, not characters: send {phrase}"
    return f"send {phrase}"
