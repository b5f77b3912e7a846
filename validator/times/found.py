"""What `read_times` gives back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..findings import Report


@dataclass(frozen=True, slots=True)
class Time:
    """One time of a payload. The fields are those of `show --output-format json`."""

    path: str
    offset: int | None
    tag: int | None  # None where a schema names a time that has no tag
    value: dict[str, Any]
    zone: str | None
    suffixes: dict[str, str | list[str]]
    text: str | None
    caveat: str | None  # what this reading takes for granted, or why a TAI time has no text


class Times(list[Time]):
    """A list of times. Its `report` tells a payload that has none from one that is broken."""

    def __init__(self, times: Iterable[Time], report: Report) -> None:
        super().__init__(times)
        self.report = report
