"""The shipped schemas for the times in well-known messages."""

from __future__ import annotations

import re
from functools import cache

from ..cddl.model import Type
from ..cddl_tools.modules.search import Modules
from ..cddl_tools.schema import Schema
from . import schemas

REFERENCES = {"cwt": "RFC 8392 §2", "mdoc": "the mdoc profile"}
PROFILES = tuple(REFERENCES)


def add_complaints(schema: Schema, name: str) -> None:
    """Gives each rule the words that stand above it, after `;!`."""
    for words, rule in re.findall(r"^;! (.*)\n(\S+)", schemas.packaged(name).text, re.MULTILINE):
        schema.type(rule).complaint = words


@cache
def profile(name: str) -> dict[str, Type]:
    """A profile's rules, for payloads that are checked with no schema."""
    schema = schemas.load(
        schemas.SPECS[0], [schemas.packaged(name)], None, (), Modules(()), False
    ).user
    assert schema is not None
    add_complaints(schema, name)
    return schema.types()
