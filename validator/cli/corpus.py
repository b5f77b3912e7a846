"""`cbortime corpus`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..conform import corpus
from ..wording import counted
from . import folders
from .status import INVALID, VALID, inert


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--check", action="store_true", help="compare, and exit 1 on a difference")
    parser.add_argument("--binary", action="store_true", help="add valid/ and invalid/ .cbor files")


def run(arguments: argparse.Namespace) -> int:
    contents = corpus.files(corpus.built_in(), arguments.binary)
    if arguments.check:
        names = folders.outdated(arguments.folder, contents)
        for name in names[:20]:
            print(inert(f"{arguments.folder / name}: missing or different"))
        print(f"{len(names)} of {counted(len(contents), 'file')} out of date")
        return INVALID if names else VALID
    folders.write(arguments.folder, contents, may_replace=corpus.is_topic_file)
    print(inert(f"{arguments.folder}: {counted(len(contents), 'file')} up to date"))
    return VALID
