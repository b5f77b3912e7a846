"""Whole payloads, each confirmed by the validator before it is given out."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from ..cddl.loading.source import SchemaError
from ..checking.checker import Checker
from ..data.writer import encode
from ..limits import LimitExceeded, StackRoom
from ..wording import printable
from .damage import Damage
from .scalars import Stuck
from .times import TimeSampler

_TRIES = 60
_CHANGES = 20  # to each of as many payloads
_OVERRUNS = 3
_FUEL = (3, 10, 30, 30, 100, 200)


def payloads(
    checker: Checker, count: int, seed: int, invalid: bool, vary_encoding: bool
) -> Iterator[bytes]:
    with StackRoom():
        maker = _Maker(checker, seed, vary_encoding)
    for _ in range(count):
        with StackRoom():
            made = maker.near_miss() if invalid else maker.valid()
        yield made


class _Maker:
    def __init__(self, checker: Checker, seed: int, vary_encoding: bool) -> None:
        self._checker = checker
        self._criteria = checker.criteria
        # As text, because Random(-1) is Random(1).
        self._random = Random(str(seed))
        self._vary = Random(f"encoding {seed}") if vary_encoding else None
        self._sampler = TimeSampler(self._criteria, self._random)

    def valid(self) -> bytes:
        sampler, root = self._sampler, self._criteria.root
        sampler.stuck_in = None
        reason = "it has no finite value, or its constraints leave too few to find"
        overruns = 0
        for _ in range(_TRIES):
            sampler.restart(self._random.choice(_FUEL))
            try:
                value = sampler.time_tag() if root is None else sampler.value(root)
                data = encode(value, self._vary)
            except Stuck:
                continue
            except (LimitExceeded, RecursionError):
                reason = "its values are too large, or too hard to find"
                if (overruns := overruns + 1) == _OVERRUNS:
                    break
                continue
            if self._checker.is_valid(data):
                return data
            sampler.stuck_in = None
            fault = next(f for f in self._checker.check(data).findings if f.severity == "error")
            reason = f"what the CDDL allows breaks the rule {fault.rule}: {fault.message}"
        inner = sampler.stuck_in
        culprit = f"stuck in {inner}: " if inner and inner != self._criteria.root_name else ""
        raise self._failure("a valid", culprit + reason)

    def near_miss(self) -> bytes:
        for _ in range(_CHANGES):
            examination = self._checker.examine(self.valid())
            damage = Damage(examination, self._criteria.layout, self._sampler)
            for _ in range(_CHANGES):
                self._sampler.restart(10)
                try:
                    data = encode(damage.once(), self._vary)
                except Stuck:
                    continue
                if not self._checker.is_valid(data):
                    findings = self._checker.check(data).findings
                    errors = [finding for finding in findings if finding.severity == "error"]
                    if len(errors) == 1:
                        return data
        raise self._failure("an invalid", "no small change to a valid one gives exactly one fault")

    def _failure(self, kind: str, reason: str) -> SchemaError:
        root = self._criteria.root_name or "the time tags"
        return SchemaError(printable(f"cannot generate {kind} payload for {root}: {reason}"))
