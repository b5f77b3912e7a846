"""Hints that look at a payload as a whole. A `str` payload is JSON, and "" means no hint."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..cddl.analysis import kinds
from ..cddl.matching.matcher import Matcher
from ..cddl.model import Type
from ..cddl.state import OpeningState
from ..data import cose
from ..data.heads import Major
from ..data.sequence import head_at, item_end, starts_container
from ..data.values import SELF_DESCRIBED, UNDEFINED, Tag, Value
from ..limits import LimitExceeded
from ..times.profiles import PROFILES, Profile
from ..wording import printable

LONGEST = 1 << 18  # bounds the bytes of a payload that are read just for a hint
_UNKNOWN = object()  # the value of a payload that was not read, or cannot be
_KINDS = {Major.ARRAY: list, Major.MAP: dict}
_NAME_THEM = "name untagged times with ~time or ~tdate in a --schema"
Filter = Callable[[Type, bytes | str], bool]  # a quick test; False means a sure mismatch
# A rule that matches one of these accepts too much to be suggested as the root.
_NONSENSE: tuple[Value, ...] = (
    *(UNDEFINED, [UNDEFINED], Tag(1 << 60, UNDEFINED)),
    *({"\0": UNDEFINED}, {-(1 << 60): UNDEFINED}, {1 << 60: UNDEFINED}),
)


def for_excess(data: bytes, end: int) -> str:
    """Returns a hint for the bytes that follow the item that ends at `end`."""
    rest = data[end : end + LONGEST]
    if not rest.strip(b"\r\n"):
        return "that is a trailing newline; write the bytes of the item and nothing after them"
    if not rest.strip(b"\0") or not rest.strip(b"\xff"):
        padding = "0xff padding" if rest[0] else "zero padding"
        return f"they look like {padding}; send only the {end} bytes that the encoder wrote"
    at, are_alike = end, True
    while end <= at < end + len(rest):
        are_alike &= starts_container(data[at : at + 1]) or not starts_container(data)
        at = item_end(data, at)
    if at < 0:
        return "they are no CBOR item; check that the payload, and nothing else, was captured"
    if are_alike:
        return "if these are several items, pass --seq"
    return "they are whole values, so the count in an array's or map's head may be too low"


def lookalike_of(
    payload: bytes, matcher: Matcher, could_match: Filter = lambda *_: True
) -> Profile | None:
    """Returns the profile whose messages the payload looks like, if there is one."""
    if len(payload) > LONGEST:
        return None
    profiles = [p for p in PROFILES.values() if could_match(p.lookalike, payload)]
    value = _value(payload) if profiles else _UNKNOWN
    return next((p for p in profiles if _matches(matcher, p.lookalike, value)), None)


def for_timeless(
    payload: bytes | str, matcher: Matcher, could_match: Filter, opens_signed: bool, opens_all: bool
) -> str:
    """Returns a hint for a payload with no time. The flags say which byte strings were opened."""
    if isinstance(payload, str):
        return "JSON can hold no tag; pass --schema to check it"
    if starts_container(payload) and (profile := lookalike_of(payload, matcher, could_match)):
        return f"this looks like {profile.description}: pass --profile {profile.name}"
    major, outer, at = head_at(payload, 0)
    if major == Major.TAG:
        number = head_at(payload, at)[1] if outer == cose.CWT_TAG else outer
        if number in cose.ENCRYPTED_TAGS:
            return "this COSE message is encrypted: decrypt it, and check what it holds"
        if number in cose.SIGNED_TAGS and not opens_signed:
            return "the signed payload was not opened; pass --embedded"
        if number in cose.SIGNED_TAGS:
            return f"check a detached or non-CBOR payload by itself, or {_NAME_THEM}"
    hint = f"tag the times (0, 1, 100, 1001-1004), or {_NAME_THEM}"
    return hint if opens_all else f"{hint}; for times in byte strings, try --embedded"


class OtherRoots:
    """Suggests another rule as `--root` for a payload that does not match the root."""

    def __init__(
        self, rules: Iterable[tuple[str, Type]], matcher: Matcher, could_match: Filter
    ) -> None:
        self._matcher, self._could_match = matcher, could_match
        self._rules: dict[type, list[tuple[str, Type]]] = {}
        for name, node in rules:
            if not any(_matches(matcher, node, value) for value in _NONSENSE):
                for kind in kinds(node):
                    self._rules.setdefault(kind, []).append((name, node))

    def hint(self, payload: bytes | str) -> str:
        if not (self._rules and 0 < len(payload) <= LONGEST):
            return ""
        # The first byte of an array or map tells its kind, and those are the usual roots.
        kind = _KINDS.get(payload[0] >> 5) if isinstance(payload, bytes) else None
        value = _UNKNOWN if kind else _value(payload)
        for name, node in self._rules.get(kind or type(value), ()):
            if self._could_match(node, payload):
                value = _value(payload) if value is _UNKNOWN else value
                if _matches(self._matcher, node, value):
                    return printable(
                        f"the payload matches the rule {name}: if it is one, pass --root {name}"
                    )
        return ""


def _value(payload: bytes | str) -> Value:
    document = OpeningState().open(payload, "json" if isinstance(payload, str) else "cbor")
    value = document.value if document else _UNKNOWN
    while type(value) is Tag and value.number == SELF_DESCRIBED:
        value = value.value
    return value


def _matches(matcher: Matcher, node: Type, value: Value) -> bool:
    try:
        return value is not _UNKNOWN and bool(matcher.match(node, value, OpeningState()))
    except (LimitExceeded, RecursionError):
        return False
