"""`cbortime show`."""

from __future__ import annotations

import argparse
from itertools import islice

from ..checking.annotation import comment, finding_text
from ..limits import StackRoom
from ..rules.general import NO_TIME_TAG
from .config import configuration
from .judging import Judging, add_input_arguments, origins_of
from .options import OPTIONS, add_options, settled, validator_for
from .outcome import Outcome
from .status import VALID


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_options(parser, [n for n in OPTIONS if n not in ("output-format", "quiet", "jobs")])


def run(arguments: argparse.Namespace) -> int:
    options = settled(arguments, configuration())
    # That a payload has no time tag is plain to see here.
    options["ignore"] = [*options["ignore"], NO_TIME_TAG.name]
    judging = Judging(validator_for(options), options)
    origins = origins_of(arguments, options)
    status = VALID
    separator = ""
    for origin in origins:
        outcome = Outcome(origin.name)
        for index, item in judging.items(origin, outcome):
            if len(origins) > 1 or outcome.is_sequence:
                print(separator + comment(outcome.name + f", item {index}" * outcome.is_sequence))
            shown_item = False
            if item.payload is None:
                report = judging.report(item)
                print(comment(finding_text(report.findings[0])))
            else:
                report, lines = judging.validator.show(item.payload)
                with StackRoom(options["max-depth"]):
                    while batch := list(islice(lines, 1000)):
                        shown_item |= not batch[0].startswith("#")
                        print("\n".join(batch))
            separator = ",\n" if item.payload and shown_item else ""
            outcome.valid &= report.valid
        outcome.complain()
        status = max(status, outcome.status)
    return status
