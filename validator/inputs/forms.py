"""The forms of input, and how a file's name and first byte tell them."""

from __future__ import annotations

import codecs

from .. import textfiles
from ..wording import listed
from .item import InputError

FORMS = ("auto", "cbor", "hex", "base64", "diag", "json", "jsonl", "dump", "bytes", "hc1")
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
_NOT_TEXT = dict.fromkeys([*range(9), *range(0x0E, 0x20), *range(0x7F, 0xA0)])


def extension(name: str) -> str:
    """A final .gz says nothing of the form, so the one before it counts."""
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
    """None if the start of an input is binary."""
    if b"\x80" <= head[:1] < b"\xc2":  # an array, a map, or tag 0 or 1: no text starts so
        return None
    try:
        text = codecs.getincrementaldecoder(textfiles.encoding_of(head))().decode(head, is_complete)
    except UnicodeError:
        return None
    return textfiles.normalized(text) if len(text.translate(_NOT_TEXT)) == len(text) else None
