"""The profiles: shipped schemas for the times in well-known messages.

A profile is the file schemas/NAME.cddl, whose first rule is its root, and a line in PROFILES.
Three rule names have a meaning here, and a profile may define any of them:

    lookalike    A payload with no time that matches it draws a hint that names the profile.
    unasked      With no schema, a value that matches it is checked against the root.
    element-key  A key whose text value names the map that holds it, in every finding there.
"""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from ..cddl.model import Type
from ..cddl_tools.modules.search import Modules
from ..cddl_tools.schema import Schema
from . import schemas


class Profile(NamedTuple):
    name: str
    reference: str  # of its `schema` findings
    description: str  # to follow "this looks like"
    unasked_tag: int | None = None  # the tag of `unasked`, so that no other payload loads the file

    @property
    def rules(self) -> dict[str, Type]:
        """Its rules by name, for payloads that are checked with no schema."""
        return _loaded(self.name)

    @property
    def root(self) -> Type:
        return next(iter(self.rules.values()))


PROFILES = {
    profile.name: profile
    for profile in (
        Profile("cwt", "RFC 8392 §2", "a CWT, whose times have no tag", unasked_tag=61),
        Profile("mdoc", "the mdoc profile", "an mdoc"),
    )
}
UNASKED = {p.unasked_tag: p for p in PROFILES.values() if p.unasked_tag is not None}


def add_own_words(schema: Schema, name: str) -> None:
    """Gives each rule of a profile the message and hint that stand above it, after `;!`."""
    for words, rule in re.findall(r"^;! (.*)\n(\S+)", schemas.packaged(name).text, re.MULTILINE):
        schema.type(rule).own_words = words


@cache
def _loaded(name: str) -> dict[str, Type]:
    source = schemas.packaged(name)
    schema = schemas.load(schemas.SPECS[0], [source], None, (), Modules(()), False).user
    assert schema is not None
    add_own_words(schema, name)
    return schema.types()
