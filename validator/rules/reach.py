"""Rules on times that were not checked: inside a byte string, or sent with no tag.

Random bytes, such as a hash, can happen to be CBOR with a time tag. So in a short string a tag
counts only if its content is plausible: <<[1(1700000000)]>> hides a time, and <<[1(5)]>> does not.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..data.heads import DOUBLE, Major
from ..data.notation import brief
from ..data.reader import unpack_float
from ..data.sequence import head_at, item_end, starts_container
from ..data.values import Tag, Value
from ..times import keys
from .dates import DATE_STRING, DATE_TIME_STRING, text_faults
from .rule import NOTE, WARNING, Rule

DRAFT_ETIME = 1000  # a time map under this tag was meant for tag 1001
# Group 1 is the time of day, if there is one. The pattern is left uncompiled to save start-up time.
DATE_LIKE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}([Tt ][0-9]{2}:[0-9]{2}[\x21-\x7e]{0,200}(?: \S{1,9})?)?"
_LONGEST_RANDOM = 128  # bytes; longer well-formed CBOR is not taken for an id or a hash
_DEEPEST_STRING = 8  # how many levels of byte strings within byte strings are searched

UNCHECKED_TIME = Rule(
    "unchecked-time",
    WARNING,
    "RFC 8949 §3.4.5.1",
    summary="A byte string that was not opened holds a time tag",
    why="Only tag 24, .cbor in a schema, and the signed parts of COSE say that a byte string holds "
    "CBOR. This one seems to hold a time too, and that time was not checked.",
    fix="pass --embedded to check it, or describe the string with .cbor in a schema",
    bad='[1(1700000000), <<{"at": 1(1700000000)}>>]',
    good='[1(1700000000), 24(<<{"at": 1(1700000000)}>>)]',
)

UNTAGGED_TIME = Rule(
    "untagged-time",
    NOTE,
    "RFC 8949 §3.4.1, RFC 8943 §1",
    summary="A date or a time is sent without its tag, and no schema names it",
    why="Decoders give it to their callers as plain text, and no time rule applies to it. A time "
    "map under tag 1000 counts too. Use --fail-on untagged-time if your protocol wants tags.",
    fix="put it under its tag; if the protocol has none here, say so in a schema with ~tdate",
    bad='[1(1700000000), "2024-02-29"]',
    good='[1(1700000000), 1004("2024-02-29")]',
)


def untagged_text(text: str) -> tuple[str, str] | None:
    """Returns the message and hint for text that looks like a date or a time, or else None."""
    if text[4:5] != "-" or (match := re.fullmatch(DATE_LIKE, text, re.ASCII)) is None:
        return None
    number, rule = (keys.DATE_TIME, DATE_TIME_STRING) if match[1] else (keys.FULL_DATE, DATE_STRING)
    noun = "time" if match[1] else "date"
    message = f"{brief(text)} is written as a {noun}, but lacks tag {number}"
    for fault in text_faults(Tag(number, text)):
        advice = (fault.hint if isinstance(fault.hint, str) else fault.hint()) or rule.fix
        return f"{message}; under it, this would be wrong too: {fault.message}", advice
    return message, f"send {number}({brief(text, 300)}), unless the protocol has no tag here"


def untagged_map(members: dict[Value, Value], errors: list[str]) -> tuple[str, str]:
    """Returns the message and hint for a map under tag 1000, given its `errors` under tag 1001."""
    message = f"the time map {brief(members)} is under tag 1000, but an extended time is tag 1001"
    if errors:
        message += f"; under it, this would be wrong too: {errors[0]}"
    return message, "change the tag to 1001"


def hides_time(content: bytes) -> bool:
    """Returns whether a byte string is one array, map or other tag with a time tag inside."""
    if not starts_container(content) or _starts_time(content):
        return False
    return item_end(content) == len(content) and _has_time(content)


def is_bare_time(content: bytes) -> bool:
    """Returns whether a byte string is exactly one time tag, with plausible content."""
    if not starts_container(content) or not _starts_time(content):
        return False
    return item_end(content) == len(content) and _is_plausible(*next(_time_tags(content, 0)))


def _starts_time(content: bytes) -> bool:
    major, number, _ = head_at(content, 0)
    return major == Major.TAG and number in keys.TAG_RULES


def unopened_time(content: bytes) -> str:
    """Says why a COSE header or payload that seems to hold a time is unreadable, or returns ""."""
    end = item_end(content)
    if (end < 0 or end == len(content)) and any(
        _is_plausible(*tag) for tag in _time_tags(content, 0)
    ):
        return "it is cut short or broken"
    if 0 < end < len(content) and _has_time(content[:end]):
        return "stray bytes follow its first item"
    return ""


def _has_time(item: bytes) -> bool:
    return any(len(item) > _LONGEST_RANDOM or _is_plausible(*tag) for tag in _time_tags(item, 0))


def _time_tags(data: bytes, depth: int) -> Iterator[tuple[int, bytes]]:
    """Yields the number of each time tag in the data, with the first 16 bytes of its content."""
    at = 0
    while at < len(data):
        major, argument, at = head_at(data, at)
        if major == Major.TAG and argument in keys.TAG_RULES:
            yield argument, data[at : at + 16].ljust(16, b"\0")
        elif major in (Major.BYTES, Major.TEXT) and argument > 0:
            content, at = data[at : at + argument], at + argument
            is_cbor = major == Major.BYTES and starts_container(content) and depth < _DEEPEST_STRING
            if is_cbor and item_end(content) == argument == len(content):
                yield from _time_tags(content, depth + 1)


def _is_plausible(number: int, content: bytes) -> bool:
    """Returns whether the bytes after a time tag look like a real time, and not like chance."""
    major, argument, at = head_at(content, 0)
    if number == keys.DATE_TIME:
        is_text = major == Major.TEXT and argument >= 8
        return is_text and re.match(b"[ -~]{8}", content[at:]) is not None
    if number == keys.EPOCH_DAYS:
        is_days = major <= Major.NEGATIVE and argument < 100_000  # within 274 years of 1970
        return is_days or _is_plausible(keys.EPOCH_TIME, content)
    if number != keys.EPOCH_TIME:
        return True  # three bytes of tag are evidence enough
    if content[0] != DOUBLE and major != Major.UNSIGNED:
        return False
    seconds = unpack_float(content[1:at]) if content[0] == DOUBLE else argument
    # From 1995 to 2058, in seconds or a finer unit.
    return any(8e8 <= seconds / unit < 2.8e9 for unit in (1, 1e3, 1e6))
