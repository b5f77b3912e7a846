"""Parse results that ship with the package, so that start-up imports neither lark nor abnf.

An entry is found by the very text that it was made from. Any other text, an edited
schema included, is parsed afresh. `python -m cbortime.times.preparse` rewrites the file.
"""

from __future__ import annotations

import json
import os
from functools import cache
from typing import Any

from ..strings.grammar import Grammar
from .source import Source
from .syntax import Syntax

PATH = os.path.join(os.path.dirname(__file__), "parsed.json")


def key(kind: str, text: str) -> str:
    return f"{kind}:{text}"


@cache
def _entries() -> dict[str, Any]:
    try:
        with open(PATH, encoding="utf-8") as file:
            return dict(json.load(file))
    except (OSError, ValueError, TypeError):
        return {}


def rules_of(source: Source) -> list[Syntax]:
    rules: list[Syntax] | None = _entries().get(key("cddl", source.text))
    if rules is None:
        from .parser import parse

        return parse(source)
    return rules


def abnf_of(text: str) -> Grammar:
    grammar: Grammar | None = _entries().get(key("abnf", text))
    if grammar is None:
        from ..strings.abnf_reader import read_abnf

        return read_abnf(text)
    return grammar


def packaged(folder: str, name: str) -> Source:
    with open(os.path.join(folder, name), encoding="utf-8") as file:
        return Source(name, file.read())


@cache
def prelude() -> Source:
    return packaged(os.path.dirname(__file__), "prelude.cddl")
