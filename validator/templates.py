"""The fast accepting path: regular expressions over bytes, learnt from payloads that passed.

Producers repeat a few structures. A template fixes one: its tags, keys and lengths, and the
kind of each value. It matches only payloads for which the full check has no finding:

- Checks of stage `keys` and `nulls` read only what is fixed, and the model payload passed them.
- A number may vary over what the schema takes and no check is called for (`Check.watch`).
- Any other value in a time is captured, and put through its schema type and its checks.
- The ends of a period are captured together. For any other check that reads two values,
  there is no template.

A payload that matches no template goes the ordinary way, so this never rejects anything.
"""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from .cddl.model import INTEGERS, Type, options
from .cddl.run import Run
from .data.quick import read_quickly
from .data.reader import read
from .data.tree import INDEFINITE, Node
from .data.values import EMBEDDED_CBOR, Tag, Value
from .data.writer import ARGUMENT_BYTES
from .limits import LimitExceeded
from .rules.rule import TimeMap
from .times import keys
from .times.judge import Watchers, is_within, quiet_integers

if TYPE_CHECKING:
    from .engine import Engine

LONGEST_PAYLOAD = 512
_MOST_TEMPLATES, _MOST_PER_PREFIX, _MOST_CAPTURES, _MOST_VALUES = 128, 12, 3, 1024
_FIRST_PAUSE, _LONGEST_PAUSE = 8, 4096
_SHORT_TEXT = b"(?:%s)" % b"|".join(b"\\x%02x[\0-\x7f]{%d}" % (0x60 + n, n) for n in range(24))
_CAPTURES: dict[type, bytes] = {str: b"[\x60-\x78]", list: b"[\x80-\x97]", dict: b"[\xa0-\xb7]"}


class Template(NamedTuple):
    match: Callable[[bytes], re.Match[bytes] | None]
    captures: tuple[Callable[[bytes], bool], ...]
    time_tags: int


class _NoTemplate(Exception):
    pass


