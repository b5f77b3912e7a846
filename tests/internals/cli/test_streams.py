"""`check` among other processes: closed streams, inherited signals and live pipes."""

import os

import pytest
from support import BAD, GOOD, run

from cbortime.cli import reporters
from cbortime.cli.main import main
from cbortime.rules import RULES


@pytest.fixture
def folder(tmp_path):
    for index in range(40):
        (tmp_path / f"{index}.cbor").write_bytes(BAD if index % 8 else GOOD)
    return tmp_path


def test_jobs_when_no_process_can_be_started(folder, monkeypatch, capsys):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert main(["check", str(folder), "--jobs", "3"]) == 1
    assert capsys.readouterr().out == run("check", folder).out


def test_a_finding_after_a_pause_is_not_folded_for_a_watcher(monkeypatch):
    moments = iter([0] * 12 + [5, 5])
    monkeypatch.setattr(reporters.time, "monotonic", lambda: next(moments, 5))
    folding, finding = reporters.Folding(), RULES["schema"].finding("wrong")
    shown = [folding.shows(finding, is_watched=True) for _ in range(14)]
    assert shown == [True] * 10 + [False, False, True, False]
