"""Writes syntax back as short CDDL, for a message. What lies deep in it becomes `...`."""

from __future__ import annotations

import json

from ...cddl.loading.syntax import Syntax
from ...wording import shortened

_SIGNS = {(1, 1): "", (0, 1): "? ", (0, None): "* ", (1, None): "+ "}
_BRACKETED = {"map": "{...}", "array": "[...]", "group": "(...)", "tag": "#6(...)"}


def is_bareword(key: Syntax | None, text: str) -> bool:
    """Whether the key is written as in `word: type`."""
    return key is not None and key[0] == "value" and type(key[2]) is str and text[key[1]] != '"'


def spelled_entry(entry: Syntax, text: str) -> str:
    _, _, least, most, key, cut, value = entry
    count = _SIGNS.get((least, most), f"{least}*{'' if most is None else most} ")
    if key is None:
        return count + spelled(value)
    word = key[2] if is_bareword(key, text) else spelled(key)
    sign = " =>" if not cut else ":" if key[0] in ("value", "bytes") else " ^ =>"
    return f"{count}{word}{sign} {spelled(value)}"


def spelled(syntax: Syntax) -> str:
    return shortened(_type(syntax, 0), 60)


def _type(syntax: Syntax, depth: int) -> str:
    def inner(part: Syntax) -> str:
        words = _type(part, depth + 1) if depth < 3 else "..."
        return f"({words})" if part[0] == "choice" else words

    match syntax:
        case ["name", _, name, arguments]:
            return f"{name}<{', '.join(map(inner, arguments))}>" if arguments else str(name)
        case ["value", _, value]:
            return json.dumps(value, ensure_ascii=False)
        case ["bytes", _, digits]:
            return f"h'{digits}'"
        case ["choice", _, options]:
            return " / ".join(map(inner, options[:8])) + " / ..." * (len(options) > 8)
        case ["range", _, low, high, exclusive]:
            return f"{inner(low)} {'...' if exclusive else '..'} {inner(high)}"
        case ["control", _, operator, target, controller]:
            return f"{inner(target)} .{operator} {inner(controller)}"
        case ["unwrap", _, name]:
            return f"~{inner(name)}"
        case ["enum", _, ["group", _, [[["entry", _, 1, 1, ["value", _, label], _, value]]]]]:
            return f"&({label}: {inner(value)})"
        case ["enum", _, group]:
            return f"&{inner(group)}"
    return _BRACKETED.get(syntax[0], "...")
