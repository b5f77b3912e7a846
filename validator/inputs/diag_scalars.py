"""Encodes the numbers, words and strings of diagnostic notation, or raises ReadError."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import isinf
from typing import NamedTuple

from ..data.heads import INFO, Major
from ..data.values import Tag, Value, bignum
from ..data.writer import encode, float_encodings, head, shortest_info
from ..strings import rfc3339
from ..strings.encodings import ENCODINGS, from_base64
from ..strings.numerals import read_digits
from ..wording import listed, shortened
from .item import ReadError
from .positions import ZERO_WIDTH

_EPOCH_TAG = 1
_ADDRESS_TAGS = {4: 52, 6: 54}  # by IP version (RFC 9164)
COMMENT = r"\#[^\n]*+|//[^\n]*+|/\*(?s:.*?)\*/|/[^*/][^/]*+/"
ELLIPSIS = "an ellipsis stands for data that was left out; write the data in full"
FOLD = "a line is folded, but the header is missing: NOTE: '\\' line wrapping per RFC 8792"
_LONGEST_NUMBER = 50_000  # digits, since converting them takes quadratic time
_WORDS = {"false": b"\xf4", "true": b"\xf5", "null": b"\xf6", "undefined": b"\xf7"}
_INDICATORS = {"_0": 24, "_1": 25, "_2": 26, "_3": 27}  # each with its additional information
_NUMBER = re.compile(
    r"""[+-]?(?: (?P<decimal>[0-9]+) | (?P<based>0x[0-9a-f]+|0o[0-7]+|0b[01]+)
    | (?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:e[+-]?[0-9]+)?
    | (?P<hex>0x(?:[0-9a-f]++\.?[0-9a-f]*+|\.[0-9a-f]+)p[+-]?[0-9]+) )""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_ESCAPE = re.compile(
    r"\\u(?:\{(?P<braced>[0-9A-Fa-f]+)\}|(?P<high>[Dd][89ABab][0-9A-Fa-f]{2})"
    r"\\u(?P<low>[Dd][C-Fc-f][0-9A-Fa-f]{2})|(?P<plain>[0-9A-Fa-f]{4}))|\\(?s:.)"
)
_ESCAPED = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "\\": "\\"}
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f]")


def marked_head(major: int, argument: int, mark: str = "") -> bytes:
    """Returns a head in the width that the encoding indicator `mark` asks for, if there is one."""
    if not mark:
        return head(major, argument)
    if mark != "_i" and mark not in _INDICATORS:
        raise ReadError(f"the encoding indicator {shortened(mark, 20)} does not apply here")
    if shortest_info(argument) > _INDICATORS.get(mark, 23):
        raise ReadError(f"{argument} does not fit the encoding indicator {mark}")
    return head(major, argument, _INDICATORS.get(mark))


def word(token: str) -> bytes:
    """Returns the CBOR of a number or a word such as `true`, obeying any encoding indicator."""
    if token in _WORDS:
        return _WORDS[token]
    digits = token.partition("_")[0]
    return _encoded_number(number(digits), token[len(digits) :])


def number(text: str) -> int | float:
    """Returns the integer or float that a text spells, or raises ReadError if it spells none."""
    if text in ("NaN", "Infinity", "-Infinity"):
        return float(text)
    if text.lstrip("+-.")[:1].isdigit():
        _check_length(text)
    if not (found := _NUMBER.fullmatch(text)):
        if "..." in text:
            raise ReadError(ELLIPSIS)
        raise ReadError(f"{shortened(text, 30)!r} is no number or known word", is_syntax=True)
    if found["decimal"]:
        magnitude = read_digits(found["decimal"])
        return -magnitude if text[0] == "-" else magnitude
    if found["based"]:
        return int(text, 0)
    with suppress(OverflowError):
        if not isinf(value := float.fromhex(text) if found["hex"] else float(text)):
            return value
    raise ReadError(f"{shortened(text, 30)} is too large for a float")


def _check_length(digits: str) -> None:
    if len(digits) > _LONGEST_NUMBER:
        raise ReadError(f"a number is past the limit of {_LONGEST_NUMBER} digits", is_limit=True)


def _encoded_number(value: int | float, mark: str) -> bytes:
    if isinstance(value, float):
        for encoding in float_encodings(value):
            if not mark or encoding[0] & INFO == _INDICATORS.get(mark):
                return encoding
        raise ReadError(
            f"the float {value} does not fit the encoding indicator {shortened(mark, 20)}"
        )
    major, argument = (Major.UNSIGNED, value) if value >= 0 else (Major.NEGATIVE, -1 - value)
    if argument < 1 << 64:
        return marked_head(major, argument, mark)
    if mark:
        raise ReadError("an integer of more than 64 bits takes no encoding indicator")
    return encode(bignum(value))


def simple(text: str) -> bytes:
    value = number(text)
    if not isinstance(value, int) or not (0 <= value < 24 or 32 <= value < 256):
        raise ReadError("a simple value is a number from 0 to 23, or from 32 to 255")
    return head(Major.SIMPLE, value)


def unescaped(content: str, quote: str, allows_tabs: bool) -> str:
    """Undoes the escapes in a string's content. An error's index counts from its start."""
    if control := _CONTROL.search(content.replace("\t", " ") if allows_tabs else content):
        code = f"\\u{ord(control[0]):04x}"
        raise ReadError(f"a string holds a control character; write it as {code}", control.start())
    if quote == "`" or "\\" not in content:
        return content
    return _ESCAPE.sub(lambda escape: _character(escape, quote), content)


