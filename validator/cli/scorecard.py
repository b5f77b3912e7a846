"""The text report of `cbortime conform`."""

from __future__ import annotations

from collections.abc import Iterator

from ..conform.corpus import Record
from ..wording import counted, printable, shortened

_SHOWN_PER_TOPIC = 3
_MOST_SHOWN = 36
_MOST_ROWS = 20
_LINES_OF_STDERR = 12
_VERDICTS = ("must_accept", "must_reject")
_COLUMNS = {
    "consumer": (*_VERDICTS, "either"),
    "validator": (*_VERDICTS, "either"),
    "decoder": (*_VERDICTS, "values", "either"),
    "encoder": ("values", "skipped"),
}


def new_failures(score: Record) -> int:
    return int(score["total"] - score["passed"] - score["skipped"] - score["baselined"])


def lines(report: Record) -> Iterator[str]:
    shown = [f for score in report["topics"].values() for f in score["failures"][:_SHOWN_PER_TOPIC]]
    for failure in sorted(shown, key=lambda failure: not failure["crashed"])[:_MOST_SHOWN]:
        yield from _failure(failure, report["as"])
    if shown:
        yield ""
    yield from _table(report)
    yield _summary(report)


def _table(report: Record) -> Iterator[str]:
    columns = _COLUMNS[report["as"]]
    rows = list(report["topics"].items())
    if len(rows) > _MOST_ROWS:  # a schema's corpus has a topic for each rule
        rows = [(topic, score) for topic, score in rows if score["failures"]][:_MOST_ROWS]
    left_out = len(report["topics"]) - len(rows)
    rows = [(shortened(topic, 28), score) for topic, score in [*rows, ("total", report)]]
    width = max(10, *(len(topic) for topic, _ in rows))
    yield " " * width + "".join(f"{name.replace('_', '-'):>13}" for name in columns)
    for topic, score in rows:
        if score is report and left_out:
            yield f"({counted(left_out, 'topic')} not shown)"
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
    if 2 * report["skipped"] > report["total"]:
        parts.append(
            f"but the encoder skipped most values ({report['skipped']} of {report['total']})"
        )
    summary = ", ".join(parts)
    return f"{summary}; --output-format json lists each" if failed else summary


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
    yield from quoted(failure["stderr"])


def quoted(stderr: str) -> list[str]:
    """The end of an adapter's standard error, marked as its own."""
    # Python's heading would make it look as if this program had crashed.
    kept = [line for line in stderr.splitlines() if line != "Traceback (most recent call last):"]
    return [f"  stderr| {printable(line)}" for line in kept[-_LINES_OF_STDERR:]]
