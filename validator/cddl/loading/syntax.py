"""The syntax tree of CDDL. It is plain JSON data, so that a parsed schema can be shipped.

Every node is [kind, position in the text, *fields]:

    rule     name, parameter names, "=" or "/=" or "//=", entry
    entry    least, most or None, key or None, cut, type
    group    a list of alternatives, each a list of entries
    value    an int, float or str           bytes    hex digits
    name     name, arguments                choice   types
    range    low, high, is exclusive        control  operator, target, controller
    map      group                          array    group
    unwrap   name                           enum     group or name
    tag      number type or None, type      simple   number type
    major    0 to 5 or None, additional information or None
    mark     name, label, type (never parsed: callers add it to learn what a rule matched)
    fault    message (in place of a literal or the like that makes no sense)
    unread   message, the names that it may define (in place of a rule with a syntax error)
"""

from collections.abc import Iterator
from typing import Any, TypeAlias

Syntax: TypeAlias = list[Any]
# For a scan of the text that must not look inside strings and comments.
STRING_OR_COMMENT = r""""(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\]++|\\.)*+'?|;[^\n]*"""
NAME = r"[A-Za-z@_$](?:[-.]*+[A-Za-z@_$0-9])*+"


def _is_node(item: list[Any]) -> bool:
    return len(item) > 1 and type(item[0]) is str and type(item[1]) is int


def walk(tree: Syntax) -> Iterator[Syntax]:
    pending = [tree]
    while pending:
        item = pending.pop()
        if _is_node(item):
            yield item
        pending += [field for field in reversed(item) if type(field) is list]


def without_positions(tree: Syntax) -> list[object]:
    """A flat form in which two trees are equal when they say the same."""
    form: list[object] = []
    pending = [tree]
    while pending:
        item = pending.pop()
        fields = [item[0], *item[2:]] if _is_node(item) else item
        form.append([list if type(field) is list else (type(field), field) for field in fields])
        pending += [field for field in fields if type(field) is list]
    return form


def bare_type(entry: Syntax) -> Syntax | None:
    """What an entry holds, if it has neither a key nor an occurrence."""
    content: Syntax = entry[6]
    return content if entry[2:5] == [1, 1, None] else None
