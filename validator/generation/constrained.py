"""Draws values for types with a control operator, such as `.size`, `.regexp` or `.cbor`."""

from __future__ import annotations

import sys

from ..cddl.analysis import integers, kinds
from ..cddl.controls.writers import carrier, inner_size
from ..cddl.model import Control, Type
from ..data.values import JsonNumber, Tag, Value, bignum
from .grammars import grammar_of, string_of
from .sampler import Sampler


class ControlSampler(Sampler):
    """Aims at what a control asks for, since a random value of its target seldom meets that."""

    async def draw(self, node: Type, size: int | None, attempt: int) -> Value:
        """Draws a value that may match a control, and leaves other types to the base class."""
        if not isinstance(node, Control):
            return await super().draw(node, size, attempt)
        random, operator = self.random, node.operator
        allowed = kinds(node.target) - {JsonNumber}
        spans = integers(node) if int in allowed and not operator.annotates else None
        if spans is not None and (allowed == {int} or (spans and random.random() < 0.5)):
            return self.scalars.integer(spans)
        if operator.limits_size:
            if lengths := integers(node.controller):
                size = self.scalars.length(lengths)
            else:
                size = await self.number(node.controller, [(0, 300)])
            # What follows a grammar's repetition overshoots, so later tries aim lower.
            return await self.value(node.target, max(0, size - random.randint(0, attempt // 2)))
        if operator.annotates and not operator.names_feature:
            # RFC 8610 asks writers not to send a default.
            candidates = [await self.value(node.target, size) for _ in range(4)]
            return next((c for c in candidates if not self.fits(node.controller, c)), candidates[0])
        # Tries alternate between the two sides, since either may be the narrower.
        is_targets_turn = attempt % 2 == (0 if operator.intersects else 1)
        if operator.signs:  # a bound, such as `.lt`; `Operator` in cddl/model.py has the traits
            is_targets_turn = random.random() < 0.5
        if is_targets_turn or operator.equals is False or operator.annotates:
            return await self.value(node.target, size)
        return await self._from_controller(node, size, allowed)

    async def _from_controller(
        self, node: Control, size: int | None, allowed: frozenset[type]
    ) -> Value:
        """Draws a value from the right side of a control. `allowed` has the kinds of the left."""
        random, operator = self.random, node.operator
        if operator.signs:
            away = -1 if -1 in operator.signs else 1
            bound = float(min(max(node.argument, -sys.float_info.max), sys.float_info.max))
            if Tag in allowed and float not in allowed:
                near = node.argument if type(node.argument) is int else bound
                return bignum(int(near) + away * random.randint(0, 1))
            return self.scalars.float_beyond(bound, away)
        if operator.limits_bits:
            count = random.randint(0, 4)
            numbers = [await self.number(node.controller, [(0, 2047)]) for _ in range(count)]
            as_bytes = bytes in allowed and (int not in allowed or random.random() < 0.5)
            bits = sum({1 << n for n in numbers if n < (8 * (size or 256) if as_bytes else 64)})
            length = size or (bits.bit_length() + 7) // 8
            return bits.to_bytes(length, "little") if as_bytes else bits
        if operator.grammar:
            codes = grammar_of(node).codes(self.scalars, size)
            self.budget.spend(len(codes) // 4)
            return string_of(codes, node, str in allowed)
        if not operator.opens_string:
            return await self.value(node.controller, size)
        inner = None if size is None else inner_size(node, size)
        content = await self.document(node.controller, inner, operator.embeds == "json")
        string = carrier(node, content)
        return await self.value(node.target, size) if string is None else string
