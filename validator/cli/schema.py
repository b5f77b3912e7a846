"""`cbortime schema`."""

from __future__ import annotations

import argparse

from ..cddl.loading.files import read_sources
from ..cddl.loading.source import SchemaError
from ..times.schemas import SPECS, time_schema, user_schema
from ..wording import counted
from .options import add_options, files
from .status import VALID, UsageError, complain, inert


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE")
    add_options(parser, ["root", "spec"])


def run(arguments: argparse.Namespace) -> int:
    try:
        sources = read_sources(files(arguments.paths), "schema")
        schema = user_schema(sources, arguments.root, time_schema(arguments.spec or SPECS[0]))
        if arguments.root and schema.definition(arguments.root).arity:
            schema.type(arguments.root)
    except SchemaError as error:
        raise UsageError(error) from None
    for warning in schema.warnings:
        complain(warning)
    counts = f"{counted(len(schema.scope.own), 'rule')}, {counted(len(schema.warnings), 'warning')}"
    print(inert(f"ok: {counts}; root {schema.definition(arguments.root).name}"))
    return VALID
