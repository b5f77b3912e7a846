"""The CDDL files that ship with the package."""

from __future__ import annotations

import os
from functools import cache

from .. import shipped
from .source import Source
from .syntax import Syntax


def rules_of(source: Source) -> list[Syntax]:
    rules: list[Syntax] | None = shipped.parsed("cddl", source.text)
    if rules is None:
        from .parser import parse

        return parse(source)
    return rules


def packaged(folder: str, name: str) -> Source:
    with open(os.path.join(folder, name), encoding="utf-8") as file:
        return Source(name, file.read())


@cache
def prelude() -> Source:
    return packaged(os.path.dirname(__file__), "prelude.cddl")
