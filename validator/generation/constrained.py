"""Draws candidates for a type with a control operator."""

from __future__ import annotations

import sys
from typing import Protocol

from ..cddl.analysis import integers, kinds
from ..cddl.controls.writers import carrier, inner_size
from ..cddl.model import Control, Type
from ..data.values import JsonNumber, Tag, Value, as_text, bignum
from ..limits import Budget
from ..strings.grammar import Spans
from .grammars import GrammarSampler
from .scalars import Scalars

_MISS = object()


class ValueSource(Protocol):
    """What controls need of the sampler."""

    scalars: Scalars
    budget: Budget

    def fits(self, node: Type, value: Value) -> bool: ...

    async def value(self, node: Type, size: int | None = None) -> Value: ...

    async def document(self, node: Type, size: int | None, in_json: bool) -> Value: ...

    async def number(self, node: Type, allowed: Spans) -> int: ...


class Constrained:
    def __init__(self, sampler: ValueSource) -> None:
        self._sampler = sampler
        self._grammars: dict[Control, GrammarSampler] = {}

    async def draw(self, node: Control, size: int | None, attempt: int) -> Value:
        """The sampler tests the candidate, and comes back with the next `attempt` if it misses."""
        sampler, random, operator = self._sampler, self._sampler.scalars.random, node.operator
        allowed = kinds(node.target) - {JsonNumber}
        spans = integers(node) if int in allowed and not operator.annotates else None
        if spans is not None and (allowed == {int} or (spans and random.random() < 0.5)):
            return sampler.scalars.integer(spans)
        if operator.limits_size:
            lengths = integers(node.controller)
            size = (
                sampler.scalars.length(lengths)
                if lengths
                else await sampler.number(node.controller, [(0, 300)])
            )
            # What follows a grammar's repetition overshoots, so later tries aim lower.
            return await sampler.value(node.target, max(0, size - random.randint(0, attempt // 2)))
        if operator.annotates and not operator.names_feature:
            # RFC 8610 asks writers not to send a default.
            candidates = [await sampler.value(node.target, size) for _ in range(4)]
            return next(
                (c for c in candidates if not sampler.fits(node.controller, c)), candidates[0]
            )
        # Tries alternate between the two sides, since either may be the narrower.
        is_targets_turn = attempt % 2 == (0 if operator.intersects else 1)
        if operator.signs:
            is_targets_turn = random.random() < 0.5
        if not is_targets_turn and operator.equals is not False and not operator.annotates:
            candidate = await self._from_controller(node, size, allowed)
            if candidate is not _MISS:
                return candidate
        return await sampler.value(node.target, size)

    async def _from_controller(
        self, node: Control, size: int | None, allowed: frozenset[type]
    ) -> Value:
        sampler, random, operator = self._sampler, self._sampler.scalars.random, node.operator
        if operator.signs:
            away = -1 if -1 in operator.signs else 1
            bound = float(min(max(node.argument, -sys.float_info.max), sys.float_info.max))
            if Tag in allowed and float not in allowed:
                near = node.argument if type(node.argument) is int else bound
                return bignum(int(near) + away * random.randint(0, 1))
            return sampler.scalars.float_beyond(bound, away)
        if operator.limits_bits:
            numbers = [
                await sampler.number(node.controller, [(0, 2047)])
                for _ in range(random.randint(0, 4))
            ]
            as_bytes = bytes in allowed and (int not in allowed or random.random() < 0.5)
            bits = sum({1 << n for n in numbers if n < (8 * (size or 256) if as_bytes else 64)})
            return (
                bits.to_bytes(size or (bits.bit_length() + 7) // 8, "little") if as_bytes else bits
            )
        if operator.grammar:
            if node not in self._grammars:
                self._grammars[node] = GrammarSampler(
                    node.argument.grammar, operator.grammar == "bytes"
                )
            codes = self._grammars[node].codes(sampler.scalars, size)
            sampler.budget.spend(len(codes) // 4)
            return string_of(codes, node, str in allowed)
        if not operator.opens_string:
            return await sampler.value(node.controller, size)
        size = None if size is None else inner_size(node, size)
        string = carrier(
            node, await sampler.document(node.controller, size, operator.embeds == "json")
        )
        return _MISS if string is None else string


def string_of(codes: list[int], control: Control, wants_text: bool) -> Value:
    """The string for what the grammar of a control has read as these characters or bytes."""
    is_bytes = control.operator.grammar == "bytes"
    content = bytes(codes) if is_bytes else "".join(map(chr, codes)).encode()
    text = as_text(content) if wants_text else None
    return content if text is None else text
