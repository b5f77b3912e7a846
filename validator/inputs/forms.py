"""Lists the forms of input, and recognizes inputs that are something else, such as images."""

from __future__ import annotations

import codecs
import re

from .. import textfiles
from ..data.sequence import is_one_item, starts_container
from ..wording import listed
from .item import InputError, ReadError, ReadOptions

FORMS = ("auto", "cbor", "hex", "base64", "diag", "json", "jsonl", "dump", "bytes", "hc1")
JSON_FORMS = ("json", "jsonl")
EXTENSIONS = {
    ".cbor": "cbor",
    ".cborseq": "cbor",
    ".hex": "hex",
    ".cborhex": "hex",
    ".b64": "base64",
    ".diag": "diag",
    ".edn": "diag",
    ".json": "json",
    ".jsonl": "jsonl",
}
_NAMES = {
    "cbor": "binary CBOR",
    "diag": "diagnostic notation",
    "json": "JSON",
    "jsonl": "JSON Lines",
    "dump": "a hex dump",
    "bytes": "bytes as a program prints them",
    "hc1": "an HC1: string",
}
_NOT_TEXT = dict.fromkeys([*range(9), *range(0x0E, 0x20), *range(0x7F, 0xA0)])  # control codes
_FIRST_UTF8_LEAD = b"\xc2"  # so no text starts as an array, a map, or tag 0 or 1 does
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
    b"HTTP/1.1 ": "an HTTP response with its headers",
    b"HTTP/2 ": "an HTTP response with its headers",
    b"POST /": "an HTTP request with its headers",
    b"PUT /": "an HTTP request with its headers",
    b"<?xml ": "XML",
    b"<!DOCTYPE ": "HTML",
    b"<!doctype ": "HTML",
    b"<html": "HTML",
}
SIGNATURES = tuple(_FILES)
JWT = r"\s*+(?:ey[JA]|ew[o0])[\w-]++\.[\w-]*+\."  # a JSON object in base64url, and more parts
_DUMP_WITHOUT_OFFSETS = r"(?:\s++[0-9a-f]{2})++(?: ++[|>]|\n(?:[ 0-9a-f]++\n)*+\*\n)"
_RECORD = r"\s*(?::|S[0-9])((?:[0-9A-Fa-f]{2}){4,260})[^\S\n]*(?:\n|\Z)"  # of firmware
# A captured packet: the header of its link, if it has one, and that of IP with TCP or UDP inside.
_PACKET = rb"""(?sx)
    (?P<link> [\x02\x18\x1c\x1e]\0\0\0 | \0\0\0[\x02\x18\x1c\x1e]    # loopback
      | (?:\x08\0|\x86\xdd) .{18}                                    # Linux cooked, version 2
      | (?: .{12} (?:(?:\x81\0|\x88\xa8)..){0,2}                     # Ethernet, and VLAN tags
          | \0[\0-\x04] .{12}                                        # Linux cooked
          | \0\0.\0 .{24,150}? \xaa\xaa\x03\0\0\0                    # radiotap and Wi-Fi
        ) (?:\x08\0|\x86\xdd) )?
    (?: [\x45-\x4f] .{5} [\0\x20\x40]\0 . [\x06\x11] .{18}           # IPv4
      | [\x60-\x6f] .{5} [\x06\x11] . [\0\x20-\x3f\xfc-\xfe] .{39} ) # IPv6"""
_ETHER_TYPES = (b"\x08\0", b"\x86\xdd", b"\x81\0", b"\x88\xa8")  # IPv4, IPv6 and two VLAN tags


def extension(name: str) -> str:
    """Returns a file's extension in lower case. For a.hex.gz that is .hex."""
    name = name.lower().removesuffix(".gz")
    return name[name.rfind(".") :]


def ambiguous(*forms: str) -> InputError:
    flags = listed([f"--from {form}" for form in forms], "or")
    names = listed([_NAMES.get(form, form) for form in forms], "or")
    return InputError(f"this could be {names}; say which with {flags}")


def contradiction(suffix: str, found: str) -> InputError:
    return InputError(
        f"the name ends in {suffix}, but the content looks like {_NAMES.get(found, found)}; "
        f"say which with --from {found} or --from {EXTENSIONS[suffix]}"
    )


def as_text(head: bytes, is_complete: bool) -> str | None:
    """Decodes the start of an input as text. Returns None if it is binary."""
    if starts_container(head) and head < _FIRST_UTF8_LEAD:
        return None
    try:
        text = codecs.getincrementaldecoder(textfiles.encoding_of(head))().decode(head, is_complete)
    except UnicodeError:
        return None
    return textfiles.normalized(text) if len(text.translate(_NOT_TEXT)) == len(text) else None


def refuse_other_kinds(head: bytes) -> None:
    """Raises ReadError for a known kind of file, such as PNG, unless it is well-formed CBOR too."""
    if head.startswith(SIGNATURES) and not is_one_item(head):
        kind = next(kind for signature, kind in _FILES.items() if head.startswith(signature))
        raise ReadError(f"this is {kind}, not CBOR", is_foreign=True)


def refuse_packet(data: bytes, options: ReadOptions) -> None:
    """Raises ReadError for a captured network packet that still has its headers."""
    if starts_container(data) and data[12:14] not in _ETHER_TYPES and data[:2] not in _ETHER_TYPES:
        return  # so that most runs need not compile the pattern
    found = re.match(_PACKET, data)
    if found and not (is_one_item(data) if found["link"] else options.is_whole(data)):
        message = "this is a whole network packet; cut its headers off, and give only its payload"
        raise ReadError(message, is_foreign=True)


def refuse_other_texts(text: str) -> None:
    """Raises ReadError for a firmware image, a JSON Web Token or Java's name for an array."""
    # Firmware images are hex too. A record's length and checksum identify them.
    if found := re.match(_RECORD, text):
        record = bytes.fromhex(found[1])
        is_intel = ":" in found[0]
        length, checksum = (record[0] + 5, 0) if is_intel else (record[0] + 1, 0xFF)
        if (len(record), sum(record) % 256) == (length, checksum):
            kind = "Intel HEX" if is_intel else "Motorola S-record"
            raise ReadError(f"this is a firmware image in {kind} format, not CBOR")
    if re.match(JWT, text):
        raise ReadError("this is a JSON Web Token, not CBOR", is_foreign=True)
    if re.match(r"\s*+\[B@[0-9a-f]", text):
        message = "this is Java's name for an array; print its bytes with Arrays.toString"
        raise ReadError(message, is_foreign=True)


def refuse_unread_text(text: str) -> None:
    """Raises ReadError with advice for unquoted \\x escapes, or a dump that has no offsets."""
    if re.match(r"\s*+\\x", text):
        message = "these escaped bytes have no quotes; put them between b' and '"
        raise ReadError(message, is_foreign=True)
    if re.match(_DUMP_WITHOUT_OFFSETS, text):
        raise ReadError("this dump has no offsets; make it with xxd or hexdump -C", is_foreign=True)
