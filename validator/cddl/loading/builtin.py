"""The CDDL files that ship with the package, and their syntax trees, which ship too."""

from __future__ import annotations

import os
from functools import cache
from typing import Any

from .. import shipped
from . import syntax
from .source import Source


def packaged(folder: str, name: str) -> Source:
    with open(os.path.join(folder, name), encoding="utf-8") as file:
        return Source(name, file.read())


@cache
def prelude() -> Source:
    return packaged(os.path.dirname(__file__), "prelude.cddl")


def rules_of(source: Source) -> syntax.ParsedRules:
    """Parses a source, or returns its shipped syntax tree, which spares the import of lark."""
    if shipped.parsed("cddl", source.text) is None:
        from .parser import parse

        return parse(source)
    return _shipped_rules(source.text)


@cache
def _shipped_rules(text: str) -> syntax.ParsedRules:
    return [_from_json(rule) for rule in shipped.parsed("cddl", text)]


def _from_json(item: Any) -> Any:
    """Rebuilds a tree, in which a node is {its type: [its fields]} and bytes are {"bytes": hex}."""
    if type(item) is list:
        return [_from_json(part) for part in item]
    if type(item) is not dict:
        return item
    ((kind, fields),) = item.items()
    return bytes.fromhex(fields) if kind == "bytes" else getattr(syntax, kind)(*_from_json(fields))
