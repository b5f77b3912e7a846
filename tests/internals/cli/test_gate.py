"""A whole repository, checked from one configuration. Most tests alter examples/gate."""

import os
import random
import shutil
import subprocess
from itertools import product

import pytest
from gate_support import write

from cbortime.cli.paths import Patterns


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
@pytest.mark.parametrize("count", [150, pytest.param(5000, marks=pytest.mark.slow)])
def test_no_pattern_skips_a_file_that_git_would_keep(tmp_path, count):
    draw = random.Random(1)
    steps = [*"sst*?", "**", "**", "*.x", "a.x", "[!t]*", "s[!x]*", "[[:upper:]]*"]
    folders = [folder for depth in range(3) for folder in product("st", repeat=depth)]
    files = ["/".join([*folder, name]) for folder in folders for name in ("a.x", "B.y")]
    ours = set()
    for number in range(count):
        lines = [
            draw.choice(["", "", "/", "!", "!/"])
            + "/".join(draw.choices(steps, k=draw.randint(1, 3)))
            + draw.choice(["", "/"])
            for _ in range(draw.randint(1, 3))
        ]
        write(tmp_path, {f"{number}/.gitignore": "\n".join(lines)})
        ours |= {f"{number}/{file}" for file in filter(Patterns(lines, os.getcwd()).match, files)}
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    command = ["git", "-C", tmp_path, "-c", "core.ignoreCase=false", "check-ignore", "--stdin"]
    theirs = subprocess.run(command, input="\n".join(ours), text=True, capture_output=True)
    assert len(ours) > count and sorted(ours - set(theirs.stdout.split())) == []
