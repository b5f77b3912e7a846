"""What the tests of `conform` share."""

import json
from functools import cache

import pytest
from support import run, vectors

from cbortime.conform import corpus_files

DAYS = [vector for vector in vectors() if vector["tags"] == [100]]
_built_in = cache(corpus_files.built_in)


def score(*arguments):
    result = run("conform", "--output-format", "json", *arguments)
    return result.returncode, json.loads(result.out)


def failures_in(report):
    return {f["id"]: f for topic in report["topics"].values() for f in topic["failures"]}


def shell(answers):
    """An adapter for --lines, from the arms of a `case` on the line."""
    return ["--lines", "--", "sh", "-c", f"while read -r l; do case $l in {answers} esac; done"]


@pytest.fixture(autouse=True)
def corpus_read_once(monkeypatch):
    monkeypatch.setattr(corpus_files, "built_in", _built_in)
