"""Draws the payloads for `generate`, and has the validator confirm each one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import NamedTuple

from ..cddl.loading.source import SchemaError
from ..cddl.model import Control, reachable
from ..checking.checker import Checker
from ..checking.criteria import Criteria
from ..data.json_writer import write_json
from ..data.values import Value
from ..data.writer import encode
from ..findings import Finding, Report
from ..limits import LimitExceeded
from ..nesting import finish
from ..rules.rule import ERROR, WARNING
from ..wording import printable
from .damage import Damage
from .realistic import RealisticSampler
from .scalars import Stuck
from .time_order import TIME_ORDER
from .times import TimeSampler

_TRIES = 60  # for one valid payload
_MOST_FLAWED = 12  # valid payloads with flaws (see `_flaws`), after which the least flawed will do
_CHANGES = 20  # changes tried to make one payload invalid, and also the most payloads so tried
_OVERRUNS = 3  # tries that may exceed a limit
_FUEL = (3, 10, 30, 30, 100, 200)  # about how many items a payload may have
# The names that RFC 9165 §4 gives to the two encodings of a schema that describes both.
_JSON, _CBOR = "json", "cbor"


class Manner(NamedTuple):
    """How payloads are drawn and written."""

    invalid: bool
    vary_encoding: bool
    realistic: bool
    as_json: bool


def payloads(checker: Checker, count: int, seed: int, manner: Manner) -> Iterator[bytes]:
    """Yields `count` payloads for the checker's schema, or raises SchemaError with the reason."""
    criteria = checker.criteria
    refuse_profile(criteria)
    if manner.as_json and (criteria.root is None or criteria.root_is_group):
        raise SchemaError("cannot generate JSON without a schema whose root is a type")
    if manner.as_json and manner.vary_encoding:
        raise SchemaError("cannot vary the encoding of JSON: only CBOR has several")
    if count > 0:
        maker = _maker(checker, seed, manner)
        for _ in range(count):
            yield maker.near_miss() if manner.invalid else maker.valid()[1]


def refuse_profile(criteria: Criteria) -> None:
    if profile := criteria.settings.profile:
        reason = "it describes only the times, so the rest would be no real message"
        raise SchemaError(f"cannot generate from the profile {profile}: {reason}; give a schema")


def encoded(criteria: Criteria, value: Value, vary: Random | None = None) -> bytes:
    """Encodes a root value, which for a group is a list of items. `vary` randomises the form."""
    if not criteria.root_is_group:
        return encode(value, vary)
    if type(value) is not list:
        raise Stuck
    return b"".join([encode(item, vary) for item in value])


def _maker(checker: Checker, seed: int, manner: Manner) -> _Maker:
    """Returns a maker. Realistic or JSON output avoids the feature "json" or "cbor" if it can."""
    criteria = checker.criteria
    nodes = reachable(criteria.root) if criteria.root else []
    features = {n.argument for n in nodes if isinstance(n, Control) and n.operator.names_feature}
    has_both = features - criteria.settings.deny_features >= {_JSON, _CBOR}
    if has_both and (manner.realistic or manner.as_json):
        for avoided in (_CBOR, _JSON) if manner.as_json else (_JSON, _CBOR):
            with suppress(SchemaError):
                maker = _Maker(checker, seed, manner, frozenset({avoided}))
                maker.valid()
                return maker
    return _Maker(checker, seed, manner, frozenset())


