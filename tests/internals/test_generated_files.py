import subprocess
import sys

from support import ROOT


def test_no_generated_file_is_stale():
    command = [sys.executable, "-m", "tools.regenerate", "--check"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
