"""Decides which form a text has, and refuses to guess where two are possible.

If a file's extension names a form, the content can only contradict it: `c100` in a.diag is refused,
because it looks like hex. Otherwise a dump or an HC1: string is recognized first, and any other
text is tried as hex, base64 and diagnostic notation ("diag"). For example:

    text   as hex      as base64   as diag    result
    c100   1(0)        malformed   no         hex
    c1     malformed   malformed   no         hex, which never gives way to base64
    wQA=   no          1(0)        no         base64
    10     16          malformed   10         an error that asks for `--from`
    1(0    no          no          no         diag, the likeliest, whose reader reports the error

A list or string such as `[193, 0]` is "diag" here; lookalikes.py later decides if it means bytes.
A "message" is a whole tag, or a whole array or map that is not empty, which chance seldom gives.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from ..data.sequence import is_one_item, item_end
from .compression import is_compressed
from .forms import EXTENSIONS, ambiguous, as_text, contradiction, refuse_unread_text
from .item import InputError, ReadError, ReadOptions
from .lines import line_items
from .positions import Passage
from .spellings import CODECS, is_nearly_hex, refuse_base32, unfenced, visible

_COMMENT = r"#.*|//.*|/\*.*?(?:\*/|$)|(?<!\S)--.*"
_BRACKET = """[\\[({<"'`\u2018\u201c]"""  # an opening bracket or quote
_NON_ASCII_TO_DOTS = bytes(range(128)) + b"." * 128


class FormGuesser:
    """Guesses the form of a text, which is a whole input if `is_complete`, and else its start."""

    def __init__(self, text: str, is_complete: bool, options: ReadOptions) -> None:
        self._text = text = unfenced(text)
        # The head of a longer input may end inside a word.
        last_break = 0 if is_complete else max(map(text.rfind, " \n,:-\\"))
        self._lines = (text[: last_break + 1] if last_break > 0 else text).split("\n")
        self._is_complete = is_complete
        self._options = options

    def form(self, suffix: str, is_cbor: bool) -> str:
        """Returns the text's form. `is_cbor` says that its bytes are a well-formed item too."""
        named = EXTENSIONS.get(suffix)
        # The CBOR of the text "a" is 0x61 0x61, which also reads as the hex digits aa.
        is_short_text = self._options.has_schema and is_cbor and named in (None, "cbor")
        if is_short_text and self._possible_forms == ["hex"] and not self._holds_items("hex"):
            return "cbor"
        if named in (None, "cbor", "base64") and not is_cbor:
            self._refuse_base32()
        if named is None:
            return self._form_of_content(is_cbor)
        if named == "cbor" and len(self._text) > 1:
            sure = None if is_cbor else self.unmistakable_form()
            if found := sure or next(iter(self._possible_forms), None):
                raise contradiction(suffix, found)
        # Hex would be misread silently: its digits are base64 too, and 0xc1 is diag too.
        may_be_hex = named == "diag" and not self._is_commented_number()
        may_be_hex |= named == "base64" and not self._holds_items("base64")
        if may_be_hex and not self._is_decimal and self._holds_items("hex"):
            raise contradiction(suffix, "hex")
        if named == "base64" and may_be_hex and self._is_dump():
            raise contradiction(suffix, "dump")
        if named == "hex":
            self._refuse_misprinted_hex()
        return self.refined(named)

    def refined(self, named: str) -> str:
        """Returns `named`, or "dump" or "bytes" if its digits are in a dump or a literal."""
        if named not in CODECS:
            return named
        if named == "hex" and self._is_dump():
            return "dump"
        if self._digits(named) is not None:
            return named
        first = re.sub(_COMMENT, "", self._text).lstrip().partition("\n")[0]
        if not re.search(_BRACKET, first):
            return named
        from .byte_literals import Look, literals

        literal = next(literals(Passage(self._text), self._options), None)
        is_cut = not self._is_complete and not self.holds_a_message(named)
        error = literal.item.error if literal else None
        is_literal = literal and literal.look != Look.NOTHING and not (error and error.is_syntax)
        return "bytes" if is_literal or is_cut else named

    def _form_of_content(self, is_cbor: bool) -> str:
        # As CBOR, a first letter is the head of a string, whose length may fit by chance.
        if is_cbor and (sure := self.unmistakable_form()):
            raise ambiguous(sure, "cbor")
        if self._is_dump():
            return "dump"
        if self._is_hc1():
            return "hc1"
        found = self._possible_forms
        if "hex" in found and "diag" in found and self._is_commented_number():
            found = ["diag"]
        if "hex" in found:  # even if its CBOR is malformed, so that a wrong guess fails
            self._refuse_misprinted_hex()
            found = ["hex", "diag"] if self._is_decimal and "diag" in found else ["hex"]
        if is_cbor:
            found = [*found, "cbor"]
        if len(found) > 1:
            raise ambiguous(*found)
        return found[0] if found else self._likeliest()

    def unmistakable_form(self) -> str | None:
        """Returns "hc1", "dump" or "bytes" if the text could hardly be anything else."""
        from .byte_literals import Look, literals

        if self._is_hc1():
            return "hc1"
        if self._is_dump():
            return "dump"
        literal = next(literals(Passage(self._text), self._options), None)
        if literal is None:
            return None
        payload = literal.item.payload
        is_bytes = literal.look >= Look.MARKED_LIST and payload
        return "bytes" if is_bytes or self._options.is_message(payload) else None

    @cached_property
    def _possible_forms(self) -> list[str]:
        """Returns those of "hex", "base64" and "diag" in which the text can be read."""
        is_hex = len(self._digits("hex") or "") > 1
        is_base64 = self._holds_items("base64") if self._is_complete else self._digits("base64")
        if re.fullmatch(r"\s*+-?[0-9A-Fa-f]{1,3}(?:\s++-?[0-9A-Fa-f]{1,3})++\s*", self._text):
            is_base64 = False  # these are numbers
        verdicts = {"hex": is_hex, "base64": is_base64, "diag": self.is_diag()}
        return [form for form, verdict in verdicts.items() if verdict]

    @property
    def _is_decimal(self) -> bool:
        return bool(re.fullmatch(r"[0-9\s,]+", re.sub(_COMMENT, "", visible(self._text))))

    def _is_commented_number(self) -> bool:
        """Whether the text is a number with a comment of diag, as in `0x10 // sixteen`."""
        has_comment = "/" in re.sub("#.*", "", self._text)
        return has_comment and (self._is_decimal or (self._digits("hex") or "0")[0] < "8")

    def _is_hc1(self) -> bool:
        return bool(re.match(r"(?:\s|#.*+)*+HC1:", visible(self._text)))

    def _is_dump(self) -> bool:
        # A dump has a blank after its offset, and gives no message if it is read as plain hex.
        if not re.search(r"[0-9A-Fa-f>][:h]*[^\S\n]", self._text) or self.holds_a_message("hex"):
            return False
        from .dumps import is_dump

        return is_dump(self._lines, self._options)

    def _refuse_misprinted_hex(self) -> None:
        reason = _misprint_reason(self._text, self._options)
        if reason and not self.holds_a_message("hex"):
            raise InputError(f"{reason}, or pass --from hex to read them as they stand")

    def _refuse_base32(self) -> None:
        try:
            refuse_base32(self._digits("base64") or "", self._options)
        except ReadError:
            first = next(self._payloads("base64"))
            if not (self._options.is_message(first) or self.is_diag() or self._is_dump()):
                raise

    def _holds_items(self, form: str) -> bool:
        """Whether that form reads every line, and gives any well-formed or compressed item."""
        return self._digits(form) is not None and any(map(self._is_plausible, self._payloads(form)))

    def _is_plausible(self, payload: object) -> bool:
        if not isinstance(payload, bytes):
            return False
        is_item = item_end(payload) > 0 if self._options.is_sequence else is_one_item(payload)
        return is_item or is_compressed(payload)

    def holds_a_message(self, form: str) -> bool:
        """Whether that form gives any whole array, map or tag."""
        return any(map(self._options.is_message, self._payloads(form)))

    def _payloads(self, form: str) -> Iterator[object]:
        return (item.payload for item in line_items(self._lines, CODECS[form], self._options))

    def _digits(self, form: str) -> str | None:
        """Returns the text's digits in hex or base64, or None if a line is not of that form."""
        try:
            return "".join(map(CODECS[form].digits, self._lines))
        except ReadError:
            return None

    def is_diag(self) -> bool:
        # No word of diag starts with these letters, so most hex needs no import of the parser.
        if not self._is_complete or re.match(r"\s*+[a-eA-F]\w*+\s", self._text + "\n"):
            return False
        from .diag import is_diag

        return is_diag(Passage(self._text))

    def _likeliest(self) -> str:
        """Returns the form that an unreadable text was most likely meant to have."""
        bare = "".join(re.sub("#.*", "", visible(self._text)).split())
        # The head of a tag, and a few bytes after it, may be UTF-8 by chance.
        if not bare or (len(bare) < 6 and not bare[0].isascii()):
            return "cbor"
        refuse_unread_text(self._text)
        uncommented = re.sub(r"#.*|(?<!\S)(?:--|//|/\*) .*", "", self._text)
        code = "".join(uncommented.split())
        if re.search(_BRACKET, code):
            return "diag"
        if not self._is_complete and re.fullmatch("[0-9,-]+", code):
            return "diag"
        if is_nearly_hex(code):
            return "hex"
        if re.search("""[\\[({"']""", bare):
            return "diag"
        # Plain words are made of base64 digits too, and so is hex with underscores.
        is_other = re.fullmatch("[A-Za-z][a-z_-]{4,}+|(?:[0-9A-Fa-f]{2}_)++[0-9A-Fa-f]{2}", code)
        if self._digits("base64") and not is_other and not re.search(r"\S[^\S\n]++\S", uncommented):
            return "base64"
        raise InputError(
            "this is not hex, base64 or diagnostic notation; name its form with --from"
        )


def _misprint_reason(text: str, options: ReadOptions) -> str | None:
    """Returns why the hex seems misprinted, by sign extension or swapped bytes, or else None."""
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


def form_of_unclean_text(head: bytes, is_complete: bool, options: ReadOptions) -> str | None:
    """Returns the form of a paste that is in a code page, is coloured, or ends in a null.

    The reader of that form then skips the stray bytes, or names them.
    """
    cleaned = re.sub(rb"\x1b\[[0-9;]*+m|[\0\x1a]\Z", b"", head).translate(_NON_ASCII_TO_DOTS)
    if not (text := as_text(cleaned, is_complete)):
        return None
    guesser = FormGuesser(text, is_complete, options)
    with suppress(InputError, ReadError):
        if (form := guesser.form("", is_cbor=False)) in ("hex", "dump"):
            return form
    if sure := guesser.unmistakable_form():
        return sure
    if guesser.holds_a_message("base64"):
        return "base64"
    return "diag" if re.search(_BRACKET, text) and guesser.is_diag() else None
