"""The catalogue of rules. Every Rule that one of these modules defines is entered in RULES."""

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
# These mean that the payload was not checked, so --ignore must not turn them into a pass.
NEVER_IGNORED = frozenset({general.MALFORMED_CBOR.name, general.LIMIT_EXCEEDED.name})
