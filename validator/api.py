"""The public functions and the Validator."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

from . import textfiles
from .cddl.source import SchemaError, Source
from .data import sequence
from .data.quick import QUICK_DEPTH
from .data.tree import NO_OFFSET, Unreadable
from .engine import Engine, Settings
from .findings import Report
from .inspection import Found, Glance, Unsure
from .limits import MAX_BYTES, MAX_DEPTH, LimitExceeded
from .rules.general import NO_TIME_TAG
from .templates import LONGEST_PAYLOAD, Templates
from .wording import printable

if TYPE_CHECKING:
    from .diagnosis import Diagnosis

Cddl: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"
Bytes: TypeAlias = bytes | bytearray | memoryview


class Validator:
    """Judges payloads. Build one and keep it: it is safe between threads, and it pickles.

    `schema` and `extend` take CDDL text, a Path, or a list of them. A broken one raises
    SchemaError; any other bad option, ValueError. Bad data never raises.
    """

    def __init__(
        self,
        schema: Cddl | None = None,
        root: str | None = None,
        extend: Cddl | None = None,
        spec: str = "rfc9581",
        time_rules: bool = True,
        strict: bool = False,
        ignore: Iterable[str] = (),
        *,
        deny_features: Iterable[str] = (),
        deterministic: bool = False,
        embedded: bool = False,
        max_depth: int = MAX_DEPTH,
        max_bytes: int = MAX_BYTES,
    ) -> None:
        self.__setstate__(
            Settings(
                schema=None if schema is None else read_sources(schema, "schema"),
                root=root,
                extend=() if extend is None else read_sources(extend, "extend"),
                spec=spec,
                time_rules=time_rules,
                strict=strict,
                ignore=_names(ignore),
                deny_features=_names(deny_features),
                deterministic=deterministic,
                embedded=embedded,
                max_depth=max_depth,
                max_bytes=max_bytes,
            )
        )

    def __getstate__(self) -> Settings:
        return self._engine.settings

    def __setstate__(self, settings: Settings) -> None:
        self._engine = engine = Engine(settings)
        self._templates = Templates(engine)
        self._time_tags = self._templates.time_tags
        self._can_glance = settings.max_depth > QUICK_DEPTH and not (
            settings.deterministic or settings.embedded
        )
        self._can_learn = (
            settings.time_rules
            and engine.root is None
            and engine.layout.is_context_free
            and settings.max_depth > 2 * (QUICK_DEPTH + 1)
            and settings.max_bytes >= 64 * LONGEST_PAYLOAD
        )

    @property
    def root(self) -> str | None:
        """The name of the rule that payloads are matched against; None without a schema."""
        return self._engine.root_name

    @property
    def schema_warnings(self) -> list[str]:
        """Undefined names that the root does not reach."""
        return [str(warning) for warning in self._engine.warnings]

    def is_valid(self, data: Bytes) -> bool:
        """The verdict of `check` alone, which is faster."""
        if type(data) is not bytes:
            data = _as_bytes(data)
        if self._time_tags(data):
            return True
        try:
            glance = self._glance(data, self._engine.failing)
        except (Found, LimitExceeded):
            return False
        except Unsure:
            return diagnosis_for(self).of(data).valid
        return not (glance.lacks_time() and NO_TIME_TAG.name in self._engine.failing)

    def check(self, data: Bytes) -> Report:
        """Judges one CBOR item."""
        if type(data) is not bytes:
            data = _as_bytes(data)
        if time_tags := self._time_tags(data):
            return Report(True, [], time_tags, [], None)
        try:
            glance = self._glance(data, self._engine.reported)
        except (Found, Unsure):
            return diagnosis_for(self).of(data)
        except LimitExceeded as error:  # the full check would only spend the same effort again
            return diagnosis_for(self).of_unreadable(Unreadable(str(error), 0, is_limit=True))
        if glance.lacks_time():
            return diagnosis_for(self).of_timeless()
        return Report(True, [], glance.time_tags, sorted(glance.features), self._engine.root_name)

    def check_json(self, text: str | Bytes) -> Report:
        """Judges one JSON text (RFC 8610 Appendix E). Findings have no offset."""
        diagnosis = diagnosis_for(self)
        try:
            text = text if isinstance(text, str) else textfiles.decode(_as_bytes(text))
        except ValueError as error:
            return diagnosis.of_unreadable(Unreadable(f"not JSON: {error}", NO_OFFSET))
        return diagnosis.of(text.removeprefix("\ufeff"))

    def check_sequence(self, file: sequence.Readable) -> Iterator[Report]:
        """Judges each item of a binary CBOR sequence (RFC 8742), reading as it goes.

        Offsets count from the start of the file. Reports end at the first item whose own end
        cannot be found.
        """
        offset = 0
        give_up_after = max(MAX_BYTES, self._engine.settings.max_bytes)
        for item, data in enumerate(sequence.split(file, give_up_after)):
            yield moved(self.check(data), item, offset, None)
            offset += len(data)

    def assert_valid(self, data: Bytes) -> None:
        """Raises AssertionError, with the readable report, unless the payload is valid."""
        __tracebackhide__ = True  # pytest then points at the caller's line
        if not (report := self.check(data)).valid:
            raise AssertionError(str(report))

    def _glance(self, data: bytes, counting: frozenset[str]) -> Glance:
        if not self._can_glance or len(data) > self._engine.settings.max_bytes:
            raise Unsure
        glance = Glance(self._engine, counting)
        try:
            glance.at(data)
        except (RecursionError, MemoryError):
            raise Unsure from None
        if (
            self._can_learn
            and glance.is_spotless
            and glance.time_tags
            and len(data) <= LONGEST_PAYLOAD
        ):
            self._templates.offer(data)
        return glance


def engine_of(validator: Validator) -> Engine:
    return validator._engine


def diagnosis_for(validator: Validator) -> Diagnosis:
    """The full check, for one payload. It is imported late: most payloads never need it."""
    from .diagnosis import Diagnosis

    return Diagnosis(validator._engine)


def moved(report: Report, item: int, offset: int, line: int | None) -> Report:
    """Places an item's findings in the input that the item came from."""
    if report.findings and (item or offset or line):
        report.findings = [
            replace(f, item=item, line=line, offset=None if f.offset is None else f.offset + offset)
            for f in report.findings
        ]
    return report


