"""Hints for a wrong value under a key of an instant's or duration's map. "" means no hint."""

from __future__ import annotations

import math
import re

from ..cddl_tools.explaining.remedies import in_full
from ..data.values import BIGNUMS, NINT_MIN, UINT_MAX, Tag, Value, as_text, bignum
from ..strings.rfc3339 import YEAR_10000, offset_text
from ..times import keys
from . import moments
from .zone_names import ZONE_FORMS, for_zone

_TIMESCALES = {"UTC": 0, "TAI": 1, "0": 0, "1": 1}
_OFFSET_TIMESCALES = {
    "GPS": "there is no GPS timescale: add 315964819 to GPS seconds, and mark them as TAI (1)",
    "NTP": "there is no NTP timescale: take 2208988800 from NTP seconds, which gives UTC (0)",
}
_CLOCK_CODES = {  # by key: the greatest code, and the end of the hint
    -2: (255, ", as in IEEE 1588"),
    -4: (255, "; 23 means 1 ps, 47 means 1 s, and 254 unknown (seconds go under key -7)"),
    -5: (65535, ", as in IEEE 1588"),
}
_SUFFIX_FORM = 'suffixes are a map like {"u-ca": "hebrew"}, with lower-case keys'


def changed(members: dict[Value, Value], changes: dict[Value, Value], gone: Value = None) -> str:
    """Returns a hint that proposes the map with `changes` made and the key `gone` dropped."""
    if len(members) < 9:  # a larger map is too long to repeat
        kept = {key: value for key, value in members.items() if key != gone}
        if text := in_full(kept | changes):
            return f"make the map {text}"
    dropped = "" if gone is None else f"drop key {gone}, and "
    return f"{dropped}set the members {in_full(changes)}"


def for_member(members: dict[Value, Value], key: Value, found: Value) -> str:
    """Returns a hint for the value under a key of RFC 9581. `found` is the part that is wrong."""
    if key not in keys.MEANINGS:
        return ""
    value = members[key]
    if value is None and key not in (keys.SECONDS, keys.DECIMAL, keys.BIGFLOAT):
        return f"leave key {key} out instead of sending null"
    if key in keys.ZONES:
        return _zone(value)
    if key in keys.SUFFIXES:
        return _suffixes(value, found)
    if key in keys.TIMESCALES:
        return for_timescale(value) or f"key {key} is the timescale: use 0 (UTC) or 1 (TAI)"
    if key in (keys.DECIMAL, keys.BIGFLOAT):
        return _exponent_form(key, value, found)
    if key in keys.FRACTIONS:
        return _fraction(members, key, value)
    if key in _CLOCK_CODES:
        most, scale = _CLOCK_CODES[key]
        meaning = f"key {key} is the {keys.MEANINGS[key][0]}, an integer from 0 to {most}"
        number = moments.numeric(value)
        if number is not None and 0 <= number <= most and number == int(number):
            return f"{meaning}: send {int(number)}"
        return f"{meaning}{scale}"
    return _seconds(members, value) if key == keys.SECONDS else _accuracy(key, value)


def _untagged(value: Value, meaning: str) -> str:
    """Says what a key holds, and first advises dropping the tag if the value has one."""
    if type(value) is not Tag:
        return meaning
    if value.number in BIGNUMS:
        return "a bignum is legal only as the mantissa under key 4 or 5"
    return f"drop tag {value.number}, since {meaning}"


def _seconds(members: dict[Value, Value], value: Value) -> str:
    meaning = _untagged(value, "key 1 holds the seconds, as a plain integer or float")
    moment = moments.instant_in(value) or moments.length_in(value)
    has_modifier = any(key in members for key in (*keys.FRACTIONS, *keys.TIMESCALES))
    # Whether this is an instant or a duration is not known here, so the hint must suit both.
    if moment is None or moment.seconds < 0:
        return meaning
    if has_modifier and (moment.digits or moments.numeric(value) != moment.seconds):
        return meaning
    content, premise = moments.contents(moment, keys.EPOCH_TIME)[0]
    return moments.offer(meaning, premise, in_full(content))


def _accuracy(key: int, value: Value) -> str:
    meaning = f"key {key} holds the {keys.MEANINGS[key][0]}, as seconds or as a map like {{1: 5}}"
    meaning = _untagged(value, meaning)
    if type(value) is Tag and value.number == keys.EPOCH_TIME:
        value = value.value
    if (length := moments.length_in(value)) is None:
        return meaning
    content = moments.time_map(length) if length.digits else length.seconds
    return moments.offer(meaning, length.premise, in_full(content))


