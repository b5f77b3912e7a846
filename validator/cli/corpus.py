"""`cbortime corpus`: writes the built-in test vectors, or makes those for a schema."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..api import Validator
from ..conform import corpus_files
from ..conform.cases import heads_in
from ..findings import Finding, moved
from ..inputs.diag import diag_to_cbor
from ..inputs.item import Item
from ..inputs.origins import STANDARD_INPUT, Origin
from ..times.value_form import from_value
from ..wording import counted, printable
from . import folders
from .checked_items import ItemReader
from .generate import SCHEMA_OPTIONS
from .options import flags_of, validator_for
from .outcome import Outcome
from .plan import add_chosen_options, chosen_options
from .progress import Progress
from .status import INVALID, VALID, UsageError, inert

_TOPIC = "schema"  # a schema's corpus is one file, so that it is replaced in one step
_MOST_LISTED = 20  # outdated files, or faults of a sample


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--check", action="store_true", help="compare, and exit 1 on a difference")
    parser.add_argument("--binary", action="store_true", help="add valid/ and invalid/ .cbor files")
    parser.add_argument(
        "--sample",
        action="append",
        default=[],
        metavar="FILE",
        help="a valid message, whose values stand in the place of the smallest ones",
    )
    add_chosen_options(parser, [*SCHEMA_OPTIONS, "deterministic"])


def run(arguments: argparse.Namespace) -> int:
    if flags_of(arguments) or arguments.sample or arguments.config is not None:
        return _for_schema(arguments, chosen_options(arguments))
    folder, contents = (
        arguments.folder,
        corpus_files.files(corpus_files.built_in(), arguments.binary),
    )
    for_schema = _other_corpus(arguments, [_TOPIC])
    if arguments.check:
        return _compare(folder, contents, for_schema)
    folders.write(folder, contents, may_replace=corpus_files.is_topic_file)
    print(inert(f"{folder}: {counted(len(contents), 'file')} up to date"))
    return VALID


def _for_schema(arguments: argparse.Namespace, options: dict[str, Any]) -> int:
    """Writes a schema's vectors, or with --check compares them, and returns the exit status."""
    folder, validator = arguments.folder, validator_for(options)
    built_in = _other_corpus(arguments, corpus_files.TOPICS)
    reader = ItemReader(validator, options)
    # Without a schema no sample is read, so that `_records` reports the missing schema.
    paths = arguments.sample if options["schema"] else []
    samples = [data for path in paths for data in _samples_in(path, reader)]
    records, places, gaps = _records(validator, samples)
    every_file = corpus_files.files({_TOPIC: records}, with_binary=True)
    index = f"{_TOPIC}.json"
    contents = dict(every_file) if arguments.binary else {}
    # The index is written last: after an interrupted run, the old one still says what we wrote.
    contents.pop(index, None)
    contents[index] = every_file[index]
    stale = [
        path
        for kind in ("valid", "invalid")
        for path in sorted((folder / kind).glob("*.cbor"))
        if not folders.has_content(path, every_file.get(f"{kind}/{path.name}"))
    ]
    if arguments.check:
        return _compare(folder, contents, built_in + stale)
    earlier = _earlier_files(folder / index) if stale else {}
    for path in stale:
        if not folders.has_content(path, earlier.get(path)):
            raise folders.in_the_way(path, "is no vector of this corpus")
    folders.write(folder, contents, lambda p: p in earlier or corpus_files.is_topic_file(p), stale)

    for gap in gaps:
        print(inert(gap))
    valid = sum(record["valid"] for record in records)
    vectors = f"{valid} valid and {counted(len(records) - valid, 'invalid vector')}"
    print(inert(f"{folder}: {vectors} for {counted(places, 'place')} in {validator.root}"))
    return VALID


def _samples_in(path: str, reader: ItemReader) -> list[bytes]:
    """Reads the messages of a sample file as CBOR. Raises UsageError unless all are valid."""
    outcome = Outcome(path)
    samples: list[bytes] = []
    faults: list[Finding] = []
    for index, item in reader.items(STANDARD_INPUT if path == "-" else Origin(path), outcome):
        report = reader.report(item)
        if report.valid and isinstance(item.payload, str):
            try:  # vectors are CBOR, and JSON is diagnostic notation
                item = Item(diag_to_cbor(item.payload), item.line)
            except ValueError as error:
                raise UsageError(printable(f"{path}: cannot write it as CBOR: {error}")) from None
            report = reader.report(item)
        if isinstance(item.payload, bytes):
            samples.append(item.payload)
        faults += filter(reader.validator.fails, moved(report, index, 0, item.line).findings)
    if outcome.problems or not (samples or faults):
        problem = outcome.problems[0] if outcome.problems else "it holds no message"
        raise UsageError(printable(f"{path}: {problem}"))
    if faults:
        heading = printable(f"{path}: a sample must be valid, and this one is not")
        raise UsageError("\n".join([heading, *map(str, faults[:_MOST_LISTED])]))
    return samples


def _records(
    validator: Validator, samples: list[bytes]
) -> tuple[list[corpus_files.Record], int, list[str]]:
    """Returns a schema's vectors, how many places they vary, and a message for each gap."""
    status = "finding the smallest values"

    def update_status(places: int, vectors: int) -> None:
        nonlocal status
        status = f"{counted(vectors, 'vector')} for {counted(places, 'place')} so far"

    with Progress(lambda: status):
        (vectors, places, gaps), twins = validator._cover(samples, update_status)
        records = []
        for name, description, payload, is_required in vectors:
            verdict = corpus_files.MUST_REJECT if payload.error else corpus_files.MUST_ACCEPT
            has_meaning = payload.has_time and not payload.error
            records.append(
                corpus_files.record(
                    id=f"{_TOPIC}.{name}",
                    description=description,
                    data=payload.data,
                    diag=payload.diag or None,
                    reference=f"the schema's root {validator.root}",
                    consumer=verdict if is_required else corpus_files.EITHER,
                    tags=payload.tags,
                    errors=[payload.error] if payload.error else [],
                    warnings=payload.warnings,
                    notes=payload.notes,
                    meaning=_meaning(validator, payload.data) if has_meaning else None,
                )
            )
            if name in twins:  # the valid vectors that differ from it only at its fault
                records[-1]["twins"] = [f"{_TOPIC}.{twin}" for twin in twins[name]]
    return records, places, gaps


def _meaning(validator: Validator, data: bytes) -> dict[str, Any] | None:
    """Returns the vector's fields for the first time, or None if it has no standard value."""
    for time in validator.read_times(data)[:1]:
        with suppress(ValueError):
            from_value(time.value)
            meaning = {name: getattr(time, name) for name in ("value", "zone", "suffixes", "text")}
            starts = {start for start, _, _ in heads_in(data)}
            return meaning | {"embedded": time.offset not in starts}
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


def _other_corpus(arguments: argparse.Namespace, topics: Iterable[str]) -> list[Path]:
    """Returns the folder's files for these topics, or without --check raises UsageError for one."""
    paths = (arguments.folder / f"{topic}.json" for topic in topics)
    others = list(filter(corpus_files.is_topic_file, paths))
    if others and not arguments.check:  # `conform --corpus` would read both corpora as one
        raise folders.in_the_way(others[0], "is part of another corpus")
    return others


def _earlier_files(index: Path) -> dict[Path, bytes]:
    """Returns the binary files that an earlier run may have written beside this index."""
    try:
        files = corpus_files.files(corpus_files.read(index), with_binary=True)
    except corpus_files.CorpusError:
        return {}
    return {index.parent / name: content for name, content in files.items() if name != index.name}
