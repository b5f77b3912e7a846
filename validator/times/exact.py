"""Exact numbers of seconds, which can be compared without expanding a huge exponent.

For example, 1.25 is Exact(125, -2, -2) as a decimal and Exact(5, -2, 0) as a float. A payload may
also hold 10**(2**64 - 1). The methods of Exact expand the exponents, so call them only on a number
that is short, which means that `if_short` returns it.
"""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from ..data.values import Value, from_bignum
from ..limits import LimitExceeded
from ..strings.numerals import numeral, read_numeral
from .keys import BASES, DECIMAL, FRACTIONS, SECONDS

_MOST_PLACES = 1100  # the largest exponent that is expanded, which is enough for any float
_PRECISIONS = [128 << n for n in range(10)]  # bits that `is_less` tries in turn, up to 65,536
_LOG2_OF_5 = 2_321928_094887_362347_870319  # times 10**24


class Exact(NamedTuple):
    """Any number that a time can hold: mantissa * 2**twos * 5**fives."""

    mantissa: int
    twos: int = 0
    fives: int = 0

    @property
    def places(self) -> int:
        """The count of decimal places that the number was written with."""
        return max(0, -self.twos, -self.fives)

    def shifted(self, places: int) -> int:
        """Returns the number times 10**places, which must be a whole number."""
        return int(self.mantissa * 5 ** (self.fives + places) << self.twos + places)

    def ratio(self) -> tuple[int, int]:
        """Returns the number as a numerator and a power of ten."""
        return self.shifted(self.places), 10**self.places

    @property
    def floor(self) -> int:
        units, scale = self.ratio()
        return units // scale

    def trimmed(self) -> Exact:
        """Returns the same number as a decimal with no zeros at the end of its fraction."""
        units, places = self.shifted(self.places), self.places
        while places and units % 10 == 0:
            units, places = units // 10, places - 1
        return decimal(units, places)

    def split(self) -> tuple[int, str]:
        """Returns the floor and the text of the fraction, such as (-2, ".75") for -1.25."""
        units, scale = self.ratio()
        whole, rest = divmod(units, scale)
        return whole, f".{numeral(rest).zfill(self.places)}" if self.places else ""

    def plus(self, other: Exact, times: int = 1) -> Exact:
        places = max(self.places, other.places)
        return decimal(self.shifted(places) + times * other.shifted(places), places)

    def __abs__(self) -> Exact:
        return Exact(abs(self.mantissa), self.twos, self.fives)

    def __str__(self) -> str:
        whole, fraction = abs(self).split()
        return f"{'-' if self.mantissa < 0 else ''}{numeral(whole)}{fraction}"


def decimal(units: int, places: int) -> Exact:
    """Returns units / 10**places."""
    return Exact(units, -places, -places)


def if_short(number: Exact) -> Exact | None:
    """Returns the number, or None if it is too long to write out in decimal places."""
    if max(abs(number.twos), abs(number.fives), number.mantissa.bit_length() // 4) <= _MOST_PLACES:
        return number
    return None if number.mantissa else Exact(0)


def read_decimal(text: str) -> Exact:
    """Reads a number as JSON writes it. Raises ValueError."""
    match = re.fullmatch(r"(-?[0-9]+)(?:\.([0-9]+))?(?:[eE]\+?(-?[0-9]{1,18}))?", text)
    if match is None:
        raise ValueError("it is not a decimal number")
    whole, fraction, power = match.groups("")
    return decimal(read_numeral(whole + fraction), len(fraction) - int(power or 0))


def of_number(number: Value) -> Exact | None:
    if type(number) is float and math.isfinite(number):
        numerator, denominator = number.as_integer_ratio()
        return Exact(numerator, 1 - denominator.bit_length())
    return Exact(number) if type(number) is int else None


def of_map(members: dict[Value, Value]) -> Exact | None:
    """Returns the seconds of a time map, or None if they are not finite or not clearly given."""
    bases = [key for key in BASES if key in members]
    fractions = [key for key in FRACTIONS if key in members]
    if len(bases) != 1 or len(fractions) > 1:
        return None
    base = members[bases[0]]
    if fractions:
        key, count = fractions[0], members[fractions[0]]
        if bases != [SECONDS] or type(base) is not int or type(count) is not int or count < 0:
            return None
        return decimal(base * 10**-key + count, -key)
    if bases == [SECONDS]:
        return of_number(base)
    if type(base) is not list or len(base) != 2:
        return None
    exponent, mantissa = base[0], from_bignum(base[1])
    if type(exponent) is not int or type(mantissa) is not int:
        return None
    return Exact(mantissa, exponent, exponent if bases == [DECIMAL] else 0)


def is_less(first: Exact, second: Exact) -> bool:
    """Compares two numbers of any size. Raises LimitExceeded if they are too close to tell."""
    left, right = first.mantissa, second.mantissa
    twos, fives = first.twos - second.twos, first.fives - second.fives
    if not (twos or fives) or not (left > 0 < right or left < 0 > right):
        return left < right
    # The lengths in bits decide unless they are close, and reading them costs nothing.
    longer_by = left.bit_length() - right.bit_length() + twos + fives * _LOG2_OF_5 // 10**24
    if abs(longer_by) > 3 + abs(fives) // 10**24:
        return (longer_by < 0) == (left > 0)
    if fives < 0:  # a < b is the same as -b < -a, which moves the power of five to the left
        left, right, twos, fives = -right, -left, -twos, -fives
    for bits in _PRECISIONS:
        *bounds, shift = _power_of_five(fives, bits)
        answers = {_is_below(left * bound, twos + shift, right) for bound in bounds}
        if len(answers) == 1:
            return answers.pop()
    raise LimitExceeded(f"the ends of a period agree in their first {_PRECISIONS[-1]} bits")


def _is_below(left: int, twos: int, right: int) -> bool:
    """Returns whether left * 2**twos < right."""
    return left >> -twos < right if twos < 0 else left <= right - 1 >> twos


@lru_cache(maxsize=256)  # a payload may repeat one huge exponent many times
def _power_of_five(exponent: int, bits: int) -> tuple[int, int, int]:
    """Returns low, high and shift, such that low <= 5**exponent / 2**shift <= high."""
    low, high, shift = 1, 1, 0
    for digit in f"{exponent:b}":
        factor = 5 if digit == "1" else 1
        low, high = low * low * factor, high * high * factor
        excess = max(0, high.bit_length() - bits)
        low, high, shift = low >> excess, -(-high >> excess), 2 * shift + excess
    return low, high, shift


def rounded(number: Exact) -> int | None:
    """Approximates the nearest integer, however long the number is. Returns None past 2**64."""
    power, _, shift = _power_of_five(abs(number.fives), 256)
    size, twos = abs(number.mantissa), number.twos
    if number.fives < 0:
        size, twos = (size << 512) // power, twos - 512 - shift
    else:
        size, twos = size * power, twos + shift
    if size == 0 or size.bit_length() + twos < 0:
        return 0
    if size.bit_length() + twos > 64:
        return None
    halves = size << twos + 1 if twos >= 0 else size >> -twos - 1
    return (halves + 1) // 2 * (-1 if number.mantissa < 0 else 1)


def floored(number: Exact) -> tuple[int, bool]:
    """Returns the floor of a number, and whether the number is whole.

    Raises OverflowError for a number that is past 2**64 and too long to write out.
    """
    near = short.floor if (short := if_short(number)) else rounded(number)
    if near is None:
        raise OverflowError
    if is_less(number, Exact(near)):
        return near - 1, False
    return near, not is_less(Exact(near), number)
