"""Writes a type back as short CDDL, to follow the word "expected"."""

from __future__ import annotations

from functools import lru_cache

from ...cddl.model import (
    UNBOUNDED,
    Array,
    Choice,
    Control,
    Entry,
    Group,
    Literal,
    Map,
    Mark,
    Range,
    SimpleOrFloat,
    Sized,
    Tagged,
    Type,
)
from ...data.notation import brief
from ...data.values import utf8
from ...wording import shortened

_SHOWN = 6
_KINDS: dict[type, str] = {bytes: "bstr", str: "tstr", list: "[* any]", dict: "{* any => any}"}


@lru_cache(maxsize=256)
def describe(node: Type) -> str:
    """The type's name, if it has one, and what that stands for."""
    if isinstance(node, Mark) or (node.is_standard and not isinstance(node, Tagged)):
        return str(node.name)
    text = shortened(_written(node, 3), 100)
    if node.name and isinstance(node, Tagged) and "..." in text:  # half a definition only hides it
        text = _written(node, 0)
    return f"{node.name} ({text})" if node.name and node.name != text else text


def _short(node: Type | Group, depth: int) -> str:
    if node.name and not isinstance(node, Literal):
        return node.name
    if isinstance(node, Group):
        return f"({_group(node, depth - 1)})"
    return _written(node, depth - 1)


def _written(node: Type, depth: int) -> str:
    match node:
        case Literal(value):
            return brief(value, 40)
        case Range(low, high):
            return f"{brief(low)}..{brief(high)}"
        case Sized(kind, low, high):
            return _KINDS[kind] + (f" of length {low} to {high}" if high < UNBOUNDED - 1 else "")
        case _ if depth < 0:
            return "..."
        case SimpleOrFloat(number):
            return f"#7.{_short(number, depth)}"
        case Tagged(number, content):
            head = _short(number, depth)
            head = head if isinstance(number, Literal) else f"<{head}>"
            return f"#6.{head}({_short(content, depth)})"
        case Array(group):
            return f"[{_group(group, depth - 1)}]"
        case Map(group):
            return f"{{{_group(group, depth - 1)}}}"
        case Choice(options):
            texts = [_short(option, depth) for option in options[:_SHOWN]]
            return (
                " / ".join(texts + ["..."] * (len(options) > _SHOWN)) or "nothing: it has no plugs"
            )
        case Control(operator, target, Literal(str() | bytes() as text)) if operator.grammar in (
            "characters",
            "bytes",
        ):
            element = utf8(text).decode(errors="replace").strip().partition("\n")[0]
            return f"{_short(target, depth)} .{operator.name} {brief(element)}"
        case Control(operator, target, controller):
            right = _short(controller, depth)
            needs_brackets = isinstance(controller, Choice | Range) and not controller.name
            right = f"({right})" if needs_brackets else right
            return f"{_short(target, depth)} .{operator.name} {right}"
    return "any"


def _group(group: Group, depth: int) -> str:
    if depth < 0 or len(group.alternatives) > _SHOWN:
        return "..."
    return " // ".join(
        ", ".join(
            [_entry(e, depth) for e in sequence[:_SHOWN]] + ["..."] * (len(sequence) > _SHOWN)
        )
        for sequence in group.alternatives
    )


def _entry(entry: Entry, depth: int) -> str:
    bounds = f"{entry.least or ''}*{entry.most if entry.most < UNBOUNDED else ''} "
    occurrence = {"1*1 ": "", "*1 ": "? ", "1* ": "+ "}.get(bounds, bounds)
    key = "" if entry.key is None else _short(entry.key, depth + 1)
    if key:
        key += ": " if entry.cut else " => "
    return (
        occurrence
        + key
        + _short(entry.value, depth + 1 if isinstance(entry.value, Type) else depth)
    )
