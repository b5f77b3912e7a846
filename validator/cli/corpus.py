"""`cbortime corpus`: writes the built-in test vectors, or makes those for a schema."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..api import Validator
from ..cddl.loading.source import SchemaError
from ..conform import corpus
from ..times.value_form import from_value
from ..wording import counted
from . import folders
from .generate import SCHEMA_OPTIONS
from .options import flags_of, validator_for
from .plan import add_chosen_options, chosen_options
from .progress import Progress
from .status import INVALID, VALID, UsageError, inert

_TOPIC = "schema"  # a schema's corpus is one file, so that it is replaced in one step
_MOST_LISTED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--check", action="store_true", help="compare, and exit 1 on a difference")
    parser.add_argument("--binary", action="store_true", help="add valid/ and invalid/ .cbor files")
    add_chosen_options(parser, SCHEMA_OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    if flags_of(arguments) or arguments.config is not None:
        return _for_schema(arguments, validator_for(chosen_options(arguments)))
    folder, contents = arguments.folder, corpus.files(corpus.built_in(), arguments.binary)
    if arguments.check:
        return _compare(folder, contents, _topic_files(folder, [_TOPIC]))
    _refuse_to_mix(_topic_files(folder, [_TOPIC]))
    folders.write(folder, contents, may_replace=corpus.is_topic_file)
    print(inert(f"{folder}: {counted(len(contents), 'file')} up to date"))
    return VALID


def _for_schema(arguments: argparse.Namespace, validator: Validator) -> int:
    folder = arguments.folder
    built_in = _topic_files(folder, corpus.TOPICS)
    if not arguments.check:
        _refuse_to_mix(built_in)
    records, places, gaps = _records(validator)
    every_file = corpus.files({_TOPIC: records}, with_binary=True)
    index = f"{_TOPIC}.json"
    contents = dict(every_file) if arguments.binary else {}
    # Last, since the old one tells the next run which files are ours if this one is cut short.
    contents.pop(index, None)
    contents[index] = every_file[index]
    stale = [
        path
        for kind in ("valid", "invalid")
        for path in sorted((folder / kind).glob("*.cbor"))
        if not _has(path, every_file.get(f"{kind}/{path.name}"))
    ]
    if arguments.check:
        return _compare(folder, contents, built_in + stale)
    earlier = _earlier_files(folder / index) if stale else {}
    for path in stale:
        if not _has(path, earlier.get(path)):
            raise folders.in_the_way(path, "is no vector of this corpus")
    folders.write(folder, contents, lambda p: p in earlier or corpus.is_topic_file(p), stale)

    for gap in gaps:
        print(inert(gap))
    valid = sum(record["valid"] for record in records)
    vectors = f"{valid} valid and {counted(len(records) - valid, 'invalid vector')}"
    print(inert(f"{folder}: {vectors} for {counted(places, 'place')} in {validator.root}"))
    return VALID


def _records(validator: Validator) -> tuple[list[corpus.Record], int, list[str]]:
    """The vectors in format 1, the number of places, and what could not be covered."""
    status = "finding the smallest values"

    def note(places: int, vectors: int) -> None:
        nonlocal status
        status = f"{counted(vectors, 'vector')} for {counted(places, 'place')} so far"

    with Progress(lambda: status):
        try:
            vectors, places, gaps = validator.cover(note)
        except SchemaError as error:
            raise UsageError(error) from None
        records = []
        for name, description, payload, is_binding in vectors:
            duty = corpus.MUST_REJECT if payload.error else corpus.MUST_ACCEPT
            has_meaning = payload.has_time and not payload.error
            records.append(
                corpus.record(
                    id=f"{_TOPIC}.{name}",
                    description=description,
                    data=payload.data,
                    diag=payload.diag,
                    reference=f"the schema's root {validator.root}",
                    consumer=duty if is_binding else corpus.EITHER,
                    tags=payload.tags,
                    errors=[payload.error] if payload.error else [],
                    warnings=payload.warnings,
                    notes=payload.notes,
                    meaning=_meaning(validator, payload.data) if has_meaning else None,
                )
            )
    return records, places, gaps


def _meaning(validator: Validator, data: bytes) -> dict[str, Any] | None:
    """What the first time says, unless it is in a form that only a plug knows."""
    for time in validator.read_times(data)[:1]:
        with suppress(ValueError):
            from_value(time.value)
            return {name: getattr(time, name) for name in ("value", "zone", "suffixes", "text")}
    return None


def _compare(folder: Path, contents: dict[str, bytes], stale: list[Path]) -> int:
    different = [folder / name for name in folders.outdated(folder, contents)]
    faults = dict.fromkeys(stale, "no part of this corpus")
    faults |= dict.fromkeys(different, "missing or different")
    for path, fault in list(faults.items())[:_MOST_LISTED]:
        print(inert(f"{path}: {fault}"))
    total = len(contents) + len(faults) - len(different)
    print(f"{len(faults)} of {counted(total, 'file')} out of date")
    return INVALID if faults else VALID


def _topic_files(folder: Path, topics: Iterable[str]) -> list[Path]:
    return [path for topic in topics if corpus.is_topic_file(path := folder / f"{topic}.json")]


def _refuse_to_mix(others: list[Path]) -> None:
    """`conform --corpus` would read both corpora as one."""
    if others:
        raise folders.in_the_way(others[0], "is part of another corpus")


def _earlier_files(index: Path) -> dict[Path, bytes]:
    """The binary files that the run which wrote this index may have written."""
    try:
        files = corpus.files(corpus.read(index), with_binary=True)
    except corpus.CorpusError:
        return {}
    return {index.parent / name: content for name, content in files.items() if name != index.name}


def _has(path: Path, content: bytes | None) -> bool:
    return path.is_file() and path.read_bytes() == content
