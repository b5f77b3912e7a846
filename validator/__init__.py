"""A validator for time in CBOR. The names in `__all__` are the whole public interface."""

from .api import Validator, assert_valid, check, generate, is_valid
from .cddl.loading.source import SchemaError
from .findings import Finding, Report
from .version import __version__

__all__ = [
    "Finding",
    "Report",
    "SchemaError",
    "Validator",
    "__version__",
    "assert_valid",
    "check",
    "generate",
    "is_valid",
]
