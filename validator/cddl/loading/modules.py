"""Finds the files that `;# import` and `;# include` name."""

from __future__ import annotations


class Modules:
    """Where to look. It is pickled with a validator."""

    def __init__(self, include_path: tuple[str, ...] | None = None) -> None:
        self.include_path = include_path
