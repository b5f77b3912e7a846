"""The `conform` command: scores a library on test vectors, through the user's program for it."""

from __future__ import annotations

import argparse
import json
import os
from collections import Counter
from fnmatch import fnmatchcase
from itertools import chain
from pathlib import Path

from ..api import read_times
from ..conform import corpus_files
from ..conform.adapters import ACCEPTED, Adapter, LineAdapter
from ..conform.cases import ROLES, Case, Selection, cases, tags_in
from ..conform.corpus_files import Record, Topics
from ..conform.grading import PRECISIONS, Grader
from ..conform.scores import mended, scores
from ..conform.trial import ADD_LINES, Exchange, Trial
from ..times.keys import TAG_RULES
from ..wording import listed, printable
from . import baseline, scorecard
from .progress import Progress
from .status import INVALID, VALID, UsageError, complain, inert

_LONGEST_TIMEOUT = 86400  # seconds
_MOST_NOTICES = 20  # of one kind
_ROLES_WITH_VALUES = ("decoder", "encoder")  # the choices of --as whose times are compared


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
    add("--corpus", metavar="DIR", help="use this corpus in the place of the built-in one")
    add(
        "--tags",
        "--tag",
        action="append",
        metavar="N,N",
        help="the tags that the library knows: only vectors with no other time tags",
    )
    add("--only", action="append", default=[], metavar="GLOB", help="only vectors with such an id")
    add("--skip", action="append", default=[], metavar="GLOB", help="no vectors with such an id")
    add("--baseline", metavar="FILE", help="the failures recorded in this file do not fail")
    baseline.add_write_argument(parser)
    add(
        "--timeout", type=float, default=10, metavar="SECONDS", help="for each answer (default: 10)"
    )
    jobs = min(4, os.cpu_count() or 1)
    add("--jobs", type=int, default=jobs, metavar="N", help="processes at once, without --lines")
    add("--output-format", choices=("text", "json"), default="text")


def run(arguments: argparse.Namespace) -> int:
    if not 0 < arguments.timeout <= _LONGEST_TIMEOUT or arguments.jobs < 1:
        raise UsageError(
            f"timeout must be above 0 and at most {_LONGEST_TIMEOUT}, and jobs 1 or more"
        )
    if arguments.precision and arguments.role not in _ROLES_WITH_VALUES:
        raise UsageError("--precision is about values; add --as decoder or --as encoder")
    topics = _corpus(arguments.corpus)
    vectors = [vector for of_topic in topics.values() for vector in of_topic]
    chosen = _chosen(topics, vectors, arguments)
    recorded = _baseline(arguments, {vector["id"] for vector in vectors})

    trial = _run_trial(chosen, arguments)
    exchanges = trial.exchanges()  # each is a case, the adapter's reply, and its grade
    no_longer_failing = mended(exchanges, {name for name, _ in recorded})
    if arguments.write_baseline is not None and not trial.stop:
        recorded = _record(arguments.write_baseline, exchanges)
    known = {  # the ids that the baseline allows to fail
        name
        for case, reply, _ in exchanges
        for name in case.ids
        if baseline.entry_for((name, bool(reply.crash)), recorded)
    }

    report = {
        "version": 1,
        "as": arguments.role,
        "precision": arguments.precision,
        "stopped": trial.stop and {"reason": trial.stop.reason, "stderr": trial.stop.stderr},
        "mended": len(no_longer_failing),
        **scores(chosen, exchanges, known),
    }
    if arguments.output_format == "json":
        print(json.dumps(report, indent=1))
    elif not trial.stop:
        print("\n".join(map(inert, scorecard.lines(report))))
    if trial.stop:
        complain("\n".join(scorecard.why_stopped(trial.stop, exchanges)))
        return INVALID
    _notify([f"{name} is in the baseline, but no longer fails" for name in no_longer_failing])
    has_accepted_all = all(reply.answer == ACCEPTED for _, reply, _ in exchanges)
    if not arguments.lines and report["must_reject"]["total"] and has_accepted_all:
        _notify([f"the adapter accepted everything; {ADD_LINES}"])
    has_failed = scorecard.new_failures(report) or report["skipped"] == report["total"]
    return INVALID if has_failed else VALID


