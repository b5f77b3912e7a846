"""What the tests of schemas in several files share."""

from pathlib import Path

import pytest

MAIN = Path("main.cddl")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CDDL_INCLUDE_PATH", raising=False)


def write(**files):
    """In a name, __ stands for a slash. In a text, | stands for a line break."""
    for name, text in files.items():
        path = Path(name.replace("__", "/") + ".cddl")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text.replace("|", "\n"))
