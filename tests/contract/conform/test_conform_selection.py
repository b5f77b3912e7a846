"""Which vectors `conform` uses, and which failures it counts: --only, baselines and --corpus."""

import json

import pytest
from conform_support import DAYS, corpus_read_once, failures_in, score, shell  # noqa: F401
from support import ROOT, run


def test_only_and_skip_select_by_id():
    flags = ["--only", "examples.*", "--only", "*.epoch-days.true", "--skip", "*.date-time.*"]
    found = score(*flags, "--skip", "examples.epoch*", *shell("*) echo reject;;"))[1]
    assert sorted(failures_in(found)) == [
        "examples.full-date.1940-10-09",
        "examples.full-date.1980-12-08",
        "examples.uncertainty-in-a-float",
        "examples.uncertainty-in-microseconds",
        "examples.uncertainty-in-milliseconds",
        "examples.zone-and-calendar",
    ]
    assert (found["total"], found["stopped"]) == (7, None)


@pytest.mark.parametrize(
    "flags, words",
    [
        (["--only", "dates"], "'examples.*' matches"),
        (["--skip", "*"], "left by --skip"),
        (["--only", "keys.*", "--tags", "100"], "left by --tags and --only"),
        (["--only", "*.true", "--as", "encoder"], "these have none"),
    ],
)
def test_selecting_nothing_is_a_usage_error(flags, words):
    result = run("conform", *flags, "--", "true")
    assert result.returncode == 2 and words in result.err


def test_a_pattern_that_matches_nothing_draws_a_notice():
    result = run(
        "conform", "--only", "examples.*", "--only", "exmaples.*", *shell("*) echo accept;;")
    )
    assert result.returncode == 0 and "'exmaples.*' matches no vector" in result.err


def test_a_baseline_passes_old_failures_fails_new_ones_and_points_out_mended_ones(tmp_path):
    file, days = tmp_path / "known.json", ["--tags", "100"]
    lenient = shell("*) echo accept;;")
    assert run("conform", *days, "--write-baseline", file, *lenient).returncode == 0
    invalid = sorted(vector["id"] for vector in DAYS if vector["consumer"] == "must-reject")
    assert [entry["id"] for entry in json.loads(file.read_text())["failures"]] == invalid

    status, found = score(*days, "--baseline", file, *lenient)
    assert (status, found["baselined"], failures_in(found)) == (0, len(invalid), {})
    assert found["must_reject"]["passed"] == 0

    changed = shell("d864f5|d86420) echo reject;; *) echo accept;;")
    result = run("conform", *days, "--baseline", file, *changed)
    assert result.returncode == 1 and result.out.count(": expected") == 1
    assert f"failed on 1/{len(DAYS)}, {len(invalid) - 1} in the baseline, 1 mended" in result.out
    assert "dates.epoch-days.true is in the baseline, but no longer fails" in result.err

    result = run("conform", "--only", "examples.*", "--baseline", file, *changed)
    assert (result.returncode, result.err) == (0, "")


def test_an_encoders_failure_is_known_under_any_id_that_has_its_value(tmp_path):
    file, wrong = tmp_path / "known.json", shell("*) echo d86401;;")
    run("conform", "--as", "encoder", "--only", "*.1970-01-01", "--write-baseline", file, *wrong)
    assert "full-date" in file.read_text() and "epoch-days" not in file.read_text()
    flags = ["--as", "encoder", "--only", "*.epoch-days.1970-01-01", "--baseline", file]
    assert score(*flags, *wrong)[0] == 0
    assert score(*flags, *shell("*) echo d86400;;"))[1]["mended"] == 1
    assert score(*flags, *shell("*) echo skip;;"))[1]["mended"] == 0


def test_a_broken_adapter_neither_writes_a_baseline_nor_passes_by_one(tmp_path):
    file, days = tmp_path / "known.json", ["--tags", "100"]
    assert run("conform", *days, "--write-baseline", file, "--", "false").returncode == 1
    assert not file.exists()
    assert run("conform", *days, "--baseline", file, "--", "true").returncode == 2
    failures = [{"id": name, "count": 1} for name in ["dates.gone", *(v["id"] for v in DAYS)]]
    file.write_text(json.dumps({"format": 1, "command": "conform", "failures": failures}))
    result = run("conform", *days, "--baseline", file, "--", "false")
    assert result.returncode == 1 and "dates.gone is in the baseline, but not in the" in result.err


def test_a_copy_of_the_corpus_scores_as_the_built_in_one():
    flags = ["--tags", "100", *shell("*) echo accept;;")]
    assert score("--corpus", ROOT / "corpus", *flags) == score(*flags)
    assert list(score("--corpus", ROOT / "corpus/dates.json", *flags)[1]["topics"]) == ["dates"]


@pytest.mark.parametrize("path", [".", "absent", ""])
def test_a_missing_corpus_is_refused(path, tmp_path):
    assert run("conform", "--corpus", path, "--", "true", cwd=tmp_path).returncode == 2
