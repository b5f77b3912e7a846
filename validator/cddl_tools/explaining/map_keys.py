"""Makes the `Mismatch` for a key that a map lacks, or that its type does not allow."""

from __future__ import annotations

from functools import cached_property, lru_cache

from ...cddl.model import ANYTHING, Entry, Group, Literal, Type, leaves, literals, options
from ...data.notation import brief
from ...data.tree import Node
from ...data.values import Value, as_text
from ...wording import listed
from .describe import at_most, describe
from .mismatch import NO_VALUE_FITS, Explains, Mismatch
from .plain_words import constant, in_words
from .remedies import nearest_text, number_in

_LISTED = 12  # bounds the keys that a message lists, and those searched for a misspelling
_LONGEST_KEY = 100  # a longer key is not checked for misspellings


class MapKeys:
    """The keys of one map type. It is cached, and so holds nothing from a payload."""

    def __init__(self, group: Group) -> None:
        self.types = dict(leaves(group))
        # Each entry's constant keys, or None for a wildcard such as `tstr => int`.
        self.constants = {entry: literals(entry.key) for entry in self.types if entry.key}
        self.wildcards = [e.key for e, keys in self.constants.items() if e.key and keys is None]
        self._known = list(dict.fromkeys(k for ks in self.constants.values() for k in ks or ()))
        self._texts = tuple(known for known in self._known if type(known) is str)
        self._by_name = {
            key.name: key.value
            for entry in self.constants
            for key in options(entry.key or ANYTHING)
            if isinstance(key, Literal) and key.name
        }

    def not_allowed(self, key: Node, node: Node, explainer: Explains) -> Mismatch:
        return Mismatch(
            key,
            message=f"key {brief(key.value)} is not allowed here",
            hint=lambda: self._key_hint(key.value, node.value, explainer),
        )

    def _key_hint(self, key: Value, members: dict[Value, Value], explainer: Explains) -> str:
        if (meant := self._meant(key)) is not None and meant not in members:
            return f"did you mean {constant(meant)}?"
        is_new = type(key) is str and len(key) < _LONGEST_KEY and key.lower() not in members
        if is_new and any(explainer.trial(one, key.lower()) for one in self.wildcards):
            return "write the key in lower case"
        return self._removal_hint

    @cached_property
    def _removal_hint(self) -> str:
        allowed = [brief(known) for known in self._known[: _LISTED + 1]]
        allowed += filter(None, map(in_words, self.wildcards))
        if not allowed:
            return "remove it: this map must be empty"
        return f"remove it; a key here must be {listed(at_most(_LISTED, allowed, 'others'), 'or')}"

    def _meant(self, key: Value) -> Value:
        """Returns the known key that an unknown one was probably meant to be, or None."""
        if type(key) is bytes:
            key = as_text(key)
        if type(key) is str:
            if (number := number_in(key)) is not None:
                return next((known for known in self._known if known == number), None)
            if key in self._by_name:
                return self._by_name[key]
            return nearest_text(key, self._texts) if len(key) <= _LONGEST_KEY else None
        if type(key) in (int, float):
            return next((known for known in self._known if known in (key, str(key))), None)
        return None

    def missing(self, choice: list[Entry], node: Node, is_taken: bool, held: int) -> Mismatch:
        """Returns the mismatch for a map that needs a member for one of the entries in `choice`.

        The first entry has `held` members. `is_taken` says that another entry took its member.
        The `shape` of the result is the description that baselines store.
        """
        keyed = [(entry, entry.key) for entry in choice if entry.key]
        if not keyed:
            cause = "it requires a socket with no plugs, or an entry with no key"
            hint = "in the schema, plug the socket or make it optional; an entry needs a key"
            return Mismatch(node, message=f"the schema refuses this map: {cause}", hint=hint)
        first, first_key = keyed[0]
        names = list(dict.fromkeys([describe(key) for _, key in keyed]))
        lacking = "lacks key" if self.constants[first] else "has too few members with key"
        message = f"the map {lacking} {listed(at_most(_LISTED, names, 'others'), 'or')}"
        keys = {brief(key, 1000) for entry, _ in keyed for key in self.constants[entry] or ()}
        shape = f"missing key {' or '.join(sorted(keys))}"
        if not keys and first_key in self.wildcards:
            shape = f"too few members for wildcard {self.wildcards.index(first_key) + 1}: {held}"
        if is_taken:
            hint = "an earlier entry of the schema took that member; put specific entries first"
            return Mismatch(node, message=message, hint=hint, shape=shape)
        is_one_key = len(names) == 1 and bool(self.constants[first])
        return Mismatch(
            node,
            message=message,
            hint=lambda: self._typo(first, node) or ("" if is_one_key else self._add(keyed, names)),
            lacking=tuple([self.types[entry] for entry, _ in keyed]) if is_one_key else (),
            shape=shape,
        )

    def _typo(self, entry: Entry, node: Node) -> str:
        """Returns a hint if the map has the entry's key misspelt, or else the empty string."""
        constants = self.constants[entry] or ()
        for key in node.children[: 2 * _LISTED : 2] if constants else ():
            is_known = type(key.value) in (int, str) and key.value in self._known
            if not is_known and self._meant(key.value) in constants:
                return f"the map has the key {brief(key.value)}: is that meant to be it?"
        return ""

    def _add(self, keyed: list[tuple[Entry, Type]], names: list[str]) -> str:
        if len(names) > 1:
            return "add one of these keys, with whatever must go with it"
        if not (phrase := in_words(*[self.types[entry] for entry, _ in keyed])):
            return NO_VALUE_FITS
        return f"add a member; its key must be {in_words(keyed[0][1])}, and its value {phrase}"


keys_of = lru_cache(maxsize=256)(MapKeys)  # bounds the map types that are remembered
