"""Says whether an adapter's time is the one that a vector has."""

from __future__ import annotations

import math
from fractions import Fraction

from ..limits import LimitExceeded
from ..times import exact
from ..times.exact import Exact
from ..times.meaning import ACCURACIES, Day, Meaning, Period, Seconds

PRECISIONS = {"s": 0, "ms": 3, "us": 6, "ns": 9}  # in decimal places


def difference(expected: Meaning, actual: Meaning, places: int | None) -> str | None:
    """Returns the name of the first field in which two times differ, or None if they agree.

    With `places`, the digits after that many decimal places may be cut or rounded.
    """
    if isinstance(expected, Day) and isinstance(actual, Day):
        return "days" if expected != actual else None
    if isinstance(expected, Period) and isinstance(actual, Period):
        for name, one, other in zip(Period._fields, expected, actual, strict=True):
            if (one is None) != (other is None) or (
                one and other and difference(one, other, places)
            ):
                return name
        return None
    if isinstance(expected, Seconds) and isinstance(actual, Seconds):
        return _in_seconds(expected, actual, places)
    return "kind"


def _in_seconds(expected: Seconds, actual: Seconds, places: int | None) -> str | None:
    agreements = {
        "kind": expected.kind == actual.kind,
        "timescale": expected.timescale == actual.timescale,
        "seconds": _is_close(expected, actual, places),
        "leap_second": expected.is_leap == actual.is_leap,
    }
    # RFC 9581 §3.5.4 lets an implementation drop or reduce these, but not make them other numbers.
    for key in expected.accuracies.keys() & actual.accuracies.keys():
        pair = expected.accuracies[key], actual.accuracies[key]
        agreements[ACCURACIES[key]] = _is_close(*pair, places)
    return next((name for name, agrees in agreements.items() if not agrees), None)


def _is_close(expected: Seconds, actual: Seconds, places: int | None) -> bool:
    one, other = expected.number, actual.number
    if not isinstance(one, Exact) or not isinstance(other, Exact):
        return isinstance(one, float) and isinstance(other, float) and str(one) == str(other)
    try:
        if not exact.is_less(one, other) and not exact.is_less(other, one):
            return True
    except LimitExceeded:
        return False
    if places is None:
        return False
    wanted, given = _in_units(expected, places), _in_units(actual, places)
    if wanted is None or given is None:
        return False
    # What was given is rounded too, since a float can only come near to a whole millisecond.
    return math.floor(wanted) <= round(given) <= math.ceil(wanted)


def _in_units(time: Seconds, places: int) -> Fraction | None:
    """Returns a time in units of 10**-places seconds, or None if it is too long to work out."""
    if (number := time.short) is not None:
        return Fraction(number.shifted(number.places + places), 10**number.places)
    assert isinstance(time.number, Exact)
    size = time.number._replace(mantissa=abs(time.number.mantissa))
    is_tiny = exact.is_less(size, Exact(1, -64))
    return Fraction(1 if time.number.mantissa > 0 else -1, 2**32) if is_tiny else None
