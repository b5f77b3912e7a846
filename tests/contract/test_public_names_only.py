"""The tests in this folder state what a release promises, so none may lean on a private name."""

import re
from pathlib import Path

import cbortime


def test_no_test_of_the_contract_names_a_private_module():
    for file in Path(__file__).parent.rglob("test_*.py"):
        text = file.read_text("utf-8")
        assert not re.search(r"^\s*(from|import) cbortime\.", text, re.M), file
        for names in re.findall(r"^\s*from cbortime import (.*)", text, re.M):
            assert set(names.split(", ")) <= set(cbortime.__all__), file
