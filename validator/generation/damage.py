"""Makes one small change to a valid payload, for `generate --invalid`."""

from __future__ import annotations

from ..checking.checker import Examination
from ..data.tree import EMBEDDED, Node
from ..data.values import NINT_MIN, UINT_MAX, Tag, Value, as_key, bignum
from ..data.writer import encode
from ..nesting import finish
from ..times import keys
from ..times.layout import Layout
from .times import TimeSampler

_OTHER_KINDS: list[Value] = [0, -1, 1.5, "x", b"\0", True, None, [], {}]
_SWAPS = {"T": " ", "Z": "z", ":": "", "-": "/", "/": "/../", "+2": "+3", "0": "9"}


class Damage:
    def __init__(self, examination: Examination, layout: Layout, sampler: TimeSampler) -> None:
        self._sampler, self._random = sampler, sampler.random
        self._roles, self._known_keys = examination.roles, layout.known_keys
        inner = [d for d in examination.embedded.values() if d.data and not d.is_sequence]
        roots = [d.root for d in (examination.document, *inner) if d and d.root]
        self._nodes = [n for root in roots for n in root.walk() if _can_rebuild(n, roots)]
        self._time_maps = [node for node in self._nodes if id(node.value) in self._roles]

    def once(self) -> Value:
        """Returns the payload's value with one random change, which may leave it valid."""
        random = self._random
        if self._time_maps and random.random() < 0.3:
            node = random.choice(self._time_maps)
            return rebuilt(node, node.value | self._extra_member(node.value))
        node = random.choice(self._nodes)
        similar = self._similar_values(node.value) if random.random() < 0.8 else []
        return rebuilt(node, random.choice(similar or _OTHER_KINDS))

    def _extra_member(self, members: dict[Value, Value]) -> dict[Value, Value]:
        """Returns a member for a time map that is valid alone, but may clash with the others."""
        mirrored = {-k: v for k, v in members.items() if type(k) is int and -k in self._known_keys}
        if mirrored and self._random.random() < 0.5:
            key = self._random.choice(list(mirrored))
            return {key: mirrored[key]}
        key, known_key = self._random.choice(list(self._known_keys.items()))
        return {key: finish(self._sampler.member(key, known_key, self._roles[id(members)]))}

    def _similar_values(self, value: Value) -> list[Value]:
        """Returns values that differ a little from this one, in content or in type."""
        random, kind = self._random, type(value)
        if kind is int:
            others = [value + 1, value - 1, -1 - value, 2 ** max(8, value.bit_length())]
            return [*(n for n in others if NINT_MIN <= n <= UINT_MAX), float(value), bignum(value)]
        if kind is float:
            return [-value, value * 2, str(value)]
        if kind is Tag:
            return [value.value, Tag(value.number ^ 1, value.value), Tag(value.number, value)]
        if kind not in (str, bytes, list, dict):
            return []
        at = random.randrange(len(value) or 1)
        if kind is dict:
            fewer = dict(member for index, member in enumerate(value.items()) if index != at)
            extra = as_key(random.choice((0, 99, -99, "extra", True)))
            return [fewer, fewer, value | {extra: 0}, Tag(keys.ETIME, value)]
        shorter = value[:at] + value[at + 1 :]
        if kind is list:
            with_null = [*value[:at], None, *value[at + 1 :]]
            return [shorter, [*value, None], value + value[-1:], with_null]
        if kind is bytes:
            return [shorter, value + b"\0", value.hex()]
        swapped = [value.replace(old, new, 1) for old, new in _SWAPS.items() if old in value]
        return [shorter, value + " ", value[:10], value.upper(), value.encode(), *swapped, *swapped]


def _can_rebuild(node: Node, roots: list[Node]) -> bool:
    """Says whether all the strings around a node are byte strings that hold one CBOR item."""
    while node.parent is not None:
        if node.index == EMBEDDED and (type(node.parent.value) is not bytes or node not in roots):
            return False
        node = node.parent
    return True


def rebuilt(node: Node, value: Value) -> Value:
    """Returns the value of the whole payload, with `value` in the place of `node`."""
    while (parent := node.parent) is not None:
        parts = [value if child is node else child.value for child in parent.children]
        if node.index == EMBEDDED:
            value = encode(value)
        elif type(parent.value) is dict:
            value = {as_key(k): v for k, v in zip(parts[::2], parts[1::2], strict=True)}
        else:
            value = Tag(parent.value.number, value) if type(parent.value) is Tag else parts
        node = parent
    return value
