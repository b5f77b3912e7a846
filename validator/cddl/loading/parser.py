"""Parses CDDL text into a syntax tree, with lark."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken, v_args

from ...limits import MAX_DEPTH
from ...wording import shortened
from . import literals
from .source import MOST_REPORTS, Source
from .syntax import (
    NAME,
    RULE_HEAD,
    ArraySyntax,
    BadSyntax,
    ChoiceSyntax,
    ControlSyntax,
    EntrySyntax,
    EnumSyntax,
    GroupSyntax,
    LiteralSyntax,
    MajorSyntax,
    MapSyntax,
    NameSyntax,
    ParsedRules,
    RangeSyntax,
    RuleSyntax,
    SimpleSyntax,
    Syntax,
    TagSyntax,
    UnreadRule,
    UnwrapSyntax,
)

_Alternatives: TypeAlias = list[list[EntrySyntax]]
_OPENERS = {"LPAR", "LBRACE", "LSQB", "LESSTHAN", "TAG_OPEN", "TAG_NUMBER", "SIMPLE_NUMBER"}
_CLOSERS = {"RPAR", "RBRACE", "RSQB", "MORETHAN"}
_OCCURRENCES = {"?": (0, 1), "+": (1, None)}
_LONGEST_QUOTE = 30  # characters of the schema that a message repeats
_TAG, _SIMPLE = 6, 7  # major types
_ONE_BYTE, _LARGEST_INFO = 24, 31  # additional information


class _ParseError(Exception):
    """A syntax error. Its arguments are a position and a message."""


class _Key(NamedTuple):
    type: Syntax
    cut: bool
    sign: Token  # its `:` or `=>`


def parse(source: Source) -> ParsedRules:
    """Returns the rules of a source, with an `UnreadRule` for each that has a syntax error."""
    text = source.text
    try:
        return _rules(text, 0, len(text))
    except _ParseError:
        pass
    # Each rule is now read by itself, so that one error hides no other.
    starts = [0, *(match.start() for match in re.finditer(RULE_HEAD, text) if match["sign"])]
    rules: ParsedRules = []
    errors = 0
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        try:
            rules += _rules(text, start, end)
        except _ParseError as error:
            position, message = error.args
            names = re.findall(rf"^[ \t]*({NAME})", text[start:end], re.MULTILINE)
            rules.append(UnreadRule(position, message, names))
            if (errors := errors + 1) > MOST_REPORTS:
                names += re.findall(NAME, text[end:])
                break
    return rules


def _rules(text: str, start: int, end: int) -> ParsedRules:
    """Parses a part of the text. Bounds the nesting, and names a bracket that is left open."""
    parser = _lark().parse_interactive(text[start:end])
    unclosed: list[Token] = []
    dots: list[int] = []  # of the control operators
    token = None
    try:
        for token in parser.iter_parse():  # which parses each token after yielding it
            if start:
                token.start_pos = start + _at(token)
            if token.type in _OPENERS:
                unclosed.append(token)
                if len(unclosed) > MAX_DEPTH:
                    message = f"brackets nest past the limit of {MAX_DEPTH} levels"
                    raise _ParseError(_at(token), message)
            elif token.type in _CLOSERS and unclosed:
                unclosed.pop()
            elif token.type == "CONTROL":
                dots.append(_at(token))
        if unclosed:
            raise _ParseError(
                _at(unclosed[-1]), f"syntax error: this {unclosed[-1]} is never closed"
            )
        return list(parser.feed_eof(token))  # type: ignore[no-untyped-call]
    except UnexpectedToken as error:
        is_end = error.token.type == "$END"
        position = start + (error.token.end_pos or 0) if is_end else _at(error.token)
        problem = _unexpected_token(error, text, parser.parser_state.value_stack)
        if error.token == "/" and unclosed[-1:] == ["<"] and "NUMBER" not in error.expected:
            problem += "; a choice needs parentheses as a generic argument, as in name<(a / b)>"
    except UnexpectedInput as error:
        position = start + (error.pos_in_stream or 0)
        problem = _unexpected_character(text, position)
    # `#6.TBD(x)` reads as a control operator, which trips the parser only some way further on.
    for dot in (*dots, position):
        if cause := literals.misplaced_name(text, dot):
            raise _ParseError(dot, f"syntax error: {cause}")
    raise _ParseError(position, f"syntax error: {problem}")


def _unexpected_character(text: str, position: int) -> str:
    if text[position] in "\"'":
        return "this string is never closed"
    return f"unexpected character {text[position]!r}"


def _unexpected_token(error: UnexpectedToken, text: str, stack: list[object]) -> str:
    """Returns the error's message. `stack` has what is read but not yet joined into a rule."""
    token, last = error.token, stack[-1] if stack else None
    key = _open_key(stack)
    if key and key.sign == token and stack[-2] == "/":
        advice = "/ chooses between types; for a choice of entries, write //"
    elif key and token.type == "ARROW":
        member = _member(text, _at(key.sign) + len(key.sign), _at(token))
        advice = f"this entry has its key already, so if its value is a map, write {{* {member}}}"
    elif token.type == "OCCURRENCE" and isinstance(last, Token) and last in (":", "=>"):
        advice = f"put it before the key, or if the value is an array, write [{token} ...]"
    elif "ASSIGN" in error.expected:
        advice = "expected =, /= or //= after a rule's name"
    elif "NUMBER" in error.expected and not _CLOSERS & set(error.expected):
        advice = "expected a type"
    else:
        advice = ""
    problem = (
        "the rule ends too early"
        if token.type == "$END"
        else f"unexpected {shortened(token, _LONGEST_QUOTE)}"
    )
    return f"{problem}; {advice}" if advice else problem


