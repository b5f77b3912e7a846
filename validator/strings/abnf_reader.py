"""Reads the controller of `.abnf` (RFC 9165 §3) with the abnf package."""

from __future__ import annotations

import re
from typing import Any

from abnf.parser import ABNFGrammarRule, ParseError

from ..wording import shortened, suggestion
from .grammar import START, Expression, Grammar, GrammarError, chars, combined, parts_of, walk

_COMMENT = re.compile(r'("[^"]*"|<[^>]*>)|;.*')
_PIECE = re.compile(r'"[^"]*"|<[ -=?-~]*>|[^"<()\[\]]+|.')
_DEEPEST = 40  # levels of brackets
_PROSE = "<prose>"


def read_abnf(text: str) -> Grammar:
    """Returns the grammar of a text that has one element, which becomes START, and then rules."""
    first, *others = _statements(text)
    opening, brackets = _parse("elements", first.strip())
    rules: Grammar = {START: _expression(opening, brackets)}
    additions: dict[str, list[Expression]] = {}
    for statement in others:
        rule, brackets = _parse("rule", statement + "\r\n")
        name, operator, elements = rule.children[:3]
        key, definition = name.value.lower(), _expression(elements, brackets)
        if "=/" in operator.value:
            additions.setdefault(key, []).append(definition)
        elif _outline(rules.setdefault(key, definition)) != _outline(definition):
            raise GrammarError(f"rule {name.value} is defined twice")
    for key, added in additions.items():
        rules[key] = combined("any", [rules[key], *added] if key in rules else added)
    return _reachable(rules)


def _outline(expression: Expression) -> list[object]:
    """Flattens an expression, so that two can be compared without recursion."""
    return [[p[0], len(parts_of(p)), *p[2:]] if parts_of(p) else p for p in walk(expression)]


def _statements(text: str) -> list[str]:
    """Splits the text into its opening element and its rules, each one line with no comment."""
    lines = [_COMMENT.sub(r"\1", line).rstrip() for line in text.split("\n")]
    statements: list[str] = []
    for line in filter(None, lines):
        # RFC 9165's own examples indent whole rules, so a definition starts one at any column.
        if statements and line[0] in " \t" and not re.match(r"\s*[\w-]+\s*=", line):
            statements[-1] += " " + line.strip()
        else:
            statements.append(line.strip())
    if not statements:
        raise GrammarError("it is empty")
    return statements


def _parse(production: str, text: str) -> tuple[Any, list[Expression]]:
    """Returns the parse tree of a statement, and the expressions for the brackets in it.

    The abnf package takes many stack frames for a bracket, so it is given one level at a time.
    Each bracket is replaced by <n>, its index in the list: `a (b / c)` is parsed as `a <1>`.
    """
    brackets: list[Expression] = [["rule", _PROSE]]
    levels: list[list[str]] = [[]]
    try:
        for piece in _PIECE.findall(text):
            if piece in ("(", "["):
                levels.append([])
                if len(levels) > _DEEPEST + 1:
                    raise GrammarError(f"brackets nest past the limit of {_DEEPEST} levels")
            levels[-1].append("<0>" if piece[0] == "<" and piece[-1] == ">" else piece)
            if piece in (")", "]") and len(levels) > 1:
                inner = ABNFGrammarRule("element").parse_all("".join(levels.pop()))
                levels[-1].append(f"<{len(brackets)}>")
                brackets.append(_expression(inner, brackets))
        rest = "".join(levels[0])
        if len(levels) > 1:  # a bracket is still open, which the parser is to refuse
            rest += "("
        return ABNFGrammarRule(production).parse_all(rest), brackets
    except ParseError:
        expected = "a rule" if production == "rule" else "an element, on a line of its own"
        raise GrammarError(f"expected {expected}: {shortened(text.strip(), 80)}") from None


def _expression(node: Any, brackets: list[Expression]) -> Expression:
    """Turns a node of the abnf package's parse tree into an expression of a grammar."""
    inner = [child for child in node.children if child.name not in ("literal", "c-wsp", "WSP")]
    match node.name:
        case "alternation" | "concatenation":
            kind = "any" if node.name == "alternation" else "all"
            return combined(kind, [_expression(child, brackets) for child in inner])
        case "repetition" if len(inner) == 2:
            return _repetition(inner[0].value, _expression(inner[1], brackets))
        case "option":
            return ["repeat", _expression(inner[0], brackets), 0, 1]
        case "rulename":
            return ["rule", node.value.lower()]
        case "prose-val":
            return brackets[int(node.value[1:-1])]
        case "char-val":
            exact = node.value[:2].lower() == "%s"
            letters = node.value[node.value.index('"') + 1 : -1]
            cases = [{letter} if exact else {letter.lower(), letter.upper()} for letter in letters]
            return combined("all", [chars((ord(c), ord(c)) for c in case) for case in cases])
        case "num-val":
            return _numeric(node.value)
    return _expression(inner[0], brackets)


def _repetition(count: str, part: Expression) -> Expression:
    low, star, high = count.partition("*")
    least = _number(low or "0", 10)
    most = _number(high, 10) if high else None if star else least
    if most is not None and most < least:
        raise GrammarError(f"the repetition {count} has its bounds reversed")
    return ["all", []] if most == 0 else ["repeat", part, least, most]


def _numeric(text: str) -> Expression:
    base = {"b": 2, "d": 10, "x": 16}[text[1].lower()]
    codes = [_number(digits, base) for digits in re.split("[-.]", text[2:])]
    if "-" not in text:
        return combined("all", [chars([(code, code)]) for code in codes])
    if codes[0] > codes[1]:
        raise GrammarError(f"the range {text} has its bounds reversed")
    return chars([codes])


def _number(digits: str, base: int) -> int:
    if len(digits) > 64:
        raise GrammarError(f"the number {shortened(digits, 40)} is too long")
    return int(digits, base)


def _reachable(rules: Grammar) -> Grammar:
    reached: Grammar = {}
    pending = [START]
    while pending:
        name = pending.pop()
        if name == _PROSE:
            raise GrammarError("a prose value <...> cannot be matched")
        if name not in rules:
            advice = suggestion(name, rules) or " (core rules such as DIGIT are not implied)"
            raise GrammarError(f"rule {name} is not defined{advice}")
        if name not in reached:
            reached[name] = rules[name]
            pending += [part[1] for part in walk(rules[name]) if part[0] == "rule"]
    return reached
