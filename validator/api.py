"""The public functions and the Validator."""

from __future__ import annotations

import math
import operator
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

import cbor2

from . import textfiles
from .cddl.loading.source import Source
from .cddl_tools.files import Cddl, read_sources
from .cddl_tools.modules.lookup import Modules
from .checking.checker import Checker
from .checking.criteria import Settings
from .data.sequence import Readable, split
from .findings import Finding, Report, moved, remark_of
from .limits import MAX_BYTES, MAX_DEPTH
from .rules.general import MALFORMED_CBOR
from .times import keys
from .wording import printable, shortened

if TYPE_CHECKING:
    from .checking.time_reading import TimeReader
    from .generation.coverage.vectors import Coverage
    from .times.encoding import Encodable
    from .times.found import Times

Bytes: TypeAlias = bytes | bytearray | memoryview
Folders: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"

_HOOKED_TAGS = frozenset({keys.ETIME, keys.DURATION_TAG, keys.PERIOD})


class Validator:
    """Checks payloads against the time rules and, if one is given, a schema or a profile.

    Build one and keep it: it is safe between threads, and it pickles. The options mean what the
    flags of `cbortime check` mean. `schema` and `extend` take CDDL text, a Path, or a list of them.
    A broken schema raises SchemaError, and any other bad option ValueError. Bad data never raises.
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
        if root is not None and not isinstance(root, str):
            raise _bad_option("root", "the name of a rule", root)
        settings = Settings(
            schema=None if schema is None else _sources("schema", schema),
            root=root,
            extend=() if extend is None else _sources("extend", extend),
            spec=spec,
            time_rules=_flag("time_rules", time_rules),
            strict=strict is not None and _flag("strict", strict),
            ignore=frozenset(_names("ignore", ignore)),
            deny_features=frozenset(_names("deny_features", deny_features)),
            deterministic=deterministic is not None and _flag("deterministic", deterministic),
            embedded=None if embedded is None else _flag("embedded", embedded),
            max_depth=_limit("max_depth", max_depth),
            max_bytes=_limit("max_bytes", max_bytes),
            profile=profile,
            fail_on=frozenset(_names("fail_on", fail_on)),
            modules=Modules(
                None if include_path is None else _folders("include_path", include_path),
                _names("imports", imports),
            ),
            sequence=sequence is not None and _flag("sequence", sequence),
        )
        self.__setstate__(settings)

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
        """The warnings from loading the schema, such as one about a missing module."""
        return [str(warning) for warning in self._criteria.warnings]

    @property
    def root_is_group(self) -> bool:
        """Whether the root is a group (with `sequence=True`), so that a payload is a sequence."""
        return self._criteria.root_is_group

    def is_valid(self, data: Bytes) -> bool:
        """Returns `self.check(data).valid`, but faster, since it makes no report."""
        return self._checker.is_valid(data if type(data) is bytes else _as_bytes(data))

    def check(self, data: Bytes) -> Report:
        """Checks one encoded CBOR item, and returns the verdict with every finding."""
        return self._checker.check(data if type(data) is bytes else _as_bytes(data))

    def check_json(self, text: str | Bytes) -> Report:
        """Checks one JSON text, as RFC 8610 Appendix E describes. Findings have no offset."""
        json = self._json(text)
        return self._checker.check(json) if isinstance(json, str) else json

    def _json(self, given: str | Bytes) -> str | Report:
        """Returns the JSON as text, or a failing report if it is no text or a profile is in use."""
        if profile := self._criteria.settings.profile:
            message = f"the {profile} profile describes CBOR, and this is JSON"
            hint = "check the bytes of the message; if a member of the JSON holds them, decode it"
            return Report(False, [MALFORMED_CBOR.finding(message, hint)], root=self.root)
        try:
            text = given if isinstance(given, str) else textfiles.decode(_as_bytes(given))
        except ValueError as error:
            finding = MALFORMED_CBOR.finding(f"not JSON: {error}", reference="RFC 8259")
            return Report(False, [finding], root=self.root)
        return text.removeprefix("\ufeff")

    def fails(self, finding: Finding) -> bool:
        """Whether this finding makes a payload invalid, under these options."""
        return finding.rule in self._criteria.failing

    def show(self, payload: Bytes | str) -> tuple[Report, Iterator[str]]:
        """Returns the report, and the lines that `cbortime show` prints. A `str` is JSON."""
        given = self._json(payload) if isinstance(payload, str) else _as_bytes(payload)
        if isinstance(given, Report):
            return given, (f"# {remark_of(finding)}" for finding in given.findings)
        annotation = self._time_reader.annotation(given)
        return annotation.report, annotation.lines()

    def read_times(self, data: Bytes) -> Times:
        """Returns what `cbortime.read_times` does, under this validator's schema and options."""
        return self._time_reader.times(_as_bytes(data))

    def read_times_json(self, text: str | Bytes) -> Times:
        """Returns the times that the schema names in one JSON text. They have no offset."""
        from .times.found import Times

        json = self._json(text)
        return self._time_reader.times(json) if isinstance(json, str) else Times([], json)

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
        as_json: bool = False,
    ) -> Iterator[bytes]:
        """Yields what `cbortime.generate` does, under this validator's schema and options.

        With `as_json`, each payload is JSON text in UTF-8.
        """
        from .generation.payloads import Manner, payloads

        manner = Manner(invalid, vary_encoding, realistic, as_json)
        return payloads(self._checker, _limit("count", count), seed, manner)

    def cover(self, progress: Callable[[int, int], None] | None = None) -> Coverage:
        """Returns the schema's test vectors, its number of places to test, and those not covered.

        `progress` is called from time to time with the numbers of places and vectors so far.
        """
        return self._cover([], progress)[0]

    def _cover(
        self, samples: list[bytes], progress: Callable[[int, int], None] | None
    ) -> tuple[Coverage, dict[str, list[str]]]:
        """Does what `cover` does, starting from valid samples, and also returns the twins.

        The twins of an invalid vector are the valid ones that differ from it only at its fault.
        """
        from .generation.coverage.search import cover

        return cover(self._checker, samples, progress)

    def check_sequence(self, file: Readable) -> Iterator[Report]:
        """Yields a report for each item of a binary CBOR sequence (RFC 8742), reading as it goes.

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


def _bad_option(option: str, expected: str, given: object) -> ValueError:
    return ValueError(printable(f"{option} must be {expected}, not {shortened(repr(given), 60)}"))


def _flag(option: str, given: object) -> bool:
    """Returns an option as a bool. Text is refused, since Python would take "no" as true."""
    if isinstance(given, int) or given in (False, True):
        return bool(given)
    raise _bad_option(option, "True or False", given)


def _limit(option: str, given: object) -> int:
    """Returns an option as an int. It accepts a float such as 1e6, and infinity for no limit."""
    if given == math.inf:
        return sys.maxsize
    if isinstance(given, float) and given.is_integer():
        return int(given)
    if isinstance(given, SupportsIndex) and not isinstance(given, bool):
        return operator.index(given)
    raise _bad_option(option, "a whole number", given)


def _each(option: str, given: Any, kinds: tuple[type, ...], expected: str) -> tuple[Any, ...]:
    """Returns the values of an option that is given as one value of these types, or several."""
    is_one = isinstance(given, (*kinds, bytes, bytearray)) or not isinstance(given, Iterable)
    values = (given,) if is_one else tuple(given)
    for value in values:
        is_text = not isinstance(value, os.PathLike) or isinstance(os.fspath(value), str)
        if not isinstance(value, kinds) or not is_text:
            raise _bad_option(option, f"{expected}, or a list of them", value)
    return values


def _names(option: str, given: object) -> tuple[str, ...]:
    return _each(option, given, (str,), "a name")


def _folders(option: str, given: object) -> tuple[str, ...]:
    return tuple(map(os.fspath, _each(option, given, (str, os.PathLike), "a folder's path")))


def _sources(option: str, given: object) -> tuple[Source, ...]:
    return read_sources(_each(option, given, (str, os.PathLike), "CDDL text or a Path"), option)


def _as_bytes(data: object) -> bytes:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(f"expected the payload as bytes, not {type(data).__name__}")
    return bytes(data)


@cache
def _default() -> Validator:
    return Validator()


def check(data: Bytes) -> Report:
    """Checks the time tags in one CBOR item, and returns the report. Bad data never raises."""
    return _default().check(data)


def is_valid(data: Bytes) -> bool:
    """Returns `check(data).valid`, but faster, since it makes no report."""
    return _default().is_valid(data)


def assert_valid(data: Bytes, **options: Any) -> None:
    """Raises AssertionError, with the readable report, unless the payload is valid.

    The options are those of `Validator`, which is built anew for each call that has any.
    """
    __tracebackhide__ = True
    (Validator(**options) if options else _default()).assert_valid(data)


def read_times(data: Bytes) -> Times:
    """Returns the times in a payload that have no error, in byte order. Bad data never raises.

    A time inside another, such as the start of a period, is not listed on its own. The list is
    empty if the payload cannot be checked to its end, and its `report` then says why.
    """
    return _default().read_times(data)


def encode(text: Encodable, *, tag: int | None = None, timescale: str | None = None) -> bytes:
    """Returns the CBOR for a time, in the core deterministic encoding.

    The time is text, a dict such as `Time.value`, an aware datetime, a date, a timedelta, a pair
    of ends or a Time. `tag` chooses the tag, and `timescale` is "utc" or "tai". Raises ValueError
    if the time is unclear or something would be lost. Where `cbortime encode` warns, this gives a
    UserWarning.
    """
    from .times import encoding

    return encoding.encode(text, tag, timescale, check)


def to_tag(
    time: Encodable, *, tag: int | None = None, timescale: str | None = None
) -> cbor2.CBORTag:
    """Returns what `encode` writes, as a tag to place in a message for `cbor2.dumps`."""
    from .times import cbor2_tags, encoding

    return cbor2_tags.tag_of(encoding.encode(time, tag, timescale, check))


def tag_hook(tag: cbor2.CBORTag, immutable: bool = False) -> Any:
    """Turns tags 1001 to 1003 into Time for `cbor2.loads(data, tag_hook=...)`, and keeps others.

    An invalid time raises ValueError, which cbor2 gives as the cause of a CBORDecodeError. This
    does not replace `check`: cbor2 has already hidden some faults, such as a repeated key.
    """
    return _default()._time_reader.decoded(tag) if tag.tag in _HOOKED_TAGS else tag


def default_hook(encoder: cbor2.CBOREncoder, value: object) -> None:
    """Writes a Time, a timedelta, a date or a datetime for `cbor2.dumps(message, default=...)`.

    cbor2 writes a plain date or datetime itself, and passes only their subclasses to the hook.
    """
    from .times import cbor2_tags, encoding, found

    if not isinstance(value, found.Time | date | timedelta):
        raise cbor2.CBOREncodeTypeError(f"cannot encode type {type(value)}")
    cbor2_tags.write(encoder, encoding.encode(value, None, None, check))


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
    """Yields `count` random time tags, or values of a schema's root. The `seed` determines them.

    With `invalid`, each has exactly one error. With `realistic`, times are recent, sizes are
    ordinary and there is no warning. With `vary_encoding`, unusual legal encodings are used.
    A root that cannot be satisfied raises SchemaError.
    """
    validator = Validator(schema, root, extend, spec, time_rules)
    return validator.generate(
        count, seed, invalid=invalid, vary_encoding=vary_encoding, realistic=realistic
    )
