"""Runs `check` and `show` on hostile input under a 1 GB cap, at a tenth and at full size. POSIX."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from cbor2 import CBORTag, dumps

COMMAND = str(Path(sys.executable).with_name("cbortime"))
TOP = 2**64 - 1


class Case(NamedTuple):
    content: bytes
    status: int
    words: str  # in the output of `check`
    suffix: str = ".cbor"
    schema: str = ""


def _wrapped(levels: int, core: bytes, prefix: bytes = b"\xd8\x18") -> bytes:
    heads, size = [], len(core)
    for _ in range(levels):
        heads.append(prefix + b"\x5a" + size.to_bytes(4))
        size += len(heads[-1])
    return b"".join(reversed(heads)) + core


def _beside_a_repeated_key(levels: int, core: bytes) -> bytes:
    """Wraps an item in `{0: 24(<<item>>), 0: 0}`, so that each level is doubted at its end."""
    for _ in range(levels):
        core = b"\xa2\0" + _wrapped(1, core) + b"\0\0"
    return core


def _etime(members: dict) -> bytes:
    return dumps(CBORTag(1001, members))


def _period(start: dict, end: dict) -> bytes:
    return dumps(CBORTag(1003, [start, end]))


def _lines(template: str, count: int) -> str:
    return "".join(template.format(n=n, next=n + 1) + "\n" for n in range(count))


def cases(tenths: int = 10) -> dict[str, Case]:
    """`tenths` scales the sizes that grow."""
    million, many = 100_000 * tenths, 20_000 * tenths
    limit, valid, mismatch = "limit-exceeded", "valid:", "error[schema]"
    letters, big = dumps("a" * million), CBORTag(2, b"\xab" * million)
    keys = {f"{letter}{n}": 0 for n in range(60) for letter in "ab"}
    plugs = _lines("$$e //= (a{n}: int, b{n}: int)", 60)
    noted, time = _etime({1: 0, -99: 0}), CBORTag(1, 0)
    zeros, padded = dumps([0] * million), dumps([0] * (million + 100_000) + [None])
    return {
        "nested arrays": Case(b"\x81" * million + b"\0", 1, limit),
        "nested tags": Case(b"\xc6" * million + b"\0", 1, limit),
        "nested keys": Case(b"\xa1" * 255 + letters + b"\0" * 255, 0, valid),
        "nested arrays in a sequence": Case(b"\x9f" * million, 1, limit, ".cborseq"),
        "open brackets, diagnostic": Case(b"[" * many, 1, limit, ".diag"),
        "open <<, diagnostic": Case(b"24(<<" * many, 1, limit, ".diag"),
        "nested <<, diagnostic": Case(b"24(<<" * 200 + b"1(0)" + b">>)" * 200, 0, valid, ".diag"),
        "open brackets, JSON": Case(b"[" * many, 1, limit, ".json"),
        "open brackets, CDDL": Case(b"\0", 2, "limit", schema="t = " + "[" * many),
        "long number, diagnostic": Case(b"1" * million, 1, limit, ".diag"),
        "long number, JSON": Case(b"1" * million, 1, mismatch, ".json", "t = uint"),
        "tag 24 in tag 24": Case(_wrapped(many // 2, b"\0"), 1, limit),
        ".cbor in .cbor": Case(
            _wrapped(many // 2, b"\0", b""), 1, limit, schema="t = bstr .cbor t"
        ),
        "200 levels of key -7": Case(b"\xd9\x03\xe9" + b"\xa2\x01\0\x26" * 200 + b"\0", 0, valid),
        "length 2^63": Case(b"\x5b\x80" + bytes(7), 1, "malformed-cbor"),
        "long zone name": Case(_etime({1: 0, -10: "a" * million}), 0, "unknown-zone"),
        "long zone name, bad end": Case(
            _etime({1: 0, -10: "a/" * (million // 2) + "!"}), 1, mismatch
        ),
        "long fraction in tag 0": Case(
            dumps(CBORTag(0, f"2020-01-01T00:00:00.{'1' * million}Z")), 0, valid
        ),
        "long mantissa": Case(_period({4: [-9, big]}, {5: [-9, big]}), 0, valid),
        "many times, one long bound": Case(
            dumps([CBORTag(1, 5)] * (many // 4) + [CBORTag(1001, {4: [-2 * million, big]})]),
            0,
            valid,
            schema="t = [* in-order<1, time>, in-order<2, Etime>]",
        ),
        "largest exponents": Case(_period({4: [TOP, 1]}, {5: [TOP, 1]}), 0, "period-order"),
        "elective keys": Case(
            _etime({1: 0} | {-100 - n: 0 for n in range(many // 4)}), 0, "in all"
        ),
        "faulty times": Case(
            dumps([CBORTag(1001, {1: 0, -10: f"x {n}"}) for n in range(many // 20)]), 1, "in all"
        ),
        "flat array": Case(dumps([0] * million + [CBORTag(1, None)]), 1, mismatch),
        "flood of errors": Case(dumps([CBORTag(1, None)] * many), 1, "in all"),
        "flood of mismatches": Case(dumps([0] * many), 1, "in all", schema="t = [* tstr]"),
        "empty chunks": Case(b"\xc0\x7f" + b"\x60" * million + b"\xff", 1, "date-time-string"),
        "repeated keys around strings": Case(
            _beside_a_repeated_key(12, dumps([time] * 1000)), 1, "duplicate-key"
        ),
        "repeated keys around large strings": Case(
            _beside_a_repeated_key(12, dumps([time] * (million // 2))), 1, "duplicate-key"
        ),
        "repeated keys around maps": Case(
            b"\xa2\0" * 30 + zeros + b"\0\0" * 30, 1, "duplicate-key"
        ),
        "nested signed messages": Case(
            b"\x84\x40\xa1\x01" * 30 + zeros + b"\x40\x40" * 30, 0, valid
        ),
        "a note deep down": Case(b"\x81" * 50 + b"\x82" + zeros + noted, 0, "unknown-elective"),
        "a mismatch deep down": Case(b"\x81" * 20 + padded, 1, mismatch, schema="t = [* t] / int"),
        "flood of notes": Case(b"\x9f" + noted * (million // 8) + b"\xff", 0, "in all"),
        "flood of strings in chunks": Case(
            b"\x9f" + b"\x5f\xff" * (million // 2) + b"\xff", 0, valid
        ),
        "nested uncertainties": Case(
            b"\x9f" + (b"\xd9\x03\xe9" + b"\xa2\x01\0\x26" * 50 + b"\0") * (many // 200) + b"\xff",
            0,
            valid,
        ),
        "doubling generics": Case(
            b"\0",
            2,
            "generics expand",
            schema="t = g0<int>\ng50<T> = T\n"
            + _lines("g{n}<T> = [g{next}<[T]>, g{next}<[T, T]>]", 50),
        ),
        "endless generics": Case(
            b"\0", 2, "without end", schema="t = g<int>\ng<T> = [g<[T]>, g<{1: T}>]"
        ),
        "doubling .cat": Case(
            b"\0", 2, "limit", schema=_lines("a{n} = a{next} .cat a{next}", 60) + 'a60 = "x"'
        ),
        "long chain of rules": Case(
            b"\0", 2, "too deeply", schema=_lines("a{n} = a{next}", 20_000) + "a20000 = 0"
        ),
        "backtracking regexp": Case(
            letters, 1, mismatch, schema='t = tstr .regexp "(a*)*(a|aa)+b"'
        ),
        "huge regexp count": Case(
            letters, 1, limit, schema='t = tstr .regexp "((a?){9999}){9999}"'
        ),
        "backtracking ABNF": Case(
            letters, 1, mismatch, schema='t = tstr .abnf \'*(*"a" 1*"a") "b"\''
        ),
        "ambiguous ABNF": Case(letters, 1, limit, schema="t = tstr .abnf 's\ns = s s / \"a\"\n'"),
        "many ambiguous strings": Case(
            dumps(["a" * 70] * 5000), 1, limit, schema="t = [* tstr .abnf 's\ns = s s / \"a\"\n']"
        ),
        "ambiguous .join": Case(letters, 1, limit, schema='t = tstr .join [tstr, tstr, tstr, "b"]'),
        "choices over recursion": Case(
            b"\x82" * 200 + b"\x03" + b"\x02" * 200, 1, mismatch, schema="t = [t, 1] / [t, 2] / 0"
        ),
        "choices over groups": Case(
            dumps([0] * 61),
            1,
            mismatch,
            schema="t = [g0]\n" + _lines("g{n} = (g{next}, 1 // g{next}, 0)", 60) + "g60 = (1, 1)",
        ),
        "doubling .and": Case(
            b"\0", 0, valid, schema=_lines("a{n} = a{next} .and a{next}", 60) + "a60 = 0"
        ),
        "optional groups": Case(
            dumps(keys),
            1,
            mismatch,
            schema="t = {" + _lines("? (a{n}: int, b{n}: int)", 60) + "z: 0}",
        ),
        "choices in a map": Case(
            dumps(keys),
            1,
            mismatch,
            schema="t = {" + _lines("(a{n}: int // b{n}: int)", 60) + "* tstr => any, 0: 0}",
        ),
        "bounded socket": Case(
            dumps(keys),
            1,
            mismatch,
            schema="t = {2*90 $$e}\n" + _lines("$$e //= (a{n}: int // b{n}: int)", 60),
        ),
        "socket plugs": Case(dumps(keys), 1, mismatch, schema="t = {* $$e, z: 0}\n" + plugs),
        "socket plugs and a wildcard": Case(
            dumps(keys), 0, valid, schema="t = {* $$e}\n$$e //= (tstr => any)\n" + plugs
        ),
    }


def arguments(case: Case, folder: Path) -> list[str]:
    payload, schema = folder / f"payload{case.suffix}", folder / "schema.cddl"
    payload.write_bytes(case.content)
    schema.write_text(case.schema)
    form = ["--from", "cbor"] * (case.suffix == ".cbor")
    return [str(payload), *form, *["--schema", str(schema)] * bool(case.schema)]


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


def measure(command: str, case: Case, folder: Path) -> tuple[float, float]:
    """Seconds and megabytes, taken in a small process: a child starts with its parent's peak."""
    script = (
        "import resource, subprocess as s, sys, time; start = time.perf_counter();"
        "status = s.run(sys.argv[2:], stdout=open(sys.argv[1], 'w'), stderr=s.STDOUT).returncode;"
        "print(status, time.perf_counter() - start,"
        " resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    output = folder / "output"
    line = [sys.executable, "-c", script, output, COMMAND, command, *arguments(case, folder)]
    status, seconds, kilobytes = subprocess.check_output(line, preexec_fn=cap_memory).split()
    if int(status) != case.status:
        print(f"{command} gave status {int(status)}, not {case.status}", file=sys.stderr)
    if command == "check" and case.words not in output.read_text("utf-8"):
        print(f"check did not say {case.words!r}", file=sys.stderr)
    return float(seconds), int(kilobytes) / 1000


if __name__ == "__main__":
    print("| Input | `check`, 1x | `check`, 10x | `show`, 10x |\n|---|---|---|---|")
    small = cases(1)
    with tempfile.TemporaryDirectory() as name:
        for label, case in cases().items():
            runs = (("check", small[label]), ("check", case), ("show", case))
            cells = ["{:.2f} s, {:.0f} MB".format(*measure(*run, Path(name))) for run in runs]
            print(f"| {label} | {' | '.join(cells)} |", flush=True)
