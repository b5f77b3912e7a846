"""Reads the payloads inside JSON that `--field` points at, and suggests pointers to others."""

from __future__ import annotations

import json
import re
import shlex
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from ..wording import listed, shortened
from .compression import is_compressed
from .forms import JWT, refuse_other_texts
from .item import SKIPPED_TOKEN, InputError, Item, ReadError, ReadOptions
from .positions import Locate, TextPlace, WrittenText, end_of
from .spellings import spelled

# Objects become tuples of members, so that a repeated name shows. Integers become floats, since
# Python limits the digits of an int.
_DECODER = json.JSONDecoder(object_pairs_hook=tuple, parse_int=float)
_BLANKS = re.compile(r"[ \t\n\r\ufeff]*+")
_PUNCTUATION = re.compile(r"[ \t\n\r]*+[\[{,:]?[ \t\n\r]*+")
_INDEX = re.compile("0|[1-9][0-9]{0,17}")
_KINDS = {tuple: "an object", list: "an array", float: "a number", bool: "true or false"}
_EVERY = "*"
_FIRST_TAG = b"\xc0"  # the lowest first byte of a tag
# A suggestion searches this many values, compares this many payloads and names this many.
_MOST_SEARCHED, _MOST_COMPARED, _MOST_SUGGESTED = 100_000, 20, 3
_OPTIONS = ReadOptions(max_bytes=1 << 20)  # for reading a member that might be suggested

_Step = str | int  # a member's name, or an element's index


class _JsonValue(NamedTuple):
    value: Any
    steps: tuple[_Step, ...] = ()  # from the top of the JSON text to this value
    route: tuple[int, ...] = ()  # at each step, how many names and values come before it


def _steps_of(pointer: str) -> list[str]:
    """Returns the steps of a JSON Pointer (RFC 6901)."""
    if re.search("~(?![01])", pointer) or pointer[:1] not in ("", "/"):
        raise InputError(f"--field takes a JSON Pointer such as /out/cbor, not {pointer!r}")
    return [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]


def _pointer(steps: Iterable[_Step]) -> str:
    return "".join(["/" + str(step).replace("~", "~0").replace("/", "~1") for step in steps])


def is_json(text: str) -> bool:
    try:
        _parsed(text)
    except ReadError:
        return False
    return True


def _parsed(text: str) -> Any:
    try:
        return _DECODER.decode(" " + text[1:] if text.startswith("\ufeff") else text)
    except json.JSONDecodeError as error:
        raise ReadError(f"not JSON: {error.msg} (column {error.colno})", error.pos) from None
    except RecursionError:
        raise ReadError("the JSON is nested too deeply to be read") from None


class FieldReader:
    """Reads the members that the options name, from one JSON text after another."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._pointers = {pointer: _steps_of(pointer) for pointer in options.fields}

    def items(self, text: str, first_line: int) -> Iterator[Item]:
        """Yields one item for each member that is named, even if several pointers name it."""
        written = _JsonText(text, first_line)
        try:
            document = _parsed(text)
        except ReadError as error:
            yield error.item(written.position(error.at).line)
            return
        members: dict[tuple[int, ...], _JsonValue] = {}
        unmatched: list[tuple[str, _NotFound]] = []
        for pointer, steps in self._pointers.items():
            try:
                members |= {member.route: member for member in _matches(document, steps)}
            except _NotFound as error:
                unmatched.append((pointer, error))
        advice = cache(lambda: _advice(document, {member.steps for member in members.values()}))

        def refusal(pointer: str, route: tuple[int, ...], error: ReadError) -> Item:
            message = f"--field {shortened(pointer or repr(''), 100)}: {error}"
            if not error.is_limit and advice():
                message += f"; {advice()}"
            refused = error.reworded(message)
            refused.is_syntax = False  # the form is JSON beyond doubt
            return refused.item(written.line_of(route))._replace(field=pointer)

        for pointer, not_found in unmatched:
            yield refusal(pointer, not_found.route, not_found)
        for route, member in members.items():
            pointer = _pointer(member.steps)
            if pointer not in self._pointers and _is_jwt(member.value):
                yield SKIPPED_TOKEN
                continue
            try:
                payload = _payload(member.value, self._options)
            except ReadError as error:
                yield refusal(pointer, route, error)
            else:
                yield Item(payload, written.line_of(route), written.locator(route), field=pointer)


class _NotFound(ReadError):
    """A pointer leads nowhere. `route` is how far it came."""

    def __init__(self, message: str, route: tuple[int, ...]) -> None:
        super().__init__(message)
        self.route = route


def _matches(document: Any, steps: Iterable[str]) -> list[_JsonValue]:
    """Returns the values that a pointer's steps lead to, in order. Raises _NotFound if none."""
    members = [_JsonValue(document)]
    for step in steps:
        children = [child for member in members for child in _children(member, step)]
        if not children:
            message = f"there is no member {shortened(step, 40)!r}"
            raise _NotFound(
                "the * matches nothing" if step == _EVERY else message, members[0].route
            )
        members = children
    return members


def _children(parent: _JsonValue, step: str) -> list[_JsonValue]:
    value, steps, route = parent
    if type(value) is tuple:
        named = [n for n, (name, _) in enumerate(value) if name == step]
        if len(named) > 1:
            message = f"the object has the member {shortened(step, 40)!r} more than once"
            raise _NotFound(message, route)
        chosen = range(len(value)) if step == _EVERY and not named else named
        return [_JsonValue(value[n][1], (*steps, value[n][0]), (*route, 2 * n + 1)) for n in chosen]
    if type(value) is not list:
        return []
    if step == _EVERY:
        chosen = range(len(value))
    else:
        chosen = [int(step)] if _INDEX.fullmatch(step) and int(step) < len(value) else []
    return [_JsonValue(value[n], (*steps, n), (*route, n)) for n in chosen]


