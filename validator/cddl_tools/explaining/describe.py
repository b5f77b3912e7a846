"""Writes a type back as short CDDL, to follow the word "expected"."""

from __future__ import annotations

from collections.abc import Sequence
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
    Operator,
    Range,
    SimpleOrFloat,
    Sized,
    Tagged,
    Type,
    is_feature,
    is_rank,
)
from ...data.notation import brief
from ...data.values import utf8
from ...wording import shortened

_SHOWN = 6  # bounds the alternatives or entries that are written out
_KINDS: dict[type, str] = {bytes: "bstr", str: "tstr", list: "[* any]", dict: "{* any => any}"}


def at_most(count: int, words: Sequence[str], rest: str) -> list[str]:
    """Returns the first `count` texts, and `rest` in the place of any others."""
    return [*words[:count], rest] if len(words) > count else list(words)


def without_rank(node: Type) -> Type:
    """Returns the T of `in-order<rank, T>`, which matches the same values, or the type itself."""
    while is_rank(node):
        node = node.target
    return node


def _essence(node: Type) -> Type:
    """Returns a type without `in-order` and unnamed `.feature`, which say nothing of its values."""
    while is_rank(node) or (is_feature(node) and not node.name):
        node = node.target
    return node


@lru_cache(maxsize=256)  # bounds the descriptions that are remembered
def describe(node: Type) -> str:
    """Writes a type as short CDDL, after its name if it has one, as in `digit (0..9)`."""
    node = _essence(node)
    if isinstance(node, Choice) and len(node.options) == 1 and not node.name:
        node = _essence(node.options[0])  # as in `&(deadline: 10)`, whose label names the constant
    if isinstance(node, Mark) or (node.is_standard and not isinstance(node, Tagged)):
        return str(node.name)
    text = shortened(_written(node, 3), 100)
    if node.name and isinstance(node, Tagged) and "..." in text:  # a partial definition is no help
        text = _written(node, 0)
    return f"{node.name} ({text})" if node.name and node.name != text else text


def _nested(node: Type | Group, depth: int) -> str:
    if isinstance(node, Type):
        node = _essence(node)
    if node.name and not isinstance(node, Literal):
        return node.name
    if isinstance(node, Group):
        return f"({_group(node, depth - 1)})"
    return _written(node, depth - 1)


def _written(node: Type, depth: int) -> str:
    """Returns a type as CDDL text, with "..." for what is nested deeper than `depth`."""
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
            return f"#7.{_nested(number, depth)}"
        case Tagged(number, content):
            head = _nested(number, depth)
            head = head if isinstance(number, Literal) else f"<{head}>"
            return f"#6.{head}({_nested(content, depth)})"
        case Array(group):
            return f"[{_group(group, depth - 1)}]"
        case Map(group):
            return f"{{{_group(group, depth - 1)}}}"
        case Choice(options):
            texts = [_nested(option, depth) for option in options[: _SHOWN + 1]]
            return " / ".join(at_most(_SHOWN, texts, "...")) or "nothing: it has no plugs"
        case Control(operator, target) if operator.names_feature:
            return _nested(target, depth)
        case Control(operator, target, Literal(str() | bytes() as text)) if is_abnf(operator):
            element = utf8(text).decode(errors="replace").strip().partition("\n")[0]
            return f"{_operand(target, depth)} .{operator.name} {brief(element)}"
        case Control(operator, target, controller):
            return f"{_operand(target, depth)} .{operator.name} {_operand(controller, depth)}"
    return "any"


def is_abnf(operator: Operator) -> bool:
    return operator.grammar in ("characters", "bytes")


def _operand(node: Type, depth: int) -> str:
    node = _essence(node)
    needs_brackets = isinstance(node, Choice | Range) and not node.name
    return f"({_nested(node, depth)})" if needs_brackets else _nested(node, depth)


def _group(group: Group, depth: int) -> str:
    if depth < 0 or len(group.alternatives) > _SHOWN:
        return "..."
    return " // ".join(_sequence(sequence, depth) for sequence in group.alternatives)


def _sequence(entries: list[Entry], depth: int) -> str:
    texts = [describe_entry(entry, depth) for entry in entries[: _SHOWN + 1]]
    return ", ".join(at_most(_SHOWN, texts, "..."))


def describe_entry(entry: Entry, depth: int = 1) -> str:
    bounds = f"{entry.least or ''}*{entry.most if entry.most < UNBOUNDED else ''} "
    occurrence = {"1*1 ": "", "*1 ": "? ", "1* ": "+ "}.get(bounds, bounds)
    key = "" if entry.key is None else _nested(entry.key, depth + 1)
    if key:
        key += ": " if entry.cut else " => "
    value = _nested(entry.value, depth + 1 if isinstance(entry.value, Type) else depth)
    return f"{occurrence}{key}{value}"