def _open_key(stack: list[object]) -> _Key | None:
    """Returns the key of the entry being parsed, or None if a bracket has opened since."""
    for item in reversed(stack):
        if isinstance(item, _Key):
            return item
        if isinstance(item, Token) and item.type in _OPENERS:
            break
    return None


def _member(text: str, start: int, arrow: int) -> str:
    """Quotes the `uint => tstr` of `5: uint => tstr`, with `...` for a long or complex side."""
    key = text[start:arrow].strip()
    if len(key) > _LONGEST_QUOTE or "\n" in key:
        key = "..."
    value = re.compile(rf"=>[ \t]*({NAME})[ \t]*(?:[,;}})\]\n]|\Z)").match(text, arrow)
    return f"{key} => {shortened(value[1], _LONGEST_QUOTE) if value else '...'}"


@cache
def _lark() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", transformer=_Builder())


def _at(token: Token) -> int:
    return token.start_pos or 0


def _literal(
    read: Callable[[str], int | float | str | bytes], token: Token, text: str | None = None
) -> LiteralSyntax | BadSyntax:
    try:
        return LiteralSyntax(_at(token), read(str(token) if text is None else text))
    except ValueError as error:
        return BadSyntax(_at(token), str(error))


def _head_number(token: Token) -> LiteralSyntax | BadSyntax | None:
    digits = token.partition(".")[2].rstrip("(")
    return _literal(literals.number, token, digits) if digits else None


def _bounds(count: str) -> tuple[int, int | None]:
    if count in _OCCURRENCES:
        return _OCCURRENCES[count]
    low, high = (int(literals.number(n)) if n else None for n in count.split("*"))
    if high is not None and high < (low or 0):
        raise ValueError(f"the occurrence {count} has its bounds reversed")
    return low or 0, high


