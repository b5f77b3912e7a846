"""Names for the time tags and for RFC 9581's keys. The schema decides which keys are defined."""

from ..data.values import Tag, Value

DATE_TIME, EPOCH_TIME, EPOCH_DAYS, FULL_DATE = 0, 1, 100, 1004
ETIME, DURATION_TAG, PERIOD = 1001, 1002, 1003
TAG_RULES = {  # the CDDL rule that defines each tag
    DATE_TIME: "tdate",
    EPOCH_TIME: "time",
    EPOCH_DAYS: "epoch-days",
    ETIME: "Etime",
    DURATION_TAG: "Duration",
    PERIOD: "Period",
    FULL_DATE: "full-date",
}

# A time map's role is what it stands for. One that matches a bare `etime-detailed` could be either.
INSTANT, DURATION, EITHER = "instant", "duration", "time map"
ROLES = (INSTANT, DURATION, EITHER)
TAG_ROLES = {ETIME: INSTANT, DURATION_TAG: DURATION}
PERIOD_ROLES = (INSTANT, INSTANT, DURATION)
# The labels of the untagged times that a schema matches with `~tdate`, `~time` and the like.
UNTAGGED_LABELS = {n: f"~{TAG_RULES[n]}" for n in (DATE_TIME, EPOCH_TIME, EPOCH_DAYS, FULL_DATE)}
UNTAGGED_TAGS = {label: number for number, label in UNTAGGED_LABELS.items()}

BASES = SECONDS, DECIMAL, BIGFLOAT = 1, 4, 5
FRACTIONS = (-3, -6, -9, -12, -15, -18)
TIMESCALES = (-1, -13, 13)
ACCURACY = -4
NESTED_DURATIONS = (-7, -8)
# Each pair is (elective key, critical key), so "is it critical?" can serve as the index.
ZONES = (-10, 10)
SUFFIXES = (-11, 11)

# The name of each key, and its section of RFC 9581.
MEANINGS = {
    1: ("seconds", "3.1"),
    4: ("seconds as a decimal fraction", "3.2"),
    5: ("seconds as a bigfloat", "3.2"),
    -3: ("milliseconds", "3.3"),
    -6: ("microseconds", "3.3"),
    -9: ("nanoseconds", "3.3"),
    -12: ("picoseconds", "3.3"),
    -15: ("femtoseconds", "3.3"),
    -18: ("attoseconds", "3.3"),
    -1: ("timescale", "3.4"),
    -13: ("timescale", "3.4"),
    13: ("timescale, critical", "3.4"),
    -2: ("clock class", "3.5.1"),
    -4: ("clock accuracy", "3.5.2"),
    -5: ("offset-scaled log variance", "3.5.3"),
    -7: ("uncertainty", "3.5.4"),
    -8: ("guarantee", "3.5.5"),
    -10: ("time zone", "3.6"),
    10: ("time zone, critical", "3.6"),
    -11: ("suffixes", "3.7"),
    11: ("suffixes, critical", "3.7"),
}
TAG_REFERENCES = {
    DATE_TIME: "RFC 8949 §3.4.1",
    EPOCH_TIME: "RFC 8949 §3.4.2",
    EPOCH_DAYS: "RFC 8943 §1",
    ETIME: "RFC 9581 §3",
    DURATION_TAG: "RFC 9581 §4",
    PERIOD: "RFC 9581 §5",
    FULL_DATE: "RFC 8943 §1",
}


def is_time_tag(value: Value) -> bool:
    return type(value) is Tag and value.number in TAG_RULES
