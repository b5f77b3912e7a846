"""Builds the corpus: `python -m tools.corpus [DIR]`, from the top of the repository."""

from __future__ import annotations

import argparse
from pathlib import Path

from cbortime.conform import corpus

from . import dates, encodings, maps, meanings, messages, periods, published

_BUILDERS = {
    "examples": published.examples,
    "mistakes": published.mistakes,
    "dates": dates.dates,
    "times": dates.times,
    "keys": maps.keys,
    "pairs": maps.pairs,
    "places": maps.places,
    "periods": periods.periods,
    "encodings": encodings.encodings,
    "meanings": meanings.meanings,
    "messages": messages.messages,
}


def build() -> corpus.Topics:
    """The vectors by topic. Where two have the same bytes, the earlier one is kept."""
    topics: corpus.Topics = {topic: [] for topic in corpus.TOPICS}
    seen = set()
    for topic, records in topics.items():
        for vector in _BUILDERS[topic]():
            record = vector.record(topic)
            if record["hex"] not in seen:
                seen.add(record["hex"])
                records.append(record)
    return topics


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(__file__).parents[2] / "corpus"
    )
    folder = parser.parse_args().folder
    for name, content in corpus.files(build()).items():
        (folder / name).write_bytes(content)
