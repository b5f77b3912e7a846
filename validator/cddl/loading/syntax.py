"""The syntax tree of CDDL: one type for each construct, shown with its place in grammar.lark.

The first field of every node, `at`, is its index in the text. Trees may be deeper than
Python's stack, so use `walk` and `without_positions`, and never `==`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias, get_args

# For a scan of the text that must not look inside strings and comments.
STRING_OR_COMMENT = r""""(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\]++|\\.)*+'?|;[^\n]*"""
NAME = r"[A-Za-z@_$](?:[-.]*+[A-Za-z@_$0-9])*+"
# A lone = stands only at the head of a rule, so a match with the group `sign` starts a rule.
RULE_HEAD = (
    rf"{STRING_OR_COMMENT}|(?P<name>{NAME})"
    r"(?P<sign>\s*+(?:<[-\w@$.,\s]*+>\s*+)?/{0,2}=(?!>))?"
)


class RuleSyntax(NamedTuple):
    """NAME [parameters] ("=" | "/=" | "//=") entry"""

    at: int
    name: str
    parameters: list[str]
    sign: str
    entry: EntrySyntax


class UnreadRule(NamedTuple):
    """Stands in the place of a rule that has a syntax error."""

    at: int
    message: str
    names: list[str]  # those that its text may define


class EntrySyntax(NamedTuple):
    """[OCCURRENCE] [key] type"""

    at: int
    least: int
    most: int | None  # None means no limit
    key: Syntax | None
    cut: bool
    value: Syntax

    @property
    def bare_type(self) -> Syntax | None:
        """The entry's value if it has neither a key nor an occurrence, or else None."""
        return self.value if self.least == self.most == 1 and self.key is None else None


class GroupSyntax(NamedTuple):
    """(group)"""

    at: int
    alternatives: list[list[EntrySyntax]]


class MapSyntax(NamedTuple):
    """{group}"""

    at: int
    alternatives: list[list[EntrySyntax]]


class ArraySyntax(NamedTuple):
    """[group]"""

    at: int
    alternatives: list[list[EntrySyntax]]


class LiteralSyntax(NamedTuple):
    """NUMBER | TEXT | BYTES, or the word before a colon"""

    at: int
    value: int | float | str | bytes


class NameSyntax(NamedTuple):
    """NAME [arguments]"""

    at: int
    name: str
    arguments: list[Syntax]


class ChoiceSyntax(NamedTuple):
    """type1 ("/" type1)+"""

    at: int
    options: list[Syntax]


class RangeSyntax(NamedTuple):
    """type2 (".." | "...") type2"""

    at: int
    low: Syntax
    high: Syntax
    is_exclusive: bool


class ControlSyntax(NamedTuple):
    """type2 .NAME type2"""

    at: int
    operator: str
    target: Syntax
    controller: Syntax


class UnwrapSyntax(NamedTuple):
    """~name"""

    at: int
    target: NameSyntax


class EnumSyntax(NamedTuple):
    """&name | &(group)"""

    at: int
    group: NameSyntax | GroupSyntax


class TagSyntax(NamedTuple):
    """#6[.UINT][(type)] | #6.<type>(type)"""

    at: int
    number: Syntax | None
    content: Syntax


class SimpleSyntax(NamedTuple):
    """#7[.UINT] | #7.<type>"""

    at: int
    number: Syntax


class MajorSyntax(NamedTuple):
    """#[DIGIT[.UINT]], for the major types from 0 to 5"""

    at: int
    major: int | None
    info: int | None  # the head's additional information


class MarkSyntax(NamedTuple):
    """Has no CDDL text. A caller wraps a type in it, to learn which values match that type."""

    at: int
    name: str  # what messages call the type
    label: str  # what a match is recorded under
    target: Syntax


class BadSyntax(NamedTuple):
    """Stands in the place of a literal, a key or the like that makes no sense."""

    at: int
    message: str


# What may stand where the grammar has a type.
Syntax: TypeAlias = (
    GroupSyntax
    | MapSyntax
    | ArraySyntax
    | LiteralSyntax
    | NameSyntax
    | ChoiceSyntax
    | RangeSyntax
    | ControlSyntax
    | UnwrapSyntax
    | EnumSyntax
    | TagSyntax
    | SimpleSyntax
    | MajorSyntax
    | MarkSyntax
    | BadSyntax
)
SyntaxNode: TypeAlias = Syntax | EntrySyntax | RuleSyntax
ParsedRules: TypeAlias = list[RuleSyntax | UnreadRule]
_NESTED = {list, *get_args(SyntaxNode)}


def walk(tree: SyntaxNode) -> Iterator[SyntaxNode]:
    """Yields every node of the tree, in the order of the text."""
    pending: list[Any] = [tree]
    while pending:
        item = pending.pop()
        if type(item) is not list:
            yield item
        for field in item[::-1]:
            if type(field) in _NESTED and field:
                pending.append(field)


def names_in(tree: SyntaxNode) -> list[str]:
    return [node.name for node in walk(tree) if isinstance(node, NameSyntax)]


def without_positions(tree: SyntaxNode) -> list[object]:
    """Flattens a tree to a list that is equal for trees that differ only in positions."""
    form: list[object] = []
    pending: list[Any] = [tree]
    while pending:
        item = pending.pop()
        if type(item) in _NESTED:
            form.append((type(item), len(item)))
            pending += item if type(item) is list else item[1:]
        else:
            form.append((type(item), item))
    return form
