"""Checks the time zone (key -10, or 10 if critical) and the suffixes (key -11 or 11) of a time."""

from collections.abc import Iterator

from .. import hints
from ..data.notation import brief
from ..data.values import Value
from ..strings.rfc3339 import OFFSET
from ..times.keys import SUFFIXES, ZONES
from ..times.tzdb import zone_names
from .rule import ERROR, NOTE, WARNING, Fault, FaultLocation, Member, Rule

_CALENDAR_KEY = "u-ca"

ZONE_VALUE = Rule(
    "zone-value",
    ERROR,
    "RFC 9581 §3.6",
    summary='A zone name has "." or ".." between its slashes, or an offset is past 23:59',
    why="The grammar states these limits only in its comments. Zone names are often used as "
    "file paths, where such parts are dangerous.",
    fix='send a name such as "Europe/Paris", or an offset from "-23:59" to "+23:59"',
    bad='1001({1: 0, -10: "+24:00"})',
    good='1001({1: 0, -10: "+23:59"})',
)


def _is_offset(zone: str) -> bool:
    return zone.startswith(("+", "-"))


def _has_dot_part(zone: str) -> bool:
    return "/./" in f"/{zone}/" or "/../" in f"/{zone}/"


@ZONE_VALUE.on_value(ZONES)
def _zone_value(member: Member) -> Iterator[Fault]:
    if type(zone := member.value) is not str:
        return
    if _is_offset(zone) and not OFFSET.fullmatch(zone):
        message = f"the offset {brief(zone)} needs an hour up to 23 and a minute up to 59"
        yield Fault(None, message)
    elif _has_dot_part(zone):
        yield Fault(None, f'the zone name {brief(zone)} has a part that is "." or ".."')


UNKNOWN_ZONE = Rule(
    "unknown-zone",
    WARNING,
    "RFC 9581 §3.6",
    summary="A zone name is not in the tzdata package",
    why="Readers cannot show the local time. Case matters. This is a warning even under key 10, "
    "so that an old tzdata fails a payload only under --strict or --fail-on.",
    fix="use a name from the IANA time zone database, or update tzdata if the zone is new",
    bad='1001({1: 0, -10: "Europe/Pariss"})',
    good='1001({1: 0, -10: "Europe/Paris"})',
)


@UNKNOWN_ZONE.on_value(ZONES)
def _unknown_zone(member: Member) -> Iterator[Fault]:
    zone = member.value
    if type(zone) is str and not (_is_offset(zone) or zone in zone_names() or _has_dot_part(zone)):
        message = f"{brief(zone)} is not in the time zone database"
        yield Fault(None, message, lambda: hints.zone_names.for_zone(zone))


UNREGISTERED_SUFFIX = Rule(
    "unregistered-suffix",
    WARNING,
    "RFC 9557 §3.2",
    summary='A suffix key is not "u-ca"',
    why='"u-ca", the calendar, is the one key that RFC 9557 registers. Keys that start with _ are '
    "barred outside an experiment.",
    fix='use "u-ca" for a calendar; other keys need to be registered first',
    bad='1001({1: 0, -11: {"_lab": "a"}})',
    good='1001({1: 0, -11: {"u-ca": "hebrew"}})',
)


@UNREGISTERED_SUFFIX.on_value(SUFFIXES, takes_refused=True)  # even if the schema refuses the map
def _unregistered_suffix(member: Member) -> Iterator[Fault]:
    suffixes = member.value
    for name in suffixes if type(suffixes) is dict else ():
        # A name that breaks the grammar is left to the `schema` rule. "a" is any valid value.
        if name != _CALENDAR_KEY and member.layout.accepts(member.key, {name: "a"}):
            message = f"suffix key {brief(name)} is not registered"
            if type(name) is str and name.startswith("_"):
                message += "; RFC 9557 bars keys that start with _ outside an experiment"
            hint = hints.calendars.for_key(name, suffixes)
            yield Fault(FaultLocation(suffixes, name, on_key=True), message, hint)


UNKNOWN_CALENDAR = Rule(
    "unknown-calendar",
    NOTE,
    "RFC 9557 §5",
    summary='The value of "u-ca" is not a Unicode calendar identifier',
    why="Readers cannot show the date in that calendar. Case matters. This is a note, so that "
    "a calendar newer than cbortime's list fails a payload only under --fail-on.",
    fix='use an identifier of Unicode CLDR, such as "gregory", "hebrew" or ["islamic", "civil"]',
    bad='1001({1: 0, -11: {"u-ca": "hebrw"}})',
    good='1001({1: 0, -11: {"u-ca": "hebrew"}})',
)

# The values of the key "ca" in common/bcp47/calendar.xml of Unicode CLDR.
CALENDARS = (
    *("buddhist", "chinese", "coptic", "dangi", "ethioaa", "ethiopic", "gregory", "hebrew"),
    *("indian", "islamic", "islamic-civil", "islamic-rgsa", "islamic-tbla", "islamic-umalqura"),
    *("islamicc", "iso8601", "japanese", "persian", "roc"),
)


@UNKNOWN_CALENDAR.on_value(SUFFIXES)
def _unknown_calendar(member: Member) -> Iterator[Fault]:
    suffixes = member.value
    value = suffixes.get(_CALENDAR_KEY) if type(suffixes) is dict else None
    parts: list[Value] = value if type(value) is list else [value]
    if all(type(part) is str for part in parts) and (name := "-".join(parts)) not in CALENDARS:
        message = f"{brief(value)} is no Unicode calendar identifier"
        location = FaultLocation(suffixes, _CALENDAR_KEY)
        yield Fault(location, message, lambda: hints.calendars.for_name(name, CALENDARS))
