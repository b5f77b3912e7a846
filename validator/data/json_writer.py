"""Writes values as JSON, where JSON can hold them."""

from __future__ import annotations

import json
import math

from .values import Value


def write_json(value: Value) -> str | None:
    """One line of ASCII; None for bytes, tags, keys that are not text and the like."""
    pending = [value]
    while pending:
        part = pending.pop()
        kind = type(part)
        if kind is list:
            pending += part
        elif kind is dict and all(type(key) is str for key in part):
            pending += part.values()
        elif kind is float:
            if not math.isfinite(part):
                return None
        elif part is not None and kind not in (bool, int, str):
            return None
    return json.dumps(value)
