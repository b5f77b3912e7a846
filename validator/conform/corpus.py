"""The corpus, as records and as the contents of its files."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from . import dates, encodings, maps, meanings, messages, periods, published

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
    "meanings": meanings.meanings,
    "messages": messages.messages,
}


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


def is_topic_file(path: Path) -> bool:
    """Whether some version of `files` wrote it. Only these change: a vector's bytes never do."""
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