class _Maker:
    """Draws payloads from one seed, and tries again until the checker gives the wanted verdict."""

    def __init__(
        self, checker: Checker, seed: int, manner: Manner, avoided: frozenset[str]
    ) -> None:
        self._checker = checker
        self._criteria = criteria = checker.criteria
        self._manner = manner
        self._avoided = avoided
        self._vary = Random(f"encoding {seed}") if manner.vary_encoding else None
        sampler = RealisticSampler if manner.realistic else TimeSampler
        # The seed is given as text, because Random(-1) is Random(1).
        self._sampler = sampler(criteria, Random(str(seed)), avoided)

    def near_miss(self) -> bytes:
        """Returns a payload that has exactly one error."""
        for _ in range(_CHANGES):
            examination = self._checker.examine(encoded(self._criteria, self.valid()[0]))
            if examination.document is None:
                continue
            damage = Damage(examination, self._criteria.layout, self._sampler)
            for _ in range(_CHANGES):
                self._sampler.restart(10)
                try:
                    data = self._written(damage.once())
                except Stuck:
                    continue
                findings = [] if self._is_valid(data) else self._check(data).findings
                if [f.severity for f in findings if self._rules_out(f)] == [ERROR]:
                    return data
        raise self._failure("an invalid", "no small change to a valid one gives exactly one fault")

    def valid(self) -> tuple[Value, bytes]:
        """Returns a valid value and its bytes, or raises SchemaError with the likeliest cause."""
        sampler, root, manner = self._sampler, self._criteria.root, self._manner
        sampler.stuck_in = None
        reason = "it has no finite value, or its constraints leave too few to find"
        if manner.as_json:
            reason = "it has no value that JSON can hold, or too few to find"
        overruns = 0
        second_best: list[tuple[int, Value, bytes]] = []  # a schema may make a flaw unavoidable
        for _ in range(_TRIES):
            sampler.restart(sampler.random.choice(_FUEL))
            try:
                task = sampler.document(root, None, manner.as_json) if root else sampler.time_tag()
                data = self._written(value := finish(task))
            except Stuck:
                continue
            except (LimitExceeded, RecursionError):
                reason = "its values are too large, or too hard to find"
                if (overruns := overruns + 1) == _OVERRUNS:
                    break
                continue
            if not (manner.realistic or sampler.has_ranks) and self._is_valid(data):
                return value, data
            report = self._check(data)
            if fault := next(filter(self._rules_out, report.findings), None):
                sampler.stuck_in = None
                reason = f"what the CDDL allows breaks the rule {fault.rule}: {fault.message}"
                continue
            if not (flaws := self._flaws(report)):
                return value, data
            second_best.append((flaws, value, data))
            is_in_order = all(finding.rule != TIME_ORDER for finding in report.findings)
            if is_in_order and len(second_best) >= _MOST_FLAWED:
                break
        if second_best:
            return min(second_best, key=lambda candidate: candidate[0])[1:]
        reason = (root and sampler.missing_plugs(root)) or reason
        inner = sampler.stuck_in
        culprit = f"stuck in {inner}: " if inner and inner != self._criteria.root_name else ""
        raise self._failure("a realistic" if manner.realistic else "a valid", culprit + reason)

    def _flaws(self, report: Report) -> int:
        """Counts a valid payload's unwanted findings, plus one if it mixes JSON and CBOR forms."""
        unwanted = [f for f in report.findings if self._manner.realistic or f.rule == TIME_ORDER]
        is_mixed = bool(self._avoided) and {_JSON, _CBOR} <= set(report.features)
        return len(unwanted) + 1 if is_mixed else len(unwanted)

    def _rules_out(self, finding: Finding) -> bool:
        is_unrealistic = self._manner.realistic and finding.severity == WARNING
        return is_unrealistic or finding.rule in self._criteria.failing

    def _written(self, value: Value) -> bytes:
        if not self._manner.as_json:
            return encoded(self._criteria, value, self._vary)
        if (text := write_json(value)) is None:
            raise Stuck
        return text.encode()

    def _is_valid(self, data: bytes) -> bool:
        return self._check(data).valid if self._manner.as_json else self._checker.is_valid(data)

    def _check(self, data: bytes) -> Report:
        return self._checker.check(data.decode() if self._manner.as_json else data)

    def _failure(self, kind: str, reason: str) -> SchemaError:
        root = self._criteria.root_name or "the time tags"
        return SchemaError(printable(f"cannot generate {kind} payload for {root}: {reason}"))