def _fraction(members: dict[Value, Value], key: int, value: Value) -> str:
    """Returns the hint for a wrong value under a fraction key, with what to send if it is known."""
    unit, places = keys.MEANINGS[key][0], -key
    meaning = _untagged(value, f"key {key} counts {unit}, as an integer from 0 to {'9' * places}")
    number, seconds = moments.numeric(value), members.get(keys.SECONDS)
    if number is None or (parts := moments.decimal_parts(number)) is None:
        return meaning
    count, digits = parts
    if count < 0:
        if digits or type(seconds) is not int:
            return f"a fraction is never negative: {meaning}"
        whole, rest = divmod(seconds * 10**places + count, 10**places)
        advice = "a fraction is never negative: floor the seconds"
        if whole < NINT_MIN:
            return advice
        return f"{advice}, and {changed(members, {keys.SECONDS: whole, key: rest})}"
    if count >= 10**places:
        return meaning
    if not digits:
        return f"{meaning}: send {count}"
    premise = "if this is a part of a second" if count == 0 else "to keep every digit"
    exact = digits if count == 0 else f"{count:0{places}}{digits}"
    if len(exact) <= places:
        return f"{meaning}; {premise}, send {int(exact.ljust(places, '0'))}"
    if len(exact) > 18:  # finer than attoseconds
        return meaning
    finer = moments.time_map(moments.Moment(0, exact))
    del finer[keys.SECONDS]
    return f"{meaning}; {premise}, {changed(members, finer, key)}"


def for_overflow(members: dict[Value, Value], key: int) -> str:
    """Returns a hint for a fraction of a second or more, which may be in a finer unit."""
    count, seconds = members[key], members.get(keys.SECONDS)
    whole, rest = divmod(count, 10**-key)
    if type(seconds) is int and seconds == whole > 1000:
        return f"it repeats the seconds of key 1; for the fraction alone, send {rest}"
    ways = []
    finer = next((other for other in keys.FRACTIONS if count < 10**-other), None)
    if finer is not None and finer not in members and whole > 1:
        moved = changed(members, {finer: count}, key)
        ways.append(f"if it counts {keys.MEANINGS[finer][0]}, use key {finer} and {moved}")
    if type(seconds) is int and seconds + whole < YEAR_10000:
        carried = changed(members, {keys.SECONDS: seconds + whole, key: rest})
        ways.append(f"to carry the whole seconds over to key 1, {carried}")
    return "; ".join(ways if seconds else ways[::-1])


def _exponent_form(key: int, value: Value, found: Value) -> str:
    """Returns the hint for a wrong value under key 4 or 5, which hold [exponent, mantissa]."""
    base = 10 if key == keys.DECIMAL else 2
    meaning = (
        f"key {key} holds [exponent, mantissa] for mantissa * {base}^exponent seconds; "
        "both are integers, and only the mantissa may be a bignum"
    )
    if found is not value:
        return meaning
    if type(value) is Tag and value.number == key:
        return f"drop tag {key}; only its content goes here"
    if type(value) not in (int, float) or not 0 <= value < YEAR_10000:
        return meaning
    if key == keys.BIGFLOAT:
        mantissa, denominator = value.as_integer_ratio()
        exponent = -int(math.log2(denominator))
    elif parts := moments.decimal_parts(value):
        mantissa, exponent = int(f"{parts[0]}{parts[1]}"), -len(parts[1])
    else:
        return meaning
    pair = [exponent, mantissa if mantissa <= UINT_MAX else bignum(mantissa)]
    return f"{meaning}: send {in_full(pair)}"


def for_timescale(value: Value) -> str:
    """Returns a hint if the value is another name for a timescale that RFC 9581 speaks of."""
    name = value.strip().upper() if type(value) is str else ""
    if type(value) is float and value in (0, 1):
        name = str(int(value))
    if name in _TIMESCALES:
        return f"a timescale is an integer, 0 for UTC and 1 for TAI: send {_TIMESCALES[name]}"
    return _OFFSET_TIMESCALES.get(name, "")


def _zone(value: Value) -> str:
    if type(value) is Tag and type(value.value) is str:
        return f"drop tag {value.number}; only its content goes here"
    if type(value) is str:
        return for_zone(value)
    if type(value) is bytes and (text := as_text(value[:101])):
        return f"a zone is text, not a byte string; {for_zone(text)}"
    if type(value) in (int, float):
        for unit, size, most in (("hours", 3600, 14), ("minutes", 60, 840), ("seconds", 1, 50400)):
            if abs(value) <= most and value * size % 900 == 0:  # whole quarters of an hour
                offset = offset_text(int(value * size))
                return f'a zone is text; if this counts {unit} ahead of UTC, send "{offset}"'
    return f"a zone is text: {ZONE_FORMS}"


def _suffixes(value: Value, found: Value) -> str:
    if type(value) is str and (match := re.fullmatch(r"\[?u-ca=([A-Za-z0-9]{1,40})\]?", value)):
        return f'suffixes are a map: send {{"u-ca": "{match[1]}"}}'
    if type(value) is not dict:
        return _untagged(value, _SUFFIX_FORM)
    is_whole = any(found is member for member in value.values())
    word = found[0] if type(found) is list and len(found) == 1 else found
    if type(word) is str and is_whole and re.fullmatch("[A-Za-z0-9]+(-[A-Za-z0-9]+)*", word):
        parts = word.split("-")
        if len(parts) > 1 and (text := in_full(parts)):
            return f"a value with hyphens goes as an array of its parts: send {text}"
        if len(parts) == 1 and (text := in_full(word)):
            return f"one value goes without the array: send {text}"
    return "a suffix value is text of ASCII letters and digits, or an array of two or more of those"
