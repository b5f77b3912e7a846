"""Reads from a schema's text what its types do not show, and quotes its CDDL for messages."""

from __future__ import annotations

import json
import re
from itertools import pairwise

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

_OCCURRENCES = {(1, 1): "", (0, 1): "? ", (0, None): "* ", (1, None): "+ "}
_BRACKETED = {MapSyntax: "{...}", ArraySyntax: "[...]", GroupSyntax: "(...)", TagSyntax: "#6(...)"}
_MOST_OPTIONS = 8  # bounds the alternatives of a choice that a message shows


def bareword(entry: EntrySyntax, text: str) -> str | None:
    """Returns the key of an entry that is written as `word: type`, or else None."""
    match entry.key:
        case LiteralSyntax(at, str(word)) if text[at] != '"':
            return word
    return None


def occurrence_around(use: NameSyntax, text: str) -> tuple[int, list[str]] | None:
    """For a name that is written as in `1*MAX int`, returns the position and text of the bounds."""
    end = use.at + len(use.name)
    star = end if text.startswith("*", end) else use.at - 1
    if text[star] != "*":
        return None
    low = re.search(r"[-.\w@$]*\Z", text[max(0, star - 100) : star])
    high = re.compile(r"([-.\w@$]*+)(?:\s|;.*)*+(,?)").match(text, star + 1)
    assert low and high
    return None if high[2] and star < use.at else (star - len(low[0]), [low[0], high[1]])


def false_anchors(pattern: str) -> list[str]:
    """Lists those of ^ and $ that a pattern has where other dialects would read an anchor."""
    skeleton = re.sub(r"\\.|\[(?:\\.|[^\]\\])*+\]+", "x", pattern)  # x for an escape or class
    mirrored = skeleton[::-1].translate(str.maketrans("()", ")("))
    return [sign for sign, text in (("^", skeleton), ("$", mirrored)) if _opens_with(sign, text)]


def _opens_with(sign: str, skeleton: str) -> bool:
    """Whether a branch at the start of a pattern starts with the sign, and goes on after it."""
    at_start, starts = True, [True]
    for char, following in pairwise(skeleton):
        if char == sign and at_start and following not in ("|)?*+{" if sign == "^" else "|)"):
            return True
        if char == "(":
            starts.append(at_start)
        elif char == "|":
            at_start = starts[-1]
        else:
            at_start = False
            if char == ")" and len(starts) > 1:
                starts.pop()
    return False


def spelled_entry(entry: EntrySyntax, text: str) -> str:
    _, least, most, key, cut, value = entry
    count = _OCCURRENCES.get((least, most), f"{least}*{'' if most is None else most} ")
    if key is None:
        return count + spelled(value)
    cut_sign = ":" if isinstance(key, LiteralSyntax) else " ^ =>"
    sign = cut_sign if cut else " =>"
    return f"{count}{bareword(entry, text) or spelled(key)}{sign} {spelled(value)}"


def spelled(syntax: Syntax) -> str:
    """Writes syntax as CDDL of at most 60 characters, with `...` for nested parts."""
    return shortened(_type(syntax, 0), 60)


def spelled_literal(value: int | float | str) -> str:
    return spelled(LiteralSyntax(0, value))


def _type(syntax: Syntax, depth: int) -> str:
    """Returns the syntax of a type as short CDDL text, with "..." for deep or long parts."""

    def inner(part: Syntax) -> str:
        text = _type(part, depth + 1) if depth < 3 else "..."
        return f"({text})" if isinstance(part, ChoiceSyntax) else text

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