class _JsonText(WrittenText):
    """Finds where members are written. Each array or object is scanned once at most."""

    def __init__(self, written: str, first_line: int) -> None:
        super().__init__(written, first_line)
        self._scanned: dict[int, list[int]] = {}
        self._is_one_line = "\n" not in written

    def line_of(self, route: tuple[int, ...]) -> int:
        return self.first_line if self._is_one_line else self._start_of(route).position.line

    def locator(self, route: tuple[int, ...]) -> Locate:
        return lambda _: self._start_of(route)

    def _start_of(self, route: tuple[int, ...]) -> TextPlace:
        at = end_of(_BLANKS, self.written, 0)
        with suppress(RecursionError):  # the stack may be deeper now than when it was parsed
            for before in route:
                if at not in self._scanned:
                    self._scanned[at] = list(self._starts_inside(at))
                at = self._scanned[at][before]
        return self.place(at)

    def _starts_inside(self, at: int) -> Iterator[int]:
        text = self.written
        while text[at := end_of(_PUNCTUATION, text, at)] not in "]}":
            yield at
            at = _DECODER.raw_decode(text, at)[1]


def _payload(value: Any, options: ReadOptions) -> bytes:
    """Returns the bytes that a JSON value holds, as a list of numbers or as encoded text."""
    if type(value) is tuple and all(name == str(n) for n, (name, _) in enumerate(value)):
        value = [member for _, member in value] or value  # a Uint8Array, from JSON.stringify
    if type(value) is list and value and all(map(_is_byte, value)):
        return bytes(int(number) % 256 for number in value)
    if type(value) is not str:
        kind = _KINDS.get(type(value), "null")
        raise ReadError(f"this is {kind}, not a string of hex, base64 or HC1")
    if re.search("[\ud800-\udfff]", value):
        raise ReadError("the string has an unpaired surrogate")
    if options.form == "diag":
        from .diag import diag_to_cbor

        try:
            return diag_to_cbor(value)
        except ValueError as error:
            raise ReadError(f"in the string, {error}") from None
    try:
        return spelled(value, options)
    except ReadError:
        refuse_other_texts(value)
        raise


def _is_jwt(value: Any) -> bool:
    return type(value) is str and re.match(JWT, value) is not None


def _is_byte(value: Any) -> bool:
    return type(value) is float and value.is_integer() and -128 <= value < 256


def field_advice(text: str) -> str:
    """Returns advice on which `--field` to pass for a JSON text, or "" if it has no payload."""
    try:
        return _advice(_parsed(text), ())
    except ReadError:
        return ""


def _advice(document: Any, taken: Container[tuple[_Step, ...]]) -> str:
    """Suggests pointers to a few payloads not yet `taken`: tagged ones first, then the longest."""
    others = (one for one in _candidates(document) if one[0] not in taken)
    found = list(islice(others, _MOST_COMPARED))
    found.sort(key=lambda one: (one[1] >= _FIRST_TAG, len(one[1])), reverse=True)
    pointers = dict.fromkeys(_widened(document, steps) for steps, _ in found[:_MOST_SUGGESTED])
    flags = [f"--field {shlex.quote(shortened(pointer, 200))}" for pointer in pointers]
    return f"pass {listed(flags, 'or')} to check the payload there" if flags else ""


def _candidates(document: Any) -> Iterator[tuple[tuple[_Step, ...], bytes]]:
    """Yields the steps to each member that looks like a payload, with its bytes."""
    pending: list[tuple[Any, Any]] = [(None, document)]  # a path is (parent's path, step)
    for _ in range(_MOST_SEARCHED):
        if not pending:
            return
        path, value = pending.pop()
        if type(value) in (list, tuple):
            inner = list(enumerate(value)) if type(value) is list else value
            pending += [((path, s), v) for s, v in reversed(inner) if type(v) in (str, list, tuple)]
        with suppress(ReadError):
            if _is_likely(payload := _payload(value, _OPTIONS)):
                steps: list[_Step] = []
                while path:
                    path, step = path
                    steps.append(step)
                yield tuple(reversed(steps)), payload


def _is_likely(payload: bytes) -> bool:
    """Whether the bytes are compressed, or a whole tag, array or map of three bytes or more."""
    return (len(payload) > 2 and _OPTIONS.is_message(payload)) or is_compressed(payload)


def _widened(document: Any, steps: tuple[_Step, ...]) -> str:
    """Returns the pointer to a payload, with `*` wherever that matches more payloads."""
    by_element = [_EVERY if isinstance(step, int) else step for step in steps]
    # A wallet's vp_token has a member for each query, and under it one credential or an array.
    by_member = [by_element[:-n] + [_EVERY] * n for n in (1, 2) if n < len(steps)]
    best, most = _pointer(steps), 1
    for pattern in [by_element, *by_member]:
        with suppress(ReadError):
            members = [m for m in _matches(document, pattern) if not _is_jwt(m.value)]
            likely = [_is_likely(_payload(m.value, _OPTIONS)) for m in members[:_MOST_COMPARED]]
            # An array's other elements may be damaged payloads, but an object's may be ids.
            are_elements = pattern is by_element or isinstance(steps[-1], int)
            needed = len(likely) / 2 if are_elements else len(likely)
            if len(members) > most and sum(likely) >= needed:
                best, most = _pointer(pattern), len(members)
    return best
