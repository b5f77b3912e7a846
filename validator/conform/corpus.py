"""Reads and writes a corpus of test vectors in format 1, which schemas/corpus.cddl describes.

A corpus is a folder with one JSON file for each topic. The built-in one ships as such files,
which tools/corpus builds.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

Record = dict[str, Any]
Topics = dict[str, list[Record]]

FORMAT = 1
MUST_ACCEPT, MUST_REJECT, EITHER = "must-accept", "must-reject", "either"
# The built-in topics, in the order in which they are scored.
TOPICS = (
    *("examples", "mistakes", "dates", "times", "keys", "pairs", "places", "periods"),
    *("encodings", "meanings", "messages"),
)
_HEAD = f'{{"format": {FORMAT}, "vectors": [\n'


def record(
    *,
    id: str,
    description: str,
    data: bytes,
    diag: str | None,
    reference: str,
    consumer: str,
    tags: Iterable[int] = (),
    errors: Iterable[str] = (),
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
    meaning: Record | None = None,
) -> Record:
    """One vector, which is valid unless it has `errors`.

    `meaning` has the `value` of the first time in a valid payload, and may have its `zone`,
    `suffixes` and `text`.
    """
    errors = list(errors)
    vector = {
        "id": id,
        "description": description,
        "hex": data.hex(),
        "diag": diag,
        "reference": reference,
        "tags": sorted(set(tags)),
        "valid": not errors,
        "errors": errors,
        "warnings": list(warnings),
        "notes": list(notes),
        "consumer": consumer,
    }
    return vector if errors else vector | (meaning or {"value": None})


def built_in() -> Topics:
    # The folder stands beside schemas/, in a checkout as in the installed package.
    folder = Path(import_module("..schemas", __package__).__path__[0]).with_name("corpus")
    return {name: json.loads((folder / f"{name}.json").read_bytes())["vectors"] for name in TOPICS}


def files(topics: Topics, with_binary: bool = False) -> dict[str, bytes]:
    """The content of each file, by its path in the folder. A topic with no vectors has none."""
    contents = {}
    for topic, vectors in topics.items():
        if vectors:
            lines = ",\n".join(json.dumps(vector) for vector in vectors)
            contents[f"{topic}.json"] = f"{_HEAD}{lines}\n]}}\n".encode()
        if with_binary:
            for vector in vectors:
                folder = "valid" if vector["valid"] else "invalid"
                contents[f"{folder}/{vector['id']}.cbor"] = bytes.fromhex(vector["hex"])
    return contents


def is_topic_file(path: Path) -> bool:
    """Whether some version of `files` wrote this JSON file, so that it may be replaced."""
    if path.suffix != ".json" or path.is_symlink() or not path.is_file():
        return False
    content = path.read_bytes()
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
