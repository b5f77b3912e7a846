"""`cbortime rules`, and the docs page made from the same catalogue."""

from __future__ import annotations

import argparse
import shlex
import textwrap
from collections.abc import Collection

from ..rules import RULES
from ..rules.rule import ERROR, NOTE, WARNING, Rule
from ..wording import printable, suggestion
from .judging import MISSING_FAULT
from .status import VALID, UsageError

_PAGE_HEAD = """\
# Rules

A payload is valid when it has no error. A warning fails only under `--strict` or `--fail-on RULE`,
and a note only under `--fail-on RULE`. Rule names are stable. `cbortime rules --markdown`
writes this page.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the rule to explain")
    parser.add_argument("--markdown", action="store_true", help="write every rule as a docs page")


def run(arguments: argparse.Namespace) -> int:
    name, rules = arguments.name, RULES | {MISSING_FAULT.name: MISSING_FAULT}
    if arguments.markdown:
        print(_page(rules.values()))
    elif name is None:
        for rule in RULES.values():
            print(f"{rule.name:23} {rule.severity:8} {rule.summary}")
    elif name in rules:
        rule = rules[name]
        heading = f"{rule.name} ({rule.severity}, {rule.reference})"
        print(_paragraphs(heading, _prose(rule), _examples(rule)))
    else:
        raise UsageError(printable(f"there is no rule {name}{suggestion(name, rules)}"))
    return VALID


def example_arguments(rule: Rule, example: str) -> list[str]:
    payload = ["--hex", example[2:]] if example.startswith("0x") else ["--diag", example]
    return ["check", *rule.flags.split(), *payload]


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


def _prose(rule: Rule) -> str:
    paragraphs = (f"{rule.summary}. {rule.why}", f"Fix: {rule.fix}.")
    return "\n\n".join(textwrap.fill(text, 96, break_on_hyphens=False) for text in paragraphs)


def _examples(rule: Rule) -> str:
    return "\n".join(
        f"{label:5} cbortime {shlex.join(example_arguments(rule, example))}"
        for label, example in (("bad:", rule.bad), ("good:", rule.good))
        if example
    )


def _page(rules: Collection[Rule]) -> str:
    parts = [_PAGE_HEAD.rstrip()]
    for severity in (ERROR, WARNING, NOTE):
        links = ", ".join(f"[{r.name}](#{r.name})" for r in rules if r.severity == severity)
        parts.append(f"{severity.capitalize()}s: {links}.")
    for rule in rules:
        parts += [f"## {rule.name}", f"{rule.severity.capitalize()}; {rule.reference}."]
        parts += [_prose(rule), rule.bad and f"```text\n{_examples(rule)}\n```"]
    return _paragraphs(*parts)
