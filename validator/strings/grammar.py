"""The one form that ABNF and regular expressions are converted to. It is plain JSON data.

An expression is ["chars", [[low, high], ...]], ["all", parts], ["any", parts],
["repeat", part, least, most or None] or ["rule", name]. "all" is a sequence, and "any" a choice.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

Expression: TypeAlias = list[Any]
Grammar: TypeAlias = dict[str, Expression]
Spans: TypeAlias = list[tuple[int, int]]  # a set of integers, as sorted inclusive ranges
START = ""  # the name of the rule that a whole string must match
LAST_CODE_POINT = 0x10FFFF


class GrammarError(ValueError):
    """A regular expression or ABNF text is not valid."""


def merged(spans: Iterable[Sequence[int]]) -> Spans:
    """Sorts inclusive ranges, joins those that overlap or touch, and drops the empty ones."""
    result: Spans = []
    for low, high in sorted((span[0], span[1]) for span in spans if span[0] <= span[1]):
        if result and low <= result[-1][1] + 1:
            result[-1] = result[-1][0], max(high, result[-1][1])
        else:
            result.append((low, high))
    return result


def covers(spans: Spans, low: int, high: int | None = None) -> bool:
    """Whether the spans hold `low`, or every integer from `low` to `high`."""
    after = bisect_left(spans, (low + 1,))
    return after > 0 and (low if high is None else high) <= spans[after - 1][1]


def overlap(first: Spans, second: Spans) -> Spans:
    return merged((max(a, c), min(b, d)) for a, b in first for c, d in second)


def without(spans: Spans, removed: Spans) -> Spans:
    if not spans:
        return []
    starts = [spans[0][0]] + [high + 1 for _, high in removed]
    ends = [low - 1 for low, _ in removed] + [spans[-1][1]]
    return overlap(spans, merged(zip(starts, ends, strict=True)))


def chars(spans: Iterable[Sequence[int]]) -> Expression:
    return ["chars", [list(span) for span in merged(spans)]]


def combined(kind: str, parts: list[Expression]) -> Expression:
    return parts[0] if len(parts) == 1 else [kind, parts]


def parts_of(expression: Expression) -> list[Expression]:
    kind, content = expression[:2]
    return [content] if kind == "repeat" else content if kind in ("all", "any") else []


def walk(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        yield (expression := pending.pop())
        pending += parts_of(expression)
