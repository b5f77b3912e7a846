"""Small pieces of English, and the escaping that keeps users' text from being anything else."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listed(words: Iterable[object], conjunction: str = "and") -> str:
    *first, last = map(str, words)
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def shortened(text: str, limit: int) -> str:
    if len(text) <= limit:
        return text
    tail = limit // 4
    return f"{text[: limit - tail - 3]}...{text[-tail:]}"


def printable(text: str) -> str:
    """Escapes control, bidirectional and other invisible characters, as JSON would."""
    if text.isprintable():
        return text
    return "".join([char if char.isprintable() else _escaped(ord(char)) for char in text])


def _escaped(code: int) -> str:
    if code > 0xFFFF:
        return _escaped(0xD7C0 + (code >> 10)) + _escaped(0xDC00 + (code & 0x3FF))
    return {9: "\\t", 10: "\\n", 13: "\\r"}.get(code) or f"\\u{code:04x}"


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` is most likely a misspelling of."""
    if len(word) > 100:
        return None
    import difflib

    by_folded = {candidate.lower(): candidate for candidate in known}
    matches = difflib.get_close_matches(word.lower(), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause to append to a message about an unknown word; empty if nothing is near."""
    match = nearest(word, known)
    return f"; did you mean {match}?" if match else ""
