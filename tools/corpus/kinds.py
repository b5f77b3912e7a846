"""Vectors that put each kind of item at each place in a time where it does not belong."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from .specimens import BASE, Specimen, base_time, beside_base
from .vector import EITHER, REJECT, Vector, slug

# Each is as near to a sound value as its kind allows.
_KINDS = {
    "an unsigned integer": "1",
    "a negative integer": "-1",
    "a float": "1.0",
    "text": '"a"',
    "bytes": "h'61'",
    "an array": "[]",
    "a map": "{}",
    "false": "false",
    "true": "true",
    "null": "null",
    "undefined": "undefined",
    "a simple value": "simple(1)",
    "a bignum": "2(h'01')",
    "a negative bignum": "3(h'01')",
}
_UINT = ("an unsigned integer",)
_INT = (*_UINT, "a negative integer")
_NUMBER = (*_INT, "a float")
_OTHER_TAG = 4000  # not one that any reader interprets


def _others(allowed: tuple[str, ...], sound: str) -> Iterator[tuple[str, str]]:
    """The label and notation of each kind that is not allowed, and of `sound` in a wrapping."""
    yield from ((label, item) for label, item in _KINDS.items() if label not in allowed)
    yield "a needless tag", f"{_OTHER_TAG}({sound})"
    if "an array" not in allowed:
        yield "a needless array", f"[{sound}]"
    if sound.startswith("["):  # what a careless reader may unpack like a pair
        yield from {
            "two bytes": "h'0001'",
            "two digits": '"01"',
            "two members": "{0: 0, 1: 1}",
        }.items()
    if sound.startswith('"'):
        yield "the bytes of sound text", f"'{sound[1:-1]}'"


def _content(
    form: str, tag: int, reference: str, allowed: tuple[str, ...], sound: str
) -> Iterator[Vector]:
    for label, item in _others(allowed, sound):
        name, description = f"{form}.kind.{slug(label)}", f"Tag {tag} with {label}"
        yield Vector(name, description, f"{tag}({item})", reference, REJECT, "schema")


def dates() -> Iterator[Vector]:
    yield from _content("full-date", 1004, "RFC 8943 §1", ("text",), '"2011-11-11"')
    yield from _content("epoch-days", 100, "RFC 8943 §1", _INT, "1")


def times() -> Iterator[Vector]:
    yield from _content("date-time", 0, "RFC 8949 §3.4.1", ("text",), '"2011-11-11T11:11:11Z"')
    yield from _content("epoch", 1, "RFC 8949 §3.4.2", _NUMBER, "1")


def periods() -> Iterator[Vector]:
    reference, time = "RFC 9581 §5", "{1: 1}"
    yield from _content("content.1001", 1001, "RFC 9581 §3", ("a map",), time)
    yield from _content("content.1002", 1002, "RFC 9581 §4", ("a map",), time)
    yield from _content("content.1003", 1003, reference, ("an array",), f"[{time}, {time}]")
    for place, template in (
        ("the start", f"[%s, {time}]"),
        ("the end", f"[{time}, %s]"),
        ("the duration", f"[{time}, null, %s]"),
    ):
        for label, item in _others(("null", "a map"), time):
            yield _period(label, place, template % item)
    for place, template in (
        ("a null start", f"[%s, {time}, {time}]"),
        ("a null end", f"[{time}, %s, {time}]"),
    ):
        for label, item in _others(("null",), "null"):
            # What is not null counts as a third part, and is then judged as a time map.
            vector = _period(label, place, template % item)
            consequence = "base-time-count" if item == "{}" else "schema"
            yield vector._replace(error="period-two-of-three", consequence=consequence)


def _period(label: str, place: str, content: str) -> Vector:
    name, description = (
        f"kind.{slug(label)}-for-{slug(place)}",
        f"A period with {label} for {place}",
    )
    return Vector(name, description, f"1003({content})", "RFC 9581 §5", REJECT, "schema")


def keys_like_one() -> Iterator[Vector]:
    """Many languages take these for the integer, and so find a base time."""
    for label, key in (("true", "true"), ("a float", "1.0"), ("a bignum", "2(h'01')")):
        name, description = f"etime.{slug(label)}-for-key-1", f"Key 1 is written as {label}"
        vector = Vector(name, description, f"1001({{{key}: {BASE}}})", "RFC 9581 §3", REJECT)
        yield vector._replace(error="schema", consequence="base-time-count")
    description, payload = "Key 1 is written as text", f'1001({{"1": {BASE}}})'
    vector = Vector("etime.text-for-key-1", description, payload, "RFC 9581 §3", REJECT)
    yield vector._replace(error="base-time-count", notes=("unknown-elective",))


def members() -> Iterator[Specimen]:
    yield from _base_times()
    # The first key of each type meets every kind, and the others a few.
    for keys, allowed, sound in (
        ((-3, -6, -9, -12, -15, -18), _UINT, "1"),
        ((-1, -13), (*_UINT, "text"), "1"),
        ((13,), (*_UINT, "text"), "1"),
        ((-2, -4), _UINT, "1"),
        ((-5,), _UINT, "1"),
        ((-7, -8), (*_NUMBER, "a map"), "1"),
        ((10, -10), ("text",), '"UTC"'),
        ((11, -11), ("a map",), "{}"),
    ):
        for key, (label, item) in product(keys, _others(allowed, sound)):
            if key == keys[0] or label in ("true", "null", "a bignum", "a needless tag"):
                specimen = beside_base(key, label, item, error="schema")
                yield specimen._replace(name=f"key-{slug(key)}.kind.{slug(label)}")
    for label, item in _others(("text",), '"a"'):
        yield beside_base(11, f"{label} as a suffix key", f'{{{item}: "a"}}', error="schema")
    for place, template in (("a suffix value", "%s"), ("a part of a suffix", '["a", %s]')):
        for label, item in _others(("text",), '"a"'):
            suffixes = f'{{"x": {template % item}}}'
            yield beside_base(
                11, f"{label} as {place}", suffixes, error="schema", warning="unregistered-suffix"
            )
    nested = '{"x": ["a", ["a", "a"]]}'
    yield beside_base(11, "nested parts", nested, error="schema", warning="unregistered-suffix")
    yield from _keys()


def _base_times() -> Iterator[Specimen]:
    for label, item in _others(_NUMBER, "1"):
        yield base_time(1, label, item, None)
    for key in (4, 5):
        for label, item in _others(("an array",), "[0, 1]"):
            yield base_time(key, label, item, None)
        for label, item in _others(_INT, "1"):
            yield base_time(key, f"{label} as the exponent", f"[{item}, 1]", None)
        for label, item in _others((*_INT, "a bignum", "a negative bignum"), "1"):
            yield base_time(key, f"{label} as the mantissa", f"[0, {item}]", None)
        for tag in (4, 21, _OTHER_TAG):
            yield base_time(key, f"bytes in tag {tag} as the mantissa", f"[0, {tag}(h'01')]", None)
    for label, item in _others(("bytes",), "h'01'"):
        yield base_time(4, f"{label} in a bignum", f"[0, 2({item})]", None)
    yield base_time(4, "text in a negative bignum", '[0, 3("1")]', None)


def _keys() -> Iterator[Specimen]:
    alike = {"a float like -3": "-3.0", "a float like -99": "-99.0"}
    for label, item in (*_others((*_INT, "text"), "-99"), *alike.items()):
        name, description = f"key-kind-{slug(label)}", f"A key that is {label}"
        yield Specimen(name, description, f"1: {BASE}, {item}: 0", 0, 0, EITHER, "schema")
    for place, members in (("first", "null: 0, 1: 0, -3: 0"), ("last", "1: 0, -3: 0, null: 0")):
        name, description = f"key-kind-null-{place}", f"A null key, {place} of three"
        yield Specimen(name, description, members, 0, 0, EITHER, "schema")
