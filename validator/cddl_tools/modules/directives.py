"""Reads the `;# import` and `;# include` lines of draft-ietf-cbor-cddl-modules, and `--import`."""

from __future__ import annotations

import re

from ...cddl.loading.scope import Directive
from ...cddl.loading.source import SchemaFault, Source
from ...cddl.loading.syntax import NAME, STRING_OR_COMMENT
from .lookup import MODULE_NAME

_FORM = (
    rf"(?:(?P<names>(?:(?!from\s+\S+(?:\s+as\s+\S+)?$)(?:{NAME}|\*)[\s,]++)++)from\s+)?"
    rf"(?P<module>\S+)(?:\s+as\s+(?P<prefix>{NAME}))?"
)
_BAD_NAME = (
    "a module's name has only letters, digits, -, . and _; name its folder with --include-path"
)


def directive_for(option: str) -> Directive:
    """Returns the directive that the option `--import [PREFIX=]MODULE` stands for."""
    source = Source("<import>", option)
    prefix, sign, module = option.rpartition("=")
    if not module or (sign and not re.fullmatch(NAME, prefix)):
        raise source.error(0, "an import is MODULE or PREFIX=MODULE, as in cose=rfc9052")
    at = len(option) - len(module)
    if not re.fullmatch(MODULE_NAME, module, re.ASCII):
        raise source.error(at, _BAD_NAME)
    return Directive(source, at, False, (), module, f"{prefix}." if prefix else "")


def directives_of(source: Source) -> tuple[list[Directive], list[SchemaFault]]:
    """Returns the directives of a source, and a fault for each one that cannot be read."""
    found: list[Directive] = []
    faults: list[SchemaFault] = []
    for token in re.finditer(STRING_OR_COMMENT, source.text):
        at = token.start()
        line = re.match(r";#[ \t]*(import|include)(?![^ \t])([^;]*)", token[0])
        if not line or source.text[source.text.rfind("\n", 0, at) + 1 : at].strip():
            continue
        form = re.fullmatch(_FORM, line[2].strip())
        if form is None:
            advice = f"write ;# {line[1]} [NAME, ... from] MODULE [as PREFIX]"
        elif not re.fullmatch(MODULE_NAME, form["module"], re.ASCII):
            advice = _BAD_NAME
        else:
            names = tuple((form["names"] or "").replace(",", " ").split())
            prefix = f"{form['prefix']}." if form["prefix"] else ""
            chosen = () if "*" in names else names
            is_include = line[1] == "include"
            found.append(Directive(source, at, is_include, chosen, form["module"], prefix))
            continue
        faults.append(SchemaFault(source, at, f"this directive is not followed: {advice}"))
    return found, faults
