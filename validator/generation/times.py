"""Draws times that obey the time rules as well as the CDDL. It extends the sampler of sampler.py.

A `Mark` is a type that labels an untagged time. A time map's *role* says whether it is an instant
or a duration. A *rank* is the number that `in-order<rank, T>` gives a time.
"""

from __future__ import annotations

from copy import deepcopy
from random import Random

from ..cddl.model import ANYTHING, Mark, Sized, Type, has_ranks
from ..checking.criteria import Criteria
from ..data.values import EMBEDDED_CBOR, Tag, Value
from ..data.writer import encode
from ..rules.index import Watchers, quiet_integers
from ..rules.rule import ERROR, NOTE, TimeMap
from ..strings import rfc3339
from ..times import exact, keys
from ..times.layout import KnownKey
from .constrained import ControlSampler
from .sampler import Drawn
from .time_order import in_order

# The label that a Mark has for the content of each time tag, and the tag for each label.
LABELS = keys.UNTAGGED_LABELS | keys.TAG_ROLES | {keys.PERIOD: "~Period"}
TAGS = {label: number for number, label in LABELS.items()} | {keys.EITHER: keys.ETIME}
# A fixed list, so that a seed gives the same payloads whatever the age of tzdata.
_ZONES: list[Value] = ["UTC", "Europe/Paris", "America/St_Johns", "Etc/GMT+5", "+23:59", "-00:00"]
_FAMILIAR: dict[int, list[Value]] = {
    **dict.fromkeys(keys.ZONES, _ZONES),
    **{key: [{"u-ca": "hebrew"}, {"u-ca": ["islamic", "civil"]}, {}] for key in keys.SUFFIXES},
}
_DAYS = [(rfc3339.YEAR_0 // rfc3339.DAY, rfc3339.YEAR_10000 // rfc3339.DAY - 1)]
_OFFSETS = [(-1439, 1439)]  # in minutes, up to 23:59


class TimeSampler(ControlSampler):
    follows_rules = False  # whether to obey the time rules even if the validator skips them

    def __init__(self, criteria: Criteria, random: Random, avoided: frozenset[str]) -> None:
        self.sorts_keys |= criteria.settings.deterministic
        self._layout, self._checks = criteria.layout, criteria.checks
        self.follows_rules |= criteria.reach.looks_at_tags
        self.has_ranks = criteria.reach.looks_at_tags and has_ranks(criteria.root or ANYTHING)
        roots = [*self._layout.contents.values(), self._layout.wildcard_keys]
        roots += [known_key.type for known_key in self._layout.known_keys.values()]
        super().__init__(criteria.matcher, [*roots, criteria.root or ANYTHING], random, avoided)

    async def time_tag(self) -> Tag:
        """Draws any one of the time tags, for when there is no schema."""
        number = self.random.choice([*keys.TAG_RULES, keys.ETIME, keys.ETIME, keys.DURATION_TAG])
        return await self.tag(number, self._layout.contents[number], 0)

    async def draw(self, node: Type, size: int | None, attempt: int) -> Value:
        if isinstance(node, Mark) and self.follows_rules and node.label in keys.UNTAGGED_TAGS:
            tag = await self.tag(keys.UNTAGGED_TAGS[node.label], node.target, attempt)
            if self.fits(node.target, tag.value):
                return tag.value
        elif isinstance(node, Mark) and self.follows_rules:
            # A pasted or altered copy of the RFC's CDDL may want less than the built-in one gives.
            members = await self._time_map(node.label)
            is_built_in = node.target is self._layout.time_map
            if is_built_in or self.fits(node.target, members):
                return members
        return await super().draw(node, size, attempt)

    async def tag(self, number: int, content: Type, attempt: int) -> Tag:
        """Draws a tag with this number, taking special care over time tags and tag 24."""
        if number == EMBEDDED_CBOR and (isinstance(content, Sized) or content is ANYTHING):
            return Tag(number, encode(await self.value(ANYTHING)))
        if number not in keys.TAG_RULES or not self.follows_rules or attempt >= 4:
            return await super().tag(number, content, attempt)
        if number == keys.DATE_TIME:
            return Tag(number, self._date_time())
        if number == keys.FULL_DATE:
            return Tag(number, rfc3339.date_text(self._day()))
        built_in = self._layout.contents[number]
        value = await self._mostly_unwarned(built_in, self._checks.on_content.get(number, []))
        if number == keys.PERIOD and None not in value[:2] and self.random.random() < 0.9:
            start, end = exact.of_map(value[0]), exact.of_map(value[1])
            if start and end and exact.is_less(end, start):
                value[:2] = value[1], value[0]
        return Tag(number, value)

    def ordered(self, contents: list[Drawn]) -> list[Drawn]:
        return in_order(contents, self) if self.has_ranks else contents

    async def member(self, key: Value, known_key: KnownKey, role: str) -> Value:
        """Draws the value for one key of a time map."""
        if key in _FAMILIAR and self.random.random() < 0.75:
            return deepcopy(self.random.choice(_FAMILIAR[key]))
        if known_key.nests_duration and self.is_free and self.random.random() < 0.5:
            self.fuel -= 10
            return await self._time_map(keys.DURATION)
        value = await self._mostly_unwarned(
            known_key.type, self._checks.on_value[role].get(key, [])
        )
        if type(value) is dict and known_key.nests_duration:
            return await self._time_map(keys.DURATION)
        return value

    async def _mostly_unwarned(self, expected: Type, watchers: Watchers) -> Value:
        """Draws a value, most often an integer that triggers no error or warning."""
        spans = quiet_integers(expected, [w for w in watchers if w[1].rule.severity != NOTE])
        if spans and self.random.random() < 0.75:
            return self.scalars.integer(spans)
        return await self.value(expected)

    async def _time_map(self, role: str) -> dict[Value, Value]:
        random, layout = self.random, self._layout
        self.budget.spend(10)
        base = random.choice(layout.base_keys + layout.base_keys[:1] * 3)
        others = [key for key in layout.known_keys if key not in layout.base_keys]
        count = min(len(others), random.choice((0, 1, 1, 2, 3, 6))) if self.is_free else 0
        time = TimeMap({}, role, {}, layout)
        for key in (base, *random.sample(others, count)):
            time.known_keys[key] = layout.known_keys[key]
            time.members[key] = await self.member(key, layout.known_keys[key], role)
            if key != base and self._has_error(time):
                del time.known_keys[key], time.members[key]
        if self.is_free and random.random() < 0.1 and not self._matcher.denied_features:
            key = random.choice((-99, -(2**64), "vendor", -1000 - random.getrandbits(12)))
            time.members.setdefault(key, await self.value(ANYTHING))
        return self.arranged(time.members)

    def _has_error(self, time: TimeMap) -> bool:
        constraints = self._checks.constraints
        return any(c.fault(time) for rule, c in constraints if rule.severity == ERROR)

    def _day(self) -> int:
        day = self.scalars.integer(_DAYS)
        if self.random.random() < 0.3:  # the last of a month, most often February
            year, month, _ = rfc3339.date_of(day)
            day = rfc3339.days_from(year, self.random.choice((3, max(month, 2))), 1) - 1
        return day

    def _date_time(self) -> str:
        random = self.random
        digits = "".join(random.choices("0123456789", k=random.choice((0, 0, 1, 3, 9, 20))))
        fraction = digits and f".{digits}"
        ahead = random.choice((0, 60 * self.scalars.integer(_OFFSETS)))
        offset = rfc3339.offset_text(ahead) if ahead or random.random() < 0.1 else "Z"
        if random.random() < 0.05:  # a leap second
            new_year = rfc3339.days_from(random.randint(1973, 2017), 1, 1) * rfc3339.DAY
            return f"{rfc3339.date_time_text(new_year - 1 + ahead)[:-2]}60{fraction}{offset}"
        seconds = self._day() * rfc3339.DAY + self.scalars.integer([(0, rfc3339.DAY - 1)])
        return rfc3339.date_time_text(seconds) + fraction + offset
