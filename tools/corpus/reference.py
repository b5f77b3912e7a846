"""A second, plain validator for the times in a payload. It exists to be mutated by mutants.py.

It gives verdicts only, and shares no grammar or rule with cbortime. Each constant is written
once and each limit is stated once, so that few slips leave it right.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

DATE = "([0-9]{4})-([0-9]{2})-([0-9]{2})"
DATE_TIME = (
    "([0-9]{4})-([0-9]{2})-([0-9]{2})T([0-9]{2}):([0-9]{2}):([0-9]{2})(?:[.][0-9]+)?"
    "(?:Z|([-+])([0-9]{2}):([0-9]{2}))"
)
ZONE_OFFSET = "[-+]([0-9]{2}):([0-9]{2})"
ZONE_NAME = "[A-Za-z._][-A-Za-z0-9._+]*(?:/[A-Za-z._][-A-Za-z0-9._+]*)*"
SUFFIX_KEY = "[a-z_][-a-z0-9_]*"
SUFFIX_VALUE = "[A-Za-z0-9]+"


class Item(NamedTuple):
    """A map's value is its list of pairs, and a tag's is its number and its content."""

    kind: str
    value: Any


def is_a(item: Item, *kinds: str) -> bool:
    return item.kind in kinds


def is_valid(item: Item) -> bool:
    if item.kind == "tag" and not _is_valid_tag(*item.value):
        return False
    return all(is_valid(part) for part in _parts(item))


def _parts(item: Item) -> Iterator[Item]:
    if item.kind == "array":
        yield from item.value
    elif item.kind == "map":
        for key, value in item.value:
            yield from (key, value)
    elif item.kind == "tag":
        _, content = item.value
        yield content


def _is_valid_tag(number: int, content: Item) -> bool:
    match number:
        case 0:
            return is_a(content, "text") and _is_date_time(content.value)
        case 1:
            return is_a(content, "uint", "nint", "float")
        case 100:
            return is_a(content, "uint", "nint")
        case 1001 | 1002:
            return _is_time_map(content)
        case 1003:
            return is_a(content, "array") and _is_period(content.value)
        case 1004:
            return is_a(content, "text") and _is_date(content.value)
    return True


def _is_date(text: str) -> bool:
    if not (match := re.fullmatch(DATE, text)):
        return False
    year, month, day = map(int, match.groups())
    return 1 <= month <= 12 and 1 <= day <= _days_in(year, month)


def _days_in(year: int, month: int) -> int:
    if month == 2:
        return 29 if (year % 4 == 0 and year % 100 != 0) or year % 400 == 0 else 28
    return 30 if month in (4, 6, 9, 11) else 31


def _is_date_time(text: str) -> bool:
    if not (match := re.fullmatch(DATE_TIME, text)):
        return False
    *fields, sign, hours, minutes = match.groups()
    year, month, day, hour, minute, second = map(int, fields)
    if not (1 <= month <= 12 and 1 <= day <= _days_in(year, month)):
        return False
    ahead = timedelta()
    if hours is not None:
        if int(hours) > 23 or int(minutes) > 59:
            return False
        ahead = timedelta(hours=int(hours), minutes=int(minutes))
    if hour > 23 or minute > 59 or second > 60:
        return False
    if second != 60:
        return True
    local = datetime(year, month, day, hour, minute)
    utc = local + ahead if sign == "-" else local - ahead
    return utc.hour == 23 and utc.minute == 59 and utc.day == _days_in(utc.year, utc.month)


def _is_period(elements: list[Item]) -> bool:
    match list(elements):
        case [start, end]:
            return _is_time_map(start) and _is_time_map(end)
        case [start, end, duration] if is_a(end, "null"):
            return _is_time_map(start) and _is_time_map(duration)
        case [start, end, duration] if is_a(start, "null"):
            return _is_time_map(end) and _is_time_map(duration)
    return False


def _is_time_map(item: Item) -> bool:
    if not is_a(item, "map") or not all(is_a(k, "uint", "nint", "text") for k, _ in item.value):
        return False
    members = {key.value: value for key, value in item.value}
    if not all(_is_member(key, value) for key, value in item.value):
        return False
    fractions = members.keys() & {-3, -6, -9, -12, -15, -18}
    return (
        len(members.keys() & {1, 4, 5}) == 1
        and len(fractions) <= 1
        and (not fractions or (1 in members and members[1].kind in ("uint", "nint")))
        and len(members.keys() & {-1, -13, 13}) <= 1
        and len(members.keys() & {-10, 10}) <= 1
        and not _suffix_keys(members.get(-11)) & _suffix_keys(members.get(11))
    )


def _suffix_keys(suffixes: Item | None) -> set[str]:
    return {key.value for key, _ in suffixes.value} if suffixes else set()


def _is_member(key: Item, item: Item) -> bool:
    match key.value:
        case 1:
            return is_a(item, "uint", "nint", "float")
        case 4 | 5:
            return is_a(item, "array") and _is_scaled(item.value)
        case -3 | -6 | -9 | -12 | -15 | -18:
            return is_a(item, "uint")
        case -1 | -13:
            return is_a(item, "uint", "text")
        case 13:
            return item.kind == "uint" and item.value in (0, 1)
        case -2 | -4:
            return is_a(item, "uint") and item.value <= 255
        case -5:
            return is_a(item, "uint") and item.value <= 65535
        case -7 | -8:
            return _is_time_map(item) if item.kind == "map" else is_a(item, "uint", "nint", "float")
        case -10 | 10:
            return is_a(item, "text") and _is_zone(item.value)
        case -11 | 11:
            return is_a(item, "map") and all(_is_suffix(*pair) for pair in item.value)
    return key.kind != "uint"


def _is_scaled(elements: list[Item]) -> bool:
    if len(elements) != 2:
        return False
    exponent, mantissa, *_ = elements
    return is_a(exponent, "uint", "nint") and _is_mantissa(mantissa)


def _is_mantissa(item: Item) -> bool:
    if item.kind != "tag":
        return is_a(item, "uint", "nint")
    number, content = item.value
    return number in (2, 3) and is_a(content, "bytes")


def _is_zone(text: str) -> bool:
    if match := re.fullmatch(ZONE_OFFSET, text):
        hours, minutes = map(int, match.groups())
        return hours <= 23 and minutes <= 59
    return bool(re.fullmatch(ZONE_NAME, text)) and all(
        part not in (".", "..") for part in text.split("/")
    )


def _is_suffix(key: Item, item: Item) -> bool:
    if not (is_a(key, "text") and re.fullmatch(SUFFIX_KEY, key.value)):
        return False
    if item.kind == "array":
        return len(item.value) >= 2 and all(_is_suffix_value(part) for part in item.value)
    return _is_suffix_value(item)


def _is_suffix_value(item: Item) -> bool:
    return is_a(item, "text") and bool(re.fullmatch(SUFFIX_VALUE, item.value))
