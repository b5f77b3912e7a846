"""Whole payloads, each confirmed by the validator before it is given out."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from ..cddl.loading.source import SchemaError
from ..checking.checker import Checker
from ..data.values import Value
from ..data.writer import encode
from ..findings import Finding
from ..limits import LimitExceeded
from ..nesting import finish
from ..rules.rule import ERROR, WARNING
from ..wording import printable
from .damage import Damage
from .realistic import RealisticSampler
from .scalars import Scalars, Stuck
from .times import TimeSampler

_TRIES = 60
_TRIES_AGAINST_NOTES = 12
_CHANGES = 20  # to each of as many payloads
_OVERRUNS = 3
_FUEL = (3, 10, 30, 30, 100, 200)


def payloads(
    checker: Checker, count: int, seed: int, *, invalid: bool, vary_encoding: bool, realistic: bool
) -> Iterator[bytes]:
    if profile := checker.criteria.settings.profile:
        reason = "it describes only the times, so the rest would be no real message"
        raise SchemaError(f"cannot generate from the profile {profile}: {reason}; give a schema")
    maker = _Maker(checker, seed, vary_encoding, realistic)
    for _ in range(count):
        yield maker.near_miss() if invalid else maker.valid()


class _Maker:
    def __init__(self, checker: Checker, seed: int, vary_encoding: bool, realistic: bool) -> None:
        self._checker = checker
        self._criteria = criteria = checker.criteria
        self._is_realistic = realistic
        # As text, because Random(-1) is Random(1).
        self._random = random = Random(str(seed))
        self._vary = Random(f"encoding {seed}") if vary_encoding else None
        self._sampler = (
            RealisticSampler(criteria, random)
            if realistic
            else TimeSampler(criteria, Scalars(random))
        )

    def valid(self) -> bytes:
        sampler, root = self._sampler, self._criteria.root
        sampler.stuck_in = None
        reason = "it has no finite value, or its constraints leave too few to find"
        overruns = 0
        with_notes: list[tuple[int, bytes]] = []  # a schema may leave no way round a note
        for _ in range(_TRIES):
            sampler.restart(self._random.choice(_FUEL))
            try:
                data = self._encoded(
                    finish(sampler.time_tag() if root is None else sampler.value(root))
                )
            except Stuck:
                continue
            except (LimitExceeded, RecursionError):
                reason = "its values are too large, or too hard to find"
                if (overruns := overruns + 1) == _OVERRUNS:
                    break
                continue
            if not self._is_realistic and self._checker.is_valid(data):
                return data
            findings = self._checker.check(data).findings
            if not findings:
                return data
            if fault := next(filter(self._rules_out, findings), None):
                sampler.stuck_in = None
                reason = f"what the CDDL allows breaks the rule {fault.rule}: {fault.message}"
                continue
            with_notes.append((len(findings), data))
            if len(with_notes) == _TRIES_AGAINST_NOTES:
                break
        if with_notes:
            return min(with_notes, key=lambda candidate: candidate[0])[1]
        inner = sampler.stuck_in
        culprit = f"stuck in {inner}: " if inner and inner != self._criteria.root_name else ""
        raise self._failure("a realistic" if self._is_realistic else "a valid", culprit + reason)

    def near_miss(self) -> bytes:
        for _ in range(_CHANGES):
            examination = self._checker.examine(self.valid())
            damage = Damage(examination, self._criteria.layout, self._sampler)
            for _ in range(_CHANGES):
                self._sampler.restart(10)
                try:
                    data = self._encoded(damage.once())
                except Stuck:
                    continue
                if not self._checker.is_valid(data):
                    findings = self._checker.check(data).findings
                    if [f.severity for f in findings if self._rules_out(f)] == [ERROR]:
                        return data
        raise self._failure("an invalid", "no small change to a valid one gives exactly one fault")

    def _rules_out(self, finding: Finding) -> bool:
        is_unrealistic = self._is_realistic and finding.severity == WARNING
        return is_unrealistic or finding.rule in self._criteria.failing

    def _encoded(self, value: Value) -> bytes:
        if not self._criteria.root_is_group:
            return encode(value, self._vary)
        if type(value) is not list:
            raise Stuck
        return b"".join([encode(item, self._vary) for item in value])

    def _failure(self, kind: str, reason: str) -> SchemaError:
        root = self._criteria.root_name or "the time tags"
        return SchemaError(printable(f"cannot generate {kind} payload for {root}: {reason}"))
