"""`cbortime conform`."""

from __future__ import annotations

import argparse
import json
import os
from collections.abc import Iterator

from ..api import read_times
from ..conform import corpus
from ..conform.adapters import Adapter, LineAdapter
from ..conform.comparison import PRECISIONS
from ..conform.grading import ROLES, Grader, Record
from ..conform.trial import Trial
from ..times.keys import TAG_RULES
from ..wording import listed, printable, shortened
from .status import INVALID, VALID, UsageError, complain, inert

_SHOWN_PER_TOPIC = 3
_LINES_OF_STDERR = 12
_VERDICTS = ("must_accept", "must_reject")
_COLUMNS = {
    "consumer": (*_VERDICTS, "either"),
    "validator": (*_VERDICTS, "either"),
    "decoder": (*_VERDICTS, "values", "either"),
    "encoder": ("values", "skipped"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("adapter", nargs="+", metavar="CMD", help="after --: exits 0 to accept stdin, 1 to reject")
    add("--lines", action="store_true", help="keep one process: a line in, a flushed line out")
    add(
        "--as",
        dest="role",
        choices=ROLES,
        default=ROLES[0],
        help="consumer and validator answer accept or reject; a decoder answers a JSON value "
        "in the place of accept; an encoder is given such a value, and answers hex or skip",
    )
    add("--precision", choices=list(PRECISIONS), help="finer digits may be cut or rounded")
    add(
        "--tags",
        "--tag",
        action="append",
        metavar="N,N",
        help="only vectors with no other time tags",
    )
    add(
        "--timeout", type=float, default=10, metavar="SECONDS", help="for each answer (default: 10)"
    )
    jobs = min(4, os.cpu_count() or 1)
    add("--jobs", type=int, default=jobs, metavar="N", help="processes at once, without --lines")
    add("--output-format", choices=("text", "json"), default="text")


def run(arguments: argparse.Namespace) -> int:
    role, command = arguments.role, arguments.adapter
    has_values = "values" in _COLUMNS[role]
    if not 0 < arguments.timeout <= 86400 or arguments.jobs < 1:
        raise UsageError("timeout must be above 0 and at most 86400, and jobs 1 or more")
    if arguments.precision and not has_values:
        raise UsageError("--precision is about values; add --as decoder or --as encoder")
    tags = _tags(arguments.tags)
    chosen = [
        (topic, vector)
        for topic, vectors in corpus.built_in().items()
        for vector in vectors
        if tags is None or (vector["tags"] and tags.issuperset(vector["tags"]))
    ]
    grader = Grader(role, PRECISIONS.get(arguments.precision), read_times)
    adapter = (LineAdapter if arguments.lines else Adapter)(command, arguments.timeout, has_values)
    trial = Trial(adapter, grader, list(grader.cases(chosen)))
    try:
        trial.run(arguments.jobs)
    except OSError as error:
        raise UsageError(printable(f"cannot run {command[0]}: {error.strerror}")) from None
    report = {"version": 1, "as": role, "precision": arguments.precision, **trial.report()}
    if arguments.output_format == "json":
        print(json.dumps(report, indent=1))
    elif not trial.stop:
        print("\n".join(map(inert, _lines(report))))
    if trial.stop:
        complain("\n".join([f"stopped: {trial.stop.reason}", *_quoted(trial.stop.stderr)]))
    return VALID if report["passed"] and not _failed(report) else INVALID


def _tags(lists: list[str] | None) -> set[int] | None:
    if lists is None:
        return None
    words = [word.strip() for words in lists for word in words.split(",")]
    for word in words:
        if word not in map(str, TAG_RULES):
            raise UsageError(printable(f"{word!r} is no time tag; they are {listed(TAG_RULES)}"))
    return set(map(int, words))


def _failed(report: Record) -> int:
    return int(report["total"] - report["passed"] - report["skipped"])


def _lines(report: Record) -> Iterator[str]:
    for score in report["topics"].values():
        for failure in score["failures"][:_SHOWN_PER_TOPIC]:
            yield from _failure(failure, report["as"])
    if _failed(report):
        yield ""
    columns = _COLUMNS[report["as"]]
    yield " " * 10 + "".join(f"{name.replace('_', '-'):>13}" for name in columns)
    for topic, score in (report["topics"] | {"total": report}).items():
        cells = "".join(f"{_cell(score[name]):>13}" for name in columns)
        yield f"{topic:10}{cells}" + f"  {score['crashes']} crashed" * bool(score["crashes"])
    if _failed(report):
        yield f"failed on {_failed(report)}/{report['total']}; --output-format json lists each"
    else:
        yield "passed" if report["passed"] else "failed: every value was skipped"


def _cell(score: Record | int) -> str:
    if isinstance(score, int):
        return str(score)
    return f"{score['passed']}/{score['total']}" if score["total"] else "-"


def _failure(failure: Record, role: str) -> Iterator[str]:
    expected, got = (shortened(failure[name], 400) for name in ("expected", "got"))
    payload = shortened(failure["diag"] or f"hex {failure['hex']}", 80)
    if "field" not in failure:
        wanted = "a payload" if role == "encoder" else expected
        yield f"{failure['id']}: expected {wanted}, got {got}"
        yield f"  {expected if role == 'encoder' else payload}"
    else:
        yield f"{failure['id']}: wrong {failure['field'] or 'payload'}"
        yield f"  payload  {shortened(failure.get('payload', payload), 80)}"
        yield f"  expected {expected}"
        yield f"  got      {got}"
    yield from _quoted(failure["stderr"])


def _quoted(stderr: str) -> list[str]:
    # Python's heading would make it look as if this program had crashed.
    lines = [line for line in stderr.splitlines() if line != "Traceback (most recent call last):"]
    return [f"  stderr| {printable(line)}" for line in lines[-_LINES_OF_STDERR:]]
