"""Times cbortime beside cbor2, pycddl and cddl-verifier. Needs `pip install ".[bench]"`.

Rivals take turns in each round, so that a noisy machine slows them alike. Trust the ratios.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from random import Random

import cbor2
import cddl_verifier
import large
import messages
import pycddl
import workload
from hostile import measure

import cbortime

COMMAND = str(Path(sys.executable).with_name("cbortime"))
Work = Callable[[], object]


def medians(rounds: int, **works: Work) -> dict[str, float]:
    times: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(rounds):
        for name, work in works.items():
            start = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def row(work: str, ours: float, rival: str, theirs: float, unit: str) -> None:
    scale = {"µs": 1e6, "ms": 1e3, "s": 1}[unit]
    print(
        f"| {work} | {ours * scale:.2f} {unit} | {rival} | {theirs * scale:.2f} {unit} "
        f"| {ours / theirs:.3g} |",
        flush=True,
    )


def each(judge: Callable[[bytes], object], items: list[bytes]) -> Work:
    def work() -> None:
        for item in items:
            judge(item)

    return work


def process(*command: object) -> Work:
    return lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True)


def _changed(events: list[bytes], change: Callable[[dict], object]) -> list[bytes]:
    raw_dates = {1004: lambda text, _: cbor2.CBORTag(1004, text)}
    values = [cbor2.loads(event, semantic_decoders=raw_dates) for event in events]
    for value in values:
        change(value)
    return list(map(cbor2.dumps, values))


def whole_messages(_: Path) -> None:
    clean = messages.events(5000)
    two_fractions = cbor2.CBORTag(1001, {1: 1700000000, -3: 1, -6: 1})
    bad_class = cbor2.CBORTag(1001, {1: 1700000000, -2: 256})
    # Each kind of message, with the one rule that it draws under the schema.
    kinds = {
        "a message": (clean, None),
        "with a note": (messages.events(2000, private_key=True), "unknown-elective"),
        "with two fractions": (lambda event: event.update(at=two_fractions), "fraction-count"),
        "with a bad value in a time": (lambda event: event.update(at=bad_class), "schema"),
        "with a bad level": (lambda event: event.update(level="fatal"), "schema"),
        "with a key missing": (lambda event: event.pop("note"), "schema"),
        "with a key too many": (lambda event: event.update(extra=1), "schema"),
    }
    validators = {"schema": cbortime.Validator(messages.CDDL), "no schema": cbortime.Validator()}
    for kind, (source, rule) in kinds.items():
        events = _changed(clean[:2000], source) if callable(source) else source
        for name, validator in validators.items():
            drawn = {tuple(f.rule for f in validator.check(event).findings) for event in events}
            if rule and drawn == {()} and name == "no schema":
                continue  # only the schema minds
            assert drawn == {(rule,) if rule else ()}
            found = medians(9, ours=each(validator.check, events), cbor2=each(cbor2.loads, events))
            ours, theirs = (seconds / len(events) for seconds in found.values())
            row(f"`check`, {kind}, {name}", ours, "`cbor2.loads`", theirs, "µs")
    found = medians(
        9,
        ours=each(validators["schema"].check, clean),
        pycddl=each(pycddl.Schema(messages.REDUCED_CDDL).validate_cbor, clean),
    )
    ours, theirs = (seconds / len(clean) for seconds in found.values())
    row("`check`, a message, schema", ours, "pycddl", theirs, "µs")


def items(_: Path) -> None:
    mix = workload.items(20_000)
    under_schema = cbortime.Validator("item = Etime / Duration / Period / full-date")
    assert all(cbortime.check(item) == cbortime.Report(True, [], 1) for item in mix)
    assert all(map(under_schema.is_valid, mix))
    found = medians(
        9,
        schema=each(under_schema.is_valid, mix),
        none=each(cbortime.is_valid, mix),
        pycddl=each(pycddl.Schema(workload.REDUCED_CDDL).validate_cbor, mix),
    )
    per = {name: seconds / len(mix) for name, seconds in found.items()}
    row("`is_valid`, a time item, schema", per["schema"], "pycddl", per["pycddl"], "µs")
    row("`is_valid`, a time item, no schema", per["none"], "pycddl", per["pycddl"], "µs")


def hooks(_: Path) -> None:
    events = messages.events(2000)

    def converting(tag: cbor2.CBORTag, immutable: bool) -> object:
        return cbortime.tag_hook(tag, immutable).to_python(truncate=True)

    found = medians(
        9,
        hook=each(lambda event: cbor2.loads(event, tag_hook=cbortime.tag_hook), events),
        converting=each(lambda event: cbor2.loads(event, tag_hook=converting), events),
        plain=each(cbor2.loads, events),
    )
    hook, converting_hook, plain = (seconds / len(events) for seconds in found.values())
    row("`loads` with `tag_hook`, a message", hook, "`cbor2.loads`", plain, "µs")
    row("The same, with `to_python` on each time", converting_hook, "`cbor2.loads`", plain, "µs")


def choices(_: Path) -> None:
    """Each event is of one of the maps at random, and what tells which is its last member."""
    works = {}
    for count in (60, 10):
        maps = " / ".join(f"{{at: Etime, note: tstr, kind: {kind}}}" for kind in range(count))
        random, at = Random(0), cbor2.CBORTag(1001, {1: 1700000000})
        log = [{"at": at, "note": "ok", "kind": random.randrange(count)} for _ in range(2000)]
        validator = cbortime.Validator(f"log = [* ({maps})]")
        data = cbor2.dumps(log)
        assert validator.is_valid(data)
        works[str(count)] = each(validator.check, [data])
    found = medians(9, **works)
    row("`check`, a log under a choice of 60 maps", found["60"], "10 maps", found["10"], "ms")


def mdocs(shared: Path) -> None:
    if not (file := shared / "real" / "signed" / "mdocs.jsonl").is_file():
        print(f"(no published mdocs in {file})", file=sys.stderr)
        return
    lines = map(json.loads, file.read_text("utf-8").splitlines())
    documents = [(bytes.fromhex(line["hex"]), line["untagged_dates"]) for line in lines]
    for kind, has_findings in (("a clean mdoc", False), ("an mdoc with untagged dates", True)):
        chosen = [data for data, untagged in documents if bool(untagged) == has_findings] * 20
        found = medians(
            9,
            plain=each(cbortime.check, chosen),
            profile=each(cbortime.Validator(profile="mdoc").check, chosen),
            cbor2=each(_load_every_level, chosen),
        )
        per = {name: seconds / len(chosen) for name, seconds in found.items()}
        rival = "`cbor2.loads`, every level"
        row(f"`check`, {kind}, no schema", per["plain"], rival, per["cbor2"], "µs")
        row(f"`check`, {kind}, profile", per["profile"], rival, per["cbor2"], "µs")


def _load_every_level(data: bytes) -> object:
    """Opens tag 24 and the issuer's signed payload, as a reader of mdocs must."""
    value = cbor2.loads(data, semantic_decoders=_OPENING)
    for document in value.get("documents", [{"issuerSigned": value}]):
        cbor2.loads(document["issuerSigned"]["issuerAuth"][2], semantic_decoders=_OPENING)
    return value


