"""Rules on time zone hints and suffixes."""

from collections.abc import Iterator

from ..data.notation import brief
from ..data.values import from_key
from ..hints.zones import for_zone
from ..strings.rfc3339 import OFFSET
from ..times.keys import SUFFIXES, ZONES
from ..times.tzdb import zone_names
from .rule import ERROR, WARNING, Fault, Rule, Spot, TimeMap

ZONE_VALUE = Rule(
    "zone-value",
    ERROR,
    "RFC 9581 §3.6",
    summary="A zone has a part . or .., or an offset is past 23:59",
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


@ZONE_VALUE.check("value", ZONES)
def _zone_value(time: TimeMap, key: int) -> Iterator[Fault]:
    if type(zone := time.members[key]) is not str:
        return
    if _is_offset(zone) and not OFFSET.fullmatch(zone):
        message = f"the offset {brief(zone)} needs an hour up to 23 and a minute up to 59"
        yield Fault(time.value(key), message)
    elif _has_dot_part(zone):
        yield Fault(time.value(key), f'the zone name {brief(zone)} has a part that is "." or ".."')


UNKNOWN_ZONE = Rule(
    "unknown-zone",
    WARNING,
    "RFC 9581 §3.6",
    summary="A zone name is not in the tzdata package",
    why="Readers cannot show the local time. Case matters. This stays a warning under key 10, "
    "so that validity never depends on the age of a database.",
    fix="use a name from the IANA time zone database, or update tzdata if the zone is new",
    bad='1001({1: 0, -10: "Europe/Pariss"})',
    good='1001({1: 0, -10: "Europe/Paris"})',
)


def _zone_hint(zone: str) -> str:
    return for_zone(zone)


@UNKNOWN_ZONE.check("value", ZONES)
def _unknown_zone(time: TimeMap, key: int) -> Iterator[Fault]:
    zone = time.members[key]
    if type(zone) is str and not (_is_offset(zone) or zone in zone_names() or _has_dot_part(zone)):
        message = f"{brief(zone)} is not in the time zone database"
        yield Fault(time.value(key), message, lambda: _zone_hint(zone))


SUFFIX_OVERLAP = Rule(
    "suffix-overlap",
    ERROR,
    "RFC 9581 §3.7",
    summary="The maps under keys -11 and 11 share a key",
    why="A suffix is either elective or critical.",
    fix="keep the suffix under 11 if readers must honour it, else under -11",
    bad='1001({1: 0, -11: {"u-ca": "roc"}, 11: {"u-ca": "roc"}})',
    good='1001({1: 0, 11: {"u-ca": "roc"}})',
)


@SUFFIX_OVERLAP.check("members", [11])
def _suffix_overlap(time: TimeMap, key: int) -> Iterator[Fault]:
    maps = [time.members[key] for key in time.among(SUFFIXES)]
    if len(maps) == 2 and all(type(suffixes) is dict for suffixes in maps):
        for name in maps[1]:
            if name in maps[0]:
                message = f"suffix {brief(from_key(name))} is under both -11 and 11"
                yield Fault(Spot(maps[1], name, on_key=True), f"{message}; only one is allowed")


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


@UNREGISTERED_SUFFIX.check("alone", SUFFIXES)
def _unregistered_suffix(time: TimeMap, key: int) -> Iterator[Fault]:
    suffixes = time.members[key]
    for name in suffixes if type(suffixes) is dict else ():
        if name != "u-ca" and time.layout.matcher.match(time.slots[key].type, {name: "a"}):
            message = f"suffix key {brief(name)} is not registered"
            if type(name) is str and name.startswith("_"):
                message += "; RFC 9557 bars keys that start with _ outside an experiment"
            is_calendar = name in ("ca", "uca", "u_ca", "calendar") and "u-ca" not in suffixes
            hint = 'the key for a calendar is "u-ca"' * is_calendar
            yield Fault(Spot(suffixes, name, on_key=True), message, hint)
