"""Payloads inside JSON: the one that `--field` points at, and those that it could point at."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from ..findings import Position
from ..wording import listed, shortened
from .compression import is_compressed
from .item import InputError, Item, ReadOptions, Unreadable
from .places import always
from .spellings import spelled

# An object is a tuple of its members, so that a repeated name shows. No number is too long to be
# a float.
_DECODER = json.JSONDecoder(object_pairs_hook=tuple, parse_int=float)
_PUNCTUATION = re.compile(r"[ \t\n\r\ufeff]*+[\[{,:]?[ \t\n\r]*+")
_MOST_SEARCHED = 100_000
_KINDS = {tuple: "an object", list: "an array", float: "a number", bool: "true or false"}


def steps_of(pointer: str) -> list[str]:
    """RFC 6901."""
    if re.search("~(?![01])", pointer) or pointer[:1] not in ("", "/"):
        raise InputError(f"--field takes a JSON Pointer such as /out/cbor, not {pointer!r}")
    return [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]


def is_json(text: str) -> bool:
    try:
        _parsed(text)
    except Unreadable:
        return False
    return True


def _parsed(text: str) -> Any:
    try:
        return _DECODER.decode(text.replace("\ufeff", " ", text.startswith("\ufeff")))
    except json.JSONDecodeError as error:
        raise Unreadable(f"not JSON: {error.msg} (column {error.colno})", error.pos) from None
    except RecursionError:
        raise Unreadable("the JSON is nested too deeply to be read") from None


def field_item(text: str, first_line: int, steps: list[str], options: ReadOptions) -> Item:
    """The payload of one JSON text."""

    def position(index: int) -> Position:
        return Position(first_line + text.count("\n", 0, index), index - text.rfind("\n", 0, index))

    try:
        value = document = _parsed(text)
    except Unreadable as error:
        return error.item(position(error.at).line)
    route: list[int] = []  # how many values come before each step's
    start = cache(lambda: position(_start_of(text, route)))
    name = f"--field {shortened(options.field or repr(''), 100)}"
    try:
        for step in steps:
            index, value = _child(value, step)
            route.append(index)
        payload = _payload(value, options)
    except Unreadable as error:
        others = [] if error.is_limit else [p for p in _pointers(document) if p != options.field]
        advice = f"; {payloads_at(others)}" if others else ""
        return Item(None, start().line, f"{name}: {error}{advice}", None, error.is_limit)
    if "\n" in text:
        return Item(payload, start().line, "", always(start()))
    return Item(payload, first_line, "", lambda _: start())


def _child(value: Any, step: str) -> tuple[int, Any]:
    if type(value) is tuple:
        found = [(2 * n + 1, member) for n, (name, member) in enumerate(value) if name == step]
        if len(found) > 1:
            raise Unreadable(f"the object has the member {shortened(step, 40)!r} more than once")
        if found:
            return found[0]
    if type(value) is list and re.fullmatch("0|[1-9][0-9]{0,17}", step) and int(step) < len(value):
        return int(step), value[int(step)]
    raise Unreadable(f"there is no member {shortened(step, 40)!r}")


def _start_of(text: str, route: list[int]) -> int:
    at = len(text) - len(text.lstrip(" \t\n\r\ufeff"))
    for before in route:
        at = _next_value(text, at)
        for _ in range(before):
            at = _next_value(text, _DECODER.raw_decode(text, at)[1])
    return at


def _next_value(text: str, at: int) -> int:
    punctuation = _PUNCTUATION.match(text, at)
    assert punctuation
    return punctuation.end()


def _payload(value: Any, options: ReadOptions) -> bytes:
    if type(value) is tuple and all(name == str(n) for n, (name, _) in enumerate(value)):
        value = [member for _, member in value] or value  # a Uint8Array, from JSON.stringify
    if type(value) is list and value and all(map(_is_byte, value)):
        return bytes(int(number) & 0xFF for number in value)
    if type(value) is not str:
        kind = _KINDS.get(type(value), "null")
        raise Unreadable(f"this is {kind}, not a string of hex, base64 or HC1:")
    if re.search("[\ud800-\udfff]", value):
        raise Unreadable("the string has an unpaired surrogate")
    if options.form != "diag":
        return spelled(value, options)
    from .diag import diag_to_cbor

    try:
        return diag_to_cbor(value)
    except ValueError as error:
        raise Unreadable(f"in the string, {error}") from None


def _is_byte(value: Any) -> bool:
    return type(value) is float and value.is_integer() and -128 <= value < 256


def payload_pointers(text: str) -> list[str]:
    """Of the members that look like payloads, the likeliest few. None, if this is no JSON."""
    try:
        return _pointers(_parsed(text))
    except Unreadable:
        return []


def payloads_at(pointers: list[str]) -> str:
    import shlex

    flags = [f"--field {shlex.quote(shortened(pointer, 200))}" for pointer in pointers]
    return f"pass {listed(flags, 'or')} to check the payload there"


def _pointers(document: Any) -> list[str]:
    options = ReadOptions(max_bytes=1 << 20)
    found: list[tuple[bool, int, str]] = []
    for path, value in islice(_values(document), _MOST_SEARCHED):
        try:
            payload = _payload(value, options)
        except Unreadable:
            continue
        if (len(payload) > 2 and options.is_message(payload)) or is_compressed(payload):
            steps = []
            while path:
                path, step = path
                steps.append("/" + str(step).replace("~", "~0").replace("/", "~1"))
            found.append((payload[:1] >= b"\xc0", len(payload), "".join(reversed(steps))))
            if len(found) == 20:
                break
    return [pointer for *_, pointer in sorted(found, key=lambda f: f[:2], reverse=True)[:3]]


def _values(document: Any) -> Iterator[tuple[Any, Any]]:
    """Each string, array and object, with its path as a chain of pairs."""
    pending: list[tuple[Any, Any]] = [(None, document)]
    while pending:
        path, value = pending.pop()
        if type(value) in (str, list, tuple):
            yield path, value
        if type(value) in (tuple, list):
            members = value if type(value) is tuple else list(enumerate(value))
            pending += [((path, step), member) for step, member in reversed(members)]
