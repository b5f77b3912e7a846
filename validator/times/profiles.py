"""The profiles: shipped schemas for the times in well-known messages.

A profile is a line in PROFILES and the file schemas/NAME.cddl, whose first rule is its root. In
schemas/lookalikes.cddl, the rule NAME recognises its messages when no profile was asked for.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

from ..cddl.model import Type
from ..cddl_tools.loader import Schema
from ..cddl_tools.modules.lookup import Modules
from ..data.values import Value
from . import schemas

LOOKALIKES = "lookalikes"


@dataclass(eq=False)
class Profile:
    """Describes one profile, and loads the types that recognise and check its messages."""

    name: str
    reference: str  # the source that its `schema` findings cite
    description: str  # to follow "this looks like"
    time_names: Mapping[Value, str]  # what a finding calls the times that have an order, by key
    element_key: str | None = None  # findings in a map cite the text under this key
    unasked_tag: int | None = None  # a tag whose content is checked even without --profile

    @cached_property
    def root(self) -> Type:
        """The profile's root type, for a value under `unasked_tag`."""
        source = schemas.packaged(self.name)
        schema = schemas.user_schema([source], None, schemas.time_schema("rfc9581"), Modules(()))
        add_own_words(schema, self.name)
        return schema.type(schema.first_name())

    @property
    def lookalike(self) -> Type:
        """The type of the payloads for which this profile is suggested."""
        return _recogniser(self.name)

    @property
    def unasked(self) -> Type:
        """The type that a value under `unasked_tag` must match to be checked against `root`."""
        return _recogniser(f"tagged-{self.name}")


CWT = Profile(
    "cwt",
    "RFC 8392 §2",
    "a CWT, whose times have no tag",
    time_names={4: "exp", 5: "nbf", 6: "iat"},
    unasked_tag=61,
)
MDOC = Profile(
    "mdoc",
    "the mdoc profile",
    "an mdoc",
    time_names={key: key for key in ("signed", "validFrom", "validUntil")},
    element_key="elementIdentifier",
)
PROFILES = {profile.name: profile for profile in (CWT, MDOC)}
UNASKED = {p.unasked_tag: p for p in PROFILES.values() if p.unasked_tag is not None}


def ordering(*keys: Value) -> Profile | None:
    """Returns the profile that puts the times under these keys in order, if one does."""
    for profile in PROFILES.values():
        if all(type(key) in (int, str) and key in profile.time_names for key in keys):
            return profile
    return None


def add_own_words(schema: Schema, name: str) -> None:
    """Gives each rule of a profile the message and hint in the `;!` comment above it."""
    for words, rule in re.findall(r"^;! (.*)\n(\S+)", schemas.packaged(name).text, re.MULTILINE):
        schema.type(rule).own_words = words


@cache
def _recogniser(rule: str) -> Type:
    # These rules name no time, so they load without the time tags, which is quicker.
    return schemas.extended([schemas.packaged(LOOKALIKES)], ()).type(rule)
