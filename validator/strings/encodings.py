"""Bytes written as text (RFC 9741 §2.1; RFC 4648; RFC 9285)."""

from __future__ import annotations

import base64
from collections.abc import Callable
from typing import NamedTuple

_BASE45 = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ $%*+-./:"
_BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"


class Encoding(NamedTuple):
    encode: Callable[[bytes], str]
    parse: Callable[[str], bytes]  # may accept text that `decode` refuses
    normalize: Callable[[str], str] = str  # removes the differences that are allowed

    def decode(self, text: str) -> bytes | None:
        """Returns the bytes, or None unless encoding them gives the same text again."""
        try:
            content = self.parse(text)
        except (ValueError, OverflowError):
            return None
        return content if self.encode(content) == self.normalize(text) else None


def from_base64(text: str) -> bytes:
    """Decodes base64 in either alphabet, with any padding or none. Raises ValueError."""
    return base64.b64decode(_padded(text.rstrip("="), 4), b"-_", validate=True)


def _padded(text: str, block: int) -> str:
    return text + "=" * (-len(text) % block)


def _base64(last_two: str, is_padded: bool, is_sloppy: bool) -> Encoding:
    alphabet = _BASE64 + last_two

    def encode(content: bytes) -> str:
        text = base64.b64encode(content, last_two.encode()).decode()
        return text if is_padded else text.rstrip("=")

    def clear_spare_bits(text: str) -> str:
        end = len(text.rstrip("="))
        spare = end * 6 % 8
        if not spare or text[end - 1] not in alphabet:
            return text
        cleared = alphabet.index(text[end - 1]) >> spare << spare
        return text[: end - 1] + alphabet[cleared] + text[end:]

    return Encoding(encode, from_base64, clear_spare_bits if is_sloppy else str)


def _base32(encode: Callable[[bytes], bytes], decode: Callable[[str], bytes]) -> Encoding:
    return Encoding(
        lambda content: encode(content).decode().rstrip("="),
        lambda text: decode(_padded(text.upper(), 8)),
    )


def _to_base45(content: bytes) -> str:
    pairs = [content[at : at + 2] for at in range(0, len(content), 2)]
    return "".join(
        _BASE45[int.from_bytes(pair) // 45**place % 45]
        for pair in pairs
        for place in range(len(pair) + 1)
    )


def _from_base45(text: str) -> bytes:
    triples = [text[at : at + 3] for at in range(0, len(text), 3)]
    return b"".join(
        sum(_BASE45.index(c) * 45**place for place, c in enumerate(t)).to_bytes(len(t) - 1)
        for t in triples
    )


ENCODINGS = {
    "b64u": _base64("-_", is_padded=False, is_sloppy=False),
    "b64u-sloppy": _base64("-_", is_padded=False, is_sloppy=True),
    "b64c": _base64("+/", is_padded=True, is_sloppy=False),
    "b64c-sloppy": _base64("+/", is_padded=True, is_sloppy=True),
    "b32": _base32(base64.b32encode, base64.b32decode),
    "h32": _base32(base64.b32hexencode, base64.b32hexdecode),
    "hex": Encoding(bytes.hex, bytes.fromhex, str.lower),
    "hexlc": Encoding(bytes.hex, bytes.fromhex),
    "hexuc": Encoding(lambda content: content.hex().upper(), bytes.fromhex),
    "b45": Encoding(_to_base45, _from_base45),
}
