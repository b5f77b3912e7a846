"""Times as exact numbers: comparing them without expanding an exponent, and their decimal text."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ..data.values import Tag, Value
from ..limits import LimitExceeded
from ..strings.numerals import numeral, read_numeral
from .keys import BIGFLOAT, DECIMAL, FRACTIONS, SECONDS

MOST_PLACES = 1100  # enough for any float
_MOST_BITS = 1 << 16


class Exact(NamedTuple):
    """Any number that a time can hold: mantissa * 2**twos * 5**fives."""

    mantissa: int
    twos: int = 0
    fives: int = 0


class Scaled(NamedTuple):
    """A number that is short enough to write out: units / 10**places."""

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
        sign = "-" if self.units < 0 else ""
        return f"{sign}{numeral(whole)}{fraction}"


def scaled(number: Exact) -> Scaled | None:
    """The number in decimal places; None if it is too long to write out."""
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


def of_number(number: Value) -> Exact | None:
    if type(number) is float and math.isfinite(number):
        numerator, denominator = number.as_integer_ratio()
        return Exact(numerator, 1 - denominator.bit_length())
    return Exact(number) if type(number) is int else None


def of_map(members: dict[Value, Value]) -> Exact | None:
    """The seconds of a time map; None if they are not finite, or not given in one clear way."""
    bases = [key for key in (SECONDS, DECIMAL, BIGFLOAT) if key in members]
    fractions = [key for key in FRACTIONS if key in members]
    if len(bases) != 1 or len(fractions) > 1:
        return None
    base = members[bases[0]]
    if fractions:
        key, count = fractions[0], members[fractions[0]]
        if bases != [SECONDS] or type(base) is not int or type(count) is not int or count < 0:
            return None
        return Exact(base * 10**-key + count, key, key)
    if bases == [SECONDS]:
        return of_number(base)
    if type(base) is not list or len(base) != 2:
        return None
    exponent, mantissa = base[0], _integer(base[1])
    if type(exponent) is not int or mantissa is None:
        return None
    return Exact(mantissa, exponent, exponent if bases == [DECIMAL] else 0)


def _integer(value: Value) -> int | None:
    if type(value) is Tag and value.number in (2, 3) and type(value.value) is bytes:
        magnitude = int.from_bytes(value.value)
        return magnitude if value.number == 2 else -1 - magnitude
    return value if type(value) is int else None


def is_less(first: Exact, second: Exact) -> bool:
    if first[1:] == second[1:]:
        return first.mantissa < second.mantissa
    if first.mantissa < 0 and second.mantissa < 0:
        first, second = Exact(-second[0], *second[1:]), Exact(-first[0], *first[1:])
    if first.mantissa <= 0 or second.mantissa <= 0:
        return first.mantissa < second.mantissa
    common = min(first.fives, second.fives)
    bits = 128
    while bits <= _MOST_BITS:
        (low, high), (other_low, other_high) = (_bounds(x, common, bits) for x in (first, second))
        if _is_below(high, other_low):
            return True
        if not _is_below(low, other_high):
            return False
        bits *= 8
    raise LimitExceeded(f"the ends of a period agree in their first {_MOST_BITS} bits")


def rounded(number: Exact) -> int | None:
    """About the nearest integer, however long the number is; None if it is past 2**64."""
    power = _bounds(Exact(1, 0, abs(number.fives)), 0, 256)[0]
    size, twos = abs(number.mantissa), number.twos
    if number.fives < 0:
        size, twos = (size << 512) // power.mantissa, twos - 512 - power.twos
    else:
        size, twos = size * power.mantissa, twos + power.twos
    if size == 0 or size.bit_length() + twos < 0:
        return 0
    if size.bit_length() + twos > 64:
        return None
    halves = size << twos + 1 if twos >= 0 else size >> -twos - 1
    return (halves + 1) // 2 * (-1 if number.mantissa < 0 else 1)


def floored(number: Exact) -> tuple[int, bool]:
    """The floor, and whether it is the number itself.

    Raises OverflowError for a number that is past 2**64 and too long to write out.
    """
    if written := scaled(number):
        return written.floor, written.units % 10**written.places == 0
    if (near := rounded(number)) is None:
        raise OverflowError
    if is_less(number, Exact(near)):
        return near - 1, False
    return near, not is_less(Exact(near), number)


def _bounds(number: Exact, common: int, bits: int) -> tuple[Exact, Exact]:
    """Binary bounds on number / 5**common, from a power of five rounded down and up."""
    low = high = 1
    shift = 0
    for digit in f"{number.fives - common:b}":
        factor = 5 if digit == "1" else 1
        low, high = low * low * factor, high * high * factor
        excess = max(0, high.bit_length() - bits)
        low, high, shift = low >> excess, -(-high >> excess), 2 * shift + excess
    twos = number.twos + shift
    return Exact(number.mantissa * low, twos), Exact(number.mantissa * high, twos)


def _is_below(first: Exact, second: Exact) -> bool:
    sizes = [number.mantissa.bit_length() + number.twos for number in (first, second)]
    if sizes[0] != sizes[1]:
        return sizes[0] < sizes[1]
    common = min(first.twos, second.twos)
    return first.mantissa << first.twos - common < second.mantissa << second.twos - common
