"""What the tests share."""

import gc
import io
import json
import os
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from unittest import mock

import pytest
from cbor_diag import diag2cbor

import cbortime
from cbortime.checking.ledger import Tally
from cbortime.cli.main import main

ROOT = Path(__file__).parents[2]
SHARED = Path(os.environ.get("CBORTIME_SHARED") or ROOT.parent / "shared")
COMMAND = str(Path(sys.executable).with_name("cbortime"))
GOOD = diag2cbor("1001({1: 1700000000, -3: 5})")
BAD = diag2cbor('{"log": [1001({1: 0, -3: 1, -6: 1})]}')

needs_shared = pytest.mark.skipif(
    not (SHARED / "real").is_dir(), reason="the published data is absent; set CBORTIME_SHARED"
)


def sizes(quick, full):
    """Parameters for a test that runs small by default, and in full among the slow tests."""
    return [quick, pytest.param(full, marks=pytest.mark.slow)]


def json_lines(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


def suites():
    """(schema file, root, its cases) for every root of the published suites."""
    found = []
    for file in sorted(SHARED.glob("real/suites/*/cases.jsonl")):
        cases = json_lines(file)
        for root in sorted({case["root"] for case in cases}):
            own = [case for case in cases if case["root"] == root]
            name = f"{file.parent.name}:{root}"
            found.append(pytest.param(file.with_name("schema.cddl"), root, own, id=name))
    return found


def vectors():
    files = sorted((ROOT / "corpus").glob("*.json"))
    return [vector for file in files for vector in json.loads(file.read_bytes())["vectors"]]


def check(diag, schema=None, **options):
    """Also holds both paths to the same report, and `is_valid` to its verdict."""
    validator = cbortime.Validator(schema, **options)
    data = diag if isinstance(diag, bytes) else diag2cbor(diag)
    report = validator.check(data)
    assert report == full_check(validator, data)
    assert validator.is_valid(data) == report.valid
    assert agrees_as_if_large(validator, data, report)
    return report


def agrees_as_if_large(validator, data, expected):
    """Whether a payload gets the expected report when it is treated as a large one.

    A check that cannot reach the end may then name another place, or have found other things.
    """
    criteria = validator._checker.criteria
    large, criteria.large_bytes = criteria.large_bytes, 0
    try:
        report = validator.check(data)
    finally:
        criteria.large_bytes = large
    stopped = [f for f in expected.findings if f.rule == "limit-exceeded"]
    return "limit-exceeded" in rules(report) if stopped else report == expected


def accepted(validator, data):
    """Whether the acceptor takes the payload whole."""
    return validator._checker.acceptor.verdict(data, Tally()) is True


def full_check(validator, data):
    """The report of the full check on the whole payload, with no help from the acceptor."""
    return validator._checker.examine(data).report


def rules(report, severity=None):
    return [f.rule for f in report.findings if severity in (None, f.severity)]


def places(report):
    return [(finding.rule, finding.path) for finding in report.findings]


def run(*arguments, stdin=b"", cwd=None, env=None):
    """Runs the command in this process."""
    words = list(map(str, arguments))
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace") for _ in range(2))
    source = io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin)), "utf-8")
    thresholds = gc.get_threshold()
    with (
        mock.patch.multiple(sys, stdin=source, stdout=out, stderr=err),
        mock.patch.dict(os.environ, env or {}, clear=env is not None),
        chdir(cwd or os.curdir),
    ):
        try:
            status = main(words)
        except SystemExit as stop:
            status = stop.code
        finally:
            gc.set_threshold(*thresholds)
    streams = out.buffer.getvalue(), err.buffer.getvalue()
    return _decoded(subprocess.CompletedProcess(words, status, *streams))


def run_process(*arguments, stdin=b"", cwd=None, **options):
    """Runs the installed command, for a test that needs a real process."""
    command = [COMMAND, *map(str, arguments)]
    return _decoded(subprocess.run(command, input=stdin, capture_output=True, cwd=cwd, **options))


def _decoded(result):
    result.out, result.err = result.stdout.decode(errors="replace"), result.stderr.decode()
    assert "Traceback" not in result.err, result.err
    return result


def run_json(*arguments, **options):
    result = run("check", "--output-format", "json", *arguments, **options)
    return result.returncode, json.loads(result.out)