@v_args(inline=True)
class _Builder(Transformer[Token, Any]):
    """Makes the nodes. Each method has the name of its rule in grammar.lark."""

    def start(self, *parts: Any) -> list[Any]:
        return list(parts)

    arguments = sequence = group = start

    def parameters(self, *names: Token) -> list[str]:
        if len(set(names)) < len(names):
            raise _ParseError(_at(names[0]), "two generic parameters have the same name")
        return [str(name) for name in names]

    def rule(
        self, name: Token, parameters: list[str] | None, sign: Token, entry: EntrySyntax
    ) -> RuleSyntax:
        return RuleSyntax(_at(name), str(name), parameters or [], str(sign), entry)

    def entry(self, count: Token | None, key: _Key | None, value: Syntax) -> EntrySyntax:
        least: int = 1
        most: int | None = 1
        if count:
            try:
                least, most = _bounds(count)
            except ValueError as error:
                value = BadSyntax(_at(count), str(error))
        if key is None:
            return EntrySyntax(value.at, least, most, None, False, value)
        return EntrySyntax(key.type.at, least, most, key.type, key.cut, value)

    def arrow_key(self, key: Syntax, cut: Token | None, arrow: Token) -> _Key:
        return _Key(key, cut is not None, arrow)

    def colon_key(self, key: Syntax, colon: Token) -> _Key:
        if isinstance(key, NameSyntax) and not key.arguments:
            key = LiteralSyntax(key.at, key.name)
        elif not isinstance(key, LiteralSyntax | BadSyntax):
            key = BadSyntax(_at(colon), "only a word or a literal can stand before ':'; use '=>'")
        return _Key(key, True, colon)

    def choice(self, *options: Syntax) -> Syntax:
        return ChoiceSyntax(options[0].at, list(options))

    def range(self, low: Syntax, dots: Token, high: Syntax) -> Syntax:
        return RangeSyntax(_at(dots), low, high, dots == "...")

    def control(self, target: Syntax, operator: Token, controller: Syntax) -> Syntax:
        return ControlSyntax(_at(operator), operator[1:], target, controller)

    def number(self, token: Token) -> Syntax:
        return _literal(literals.number, token)

    def text(self, token: Token) -> Syntax:
        return _literal(literals.string, token)

    def bytes(self, token: Token) -> Syntax:
        return _literal(literals.byte_string, token)

    def name(self, name: Token, arguments: list[Syntax] | None) -> NameSyntax:
        return NameSyntax(_at(name), str(name), arguments or [])

    def parenthesized(self, bracket: Token, group: _Alternatives) -> Syntax:
        alone = group[0][0].bare_type if len(group) == 1 and len(group[0]) == 1 else None
        return alone or GroupSyntax(_at(bracket), group)

    def map(self, bracket: Token, group: _Alternatives) -> Syntax:
        return MapSyntax(_at(bracket), group)

    def array(self, bracket: Token, group: _Alternatives) -> Syntax:
        return ArraySyntax(_at(bracket), group)

    def unwrap(self, tilde: Token, name: NameSyntax) -> Syntax:
        return UnwrapSyntax(_at(tilde), name)

    def inline_enumeration(self, sign: Token, bracket: Token, group: _Alternatives) -> Syntax:
        return EnumSyntax(_at(sign), GroupSyntax(_at(bracket), group))

    def enumeration(self, sign: Token, name: NameSyntax) -> Syntax:
        return EnumSyntax(_at(sign), name)

    def tag(self, opening: Token, content: Syntax) -> Syntax:
        return TagSyntax(_at(opening), _head_number(opening), content)

    def computed_tag(self, opening: Token, number: Syntax, content: Syntax) -> Syntax:
        return TagSyntax(_at(opening), number, content)

    def computed_simple(self, opening: Token, number: Syntax) -> Syntax:
        return SimpleSyntax(_at(opening), number)

    def major(self, token: Token) -> Syntax:
        at, number = _at(token), _head_number(token)
        major = int(token[1]) if len(token) > 1 else None
        if major == _TAG:
            return TagSyntax(at, number, MajorSyntax(at, None, None))
        if major == _SIMPLE:
            return SimpleSyntax(at, number or MajorSyntax(at, 0, _ONE_BYTE))
        if major is not None and major > _SIMPLE:
            return BadSyntax(at, "major types run from #0 to #7")
        match number:
            case None:
                return MajorSyntax(at, major, None)
            case LiteralSyntax(_, int(info)) if info <= _LARGEST_INFO:
                return MajorSyntax(at, major, info)
        return BadSyntax(at, f"additional information runs from 0 to {_LARGEST_INFO}")
