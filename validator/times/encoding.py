"""Encodes a time as CBOR, from text, its JSON form, a Python object or a pair of these."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, TypeAlias

from ..data import writer
from ..findings import Finding, Report, remark_of
from ..wording import listed, printable, shortened
from . import keys
from .found import Time, as_read, meaning_of
from .meaning import TAI, UTC, Day, Meaning, Period, Seconds, period_of, seconds_in
from .native import from_python
from .parsing import parse
from .value_form import from_json, from_value
from .writing import item_of, refuse_leap

_Single: TypeAlias = str | Mapping[str, Any] | Time | date | timedelta  # a datetime is a date
Encodable: TypeAlias = _Single | tuple[_Single, _Single] | list[Any]

TIMESCALES = {"utc": UTC, "tai": TAI}


def encode(
    time: Encodable, tag: int | None, timescale: str | None, check: Callable[[bytes], Report]
) -> bytes:
    """Returns a time's payload, and issues the warnings from `encoded` as one UserWarning."""
    payload, doubts, findings = encoded(time, tag, timescale, check)
    if not isinstance(time, timedelta):  # a negative timedelta is ordinary, and needs no warning
        doubts += [remark_of(finding) for finding in findings if finding.severity == "warning"]
    if doubts:
        warnings.warn("\n".join(doubts), stacklevel=3)  # at the caller of the public function
    return payload


def encoded(
    time: Encodable, tag: int | None, timescale: str | None, check: Callable[[bytes], Report]
) -> tuple[bytes, list[str], list[Finding]]:
    """Returns a time's payload, warnings about the input, and the findings of `check(payload)`.

    Raises ValueError, saying why, if the time is unclear, would lose a part, or has an error.
    """
    if timescale not in (None, *TIMESCALES):
        raise ValueError(f"timescale must be {listed(TIMESCALES, 'or')}, not {timescale!r}")
    if isinstance(time, Time) and timescale is None and (tag is None or tag == time.tag):
        if source := as_read(time):  # it was decoded from a payload, so write that item again
            return writer.encode(source.item(), sort=True), [], []
        tag = time.tag
    try:
        meaning = _read(time, TIMESCALES[timescale or "utc"])
        if timescale is not None:
            meaning = _on_timescale(meaning, TIMESCALES[timescale])
        payload = writer.encode(item_of(meaning, tag), sort=True)
        findings = check(payload).findings
        for finding in findings:
            if finding.severity == "error":
                raise ValueError(finding.sentence())
    except ValueError as error:
        raise ValueError(printable(f"cannot encode {_description(time)}: {error}")) from None
    doubts = (printable(doubt) for part in seconds_in(meaning) for doubt in part.doubts)
    return payload, list(dict.fromkeys(doubts)), findings


def _description(time: Encodable) -> str:
    if isinstance(time, str):
        return f'"{shortened(time, 80)}"'
    if isinstance(time, date | timedelta):
        return f"the {type(time).__name__} {time}"
    if isinstance(time, Time):
        return "the time"
    return "the value" if isinstance(time, Mapping) else "the period"


def _read(time: Encodable, timescale: int) -> Meaning:
    """Returns what the input means. A duration in text or a timedelta is given this timescale."""
    if not isinstance(time, tuple | list):
        return _read_single(time, timescale)
    if len(time) != 2:
        raise ValueError(f"it takes a pair such as (start, end), not {len(time)} parts")
    return period_of(*(None if part is None else _read_single(part, timescale) for part in time))


def _read_single(time: object, timescale: int) -> Meaning:
    if isinstance(time, Time):
        return meaning_of(time)
    if isinstance(time, Mapping):
        return from_value(time, strict=True)
    if isinstance(time, date | timedelta):
        meaning: Meaning = from_python(time)
    elif not isinstance(time, str):
        kinds = "text, a value, a Time, a datetime, a date, a timedelta or a pair of ends"
        raise TypeError(f"expected the time as {kinds}, not {type(time).__name__}")
    elif (text := time.removeprefix("\ufeff").strip()).startswith("{"):
        return from_json(text, strict=True)
    else:
        meaning = parse(text)
    if isinstance(meaning, Period) and meaning.duration:
        return meaning._replace(duration=replace(meaning.duration, timescale=timescale))
    return _on_timescale(meaning, timescale) if meaning.kind == keys.DURATION else meaning


def _on_timescale(meaning: Meaning, timescale: int) -> Meaning:
    """Converts a time to another timescale. Raises ValueError, saying why, if it cannot."""
    if isinstance(meaning, Day):
        if timescale != UTC:
            raise ValueError("a date has no timescale")
        return meaning
    if isinstance(meaning, Seconds):
        return _seconds_on(meaning, timescale)
    period = Period(*(part and _seconds_on(part, timescale) for part in meaning))
    before, after = meaning.duration, period.duration
    # `short` is None if the number is not finite, or is too long to calculate with.
    if not (before and after and before.short) or before.timescale == timescale:
        return period
    # Both ends stay where they are, so the duration changes by the leap seconds between them.
    start, end = (instant.on(timescale) for instant in meaning.ends())
    refuse_leap(start)
    refuse_leap(end)
    length = Period(start, end).third_part().number
    return period._replace(duration=replace(after, number=length, doubts=start.doubts + end.doubts))


def _seconds_on(time: Seconds, timescale: int) -> Seconds:
    """Converts an instant. A duration keeps its number, as UTC and TAI seconds are equal."""
    if time.kind == keys.DURATION and time.timescale in (UTC, TAI):
        return replace(time, timescale=timescale)
    return time.on(timescale)
