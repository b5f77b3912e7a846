"""The corpus as files: building, comparing and writing them."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from . import dates, encodings, maps, periods, published

FORMAT = 1
_HEAD = f'{{"format": {FORMAT}, "vectors": [\n'
_TOPICS = {
    "examples": published.examples,
    "mistakes": published.mistakes,
    "dates": dates.dates,
    "times": dates.times,
    "keys": maps.keys,
    "pairs": maps.pairs,
    "places": maps.places,
    "periods": periods.periods,
    "encodings": encodings.encodings,
}


class ForeignFile(Exception):
    """A file is in the way, and it is not one of ours."""


def records() -> dict[str, list[dict[str, Any]]]:
    """The vectors by topic. Where two have the same bytes, the earlier topic keeps it."""
    by_hex: dict[str, tuple[str, dict[str, Any]]] = {}
    for topic, build in _TOPICS.items():
        for record in (vector.record(topic) for vector in build()):
            by_hex.setdefault(record["hex"], (topic, record))
    return {topic: [r for home, r in by_hex.values() if home == topic] for topic in _TOPICS}


def files(with_binary: bool) -> dict[str, bytes]:
    contents = {}
    for topic, vectors in records().items():
        lines = ",\n".join(json.dumps(vector) for vector in vectors)
        contents[f"{topic}.json"] = f"{_HEAD}{lines}\n]}}\n".encode()
        for vector in vectors if with_binary else ():
            folder = "valid" if vector["valid"] else "invalid"
            contents[f"{folder}/{vector['id']}.cbor"] = bytes.fromhex(vector["hex"])
    return contents


def outdated(folder: Path, contents: dict[str, bytes]) -> list[str]:
    return [name for name, content in contents.items() if _read(folder / name) != content]


def write(folder: Path, contents: dict[str, bytes]) -> None:
    """Writes nothing at all if any file that is not ours stands in the way."""
    changed = outdated(folder, contents)
    for name in changed:
        if os.path.lexists(folder / name) and not _is_ours(folder / name):
            raise ForeignFile(f"{folder / name} was not written by this command; move it away")
    for parent in {(folder / name).parent for name in changed}:
        parent.mkdir(parents=True, exist_ok=True)
    for name in changed:
        temporary = folder / f"{name}.{os.getpid()}.tmp"
        with temporary.open("xb") as file:
            try:
                file.write(contents[name])
                file.close()
                temporary.replace(folder / name)
            finally:
                temporary.unlink(missing_ok=True)


def _read(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _is_ours(path: Path) -> bool:
    """A topic's file, of any version. A vector's bytes never change, so other .cbor is not ours."""
    content = _read(path) or b""
    if path.suffix != ".json" or path.is_symlink():
        return False
    if content.replace(b"\r", b"").startswith(f'{_HEAD}{{"id": "{path.stem}.'.encode()):
        return True
    try:
        document = json.loads(content)
        return bool(
            document["format"] == FORMAT
            and document["vectors"][0]["id"].startswith(f"{path.stem}.")
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return False
