"""Vectors with more than a pair: three rival keys, several suffixes, and a fault among times."""

from __future__ import annotations

from collections.abc import Iterator

from .specimens import BASE, Specimen, beside_base
from .vector import EITHER, REJECT, Vector, meaning, slug

_FAULTY = {
    0: '0("2011-13-11T11:11:11Z")',
    1: "1(null)",
    100: "100(1.5)",
    1004: '1004("2011-13-11")',
}
_FAULTY |= {1001: "1001({1: 0, 99: 0})", 1002: "1002({1: 0, 99: 0})", 1003: "1003([{1: 0}])"}
_ERRORS = {0: "date-time-string", 1: "schema", 100: "schema", 1004: "date-string"}
_ERRORS |= {1001: "unknown-critical", 1002: "unknown-critical", 1003: "period-two-of-three"}


def rivals() -> Iterator[Specimen]:
    """The cross-key rules count keys, whatever their values are and however many there are."""
    for label, members, key, error in (
        ("Three base times", "1: 0, 4: [0, 0], 5: [0, 0]", 5, "base-time-count"),
        ("Two base times that are zero", "1: 0, 4: [0, 0]", 4, "base-time-count"),
        ("A fraction and no base time", "-3: 1", -3, "base-time-count"),
        ("Three fractions", "1: 0, -3: 1, -6: 1, -9: 1", -9, "fraction-count"),
        ("Two fractions that are zero", "1: 0, -3: 0, -6: 0", -6, "fraction-count"),
        ("A fraction of zero beside a float", "1: 0.5, -3: 0", -3, "fraction-base"),
        ("A fraction before its float", "-3: 1, 1: 0.5", -3, "fraction-base"),
        ("A fraction beside whole seconds under key 4", "4: [0, 1], -3: 1", -3, "fraction-base"),
        ("Three timescales", "1: 0, -1: 1, -13: 1, 13: 1", 13, "timescale-count"),
        ("Two timescales that are zero", "1: 0, -1: 0, 13: 0", 13, "timescale-count"),
        ("Two timescales that differ", "1: 0, -1: 0, -13: 1", -13, "timescale-count"),
        ("Two zones that differ", '1: 0, -10: "UTC", 10: "+01:00"', 10, "zone-count"),
        ("An unknown critical key before the base time", "99: 0, 1: 0", 0, "unknown-critical"),
        (
            "An unknown critical key last of four",
            "1: 0, -3: 1, -1: 0, 99: 0",
            0,
            "unknown-critical",
        ),
        ("A fault two uncertainties deep", "1: 0, -7: {1: 0, -7: {}}", -7, "base-time-count"),
    ):
        binds = error in ("base-time-count", "unknown-critical") and key != -7
        yield Specimen(slug(label), label, members, key, 0, REJECT if binds else EITHER, error)
    for key in (8, 15, 18):
        yield beside_base(key, "0", "0", error="unknown-critical")
    yield from _suffixes()


def _suffixes() -> Iterator[Specimen]:
    template = f"1: {BASE}, -11: %s, 11: %s"
    for label, elective, critical in (
        ("The same suffix and value under both keys", '{"u-ca": "roc"}', '{"u-ca": "roc"}'),
        ("A second suffix under both keys", '{"x": "a", "z": "a"}', '{"y": "a", "z": "b"}'),
    ):
        members = template % (elective, critical)
        warning = None if "u-ca" in members else "unregistered-suffix"
        yield Specimen(slug(label), label, members, 11, 0, EITHER, "suffix-overlap", warning)
    label = "Different suffixes with one value under the two keys"
    yield Specimen(
        slug(label),
        label,
        template % ('{"u-ca": "roc"}', '{"x": "roc"}'),
        11,
        consumer=EITHER,
        warning="unregistered-suffix",
        hints={-11: {"u-ca": "roc"}, 11: {"x": "roc"}},
    )


def places() -> Iterator[Vector]:
    """Each time tag is judged wherever it stands."""
    reference = "RFC 8949 §3.4"
    for tag, faulty in _FAULTY.items():
        for place, template, consumer in (
            ("first in an array", "[%s, 0, 0]", REJECT),
            ("last in an array", "[0, 0, %s]", REJECT),
            ("in a map's last member", "{0: 0, 1: 0, 2: [%s]}", REJECT),
            ("as a map's key", "{%s: 0}", REJECT),
            ("inside an unknown tag", "4000(%s)", EITHER),
            ("inside tag 24", "24(<<%s>>)", EITHER),
        ):
            name, description = f"faulty-{tag}.{slug(place)}", f"A faulty tag {tag} {place}"
            yield Vector(name, description, template % faulty, reference, consumer, _ERRORS[tag])
    for place, payload in (("after", "[1(0), 1(null)]"), ("before", "[1(null), 1(0)]")):
        description = f"A faulty time {place} a sound one"
        yield Vector(
            f"faulty-1.{place}-a-sound-one", description, payload, reference, REJECT, "schema"
        )
    # What would be wrong in a time is no fault under the tags next to the time tags.
    for tag in (99, 101, 999, 1005):
        description, payload = f"Tag {tag}, which is no time tag", f"[1(5), {tag}(null)]"
        yield Vector(
            f"beside-tag-{tag}",
            description,
            payload,
            reference,
            EITHER,
            value=meaning("instant", 5),
        )
