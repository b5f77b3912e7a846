"""Vectors on a period's shape and order, and on what tags 1001 to 1003 may hold."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from .specimens import UINT_MAX, UNLIKELY
from .vector import ACCEPT, EITHER, REJECT, Meaning, Vector, meaning, period, slug

_REFERENCE = "RFC 9581 §5"
_PARTS = (
    ("start", 100, "instant"),
    ("end", 160, "instant"),
    ("duration", 60, "duration"),
    ("extra", 1, "duration"),
)
_LEGAL = ("start-end", "start-null-duration", "null-end-duration")


def _power(radix: int, exponent: int, mantissa: int = 1) -> tuple[str, Meaning]:
    parts = {"mantissa": str(mantissa), "base": radix, "exponent": str(exponent)}
    return f"{4 if radix == 10 else 5}: [{exponent}, {mantissa}]", parts


# Each has an earlier and a later end.
_ORDERED: dict[str, tuple[tuple[str, Fraction | int | Meaning], ...]] = {
    "a second apart": (("1: 0", 0), ("1: 1", 1)),
    "an attosecond apart": (
        ("1: 1700000000", 1700000000),
        ("1: 1700000000, -18: 1", 1700000000 + Fraction(1, 10**18)),
    ),
    "in different units": (
        ("1: 0, -6: 999", Fraction(999, 10**6)),
        ("1: 0, -3: 1", Fraction(1, 1000)),
    ),
    "before the epoch": (("1: -2, -3: 999", Fraction(-1001, 1000)), ("1: -1", -1)),
    "as decimal and float": (("4: [-1, 1]", Fraction(1, 10)), ("1: 0.1", Fraction(0.1))),
    "as bigfloat and decimal": (("5: [-2, 5]", Fraction(5, 4)), ("4: [-1, 15]", Fraction(3, 2))),
    "with the largest exponents": (_power(10, UINT_MAX), _power(10, UINT_MAX, 2)),
    "with the largest exponents of two bases": (_power(2, UINT_MAX), _power(10, UINT_MAX)),
}


def periods() -> Iterator[Vector]:
    yield from _shapes()
    yield from _orders()
    for tag, section in ((1001, 3), (1002, 4), (1003, 5)):
        contents = {"an integer": "0", "text": '"PT1S"', "null": "null", "bytes": "h'a10100'"}
        contents |= {"a map": "{1: 0}"} if tag == 1003 else {"an array": "[1, 0]"}
        for label, content in contents.items():
            name, description = f"content.{tag}-with-{slug(label)}", f"Tag {tag} with {label}"
            yield Vector(
                name, description, f"{tag}({content})", f"RFC 9581 §{section}", REJECT, "schema"
            )


def _shapes() -> Iterator[Vector]:
    for given in (flags for size in range(5) for flags in product((True, False), repeat=size)):
        parts = [part if is_given else None for part, is_given in zip(_PARTS, given, strict=False)]
        names = [part[0] if part else "null" for part in parts]
        elements = ", ".join(f"{{1: {part[1]}}}" if part else "null" for part in parts)
        name = "-".join(names) or "empty"
        vector = Vector(
            f"shape.{name}", f"A period of [{', '.join(names)}]", f"1003([{elements}])", _REFERENCE
        )
        if name in _LEGAL:
            yield vector._replace(
                value=period(*(part and meaning(part[2], part[1]) for part in parts))
            )
        else:
            yield vector._replace(consumer=REJECT, error="period-two-of-three")


def _orders() -> Iterator[Vector]:
    def between(
        name: str, description: str, start: tuple[str, Meaning], end: tuple[str, Meaning]
    ) -> Vector:
        payload = f"1003([{{{start[0]}}}, {{{end[0]}}}])"
        consumer = ACCEPT if start[0].startswith("1:") and end[0].startswith("1:") else EITHER
        return Vector(
            f"order.{name}",
            description,
            payload,
            _REFERENCE,
            consumer,
            value=period(start[1], end[1]),
            notes=(UNLIKELY,) if ("exponent" in start[1]) else (),
        )

    for label, ends in _ORDERED.items():
        early, late = ((members, meaning("instant", seconds)) for members, seconds in ends)
        yield between(slug(label), f"Ends in order, {label}", early, late)
        backwards = between(
            f"{slug(label)}-reversed", f"An end before its start, {label}", late, early
        )
        yield backwards._replace(consumer=EITHER, warnings=("period-order",))
    half = meaning("instant", Fraction(3, 2))
    yield between(
        "equal", "Equal ends, written differently", ("1: 1.5", half), ("1: 1, -3: 500", half)
    )
    tai, utc = ("1: 100, -1: 1", meaning("instant", 100, "TAI")), ("1: 90", meaning("instant", 90))
    yield between("two-timescales", "Ends on two timescales, which are not compared", tai, utc)
