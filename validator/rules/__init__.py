"""The catalogue: every rule, with its text, its examples and its checks."""

from . import cross_key, dates, general, numbers, reach, unknown_keys, zones
from .rule import ERROR, NOTE, WARNING, Rule

_FOUND = [
    rule
    for module in (cross_key, general, unknown_keys, zones, dates, numbers, reach)
    for rule in vars(module).values()
    if isinstance(rule, Rule)
]
RULES = {
    rule.name: rule
    for severity in (ERROR, WARNING, NOTE)
    for rule in _FOUND
    if rule.severity == severity
}
# Nothing was checked, so ignoring these would be a pass on unchecked data.
NEVER_IGNORED = frozenset({general.MALFORMED_CBOR.name, general.LIMIT_EXCEEDED.name})
