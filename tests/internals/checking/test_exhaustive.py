"""A sample of the exhaustive comparison, and proof that it finds the faults that it is for."""

import os
import shutil
import subprocess
import sys
from collections import Counter

import exhaustive
import pytest
from support import ROOT, sizes


@pytest.mark.parametrize("every", sizes(997, 41))
def test_the_paths_agree_on_small_inputs(every):
    counts = Counter()
    assert list(exhaustive.differences(counts, every)) == []
    assert min(counts["accepted"], counts["doubted"], counts["sure mismatches"]) > 100


@pytest.mark.slow
@pytest.mark.parametrize(
    "file, right, wrong, schemas",
    [
        pytest.param(
            "plain.py",
            "if seen & bit:",
            "if seen & bit and functions[data[end]](data, end, tally, depth_left):",
            "(bstr .cbor ({0: int})) / bstr",
            id="a repeated key is a sure mismatch",
        ),
        pytest.param(
            "deferring.py",
            "if not self.criteria.matcher.match(node, trees.document.value, trees):",
            "if False:",
            "t = [(? int, ~tdate) // ",
            id="a doubted item is taken to match",
        ),
        pytest.param(
            "scalar_items.py",
            "only_literal(option.number) if",
            "__import__('cbortime').cddl.model.literals(option.number)[0] if",
            "t = [* (#7",
            id="a feature on a simple value is skipped",
        ),
        pytest.param(
            "tags.py",
            "return _if_signed_shape(False, inner)",
            "return inner",
            "{}\n",
            id="a token inside ciphertext is counted",
        ),
    ],
)
def test_it_finds_a_fault_that_is_put_back(file, right, wrong, schemas, tmp_path):
    package = shutil.copytree(ROOT / "validator", tmp_path / "cbortime")
    shutil.copytree(ROOT / "schemas", package / "schemas")
    source = package / "checking/fast" / file
    assert source.read_text("utf-8").count(right) == 1
    source.write_text(source.read_text("utf-8").replace(right, wrong), "utf-8")
    command = [sys.executable, ROOT / "tests/helpers/exhaustive.py", "--containing", schemas]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (1, "") and " under " in result.stdout
