"""Writes values as JSON, where JSON can hold them."""

from __future__ import annotations

import json
import math

from .values import Value


def write_json(value: Value) -> str | None:
    """Returns one line of ASCII, or None if JSON cannot hold the value, as with bytes or a tag."""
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
