"""Decodes text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""

import codecs

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as ASCII with a zero in every other byte.
    even, odd = head[:16:2], head[1:16:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if odd and all(odd) and not any(even) else "utf-8-sig"


def decode(content: bytes) -> str:
    """Returns the text of a file. Raises ValueError, naming the line, if it cannot be decoded."""
    try:
        return normalized(content.decode(encoding_of(content)))
    except UnicodeDecodeError as error:
        raise ValueError(decoding_problem(error)) from None


def decoding_problem(error: UnicodeDecodeError, first_line: int = 1) -> str:
    line = first_line + error.object[: error.start].decode(error.encoding, "replace").count("\n")
    return f"line {line} is not {error.encoding.upper()}; save it as UTF-8"


def normalized(text: str) -> str:
    """Drops a byte-order mark, and turns CR LF and CR into LF."""
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
