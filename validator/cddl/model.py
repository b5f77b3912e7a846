"""The model of a loaded schema: a graph of types, with names, generics and sockets resolved.

`t = [* int]` becomes an Array whose Group has one Entry, whose value is the Choice `int`. Cycles
pass only through arrays, maps, tags, groups and embedded data. Nodes compare by identity, and do
not change once a schema has loaded.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeGuard

from ..data.values import NINT_MIN, UINT_MAX

UNBOUNDED = 2**64  # the `most` of an entry that has no upper bound
IN_ORDER = "in-order"  # the label of the Mark that stands for `in-order<rank, T>`


class Type:
    name: str | None = None
    is_standard = False  # whether the prelude defines it, as it does `uint`
    own_words: str | None = None  # "message; hint" for a mismatch, set by times/profiles.py
    lint = ""  # a warning about how the schema wrote this type, to add to a mismatch
    # `analysis.integers` caches its result here, in a 1-tuple since the result may be None. A weak
    # dictionary is avoided because its callbacks could swallow a Ctrl-C.
    integers: tuple[list[tuple[int, int]] | None] | None = None


class Anything(Type):
    pass


@dataclass(eq=False, repr=False)
class Literal(Type):
    value: int | float | str | bytes


@dataclass(eq=False, repr=False)
class Range(Type):
    """Both bounds are included, and both are ints or both floats."""

    low: Any
    high: Any


@dataclass(eq=False, repr=False)
class Sized(Type):
    """Any byte string, text, array or map whose length is within bounds."""

    kind: type
    low: int = 0
    high: int = UINT_MAX


@dataclass(eq=False, repr=False)
class SimpleOrFloat(Type):
    number: Type  # the n of #7.n


@dataclass(eq=False, repr=False)
class Tagged(Type):
    number: Type
    content: Type


@dataclass(eq=False, repr=False)
class Array(Type):
    group: Group
    is_misread: bool = False  # a lint found the type miswritten, so a mismatch blames no element


@dataclass(eq=False, repr=False)
class Map(Type):
    group: Group


@dataclass(eq=False, repr=False)
class Choice(Type):
    options: list[Type]


class Operator(NamedTuple):
    """A control operator. The optional traits tell other code what it may assume about it."""

    name: str
    test: Callable[..., Any]  # gets a value that matches the target (see controls/operators.py)
    # Makes `Control.argument` from the controller, at load. A ValueError refuses the schema.
    prepare: Callable[[Type], Any] = lambda controller: None
    opens_string: bool = False  # the controller describes a string's content, and may be recursive
    embeds: str | None = None  # the string holds a document: "cbor", "cborseq" or "json"
    intersects: bool = False  # the value must match the controller too
    annotates: bool = False  # it allows every value of its target, unless a feature is denied
    names_feature: bool = False
    limits_size: bool = False
    limits_bits: bool = False
    signs: tuple[int, ...] = ()  # for a bound: the allowed signs (-1, 0, 1) of value minus bound
    equals: bool | None = None  # whether the value must match the controller, or must not
    grammar: str | None = None  # "pattern" (.regexp), "characters" (.abnf) or "bytes" (.abnfb)


@dataclass(eq=False, repr=False)
class Control(Type):
    operator: Operator
    target: Type
    controller: Type
    argument: Any = None  # the result of `operator.prepare`, such as a bound or an automaton


@dataclass(eq=False, repr=False)
class Mark(Type):
    """Matches as its target does, and adds the value and `label` to the result of the match.

    This is how the checker finds a time that has no tag, such as a `~time`.
    """

    label: str
    target: Type
    rank: int | None = None  # of `in-order<rank, T>`: a lower rank is for an earlier time


@dataclass(eq=False, repr=False)
class Entry:
    """An entry of a group, `least*most key => value`. `cut` is true for `:` and `^ =>`."""

    least: int
    most: int
    key: Type | None
    cut: bool
    value: Type | Group


@dataclass(eq=False, repr=False)
class Group:
    alternatives: list[list[Entry]] = field(default_factory=list)
    name: str | None = None


ANYTHING = Anything()
INTEGERS = (NINT_MIN, UINT_MAX)  # the bounds of `int`


def is_wrapper(node: Type) -> TypeGuard[Control | Mark]:
    """Whether the type is a control or a mark, and so matches only values of its target."""
    return isinstance(node, Control | Mark)


def is_rank(node: Type) -> TypeGuard[Mark]:
    """Whether the type is an `in-order<rank, T>`."""
    return isinstance(node, Mark) and node.label == IN_ORDER


def is_feature(node: Type) -> TypeGuard[Control]:
    return isinstance(node, Control) and node.operator.names_feature


def options(node: Type, through: Callable[[Type], bool] | None = None) -> list[Type]:
    """Lists the alternatives of a type in order, with nested choices opened and repeats dropped.

    A control or mark for which `through` is true is replaced by the alternatives of its target.
    """
    found, seen, pending = [], set(), [node]
    while pending:
        if (option := pending.pop()) in seen:
            continue
        seen.add(option)
        if isinstance(option, Choice):
            pending += reversed(option.options)
        elif through and is_wrapper(option) and through(option):
            pending.append(option.target)
        else:
            found.append(option)
    return found


def literals(node: Type) -> list[Any] | None:
    """Returns the values of a type that has only literals, with or without `.feature`, or None."""
    found = options(node, is_feature)
    values = [option.value for option in found if isinstance(option, Literal)]
    return values if len(values) == len(found) else None


def only_literal(node: Type) -> Any:
    """Returns the value of a type that is one literal with no control around it, or None."""
    found = options(node)
    return found[0].value if len(found) == 1 and isinstance(found[0], Literal) else None


def single_value(node: Type, kinds: tuple[type, ...], what: str) -> Any:
    """Returns the value of one literal of those kinds, or raises ValueError about `what`."""
    if type(value := only_literal(node)) in kinds:
        return value
    raise ValueError(f"{what} must be one {'number' if int in kinds else 'string'}")


def entries(group: Group) -> Iterator[Entry]:
    """Yields every entry of a group and of the groups in it, once each, in order."""
    seen = {group}
    pending = [entry for sequence in group.alternatives for entry in sequence][::-1]
    while pending:
        yield (entry := pending.pop())
        if isinstance(entry.value, Group) and entry.value not in seen:
            seen.add(entry.value)
            pending += [e for sequence in entry.value.alternatives for e in sequence][::-1]


def leaves(group: Group) -> list[tuple[Entry, Type]]:
    """Lists the entries, at any depth, that hold a type and not a group, each with that type."""
    return [(entry, entry.value) for entry in entries(group) if isinstance(entry.value, Type)]


def groups(group: Group) -> list[Group]:
    """Lists a group and the groups in it, once each, in order."""
    inner = [entry.value for entry in entries(group) if isinstance(entry.value, Group)]
    return list(dict.fromkeys([group, *inner]))


def single_members(group: Group) -> list[Entry] | None:
    """Returns the entries of a group like (a: int // b: int), or None for any other group.

    Each alternative must be a single entry with no occurrence, or another such group.
    """
    for inner in groups(group):
        if not all(len(one) == 1 == one[0].least == one[0].most for one in inner.alternatives):
            return None
    return [entry for entry, _ in leaves(group)]


def inlined(group: Group, longest: int = 256) -> list[Entry] | None:
    """Lists a group's entries with its inner groups written out, or None past `longest` steps.

    An inner group that has a choice or an occurrence stays a single entry.
    """
    flattened: list[Entry] = []
    pending = [Entry(1, 1, None, False, group)]
    for _ in range(longest):
        if not pending:
            return flattened
        entry = pending.pop()
        inner = entry.value.alternatives if isinstance(entry.value, Group) else []
        if entry.least == entry.most == len(inner) == 1:
            pending += reversed(inner[0])
        else:
            flattened.append(entry)
    return None


def flat(group: Group) -> list[tuple[Entry, Type]] | None:
    """Lists a group's entries with their types, or None if `inlined` leaves a group among them."""
    flattened = inlined(group)
    found = [(entry, entry.value) for entry in flattened or () if isinstance(entry.value, Type)]
    return found if flattened is not None and len(found) == len(flattened) else None


def parts(node: Type | Group) -> list[Type | Group]:
    """Lists the types and groups that a node refers to directly."""
    match node:
        case Group():
            found = [(e.key, e.value) for sequence in node.alternatives for e in sequence]
            return [part for pair in found for part in pair if part is not None]
        case Array() | Map():
            return [node.group]
        case Choice():
            return list(node.options)
        case Control():
            return [node.target, node.controller]
        case Tagged():
            return [node.number, node.content]
        case SimpleOrFloat():
            return [node.number]
        case Mark():
            return [node.target]
    return []


def reachable(*roots: Type | Group) -> list[Type | Group]:
    """Lists the roots and every node that they lead to, once each."""
    found = dict.fromkeys(roots)
    pending = list(roots)
    while pending:
        for part in parts(pending.pop()):
            if part not in found:
                found[part] = None
                pending.append(part)
    return list(found)


def has_ranks(root: Type) -> bool:
    """Whether `in-order` is used anywhere in the type."""
    return any(isinstance(node, Type) and is_rank(node) for node in reachable(root))
