"""Vectors on encoding: unusual legal ones, and what is not valid CBOR at all."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations
from typing import Any

from .specimens import UNKNOWN_CALENDAR
from .texts import HINTS
from .vector import ACCEPT, EITHER, REJECT, Vector, meaning, period, slug

_LEGAL = "RFC 8949 §3"
_FIVE = meaning("instant", Fraction(5007, 1000))
_WHOLE = bytes.fromhex("d903e9a3011a6553f100281a075bcd152963555443")


def encodings() -> Iterator[Vector]:
    for family in (_head_widths, _lengths_and_order, _keys, _malformed, _nesting):
        yield from family()


def _legal(
    label: str, payload: str, is_deterministic: bool = False, hints: dict[int, Any] | None = None
) -> Vector:
    description = f"A legal encoding with {label}"
    return Vector(
        slug(label),
        description,
        payload,
        _LEGAL,
        value=_FIVE | {HINTS: hints or {}},
        deterministic=is_deterministic,
    )


def _head_widths() -> Iterator[Vector]:
    template = '1001{0}({{{1} 1{2}: 5{3}, -3{4}: 7{5}, -10: "UTC"{6}}})'
    heads = (
        "tag number",
        "map length",
        "base key",
        "base time",
        "fraction key",
        "fraction",
        "text length",
    )
    yield _legal("the shortest heads", template.format(*[""] * 7), True, {-10: "UTC"})
    for position, head in enumerate(heads):
        # Tag 1001 needs two bytes, so only the wider heads are unusual for it.
        for width in range(2 if position == 0 else 0, 4):
            marks = [f"_{width}" if index == position else "" for index in range(7)]
            yield _legal(
                f"the {head} in {2**width} bytes", template.format(*marks), hints={-10: "UTC"}
            )
    for width in range(1, 4):
        for tag, payload in ((1, f"1(1.5_{width})"), (1001, f"1001({{1: 1.5_{width}}})")):
            vector = _legal(f"a float of {2**width} bytes under tag {tag}", payload, width == 1)
            if width > 1:
                yield vector._replace(value=meaning("instant", Fraction(3, 2)))


def _lengths_and_order() -> Iterator[Vector]:
    yield _legal("an indefinite map", "1001({_ 1: 5, -3: 7})")
    yield _legal(
        "a zone in chunks",
        '1001({1: 5, -3: 7, -10: (_ "Europe/", "", "Paris")})',
        hints={-10: "Europe/Paris"},
    )
    yield _legal(
        "indefinite suffixes",
        '1001({1: 5, -3: 7, -11: {_ (_ "u-", "ca"): [_ "a", "b"]}})',
        hints={-11: {"u-ca": ["a", "b"]}},
    )._replace(notes=(UNKNOWN_CALENDAR,))
    yield _legal("a date-time in chunks", '0((_ "1970-01-01T", "00:00:05.007Z"))')
    vector = _legal("an indefinite period", "1003([_ {_ 1: 5, -3: 7}, null, {1: 1}])")
    yield vector._replace(value=period(_FIVE, None, meaning("duration", 1)))
    vector = _legal("a mantissa in chunks", "1001({4: [_ -3, 2((_ h'13', h'8f'))]})")
    yield vector._replace(consumer=EITHER)
    vector = _legal("a date in chunks", '1004((_ "1970-", "01-02"))')
    yield vector._replace(value={"kind": "date", "days": "1", "date": "1970-01-02"})
    members = {1: "5", -2: "6", -3: "7"}
    for order in permutations(members):
        payload = f"1001({{{', '.join(f'{key}: {members[key]}' for key in order)}}})"
        yield _legal(
            f"keys in the order {' '.join(map(str, order))}", payload, order == (1, -2, -3)
        )


def _keys() -> Iterator[Vector]:
    for label, payload in {
        "the base time twice": "1001({1: 5, 1: 6})",
        "one key in two widths": "1001({1: 5, 1_0: 5})",
        "a fraction twice": "1002({1: 5, -3: 1, -3: 1})",
        "a suffix in two forms": '1001({1: 5, -11: {"u-ca": "roc", (_ "u-", "ca"): "roc"}})',
        "zero and minus zero": "{0.0: 1(5), -0.0: 0}",
        "one float in two widths": "{1.5_1: 1(5), 1.5_3: 0}",
        "NaN twice": "{NaN: 1(5), NaN: 0}",
    }.items():
        name, description = f"duplicate.{slug(label)}", f"Duplicate keys: {label}"
        yield Vector(name, description, payload, "RFC 8949 §5.6", EITHER, "duplicate-key")
    description = "1, 1.0 and true are three different keys, though many data models join them"
    payload, five = "{1: 1(5), 1.0: 0, true: 0}", meaning("instant", 5)
    yield Vector("three-kinds-of-one", description, payload, "RFC 8949 §5.6.1", EITHER, value=five)
    for label, text in {
        "a stray byte": "62c328",
        "a surrogate": "63eda080",
        "an overlong form": "62c0af",
        "a code point past U+10FFFF": "64f4908080",
        "a character split between chunks": "7f61c361a9ff",
    }.items():
        # A zone's grammar refuses most of these anyway, so they also stand beside a time.
        for suffix, place, before, tag in (
            ("", "A zone name", "d903e9a2010029", 1001),
            (".beside-a-time", "A text", "82c105", 1),
        ):
            name, description = f"utf8.{slug(label)}{suffix}", f"{place} that is not UTF-8: {label}"
            data = bytes.fromhex(before + text)
            yield Vector(
                name, description, data, "RFC 8949 §5.3.1", EITHER, "invalid-utf8", tags=(tag,)
            )


def _malformed() -> Iterator[Vector]:
    broken = {f"cut after {size} bytes": _WHOLE[:size] for size in range(len(_WHOLE))}
    for label, digits in {
        "a byte after the item": "d903e9a1010000",
        "a break after the item": "d903e9a10100ff",
        "a break for a value": "d903e9bf01ff",
        "a break in a definite map": "d903e9a101ff",
        "an indefinite map with no break": "d903e9bf0100",
        "a reserved head": "d903e9a1011c",
        "an indefinite integer": "d903e9a1011f",
        "a two-byte simple value below 32": "d903e9a101f818",
        "a map of 2^63 members": "d903e9bb8000000000000000",
        "a text of 2^63 bytes": "d903e9a20100297b8000000000000000",
        "a byte chunk in a text": "d903e9a20100297f4141ff",
        "a head with the reserved value 29": "d903e9a1011d",
        "a head with the reserved value 30": "d903e9a1011e",
        "an indefinite negative integer": "d903e9a1013f",
        "an indefinite tag": "d903e9a201003862df00",
        "a two-byte simple value 31 under an ignored key": "d903e9a201003862f81f",
        "a two-byte null under an ignored key": "d903e9a201003862f816",
        "a reserved simple head under an ignored key": "d903e9a201003862fc",
        "a break under an ignored key": "d903e9a201003862ff",
        "a break in a definite array": "d903e9a20100386281ff",
        "a break for a tag's content": "d903e9a2010038629fd90fa0ff",
        "a key with no value in an indefinite map": "d903e9bf01003862ff",
        "an indefinite chunk in a text": "d903e9a20100297f7f6141ffff",
        "a text chunk in a byte string": "d903e9a2010038625f6141ff",
        "a text in chunks with no break": "d903e9a20100297f6141",
        "a float that is cut short": "d903e9a101fb3ff8",
    }.items():
        broken[label] = bytes.fromhex(digits)
    for label, data in broken.items():
        name, description = f"malformed.{slug(label)}", f"Not well-formed: {label}"
        yield Vector(name, description, data, _LEGAL, REJECT, "malformed-cbor", tags=(1001,))
    description, payload = "Tag 24 holds a time that is cut short", "24(h'd903e9a101')"
    yield Vector(
        "malformed.inside-tag-24",
        description,
        payload,
        "RFC 8949 §3.4.5.1",
        EITHER,
        "malformed-cbor",
        tags=(1001,),
    )


def _nesting() -> Iterator[Vector]:
    for levels, consumer in ((8, ACCEPT), (256, EITHER), (257, EITHER)):
        payload = "[" * (levels - 1) + "1(5)" + "]" * (levels - 1)
        description = f"A time at {levels} levels of nesting; the limit of 256 is cbortime's own"
        error = "limit-exceeded" if levels > 256 else None
        yield Vector(
            f"nesting.{levels}",
            description,
            payload,
            "RFC 8949 §10",
            consumer,
            error,
            value=meaning("instant", 5),
        )
    for label, payload in {
        "a bare number": '{"at": 1700000000}',
        "a time in a plain byte string": "h'd903e9a0'",
    }.items():
        description = f"No time tag: {label}"
        yield Vector(
            f"timeless.{slug(label)}", description, payload, _LEGAL, warnings=("no-time-tag",)
        )
