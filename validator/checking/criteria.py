"""What payloads are judged by: a validator's options, checked once, and the schemas they name."""

from __future__ import annotations

from typing import NamedTuple

from ..cddl.loading.source import Source
from ..cddl.matching.matcher import Matcher
from ..cddl.model import Control, Mark, Tagged, Type, literals, options
from ..cddl_tools.modules.search import Modules
from ..data.values import SELF_DESCRIBED
from ..limits import BYTES_PER_ITEM, DEEPEST_SETTING, MAX_BYTES, MAX_DEPTH
from ..rules import NEVER_IGNORED, RULES
from ..rules.index import RuleIndex
from ..rules.rule import ERROR, WARNING
from ..times import profiles, schemas
from ..times.keys import TAG_RULES
from ..times.layout import WILDCARD_FEATURES, Layout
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
        self.loaded = loaded = schemas.load(
            settings.spec,
            [schemas.packaged(settings.profile)] if settings.profile else settings.schema,
            settings.root,
            settings.extend,
            settings.modules,
            settings.sequence,
        )
        if settings.profile and loaded.user:
            profiles.add_complaints(loaded.user, settings.profile)
        self.layout = Layout(loaded.built_in, self.matcher, settings.spec)
        self.checks = RuleIndex(RULES.values(), self.layout)
        self.root, self.root_name, self.warnings = loaded.root, loaded.root_name, loaded.warnings
        self.root_is_group = loaded.root_is_group
        self.reference = profiles.REFERENCES.get(settings.profile or "", "RFC 8610 Appendix C")
        self.most_items = max(MAX_BYTES, settings.max_bytes) // BYTES_PER_ITEM

        self.reported = frozenset(RULES) - (settings.ignore - NEVER_IGNORED)
        severities = (ERROR, WARNING) if settings.strict else (ERROR,)
        self.failing = frozenset(
            n for n in self.reported if RULES[n].severity in severities or n in settings.fail_on
        )

        # How far a check reaches. Both paths read these, and never the options behind them.
        has_schema, by_default = self.root is not None, settings.embedded is None
        self.skips_self_described = self.root is not None and not _names_self_described(self.root)
        self.looks_at_tags = settings.time_rules or not has_schema  # else the CDDL alone judges
        self.opens_all = bool(settings.embedded)
        self.opens_signed = self.opens_all or (by_default and settings.time_rules)
        self.notes_untagged = settings.time_rules and not has_schema
        self.warns_of_shut = self.notes_untagged and by_default
        self.checks_tokens = self.notes_untagged and self.opens_signed
        # The time rules report these for every time map, whatever a schema's copy of it says.
        self.features_of_times = WILDCARD_FEATURES if settings.time_rules else frozenset()
        self.has_every_error = all(RULES[name].severity != ERROR for name in settings.ignore)

    def is_time_type(self, node: Type, number: int) -> bool:
        """Whether it is the standard type of this time tag, so that the time rules ask for more."""
        return (
            isinstance(node, Tagged)
            and self.settings.time_rules
            and number in TAG_RULES
            and (node.is_standard or node.content is self.layout.contents[number])
            and literals(node.number) == [number]
        )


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
    if settings.profile not in (None, *profiles.PROFILES):
        known = listed(profiles.PROFILES, "or")
        raise ValueError(f"profile must be {known}, not {settings.profile!r}")
    if settings.profile and settings.schema is not None:
        raise ValueError("a profile is a schema: give --profile or --schema, not both")
    for verb, names in (("ignore", settings.ignore), ("fail on", settings.fail_on)):
        for name in sorted(names - RULES.keys()):
            message = f"there is no rule {name} to {verb}{suggestion(name, RULES)}"
            raise ValueError(printable(message))
    if not 1 <= settings.max_depth <= DEEPEST_SETTING:
        raise ValueError(f"max-depth must be from 1 to {DEEPEST_SETTING}")
    if settings.max_bytes < 1:
        raise ValueError("max-bytes must be 1 or more")
