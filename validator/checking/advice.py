"""Hints that look at a payload as a whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from ..cddl.analysis import kinds
from ..cddl.model import Type
from ..cddl.state import MatchState
from ..data import cose
from ..data.quick import Doubtful, read_quickly
from ..data.reader import read
from ..data.sequence import head_at, item_end
from ..data.tree import Document, Unreadable
from ..data.values import SELF_DESCRIBED, UNDEFINED, Tag, Value
from ..limits import MAX_DEPTH, LimitExceeded
from ..times import profiles
from ..wording import listed, printable
from .criteria import Criteria

_LONGEST = 1 << 18  # a hint is not worth reading more for
_UNKNOWN = object()
Filter = Callable[[Type, bytes | str], bool]  # False where a payload surely is not of a type
_PROFILE_NAMES = {"cwt": "a CWT, whose times have no tag", "mdoc": "an mdoc"}
# A rule that takes one of these takes too much to be the root that was meant.
_NONSENSE: tuple[Value, ...] = (
    *(UNDEFINED, [UNDEFINED], Tag(1 << 60, UNDEFINED)),
    *({"\0": UNDEFINED}, {-(1 << 60): UNDEFINED}, {1 << 60: UNDEFINED}),
)


def for_excess(data: bytes, end: int) -> str:
    """For the bytes that follow the item that ends at `end`."""
    rest = data[end : end + _LONGEST]
    if not rest.strip(b"\r\n"):
        return "that is a trailing newline; write the bytes of the item and nothing after them"
    if not rest.strip(b"\0") or not rest.strip(b"\xff"):
        padding = "0xff padding" if rest[0] else "zero padding"
        return f"they look like {padding}; send only the {end} bytes that the encoder wrote"
    at, are_alike = end, True
    while end <= at < end + len(rest):
        are_alike &= (b"\x80" <= data[at : at + 1] < b"\xe0") or not 0x80 <= data[0] < 0xE0
        at = item_end(data, at)
    if at < 0:
        return "they are no CBOR item; check that the payload, and nothing else, was captured"
    if are_alike:
        return "if these are several items, pass --seq"
    return "they are whole values, so the count in an array's or map's head may be too low"


def for_timeless(criteria: Criteria, payload: bytes | str, could_match: Filter) -> str:
    if isinstance(payload, str):
        return "JSON can hold no tag; pass --schema to check it"
    if (major := payload[0] >> 5) in (4, 5, 6) and len(payload) <= _LONGEST:
        for name, words in _PROFILE_NAMES.items():
            lookalike = profiles.profile(name)["lookalike"]
            if could_match(lookalike, payload) and _matches(criteria, lookalike, _value(payload)):
                return f"this looks like {words}: pass --profile {name}"
    if major == 6:
        _, outer, at = head_at(payload, 0)
        number = head_at(payload, at)[1] if outer == cose.CWT_TAG else outer
        if number in cose.ENCRYPTED_TAGS:
            return "this COSE message is encrypted: decrypt it, and check what it holds"
        if number in cose.SIGNED_TAGS and not criteria.opens_signed:
            return "the signed payload was not opened; pass --embedded"
        if number in cose.SIGNED_TAGS:
            return (
                "check a detached or non-CBOR payload by itself; for untagged times, pass --schema"
            )
    ways = ["tag the times (0, 1, 100, 1001-1004)", "pass --schema"]
    return listed(ways + ["try --embedded for byte strings"] * (not criteria.opens_all), "or")


class OtherRoots:
    """Finds the rule that a payload was meant for, when the root is not."""

    def __init__(self, criteria: Criteria, rules: Iterable[tuple[str, Type]]) -> None:
        self._criteria = criteria
        self._rules: dict[type, list[tuple[str, Type]]] = {}
        for name, node in rules:
            if node is not criteria.root and not any(
                _matches(criteria, node, v) for v in _NONSENSE
            ):
                for kind in kinds(node):
                    self._rules.setdefault(kind, []).append((name, node))

    def hint(self, payload: bytes | str, could_match: Filter) -> str:
        if not (self._rules and 0 < len(payload) <= _LONGEST):
            return ""
        # The first byte of an array or map tells its kind, and those are the usual roots.
        kind = {4: list, 5: dict}.get(payload[0] >> 5) if isinstance(payload, bytes) else None
        value = _UNKNOWN if kind else _value(payload)
        for name, node in self._rules.get(kind or type(value), ()):
            if could_match(node, payload):
                value = _value(payload) if value is _UNKNOWN else value
                if _matches(self._criteria, node, value):
                    advice = (
                        f"the payload matches the rule {name}: if it is one, pass --root {name}"
                    )
                    return printable(advice)
        return ""


class _Opening(MatchState):
    def open(self, carrier: str | bytes, form: str) -> Document | None:
        self.reserve.spend(1 + len(carrier) // 16)
        return _document(carrier, form == "cborseq")


def _document(payload: bytes | str, as_array: bool = False) -> Document | None:
    with suppress(Unreadable):
        if isinstance(payload, str):
            from ..data.json_reader import read_json

            return read_json(payload, MAX_DEPTH)
        document = read(payload, MAX_DEPTH, as_array=as_array)
        return None if document.unread else document
    return None


def _value(payload: bytes | str) -> Value:
    try:
        if isinstance(payload, str):
            raise Doubtful
        value = read_quickly(payload)
    except Doubtful:
        document = _document(payload) if len(payload) <= _LONGEST else None
        value = document.value if document else _UNKNOWN
    while type(value) is Tag and value.number == SELF_DESCRIBED:
        value = value.value
    return value


def _matches(criteria: Criteria, node: Type, value: Value) -> bool:
    try:
        return value is not _UNKNOWN and bool(criteria.matcher.match(node, value, _Opening()))
    except (LimitExceeded, RecursionError):
        return False
