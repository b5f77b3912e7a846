"""Vectors on times in whole messages: inside COSE, in other byte strings, and with no tag."""

from __future__ import annotations

from collections.abc import Iterator

from .specimens import BASE
from .vector import ACCEPT, EITHER, Vector, meaning, slug

_NOW = meaning("instant", BASE)
_SOUND, _FAULTY = f"1({BASE})", '0("2024-13-01T00:00:00Z")'
_HEX = "a106c11a6553f100"  # {6: 1(1700000000)}
# Where %s stands. The signatures and MACs are placeholders.
_COSE = {
    "the payload of a COSE_Sign1": "18([<<{1: -7}>>, {}, <<{6: %s}>>, h'00'])",
    "the payload of an untagged COSE_Sign1": "[<<{1: -7}>>, {}, <<{6: %s}>>, h'00']",
    "the payload of a COSE_Mac0": "17([<<{1: 5}>>, {}, <<{6: %s}>>, h'00'])",
    "the payload of a COSE_Sign": "98([h'', {}, <<{6: %s}>>, [[<<{1: -7}>>, {}, h'00']]])",
    "the payload of a COSE_Mac": "97([<<{1: 5}>>, {}, <<{6: %s}>>, h'00', [[h'', {1: -6}, h'']]])",
    "a protected header": "18([<<{1: -7, -70000: %s}>>, {}, null, h'00'])",
    "a signer's protected header": "98([h'', {}, null, [[<<{1: -7, -70000: %s}>>, {}, h'00']]])",
    "tag 24 in a payload": "[<<{1: -7}>>, {}, <<24(<<{\"signed\": %s}>>)>>, h'00']",
}


def messages() -> Iterator[Vector]:
    for family in (_signed, _tokens, _token_order, _unopened, _untagged):
        yield from family()


def _signed() -> Iterator[Vector]:
    reference = "RFC 9052 §4, §6"
    for place, template in _COSE.items():
        name = f"cose.{slug(place)}"
        yield Vector(
            f"{name}.sound", f"A time in {place}", template % _SOUND, reference, value=_NOW
        )
        description, payload = f"Month 13 in {place}", template % _FAULTY
        yield Vector(f"{name}.faulty", description, payload, reference, EITHER, "date-time-string")
    yield Vector(
        "cose.duplicate-key",
        "Duplicate keys in a payload, where only the times are judged",
        f"18([<<{{1: -7}}>>, {{}}, <<{{6: {_SOUND}, 7: 0, 7: 0}}>>, h'00'])",
        reference,
        EITHER,
        value=_NOW,
    )


def _tokens() -> Iterator[Vector]:
    template, reference = "61(18([<<{1: -7}>>, {}, <<{4: %s}>>, h'00']))", "RFC 8392 §2"
    description = "A CWT's expiry, which has no tag"
    yield Vector("cwt.expiry", description, template % BASE, reference, value=_NOW)
    description = "A CWT's expiry under tag 1, which must be left out"
    yield Vector("cwt.tagged-expiry", description, template % _SOUND, reference, EITHER, "schema")


def _token_order() -> Iterator[Vector]:
    """Claim 4 is the expiry, 5 the start of validity, and 6 the time of issue."""
    template = "61(18([<<{1: -7}>>, {}, <<{%s}>>, h'00']))"
    for label, claims, is_in_order in (
        ("expires after its issue", f"4: {BASE}, 6: {BASE - 1}", True),
        ("expires as it is issued", f"4: {BASE}, 6: {BASE}", True),
        ("expires before its issue", f"4: {BASE}, 6: {BASE + 1}", False),
        ("expires half a second before its issue", f"4: {BASE}, 6: {BASE}.5", False),
        ("expires before it is valid", f"4: {BASE}, 5: {BASE + 1}", False),
        ("is valid before its issue", f"5: {BASE}, 6: {BASE + 1}", True),
        ("is valid only after its issue", f"5: {BASE}, 6: {BASE - 1}", True),
    ):
        name, description = f"cwt.{slug(label)}", f"A CWT that {label}"
        vector = Vector(name, description, template % claims, "RFC 8392 §3.1", value=_NOW)
        yield vector if is_in_order else vector._replace(consumer=EITHER, notes=("time-order",))


def _beside_a_time(name: str, description: str, item: str, reference: str) -> Vector:
    return Vector(name, description, f"[{_SOUND}, {item}]", reference, ACCEPT, value=_NOW)


def _unopened() -> Iterator[Vector]:
    for label, item, is_unchecked in (
        ("a plain byte string", f"h'{_HEX}'", True),
        ("a COSE payload with a stray byte", f"18([h'a10126', {{}}, h'{_HEX}00', h'00'])", True),
        ("COSE ciphertext", f"16([h'a10101', {{}}, h'{_HEX}'])", False),
    ):
        description = f"What looks like a time in {label}"
        vector = _beside_a_time(f"shut.{slug(label)}", description, item, "RFC 8949 §3.4.5.1")
        yield vector._replace(warnings=("unchecked-time",) if is_unchecked else ())


def _untagged() -> Iterator[Vector]:
    for label, item, reference in (
        ("a date-time", '"2024-02-29T12:00:00Z"', "RFC 8949 §3.4.1"),
        ("a date", '"2024-02-29"', "RFC 8943 §1"),
        ("a date in month 13", '"2024-13-01"', "RFC 8943 §1"),
        ("a time map under tag 1000", f"1000({{1: {BASE}}})", "RFC 9581 §3"),
    ):
        description = f"No time tag on {label}"
        vector = _beside_a_time(f"untagged.{slug(label)}", description, item, reference)
        yield vector._replace(notes=("untagged-time",))
    description = "A sentence with a date in it, which is no time"
    yield _beside_a_time("untagged.a-sentence", description, '"due 2024-02-29"', "RFC 8943 §1")
