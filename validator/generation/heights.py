"""The least nesting that a value of each type needs: infinite where there is no value."""

from __future__ import annotations

import math

from ..cddl.model import Choice, Control, Group, Mark, Range, Type, parts, reachable


def heights(
    roots: list[Type], denied_features: frozenset[str], plain_marks: frozenset[str]
) -> dict[Type | Group, float]:
    nodes = reachable(*roots)[::-1]
    known = dict.fromkeys(nodes, math.inf)

    def height(node: Type | Group) -> float:
        match node:
            case Group(alternatives):
                needs = [
                    [
                        known[p]
                        for e in entries
                        if e.least
                        for p in (e.key, e.value)
                        if p is not None
                    ]
                    for entries in alternatives
                ]
                return 1 + min((max(need, default=0) for need in needs), default=math.inf)
            case Choice(options):
                return min((known[option] for option in options), default=math.inf)
            case Mark(label, target) if label in plain_marks:
                return known[target]
            case Range(low, high) if low > high:
                return math.inf
            case Control(operator, _, _, name) if (
                operator.names_feature and name in denied_features
            ):
                return math.inf
            case Control(operator, target) if not operator.opens_string:
                if not (operator.intersects or operator.equals):
                    return known[target]
        return 1 + max((known[part] for part in parts(node)), default=0)

    has_changed = True
    while has_changed:
        has_changed = False
        for node in nodes:
            if (value := height(node)) < known[node]:
                known[node], has_changed = value, True
    return known
