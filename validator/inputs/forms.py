"""Decides which form an input has, and refuses to guess where two are possible."""

from __future__ import annotations

import codecs
import re

from .. import textfiles
from ..data.sequence import is_one_item
from ..wording import listed
from .item import InputError
from .lines import CODECS, line_items

FORMS = ("auto", "cbor", "hex", "base64", "diag", "json")
EXTENSIONS = {
    ".cbor": "cbor",
    ".cborseq": "cbor",
    ".hex": "hex",
    ".cborhex": "hex",
    ".b64": "base64",
    ".diag": "diag",
    ".edn": "diag",
    ".json": "json",
}
_NAMES = {"cbor": "binary CBOR", "diag": "diagnostic notation", "json": "JSON"}
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f]")


def extension(name: str) -> str:
    return name[name.rfind(".") :].lower()


def ambiguous(*forms: str) -> InputError:
    flags = listed([f"--from {form}" for form in forms], "or")
    names = listed([_NAMES.get(form, form) for form in forms], "or")
    return InputError(f"this could be {names}; say which with {flags}")


def form_of(
    suffix: str, head: bytes, is_complete: bool, is_sequence: bool, has_schema: bool
) -> str:
    """`head` is the start of the input, or all of it."""
    named = EXTENSIONS.get(suffix)
    text = _as_text(head, is_complete)
    if text is None:
        if named not in (None, "cbor") and is_one_item(head):
            raise _contradiction(suffix, "cbor")
        return named or "cbor"
    content = _Content(text, is_complete, is_sequence)
    is_cbor = is_complete and is_one_item(head)
    # A schema may well ask for a short text such as "a", whose CBOR is the hex digits aa.
    if has_schema and is_cbor and named in (None, "cbor") and content.is_only_broken_hex():
        return "cbor"
    if named is None:
        return content.form(is_cbor)
    if named == "cbor" and len(head) > 1 and (found := content.readings()):
        raise _contradiction(suffix, found[0])
    # Hex is made of base64 digits, and with 0x it is a list of numbers.
    may_be_hex = named == "diag" or (named == "base64" and not content.holds_items("base64"))
    if may_be_hex and not content.is_decimal and content.holds_items("hex"):
        raise _contradiction(suffix, "hex")
    return named


def _contradiction(suffix: str, found: str) -> InputError:
    return InputError(
        f"the name ends in {suffix}, but the content looks like {_NAMES.get(found, found)}; "
        f"say which with --from {found} or --from {EXTENSIONS[suffix]}"
    )


def _as_text(head: bytes, is_complete: bool) -> str | None:
    if b"\x80" <= head[:1] < b"\xc2":  # an array, a map, or tag 0 or 1: no text starts so
        return None
    try:
        text = codecs.getincrementaldecoder(textfiles.encoding_of(head))().decode(head, is_complete)
    except UnicodeError:
        return None
    return None if _NOT_TEXT.search(text) else textfiles.normalized(text)


class _Content:
    def __init__(self, text: str, is_complete: bool, is_sequence: bool) -> None:
        self._text = text
        # The head of a longer input may end inside a word.
        whole_words = text if is_complete else text[: max(map(text.rfind, " \n,:")) + 1] or text
        self._lines = whole_words.split("\n")
        self._is_complete = is_complete
        self._is_sequence = is_sequence

    @property
    def is_decimal(self) -> bool:
        return bool(re.fullmatch(r"[0-9\s,]+", re.sub("#.*", "", self._text)))

    def form(self, is_cbor: bool) -> str:
        found = self.readings()
        if "hex" in found:  # even if it is malformed: a wrong guess then fails, and never passes
            found = ["hex", *["diag"] * (self.is_decimal and "diag" in found)]
        found += ["cbor"] * is_cbor
        if len(found) > 1:
            raise ambiguous(*found)
        return found[0] if found else self._likeliest()

    def readings(self) -> list[str]:
        """The text forms that the content can be read in."""
        is_hex = len(self._digits("hex") or "") > 1
        is_base64 = self.holds_items("base64") if self._is_complete else self._digits("base64")
        verdicts = {"hex": is_hex, "base64": is_base64, "diag": self._is_diag()}
        return [form for form, verdict in verdicts.items() if verdict]

    def is_only_broken_hex(self) -> bool:
        return self.readings() == ["hex"] and not self.holds_items("hex")

    def holds_items(self, form: str) -> bool:
        """Whether that form gives any well-formed item."""
        items = line_items(self._lines, CODECS[form], self._is_sequence, 1 << 30)
        return self._digits(form) is not None and any(is_one_item(i.payload) for i in items)

    def _digits(self, form: str) -> str | None:
        try:
            return "".join(map(CODECS[form].digits, self._lines))
        except ValueError:
            return None

    def _is_diag(self) -> bool:
        from .diag import diag_items

        if not self._is_complete:
            return False
        items = diag_items(self._text)
        first = next(items, None)
        return first is not None and all(item.payload for item in (first, *items))

    def _likeliest(self) -> str:
        """For content that no form can read, so that the error is about the right one."""
        bare = "".join(re.sub("#.*", "", self._text).split())
        if not bare[:1].isascii() or not bare:
            return "cbor"
        if re.search(r"""[\[({"']""", bare):
            return "diag"
        if len(re.findall("[0-9A-Fa-fx:,]", bare)) > 0.8 * len(bare):
            return "hex"
        if self._digits("base64") and all(len(line.split()) < 2 for line in self._lines):
            return "base64"
        raise InputError(
            "this is not hex, base64 or diagnostic notation; name its form with --from"
        )
