import json
import sys

import pytest
from support import ROOT, run, vectors

OURS = """
import sys, cbortime
for line in sys.stdin:
    print("accept" if cbortime.is_valid(bytes.fromhex(line)) else "reject", flush=True)
"""
DAYS = [vector for vector in vectors() if vector["tags"] == [100]]


def score(*arguments):
    result = run("conform", "--output-format", "json", *arguments)
    return result.returncode, json.loads(result.out)


@pytest.mark.parametrize("role", ["consumer", "validator"])
def test_cbortime_itself_gets_full_marks(role):
    status, found = score("--lines", "--as", role, "--", sys.executable, "-c", OURS)
    assert (status, found["passed"], found["total"]) == (0, len(vectors()), len(vectors()))


@pytest.mark.parametrize(
    "script, role, passes",
    [
        ("exit 0", "consumer", lambda vector: vector["consumer"] != "must-reject"),
        ("exit 1", "consumer", lambda vector: vector["consumer"] != "must-accept"),
        ("exit 1", "validator", lambda vector: not vector["valid"]),
    ],
)
def test_scoring(script, role, passes):
    status, found = score("--tags", "100", "--as", role, "--", "sh", "-c", script)
    assert (status, found["total"], found["crashes"]) == (1, len(DAYS), 0)
    assert found["passed"] == sum(map(passes, DAYS))
    sizes = [len(failure["hex"]) for failure in found["topics"]["dates"]["failures"]]
    assert sizes == sorted(sizes)


@pytest.mark.parametrize(
    "flags, script",
    [
        ([], "exit 2"),
        ([], "kill -9 $$"),
        ([], "sleep 60"),
        (["--lines"], "sleep 60"),
        (["--lines"], "exit 0"),
        (["--lines"], "yes maybe"),
    ],
)
def test_anything_else_is_a_crash(flags, script):
    status, found = score("--tags", "100", "--timeout", "0.05", *flags, "--", "sh", "-c", script)
    assert (status, found["passed"], found["crashes"]) == (1, 0, len(DAYS))


def test_a_line_decoder_is_restarted_after_a_crash():
    script = 'while read -r line; do [ "$line" = d86400 ] && exit; echo accept; done'
    assert score("--tags", "100", "--lines", "--", "sh", "-c", script)[1]["crashes"] == 1


def test_the_cbor2_adapter_answers_alike_in_both_modes():
    adapter = ["--", sys.executable, ROOT / "examples/cbor2_adapter.py"]
    each = run("conform", "--tags", "100", *adapter)
    lines = run("conform", "--tags", "100", "--lines", *adapter, "--lines")
    assert each.out == lines.out and f"/{len(DAYS)}" in each.out


@pytest.mark.parametrize("arguments", [["--", "./absent; true"], ["--tags", "7", "--", "true"], []])
def test_usage_errors(arguments):
    assert run("conform", *arguments).returncode == 2
