"""Rewrites cddl/parsed.json. Run it after a change to a shipped schema or to a parser."""

import json
from contextlib import suppress

from ..cddl import shipped
from ..cddl.loading import builtin
from ..cddl.loading.parser import parse
from ..cddl.model import Control, Literal, reachable
from ..strings.abnf_reader import read_abnf
from .profiles import PROFILES
from .schemas import SPECS, packaged, sources, time_schema


def parse_results() -> str:
    """What cddl/parsed.json must hold."""
    results: dict[str, object] = {}
    for spec in SPECS:
        for source in (builtin.prelude(), *sources(spec)):
            results[shipped.key("cddl", source.text)] = parse(source)
        for node in reachable(time_schema(spec).type("Etime")):
            match node:
                case Control(operator, _, Literal(str(text))) if operator.grammar == "characters":
                    results[shipped.key("abnf", text)] = read_abnf(text)
    for name in PROFILES:
        with suppress(FileNotFoundError):
            source = packaged(name)
            results[shipped.key("cddl", source.text)] = parse(source)
    lines = [json.dumps({key: results[key]}, separators=(",", ":"))[1:-1] for key in results]
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    content = parse_results()
    with open(shipped.PATH, "w", encoding="utf-8", newline="\n") as file:
        file.write(content)
