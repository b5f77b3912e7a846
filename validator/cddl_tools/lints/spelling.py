"""Writes syntax back as short CDDL, for a message. What lies deep in it becomes `...`."""

from __future__ import annotations

import json

from ...cddl.loading.syntax import (
    ArraySyntax,
    ChoiceSyntax,
    ControlSyntax,
    EntrySyntax,
    EnumSyntax,
    GroupSyntax,
    LiteralSyntax,
    MapSyntax,
    NameSyntax,
    RangeSyntax,
    Syntax,
    TagSyntax,
    UnwrapSyntax,
)
from ...wording import shortened

_SIGNS = {(1, 1): "", (0, 1): "? ", (0, None): "* ", (1, None): "+ "}
_BRACKETED = {MapSyntax: "{...}", ArraySyntax: "[...]", GroupSyntax: "(...)", TagSyntax: "#6(...)"}
_MOST_OPTIONS = 8


def bareword(entry: EntrySyntax, text: str) -> str | None:
    """The key, if it is written as in `word: type`."""
    match entry.key:
        case LiteralSyntax(at, str(word)) if text[at] != '"':
            return word
    return None


def spelled_entry(entry: EntrySyntax, text: str) -> str:
    _, least, most, key, cut, value = entry
    count = _SIGNS.get((least, most), f"{least}*{'' if most is None else most} ")
    if key is None:
        return count + spelled(value)
    cut_sign = ":" if isinstance(key, LiteralSyntax) else " ^ =>"
    sign = cut_sign if cut else " =>"
    return f"{count}{bareword(entry, text) or spelled(key)}{sign} {spelled(value)}"


def spelled(syntax: Syntax) -> str:
    return shortened(_type(syntax, 0), 60)


def spelled_literal(value: int | float | str) -> str:
    return spelled(LiteralSyntax(0, value))


def _type(syntax: Syntax, depth: int) -> str:
    def inner(part: Syntax) -> str:
        words = _type(part, depth + 1) if depth < 3 else "..."
        return f"({words})" if isinstance(part, ChoiceSyntax) else words

    match syntax:
        case NameSyntax(_, name, arguments):
            return f"{name}<{', '.join(map(inner, arguments))}>" if arguments else name
        case LiteralSyntax(_, bytes(content)):
            return f"h'{content.hex()}'"
        case LiteralSyntax(_, value):
            return json.dumps(value, ensure_ascii=False)
        case ChoiceSyntax(_, options):
            shown = " / ".join(map(inner, options[:_MOST_OPTIONS]))
            return f"{shown} / ..." if len(options) > _MOST_OPTIONS else shown
        case RangeSyntax(_, low, high, is_exclusive):
            return f"{inner(low)} {'...' if is_exclusive else '..'} {inner(high)}"
        case ControlSyntax(_, operator, target, controller):
            return f"{inner(target)} .{operator} {inner(controller)}"
        case UnwrapSyntax(_, target):
            return f"~{inner(target)}"
        case EnumSyntax(
            _, GroupSyntax(_, [[EntrySyntax(key=LiteralSyntax(_, str(label))) as only]])
        ):
            return f"&({label}: {inner(only.value)})"
        case EnumSyntax(_, group):
            return f"&{inner(group)}"
    return _BRACKETED.get(type(syntax), "...")
