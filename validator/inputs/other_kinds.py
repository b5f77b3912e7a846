"""Names the inputs that are plainly no payload, or none in a form that is read."""

from __future__ import annotations

import re

from ..data.sequence import is_one_item
from .item import InputError, ReadOptions, Unreadable

_FILES = {
    b"\xff\xd8\xff": "a JPEG image",
    b"\x89PNG\r\n": "a PNG image",
    b"GIF87a": "a GIF image",
    b"GIF89a": "a GIF image",
    b"%PDF-": "a PDF document",
    b"PK\x03\x04": "a ZIP archive",
    b"PK\x05\x06": "a ZIP archive",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive",
    b"\xfd7zXZ\x00": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"BZh91AY&SY": "compressed with bzip2",
    b"\x7fELF": "an ELF program",
    b"SQLite format 3\x00": "an SQLite database",
    b"\xd4\xc3\xb2\xa1\x02\x00": "a pcap capture",
    b"\x4d\x3c\xb2\xa1\x02\x00": "a pcap capture",
    b"\xa1\xb2\xc3\xd4\x00\x02": "a pcap capture",
    b"\x0a\x0d\x0d\x0a": "a pcapng capture",
    b"version https://git-lfs": "a Git LFS pointer to a file that was not fetched",
    b"-----BEGIN ": "a PEM file",
    b"<?xml ": "XML",
    b"<!DOCTYPE ": "HTML",
    b"<!doctype ": "HTML",
    b"<html": "HTML",
}
SIGNATURES = tuple(_FILES)
_TEXTS = {
    r"\s*+eyJ[\w-]++\.[\w-]++\.": "this is a JSON Web Token, not CBOR",
    r"\s*+\[B@[0-9a-f]": "this is Java's name for an array; print its bytes with Arrays.toString",
}
# These are looked for only in a text that no form could read.
_UNREAD_TEXTS = {
    r"\s*+\\x": "these escaped bytes have no quotes; put them between b' and '",
    r"(?=[^G-Z]*+[G-Z])(?!.*AAAA)(?:[A-Z2-7\n]{16,}+=*+|(?=.{8})[A-Z2-7]++(?:={3,6}|=))\s*+\Z": (
        "this looks like base32; convert it to hex or base64"
    ),
    r"(?:\s++[0-9a-f]{2})++(?: ++[|>]|\n(?:[ 0-9a-f]++\n)*+\*\n)": (
        "this dump has no offsets; make it with xxd or hexdump -C"
    ),
}
_RECORD = r"\s*(?::|S[0-9])((?:[0-9A-Fa-f]{2}){4,260})[^\S\n]*(?:\n|\Z)"


def refuse_other_kinds(head: bytes) -> None:
    """Raises Unreadable. A well-formed item is CBOR, whatever it starts with."""
    if head.startswith(SIGNATURES) and not is_one_item(head):
        kind = next(kind for signature, kind in _FILES.items() if head.startswith(signature))
        raise Unreadable(f"this is {kind}, not CBOR")


def refuse_other_texts(text: str) -> None:
    # Firmware images are hex too. A record's length and checksum tell them.
    if found := re.match(_RECORD, text):
        record = bytes.fromhex(found[1])
        is_intel = ":" in found[0]
        length, checksum = (record[0] + 5, 0) if is_intel else (record[0] + 1, 0xFF)
        if (len(record), sum(record) % 256) == (length, checksum):
            kind = "Intel HEX" if is_intel else "Motorola S-record"
            raise InputError(f"this is a firmware image in {kind} format, not CBOR")
    _refuse(text, _TEXTS)


def refuse_unread_text(text: str) -> None:
    _refuse(text, _UNREAD_TEXTS)


def _refuse(text: str, kinds: dict[str, str]) -> None:
    for pattern, message in kinds.items():
        if re.match(pattern, text):
            raise InputError(message)


def false_hex(text: str, options: ReadOptions) -> str | None:
    """Why hex digits do not seem to stand for the bytes that they spell."""
    if re.match(r"\s*+(?:0x)?(?:ffffff|FFFFFF)[89A-Da-d]", text):
        return "these bytes were printed as negative integers; print them as unsigned char"
    words = text.split()
    size = len(words[0]) if words else 0
    if size not in (4, 8) or not re.fullmatch(rf"(?:\s++[0-9a-f]{{{size}}})++\s*", text):
        return None
    swapped = b"".join(bytes.fromhex(word)[::-1] for word in words)
    cuts = [swapped[: len(swapped) - n] for n in range(size // 2) if swapped.endswith(bytes(n))]
    if any(map(options.is_message, cuts)):
        return "these words have their bytes swapped, as od -An -x prints them; use od -An -tx1"
    return None
