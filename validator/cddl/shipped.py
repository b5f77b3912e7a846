"""Parse results that ship with the package, so that start-up imports neither lark nor abnf.

An entry's key holds the whole text that it was made from. Any other text, an edited
schema included, is parsed afresh. `python -m tools.regenerate` rewrites the file.
"""

from __future__ import annotations

import json
import os
from functools import cache
from typing import Any

PATH = os.path.join(os.path.dirname(__file__), "parsed.json")


def key(kind: str, text: str) -> str:
    return f"{kind}:{text}"


@cache
def _entries() -> dict[str, Any]:
    try:
        with open(PATH, encoding="utf-8") as file:
            return dict(json.load(file))
    except (OSError, ValueError, TypeError):
        return {}


def parsed(kind: str, text: str) -> Any:
    """Returns the shipped parse of a text of the kind "cddl" or "abnf", or None."""
    return _entries().get(key(kind, text))
