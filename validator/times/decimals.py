"""Exact numbers as decimal text."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..strings.numerals import numeral, read_numeral
from .exact import Exact

MOST_PLACES = 1100  # enough for any float


class Scaled(NamedTuple):
    """units / 10**places"""

    units: int
    places: int = 0

    def trimmed(self) -> Scaled:
        units, places = self
        while places and units % 10 == 0:
            units, places = units // 10, places - 1
        return Scaled(units, places)

    @property
    def floor(self) -> int:
        return self.units // int(10**self.places)

    def split(self) -> tuple[int, str]:
        """The floor, and the rest as a point and digits."""
        whole, rest = divmod(self.units, 10**self.places)
        return whole, f".{numeral(rest).zfill(self.places)}" if self.places else ""

    def exact(self) -> Exact:
        return Exact(self.units, -self.places, -self.places)

    def plus(self, other: Scaled, sign: int = 1) -> Scaled:
        places = max(self.places, other.places)
        left, right = (n.units * 10 ** (places - n.places) for n in (self, other))
        return Scaled(left + sign * right, places)

    def __str__(self) -> str:
        whole, fraction = Scaled(abs(self.units), self.places).split()
        return f"{'-' * (self.units < 0)}{numeral(whole)}{fraction}"


def scaled(number: Exact) -> Scaled | None:
    """None if the number is too long to write out."""
    if number.mantissa == 0 and abs(number.twos) > MOST_PLACES:
        return Scaled(0)
    if max(abs(number.twos), abs(number.fives), number.mantissa.bit_length() // 4) > MOST_PLACES:
        return None
    places = max(0, -number.twos, -number.fives)
    factor = 2 ** (number.twos + places) * 5 ** (number.fives + places)
    return Scaled(number.mantissa * factor, places)


def read_decimal(text: str) -> Exact:
    """Reads a number as JSON writes it. Raises ValueError."""
    match = re.fullmatch(r"(-?[0-9]+)(?:\.([0-9]+))?(?:[eE]\+?(-?[0-9]{1,18}))?", text)
    if match is None:
        raise ValueError("it is not a decimal number")
    whole, fraction, power = match.groups("")
    exponent = int(power or 0) - len(fraction)
    return Exact(read_numeral(whole + fraction), exponent, exponent)
