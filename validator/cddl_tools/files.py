"""Reads what a caller gives as a schema (text, files, folders or Markdown) into named sources."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from itertools import islice
from typing import TypeAlias

from .. import textfiles
from ..cddl.loading.source import SchemaError, Source, together
from ..cddl.loading.syntax import STRING_OR_COMMENT
from ..limits import MAX_BYTES
from ..wording import printable

Cddl: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"
_MOST_INCLUSIONS = 1000  # bounds the files that one Markdown document includes
_MARKDOWN = (".md", ".markdown", ".mkd")
# This opens a Markdown code block. The margin has the `>` and list markers before the fence.
_OPENING = (
    r"(?P<margin>(?:[ \t>]|[-+*][ \t]|[0-9]{1,9}[.)][ \t])*+)"
    r"(?P<fence>`{3,}+(?!.*`)|~{3,}+)[ \t]*(?P<info>.*)"
)
_INCLUSION = r"(?m)^[ \t]*\{::include[-\w]* +(?P<file>[^\s}]+) *\}"
_LANGUAGE = r"(?i)\{?[ .]*cddl(?![\w-])"


def read_sources(cddl: Cddl, label: str) -> tuple[Source, ...]:
    """Reads a `str` as CDDL text, and a path as a CDDL file, a Markdown file or a folder."""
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
    """Lists the `.cddl` files of a folder, sorted, without the hidden ones that editors leave."""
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
    """Returns the CDDL of a document, with the file of each kramdown `{::include}` in its place."""
    if (text := _cddl_of(document.text)) is None:
        message = f"{document.name}: it has no CDDL; open each block with ```cddl or ~~~ cddl"
        raise SchemaError(printable(message), document.name)
    folder, sources, start = document.folder or "", [], 0
    for inclusion in [*islice(re.finditer(_INCLUSION, text), _MOST_INCLUSIONS), None]:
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


def _cddl_of(text: str) -> str | None:
    """Blanks all but the `cddl` blocks, keeping lines and columns. Returns None if it has none."""
    lines = text.split("\n")
    kept = [""] * len(lines)
    number, has_block = 0, False
    while number < len(lines):
        line = lines[number]
        if opening := re.match(_OPENING, line):
            block = _block(lines, number + 1, opening["margin"], opening["fence"])
            if re.match(_LANGUAGE, opening["info"]):
                has_block = True
                kept[number + 1 : number + 1 + len(block)] = _unindented(block, opening["margin"])
            number += len(block) + 1
        elif line.lstrip().startswith("<!--"):
            while number < len(lines) and "-->" not in lines[number]:
                number += 1
        number += 1
    return "\n".join(kept) if has_block else None


def _block(lines: list[str], first: int, margin: str, fence: str) -> list[str]:
    """Returns the lines from `first` up to the closing fence, with each quote's `>` blanked."""
    quotes = re.compile(rf"(?:[ \t]*>){{0,{margin.count('>')}}}")
    closing = re.compile(rf"[ \t]{{0,{len(margin) + 3}}}{fence}{fence[0]}*[ \t]*")
    block = []
    for number in range(first, len(lines)):
        line = quotes.sub(lambda markers: " " * len(markers[0]), lines[number], count=1)
        if closing.fullmatch(line):
            break
        block.append(line)
    return block


def _unindented(block: list[str], margin: str) -> list[str]:
    """Removes the margin from inside strings that run over several lines of a block."""

    def trimmed(token: re.Match[str]) -> str:
        return re.sub(rf"\n[ \t]{{0,{len(margin)}}}", "\n", token[0])

    return re.sub(STRING_OR_COMMENT, trimmed, "\n".join(block)).split("\n")[: len(block)]
