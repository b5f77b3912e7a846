"""The text report of `cbortime conform`, made from the totals of conform/scores.py."""

from __future__ import annotations

from collections.abc import Iterator

from ..conform.adapters import REJECTED
from ..conform.corpus_files import Record
from ..conform.trial import AdapterBroken, Exchange
from ..wording import counted, printable, shortened

_SHOWN_PER_TOPIC = 3  # failures
_SHOWN_OF_ONE_TOPIC = 10  # failures, if the run has only one topic
_LINES_OF_STDERR = 12
_GIVE_SAMPLE = "  hint: make the corpus with --sample FILE, from a message that the adapter accepts"
_VERDICTS = ("must_accept", "must_reject")
_COLUMNS = {  # for each value of --as
    "consumer": (*_VERDICTS, "either"),
    "validator": (*_VERDICTS, "either"),
    "decoder": (*_VERDICTS, "values", "either"),
    "encoder": ("values", "skipped"),
}


def new_failures(score: Record) -> int:
    return int(score["total"] - score["passed"] - score["skipped"] - score["baselined"])


def lines(report: Record) -> Iterator[str]:
    """Yields the lines of a report: some failures of each topic, the table, and the summary."""
    topics = report["topics"].values()
    most = _SHOWN_PER_TOPIC if len(topics) > 1 else _SHOWN_OF_ONE_TOPIC
    shown = [failure for score in topics for failure in score["failures"][:most]]
    for failure in sorted(shown, key=lambda failure: not failure["crashed"]):
        yield from _failure(failure, report["as"])
    if shown:
        yield ""
    yield from _table(report)
    if report["unproved"]:
        yield (
            f"{counted(report['unproved'], 'rejection')} unproved: the adapter accepted no valid "
            "vector that differs only at the fault"
        )
        yield _GIVE_SAMPLE
    yield _summary(report)


def why_stopped(stop: AdapterBroken, exchanges: list[Exchange]) -> Iterator[str]:
    """Yields the lines that say why a run ended early, with a vector that the adapter refused."""
    yield f"stopped: {stop.reason}"
    yield from _quoted(stop.stderr)
    for vector in [case.vector for case, _, grade in exchanges if grade.got == REJECTED][:1]:
        yield printable(f"  it refused {vector['id']}: {_payload(vector, 200)}")
        if vector["id"].startswith("schema."):
            yield _GIVE_SAMPLE


def _payload(vector: Record, longest: int) -> str:
    return shortened(vector["diag"] or f"hex {vector['hex']}", longest)


def _table(report: Record) -> Iterator[str]:
    columns = _COLUMNS[report["as"]]
    width = max(10, *map(len, report["topics"]))
    yield " " * width + "".join(f"{name.replace('_', '-'):>13}" for name in columns)
    for topic, score in [*report["topics"].items(), ("total", report)]:
        row = topic.ljust(width) + "".join(f"{_cell(score[name]):>13}" for name in columns)
        yield f"{row}  {score['crashes']} crashed" if score["crashes"] else row


def _cell(score: Record | int) -> str:
    if isinstance(score, int):
        return str(score)
    return f"{score['passed']}/{score['total']}" if score["total"] else "-"


def _summary(report: Record) -> str:
    if report["skipped"] == report["total"]:
        return "failed: every value was skipped"
    failed = new_failures(report)
    parts = [f"failed on {failed}/{report['total']}" if failed else "passed"]
    if report["baselined"]:
        parts.append(f"{report['baselined']} in the baseline")
    if report["mended"]:
        parts.append(f"{report['mended']} mended")
    if report["unproved"]:
        parts.append(f"{report['unproved']} unproved")
    if 2 * report["skipped"] > report["total"]:
        parts.append(
            f"but the encoder skipped most values ({report['skipped']} of {report['total']})"
        )
    summary = ", ".join(parts)
    return f"{summary}; --output-format json lists each" if failed else summary


def _failure(failure: Record, role: str) -> Iterator[str]:
    expected, got = (shortened(failure[name], 400) for name in ("expected", "got"))
    payload = _payload(failure, 80)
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
    """Returns the last lines of an adapter's standard error, each with a prefix."""
    # Python's heading would make it look as if this program had crashed.
    kept = [line for line in stderr.splitlines() if line != "Traceback (most recent call last):"]
    return [f"  stderr| {printable(line)}" for line in kept[-_LINES_OF_STDERR:]]