def _corpus(path: str | None) -> Topics:
    if path == "":  # as from an unset variable
        raise UsageError("--corpus needs the name of a folder")
    try:
        return corpus_files.built_in() if path is None else corpus_files.read(Path(path))
    except corpus_files.CorpusError as error:
        raise UsageError(printable(str(error))) from None


def _chosen(topics: Topics, vectors: list[Record], arguments: argparse.Namespace) -> list[Case]:
    """Returns the cases that the flags select, or raises UsageError to say why there are none."""
    selection = Selection(_tags(arguments.tags, vectors), arguments.only, arguments.skip)
    unmatched = [
        f"{flag} {pattern!r} matches no vector's id"
        for flag, patterns in (("--only", selection.only), ("--skip", selection.skip))
        for pattern in patterns
        if not any(fnmatchcase(vector["id"], pattern) for vector in vectors)
    ]
    if chosen := cases(topics, arguments.role, selection):
        _notify(unmatched)
        return chosen
    if any(map(selection.takes, vectors)):
        cause = "an encoder is given the times of valid vectors, and these have none"
    elif unmatched:
        first = vectors[0]["id"]
        example = f"'{first.partition('.')[0]}.*' matches {first}"
        cause = f"{unmatched[0]}; a pattern must match a whole id, as {example}"
    else:
        given = [f"--{name}" for name, value in selection._asdict().items() if value]
        cause = f"no vector is left by {listed(given)}"
    raise UsageError(printable(f"nothing is selected: {cause}"))


def _tags(lists: list[str] | None, vectors: list[Record]) -> set[int] | None:
    if lists is None:
        return None
    words = [word.strip() for words in lists for word in words.split(",")]
    for word in words:
        in_corpus = (tag for vector in vectors if vector["valid"] for tag in tags_in(vector))
        if word not in map(str, chain(TAG_RULES, in_corpus)):
            cause = f"{word!r} is no time tag, nor any other tag in the corpus"
            raise UsageError(printable(f"{cause}; the time tags are {listed(TAG_RULES)}"))
    return set(map(int, words))


def _baseline(arguments: argparse.Namespace, ids: set[str]) -> baseline.Failures:
    """Returns the known failures as (id, crashed). A bad file is refused before the long run."""
    recorded: baseline.Failures = Counter()
    if arguments.write_baseline is not None:
        baseline.refuse_to_replace_other_file(arguments.write_baseline, "conform")
    elif arguments.baseline is not None:
        recorded = baseline.read(arguments.baseline, "conform")
    gone = sorted({name for name, _ in recorded} - ids)
    _notify([f"{name} is in the baseline, but not in the corpus" for name in gone])
    return recorded


def _record(path: str, exchanges: list[Exchange]) -> baseline.Failures:
    """Writes the failures of this run as the baseline, and returns them."""
    failures: baseline.Failures = Counter(
        (case.vector["id"], bool(reply.crash))
        for case, reply, grade in exchanges
        if not grade.has_passed
    )
    added, changes = baseline.replace(path, "conform", failures)
    _notify([f"{name} is added to the baseline" for name, _ in baseline.in_order(added)])
    if changes:
        complain(printable(f"{path}: {changes}"))
    return failures


def _run_trial(chosen: list[Case], arguments: argparse.Namespace) -> Trial:
    command, has_values = arguments.adapter, arguments.role in _ROLES_WITH_VALUES
    adapter = (LineAdapter if arguments.lines else Adapter)(command, arguments.timeout, has_values)
    grader = Grader(arguments.role, PRECISIONS.get(arguments.precision), read_times)
    trial = Trial(adapter, grader, chosen, is_handpicked=bool(arguments.only or arguments.skip))
    try:
        with Progress(lambda: f"{trial.done} of {len(chosen)} vectors"):
            trial.run(arguments.jobs)
    except OSError as error:
        raise UsageError(printable(f"cannot run {command[0]}: {error.strerror}")) from None
    return trial


def _notify(notices: list[str]) -> None:
    for notice in notices[:_MOST_NOTICES]:
        complain(printable(f"notice: {notice}"))
    if len(notices) > _MOST_NOTICES:
        complain(f"notice: and {len(notices) - _MOST_NOTICES} more like these")
