"""`cbortime conform`."""

from __future__ import annotations

import argparse
import json
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..rules.general import LIMIT_EXCEEDED
from ..times.keys import TAG_RULES
from ..vectors import corpus
from ..vectors.decoders import ACCEPTED, REJECTED, Decoder, LineDecoder
from ..vectors.vector import ACCEPT, REJECT
from ..wording import listed, printable, shortened
from .status import INVALID, VALID, UsageError, inert

_SHOWN_PER_TOPIC = 3
_Record = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("decoder", nargs="+", metavar="CMD", help="after --: exits 0 to accept stdin, 1 to reject")
    add("--lines", action="store_true", help="one process: a hex line in, accept or reject out")
    add(
        "--as",
        dest="role",
        choices=("consumer", "validator"),
        default="consumer",
        help="judge by `consumer` or by `valid`",
    )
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
    add(
        "--jobs",
        type=int,
        default=min(4, os.cpu_count() or 1),
        metavar="N",
        help="decoders at once",
    )
    add("--output-format", choices=("text", "json"), default="text")


def run(arguments: argparse.Namespace) -> int:
    if not 0 < arguments.timeout <= 86400 or arguments.jobs < 1:
        raise UsageError("timeout must be above 0 and at most 86400, and jobs 1 or more")
    tags = _tags(arguments.tags)
    chosen = [
        (topic, vector)
        for topic, vectors in corpus.records().items()
        for vector in vectors
        if tags is None or (vector["tags"] and tags.issuperset(vector["tags"]))
    ]
    answers = _answers(arguments, [bytes.fromhex(vector["hex"]) for _, vector in chosen])
    topics: dict[str, _Record] = {}
    for (topic, vector), answer in zip(chosen, answers, strict=True):
        score = topics.setdefault(topic, {"total": 0, "passed": 0, "crashes": 0, "failures": []})
        allowed = _allowed(vector, arguments.role)
        score["total"] += 1
        score["passed"] += answer in allowed
        score["crashes"] += answer not in (ACCEPTED, REJECTED)
        if answer not in allowed:
            facts = {name: vector[name] for name in ("id", "description", "hex", "diag")}
            score["failures"].append(facts | {"expected": " or ".join(allowed), "got": answer})
    for score in topics.values():
        score["failures"].sort(key=lambda failure: len(failure["hex"]))
    totals = {n: sum(score[n] for score in topics.values()) for n in ("total", "passed", "crashes")}
    if arguments.output_format == "json":
        print(
            json.dumps({"version": 1, "as": arguments.role, **totals, "topics": topics}, indent=1)
        )
    else:
        _print_scores(topics, totals)
    return VALID if totals["passed"] == totals["total"] else INVALID


def _tags(lists: list[str] | None) -> set[int] | None:
    if lists is None:
        return None
    words = [word.strip() for words in lists for word in words.split(",")]
    for word in words:
        if word not in map(str, TAG_RULES):
            raise UsageError(printable(f"{word!r} is no time tag; they are {listed(TAG_RULES)}"))
    return set(map(int, words))


def _answers(arguments: argparse.Namespace, payloads: list[bytes]) -> list[str]:
    decoder = (LineDecoder if arguments.lines else Decoder)(arguments.decoder, arguments.timeout)
    pool = ThreadPoolExecutor(arguments.jobs)
    try:
        return list((map if arguments.lines else pool.map)(decoder.answer, payloads))
    except OSError as error:
        raise UsageError(
            printable(f"cannot run {arguments.decoder[0]}: {error.strerror}")
        ) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        decoder.close()


def _allowed(vector: _Record, role: str) -> list[str]:
    # Another validator is not bound by our limits.
    if role == "validator" and vector["errors"] != [LIMIT_EXCEEDED.name]:
        return [ACCEPTED if vector["valid"] else REJECTED]
    return {ACCEPT: [ACCEPTED], REJECT: [REJECTED]}.get(vector["consumer"], [ACCEPTED, REJECTED])


def _print_scores(topics: dict[str, _Record], totals: _Record) -> None:
    for topic, score in (topics | {"total": totals}).items():
        crashes = f"  {score['crashes']} crashed" if score["crashes"] else ""
        print(f"{topic:10} {score['passed']:5}/{score['total']}{crashes}")
        for failure in score.get("failures", [])[:_SHOWN_PER_TOPIC]:
            payload = shortened(failure["diag"] or f"hex {failure['hex']}", 80)
            print(
                inert(f"    {failure['id']}: expected {failure['expected']}, got {failure['got']}")
            )
            print(f"      {payload}")
