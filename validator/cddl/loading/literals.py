"""The values of CDDL's number and string literals (RFC 9682 §2). Bad ones raise ValueError."""

import re

from ...strings.encodings import from_base64
from ...wording import shortened
from .syntax import NAME

_ESCAPE = re.compile(
    r"\\u(?P<high>[dD][89abAB][0-9a-fA-F]{2})\\u(?P<low>[dD][c-fC-F][0-9a-fA-F]{2})"
    r"|\\u(?:(?P<four>[0-9a-fA-F]{4})|\{(?P<braced>[0-9a-fA-F]+)\})|\\(?P<single>.)"
)
_SINGLE = dict(zip('"/\\bfnrt', '"/\\\b\f\n\r\t', strict=True))
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_LONGEST_NUMBER = 1000  # characters


def number(text: str) -> int | float:
    if len(text) > _LONGEST_NUMBER:
        raise ValueError(f"a number is past the limit of {_LONGEST_NUMBER} characters")
    text = text.lower()
    try:
        if "p" in text:
            return float.fromhex(text)
    except OverflowError:
        raise ValueError("this number is too large for a float") from None
    return float(text) if "x" not in text and ("." in text or "e" in text) else int(text, 0)


def misplaced_name(text: str, dot: int) -> str | None:
    """Returns an error message if index `dot` has the dot of a mistake like `#6.TBD(x)`."""
    if not text.endswith(("#6.", "#7."), 0, dot + 1) or text.startswith("<", dot + 1):
        return None
    head = text[dot - 2 : dot + 1]
    number, rest = ("a tag's number", "(...)") if head == "#6." else ("a simple value", "")
    fault = f"{number} must be written in digits"
    if (found := re.compile(NAME).match(text, dot + 1)) is None:
        return fault
    name = shortened(found[0], 40)
    return f"{fault}; put them in place of {name}, or define {name} and write {head}<{name}>{rest}"


def string(quoted: str) -> str:
    """Returns the text of a quoted literal, without its quotes and with its escapes resolved."""
    if control := _CONTROL.search(quoted):
        raise ValueError(f"U+{ord(control[0]):04X} cannot stand in a string; escape it")

    def unescape(match: re.Match[str]) -> str:
        if match["single"]:
            if match["single"] not in _SINGLE and match["single"] != quoted[0]:
                raise ValueError(f"{match[0]} is no CDDL escape; a backslash is written \\\\")
            return _SINGLE.get(match["single"], "'")
        if match["high"]:
            return bytes.fromhex(match["high"] + match["low"]).decode("utf-16-be")
        code = int(match["four"] or match["braced"], 16)
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise ValueError(f"{match[0]} is no Unicode scalar value")
        return chr(code)

    return _ESCAPE.sub(unescape, quoted[1:-1])


def byte_string(text: str) -> bytes:
    quote = text.index("'")
    prefix, content = text[:quote].lower(), string(text[quote:])
    if not prefix:
        return content.encode()
    digits = re.sub(r";.*|\s", "", content)
    try:
        return bytes.fromhex(digits) if prefix == "h" else from_base64(digits)
    except ValueError:
        raise ValueError(f"this is not {'hex' if prefix == 'h' else 'base64'}") from None
