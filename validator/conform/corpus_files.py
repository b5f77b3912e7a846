"""Reads and writes a corpus of test vectors in format 1, which schemas/corpus.cddl describes.

A corpus is a folder with one JSON file for each topic. The built-in one ships as such files,
which tools/corpus builds.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from .. import textfiles
from ..times.value_form import from_value
from ..wording import shortened

Record = dict[str, Any]
Topics = dict[str, list[Record]]

FORMAT = 1
MUST_ACCEPT, MUST_REJECT, EITHER = "must-accept", "must-reject", "either"
# The built-in topics, in the order in which they are scored.
TOPICS = (
    *("examples", "mistakes", "dates", "times", "keys", "pairs", "places", "periods"),
    *("encodings", "meanings", "messages"),
)
SAMPLE_ID = "schema.sample."  # starts the id of each vector copied from a `corpus --sample` file
_HEAD = f'{{"format": {FORMAT}, "vectors": [\n'
_HEX = re.compile("[0-9a-fA-F]*")

# The required fields, each with a phrase for its type and a test of it. Others may be present.
_FIELDS: dict[str, tuple[str, Callable[[Any], object]]] = {
    "id": ("text", lambda v: type(v) is str and v),
    "description": ("text", lambda v: type(v) is str),
    "hex": (
        "pairs of hex digits",
        lambda v: type(v) is str and _HEX.fullmatch(v) and len(v) % 2 == 0,
    ),
    "diag": ("text or null", lambda v: v is None or type(v) is str),
    "tags": ("a list of numbers", lambda v: _is_list_of(int, v)),
    "valid": ("true or false", lambda v: type(v) is bool),
    "errors": ("a list of rule names", lambda v: _is_list_of(str, v)),
    "warnings": ("a list of rule names", lambda v: _is_list_of(str, v)),
    "consumer": (
        f"{MUST_ACCEPT}, {MUST_REJECT} or {EITHER}",
        lambda v: v in (MUST_ACCEPT, MUST_REJECT, EITHER),
    ),
}


class CorpusError(Exception):
    """A corpus that is missing or damaged. The message has the place and the cause."""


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
    """Returns one vector, which is valid unless it has `errors`.

    `consumer` says whether a decoder must accept it. `meaning` has the `value` of the first time
    in a valid payload, and may have its `zone`, `suffixes` and `text`.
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


def read(path: Path) -> Topics:
    """Reads the corpus in a folder, or one file of it. Raises CorpusError."""
    topics: Topics = {}
    file_by_id: dict[str, Path] = {}
    for file in _files_in(path):
        topics[file.stem] = _vectors_in(file)
        for vector in topics[file.stem]:
            if (name := vector["id"]) in file_by_id:
                raise CorpusError(f"{file}: the id {name} is used already, in {file_by_id[name]}")
            file_by_id[name] = file
    return topics


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(f for f in path.iterdir() if f.suffix == ".json" and not f.name.startswith("."))
    if not found:
        raise CorpusError(f"{path}: it has no .json file; `cbortime corpus` writes a corpus")
    return sorted(found, key=lambda f: TOPICS.index(f.stem) if f.stem in TOPICS else len(TOPICS))


def _vectors_in(file: Path) -> list[Record]:
    """Returns the vectors in a topic's file, or raises CorpusError if it is unreadable or bad."""
    try:
        document = json.loads(textfiles.decode(file.read_bytes()))
    except OSError as error:
        raise CorpusError(f"{file}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise CorpusError(f"{file}:{error.lineno}:{error.colno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise CorpusError(f"{file}: cannot read it as JSON: {error}") from None
    if type(document) is not dict or type(document.get("format")) is not int:
        raise CorpusError(f'{file}: it is no corpus file, since it has no "format" number')
    if (number := document["format"]) != FORMAT:
        raise CorpusError(f"{file}: it has format {number}, and this release reads {FORMAT}")
    vectors = document.get("vectors")
    if type(vectors) is not list or not vectors:
        raise CorpusError(f'{file}: it is no corpus file, since it has no list of "vectors"')
    for number, vector in enumerate(vectors, 1):
        if damage := _damage(vector):
            place = f"vector {number}"
            if type(vector) is dict and type(vector.get("id")) is str:
                place += f" ({shortened(vector['id'], 200)})"
            raise CorpusError(f"{file}: {place}: {damage}")
    return vectors


def _damage(vector: Any) -> str | None:
    """Returns what is wrong with a vector that was read from a file, or None."""
    if type(vector) is not dict:
        return "it is not an object"
    for name, (expected, is_sound) in _FIELDS.items():
        if name not in vector:
            return f'"{name}" is missing'
        if not is_sound(vector[name]):
            return f'"{name}" must be {expected}, not {shortened(json.dumps(vector[name]), 60)}'
    if not _is_list_of(str, vector.get("twins", [])):  # valid vectors that differ only at its fault
        return '"twins" must be a list of ids'
    if not vector["valid"]:
        return "it is invalid, but must-accept" if vector["consumer"] == MUST_ACCEPT else None
    if vector["consumer"] == MUST_REJECT:
        return "it is valid, but must-reject"
    if "value" not in vector:
        return '"value" is missing; it is null where the payload has no time'
    if type(vector.get("text")) not in (str, type(None)):
        return '"text" must be text or null'
    try:
        if vector["value"] is not None:
            from_value(vector["value"])
    except ValueError as error:
        return f'in "value": {error}'
    return None


def _is_list_of(kind: type, value: object) -> bool:
    return type(value) is list and all(type(element) is kind for element in value)


def files(topics: Topics, with_binary: bool = False) -> dict[str, bytes]:
    """Returns the content of each file of a corpus, by its path. An empty topic gets no file."""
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
    """Whether this looks like a JSON file that `files` made, so that it may be replaced."""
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
