"""Rewrites every generated file: `python -m tools.regenerate`, from the top of the repository."""

from __future__ import annotations

import argparse
import io
import json
import re
import sys
import textwrap
from collections.abc import Iterator
from contextlib import redirect_stdout
from hashlib import sha256
from pathlib import Path

from cbortime.cddl import shipped
from cbortime.cli import rules
from cbortime.conform import corpus_files

from .corpus.__main__ import build
from .preparse import parse_results

ROOT = Path(__file__).parents[1]
_COUNT = r"(?<![\d,])({})(?= (?:test )?vectors)"


def generated() -> Iterator[tuple[str, str]]:
    """Yields the path of each generated file, and the text that it should have."""
    shipped.PATH = ""  # what is there now may be stale, so nothing is read from it
    yield "validator/cddl/parsed.json", parse_results()

    with redirect_stdout(io.StringIO()) as page:
        rules.run(argparse.Namespace(name=None, markdown=True))
    yield "docs/rules.md", page.getvalue()

    topics = build()
    for name, content in corpus_files.files(topics).items():
        yield f"corpus/{name}", content.decode()

    # Fingerprints are only ever added, so that a change to a vector still fails its test.
    vectors = [vector for topic in topics.values() for vector in topic]
    name = "tests/cases/released_vectors.txt"
    fingerprints = {*_read(name).split(), *map(_fingerprint, vectors)}
    yield name, textwrap.fill(" ".join(sorted(fingerprints)), 100) + "\n"

    old_count = re.findall(_COUNT.format(r"[\d,]+"), _read("docs/vectors.md"))[0]
    for name in ("README.md", *(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))):
        text, found = re.subn(_COUNT.format(old_count), f"{len(vectors):,}", _read(name))
        if found:
            yield name, text


def _fingerprint(vector: corpus_files.Record) -> str:
    promised = [vector["id"], vector["hex"], vector["valid"], vector.get("value")]
    return sha256(json.dumps(promised, sort_keys=True).encode()).hexdigest()[:8]


def _read(name: str) -> str:
    return (ROOT / name).read_text("utf-8") if (ROOT / name).exists() else ""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; fail if one is stale")
    only_checks = parser.parse_args().check
    stale = {name: text for name, text in generated() if text != _read(name)}
    if stale and only_checks:
        sys.exit(f"stale: {', '.join(stale)}; run python -m tools.regenerate")
    for name, text in stale.items():
        (ROOT / name).write_text(text, "utf-8", newline="\n")
        print(f"wrote {name}")
