"""Helpers for messages: plurals, lists, escaping of users' text, and spelling suggestions."""

from collections.abc import Iterable

_ZEROED = str.maketrans("123456789", "0" * 9)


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


def slips(word: str, other: str, most: int) -> int:
    """Returns the edit distance of two words, capped at `most` + 1. A swap counts as one edit."""
    if word == other:
        return 0
    if most == 0 or abs(len(word) - len(other)) > most:
        return most + 1
    same = 0
    for one, two in zip(word, other, strict=False):
        if one != two:
            break
        same += 1
    word, other = word[same:], other[same:]
    rests = [(word[1:], other[1:]), (word[1:], other), (word, other[1:])]
    if word[:2] == other[1::-1]:
        rests.append((word[2:], other[2:]))
    for rest, other_rest in rests:
        if rest == other_rest:
            return 1
    return 2 if most == 1 else 1 + min([slips(*pair, most - 1) for pair in rests])


def _likeliest(word: str, known: Iterable[str]) -> list[str]:
    if len(word) > 100:
        return []
    word, by_folded = word.lower(), {candidate.lower(): candidate for candidate in known}
    if word in by_folded:
        return [by_folded[word]]
    letters = set(word)
    if len(word) < 3:  # any two such words are near, so only swapped or doubled letters count
        return [by_folded[o] for o in by_folded if len(o) <= 3 and set(o) == letters]
    # One edit is allowed, two from 7 letters on, and three from 11.
    for most in range(1, min(3, 1 + (len(word) - 3) // 4) + 1):
        near = [o for o in by_folded if len(o) > 2 and len(letters.difference(o)) <= most]
        if found := [other for other in near if slips(word, other, most) <= most]:
            break
    else:
        found = [other for other in by_folded if _is_variant(word, other)]
    # Words that differ only in their numbers, like sha256 and sha224, are different things.
    return [by_folded[o] for o in found if o.translate(_ZEROED) != word.translate(_ZEROED)]


def _is_variant(word: str, other: str) -> bool:
    """Whether one word is the other cut short or jumbled, as a whole or between its hyphens."""
    short, long = (word, other) if len(word) < len(other) else (other, word)
    if long.startswith(short):
        return len(short) > 2 and 5 * len(short) >= 2 * len(long)
    if other.endswith(word):
        return other[-len(word) - 1] in "-_$"
    if "-" not in word:
        is_short = len(word) == len(other) < 6
        return is_short and word[0] == other[0] and sorted(word) == sorted(other)
    parts, others = word.split("-"), other.split("-")
    if len(parts) != len(others) or sorted(parts) == sorted(others):
        return len(parts) == len(others)
    pairs = [sorted(pair, key=len) for pair in zip(parts, others, strict=True)]
    return all(a == b or (len(a) > 2 and a in b and b != f"un{a}") for a, b in pairs)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Returns the known word that `word` is most likely a misspelling of, or None if unclear."""
    found = _likeliest(word, known)
    return found[0] if len(found) == 1 else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Returns "; did you mean ...?" with up to three known words near to `word`, or else ""."""
    found = _likeliest(word, known)
    return f"; did you mean {listed(found, 'or')}?" if 0 < len(found) <= 3 else ""