def _character(escape: re.Match[str], quote: str) -> str:
    written, at = shortened(escape[0], 20), escape.start()
    if escape["high"]:
        return bytes.fromhex(escape["high"] + escape["low"]).decode("utf-16-be")
    if digits := escape["braced"] or escape["plain"]:
        code = int(digits, 16)
        if code > 0x10FFFF or 0xD800 <= code < 0xE000:
            raise ReadError(f"{written} is half a surrogate pair, or no character at all", at)
        if quote == "'" and 0x20 <= code < 0x7F:
            raise ReadError(f"between single quotes, write {written} as the character itself", at)
        return chr(code)
    letter = escape[0][1]
    if letter == quote or (letter, quote) == ("/", '"'):
        return letter
    if letter == "\n":
        raise ReadError(FOLD, at)
    if letter not in _ESCAPED:
        raise ReadError(f"{written} is no escape between {quote} and {quote}", at, is_syntax=True)
    return _ESCAPED[letter]


class Base(NamedTuple):
    """A prefix whose string is the digits of a byte string."""

    name: str
    bits: int  # in one digit
    digits: str  # the inside of a regex character set
    comment: str  # a regex for the comments that may stand between digits
    decode: Callable[[str], bytes]

    def runs(self, content: str) -> Iterator[re.Match[str]]:
        """Yields each run of digits (group 1). A stray character (group 2) raises ReadError."""
        blank = rf"[\s{ZERO_WIDTH}]+|{self.comment}"
        for found in re.finditer(rf"([{self.digits}]+)|{blank}|((?s:.))", content):
            if found[1]:
                yield found
            elif found[2] and content.startswith(("...", "\u2026"), found.start()):
                raise ReadError(ELLIPSIS, found.start())
            elif found[2] == "/":
                raise ReadError("a comment is never closed", found.start())
            elif found[2]:
                raise ReadError(f"{found[2]!r} is not {self.name}", found.start())

    def read(self, content: str) -> bytes:
        digits = "".join([run[0] for run in self.runs(content)]).rstrip("=")
        if "=" in digits:
            raise ReadError(f"the {self.name} has padding in its middle")
        if len(digits) * self.bits % 8 >= self.bits:
            raise ReadError(f"the {self.name} has a digit too many or too few for whole bytes")
        return self.decode(digits)


def _from_base64(digits: str) -> bytes:
    content = from_base64(digits)
    if len(digits) % 4 and ENCODINGS["b64u"].encode(content)[-1] != digits[-1]:
        raise ReadError("the base64 is cut short: its last digit has bits left over")
    return content


BASES = {
    "h": Base("hex", 4, "0-9A-Fa-f", COMMENT, bytes.fromhex),
    "b64": Base("base64", 6, "A-Za-z0-9+/_=-", r"\#.*", _from_base64),
    "b32": Base("base32", 5, "A-Za-z2-7=", COMMENT, ENCODINGS["b32"].parse),
    "h32": Base("base32hex", 5, "0-9A-Va-v=", COMMENT, ENCODINGS["h32"].parse),
}


class WholeItem(NamedTuple):
    encoded: bytes


def check_prefix(prefix: str) -> None:
    known = [*BASES, "dt", "DT", "ip", "IP"]
    if prefix not in known:
        raise ReadError(f"unknown prefix {shortened(prefix, 20)!r}; those read are {listed(known)}")


def prefixed(prefix: str, content: str, mark: str) -> bytes | WholeItem:
    """Returns the bytes of a string such as h'01', or the encoded item for one such as dt'...'."""
    if prefix in BASES:
        return BASES[prefix].read(content)
    check_prefix(prefix)
    if mark and (prefix.isupper() or "/" in content):
        raise ReadError(
            f"this {prefix}'...' is more than one data item, so {mark} has no one place"
        )
    if prefix.lower() == "ip":
        return _address(content, is_tagged=prefix == "IP")
    seconds = _encoded_number(_seconds(content), mark)
    return WholeItem(head(Major.TAG, _EPOCH_TAG) + seconds if prefix == "DT" else seconds)


def _seconds(text: str) -> int | float:
    shown = repr(shortened(text, 60))
    if not (found := rfc3339.DATE_TIME.fullmatch(text.upper().replace(" ", "T"))):
        raise ReadError(f"{shown} is no RFC 3339 date and time, such as 2024-02-29T12:30:00Z")
    try:
        seconds = 60 * rfc3339.minute_of(found) + int(found[6])  # group 6 is the second
    except ValueError as error:
        raise ReadError(f"{shown} does not exist: {error}") from None
    if not found[7]:  # the fraction, with its point
        return seconds
    digits = found[7].removeprefix(".")
    _check_length(digits)
    scale: int = 10 ** len(digits)
    return (seconds * scale + read_digits(digits)) / scale


def _address(text: str, is_tagged: bool) -> bytes | WholeItem:
    import ipaddress

    try:
        if not re.fullmatch("[0-9A-Fa-f:.]+(/(0|[1-9][0-9]{0,2}))?", text):
            raise ValueError
        network = ipaddress.ip_network(text)
    except ValueError:
        what = "IP address, or prefix with its other bits zero"
        raise ReadError(f"{shortened(text, 60)!r} is no {what}") from None
    packed = network.network_address.packed
    value: Value = [network.prefixlen, packed.rstrip(b"\0")] if "/" in text else packed
    if is_tagged:
        value = Tag(_ADDRESS_TAGS[network.version], value)
    return value if isinstance(value, bytes) else WholeItem(encode(value))
