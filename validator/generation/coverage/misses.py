"""Makes near misses: probes (values to try) that differ from a valid value in one way."""

from __future__ import annotations

from collections.abc import Iterator

from ...cddl.analysis import integers, kinds
from ...cddl.model import ANYTHING, Literal, Tagged, Type
from ...data.values import UINT_MAX, UNDEFINED, JsonNumber, Tag, Value, as_text, bignum, utf8
from ...data.writer import encode
from ...times.keys import TAG_RULES
from ..scalars import edges
from ..times import TAGS
from .alternatives import Alternative
from .probes import UNASSIGNED_TAG, Probe
from .smallest import Smallest

# The second value of a kind is for where the first is a key that the map names.
KINDS: dict[str, list[Value]] = {
    "an unsigned integer": [0, 99],
    "a negative integer": [-1, -99],
    "a float": [0.5],
    "text": ["", "x"],
    "bytes": [b""],
    "an array": [[]],
    "a map": [{}],
    "a boolean": [False, True],
    "null": [None],
    "undefined": [UNDEFINED],
}
# The kinds that a reader might let in beside one of the schema. Null is tried for every type.
_NEIGHBOURS: dict[type, set[type]] = {
    int: {int, float, str, bytes, bool},
    float: {int, str},
    str: {int, bytes},
    bytes: {int, str},
    bool: {int, str},
    list: {int, dict},
    dict: {int, list},
    Tag: {int, str, bytes},
}


def other_kinds(node: Type, smallest: Smallest) -> Iterator[Probe]:
    """Yields probes with values of similar kinds, and with the type's own in a wrong form."""
    alternatives, allowed = smallest.alternatives(node), kinds(node)
    is_open = any(one.whole is ANYTHING for one in alternatives)
    is_constant = len(alternatives) == 1 and isinstance(alternatives[0].base, Literal)
    near = {type(None), type(UNDEFINED)}.union(
        *(_NEIGHBOURS.get(kind, {int, bool}) for kind in allowed - {JsonNumber})
    )
    if is_constant:
        near &= {int, str, type(None)}
    # An empty container of the right kind would have a fault for each part that it lacks.
    near -= allowed & {list, dict}
    for name, values in KINDS.items():
        if is_open or type(values[0]) in near:
            yield Probe(name, is_open, values)
    valid_values = [value for one in alternatives for value in smallest.of(one)]
    for number in [value for value in valid_values if type(value) is int][:1]:
        yield Probe("the integer as a float", False, [float(number)])
        if not is_constant:
            yield Probe("the integer as a bignum", False, [bignum(number)])
    for value in () if is_constant else valid_values[:1]:
        tag = next((TAGS[one.time] for one in alternatives if one.time), UNASSIGNED_TAG)
        yield Probe("an extra tag", False, [Tag(tag, value), Tag(UNASSIGNED_TAG, value)])
        if type(value) in (list, dict, Tag):
            yield Probe("wrapped in bytes", False, [encode(value)])
        elif list not in allowed:
            yield Probe("wrapped in an array", False, [[value]])


def near_misses(alternative: Alternative, smallest: Smallest) -> Iterator[Probe]:
    """Yields wrong values near the alternative's own. The caller drops any that are right."""
    base, sampler = alternative.base, smallest.sampler
    for limit in alternative.limits:
        if limit.operator.names_feature:
            yield Probe("a denied feature", False, list(sampler.draws(base, 1)))
        elif limit.operator.equals is False:
            yield Probe("an excluded value", False, list(sampler.draws(limit.controller, 1)))
    for value in smallest.of(alternative):
        if type(value) is Tag and isinstance(base, Tagged):
            yield Probe("no tag", False, [value.value])
            for number, is_inside in edges(integers(base.number) or [], [(0, UINT_MAX)]):
                yield Probe(f"tag {number}", is_inside, [Tag(number, value.value)])
            if value.number in TAG_RULES:  # its neighbours may refuse the content too
                yield Probe("an unknown tag", False, [Tag(UNASSIGNED_TAG, value.value)])
        elif type(value) is float:
            yield Probe("an integer", False, [int(value)] if abs(value) < UINT_MAX else [])
        elif type(value) in (str, bytes):
            yield from _of_string(value, alternative, smallest)


def _of_string(string: Value, alternative: Alternative, smallest: Smallest) -> Iterator[Probe]:
    """Yields probes that spoil a valid string, by changing its type, length or spelling."""
    is_text, limits = type(string) is str, alternative.limits
    if is_text:
        yield Probe("the text as bytes", False, [utf8(string)])
    elif (text := as_text(string)) is not None:
        yield Probe("the bytes as text", False, [text])
    has_form = any(limit.operator.grammar or limit.operator.opens_string for limit in limits)
    if has_form or isinstance(alternative.base, Literal):
        added, swapped = ("a=", "a!") if is_text else ([b"\0"], [b"\xff", b"\0"])
        yield Probe("longer", False, [string + end for end in added])
        yield Probe("shorter", False, [string[:-1]])
        yield Probe("with its end changed", False, [string[:-1] + end for end in swapped])
        if not any(limit.operator.embeds for limit in limits):
            yield Probe("in another case", False, [string.swapcase()])
        yield Probe("with a line feed", False, [string + "\n"] if is_text else [])
    for limit in limits:
        if limit.operator.embeds:
            yield Probe("not embedded", False, smallest.of(limit.controller))
        elif limit.operator.opens_string and is_text:
            yield Probe("with a leading zero", False, [f"0{string}"])
