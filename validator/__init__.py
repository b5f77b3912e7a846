"""A validator for time in CBOR. The names in `__all__` are the whole public interface."""

from typing import TYPE_CHECKING

from .api import (
    Validator,
    assert_valid,
    check,
    default_hook,
    encode,
    generate,
    is_valid,
    read_times,
    tag_hook,
    to_tag,
)
from .cddl.loading.source import SchemaError
from .findings import Finding, Report
from .version import __version__

if TYPE_CHECKING:
    from .times.found import Time, Times
else:

    def __getattr__(name: str) -> type:
        """Imports Time and Times on first use, since validation does not need them."""
        if name not in ("Time", "Times"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .times import found

        return getattr(found, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
    "default_hook",
    "encode",
    "generate",
    "is_valid",
    "read_times",
    "tag_hook",
    "to_tag",
]
