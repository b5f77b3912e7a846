"""Checks items of about 48 MB as whole processes, under a 1 GB cap, at a tenth and at full size."""

import sys
import tempfile
from pathlib import Path

from cbor2 import CBORTag, dumps
from hostile import Case, measure

EVENTS = 930_000
SCHEMA = "log = [* event]\nevent = {id: uint, at: Etime, level: tstr, note: tstr}"


def _event(number: int, **changes: object) -> bytes:
    at = CBORTag(1001, {1: 1_700_000_000 + number, -3: number % 1000})
    return dumps({"id": number, "at": at, "level": "info", "note": "pump is ok"} | changes)


def _array(elements: bytes, count: int) -> bytes:
    return b"\x9a" + count.to_bytes(4) + elements


def events(count: int, schema: str = SCHEMA) -> dict[str, Case]:
    """One array of small events: valid, with a note in the last, and with a fault in the last."""
    first = b"".join(map(_event, range(count - 1)))
    lasts = {
        "valid": (_event(0), 0, "valid:"),
        "one note at the end": (_event(0, at=CBORTag(1001, {1: 0, -99: 0})), 0, "unknown-elective"),
        "one fault at the end": (_event(0, at=CBORTag(1001, {1: 0, 9: 0})), 1, "unknown-critical"),
    }
    return {
        name: Case(_array(first + last, count), status, words, schema=schema)
        for name, (last, status, words) in lasts.items()
    }


def others(count: int) -> dict[str, Case]:
    size, bad = 52 * count, dumps(CBORTag(1, None))
    whole = events(count)["one note at the end"].content
    noted = _event(2**16, at=CBORTag(1001, {1: 1_700_000_000, -99: 0}))
    limit, mismatch = "limit-exceeded", "error[schema]"
    members = b"".join(b"\x1a" + (2**16 + n).to_bytes(4) + b"\0" for n in range(size // 6))
    is_refused = count > EVENTS // 2
    refusal = (1, limit) if is_refused else (0, "valid:")
    return {
        "a note in every event": Case(_array(noted * count, count), 0, "in all", schema=SCHEMA),
        "a fault in every event": Case(
            _array(_event(2**16, level=0) * count, count), 1, "in all", schema=SCHEMA
        ),
        "one mismatch at the end": Case(
            whole[:5] + whole[5 + len(_event(0)) :] + _event(0, level=0), 1, mismatch, schema=SCHEMA
        ),
        "one unopened time at the end": Case(
            whole[:5]
            + whole[5 + len(_event(0)) :]
            + _event(0, note=dumps([CBORTag(1, 17 * 10**8)])),
            0,
            "unchecked-time",
        ),
        "empty chunks": Case(b"\x5f" + b"\x40" * (size // 3) + b"\xff", *refusal, schema="t = any"),
        "events cut short": Case(whole[:-3], 1, "malformed-cbor", schema=SCHEMA),
        "events in COSE, one note": Case(
            dumps(CBORTag(18, [b"", {}, whole, b""])), 0, "unknown-elective"
        ),
        "events as a sequence in a string, one note": Case(
            dumps(whole[5:]), 0, "unknown-elective", schema=f"t = bstr .cborseq log\n{SCHEMA}"
        ),
        "events under `.and`, one note": Case(
            whole, 0, "unknown-elective", schema=f"t = log .and [+ {{* any => any}}]\n{SCHEMA}"
        ),
        "events beside a float key, one note": Case(
            b"\xa2" + dumps(1.5) + b"\0\0" + whole, 0, "unknown-elective"
        ),
        "zeros, then a bad time": Case(_array(bytes(size) + bad, size + 1), 1, mismatch),
        "empty arrays, then a bad time": Case(_array(b"\x80" * size + bad, size + 1), 1, mismatch),
        "empty arrays inside a time": Case(
            b"\xd9\x03\xe9\xa2\x01\0\x38\x62" + _array(b"\x80" * size, size), 1, limit
        ),
        "one map": Case(b"\xba" + (size // 6).to_bytes(4) + members, *refusal, schema="t = any"),
        "JSON numbers": Case(b"[" + b"0," * (size // 2) + b"0]", *refusal, ".json", "t = any"),
    }


if __name__ == "__main__":
    print("| Item | 1x | 10x |\n|---|---|---|")
    small, full = (events(n) | others(n) for n in (EVENTS // 10, EVENTS))
    with tempfile.TemporaryDirectory() as name:
        for label in full:
            if len(sys.argv) < 2 or sys.argv[1] in label:
                runs = [measure("check", cases[label], Path(name)) for cases in (small, full)]
                cells = ["{:.1f} s, {:.0f} MB".format(*run) for run in runs]
                print(f"| {label} | {' | '.join(cells)} |", flush=True)
