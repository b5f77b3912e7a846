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

import cbor2
import cddl_verifier
import pycddl
import workload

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


def items(_: Path) -> None:
    mix = workload.items(20_000)
    assert all(cbortime.check(item) == cbortime.Report(True, [], 1) for item in mix)
    # A root makes the validator take the way that every payload takes under a schema.
    general = cbortime.Validator("item = any")
    found = medians(
        9,
        is_valid=each(cbortime.is_valid, mix),
        check=each(cbortime.check, mix),
        cold=lambda: each(cbortime.Validator().is_valid, mix)(),
        general=each(general.is_valid, mix),
        pycddl=each(pycddl.Schema(workload.REDUCED_CDDL).validate_cbor, mix),
        cbor2=each(cbor2.loads, mix),
    )
    per = {name: seconds / len(mix) for name, seconds in found.items()}
    row("`is_valid`, an item", per["is_valid"], "pycddl", per["pycddl"], "µs")
    row("`is_valid`, an item", per["is_valid"], "`cbor2.loads`", per["cbor2"], "µs")
    row("`check`, an item", per["check"], "pycddl", per["pycddl"], "µs")
    row("`is_valid`, set-up and learning included", per["cold"], "pycddl", per["pycddl"], "µs")
    row("`is_valid` without templates", per["general"], "pycddl", per["pycddl"], "µs")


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
        for work, flags in (
            ("10,000 files", []),
            ("The same, read with positions", ["--deterministic"]),
        ):
            command = COMMAND, "check", *flags, "--ignore", "not-deterministic", folder / "files"
            found = medians(31, two=process(*command, "--jobs", 2), one=process(*command))
            row(f"{work}, `--jobs 2`", found["two"], "`--jobs 1`", found["one"], "ms")


def peak_megabytes(path: Path) -> int:
    """Measured from a small process, since a child starts with its parent's peak."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", script, COMMAND, "check", path]))
    return round(peak / (1e6 if sys.platform == "darwin" else 1e3))


def generation(_: Path) -> None:
    seconds = medians(5, ours=lambda: list(cbortime.generate(5000)))["ours"]
    row(f"`generate`, {5000 / seconds:,.0f} a second", seconds / 5000, "2,000 a second", 5e-4, "µs")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (items, suites, commands, generation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    shared = Path(os.environ.get("CBORTIME_SHARED") or Path(__file__).parents[2] / "shared")
    print("| Work | cbortime | Against | Its time | Ratio |\n|---|---|---|---|---|")
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(shared)
