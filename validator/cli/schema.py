"""`cbortime schema`: loads CDDL files, and reports their errors and warnings."""

from __future__ import annotations

import argparse

from ..cddl_tools.files import read_sources
from ..cddl_tools.modules.lookup import Modules
from ..times.schemas import time_schema, user_schema
from ..wording import counted
from .options import FilePath
from .plan import add_chosen_options, chosen_options
from .status import INVALID, VALID, UsageError, complain, inert


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="*", metavar="FILE", help="CDDL, a folder of it, or Markdown that holds it"
    )
    add_chosen_options(parser, ["root", "include-path", "import", "spec", "strict"])
    parser.set_defaults(schema=None)  # so that a configuration may name the files


def run(arguments: argparse.Namespace) -> int:
    options = chosen_options(arguments)
    root = options["root"]
    paths = arguments.paths or options["schema"]
    if not paths and not (root and options["import"]):
        raise UsageError("no schema: name its files, or with --config a file that sets `schema`")
    sources = read_sources(list(map(FilePath, paths)), "schema")
    modules = Modules(tuple(options["include-path"]), tuple(options["import"]))
    schema = user_schema(sources, root, time_schema(options["spec"]), modules)
    if root and schema.definition(root).arity:
        schema.type(root)  # raises SchemaError, since a generic rule cannot be the root
    warnings = [*schema.warnings, *schema.lints()]
    for warning in warnings:
        complain(warning)
    fails = options["strict"] and warnings
    counts = f"{counted(len(schema.rule_names()), 'rule')}, {counted(len(warnings), 'warning')}"
    print(inert(f"{'failed' if fails else 'ok'}: {counts}; root {root or schema.first_name()}"))
    return INVALID if fails else VALID