def read_sources(cddl: Cddl, label: str) -> tuple[Source, ...]:
    given = [cddl] if isinstance(cddl, str | os.PathLike) else list(cddl)
    sources = []
    for number, one in enumerate(given, 1):
        if isinstance(one, str):
            if one.endswith(".cddl") and len(one.split()) == 1:
                raise SchemaError(
                    printable(f"{one!r} is taken as CDDL text; pass a file as a Path")
                )
            name = f"<{label} {number}>" if len(given) > 1 else f"<{label}>"
            sources.append(Source(name, textfiles.normalized(one)))
        elif isinstance(one, os.PathLike):
            sources.append(_read_source(os.fspath(one)))
        else:
            raise TypeError(f"{label} takes CDDL text or a Path, not {type(one).__name__}")
    return tuple(sources)


def _read_source(path: str) -> Source:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise ValueError(f"larger than the limit of {MAX_BYTES} bytes")
        return Source(path, textfiles.decode(content))
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise SchemaError(printable(f"{path}: {reason}"), path) from None


def _names(names: Iterable[str]) -> frozenset[str]:
    return frozenset([names] if isinstance(names, str) else names)


def _as_bytes(data: object) -> bytes:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(f"expected the payload as bytes, not {type(data).__name__}")
    return bytes(data)


@cache
def _default() -> Validator:
    return Validator()


def check(data: Bytes) -> Report:
    """Judges the time tags in one CBOR item. Bad data never raises."""
    return _default().check(data)


def is_valid(data: Bytes) -> bool:
    """The verdict of `check` alone, which is faster."""
    return _default().is_valid(data)


def assert_valid(data: Bytes) -> None:
    """Raises AssertionError, with the readable report, unless the payload is valid."""
    __tracebackhide__ = True
    _default().assert_valid(data)


def generate(
    count: int = 1,
    seed: int = 0,
    *,
    schema: Cddl | None = None,
    root: str | None = None,
    extend: Cddl | None = None,
    spec: str = "rfc9581",
    time_rules: bool = True,
    invalid: bool = False,
    vary_encoding: bool = False,
) -> Iterator[bytes]:
    """Seeded random payloads: time tags, or values of a schema's root.

    With `invalid`, each has exactly one error. A root that cannot be satisfied raises SchemaError.
    """
    from .generation.payloads import payloads

    validator = Validator(schema, root, extend, spec, time_rules)
    return (data for data, _ in payloads(validator, count, seed, invalid, vary_encoding))
