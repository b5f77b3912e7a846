"""Rewrites cddl/parsed.json. Run `python -m tools.preparse` after a change to a shipped schema
or to a parser, in an editable install.
"""

from __future__ import annotations

import json

from cbortime.cddl import shipped
from cbortime.cddl.loading import builtin
from cbortime.cddl.loading.parser import parse
from cbortime.cddl.model import Control, Literal, reachable
from cbortime.strings.abnf_reader import read_abnf
from cbortime.times.profiles import LOOKALIKES, PROFILES
from cbortime.times.schemas import SPECS, packaged, sources, time_schema


def parse_results() -> str:
    """What cddl/parsed.json must hold."""
    results: dict[str, object] = {}
    of_specs = [source for spec in SPECS for source in sources(spec)]
    for source in (builtin.prelude(), *of_specs, *map(packaged, [*PROFILES, LOOKALIKES])):
        results[shipped.key("cddl", source.text)] = to_json(parse(source))
    for spec in SPECS:
        for node in reachable(time_schema(spec).type("Etime")):
            match node:
                case Control(operator, _, Literal(str(text))) if operator.grammar == "characters":
                    results[shipped.key("abnf", text)] = read_abnf(text)
    lines = [json.dumps({key: results[key]}, separators=(",", ":"))[1:-1] for key in results]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def to_json(item: object) -> object:
    """Syntax in the form that `builtin.rules_of` reads."""
    if isinstance(item, tuple):
        return {type(item).__name__: to_json(list(item))}
    if isinstance(item, list):
        return [to_json(part) for part in item]
    return {"bytes": item.hex()} if isinstance(item, bytes) else item


if __name__ == "__main__":
    shipped.PATH, path = "", shipped.PATH  # what is there now may be stale, so nothing is read
    content = parse_results()
    with open(path, "w", encoding="utf-8", newline="\n") as file:
        file.write(content)
