"""A validator for time in CBOR. The names in `__all__` are the whole public interface."""

from .api import Validator, assert_valid, check, encode, generate, is_valid, read_times
from .cddl.loading.source import SchemaError
from .findings import Finding, Report
from .times.found import Time, Times
from .version import __version__

__all__ = [
    "Finding",
    "Report",
    "SchemaError",
    "Time",
    "Times",
    "Validator",
    "__version__",
    "assert_valid",
    "check",
    "encode",
    "generate",
    "is_valid",
    "read_times",
]
