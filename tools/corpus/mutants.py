"""Finds holes in the corpus: `python -m tools.corpus.mutants [DIR]`.

A mutant is reference.py with one slip. The corpus catches it if it gives some vector the wrong
verdict, or crashes on one. Each mutant that survives is a hole, unless the slip changes nothing.
"""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from cbortime.conform import corpus_files
from cbortime.data.reader import read
from cbortime.data.values import Tag, from_key, simple_number

from . import reference
from .grammars import SUSPECTS
from .reference import Item

SOURCE = Path(reference.__file__).read_text("utf-8")
_KINDS = {float: "float", bytes: "bytes", str: "text"}
_SIMPLES = {20: "false", 21: "true", 22: "null", 23: "undefined"}
_ALL_KINDS = ("uint", "nint", "array", "map", "tag", "simple", *_KINDS.values(), *_SIMPLES.values())
_COMPARISONS = {
    "<=": ("<", "=="),
    ">=": (">", "=="),
    ">": (">=",),
    "==": ("<=", ">="),
    "!=": ("<", ">"),
}
_QUANTIFIERS = {"*": ("+", "?", "{,13}"), "+": ("*", "", "{1,9}"), "?": ("", "*")}
_TOKEN = re.compile(r"\[[^]]+]|\{\d}|\(\?:|.")
_SHALLOW = 64


def mutants() -> Iterator[tuple[str, str]]:
    """Each slip in words, with the source that has it."""
    lines = SOURCE.splitlines(keepends=True)
    for statement in ast.parse(SOURCE).body:
        for node in _nodes(statement):
            for change in _changes(node):
                assert isinstance(node, ast.expr | ast.pattern) and node.end_lineno
                before = (
                    "".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
                )
                after = lines[node.end_lineno - 1][node.end_col_offset :] + "".join(
                    lines[node.end_lineno :]
                )
                home = getattr(statement, "name", None) or ast.unparse(statement).split()[0]
                slip = (
                    change
                    if isinstance(statement, ast.Assign)
                    else f"{ast.unparse(node)} -> {change}"
                )
                yield f"{home}: {slip}", f"{before}({change}){after}"


def _nodes(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, ast.MatchValue):  # whose parts cannot stand in brackets
        for child in ast.iter_child_nodes(node):
            yield from _nodes(child)


def _changes(node: ast.AST) -> Iterator[str]:
    """What a careless hand might write in the place of this node."""
    match node:
        case ast.MatchValue(value):
            number = ast.literal_eval(value)
            yield str(number + 1)
            if number < 0:
                yield f"{number} | {-number}"  # an elective key's critical twin
        case ast.Constant(int() as number) if type(number) is int:
            yield from (str(number - 1), str(number + 1))
        case ast.Constant(str() as text) if text.startswith(("(", "[")):
            yield from map(repr, _pattern_changes(text))
        case ast.BoolOp(op, operands):
            yield from _without_one(operands, " and " if isinstance(op, ast.And) else " or ")
        case ast.MatchOr(patterns):
            yield from _without_one(patterns, " | ")
        case ast.Set(elements):
            yield from (f"{{{rest}}}" for rest in _without_one(elements, ", "))
        case ast.Tuple(elements, ast.Load()):
            yield from (f"{rest}," for rest in _without_one(elements, ", "))
        case ast.Compare():
            yield from _comparison_changes(ast.unparse(node))
        case ast.Call(ast.Name("is_a"), [item, *names]):
            kinds = {ast.literal_eval(name) for name in names}
            for kind in _ALL_KINDS:
                yield f"is_a({ast.unparse(item)}, *{sorted(kinds ^ {kind})})"
        case ast.Call(ast.Name("all"), [each]):
            yield from (
                f"all(list({ast.unparse(each)})[{part}])" for part in (":1", ":2", "1:", "-1:")
            )
        case ast.Call(ast.Attribute(attr="fullmatch"), [pattern_name, subject]):
            pattern, text = ast.unparse(pattern_name), ast.unparse(subject)
            yield f"re.match({pattern}, {text})"
            yield f"re.match({pattern} + '$', {text})"
            yield f"re.search({pattern} + r'\\Z', {text})"
            yield f"re.fullmatch({pattern}, {text}.lstrip())"
            yield f"re.fullmatch({pattern}, {text}.rstrip(' '))"
            yield f"re.fullmatch({pattern}, {text}.partition('\\0')[0])"


