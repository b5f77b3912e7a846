"""Runs a validator over one input, for `check` and `show`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ..findings import Finding, moved
from ..inputs.sources import Origin, origins
from ..rules.general import LIMIT_EXCEEDED, MALFORMED_CBOR, NO_TIME_TAG
from .outcome import Outcome
from .reading import ItemReader
from .status import UsageError


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="PATH", help="a file, a folder, or - for stdin")
    for form, name in (("hex", "hex"), ("diag", "diagnostic notation")):
        parser.add_argument(
            f"--{form}", action="append", default=[], metavar="TEXT", help=f"a payload in {name}"
        )


def origins_of(arguments: argparse.Namespace, options: dict[str, Any]) -> list[Origin]:
    found = list(origins(arguments.paths, with_json=bool(options["schema"])))
    for form in ("hex", "diag"):
        found += [Origin(f"<{form}>", form, os.fsencode(text)) for text in getattr(arguments, form)]
    if not found and (sys.stdin is None or sys.stdin.isatty() or not _has_data()):
        raise UsageError("no input: name a file or folder, - for standard input, --hex or --diag")
    return found or list(origins(["-"], with_json=False))


def _has_data() -> bool:
    peek = getattr(sys.stdin.buffer, "peek", None)
    return peek is None or bool(peek(1))


class Judging(ItemReader):
    def findings(
        self, origin: Origin, outcome: Outcome, tick: Callable[[], None] | None = None
    ) -> Iterator[Finding]:
        offset = 0
        # `no-time-tag` is about the whole input, so an item's is held back.
        timeless: Finding | None = None
        all_read = True
        for index, item in self.items(origin, outcome):
            report = self.report(item)
            outcome.items += 1
            outcome.time_tags += report.time_tags
            if report.features:
                outcome.features.update(report.features)
            if report.findings:
                for finding in moved(report, index, offset, item.line).findings:
                    all_read &= finding.rule not in (MALFORMED_CBOR.name, LIMIT_EXCEEDED.name)
                    if finding.rule == NO_TIME_TAG.name:
                        timeless = timeless or finding
                    else:
                        yield self._counted(finding, outcome)
            offset += len(item.payload or b"")
            if tick and not index % 256:
                tick()
        if not outcome.items and not outcome.problems:
            timeless = self._for_empty_sequence()
        if timeless and all_read and not outcome.time_tags and not outcome.problems:
            yield self._counted(timeless, outcome)

    def fails(self, finding: Finding) -> bool:
        return self.validator.fails(finding)

    def _counted(self, finding: Finding, outcome: Outcome) -> Finding:
        outcome.errors += finding.severity == "error"
        outcome.warnings += finding.severity == "warning"
        outcome.valid &= not self.fails(finding)
        return finding

    def _for_empty_sequence(self) -> Finding | None:
        """The warning that any timeless item would get under these options."""
        found = [f for f in self.validator.check(b"\0").findings if f.rule == NO_TIME_TAG.name]
        return (
            replace(found[0], message="the sequence is empty, so no time was checked")
            if found
            else None
        )
