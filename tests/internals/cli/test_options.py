"""Flags, and the same options in configuration files."""

import os
import re

from support import GOOD, ROOT, run_json

from cbortime.inputs.forms import EXTENSIONS


def test_the_hook_takes_the_extensions_that_a_walk_takes_with_no_schema(tmp_path):
    hooks = (ROOT / ".pre-commit-hooks.yaml").read_text()
    changed_files, everything = re.findall("^  files: (.*)", hooks, re.M)
    assert "entry: cbortime check --force-exclude --within-paths\n" in hooks
    names = {f"a{suffix}{more}" for suffix in EXTENSIONS for more in ("", ".gz")}
    for name in names:
        (tmp_path / name).write_bytes(GOOD)
    _, report = run_json(tmp_path)
    walked = {os.path.basename(each["name"]) for each in report["inputs"] + report["problems"]}
    assert {name for name in names if re.search(changed_files, name)} == walked
    assert {name for name in names if re.search(everything, name)} == names - walked