class Templates:
    """Safe between threads: a race can only lose a template, or learn one twice."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        # By a payload's first four bytes, or by its first alone where those vary.
        self._by_prefix: dict[bytes, tuple[Template, ...]] = {}
        self._patterns: set[bytes] = set()
        self._pause = self._countdown = _FIRST_PAUSE

    def time_tags(self, data: bytes) -> int:
        """How many time tags the payload has, if it surely has no finding; else 0."""
        known = self._by_prefix
        for match, captures, time_tags in known.get(data[:4]) or known.get(data[:1], ()):
            if found := match(data):
                if captures:
                    for is_clean, value in zip(captures, found.groups(), strict=False):
                        if not is_clean(value):
                            return 0
                return time_tags
        return 0

    def offer(self, data: bytes) -> None:
        """Takes a payload that has no finding. Learning costs, so it is tried only now and then."""
        self._countdown -= 1
        if self._countdown <= 0 and len(self._patterns) < _MOST_TEMPLATES:
            is_new = self.learn(data)
            self._pause = _FIRST_PAUSE if is_new else min(2 * self._pause, _LONGEST_PAUSE)
            self._countdown = self._pause + len(self._patterns)

    def learn(self, data: bytes) -> bool:
        builder = _Builder(self._engine, data)
        document = read(data, self._engine.settings.max_depth)
        assert document.root is not None
        try:
            pattern = builder.item(document.root)
        except _NoTemplate:
            return False
        prefix = data[: 4 if builder.fixed_until >= 4 else 1]
        rivals = self._by_prefix.get(prefix, ())
        if pattern in self._patterns or len(rivals) >= _MOST_PER_PREFIX or not builder.time_tags:
            return False
        self._patterns.add(pattern)
        match = re.compile(pattern, re.DOTALL).fullmatch
        template = Template(match, tuple(builder.captures), builder.time_tags)
        self._by_prefix[prefix] = (*rivals, template)
        return True


class _Builder:
    def __init__(self, engine: Engine, data: bytes) -> None:
        self._layout, self._book = engine.layout, engine.book
        self._data = data
        self.captures: list[Callable[[bytes], bool]] = []
        self.time_tags = 0
        self.fixed_until = len(data)

    def item(self, node: Node) -> bytes:
        """Anything outside a time."""
        value, kind = node.value, type(node.value)
        if kind is Tag and value.number in keys.TAG_RULES:
            return self._container(node, [self._content(value.number, node.children[0])])
        if kind is Tag and value.number == EMBEDDED_CBOR:
            raise _NoTemplate
        if kind is dict:
            return self._container(node, [self._key(k) + self.item(v) for k, v in node.members()])
        if kind is list or kind is Tag:
            return self._container(node, [self.item(child) for child in node.children])
        if node.info == INDEFINITE:
            raise _NoTemplate
        self.fixed_until = min(self.fixed_until, node.start)
        if kind is int:
            return _integers([INTEGERS])
        if kind is str and value.isascii():
            long = self._head(node, len(value)) + b"[\0-\x7f]{%d}" % len(value)
            return _SHORT_TEXT if node.info < 24 else long
        if kind is bytes or kind is float:
            length = len(value) if kind is bytes else node.end - node.start - 1
            return self._head(node, length) + b".{%d}" % length
        if kind is str:
            raise _NoTemplate
        return b"[\xe0-\xf7]"

    def _head(self, node: Node, content_length: int) -> bytes:
        return re.escape(self._data[node.start : node.end - content_length])

    def _key(self, node: Node) -> bytes:
        if type(node.value) not in (int, str):
            raise _NoTemplate
        return self._head(node, 0)

    def _container(self, node: Node, parts: list[bytes]) -> bytes:
        head = re.escape(self._data[node.start : node.start + 1 + ARGUMENT_BYTES.get(node.info, 0)])
        return head + b"".join(parts) + b"\xff" * (node.info == INDEFINITE)

    def _content(self, number: int, node: Node) -> bytes:
        self.time_tags += 1
        if number in keys.TAG_ROLES:
            return self._time_map(node, keys.TAG_ROLES[number])
        if number == keys.PERIOD:
            return self._period(node)
        expected, watchers = self._layout.contents[number], self._book.on_content.get(number, [])
        # The content is the whole time here, so it is never remembered.
        is_clean = self._vetting(expected, watchers, lambda value: (Tag(number, value),))
        return self._value(node, expected, watchers, is_clean)

    def _period(self, node: Node) -> bytes:
        layout, checks = self._layout, self._book.by_stage["ends"]

        def has_clean_ends(encoded: bytes) -> bool:
            if (document := read_quickly(encoded)) is None:
                return False
            start, end = (
                TimeMap(members, keys.INSTANT, {k: layout.slots[k] for k in members}, layout)
                for members in document.value[:2]
            )
            return not any(True for check in checks for _ in check.run(start, end))

        has_both_ends = None not in node.value[:2]
        index = len(self.captures)
        pairs = zip(node.children, keys.PERIOD_ROLES, strict=False)
        parts = [b"\xf6" if n.value is None else self._time_map(n, role) for n, role in pairs]
        if not has_both_ends:
            return self._container(node, parts)
        if len(self.captures) > index:
            raise _NoTemplate  # unvetted captures could hold anything
        self.captures.append(has_clean_ends)
        return b"(%s)" % self._container(node, parts)

    def _time_map(self, node: Node, role: str) -> bytes:
        parts = [self._key(k) + self._member(k.value, v, role) for k, v in node.members()]
        return self._container(node, parts)

    def _member(self, key: Value, node: Node, role: str) -> bytes:
        layout = self._layout
        if (slot := layout.slots.get(key)) is None:
            raise _NoTemplate
        if type(node.value) is dict and slot.nests_duration:
            return self._time_map(node, keys.DURATION)
        watchers = self._book.on_value[role].get(key, [])
        if any(c.stage == "members" and not is_within(b, node.value) for b, c in watchers):
            raise _NoTemplate
        vet = self._vetting(
            slot.type,
            watchers,
            lambda value: (TimeMap({key: value}, role, {key: slot}, layout), key),
        )
        clean: set[bytes] = set()

        def is_clean(encoded: bytes) -> bool:
            if encoded in clean:
                return True
            passes = vet(encoded)
            if passes and slot.base_plug is None and len(clean) < _MOST_VALUES:
                clean.add(encoded)
            return passes

        return self._value(node, slot.type, watchers, is_clean)

    def _value(
        self, node: Node, expected: Type, watchers: Watchers, is_clean: Callable[[bytes], bool]
    ) -> bytes:
        self.fixed_until = min(self.fixed_until, node.start)
        kind, bounds = type(node.value), [bounds for bounds, _ in watchers]
        if kind in _CAPTURES and len(self.captures) < _MOST_CAPTURES:
            self.captures.append(is_clean)
            return b"(%s.{0,63}?)" % _CAPTURES[kind]
        if None in bounds:
            raise _NoTemplate
        low = max([bound[0] for bound in bounds if bound], default=-math.inf)
        high = min([bound[1] for bound in bounds if bound], default=math.inf)
        if kind is int and (spans := quiet_integers(expected, watchers)):
            return _integers(spans)
        takes_any_float = any(o.is_standard and o.name == "float64" for o in options(expected))
        if kind is float and takes_any_float and low <= 0 < high:
            # Doubles that are not negative sort as their bits do.
            return b"\xfb" + _between(bytes(8), _before(struct.pack(">d", high)))
        raise _NoTemplate

    def _vetting(
        self, expected: Type, watchers: Watchers, arguments: Callable[[Value], tuple[object, ...]]
    ) -> Callable[[bytes], bool]:
        fits = self._layout.matcher.test(expected)

        def is_clean(encoded: bytes) -> bool:
            if 0x60 + len(encoded) - 1 == encoded[0] < 0x78 and encoded.isascii():
                value: Value = encoded[1:].decode()
            elif (document := read_quickly(encoded)) is not None and not document.tags:
                value = document.value
            else:
                return False
            try:
                if fits(value, Run()) is not True:
                    return False
                for _, check in watchers:
                    for _ in check.run(*arguments(value)):
                        return False
            except (LimitExceeded, RecursionError):
                return False
            return True

        return is_clean


def _before(number: bytes) -> bytes:
    return (int.from_bytes(number) - 1).to_bytes(len(number))


def _integers(spans: list[tuple[int, int]]) -> bytes:
    """Every encoding of the integers in `spans`."""
    forms = []
    for low, high in spans:
        for major, first, last in ((0, max(low, 0), high), (0x20, max(-1 - high, 0), -1 - low)):
            if first <= min(last, 23):
                forms.append(_between(bytes([major + first]), bytes([major + min(last, 23)])))
            for info, width in ARGUMENT_BYTES.items():
                if first <= (top := min(last, 256**width - 1)):
                    digits = _between(first.to_bytes(width), top.to_bytes(width))
                    forms.append(b"\\x%02x%s" % (major + info, digits))
    return b"(?>%s)" % b"|".join(forms or [b"(?!)"])


def _between(low: bytes, high: bytes) -> bytes:
    """Byte strings of one length from `low` to `high`, both included."""
    rest = len(low) - 1
    if low == high:
        return re.escape(low)
    if low[0] == high[0]:
        return re.escape(low[:1]) + _between(low[1:], high[1:])
    first, last = low[0] + any(low[1:]), high[0] - (high[1:] != b"\xff" * rest)
    whole = b"." if (first, last) == (0, 255) else b"[\\x%02x-\\x%02x]" % (first, last)
    forms = [whole + b"." * rest] if first <= last else []
    if first > low[0]:
        forms.append(_between(low, low[:1] + b"\xff" * rest))
    if last < high[0]:
        forms.append(_between(high[:1] + bytes(rest), high))
    return forms[0] if len(forms) == 1 else b"(?:%s)" % b"|".join(forms)
