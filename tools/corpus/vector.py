"""A test vector. Its results come from how it is built, never from asking the validator."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from cbortime.conform import corpus_files
from cbortime.inputs.diag import diag_to_cbor

from . import texts

ACCEPT, REJECT, EITHER = corpus_files.MUST_ACCEPT, corpus_files.MUST_REJECT, corpus_files.EITHER
Meaning: TypeAlias = texts.Meaning


class Vector(NamedTuple):
    """`payload` is diagnostic notation, or bytes where that cannot express it."""

    name: str
    description: str
    payload: str | bytes
    reference: str
    consumer: str = ACCEPT
    error: str | None = None
    warnings: tuple[str, ...] = ()
    value: Meaning | None = None
    notes: tuple[str, ...] = ()
    deterministic: bool | None = None
    tags: tuple[int, ...] = ()  # only where the notation does not show them
    consequence: str | None = None  # a second error that follows from the first

    def record(self, topic: str) -> corpus_files.Record:
        diag = self.payload if isinstance(self.payload, str) else None
        data = self.payload if isinstance(self.payload, bytes) else diag_to_cbor(self.payload)
        shown = re.findall(r"(?<![\w.])(0|1|100|100[1-4])(?:_\d)?\(", diag or "")
        record = corpus_files.record(
            id=f"{topic}.{self.name}",
            description=self.description,
            data=data,
            diag=diag,
            reference=self.reference,
            consumer=self.consumer,
            tags=[*self.tags, *map(int, shown)],
            errors=filter(None, (self.error, self.consequence)),
            warnings=self.warnings,
            notes=self.notes,
            meaning=None if self.error else texts.fields(self.value),
        )
        if self.deterministic is not None:
            record["deterministic"] = self.deterministic
        return record


def slug(text: object) -> str:
    """Part of an id. Signs are spelt out, so that -3 and 3 differ."""
    words = re.sub(r"(?<![\w])-(?=\w)", "minus-", str(text).lower())
    return re.sub(r"[^a-z0-9]+", "-", words).strip("-")


def decimal(number: Fraction | int) -> str:
    """Exact, since every denominator here is made of twos and fives."""
    digits = 0
    while (number * 10**digits).denominator != 1:
        digits += 1
    whole, rest = divmod(abs(int(number * 10**digits)), 10**digits)
    sign = "-" if number < 0 else ""
    return f"{sign}{whole}.{rest:0{digits}}" if digits else f"{sign}{whole}"


def meaning(kind: str, seconds: Fraction | int | Meaning, timescale: str = "UTC") -> Meaning:
    """`seconds` is a number, or the fields that stand in for one that cannot be written."""
    fields = (
        {"seconds": None, **seconds} if isinstance(seconds, dict) else {"seconds": decimal(seconds)}
    )
    return {"kind": kind, **fields, "timescale": timescale}


def period(start: Meaning | None, end: Meaning | None, duration: Meaning | None = None) -> Meaning:
    return {"kind": "period", "start": start, "end": end, "duration": duration}
