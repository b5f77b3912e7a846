"""Vectors on time maps: each key alone, each pair of keys, and each place that a map can stand."""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from .specimens import Specimen, specimens
from .vector import ACCEPT, EITHER, REJECT, Vector, meaning, period, slug

_TAGS = (
    ("etime", "in tag 1001", "1001(%s)", "instant"),
    ("duration", "in tag 1002", "1002(%s)", "duration"),
)
_BASES = {
    1: ("86400", Fraction(86400)),
    4: ("[-1, 25]", Fraction(5, 2)),
    5: ("[-2, 13]", Fraction(13, 4)),
}
_FRACTIONS = (-3, -6, -9, -12, -15, -18)
_SAMPLES = {
    **{key: notation for key, (notation, _) in _BASES.items()},
    **dict.fromkeys(_FRACTIONS, "7"),
    **dict.fromkeys((-1, -13, 13), "1"),
    **{-2: "6", -4: "33", -5: "20061", -7: "0.5", -8: "{1: 2}"},
    **{-10: '"Asia/Kolkata"', 10: '"Asia/Kolkata"', -11: '{"u-ca": "roc"}', 11: "{}", -99: "0"},
}
_RIVALS = {
    "base-time-count": tuple(_BASES),
    "fraction-count": _FRACTIONS,
    "timescale-count": (-1, -13, 13),
    "zone-count": (-10, 10),
}
_TRAVELLERS = (
    *("key-1-0", "key-1-minus-1", "key-1-nan", "key-1-true", "key-4-minus-1-15", "empty"),
    *("key-minus-9-1", "key-minus-3-1000", "key-minus-6-minus-1", "key-minus-3-float-base"),
    *("key-13-tai", "key-13-2", "key-99-0", "key-minus-99-0", "key-minus-2-256"),
    *("key-10-two-dots", "key-minus-10-a-misspelt-zone", "suffix-in-both"),
    *("keys-minus-3-and-minus-6", "keys-1-and-4", "keys-minus-1-and-13", "keys-minus-10-and-10"),
)
# Far enough out that a period with any traveller at its other end is in order.
_EARLY, _LATE = -4000000000, 4000000000


def keys() -> Iterator[Vector]:
    return (specimen.vector(*tag) for tag in _TAGS for specimen in specimens())


def pairs() -> Iterator[Vector]:
    return (specimen.vector(*tag) for tag in _TAGS for specimen in _pairs())


def _pairs() -> Iterator[Specimen]:
    for pair in combinations(_SAMPLES, 2):
        present = pair if pair[0] in _BASES else (1, *pair)
        error = next((rule for rule, rivals in _RIVALS.items() if set(pair) <= set(rivals)), None)
        fractions = [key for key in pair if key in _FRACTIONS]
        if fractions and present[0] != 1:
            error = "fraction-base"
        is_optional = error or any(key > 1 for key in present)
        yield Specimen(
            f"keys-{slug(pair[0])}-and-{slug(pair[1])}",
            f"Keys {pair[0]} and {pair[1]} together",
            ", ".join(f"{key}: {_SAMPLES[key]}" for key in present),
            pair[1],
            _BASES[present[0]][1] + sum(Fraction(7, 10**-key) for key in fractions),
            REJECT if error == "base-time-count" else EITHER if is_optional else ACCEPT,
            error,
            note="unknown-elective" if -99 in pair else None,
            timescale="TAI" if {-1, -13, 13} & set(pair) else "UTC",
            hints={key: json.loads(_SAMPLES[key]) for key in pair if abs(key) in (10, 11)},
        )


def places() -> Iterator[Vector]:
    by_name = {specimen.name: specimen for specimen in (*specimens(), *_pairs())}
    for specimen in (by_name[name] for name in _TRAVELLERS):
        yield from _in_periods(specimen)
        yield from _in_time_maps(specimen)
        for name, where, template in (
            ("array", "in an array", "[0, 1001(%s)]"),
            ("map-value", "as a map's value", '{"at": 1001(%s)}'),
            ("map-key", "as a map's key", "{1001(%s): 0}"),
            ("self-described", "after tag 55799", "55799(1001(%s))"),
        ):
            vector = specimen.vector(name, where, template, "instant")
            # Many data models have no room for a map as a key.
            yield (
                vector._replace(consumer=EITHER)
                if name == "map-key" and vector.consumer == ACCEPT
                else vector
            )
        yield _skippable(specimen.vector("tag-24", "inside tag 24", "24(<<1001(%s)>>)", "instant"))


def _in_periods(specimen: Specimen) -> Iterator[Vector]:
    early, late, minute = (
        meaning("instant", _EARLY),
        meaning("instant", _LATE),
        meaning("duration", 60),
    )
    instant, length = specimen.meaning("instant"), specimen.meaning("duration")
    for name, template, value in (
        ("start-with-end", f"[%s, {{1: {_LATE}}}]", period(instant, late)),
        ("end-with-start", f"[{{1: {_EARLY}}}, %s]", period(early, instant)),
        ("start-with-duration", "[%s, null, {1: 60}]", period(instant, None, minute)),
        ("end-with-duration", "[null, %s, {1: 60}]", period(None, instant, minute)),
        ("duration-with-start", f"[{{1: {_EARLY}}}, null, %s]", period(early, None, length)),
        ("duration-with-end", f"[null, {{1: {_LATE}}}, %s]", period(None, late, length)),
    ):
        part = name.partition("-")[0]
        kind = "duration" if part == "duration" else "instant"
        vector = specimen.vector(name, f"as a period's {part}", f"1003({template})", kind)
        yield vector._replace(value=value)


def _in_time_maps(specimen: Specimen) -> Iterator[Vector]:
    outer = meaning("instant", 5)
    for name, key in (("uncertainty", -7), ("guarantee", -8)):
        vector = specimen.vector(name, f"under key {key}", f"1001({{1: 5, {key}: %s}})", "duration")
        yield _skippable(vector)._replace(value=outer | {name: vector.value})
    template = "1001({1: 5, -100: 1002(%s)})"
    vector = _skippable(
        specimen.vector("ignored-key", "under an unknown elective key", template, "duration")
    )
    yield vector._replace(value=outer, notes=("unknown-elective",))


def _skippable(vector: Vector) -> Vector:
    """A reader need not look here, so it need not refuse what is wrong."""
    return vector._replace(consumer=EITHER) if vector.consumer == REJECT else vector
