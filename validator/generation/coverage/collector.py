"""Turns probes (values to try) into vectors, by putting each into a payload that is then checked.

A goal is a probe that wants a vector, and a context is a payload with a hole; see search.py.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from ...checking.checker import Checker
from ...data.values import Value
from ...wording import printable
from ..payloads import encoded
from ..scalars import Stuck
from .contexts import Context
from .goals import Goal, Goals, SchemaPlace
from .probes import LARGEST_VECTOR, Probe
from .reencoding import reencodings
from .smallest import Smallest
from .vectors import Judged, SchemaVector, confirmed, tree_of

_MOST_REENCODED = 200  # vectors in which to look for a map, a string and so on
_MOST_MIB = 64  # of payloads in a corpus


class TooLarge(Exception):
    """The vectors take more bytes than a corpus may have."""


class Original(NamedTuple):
    """The valid payload in which one place was changed to make a vector."""

    place: SchemaPlace
    data: bytes


class Collector:
    """Gives each goal its vector, and each invalid vector its valid twins.

    The *twins* of an invalid vector differ from it only at the place of its fault. They are its
    original, and the valid vectors that were made by changing that same place in the original.
    """

    def __init__(self, checker: Checker, goals: Goals, smallest: Smallest) -> None:
        self._checker, self._criteria, self._goals = checker, checker.criteria, goals
        self._sampler = smallest.sampler
        self._confirmed = partial(confirmed, checker, smallest.has_times)
        self.kept: dict[bytes, Judged] = {}
        self._size = 0
        self._usual_remarks: set[str] = set()  # the warnings and notes that the samples have
        self._originals: dict[Goal, tuple[Original, Context]] = {}
        self._valid_changes: dict[Original, list[bytes]] = defaultdict(list)

    def placed(self, value: Value, is_valid: bool, context: Context) -> tuple[bytes, bool] | None:
        """Returns the payload and whether the value alone decides it, or None if none fits."""
        try:
            whole, is_decisive = context.filled(value, is_valid, self._sampler)
            data = encoded(self._criteria, whole)
        except Stuck:
            return None
        return (data, is_decisive) if len(data) <= LARGEST_VECTOR else None

    def add_samples(self, samples: Iterable[bytes]) -> None:
        """Makes a vector of each sample, just as it was written."""
        place = self._goals.place("samples", "sample", None, is_reported=False)
        for number, data in enumerate(samples, 1):
            if payload := self._confirmed(data, probe := Probe(str(number), True, [data])):
                self._usual_remarks.update(payload.warnings, payload.notes)
                self._keep(self._goals.add(place, [probe])[0], payload, Context())

    def attempt(
        self, tasks: Iterable[tuple[Goal, Probe, Context]], right: Value, context: Context
    ) -> None:
        """Tries to meet each goal. `right` is a value that makes a valid payload in `context`."""
        original = None
        for goal, probe, own_context in tasks:
            index = self._try(goal, probe, own_context) if goal.is_open(context) else None
            if index is None:
                continue
            original = original or self._if_valid(right, context)
            source = probe.sources[index] if probe.sources else None
            data = original if source is None else self._if_valid(source, context) or original
            if data and goal.vector and not probe.is_valid:
                self._originals[goal] = Original(goal.place, data), context
            # A container that lacks an entry shows nothing about the values of that entry.
            elif data and goal.vector and not probe.sources:
                self._valid_changes[Original(goal.place, data)].append(goal.vector.payload.data)

    def add_reencodings(self) -> None:
        """Adds each variant of the encoding once, made from the first valid vector that has it."""
        place = self._goals.place("encoding", "encoding", None, is_reported=False)
        done: set[str] = set()
        valid = [v for v in self._distinct().values() if v.is_binding and not v.payload.error]
        for vector in valid[:_MOST_REENCODED]:
            data = vector.payload.data
            document = tree_of(data, self._criteria.root_is_group).document
            if encoded(self._criteria, document.value) != data:
                continue  # a sample in an unusual encoding
            for probe in reencodings(document, self._criteria.settings.deterministic):
                is_new = probe.name not in done and probe.values != [data]
                if is_new and (payload := self._confirmed(probe.values[0], probe)):
                    done.add(probe.name)
                    (goal,) = self._goals.add(place, [probe])
                    self._keep(goal, payload._replace(tags=vector.payload.tags), Context())
                    if payload.error:
                        self._originals[goal] = Original(place, data), Context()

    def finish(self) -> tuple[list[SchemaVector], dict[str, list[str]]]:
        """Returns the vectors, and for the id of each invalid one the ids of its twins."""
        vectors = self._distinct()
        twins = {}
        for goal, (original, context) in self._originals.items():
            if goal.vector is None or vectors[goal.vector.payload.data] is not goal.vector:
                continue
            probe = Probe("without a fault", True, [original.data])
            is_new = original.data not in vectors
            if is_new and (payload := self._confirmed(original.data, probe)):
                (extra,) = self._goals.add(original.place, [probe])
                vectors[original.data] = self._keep(extra, payload, context)
            valid = dict.fromkeys([original.data, *self._valid_changes[original]])
            twins[goal.id] = [vectors[data].id for data in valid if data in vectors]
        return list(vectors.values()), twins

    def _distinct(self) -> dict[bytes, SchemaVector]:
        """Returns the vectors by their bytes. If several goals share them, the first counts."""
        vectors: dict[bytes, SchemaVector] = {}
        for goal in self._goals.all:
            if goal.vector:
                vectors.setdefault(goal.vector.payload.data, goal.vector)
        return vectors

    def _if_valid(self, value: Value, context: Context) -> bytes | None:
        placed = self.placed(value, True, context)
        return placed[0] if placed and self._checker.is_valid(placed[0]) else None

    def _try(self, goal: Goal, probe: Probe, context: Context) -> int | None:
        """Tries the probe's values in turn. Returns the index that made a vector, or None."""
        goal.tries[context.is_from_sample] += 1
        kept = None
        for index, value in enumerate(probe.values):
            if (placed := self.placed(value, probe.is_valid, context)) is None:
                continue
            data, is_decisive = placed
            # What the right side of `.and` builds may well have a second fault on the left.
            if not is_decisive and (goal.vector or not (probe.is_valid or goal.place.is_reported)):
                continue
            payload = self.kept.get(data)
            if payload is None or probe.rule:
                payload = self._confirmed(data, probe)
            if payload and (payload.error is None) == probe.is_valid:
                self._keep(goal, payload, context)
                kept, goal.is_met = index, is_decisive
                if is_decisive:
                    break
        return kept

    def _keep(self, goal: Goal, payload: Judged, context: Context) -> SchemaVector:
        probe = goal.probe
        remarks = {*payload.warnings, *payload.notes} - self._usual_remarks
        has_new_remarks = bool(remarks) and not probe.rule
        is_excused = any(probe.is_valid in step.excused for step in context.surrounds)
        is_binding = probe.is_binding and not (is_excused or has_new_remarks)
        description = printable(f"At {goal.place.name.rstrip('/')}: {goal.words}")
        goal.vector = SchemaVector(goal.id, description, payload, is_binding)
        if payload.data not in self.kept:
            self.kept[payload.data] = payload
            self._size += len(payload.data)
            if self._size > _MOST_MIB << 20:
                raise TooLarge(f"they take more than {_MOST_MIB} MiB")
        return goal.vector