def _without_one(nodes: list[Any], joint: str) -> Iterator[str]:
    for left_out in nodes:
        yield joint.join(f"({ast.unparse(node)})" for node in nodes if node is not left_out)


def _comparison_changes(text: str) -> Iterator[str]:
    if '"' in text or "'" in text:  # a kind or a sign, which has no order
        return
    for found in re.finditer(r"[<>=!]=|>", text):
        for other in _COMPARISONS[found[0]]:
            yield text[: found.start()] + other + text[found.end() :]


def _pattern_changes(pattern: str) -> Iterator[str]:
    for found in _TOKEN.finditer(pattern):
        is_repeated = pattern[found.end() :].startswith(("{", *_QUANTIFIERS))
        for other in _token_changes(found[0], is_repeated):
            yield pattern[: found.start()] + other + pattern[found.end() :]


def _token_changes(token: str, is_repeated: bool) -> Iterator[str]:
    if token in _QUANTIFIERS:
        yield from _QUANTIFIERS[token]
    elif token.startswith("{"):
        count = int(token[1])
        yield from (f"{{{count - 1},{count}}}", f"{{{count},{count + 1}}}")
    elif token == "[0-9]":
        yield from (r"\d", "[/-9]", "[0-:]", "[ 0-9]", "[+0-9]", "[1-9]", "[0-8]")
    elif token not in ("(", "(?:", ")", "|"):
        if not is_repeated:
            yield from (f"{token}?", f"{token}{{1,2}}")
        is_word = "a-z" in token
        for char in SUSPECTS.values() if is_word else " ,-./:tz\u2212":
            if not re.fullmatch(token, char):
                yield f"(?:{token}|{re.escape(char)})"
            elif is_word or token == "[-+]":
                yield f"(?:(?!{re.escape(char)}){token})"


def _item(value: Any) -> Item:
    if type(value) is int:
        return Item("nint" if value < 0 else "uint", value)
    if type(value) is list:
        return Item("array", [_item(element) for element in value])
    if type(value) is dict:
        return Item("map", [(_item(from_key(key)), _item(part)) for key, part in value.items()])
    if type(value) is Tag:
        return Item("tag", (value.number, _item(value.value)))
    if (number := simple_number(value)) is not None:
        return Item(_SIMPLES.get(number, "simple"), value)
    return Item(_KINDS[type(value)], value)


def examples(topics: corpus_files.Topics) -> list[tuple[Item, bool]]:
    """The vectors that the reference can judge: sound CBOR, with no time in a byte string."""
    return [
        (_item(read(bytes.fromhex(vector["hex"]), _SHALLOW).value), vector["valid"])
        for topic, vectors in topics.items()
        for vector in vectors
        if topic != "encodings" and "<<" not in vector["diag"]
    ]


def is_caught(source: str, judged: list[tuple[Item, bool]]) -> bool:
    names: dict[str, Any] = {"__name__": reference.__name__}
    exec(source, names)
    is_valid: Callable[[Item], bool] = names["is_valid"]
    for index, (item, valid) in enumerate(judged):
        with suppress(AttributeError, LookupError, TypeError, ValueError):
            if is_valid(item) == valid:
                continue
        judged.insert(0, judged.pop(index))  # it is likely to catch the next mutant too
        return True
    return False


def survivors(topics: corpus_files.Topics) -> list[str]:
    judged = examples(topics)
    if is_caught(SOURCE, judged):
        raise ValueError("reference.py disagrees with the corpus, so every mutant would be caught")
    return [slip for slip, source in mutants() if not is_caught(source, judged)]


if __name__ == "__main__":
    found = survivors(
        corpus_files.read(Path(sys.argv[1])) if sys.argv[1:] else corpus_files.built_in()
    )
    print(*found, f"{len(found)} of {len(list(mutants()))} mutants survive", sep="\n")
