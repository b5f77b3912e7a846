"""A validator's options, checked once and frozen, and the schemas that they lead to."""

from __future__ import annotations

from typing import NamedTuple

from ..cddl.loading.modules import Modules
from ..cddl.loading.source import Source
from ..cddl.matching.matcher import Matcher
from ..cddl.model import Control, Mark, Tagged, Type, literals, options
from ..data.values import SELF_DESCRIBED, Tag, Value
from ..limits import DEEPEST_SETTING, MAX_BYTES, MAX_DEPTH, StackRoom
from ..rules import NEVER_IGNORED, RULES
from ..rules.index import RuleIndex
from ..rules.rule import ERROR, WARNING
from ..times import schemas
from ..times.layout import Layout
from ..wording import listed, printable, suggestion


class Settings(NamedTuple):
    schema: tuple[Source, ...] | None = None
    root: str | None = None
    extend: tuple[Source, ...] = ()
    spec: str = schemas.SPECS[0]
    time_rules: bool = True
    strict: bool = False
    ignore: frozenset[str] = frozenset()
    deny_features: frozenset[str] = frozenset()
    deterministic: bool = False
    embedded: bool | None = None
    max_depth: int = MAX_DEPTH
    max_bytes: int = MAX_BYTES
    profile: str | None = None
    fail_on: frozenset[str] = frozenset()
    modules: Modules = Modules(())
    sequence: bool = False


class Criteria:
    def __init__(self, settings: Settings) -> None:
        _refuse_nonsense(settings)
        self.settings = settings
        self.matcher = Matcher(settings.deny_features)
        with StackRoom():
            loaded = schemas.load(
                settings.spec,
                settings.schema,
                settings.root,
                settings.extend,
                settings.modules,
                settings.sequence,
            )
            self.layout = Layout(loaded.built_in, self.matcher, settings.spec)
            self.book = RuleIndex(RULES.values(), self.layout)
            self.root, self.root_name, self.warnings = (
                loaded.root,
                loaded.root_name,
                loaded.warnings,
            )
            self.root_is_group = loaded.root_is_group
            self._wants_magic = self.root is not None and _names_self_described(self.root)
        # With a schema and no time rules, the verdict is the CDDL's alone.
        self.looks_at_tags = settings.time_rules or self.root is None
        self.reported = frozenset(RULES) - (settings.ignore - NEVER_IGNORED)
        severities = (ERROR, WARNING) if settings.strict else (ERROR,)
        self.failing = frozenset(
            n for n in self.reported if RULES[n].severity in severities or n in settings.fail_on
        )

    def subject(self, value: Value) -> Value:
        """What the root is matched against: a leading tag 55799 is passed over."""
        while type(value) is Tag and value.number == SELF_DESCRIBED and not self._wants_magic:
            value = value.value
        return value


def _names_self_described(root: Type) -> bool:
    pending, seen = [root], set()
    while pending:
        for option in options(pending.pop()):
            if isinstance(option, Tagged) and SELF_DESCRIBED in (literals(option.number) or ()):
                return True
            if isinstance(option, Control | Mark) and option not in seen:
                seen.add(option)
                pending.append(option.target)
    return False


def _refuse_nonsense(settings: Settings) -> None:
    if settings.spec not in schemas.SPECS:
        raise ValueError(f"spec must be {listed(schemas.SPECS, 'or')}, not {settings.spec!r}")
    for name in sorted(settings.ignore - RULES.keys()):
        raise ValueError(printable(f"there is no rule {name} to ignore{suggestion(name, RULES)}"))
    for name in sorted(settings.fail_on - RULES.keys()):
        raise ValueError(printable(f"there is no rule {name} to fail on{suggestion(name, RULES)}"))
    if not 1 <= settings.max_depth <= DEEPEST_SETTING:
        raise ValueError(f"max-depth must be from 1 to {DEEPEST_SETTING}")
    if settings.max_bytes < 1:
        raise ValueError("max-bytes must be 1 or more")
