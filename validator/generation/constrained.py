"""Draws candidates for a type with a control operator."""

from __future__ import annotations

import json
import sys
from typing import Protocol

from ..cddl.analysis import integers, kinds
from ..cddl.model import Control, Type
from ..data.values import JsonNumber, Value, as_text, utf8
from ..data.writer import encode
from ..limits import Budget
from ..strings.encodings import ENCODINGS
from ..strings.grammar import Spans
from .grammars import GrammarSampler
from .scalars import Scalars

_MISS = object()


class Source(Protocol):
    """What controls need of the sampler."""

    scalars: Scalars
    budget: Budget

    def fits(self, node: Type, value: Value) -> bool: ...

    async def value(self, node: Type, size: int | None = None) -> Value: ...

    async def number(self, node: Type, allowed: Spans) -> int: ...


class Constrained:
    def __init__(self, sampler: Source) -> None:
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
        if (
            operator.annotates and not operator.names_feature
        ):  # RFC 8610 asks writers not to send it
            candidates = [await sampler.value(node.target, size) for _ in range(4)]
            return next(
                (c for c in candidates if not sampler.fits(node.controller, c)), candidates[0]
            )
        # Tries alternate between the two sides, since either may be the narrower.
        is_targets_turn = attempt % 2 == (not operator.intersects)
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
            content = (
                bytes(codes) if operator.grammar == "bytes" else "".join(map(chr, codes)).encode()
            )
            return _string(content, str in allowed)
        if operator.name == "printf":
            pieces = [
                piece
                if isinstance(piece, bytes)
                else piece.format(await sampler.value(piece.argument))
                for piece in node.argument
            ]
            return _MISS if None in pieces else _string(b"".join(pieces), True)
        if operator.name in ENCODINGS:
            digits_per_byte = len(ENCODINGS[operator.name].encode(bytes(30))) / 30
            size = None if size is None else int(size / digits_per_byte)
        return _wrapped(operator.name, await sampler.value(node.controller, size))


def _string(content: bytes, wants_text: bool) -> Value:
    text = as_text(content) if wants_text else None
    return content if text is None else text


def _wrapped(operator: str, inner: Value) -> Value:
    """The value that carries `inner` under an operator."""
    kind = type(inner)
    if operator == "cbor":
        return encode(inner)
    if operator == "cborseq":
        return b"".join(map(encode, inner)) if kind is list else _MISS
    if operator == "json":
        try:
            return json.dumps(inner, allow_nan=False)
        except (TypeError, ValueError):
            return _MISS
    if operator == "base10":
        return str(inner) if kind is int else _MISS
    if operator in ENCODINGS:
        return ENCODINGS[operator].encode(inner) if kind is bytes else _MISS
    if operator == "join":
        if not all(type(piece) in (str, bytes) for piece in inner):
            return _MISS
        return _string(b"".join(map(utf8, inner)), not inner or type(inner[0]) is str)
    return inner
