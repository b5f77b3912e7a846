"""The public functions and the Validator."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from . import textfiles
from .cddl_tools.files import Cddl, read_sources
from .cddl_tools.modules.search import Modules
from .checking.checker import Checker
from .checking.criteria import Settings
from .data.sequence import Readable, split
from .findings import Finding, Report, moved
from .limits import MAX_BYTES, MAX_DEPTH
from .rules.general import MALFORMED_CBOR
from .times.found import Times

if TYPE_CHECKING:
    from .checking.time_reading import TimeReader

Bytes: TypeAlias = bytes | bytearray | memoryview
Folders: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"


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
        embedded: bool | None = None,
        max_depth: int = MAX_DEPTH,
        max_bytes: int = MAX_BYTES,
        profile: str | None = None,
        fail_on: Iterable[str] = (),
        include_path: Folders | None = None,
        sequence: bool = False,
        imports: Iterable[str] = (),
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
                profile=profile,
                fail_on=_names(fail_on),
                modules=Modules(
                    None if include_path is None else _folders(include_path),
                    (imports,) if isinstance(imports, str) else tuple(imports),
                ),
                sequence=sequence,
            )
        )

    def __getstate__(self) -> Settings:
        return self._criteria.settings

    def __setstate__(self, settings: Settings) -> None:
        self._checker = Checker(settings)
        self._criteria = self._checker.criteria

    @property
    def root(self) -> str | None:
        """The name of the rule that payloads are matched against; None without a schema."""
        return self._criteria.root_name

    @property
    def schema_warnings(self) -> list[str]:
        """What is doubtful in the schema but does not stop it loading, as a missing module."""
        return [str(warning) for warning in self._criteria.warnings]

    @property
    def root_is_group(self) -> bool:
        """If so, `check` takes a whole sequence as its payload. It needs `sequence=True`."""
        return self._criteria.root_is_group

    def is_valid(self, data: Bytes) -> bool:
        """The verdict of `check` alone, which is faster."""
        return self._checker.is_valid(data if type(data) is bytes else _as_bytes(data))

    def check(self, data: Bytes) -> Report:
        """Judges one CBOR item."""
        return self._checker.check(data if type(data) is bytes else _as_bytes(data))

    def check_json(self, text: str | Bytes) -> Report:
        """Judges one JSON text (RFC 8610 Appendix E). Findings have no offset."""
        try:
            text = text if isinstance(text, str) else textfiles.decode(_as_bytes(text))
        except ValueError as error:
            finding = MALFORMED_CBOR.finding(f"not JSON: {error}", reference="RFC 8259")
            return Report(False, [finding], root=self.root)
        return self._checker.check(text.removeprefix("\ufeff"))

    def fails(self, finding: Finding) -> bool:
        """Whether this finding makes a payload invalid, under these options."""
        return finding.rule in self._criteria.failing

    def show(self, payload: Bytes | str) -> tuple[Report, Iterator[str]]:
        """The report, and the lines that `cbortime show` prints. Text is taken as JSON."""
        given = payload.removeprefix("\ufeff") if isinstance(payload, str) else _as_bytes(payload)
        annotation = self._time_reader.annotation(given)
        return annotation.report, annotation.lines()

    def read_times(self, data: Bytes) -> Times:
        """The outermost times that have no error, in byte order. Bad data never raises.

        A payload that cannot be read and checked to its end has none: see the list's `report`.
        """
        return self._time_reader.times(_as_bytes(data))

    def read_times_json(self, text: str) -> Times:
        """The times that the schema names in one JSON text. They have no offset."""
        return self._time_reader.times(text.removeprefix("\ufeff"))

    @cached_property
    def _time_reader(self) -> TimeReader:
        from .checking.time_reading import TimeReader

        return TimeReader(self._checker)

    def generate(
        self,
        count: int = 1,
        seed: int = 0,
        *,
        invalid: bool = False,
        vary_encoding: bool = False,
        realistic: bool = False,
    ) -> Iterator[bytes]:
        """As `cbortime.generate`, with this validator's schema and options."""
        from .generation.payloads import payloads

        return payloads(
            self._checker,
            count,
            seed,
            invalid=invalid,
            vary_encoding=vary_encoding,
            realistic=realistic,
        )

    def check_sequence(self, file: Readable) -> Iterator[Report]:
        """Judges each item of a binary CBOR sequence (RFC 8742), reading as it goes.

        Offsets count from the start of the file. Reports end at the first item whose own end
        cannot be found. If the root is a group, the whole sequence is one payload.
        """
        offset = 0
        give_up_after = max(MAX_BYTES, self._criteria.settings.max_bytes)
        items = split(file, give_up_after)
        if self.root_is_group:
            whole = bytearray()
            while len(whole) <= give_up_after and (data := next(items, None)):
                whole += data
            items = iter([bytes(whole)])
        for item, data in enumerate(items):
            yield moved(self.check(data), item, offset, None)
            offset += len(data)

    def assert_valid(self, data: Bytes) -> None:
        """Raises AssertionError, with the readable report, unless the payload is valid."""
        __tracebackhide__ = True  # pytest then points at the caller's line
        if not (report := self.check(data)).valid:
            raise AssertionError(str(report))


def _names(names: Iterable[str]) -> frozenset[str]:
    return frozenset([names] if isinstance(names, str) else names)


def _folders(folders: Folders) -> tuple[str, ...]:
    given = [folders] if isinstance(folders, str | os.PathLike) else folders
    return tuple(os.fspath(folder) for folder in given)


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


def read_times(data: Bytes) -> Times:
    """The outermost times that have no error, in byte order. Bad data never raises.

    A payload that cannot be read and checked to its end has none: see the list's `report`.
    """
    return _default().read_times(data)


def encode(
    text: str | Mapping[str, Any], *, tag: int | None = None, timescale: str | None = None
) -> bytes:
    """The payload for a time, given as text or as a value, in the core deterministic encoding.

    `timescale` is "utc" or "tai". Raises ValueError, with the reason, if the time is unclear or
    something would be lost.
    """
    from .times import encoding

    return encoding.encode(text, tag, timescale)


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
    realistic: bool = False,
) -> Iterator[bytes]:
    """Seeded random payloads: time tags, or values of a schema's root.

    With `invalid`, each has exactly one error. With `realistic`, times are recent, sizes are
    ordinary and there is no warning. A root that cannot be satisfied raises SchemaError.
    """
    validator = Validator(schema, root, extend, spec, time_rules)
    return validator.generate(
        count, seed, invalid=invalid, vary_encoding=vary_encoding, realistic=realistic
    )
