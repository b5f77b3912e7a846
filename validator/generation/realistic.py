"""Draws what a real producer might send: recent times, small numbers and readable text.

Its methods are `async` as those of sampler.py are. ../times/keys.py names the numeric keys.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy

from ..cddl.model import ANYTHING, Control, Mark, Sized, Tagged, Type, is_rank, literals
from ..data.values import Tag, Value
from ..strings import rfc3339
from ..strings.grammar import Spans, overlap
from ..times import keys
from ..times.layout import KnownKey
from .scalars import PRINTABLE, Scalars, Stuck
from .times import TAGS, TimeSampler

# The years 2000 to 2036. A period that starts in them still ends within a signed 32-bit count.
_RECENT = (946684800, 2114380799)
_DURATIONS = (1, 5, 30, 60, 90, 300, 900, 3600, 7200, 86400, 604800)
# There is a word of every length up to the longest, so that whole words can fill any size.
_WORDS = (
    *("a", "go", "up", "ash", "elm", "oak", "fern", "iris", "kelp", "pine", "sage", "amber"),
    *("basil", "cedar", "delta", "lotus", "maple", "olive", "river", "garnet", "harbor", "quartz"),
    *("juniper", "lantern", "orchard", "lavender", "mountain", "sapphire"),
)
_LONGEST_WORD = max(map(len, _WORDS))
_URI_TAG, _UNTAGGED_URI = 32, "~uri"
_URI_STARTS = ("https://example.com/", "urn:example:", "tag:")
_ALPHANUMERIC = [(ord(first), ord(last)) for first, last in ("09", "AZ", "az")]
_ZONES: list[Value] = ["UTC", "Europe/Paris", "America/New_York", "Asia/Tokyo", "+05:30"]
_OFFSETS = ("Z", "+01:00", "-08:00", "+00:00")
_CALENDARS: list[Value] = [{"u-ca": name} for name in ("gregory", "hebrew", "japanese")]
_USUAL: dict[int, list[Value]] = {
    **dict.fromkeys(keys.ZONES, _ZONES),
    **dict.fromkeys(keys.SUFFIXES, _CALENDARS),
    **{key: [0, 1] for key in keys.TIMESCALES},
    **{key: [{1: 0, -3: 1}, {1: 0, -6: 250}, 0.5, 1] for key in keys.NESTED_DURATIONS},
    -2: [6, 7, 248],
    keys.ACCURACY: [32, 33, 37, 41, 254],
    -5: [20061, 65535],
}
# The chance that a time map has each of these optional keys.
_CHANCES = {-10: 0.3, -11: 0.05, -1: 0.05, -2: 0.05, keys.ACCURACY: 0.05, -7: 0.1}
_TRIES = 8  # attempts to draw a usual time that matches the schema


class Ordinary(Scalars):
    """Draws small numbers and readable words, and avoids boundaries where the type allows."""

    string_sizes = (4, 5, 6, 8, 8, 12, 16)

    def integer(self, spans: Spans) -> int:
        if not spans:
            raise Stuck
        near = min((min(max(0, low), high) for low, high in spans), key=abs)
        reach = self.random.choice((10, 100, 1000))
        narrow = [span for span in spans if span[1] - span[0] <= 1000]
        usual = overlap(spans, [(near, near + reach) if near >= 0 else (near - reach, near)])
        return self.random.randint(*self.random.choice(usual + narrow))

    def length(self, spans: Spans) -> int:
        usual = overlap(spans, [(4, 32)]) or overlap(spans, [(1, 64)])
        return self.random.randint(*self.random.choice(usual)) if usual else super().length(spans)

    def float_of_width(self, info: int) -> float:
        return self.random.randint(0, 400) / 4

    def float_between(self, low: float, high: float) -> float:
        near = min(max(0.0, low), high)
        inside = self.random.uniform(max(low, near - 100), min(high, near + 100))
        return next((n for n in (round(inside, 2), inside) if low <= n <= high), near)

    def float_beyond(self, bound: float, away: int) -> float:
        if self.random.random() < 0.25:  # another bound may be close by
            return super().float_beyond(bound, away)
        return bound + away * self.random.randint(1, 40) / 4

    def text(self, size: int) -> str:
        words = []
        while size > _LONGEST_WORD:  # leaves room for a hyphen and a last word of three letters
            words.append(self.random.choice([w for w in _WORDS if 3 <= len(w) <= size - 4]))
            size -= len(words[-1]) + 1
        if size:
            words.append(self.random.choice([word for word in _WORDS if len(word) == size]))
        return "-".join(words)

    def character(self, spans: Spans, alphabet: Spans) -> int:
        plain = overlap(spans, _ALPHANUMERIC) if self.random.random() < 0.9 else []
        if usual := plain or overlap(spans, PRINTABLE):
            return self.random.randint(*self.random.choice(usual))
        return super().character(spans, alphabet)


class RealisticSampler(TimeSampler):
    scalars_class = Ordinary
    sorts_keys = True
    follows_rules = True

    async def draw(self, node: Type, size: int | None, attempt: int) -> Value:
        if node is ANYTHING:
            text = self.scalars.text(5)
            return self.random.choice((text, self.scalars.integer([(0, 2**16)]), True))
        if node.name == _UNTAGGED_URI and isinstance(node, Sized):
            return self._uri(size)
        if isinstance(node, Control) and attempt < _TRIES and (time := _time_under(node)):
            return await self.value(time)
        if not isinstance(node, Mark):
            return await super().draw(node, size, attempt)
        return await self._content(TAGS[node.label], node.target)

    async def tag(self, number: int, content: Type, attempt: int) -> Tag:
        if number == _URI_TAG and isinstance(content, Sized) and attempt == 0:
            return Tag(number, self._uri(None))
        if number not in keys.TAG_RULES:
            return await super().tag(number, content, attempt)
        return Tag(number, await self._content(number, content))

    async def member(self, key: Value, known_key: KnownKey, role: str) -> Value:
        usual = self._usual(key, self._seconds(role))
        return usual[0] if usual else await self.value(known_key.type)

    def _uri(self, size: int | None) -> str:
        if size is None:
            size = len(_URI_STARTS[0]) + self.random.choice(self.scalars.string_sizes)
        start = next((start for start in _URI_STARTS if len(start) < size), "")
        return start + self.scalars.text(size - len(start))

    async def _content(self, number: int, expected: Type) -> Value:
        """Draws a time tag's content. If no usual one matches, a random one gets usual values."""
        for _ in range(_TRIES):
            for content in self._candidates(number):
                if self.fits(expected, content):
                    return content
        content = await self.value(expected)
        start = self._seconds(keys.INSTANT)
        length = self._seconds(keys.DURATION)
        if number == keys.PERIOD and type(content) is list:
            parts = list(zip(content, (start, start + length, length), strict=False))
        else:
            parts = [(content, length if number == keys.DURATION_TAG else start)]
        for part, seconds in parts:
            if type(part) is dict:
                self._trim(part, seconds, lambda: self.accepts(expected, content))
        return content

    def _trim(self, members: dict[Value, Value], seconds: int, fits: Callable[[], bool]) -> None:
        """Drops the members that the schema can do without, and gives the rest usual values."""
        for key in list(members):
            drawn = members.pop(key)
            is_base = key in self._layout.base_keys
            if not is_base and key not in _CHANCES and key not in (-3, -6, -9) and fits():
                continue
            for value in (*self._usual(key, seconds), drawn):
                members[key] = value
                if fits():
                    break

    def _candidates(self, number: int) -> list[Value]:
        """Returns usual contents for the time tag with this number, the likeliest first."""
        random, seconds = self.random, self._seconds(keys.INSTANT)
        if number == keys.EPOCH_TIME:
            usual = [seconds + random.randrange(8) / 8, float(seconds - seconds % 128)]
            # A multiple of 128 in this range is exact as a float32.
            return [seconds, *usual] if random.random() < 0.8 else usual
        if number == keys.EPOCH_DAYS:
            return [seconds // rfc3339.DAY]
        if number == keys.FULL_DATE:
            return [rfc3339.date_text(seconds // rfc3339.DAY)]
        if number == keys.DATE_TIME:
            return self._date_times(seconds)
        length = self._seconds(keys.DURATION)
        duration = self._usual_map(length, {})
        if number == keys.DURATION_TAG:
            return [duration]
        if number == keys.ETIME:
            return [self._usual_map(seconds, _CHANCES)]
        start = self._usual_map(seconds, {-10: _CHANCES[-10]})
        end = start | {keys.SECONDS: seconds + length}
        return [random.choice(([start, end], [start, None, duration], [None, end, duration]))]

    def _date_times(self, seconds: int) -> list[Value]:
        """Returns a moment as RFC 3339 text: a usual form, then others that a schema may need."""
        random, date_time = self.random, rfc3339.date_time_text(seconds)
        digits = f".{random.randrange(10**9):09}"
        fractions = ["", *(digits[: 1 + places] for places in (3, 6, 9, 1, 2))]
        first = random.choice(("", "", fractions[1])) + random.choice(("Z", "Z", *_OFFSETS[:3]))
        return [date_time + end for end in (first, *(f + o for o in _OFFSETS for f in fractions))]

    def _usual_map(self, seconds: int, chances: dict[int, float]) -> dict[Value, Value]:
        """Builds a time map. `chances` has the chance that each optional key is in it."""
        chosen = [key for key, chance in chances.items() if self.random.random() < chance]
        chosen += self.random.choice(([], [], [-3], [-3], [-6], [-9]))
        members = {key: self._usual(key, seconds)[0] for key in chosen}
        return self.arranged({keys.SECONDS: seconds} | members)

    def _usual(self, key: Value, seconds: int) -> list[Value]:
        """Returns usual values for a key of a time map, the likeliest first."""
        random = self.random
        if key == keys.SECONDS:
            return [seconds, seconds + 0.5]
        if key == keys.DECIMAL:
            return [[-n, seconds * 10**n + random.randrange(10**n)] for n in (3, 6, 9, 0)]
        if key == keys.BIGFLOAT:
            return [[-n, seconds * 2**n + random.randrange(2**n)] for n in (8, 16, 32, 0)]
        if key in keys.FRACTIONS:
            return [random.randrange(10**-key)]
        values = _USUAL.get(key, [])
        return deepcopy(random.sample(values, len(values)))

    def _seconds(self, role: str) -> int:
        if role == keys.DURATION:
            return self.random.choice(_DURATIONS)
        return self.random.randint(*_RECENT)


def _time_under(node: Type) -> Type | None:
    """Returns the time type under a control, or None. Drawing from it gives recent times."""
    sides = [node]
    while sides:
        side = sides.pop()
        numbers = literals(side.number) if isinstance(side, Tagged) else None
        if isinstance(side, Control) and side.operator.intersects:
            sides += side.controller, side.target
        elif isinstance(side, Control) or is_rank(side):
            sides.append(side.target)
        elif isinstance(side, Mark) or keys.TAG_RULES.keys() & (numbers or ()):
            return side
    return None
