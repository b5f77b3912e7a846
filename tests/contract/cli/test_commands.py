"""Model-labelled runs of the command. Each has its own folder of files."""

import re

import pytest
from support import ROOT, json_lines, run

CASES = json_lines(ROOT / "tests/cases/commands.jsonl")


@pytest.mark.parametrize("case", CASES, ids=[f"{case['area']}:{case['id']}" for case in CASES])
def test_command(case, tmp_path, both_paths):
    for name, content in case["files"].items():
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        is_text = isinstance(content, str)
        path.write_bytes(content.encode() if is_text else bytes.fromhex(content["hex"]))
    result = run(*case["args"], cwd=tmp_path)
    output = result.out + result.err
    assert result.returncode in case["status"], output
    assert [pattern for pattern in case["has"] if not re.search(pattern, output)] == [], output
    assert [pattern for pattern in case["lacks"] if re.search(pattern, output)] == [], output
