"""Turns what a caller gives as a schema into named texts."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TypeAlias

from ... import textfiles
from ...limits import MAX_BYTES
from ...wording import printable
from .source import SchemaError, Source

Cddl: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"


def read_sources(cddl: Cddl, label: str) -> tuple[Source, ...]:
    given = [cddl] if isinstance(cddl, str | os.PathLike) else list(cddl)
    sources = []
    for number, one in enumerate(given, 1):
        if isinstance(one, str):
            if one.endswith(".cddl") and len(one.split()) == 1:
                raise SchemaError(
                    printable(f"{one!r} is taken as CDDL text; pass a file as a Path")
                )
            name = f"<{label} {number}>" if len(given) > 1 else f"<{label}>"
            sources.append(Source(name, textfiles.normalized(one)))
        elif isinstance(one, os.PathLike):
            sources.append(_read_source(os.fspath(one)))
        else:
            raise TypeError(f"{label} takes CDDL text or a Path, not {type(one).__name__}")
    return tuple(sources)


def _read_source(path: str) -> Source:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise ValueError(f"larger than the limit of {MAX_BYTES} bytes")
        return Source(path, textfiles.decode(content))
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise SchemaError(printable(f"{path}: {reason}"), path) from None