_OPENING = {24: lambda content, _: cbor2.loads(content)}


def large_array(_: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        cases = large.events(large.EVENTS)
        runs = [{k: measure("check", c, Path(name)) for k, c in cases.items()} for _ in range(3)]
    seconds = {kind: statistics.median(run[kind][0] for run in runs) for kind in cases}
    for kind, case in cases.items():
        work = f"{len(case.content) / 1e6:.0f} MB array, {kind}, in {runs[0][kind][1]:.0f} MB"
        row(work, seconds[kind], "the valid one", seconds["valid"], "s")


def suites(shared: Path) -> None:
    if not (folder := shared / "real" / "suites").is_dir():
        print(f"(no published suites in {folder})", file=sys.stderr)
        return
    pairs = []
    for suite in sorted(folder.iterdir()):
        schema, ours = suite / "schema.cddl", {}
        try:
            theirs = cddl_verifier.Validator(schema)
        except cddl_verifier.SchemaError:
            continue
        for case in map(json.loads, (suite / "cases.jsonl").read_text("utf-8").splitlines()):
            if "hex" in case:
                root = case["root"]
                ours[root] = ours.get(root) or cbortime.Validator(schema, root, time_rules=False)
                pairs.append((ours[root], theirs, root, bytes.fromhex(case["hex"])))
    found = medians(
        7,
        is_valid=lambda: [ours.is_valid(data) for ours, _, _, data in pairs],
        check=lambda: [ours.check(data) for ours, _, _, data in pairs],
        theirs=lambda: [theirs.validate(data, root_type=root) for _, theirs, root, data in pairs],
    )
    for name in ("is_valid", "check"):
        work = f"`{name}`, {len(pairs)} published payloads"
        row(work, found[name], "cddl-verifier", found["theirs"], "ms")
    text = (folder / "cardano" / "schema.cddl").read_text("utf-8")
    found = medians(
        7,
        ours=lambda: cbortime.Validator(text, "tx"),
        theirs=lambda: cddl_verifier.Validator(text),
    )
    row("Loading the Cardano schema", found["ours"], "cddl-verifier", found["theirs"], "ms")


def commands(_: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, mix = Path(name), workload.items(1_000_000)
        (folder / "files").mkdir()
        for index, item in enumerate(mix[:10_000]):
            (folder / "files" / f"{index}.cbor").write_bytes(item)
        (folder / "short.cborseq").write_bytes(b"".join(mix[:100_000]))
        (folder / "long.cborseq").write_bytes(b"".join(mix))
        found = medians(
            21,
            ours=process(COMMAND, "check", folder / "files" / "0.cbor"),
            theirs=process(sys.executable, "-c", "import cbor2"),
        )
        row("`cbortime check one.cbor`", found["ours"], "`import cbor2`", found["theirs"], "ms")
        found = medians(
            3,
            long=process(COMMAND, "check", folder / "long.cborseq"),
            short=process(COMMAND, "check", folder / "short.cborseq"),
        )
        work = f"1,000,000 items, in {peak_megabytes(folder / 'long.cborseq')} MB"
        row(work, found["long"], "100,000 items", found["short"], "s")
        command = COMMAND, "check", folder / "files"
        found = medians(31, two=process(*command, "--jobs", 2), one=process(*command))
        row("10,000 files, `--jobs 2`", found["two"], "`--jobs 1`", found["one"], "ms")


def peak_megabytes(path: Path) -> int:
    """Measured from a small process, since a child starts with its parent's peak."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", script, COMMAND, "check", path]))
    return round(peak / (1e6 if sys.platform == "darwin" else 1e3))


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (whole_messages, items, hooks, choices, mdocs, suites, large_array, commands)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    shared = Path(os.environ.get("CBORTIME_SHARED") or Path(__file__).parents[2] / "shared")
    print("| Work | cbortime | Against | Its time | Ratio |\n|---|---|---|---|---|")
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(shared)
