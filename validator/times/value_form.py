"""Converts between a meaning and its value: the JSON object of the corpus and of `read_times`.

For example, the value of 1(1.5) is {"kind": "instant", "seconds": "1.5", "timescale": "UTC"}.
"""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import chain
from typing import Any, TypeVar

from ..data.notation import brief, scalar
from ..data.values import Value
from ..strings import rfc3339
from ..strings.numerals import numeral, read_numeral
from ..wording import listed, shortened, suggestion
from . import keys
from .exact import Exact, read_decimal
from .meaning import ACCURACIES, TIMESCALE_NAMES, UTC, Day, Meaning, Period, Seconds, of_date

_T = TypeVar("_T")
_NOT_FINITE = {"NaN": math.nan, "Infinity": math.inf, "-Infinity": -math.inf}
_NUMBER_FORMS = (("seconds",), ("non_finite",), ("mantissa", "base", "exponent"))
_OF_SECONDS = (*chain(*_NUMBER_FORMS), "timescale", "leap_second", *ACCURACIES.values())
_MEMBERS: dict[str, tuple[str, ...]] = {
    keys.INSTANT: _OF_SECONDS,
    keys.DURATION: _OF_SECONDS,
    "period": Period._fields,
    "date": ("days", "date"),
}


def to_value(meaning: Meaning) -> dict[str, Any]:
    """Returns the JSON object for a date, a period, an instant or a duration."""
    if isinstance(meaning, Day):
        return {"kind": "date", "days": numeral(meaning.days), "date": meaning.date}
    if isinstance(meaning, Period):
        parts = {name: part and to_value(part) for name, part in meaning._asdict().items()}
        return {"kind": "period", **parts}
    number, written = meaning.number, meaning.short
    value: dict[str, Any] = {"kind": meaning.kind, "seconds": written and str(written.trimmed())}
    if isinstance(number, float):
        value["non_finite"] = scalar(number)
    elif number and not written:
        value["mantissa"], value["base"] = numeral(number.mantissa), 10 if number.fives else 2
        value["exponent"] = numeral(number.twos)
    value["timescale"] = TIMESCALE_NAMES.get(meaning.timescale) or scalar(meaning.timescale)
    if meaning.is_leap:
        value["leap_second"] = True
    return value | {ACCURACIES[key]: to_value(inner) for key, inner in meaning.accuracies.items()}


def from_json(text: str, *, strict: bool = False) -> Meaning:
    """Reads a value from JSON text, as `from_value` does. Numbers keep all their digits."""
    try:
        value = json.loads(
            text,
            parse_float=str,
            parse_int=str,
            object_pairs_hook=_refuse_repeats if strict else dict,
        )
    except (json.JSONDecodeError, RecursionError):
        raise ValueError("it is not JSON") from None
    return from_value(value, strict=strict)


def _refuse_repeats(members: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _ in members).items():
        if count > 1:
            raise ValueError(f"it has the member {brief(name)} more than once")
    return dict(members)


def from_value(value: object, *, strict: bool = False) -> Meaning:
    """Returns what a value means, or raises ValueError with the reason.

    A member that is unknown or redundant is ignored, or refused if `strict`.
    """
    fields = _fields(value, tuple(_MEMBERS), strict)
    if fields["kind"] == "date":
        readers = {"days": read_numeral, "date": lambda text: of_date(text).days}
        days = {_field(fields, n, read) for n, read in readers.items() if fields.get(n) is not None}
        if len(days) != 1:
            raise ValueError('a date needs "days" or "date", and the two must agree')
        return Day(days.pop())
    if fields["kind"] != "period":
        return _seconds(fields, fields["kind"], strict)
    parts = [fields.get(name) for name in Period._fields]
    if sum(map(bool, parts)) != 2 or None not in parts:
        raise ValueError('a period needs exactly two of "start", "end" and "duration"')
    kinds = zip(parts, keys.PERIOD_ROLES, strict=True)
    return Period(*(part and _seconds(part, kind, strict) for part, kind in kinds))


def _fields(value: object, kinds: tuple[str, ...], strict: bool) -> Mapping[str, Any]:
    """Checks that `value` is an object of one of these kinds, and if `strict`, its members too."""
    if not isinstance(value, Mapping) or (kind := value.get("kind")) not in kinds:
        raise ValueError(f'expected an object whose "kind" is {listed(kinds, "or")}')
    if not strict:
        return value
    known = ("kind", *_MEMBERS[kind])
    for name in value:
        if name not in known:
            advice = suggestion(str(name), known) or f"; it can have {listed(known)}"
            raise ValueError(f"this {kind} has the unknown member {brief(str(name))}{advice}")
    given = {name for name in value if value[name] is not None}
    forms = [next(n for n in form if n in given) for form in _NUMBER_FORMS if given & set(form)]
    if len(forms) > 1:
        raise ValueError(f'"{forms[0]}" and "{forms[1]}" cannot both be given')
    if "leap_second" in given and type(value["leap_second"]) is not bool:
        raise ValueError('"leap_second" must be true or false')
    return value


def _field(fields: Mapping[str, Any], name: str, read: Callable[[str], _T]) -> _T:
    text = fields.get(name)
    if type(text) is int:
        text = numeral(text)
    if not isinstance(text, str):
        raise ValueError(f'"{name}" must be a string')
    try:
        return read(text)
    except ValueError as error:
        raise ValueError(f'"{name}" is {shortened(scalar(text), 60)}: {error}') from None


def _seconds(value: object, kind: str, strict: bool, is_accuracy: bool = False) -> Seconds:
    fields = _fields(value, (kind,), strict)
    timescale = _field({"timescale": "UTC", **fields}, "timescale", _timescale)
    time = Seconds(kind, _number(fields), timescale, fields.get("leap_second") is True)
    if time.is_leap and not _starts_a_month(time):
        raise ValueError("a leap second is in UTC, and has the seconds of the start of a month")
    for key, name in ACCURACIES.items():
        if fields.get(name) is not None and not is_accuracy:
            time.accuracies[key] = _seconds(fields[name], keys.DURATION, strict, is_accuracy=True)
        elif fields.get(name) is not None and strict:
            raise ValueError(f'an uncertainty or a guarantee cannot have its own "{name}"')
    return time


def _starts_a_month(time: Seconds) -> bool:
    if time.kind != keys.INSTANT or time.timescale != UTC or time.short is None:
        return False
    days, seconds = divmod(time.short.floor, rfc3339.DAY)
    return seconds == 0 and rfc3339.date_of(days)[2] == 1


def _number(fields: Mapping[str, Any]) -> Exact | float:
    if fields.get("seconds") is None and "non_finite" in fields:
        return _field(fields, "non_finite", _not_finite)
    if fields.get("seconds") is not None or "mantissa" not in fields:
        return _field(fields, "seconds", read_decimal)
    mantissa, base, power = (
        _field(fields, n, read_numeral) for n in ("mantissa", "base", "exponent")
    )
    if base not in (2, 10):
        raise ValueError('"base" must be 2 or 10')
    return Exact(mantissa, power, power if base == 10 else 0)


def _not_finite(text: str) -> float:
    if text not in _NOT_FINITE:
        raise ValueError(f"it must be {listed(_NOT_FINITE, 'or')}")
    return _NOT_FINITE[text]


def _timescale(text: str) -> Value:
    for number, name in TIMESCALE_NAMES.items():
        if text == name:
            return number
    with suppress(ValueError):
        return json.loads(text) if text.startswith('"') else read_numeral(text)
    raise ValueError("it must be UTC, TAI, a number, or a text in quotes")
