"""Decodes hex, base64 and HC1: strings, past comments and separators, or raises ReadError."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ..strings.encodings import ENCODINGS, from_base64
from ..wording import shortened
from .compression import ZLIB_METHOD, inflated, is_compressed
from .item import ReadError, ReadOptions
from .positions import FOLDING_HEADER, ZERO_WIDTH

LEFT_OUT = "an ellipsis shows that bytes were left out; print the payload in full"
FENCE = r"[^\S\n]*+(?:```++|~~~++)[\w-]*+[^\S\n]*+"
_INVISIBLE = str.maketrans("", "", ZERO_WIDTH)
_HEX = re.compile("[0-9A-Fa-f]*")
_NO_BASE64_DIGIT = re.compile("[^A-Za-z0-9+/_=-]")
# What a line of any such text may have beside its digits: a fence, or the marks of folding.
_WRAPPING = rf"^{FENCE}$|^.*{FOLDING_HEADER}.*|\\\s*+$|^\s*+\\(?!x)|#.*"
_NOT_HEX = re.compile(
    rf"{_WRAPPING}|(?<=[\s,])(?:--|//).*|/\*.*?(?:\*/|(?P<unclosed>$))"
    r"|^(?:--|//)(?![/-]*+\w[\w+/=-]*+$).*"  # a line of base64 may start so too
)
_NOT_BASE64 = re.compile(rf"{_WRAPPING}|(?<!\S)(?:--|//)\s++(?=\S).*")
_DASHED = re.compile(r"-?[0-9A-Fa-f]{2}(?:-[0-9A-Fa-f]{2})++-?|[0-9A-Fa-f]{2}-")
_PREFIXED = re.compile(r"(?:0[xX][0-9A-Fa-f]{2})++|(?:\\x[0-9A-Fa-f]{2})++")
_HEX_RUN = re.compile(r"(0[xX]|\\x)?((?:(?!0[xX])[0-9A-Fa-f])++)")  # a prefix, and digits
_BASE32 = re.compile("[A-Z2-7=]++|[a-z2-7=]++|[0-9A-V=]++|[0-9a-v=]++")


def visible(text: str) -> str:
    """Returns the text without its zero-width characters."""
    return text if text.isascii() else text.translate(_INVISIBLE)


def unfenced(text: str) -> str:
    """Blanks the lines of a Markdown code fence, if the text starts with one."""
    if not re.match(rf"\s*+{FENCE}\n", visible(text[:200])):
        return text
    return re.sub(rf"(?m)^\W??{FENCE}$", "", text)


class Codec(NamedTuple):
    """How to read the digits of hex or of base64."""

    digits: Callable[[str], str]  # of one line, without its separators and comment
    decode: Callable[[str], bytes]
    bits: int  # in a digit
    runs: Callable[[str], Iterator[tuple[int, int]]]  # each stretch of digits: index and length

    def all_digits(self, text: str) -> str:
        return "".join(map(self.digits, text.split("\n")))


def _blanked(pattern: re.Pattern[str], line: str) -> str:
    def blank(found: re.Match[str]) -> str:
        if found.lastgroup == "unclosed":
            raise ReadError("a /* comment must end on its line")
        return " " * len(found[0])

    return pattern.sub(blank, line)


def _hex_digits(line: str) -> str:
    if _HEX.fullmatch(line := line.strip()):
        return line
    words = _blanked(_NOT_HEX, visible(line)).replace(":", " ").replace(",", " ").split()
    for index, word in enumerate(words):
        if not _HEX.fullmatch(word):
            words[index] = _undecorated(word)
        if len(words[index]) % 2 and len(words) > 1:
            raise ReadError(
                f"{shortened(word, 30)!r} has an odd number of hex digits", is_syntax=True
            )
    return "".join(words)


def _undecorated(word: str) -> str:
    if _DASHED.fullmatch(word):
        return word.replace("-", "")
    if _PREFIXED.fullmatch(word):
        return re.sub(r"0[xX]|\\x", "", word)
    if word[:2] in ("0x", "0X", "\\x") and word[2:] and _HEX.fullmatch(word, 2):
        return word[2:].zfill(2)
    if "..." in word or "\u2026" in word:
        raise ReadError(LEFT_OUT)
    raise ReadError(f"{shortened(word, 30)!r} is not hex", is_syntax=True)


def _hex_runs(line: str) -> Iterator[tuple[int, int]]:
    for run in _HEX_RUN.finditer(_blanked(_NOT_HEX, line)):
        if run[1]:
            yield run.start(), 2  # the first byte is located at its prefix
            yield run.start(2) + 2, max(len(run[2]) - 2, 0)
        else:
            yield run.start(), len(run[2])


def _from_hex(digits: str) -> bytes:
    if len(digits) % 2:
        raise ReadError("there is an odd number of hex digits", is_syntax=True)
    return bytes.fromhex(digits)


def _base64_digits(line: str) -> str:
    if not _NO_BASE64_DIGIT.search(line := line.strip()):
        return line
    digits = "".join(_blanked(_NOT_BASE64, visible(line)).split())
    if stray := _NO_BASE64_DIGIT.search(digits):
        if digits.startswith(("...", "\u2026"), stray.start()):
            raise ReadError(LEFT_OUT)
        raise ReadError(f"{stray[0]!r} is not base64", is_syntax=True)
    return digits


def _base64_runs(line: str) -> Iterator[tuple[int, int]]:
    for run in re.finditer("[A-Za-z0-9+/_=-]+", _blanked(_NOT_BASE64, line)):
        yield run.start(), len(run[0])


def _from_base64(digits: str) -> bytes:
    try:
        return from_base64(digits)
    except ValueError:
        message = "the base64 is cut short, or has padding in its middle"
        raise ReadError(message, is_syntax=True) from None


CODECS = {
    "hex": Codec(_hex_digits, _from_hex, 4, _hex_runs),
    "base64": Codec(_base64_digits, _from_base64, 6, _base64_runs),
}


def from_hc1(text: str, options: ReadOptions) -> bytes:
    """Decodes the text of a QR code: base45 (RFC 9285), mostly of zlib data.

    A health certificate starts with HC1:. Under `--from hc1` the prefix may be absent.
    """
    text = visible(text).replace("\u00a0", " ").rstrip()
    has_prefix = text.lstrip().startswith("HC1:")
    if not has_prefix and options.form != "hc1":
        raise ReadError("this does not start with HC1:", is_syntax=True)
    # A space is a digit of base45, so one that leads is taken for indentation only if need be.
    content = None if has_prefix else ENCODINGS["b45"].decode(text)
    if content is None:
        content = ENCODINGS["b45"].decode(text.lstrip().removeprefix("HC1:"))
    if content is None:
        what = "what follows HC1:" if has_prefix else "this"
        raise ReadError(f"{what} is not base45; it may have lost characters or spaces")
    if content.startswith(ZLIB_METHOD):
        return inflated(io.BytesIO(content), options.max_bytes)
    return content


def spelling_of(text: str, options: ReadOptions) -> str:
    """Returns "hex", "base64" or "hc1". Hex digits are taken as hex, though base64 has them too."""
    if text.lstrip().startswith("HC1:"):
        return "hc1"
    if options.form in (*CODECS, "hc1"):
        return options.form
    with suppress(ReadError):
        CODECS["hex"].all_digits(text)
        return "hex"
    with suppress(ReadError):
        payload = _from_base64(CODECS["base64"].all_digits(text))
        if options.is_message(payload) or is_compressed(payload):
            return "base64"
    refuse_base32(text, options)
    return "hex" if " " in text.strip() or is_nearly_hex(text) else "base64"


def is_nearly_hex(text: str) -> bool:
    """Whether the text is over four fifths hex. AAAA does not count: it is zeros in base64."""
    text = text.replace("AAAA", "")
    return 5 * len(re.sub(r"[0-9A-Fa-fx:,.\\\s-]+", "", text)) < len(text)


def refuse_base32(text: str, options: ReadOptions) -> None:
    """Raises ReadError for base32, which would otherwise be read as base64 and called malformed."""
    digits = "".join(visible(text).split())
    if len(digits) < 7 or not _BASE32.fullmatch(digits) or _HEX.fullmatch(digits):
        return
    with suppress(ValueError):
        if options.is_whole(from_base64(digits)):
            return
    # Long base64 has both cases, unless it is zeros (AAAA). Lower-case letters alone may be words.
    is_long = len(re.sub("A{4,}|=", "", digits)) >= 16 and not is_nearly_hex(digits)
    is_sure = is_long and not (digits.islower() and digits.isalpha())
    is_sure |= digits.endswith("===")
    for name in ("b32", "h32"):
        with suppress(ValueError):
            is_sure |= options.is_message(ENCODINGS[name].parse(digits))
    if is_sure:
        raise ReadError("this looks like base32; convert it to hex or base64", is_foreign=True)


def spelled(text: str, options: ReadOptions) -> bytes:
    """Decodes the hex, base64 or HC1: text in a string, such as the value of a JSON member."""
    spelling = spelling_of(text, options)
    if spelling == "hc1":
        return from_hc1(text, options)
    codec = CODECS[spelling]
    return codec.decode(codec.all_digits(text))
