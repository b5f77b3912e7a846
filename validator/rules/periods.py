"""Rules on periods."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..data.notation import brief
from ..data.values import Value
from ..times import exact
from ..times.keys import TIMESCALES
from ..wording import counted
from .rule import ERROR, WARNING, Fault, Rule, Spot, TimeMap

if TYPE_CHECKING:
    from ..times.layout import Layout

_OPEN_ENDED = "a period cannot be open-ended: give its other end or a duration, or send one 1001"
_HINTS = {
    "x": _OPEN_ENDED,
    "x-": _OPEN_ENDED,
    "-x": _OPEN_ENDED,
    "x--": _OPEN_ENDED,
    "-x-": _OPEN_ENDED,
    "xx-": "drop the null: [start, end, null] was legal only in drafts (--spec draft-05)",
    "xxx": "drop the duration, or make the start or the end null",
    "--x": "give a start or an end too; a duration alone is tag 1002",
}

PERIOD_TWO_OF_THREE = Rule(
    "period-two-of-three",
    ERROR,
    "RFC 9581 §5",
    summary="A period does not give exactly two of start, end and duration",
    why="The forms are [start, end], [start, null, duration] and [null, end, duration]. There is "
    "no open-ended period, and [start, end, null] was legal only in drafts.",
    fix="give exactly two of start, end and duration",
    bad="1003([{1: 0}, {1: 60}, null])",
    good="1003([{1: 0}, {1: 60}])",
)


@PERIOD_TWO_OF_THREE.check("nulls")
def _two_of_three(elements: list[Value], layout: Layout) -> Iterator[Fault]:
    if not layout.is_period_shape(elements):
        named = list(zip(elements, ("start", "end", "duration"), strict=False))
        found = f"[{', '.join('null' if element is None else name for element, name in named)}]"
        if len(elements) > 3:
            found = counted(len(elements), "element")
        forms = "[start, end], [start, null, duration] or [null, end, duration]"
        pattern = "".join("-" if element is None else "x" for element in elements[:4])
        yield Fault(Spot(elements), f"expected {forms}, found {found}", _HINTS.get(pattern, ""))


PERIOD_ORDER = Rule(
    "period-order",
    WARNING,
    "RFC 9581 §5",
    summary="A period ends before it starts",
    why="The ends are compared exactly, when both are finite and on one timescale.",
    fix="swap the start and the end",
    bad="1003([{1: 60}, {1: 0}])",
    good="1003([{1: 0}, {1: 60}])",
)


def timescale(time: TimeMap) -> Value:
    return next((time.members[key] for key in time.among(TIMESCALES)), 0)


@PERIOD_ORDER.check("ends")
def _period_order(start: TimeMap, end: TimeMap) -> Iterator[Fault]:
    first, last = exact.of_map(start.members), exact.of_map(end.members)
    if first and last and timescale(start) == timescale(end) and exact.is_less(last, first):
        message = f"the end {brief(end.members)} is before the start {brief(start.members)}"
        yield Fault(Spot(end.members), message)
