"""Writes hints for text that names no time zone. They propose only the place or offset meant."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pkgutil import get_data

from ..times.tzdb import zone_names
from ..wording import listed, slips
from .zone_tables import ABBREVIATIONS, CITIES, NAMESAKES, WINDOWS

ZONE_FORMS = 'use a name from the IANA database such as "Europe/Paris", or an offset like "+01:00"'
_OFFSET_FORM = 'an offset has a sign, two digits of hours, a colon and minutes, as in "+05:30"'
_OFFSET = r"(?ai)(?:UTC?|GMT|Z)? ?([-+]) ?(\d\d?)(?::?(\d\d)(?::00)?|\.(0|5|75)0?)?"
_UTC = {"z", "ut", "etc/z", "utc0", "utc/utc", "utc/gmt", "coordinateduniversaltime"}
# For each region, the other regions whose places people put under it by mistake.
_NEIGHBOURS = {
    "europe": {"asia", "atlantic"},
    "asia": {"europe", "indian"},
    "africa": {"atlantic", "indian"},
    "america": {"atlantic", "pacific"},
    "australia": {"pacific"},
    "pacific": {"australia"},
    "atlantic": {"america"},
}
_REGION_NAMES = {"northamerica": "america", "southamerica": "america", "oceania": "australia"}
_COUNTRY_NAMES = {"usa": "us", "uk": "gb", "unitedkingdom": "gb", "england": "gb"}


def _folded(name: str) -> str:
    """Drops case, accents and separators from a name: "America/New_York" is "america/newyork"."""
    plain = unicodedata.normalize("NFKD", name.lower().replace("\\", "/"))
    return re.sub(r"-(?=[a-z])|[\s_.,'\u0300-\u036f]", "", plain)


def _table(name: str) -> list[list[str]]:
    lines = (get_data("tzdata", f"zoneinfo/{name}") or b"").decode().splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


class _Atlas:
    """Indexes the zones by their `_folded` names: whole, by region and place, and by country."""

    def __init__(self) -> None:
        names = sorted(zone_names(), key=lambda name: (len(name), name))
        self.zones = {_folded(name): name for name in names}
        self.flat = {folded.replace("/", ""): name for folded, name in self.zones.items()}
        self.regions: dict[str, dict[str, str]] = {}
        for folded, name in self.zones.items():
            region, slash, rest = folded.partition("/")
            for place in (rest, rest.rpartition("/")[2]) if slash else ():
                self.regions.setdefault(region, {}).setdefault(place, name)
        self.in_country: dict[str, list[str]] = {}
        for code, _, name, *_ in _table("zone.tab"):
            self.in_country.setdefault(code.lower(), []).append(name)
        # These are the zones that zone.tab lists for a country, which leaves out old aliases.
        self.current = {name for names in self.in_country.values() for name in names}
        self.codes = {_folded(name): code.lower() for code, name in _table("iso3166.tab")}
        self.codes |= _COUNTRY_NAMES


_atlas = cache(_Atlas)


def for_zone(text: str) -> str:
    """Returns a hint on what to send instead of `text`, or else the general ZONE_FORMS."""
    return _hint(text) if len(text) <= 100 else ZONE_FORMS


@lru_cache(maxsize=256)  # bounds the hints remembered for a producer that repeats its mistake
def _hint(text: str) -> str:
    """Returns the hint for a text, read as UTC, an offset, an abbreviation, a name or a place."""
    name = re.sub(r"^(?:.*zoneinfo/|:|!)?(?:posix/)?", "", text.strip().strip("[]\"'\0/"))
    name = name.replace("\u2212", "-")
    folded, atlas = _folded(name), _atlas()
    if folded in _UTC:
        return 'UTC has its own name: send "UTC"'
    if match := re.fullmatch(_OFFSET, name):
        return _offset(match)
    if re.fullmatch(r"(?:utc|gmt)?[-+]?[\d:]+", folded):
        return _OFFSET_FORM
    if re.fullmatch(r"etc/(?:gmt|utc)[-+][\d:]+", folded):
        return f"the signs of Etc/GMT names are reversed, so an offset is safer; {_OFFSET_FORM}"
    if example := ABBREVIATIONS.get(folded):
        return (
            f'an abbreviation is no zone, and many are ambiguous; name the place, as in "{example}"'
        )
    if match := re.fullmatch("(.*?)(standard|daylight|summer)time.*|[(](?:utc|gmt).*", folded):
        if match[2] == "standard" and match[0].endswith("time") and match[1] in WINDOWS:
            return f'if this is the zone that Windows calls so, send "{WINDOWS[match[1]]}"'
        return f"this is a name for display, or one that only Windows knows; {ZONE_FORMS}"
    if zone := atlas.zones.get(folded) or atlas.flat.get(folded.replace("/", "")):
        return f'did you mean "{zone}"?'
    return _place(folded, atlas) or ZONE_FORMS


def _offset(match: re.Match[str]) -> str:
    hours = int(match[2])
    minutes = int(match[3] or 60 * float(f"0.{match[4] or 0}"))  # as in +5:30 or +5.5
    if hours > 23 or minutes > 59:
        return f"{_OFFSET_FORM}, and is at most 23:59"
    sign = match[1] if hours or minutes else "+"
    side = "ahead of" if sign == "+" else "behind"
    return f'if local time is that much {side} UTC, send "{sign}{hours:02}:{minutes:02}"'


def _place(folded: str, atlas: _Atlas) -> str:
    """Returns a hint for a city or country that is misspelt or in the wrong region, or ""."""
    area, _, place = folded.partition("/") if "/" in folded else ("", "", folded)
    area = _REGION_NAMES.get(area, area)
    city = place.rpartition("/")[2]
    code = atlas.codes.get(area, area)
    for zone in atlas.in_country.get(code, ()):
        if _folded(zone).endswith(f"/{city}") or zone == CITIES.get(city):
            return f'did you mean "{zone}"?'
    if area and area not in atlas.regions:
        # A country is no misspelt region: Austria is not Australia.
        regions = [] if code in atlas.in_country else _misspelt(area, atlas.regions)
        if len(regions) != 1:
            return ""
        return _place(f"{regions[0]}/{place}", atlas) if place in atlas.regions[regions[0]] else ""
    if place in NAMESAKES and f"{area}/{place}" not in atlas.zones:
        return ""  # a town of this name lies in another time zone
    if zone := atlas.regions.get(area, {}).get(place, ""):
        return f'did you mean "{zone}"?'
    # Only continents and oceans are searched, since Central means nothing without its US/.
    near = {area, *_NEIGHBOURS.get(area, ())} if area else {*_NEIGHBOURS, "indian"}
    # `homes` are the regions in which a city's zone may lie. Towns in the Americas often share the
    # name of a city elsewhere, so America/Wellington must not lead to Pacific/Auckland.
    homes = {area} if area == "america" else near
    if (zone := CITIES.get(place, "")) and zone.partition("/")[0].lower() in homes:
        return f'that city has no zone of its own; did you mean "{zone}"?'
    found = {atlas.regions[region].get(place, "") for region in near}
    # Old aliases come second, and Australia's (West, Victoria) are too ambiguous.
    found = found & atlas.current or {z for z in found if z and not z.startswith("Australia")}
    if len(found) == 1:
        return f'did you mean "{found.pop()}"?'
    if place in atlas.codes:
        zones = atlas.in_country.get(atlas.codes[place], [])
        zones = zones if any(zone.partition("/")[0].lower() in near for zone in zones) else []
        if len(zones) > 1:
            examples = listed([f'"{zone}"' for zone in zones[:3]], "or")
            return f"that country has several zones; name the right one, such as {examples}"
        return f'a zone is named after a city; did you mean "{zones[0]}"?' if zones else ""
    if any(place in places for places in atlas.regions.values()):
        return ""
    places = atlas.regions.get(area, {})
    zones = list({places[other] for other in _misspelt(place, places)})
    return f'did you mean "{zones[0]}"?' if len(zones) == 1 else ""


def _misspelt(word: str, known: Iterable[str]) -> list[str]:
    """Returns the known words that `word` misspells, unless it could be another place's name."""
    letters, size = set(word), len(word)
    near = [o for o in known if -2 <= len(o) - size <= 2 and len(letters.difference(o)) <= 2]
    found = [other for other in near if slips(word, other, 1) == 1]
    found = found or [other for other in near if len(other) > 9 and slips(word, other, 2) == 2]
    if len(found) != 1 or set(other := found[0]) == letters:  # swapped or doubled letters
        return [] if re.search(r"\d", word) else found
    # Short names of real places often differ in one letter, above all the first: Lublin, Dublin.
    is_safe = len(other) > 7 or (len(other) > 4 and word[0] == other[0])
    return found if is_safe and not re.search(r"\d", word + other) else []
