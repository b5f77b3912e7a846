"""Judges time tags and time maps by RFC 9581's schema and by the Python rules in rules/.

Each member of a time map is matched against the type that the schema gives its key. Then the rules
for that key are called, and last those on which keys may stand together. A map's `role` says
whether it is an instant, a duration or either.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Protocol

from .. import hints
from ..cddl.analysis import integers
from ..cddl.model import Type
from ..cddl.state import MatchState, Result, placed
from ..cddl_tools.explaining.describe import describe
from ..data.notation import brief, described
from ..data.values import NINT_MIN, UINT_MAX, JsonNumber, Tag, Value, from_key
from ..rules.general import SCHEMA
from ..rules.index import called_for, member_faults
from ..rules.rule import ERROR, Fault, FaultLocation, Kind, Rule, TimeMap
from ..strings.grammar import covers
from ..times import keys
from ..times.layout import KnownKey
from .criteria import Criteria

_CONTAINER_NOUNS = {**dict.fromkeys(keys.TAG_ROLES, "a map"), keys.PERIOD: "an array"}


class FaultTaker(Protocol):
    """Receives what a TimeCheck finds: faults, mismatches, and match notes (cddl/state.py)."""

    def report(self, rule: Rule, fault: Fault, reference: str = "") -> None: ...

    def mismatch(
        self, expected: Type, location: FaultLocation, reference: str, hint: Callable[[Value], str]
    ) -> None: ...

    def absorb(self, notes: Result) -> None: ...


class TimeCheck:
    """Sends the faults of times to `taker`."""

    def __init__(self, criteria: Criteria, state: MatchState, taker: FaultTaker) -> None:
        self._layout, self._checks = criteria.layout, criteria.checks
        self._reported = criteria.reported
        self._state = state
        self.taker = taker
        self._errors = 0
        self._ignored_errors = 0  # those of them that the user has asked not to see
        self._nested: list[dict[Value, Value]] = []
        self.roles: dict[int, str] = {}  # of each time map that was judged, by its identity

    def tag(self, tag: Tag) -> None:
        number, content = tag.number, tag.value
        if type(content) is dict and number in keys.TAG_ROLES:
            self.time_map(content, keys.TAG_ROLES[number])
        elif type(content) is list and number == keys.PERIOD:
            self._period(content)
        elif self._layout.matcher.match(self._layout.contents[number], content, self._state):
            for check in called_for(self._checks.on_content.get(number, []), content):
                self._report(check.rule, check.run(tag))
        else:
            wanted = _CONTAINER_NOUNS.get(number) or describe(self._layout.contents[number])
            message = f"expected {wanted} in tag {number}, found {described(content)}"
            fault = Fault(FaultLocation(tag, 0), message, hints.mismatches.for_content(tag))
            self.taker.report(SCHEMA, fault, keys.TAG_REFERENCES[number])

    def untagged(self, number: int, value: Value, location: FaultLocation) -> None:
        """Judges a value that a schema has matched with `~tdate` or the like."""
        if type(value) is JsonNumber:
            is_integer = value.is_integer and NINT_MIN <= value.exact <= UINT_MAX
            value = int(value.exact) if is_integer else float(value.exact)
        if self._layout.matcher.match(self._layout.contents[number], value, self._state):
            for check in called_for(self._checks.on_content.get(number, []), value):
                for fault in check.run(Tag(number, value)):
                    self.taker.report(check.rule, fault._replace(location=location))

    def time_map(self, members: dict[Value, Value], role: str) -> TimeMap | None:
        """Judges a map and the durations in it, and returns it as a TimeMap.

        Returns None if it was judged before, or has an error outside those durations.
        """
        time = self._one_map(members, role)
        while self._nested:
            self._one_map(self._nested.pop(), keys.DURATION)
        return time

    def _one_map(self, members: dict[Value, Value], role: str) -> TimeMap | None:
        """Judges one time map and returns it, or None if it has an error or was judged before."""
        if id(members) in self.roles:
            return None
        self.roles[id(members)] = role
        layout, errors, ignored = self._layout, self._errors, self._ignored_errors
        known = layout.known_keys.get
        known_keys = {
            key: known_key
            for key in members
            if (known_key := known(key) or layout.known_key(key, self._state))
        }
        time = TimeMap(members, role, known_keys, layout)
        for key in known_keys:
            self._member(time, key)
        if len(known_keys) < len(members):
            for key in members:
                if key not in known_keys:
                    self._unknown(time, key)
        for rule, constraint in self._checks.constraints:
            if fault := constraint.fault(time):
                self._report(rule, [fault])
        joint = layout.joint  # a type for the whole map, if an extension ties keys together
        is_reported = self._errors - errors > self._ignored_errors - ignored
        if joint and not is_reported and not layout.matcher.match(joint, members, self._state):
            self._errors += 1
            self.taker.mismatch(joint, FaultLocation(members), "RFC 9581 §3", lambda found: "")
        return time if errors == self._errors else None

    def _member(self, time: TimeMap, key: Value) -> None:
        known_key, value = time.known_keys[key], time.members[key]
        in_range = type(value) is int and covers(integers(known_key.type) or [], value)
        if type(value) is dict and known_key.nests_duration:
            notes = True  # it is judged as a duration of its own
            self._nested.append(value)
        elif not (
            notes := in_range or self._layout.matcher.match(known_key.type, value, self._state)
        ):
            self._refused(time, key, known_key)
        elif notes is not True:
            self.taker.absorb(placed(notes, value, time.members, key))
        if key_checks := self._checks.on_value[time.role].get(key):
            for check in called_for(key_checks, value):
                if notes or check.takes_refused:
                    self._report(check.rule, member_faults(check, time, key))

    def _refused(self, time: TimeMap, key: Value, known_key: KnownKey) -> None:
        """Reports a value that does not match its key's type, under `schema` if no rule does."""
        checks = [check for _, check in self._checks.on_refused.get(key, [])]
        reported = [self._report(check.rule, check.run(time, key)) for check in checks]
        if any(reported):
            self._match_wildcard(time, key)  # the CDDL would leave this member to a wildcard
            return
        self._errors += 1
        section = keys.MEANINGS[key][1] if key in keys.MEANINGS else "3"
        hint = partial(hints.members.for_member, time.members, key)
        self.taker.mismatch(known_key.type, time.value(key), f"RFC 9581 §{section}", hint)

    def _unknown(self, time: TimeMap, key: Value) -> None:
        if self._match_wildcard(time, key):
            for check in self._checks.by_kind[Kind.UNKNOWN_KEY]:
                self._report(check.rule, check.run(time, key))

    def _match_wildcard(self, time: TimeMap, key: Value) -> bool:
        """Returns whether one of the schema's wildcards matches the key. Reports it if not."""
        plain = from_key(key)
        if notes := self._layout.matcher.match(self._layout.wildcard_keys, plain, self._state):
            self.taker.absorb(notes)
            return True
        message = f"expected an integer or text as a key, found {described(plain)}"
        hint = '1.0, true and "1" are all different from the integer 1'
        if type(plain) in (int, str):
            message = f"this use of key {brief(plain)} is an extension, and that feature is denied"
            hint = "see --deny-feature"
        self._errors += 1
        self.taker.report(SCHEMA, Fault(time.key(key), message, hint), "RFC 9581 §3")
        return False

    def _period(self, elements: list[Value]) -> None:
        """Judges a period's elements: which are null, each time map, then the start and end."""
        nulls = tuple([element is None for element in elements])
        for check in self._checks.by_kind[Kind.NULLS]:
            faults = check.run(nulls, self._layout)
            self._report(
                check.rule, [fault._replace(location=FaultLocation(elements)) for fault in faults]
            )
        times = []
        for index, (element, role) in enumerate(zip(elements, keys.PERIOD_ROLES, strict=False)):
            times.append(self.time_map(element, role) if type(element) is dict else None)
            if element is not None and type(element) is not dict:
                message = f"expected a time map or null, found {described(element)}"
                fault = Fault(
                    FaultLocation(elements, index),
                    message,
                    hints.mismatches.for_time_map(element, role),
                )
                self.taker.report(SCHEMA, fault, keys.TAG_REFERENCES[keys.PERIOD])
        if len(times) > 1 and times[0] and times[1]:
            for check in self._checks.by_kind[Kind.ENDS]:
                self._report(check.rule, check.run(times[0], times[1]))

    def _report(self, rule: Rule, faults: Iterable[Fault]) -> bool:
        """Passes on a rule's faults, and returns whether there were any."""
        found = False
        for fault in faults:
            found = True
            if rule.severity == ERROR:
                self._errors += 1
                self._ignored_errors += rule.name not in self._reported
            self.taker.report(rule, fault)
        return found


class _Errors(list[str]):
    """A FaultTaker that only collects the messages of errors."""

    def report(self, rule: Rule, fault: Fault, reference: str = "") -> None:
        if rule.severity == ERROR:
            self.append(fault.message)

    def mismatch(
        self, expected: Type, location: FaultLocation, reference: str, hint: Callable[[Value], str]
    ) -> None:
        self.append(f"expected {describe(expected)} under key {brief(from_key(location.step))}")

    def absorb(self, notes: Result) -> None:
        pass


def errors_as_instant(
    criteria: Criteria, state: MatchState, members: dict[Value, Value]
) -> list[str]:
    """Returns the messages of the errors that a map would have under tag 1001."""
    TimeCheck(criteria, state, errors := _Errors()).time_map(members, keys.INSTANT)
    return errors
