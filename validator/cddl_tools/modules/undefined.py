"""Says why a name is not defined, and which module would define it."""

from __future__ import annotations

import os

from ...cddl.loading.scope import Directive, Scope
from ...cddl.loading.source import Source
from ...wording import listed, suggestion
from .lookup import Modules, file_name

_MOST_FILES_NAMED = 3


def why_undefined(name: str, scope: Scope, user: Source, modules: Modules | None) -> str:
    """Says why a name in the source `user` is undefined. With `modules`, it searches folders."""
    fault = f"{name} is not defined"
    if ".." in name:
        return f"{fault}; a range after a name needs a space before its dots"
    missing = _missing(name, scope)
    if missing and _is_specific(missing[0][0]):
        return f"{fault}, and {missing[0][1]}"
    offered = [link.prefix + inner for link, module in scope.links for inner in module.own]
    if name in offered:
        return f"{fault}; add it to the names before `from`"
    for link, module in scope.links:
        if name in module.own:
            return f"{fault}; did you mean {link.prefix}{name}?"
    splits = _splits(name, scope)
    for prefix, inner in splits[1:]:
        if files := _loaded_files(inner, scope, user):
            return f"{fault}; {_import_advice(files, inner, prefix)}"
    if missing:
        return f"{fault}, and {missing_module(name, scope)}"
    known = [*scope.names(), *offered]
    # Of names that differ only in case, such as Etime and etime, the last is suggested.
    known.sort(key=lambda other: other[0].isupper() == name[:1].isupper())
    near = suggestion(name, known)
    for prefix, inner in splits:
        if modules and (files := modules.files_defining(inner, user)):
            advice = _import_advice(files, inner, prefix)
            return f"{fault}{near} If not, {advice}" if near and prefix else f"{fault}; {advice}"
    prefix = name.partition(".")[0]
    if near or len(splits) == 1 or any(other.startswith(f"{prefix}.") for other in known):
        return fault + near
    return f"{fault}, and no import has the prefix {prefix}; {_how_to_import('MODULE', prefix)}"


def missing_module(name: str, scope: Scope) -> str | None:
    """Returns a message about the missing modules that might define a name, if there are any."""
    if not (missing := _missing(name, scope)):
        return None
    files = dict.fromkeys(file_name(directive.module) for directive, _ in missing)
    if len(files) == 1 or _is_specific(missing[0][0]):
        return missing[0][1]
    return f"{listed(files)} are missing; name their folders with --include-path"


def _missing(name: str, scope: Scope) -> list[tuple[Directive, str]]:
    """Lists the failed directives that might supply a name, likeliest first, with messages."""
    found = [
        (directive, reason)
        for outer, outside in [(scope, name), *scope.names_outside(name)]
        for place in outer.places(outside)
        for directive, reason in place.scope.missing
        if directive.inner_name(place.name)
    ]
    return sorted(found, key=lambda one: (not one[0].names, -len(one[0].prefix)))


def _is_specific(directive: Directive) -> bool:
    """Whether a directive has a prefix or a `from`, which shows what names it was to bring."""
    return bool(directive.names or directive.prefix)


def _splits(name: str, scope: Scope) -> list[tuple[str, str]]:
    """Lists the ways to read a name as (prefix not yet imported, rule), first with no prefix."""
    if any(link.prefix and name.startswith(link.prefix) for link, _ in scope.links):
        return [("", name)]
    dots = [at for at, char in enumerate(name[:100]) if char == "."]
    return [("", name), *((name[:at], name[at + 1 :]) for at in dots)]


def _loaded_files(name: str, scope: Scope, user: Source) -> list[str]:
    """Lists the files of the schema, other than `user`, that define a name."""
    files = [file_name(link.module) for link, module in scope.links if name in module.own]
    paths = [clause.source.name for clause in scope.own[name].clauses] if name in scope.own else []
    if not scope.is_standard(name):
        files += [os.path.basename(p) for p in paths if p != user.name and p.endswith(".cddl")]
    return list(dict.fromkeys(files))


def _import_advice(files: list[str], name: str, prefix: str) -> str:
    # A prefix is often taken from its module's name.
    files = [file for file in files if prefix.lower() in file.lower()] or files
    if len(files) == 1:
        module = files[0].removesuffix(".cddl")
        return f"{files[0]} defines {name}, so {_how_to_import(module, prefix)}"
    shown = listed(files[:_MOST_FILES_NAMED])
    return f"{shown} each define {name}, so {_how_to_import('MODULE', prefix)}"


def _how_to_import(module: str, prefix: str) -> str:
    if prefix:
        return f"add `;# import {module} as {prefix}`, or pass --import {prefix}={module}"
    return f"add `;# import {module}`, or pass the file with --schema too"
