"""Turns a validator's options into the schemas, rules and switches that payloads are judged by."""

from __future__ import annotations

from typing import NamedTuple

from ..cddl.loading.source import Source
from ..cddl.matching.matcher import Matcher
from ..cddl.model import Tagged, Type, is_wrapper, literals, only_literal, options
from ..cddl_tools.modules.lookup import Modules
from ..data.values import SELF_DESCRIBED
from ..limits import DEEPEST_SETTING, MAX_BYTES, MAX_DEPTH, MOST_ITEMS
from ..rules import NEVER_IGNORED, RULES
from ..rules.index import RuleIndex
from ..rules.rule import ERROR, WARNING
from ..times import profiles, schemas
from ..times.keys import TAG_RULES
from ..times.layout import WILDCARD_FEATURES, Layout
from ..wording import listed, printable, suggestion


class Settings(NamedTuple):
    """The options of a validator, as `cbortime.Validator` documents them."""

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


class Reach(NamedTuple):
    """What a check does besides matching its schema. To open a string is to read CBOR in it."""

    judges_times: bool = False
    looks_at_tags: bool = False  # whether time tags and tag 24 are checked whatever the CDDL says
    opens_signed: bool = False  # the protected headers and the payload of COSE
    opens_all: bool = False  # every byte string that holds an array, map or tag
    notes_untagged: bool = False  # text that is written as a date
    warns_of_unopened: bool = False  # a byte string that seems to hold a time
    checks_unasked: bool = False  # a tag such as 61, against its profile; see Unasked


class Unasked(NamedTuple):
    """A profile that applies with no flag: a tag that matches `condition` must match `root`."""

    condition: Type
    root: Type
    reference: str


class Criteria:
    """The loaded schemas and rules for one set of options. Bad options raise ValueError."""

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
            profiles.add_own_words(loaded.user, settings.profile)
        self.layout = Layout(loaded.built_in, self.matcher, settings.spec)
        self.checks = RuleIndex(RULES.values())
        self.root, self.root_name, self.warnings = loaded.root, loaded.root_name, loaded.warnings
        self.root_is_group = loaded.root_is_group
        profile = profiles.PROFILES.get(settings.profile or "")
        self.reference = profile.reference if profile else "RFC 8610 Appendix C"
        self.element_key = profile.element_key if profile else None
        self.most_items = MOST_ITEMS * max(MAX_BYTES, settings.max_bytes) // MAX_BYTES
        self.large_bytes = MOST_ITEMS // 5  # the tree of a shorter item is far within that limit

        self.reported = frozenset(RULES) - (settings.ignore - NEVER_IGNORED)
        severities = (ERROR, WARNING) if settings.strict else (ERROR,)
        self.failing = frozenset(
            n for n in self.reported if RULES[n].severity in severities or n in settings.fail_on
        )

        self.reach = _reach(settings, has_schema=self.root is not None)
        self.needs_time = self.root is None or self.reach.notes_untagged
        self.skips_self_described = self.root is not None and not _names_self_described(self.root)
        # The time rules report these for every time map, whatever a schema's copy of it says.
        self.features_of_times = WILDCARD_FEATURES if settings.time_rules else frozenset()
        self.has_every_error = all(RULES[name].severity != ERROR for name in settings.ignore)

    def time_tag_of(self, node: Type) -> int | None:
        """Returns the tag number if the type is the standard one of a time tag, such as `Etime`."""
        number = only_literal(node.number) if isinstance(node, Tagged) else None
        if type(number) is not int or number not in TAG_RULES or not isinstance(node, Tagged):
            return None
        return number if node.is_standard or node.content is self.layout.contents[number] else None

    def unasked(self, tag_number: int) -> Unasked | None:
        """Returns the profile that applies under this tag with no flag, if there is one."""
        if (profile := profiles.UNASKED.get(tag_number)) is None:
            return None
        own_root = self.root if profile.name == self.settings.profile == self.root_name else None
        return Unasked(profile.unasked, own_root or profile.root, profile.reference)


def _reach(settings: Settings, has_schema: bool) -> Reach:
    time_rules, by_default = bool(settings.time_rules), settings.embedded is None
    opens_signed = bool(settings.embedded) or (by_default and time_rules)
    # A profile describes only some of the times, so the rest is searched as if it had no schema.
    looks_around = time_rules and (not has_schema or settings.profile is not None)
    return Reach(
        judges_times=time_rules,
        looks_at_tags=time_rules or not has_schema,
        opens_signed=opens_signed,
        opens_all=bool(settings.embedded),
        notes_untagged=looks_around,
        warns_of_unopened=looks_around and by_default,
        checks_unasked=looks_around and opens_signed,
    )


def _names_self_described(root: Type) -> bool:
    """Whether the root itself asks for tag 55799, which is otherwise skipped."""
    tags = [option for option in options(root, is_wrapper) if isinstance(option, Tagged)]
    return any(SELF_DESCRIBED in (literals(tag.number) or ()) for tag in tags)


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
