"""Builds the corpus: `python -m tools.corpus [DIR]`, from the top of the repository."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from cbortime.conform import corpus_files

from . import (
    crowds,
    dates,
    encodings,
    grammars,
    kinds,
    maps,
    meanings,
    messages,
    periods,
    published,
)
from .specimens import Specimen
from .vector import Vector


def _in_tag_1001(*families: Iterable[Specimen]) -> Iterator[Vector]:
    for specimen in chain(*families):
        yield specimen.vector("etime", "in tag 1001", "1001(%s)", "instant")


def build() -> corpus_files.Topics:
    """The vectors by topic. Of two with the same bytes the first is kept, so add at the end."""
    topics: corpus_files.Topics = {topic: [] for topic in corpus_files.TOPICS}
    seen = set()
    for topic, vectors in (
        ("examples", published.examples()),
        ("mistakes", published.mistakes()),
        ("dates", dates.dates()),
        ("times", dates.times()),
        ("keys", maps.keys()),
        ("pairs", maps.pairs()),
        ("places", maps.places()),
        ("periods", periods.periods()),
        ("encodings", encodings.encodings()),
        ("meanings", meanings.meanings()),
        ("messages", messages.messages()),
        ("dates", chain(grammars.full_dates(), kinds.dates())),
        ("times", chain(grammars.date_times(), kinds.times())),
        ("keys", _in_tag_1001(grammars.zones(), grammars.suffixes(), kinds.members())),
        ("keys", chain(kinds.keys_like_one(), _in_tag_1001(grammars.calendars()))),
        ("pairs", _in_tag_1001(crowds.rivals())),
        ("places", crowds.places()),
        ("periods", kinds.periods()),
    ):
        for vector in vectors:
            record = vector.record(topic)
            if record["hex"] not in seen:
                seen.add(record["hex"])
                topics[topic].append(record)
    return topics


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(__file__).parents[2] / "corpus"
    )
    folder = parser.parse_args().folder
    for name, content in corpus_files.files(build()).items():
        (folder / name).write_bytes(content)
