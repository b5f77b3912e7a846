"""Works out each type's *height*: the least nesting that one of its values needs.

In `t = [t] / [[0]] / 0`, the last alternative is the lowest, so taking it ends the recursion. A
type with no finite value, such as `t = [t]`, has an infinite height.
"""

from __future__ import annotations

import math

from ..cddl.analysis import integers, kinds
from ..cddl.model import (
    Choice,
    Control,
    Group,
    Literal,
    Map,
    Mark,
    Range,
    SimpleOrFloat,
    Sized,
    Tagged,
    Type,
    is_rank,
    leaves,
    parts,
    reachable,
)
from ..strings.grammar import overlap

JSON_SIMPLES = [(20, 22), (25, 27)]  # false, true and null; floats


def heights(roots: list[Type], barred: frozenset[str], in_json: bool) -> dict[Type | Group, float]:
    """Returns the height of all that the roots reach, using no `.feature` that is `barred`."""
    nodes = reachable(*roots)[::-1]
    maps = [node for node in nodes if isinstance(node, Map)] if in_json else []
    members = [entry for node in maps for entry, _ in leaves(node.group)]
    non_text_keyed = {entry for entry in members if entry.key and str not in kinds(entry.key)}
    known = dict.fromkeys(nodes, math.inf)

    def height(node: Type | Group) -> float:
        """Returns a node's height, from the heights that are known so far for its parts."""
        match node:
            case Group(alternatives):
                needs = [
                    [known[p] for e in sequence if e.least for p in (e.key, e.value) if p]
                    for sequence in alternatives
                    if not any(e.least and e in non_text_keyed for e in sequence)
                ]
                return 1 + min((max(need, default=0) for need in needs), default=math.inf)
            case Choice(options):
                return min((known[option] for option in options), default=math.inf)
            case Mark(_, target) if is_rank(node):
                return known[target]
            case Range(low, high) if low > high:
                return math.inf
            case Control(operator, _, _, name) if operator.names_feature and name in barred:
                return math.inf
            case Control(operator, target) if in_json and operator.opens_string:
                return 1 + known[target]  # what is inside the string need not be JSON
            case Control(operator, target) if not operator.opens_string:
                if not (operator.intersects or operator.equals):
                    return known[target]
        return 1 + max((known[part] for part in parts(node)), default=0)

    possible = [node for node in nodes if not (in_json and _is_beyond_json(node))]
    has_changed = True
    while has_changed:
        has_changed = False
        for node in possible:
            if (value := height(node)) < known[node]:
                known[node], has_changed = value, True
    return known


def _is_beyond_json(node: Type | Group) -> bool:
    match node:
        case Literal(value):
            return type(value) is bytes
        case Sized(kind):
            return kind is bytes
        case SimpleOrFloat(number):
            return not overlap(integers(number) or JSON_SIMPLES, JSON_SIMPLES)
    return isinstance(node, Tagged)
