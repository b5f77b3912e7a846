"""Turns what a caller gives as a schema into named texts."""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import islice
from typing import TypeAlias

from .. import textfiles
from ..cddl.loading.source import SchemaError, Source, together
from ..limits import MAX_BYTES
from ..wording import printable

Cddl: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"
_MOST_INCLUSIONS = 1000
_MARKDOWN = (".md", ".markdown", ".mkd")


def read_sources(cddl: Cddl, label: str) -> tuple[Source, ...]:
    """A `str` is CDDL text. A path is a CDDL file, a Markdown file, or a folder of CDDL files."""
    given = [cddl] if isinstance(cddl, str | os.PathLike) else list(cddl)
    sources: list[Source] = []
    errors = []
    seen: set[str] = set()  # a file may be named first, to be the root, and then be in a folder too
    for number, one in enumerate(given, 1):
        if isinstance(one, str):
            sources.append(_text(one, f"<{label} {number}>" if len(given) > 1 else f"<{label}>"))
            continue
        if not isinstance(one, os.PathLike):
            raise TypeError(f"{label} takes CDDL text or a Path, not {type(one).__name__}")
        try:
            for path in _files(os.fspath(one)):
                source = read_file(path)
                if (identity := os.path.realpath(path)) not in seen:
                    seen.add(identity)
                    sources += _markdown(source) if path.lower().endswith(_MARKDOWN) else [source]
        except SchemaError as error:
            errors.append(error)
    if errors:
        raise together(errors)
    return tuple(sources)


def _text(text: str, name: str) -> Source:
    if text.lower().endswith((".cddl", *_MARKDOWN)) and len(text.split()) == 1:
        raise SchemaError(printable(f"{text!r} is taken as CDDL text; pass a file as a Path"))
    return Source(name, textfiles.normalized(text))


def _files(path: str) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    try:
        if found := cddl_files(path):
            return found
        reason = "this folder has no .cddl file; its subfolders are not searched"
    except OSError as error:
        reason = str(error.strerror)
    raise SchemaError(printable(f"{path}: {reason}"), path)


def cddl_files(folder: str) -> list[str]:
    """The paths of its `.cddl` files, sorted. Hidden ones, which editors leave, do not count."""
    names = [name for name in os.listdir(folder or os.curdir) if not name.startswith(".")]
    paths = [os.path.join(folder, name) for name in sorted(names) if name.lower().endswith(".cddl")]
    # A broken link stays in, to be reported when it is read.
    return [path for path in paths if os.path.isfile(path) or not os.path.exists(path)]


def read_file(path: str) -> Source:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise ValueError(f"larger than the limit of {MAX_BYTES} bytes")
        return Source(path, textfiles.decode(content), os.path.dirname(path))
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise SchemaError(printable(f"{path}: {reason}"), path) from None


def _markdown(document: Source) -> list[Source]:
    """Its CDDL, cut where kramdown's `{::include FILE}` puts a file in."""
    from .markdown import INCLUSION, cddl_of

    if (text := cddl_of(document.text)) is None:
        message = f"{document.name}: it has no CDDL; open each block with ```cddl or ~~~ cddl"
        raise SchemaError(printable(message), document.name)
    folder, sources, start = document.folder or "", [], 0
    for inclusion in [*islice(INCLUSION.finditer(text), _MOST_INCLUSIONS), None]:
        part = text[start : inclusion.start() if inclusion else None]
        if part.strip() or not start:
            sources.append(document._replace(text="\n" * text.count("\n", 0, start) + part))
        if inclusion:
            start, path = inclusion.end(), os.path.join(folder, inclusion["file"])
            inside = os.path.join(os.path.realpath(folder), "")
            if not (os.path.isfile(path) and os.path.realpath(path).startswith(inside)):
                message = f"{inclusion['file']} is no file in or under this document's folder"
                raise document._replace(text=text).error(inclusion.start("file"), message)
            sources.append(read_file(path))
    return sources
