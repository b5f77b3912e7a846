"""`.printf` (RFC 9741 §2.3): text that C's printf gives for some values of the argument types.

The text is cut into a piece for each conversion. A piece is read as a value, which must match
its type and print as the same piece. Under "%02x", "0a" is 10, but "a" fails, as 10 gives "0a".
A `Test` is a coroutine, and its `Result` is False for a mismatch (see state.py).
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ...data.values import NINT_MIN, UINT_MAX, Value, as_text, bignum, utf8
from ..model import Array, Control, Literal, Range, Type, flat, options, single_value
from ..state import Compiler, Inside, MatchState, Result, Test
from .joining import Cutter, Reached

_SPECIFICATION = re.compile(r"%([-+ #0]*)(\*|[0-9]*)(?:\.(\*|[0-9]*))?(.?)", re.DOTALL)
_BASES = {"d": 10, "i": 10, "u": 10, "o": 8, "x": 16, "X": 16, "b": 2, "B": 2}
_WIDEST = 1000  # the largest width or precision


class Conversion(NamedTuple):
    """Holds one conversion of a format, such as %02x, with the type of its argument."""

    flags: str
    width: int
    precision: int | None
    letter: str
    argument: Type

    def format(self, value: Value) -> bytes | None:
        """Prints a value as C would. Returns None if the conversion is not for such a value."""
        letter, kind = self.letter, type(value)
        prefix, zero_fills = "", False
        if letter == "s" and kind is str:
            body = utf8(value)[: self.precision]
        elif letter == "c" and kind is int and 0 <= value < 0x110000 and value >> 11 != 27:
            body = chr(value).encode()  # the test against 27 has excluded the surrogates
        elif letter in _BASES and kind is int and (value >= 0 or letter in "di"):
            prefix, digits = self._integer(value)
            body, zero_fills = digits.encode(), self.precision is None
        elif letter in "aAeEfFgG" and kind is float:
            prefix, digits = self._float(value)
            body, zero_fills = digits.encode(), math.isfinite(value)
        else:
            return None
        if "-" in self.flags:
            return (prefix.encode() + body).ljust(self.width)
        if zero_fills and "0" in self.flags:
            body = body.rjust(self.width - len(prefix), b"0")
        return (prefix.encode() + body).rjust(self.width)

    def _sign(self, is_negative: bool) -> str:
        if is_negative:
            return "-"
        return next((sign for sign in "+ " if sign in self.flags), "")

    def _integer(self, value: int) -> tuple[str, str]:
        style = "d" if _BASES[self.letter] == 10 else self.letter.replace("B", "b")
        digits = format(abs(value), style).lstrip("0")
        digits = digits.zfill(1 if self.precision is None else self.precision)
        if self.letter in "di":
            return self._sign(value < 0), digits
        if "#" in self.flags and self.letter == "o" and not digits.startswith("0"):
            return "", "0" + digits
        has_prefix = "#" in self.flags and value and self.letter in "xXbB"
        return "0" + self.letter if has_prefix else "", digits

    def _float(self, value: float) -> tuple[str, str]:
        prefix = self._sign(math.copysign(1, value) < 0)
        alternate = "#" if "#" in self.flags else ""
        if self.letter not in "aA" or not math.isfinite(value):
            precision = 6 if self.precision is None else self.precision
            letter = {"a": "f", "A": "F"}.get(self.letter, self.letter)
            return prefix, format(abs(value), f"{alternate}.{precision}{letter}")
        mantissa, exponent = abs(value).hex()[2:].split("p")
        whole, fraction = mantissa[0], mantissa[2:].rstrip("0")
        if self.precision is not None:
            places = min(self.precision, 13)  # a float has no more hex digits
            rounded = f"{round(float.fromhex(mantissa) * 16**places):x}".zfill(places + 1)
            whole, fraction = rounded[0], rounded[1:].ljust(self.precision, "0")
        point = "." if fraction or alternate else ""
        prefix, digits = f"{prefix}0x", f"{whole}{point}{fraction}p{exponent}"
        return (prefix.upper(), digits.upper()) if self.letter == "A" else (prefix, digits)

    def readings(self, piece: bytes) -> Iterator[Value]:
        """Yields the values that might print as `piece`."""
        text = as_text(piece) or ""
        if self.letter in "sc":
            padding = len(text) - len(text.rstrip(" ") if "-" in self.flags else text.lstrip(" "))
            for cut in range(min(padding, self.width) + 1):
                core = text[: len(text) - cut] if "-" in self.flags else text[cut:]
                yield ord(core) if self.letter == "c" and len(core) == 1 else core
        elif len(text) <= 2 * _WIDEST:
            with suppress(ValueError, OverflowError):
                if self.letter in _BASES:
                    yield int(text.strip(" +") or "0", _BASES[self.letter])
                else:
                    yield float.fromhex(text) if self.letter in "aA" else float(text)
        # A precision loses digits or letters, so the type's own values are tried too.
        for option in options(self.argument) if self.letter not in _BASES else ():
            if isinstance(option, Literal):
                yield option.value
            elif isinstance(option, Range):
                yield from (option.low, option.high)


async def fits_numeral(fits: Test, content: Value, state: MatchState) -> Result:
    """Tests a value that was read from text. An integer past 64 bits is also tried as a bignum."""
    is_big = type(content) is int and not NINT_MIN <= content <= UINT_MAX
    return await fits(content, state) or (is_big and await fits(bignum(content), state))


def pieces_of(controller: Type) -> list[bytes | Conversion]:
    """Splits the controller's format into constant bytes and conversions, or raises ValueError."""
    elements = flat(controller.group) if isinstance(controller, Array) else None
    if not elements or any(not entry.least == entry.most == 1 for entry, _ in elements):
        raise ValueError("the controller must be an array of a format and its arguments")
    arguments = [node for _, node in reversed(elements)]
    template = single_value(arguments.pop(), (str,), "the format")

    def next_argument() -> Type:
        if not arguments:
            raise ValueError("the format has more conversions than there are arguments")
        return arguments.pop()

    def count(text: str) -> int:
        number = single_value(next_argument(), (int,), "a *") if text == "*" else int(text or 0)
        if abs(number) > _WIDEST:
            raise ValueError(f"a width or precision is past the limit of {_WIDEST}")
        return int(number)

    pieces: list[bytes | Conversion] = []
    at = 0
    for match in _SPECIFICATION.finditer(template):
        pieces.append(template[at : match.start()].encode())
        at = match.end()
        flags, width_text, precision_text, letter = match.groups()
        if match[0] == "%%":
            pieces.append(b"%")
            continue
        if not letter or letter not in "diuoxXbBaAeEfFgGcs":
            raise ValueError(f"{match[0]} is no conversion that RFC 9741 allows")
        width = count(width_text)
        digits = -1 if precision_text is None else count(precision_text)
        precision = None if digits < 0 else digits
        if width < 0:
            flags += "-"
        pieces.append(Conversion(flags, abs(width), precision, letter, next_argument()))
    if arguments:
        raise ValueError("there are more arguments than the format has conversions")
    return [piece for piece in (*pieces, template[at:].encode()) if piece]


async def printf_test(node: Control, matcher: Compiler, value: Value, state: MatchState) -> Result:
    """Tests whether a value is text that the format of `node` can print from its arguments."""

    async def fits(conversion: Conversion, piece: bytes, _is_first: bool) -> Result:
        test = matcher.test(conversion.argument)
        for reading in conversion.readings(piece):
            if conversion.format(reading) == piece and (
                result := await fits_numeral(test, reading, state)
            ):
                return result
        return False

    if type(value) is not str:
        return False
    cutter = Cutter(utf8(value), state)
    reached: Reached = {0: True}
    state.strings_open += 1
    for piece, after in zip(node.argument, [*node.argument[1:], None], strict=False):
        if isinstance(piece, bytes):
            reached = cutter.constant(reached, piece)
        else:
            follower = b"" if isinstance(after, Conversion) else after
            reached = await cutter.variable(reached, partial(fits, piece), [follower])
    state.strings_open -= 1
    result = reached.get(len(cutter.content), False)
    return result if type(result) is bool else Inside(node, value, None, result)
