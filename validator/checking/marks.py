"""Judges the values that a schema marks: times that have no tag, and times that must be in order.

A mark is a label that a match puts on a value (`Marked` in cddl/state.py). Under `{at: ~tdate}` it
gives the text the rules of tag 0. Under `in-order<rank, T>` it gives a time a rank: within an array
or map, no time should be later than one of a higher rank.
"""

from __future__ import annotations

from collections.abc import Mapping

from ..cddl.state import Marked
from ..data.notation import brief
from ..data.tree import EMBEDDED, Document, Node
from ..data.values import Tag, Value
from ..rules.cross_key import TIME_ORDER, Ranked, out_of_order
from ..rules.rule import FaultLocation
from ..times import keys, profiles
from .criteria import Criteria
from .recorder import Recorder
from .time_check import TimeCheck
from .trees import Trees


class Marks:
    """Queues the marks that matching has made, judges each, and compares the ranked times."""

    def __init__(self, trees: Trees, times: TimeCheck, recorder: Recorder) -> None:
        self._trees, self._times, self._recorder = trees, times, recorder
        self._notes: list[tuple[Marked, FaultLocation | None]] = []
        self._done = 0
        self._time_maps: list[dict[Value, Value]] = []  # that no tag has claimed
        self._ranks: dict[tuple[Node, int], None] = {}  # an ordered set of (member, rank)
        self.untagged: dict[Node, int] = {}  # numbers and texts, with the tag that each stands for
        self.opened: set[Document] = set()  # the embedded documents that the schema has opened

    @property
    def has_any(self) -> bool:
        return bool(self._notes)

    def add(self, note: Marked, location: FaultLocation | None) -> None:
        self._notes.append((note, location))

    def judge_next(self) -> bool:
        """Judges the next mark, and returns False if none is waiting."""
        if self._done == len(self._notes):
            return False
        (label, value, rank), location = self._notes[self._done]
        self._done += 1
        if rank is not None:
            location = FaultLocation(value) if type(value) in (list, dict, Tag) else location
            if location and (member := _member_around(self._trees.node_at(location))):
                self._ranks[member, rank] = None
        elif label in keys.UNTAGGED_TAGS:
            if location is not None:
                self._judge_scalar(self._trees.node_at(location), keys.UNTAGGED_TAGS[label], value)
        elif label in keys.ROLES and type(value) is dict and id(value) not in self._times.roles:
            self._time_maps.append(value)
            self._times.time_map(value, label)
        return True

    def _judge_scalar(self, node: Node, number: int, value: Value) -> None:
        if node not in self.untagged and not self._has_own_rules(node, number):
            self.untagged[node] = number
            self._times.untagged(number, value, FaultLocation(node))

    def _has_own_rules(self, node: Node, number: int) -> bool:
        """Whether a marked value is judged anyway: as the content of that tag, or in a time map."""
        if node.parent is None:
            return False
        if type(outer := node.parent.value) is Tag:
            return outer.number == number
        key = node.parent.children[node.index - 1].value if id(outer) in self._times.roles else None
        return key in (keys.SECONDS, *keys.NESTED_DURATIONS)

    def count_untagged(self) -> int:
        """Counts the times that the schema has marked, except those inside another time."""
        maps = [self._trees.node_at(FaultLocation(members)) for members in self._time_maps]
        known: dict[Node, bool] = {}
        return sum(not self._is_in_time(node, known) for node in (*self.untagged, *maps))

    def _is_in_time(self, node: Node, known: dict[Node, bool]) -> bool:
        """Whether a node stands inside a time. `known` caches the answer for the nodes above it."""
        passed, found = [], False
        while not found and node.parent is not None and node.index != EMBEDDED:
            node = node.parent
            if node in known:
                found = known[node]
                break
            passed.append(node)
            found = keys.is_time_tag(node.value) or id(node.value) in self._times.roles
        known.update(dict.fromkeys(passed, found))
        return found

    def compare_ranked(self, criteria: Criteria) -> None:
        """Reports each time that is later than one of a higher rank in the same array or map."""
        if not self._ranks:
            return
        from ..times.order import point_in

        by_container: dict[Node | None, list[Ranked]] = {}
        for member, rank in sorted(self._ranks, key=lambda pair: pair[0].index):
            if not self._recorder.has_error_within(member) and (time := self._time_in(member)):
                node, number, content = time
                if point := point_in(number, content, criteria.layout.known_keys):
                    ranked = Ranked(rank, point, (member, node))
                    by_container.setdefault(member.parent, []).append(ranked)
        for times in by_container.values():
            for late, bound in out_of_order(times):
                self._report_order(late.place, bound.place, criteria)

    def _report_order(
        self, late: tuple[Node, Node], bound: tuple[Node, Node], criteria: Criteria
    ) -> None:
        """Reports two times in the wrong order. Each is given as its member and its own node."""
        profile = profiles.ordering(_key_of(late[0]), _key_of(bound[0]))
        names, reference = None, ""
        if profile and criteria.settings.schema is None:
            names, reference = profile.time_names, f"the {profile.name} profile"
        message = f"{_named(*late, names)} is later than {_named(*bound, names)}"
        self._recorder.add(TIME_ORDER, late[1], message, reference=reference)

    def _time_in(self, node: Node) -> tuple[Node, int, Value] | None:
        """Finds the time that a member is or wraps. Returns its node, tag number and content."""
        while True:
            value, inner = node.value, self._trees.embedded.get(node)
            if keys.is_time_tag(value):
                return node, value.number, value.value
            if node in self.untagged:
                return node, self.untagged[node], value
            if type(value) is dict and self._times.roles.get(id(value)) == keys.INSTANT:
                return node, keys.ETIME, value
            if type(value) is Tag:
                node = node.children[0]
            elif inner is not None and inner in self.opened:
                node = inner.root
            else:
                return None


def _member_around(node: Node) -> Node | None:
    """Returns the element or map value that is this node, or that wraps it in tags and strings."""
    while node.parent is not None and (node.index == EMBEDDED or type(node.parent.value) is Tag):
        node = node.parent
    return None if node.parent is None or node.is_key else node


def _key_of(member: Node) -> Value:
    """Returns the key of a map's value, or None for an element of an array."""
    if member.parent is not None and type(member.parent.value) is dict:
        return member.parent.children[member.index - 1].value
    return None


def _named(member: Node, time: Node, names: Mapping[Value, str] | None) -> str:
    if names:
        return f"{names[_key_of(member)]} {brief(time.value)}"
    if member.parent is not None and type(member.parent.value) is dict:
        return f"{brief(time.value)} under key {brief(_key_of(member))}"
    return f"{brief(time.value)} at index {member.index}"
