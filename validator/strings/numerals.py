"""Integers of any length as decimal text, whatever `sys.set_int_max_str_digits` is set to."""

from __future__ import annotations

import re

MOST_DIGITS = 6000  # enough for any time that is written out
_CHUNK = 600  # Python converts this many digits under any setting
_CHUNK_END = 10**_CHUNK


def numeral(number: int) -> str:
    """Writes a number in decimal, or in hex past 18,000 bits, as decimal takes quadratic time."""
    if number.bit_length() > 3 * MOST_DIGITS:
        return hex(number)
    rest, low = abs(number), ""
    while rest >= _CHUNK_END:
        rest, chunk = divmod(rest, _CHUNK_END)
        low = f"{chunk:0{_CHUNK}}{low}"
    return f"-{rest}{low}" if number < 0 else f"{rest}{low}"


def read_numeral(text: str) -> int:
    """Reads what `numeral` writes. Raises ValueError."""
    if re.fullmatch("-?0x[0-9a-f]+", text):
        return int(text, 16)
    if not re.fullmatch("-?[0-9]+", text):
        raise ValueError("it is not a whole number")
    digits = text.removeprefix("-")
    if len(digits) > MOST_DIGITS:
        raise ValueError(f"it has more than the limit of {MOST_DIGITS} digits")
    return -read_digits(digits) if text.startswith("-") else read_digits(digits)


def read_digits(digits: str) -> int:
    """Reads a run of ASCII digits. This takes quadratic time, so the caller limits the length."""
    number = 0
    for at in range(0, len(digits), _CHUNK):
        chunk = digits[at : at + _CHUNK]
        number = number * 10 ** len(chunk) + int(chunk)
    return number
