"""Paths, as seen from the working folder."""

from __future__ import annotations

import os
from collections.abc import Iterator


def relative(path: str, start: str = os.curdir) -> str:
    try:
        return os.path.relpath(path, start)
    except ValueError:  # another drive, on Windows
        return path


def folders_upwards() -> Iterator[str]:
    """The working folder, and each one above it."""
    folder, below = os.getcwd(), None
    while folder != below:
        yield folder
        folder, below = os.path.dirname(folder), folder
