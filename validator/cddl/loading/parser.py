"""Parses CDDL text into a syntax tree, with lark."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken, v_args
from lark.lark import PostLex

from ...limits import MAX_DEPTH
from ...wording import shortened
from . import literals
from .source import MOST_REPORTS, Source
from .syntax import NAME, STRING_OR_COMMENT, Syntax, bare_type, walk

_OPENERS = {"LPAR", "LBRACE", "LSQB", "LESSTHAN", "TAG_OPEN", "TAG_NUMBER", "SIMPLE_NUMBER"}
_CLOSERS = {"RPAR": ")", "RBRACE": "}", "RSQB": "]", "MORETHAN": ">"}
_OCCURRENCES = {"?": (0, 1), "+": (1, None)}


class _Misread(Exception):
    """Its arguments are a position and a message."""


def parse(source: Source) -> list[Syntax]:
    """The rules, with an `unread` node for each that has a syntax error."""
    text = source.text
    try:
        return _rules(text)
    except _Misread:
        pass
    # A lone = stands only at the head of a rule, so each rule can be read by itself.
    head = rf"{STRING_OR_COMMENT}|{NAME}(?P<sign>\s*+(?:<[-\w@$.,\s]*+>\s*+)?/{{0,2}}=(?!>))?"
    starts = [0, *(match.start() for match in re.finditer(head, text) if match["sign"])]
    rules: list[Syntax] = []
    errors = 0
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        try:
            found = _rules(text[start:end])
        except _Misread as error:
            errors += 1
            names = re.findall(rf"^[ \t]*({NAME})", text[start:end], re.MULTILINE)
            found = [["unread", *error.args, names]]
        for node in walk(found):
            node[1] += start
        rules += found
        if errors > MOST_REPORTS:
            rules[-1][3] += re.findall(NAME, text[end:])
            break
    return rules


def _rules(text: str) -> list[Syntax]:
    try:
        rules: Any = _parser().parse(text)
    except UnexpectedInput as error:
        raise _Misread(*_complaint(error, text)) from None
    return list(rules)


def _complaint(error: UnexpectedInput, text: str) -> tuple[int, str]:
    position = error.pos_in_stream or 0
    if not isinstance(error, UnexpectedToken):
        if text[position] in "\"'":
            return position, "syntax error: this string is never closed"
        return position, f"syntax error: unexpected character {text[position]!r}"
    if "ASSIGN" in error.expected:
        expected = "; expected =, /= or //= after a rule's name"
    elif "NUMBER" in error.expected and not _CLOSERS.keys() & error.expected:
        expected = "; expected a type"
    else:
        expected = ""
    if error.token.type == "$END":
        return error.token.end_pos or 0, f"syntax error: the rule ends too early{expected}"
    return position, f"syntax error: unexpected {shortened(error.token, 30)}{expected}"


class _Brackets(PostLex):
    """Bounds the nesting, and names the bracket that is left open."""

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        unclosed: list[Token] = []
        for token in stream:
            if token.type in _OPENERS:
                unclosed.append(token)
                if len(unclosed) > MAX_DEPTH:
                    raise _Misread(
                        _at(token), f"brackets nest past the limit of {MAX_DEPTH} levels"
                    )
            elif token.type in _CLOSERS and unclosed:
                unclosed.pop()
            yield token
        if unclosed:
            raise _Misread(_at(unclosed[-1]), f"syntax error: this {unclosed[-1]} is never closed")


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", transformer=_Builder(), postlex=_Brackets())


def _at(token: Token) -> int:
    return token.start_pos or 0


def _fault(token: Token, message: object) -> Syntax:
    return ["fault", _at(token), str(message)]


def _literal(read: Callable[[str], object], token: Token, text: str | None = None) -> Syntax:
    try:
        value = read(str(token) if text is None else text)
    except ValueError as error:
        return _fault(token, error)
    if isinstance(value, bytes):
        return ["bytes", _at(token), value.hex()]
    return ["value", _at(token), value]


def _head_number(token: Token) -> Syntax | None:
    digits = token[3:].rstrip("(")
    return _literal(literals.number, token, digits) if digits else None


def _bounds(count: str) -> tuple[Any, Any]:
    if count in _OCCURRENCES:
        return _OCCURRENCES[count]
    low, high = (literals.number(n) if n else None for n in count.split("*"))
    if high is not None and high < (low or 0):
        raise ValueError(f"the occurrence {count} has its bounds reversed")
    return low or 0, high


@v_args(inline=True)
class _Builder(Transformer[Token, Any]):
    def start(self, *parts: Any) -> list[Any]:
        return list(parts)

    arguments = sequence = group = start

    def parameters(self, *names: Token) -> list[str]:
        if len(set(names)) < len(names):
            raise _Misread(_at(names[0]), "two generic parameters have the same name")
        return [str(name) for name in names]

    def rule(self, name: Token, parameters: list[str] | None, sign: Token, entry: Syntax) -> Syntax:
        return ["rule", _at(name), str(name), parameters or [], str(sign), entry]

    def entry(self, count: Token | None, key: tuple[Syntax, bool] | None, value: Syntax) -> Syntax:
        bounds = (1, 1)
        if count:
            try:
                bounds = _bounds(count)
            except ValueError as error:
                value = _fault(count, error)
        return ["entry", (key[0] if key else value)[1], *bounds, *(key or (None, False)), value]

    def arrow_key(self, key: Syntax, cut: Token | None) -> tuple[Syntax, bool]:
        return key, cut is not None

    def colon_key(self, key: Syntax, colon: Token) -> tuple[Syntax, bool]:
        if key[0] == "name" and not key[3]:
            return ["value", key[1], key[2]], True
        if key[0] not in ("value", "bytes", "fault"):
            key = _fault(colon, "only a word or a literal can stand before ':'; use '=>'")
        return key, True

    def choice(self, *options: Syntax) -> Syntax:
        return ["choice", options[0][1], list(options)]

    def range(self, low: Syntax, dots: Token, high: Syntax) -> Syntax:
        return ["range", _at(dots), low, high, dots == "..."]

    def control(self, target: Syntax, operator: Token, controller: Syntax) -> Syntax:
        return ["control", _at(operator), operator[1:], target, controller]

    def number(self, token: Token) -> Syntax:
        return _literal(literals.number, token)

    def text(self, token: Token) -> Syntax:
        return _literal(literals.string, token)

    def bytes(self, token: Token) -> Syntax:
        return _literal(literals.byte_string, token)

    def name(self, name: Token, arguments: list[Syntax] | None) -> Syntax:
        return ["name", _at(name), str(name), arguments or []]

    def parenthesized(self, bracket: Token, group: list[list[Syntax]]) -> Syntax:
        alone = bare_type(group[0][0]) if len(group) == 1 and len(group[0]) == 1 else None
        return alone or ["group", _at(bracket), group]

    def map(self, bracket: Token, group: list[list[Syntax]]) -> Syntax:
        return ["map", _at(bracket), ["group", _at(bracket), group]]

    def array(self, bracket: Token, group: list[list[Syntax]]) -> Syntax:
        return ["array", _at(bracket), ["group", _at(bracket), group]]

    def unwrap(self, tilde: Token, name: Syntax) -> Syntax:
        return ["unwrap", _at(tilde), name]

    def inline_enumeration(self, sign: Token, bracket: Token, group: list[list[Syntax]]) -> Syntax:
        return ["enum", _at(sign), ["group", _at(bracket), group]]

    def enumeration(self, sign: Token, name: Syntax) -> Syntax:
        return ["enum", _at(sign), name]

    def tag(self, opening: Token, content: Syntax) -> Syntax:
        return ["tag", _at(opening), _head_number(opening), content]

    def computed_tag(self, opening: Token, number: Syntax, content: Syntax) -> Syntax:
        return ["tag", _at(opening), number, content]

    def computed_simple(self, opening: Token, number: Syntax) -> Syntax:
        return ["simple", _at(opening), number]

    def major(self, token: Token) -> Syntax:
        at, number = _at(token), _head_number(token)
        major = int(token[1]) if len(token) > 1 else None
        if major == 6:
            return ["tag", at, number, ["major", at, None, None]]
        if major == 7:
            return ["simple", at, number or ["major", at, 0, 24]]
        if major is not None and major > 7:
            return _fault(token, "major types run from #0 to #7")
        if number and (number[0] == "fault" or number[2] > 31):
            return _fault(token, "additional information runs from 0 to 31")
        return ["major", at, major, number and number[2]]
