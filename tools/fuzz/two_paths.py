"""Holds the acceptor and the check in parts to the full check, for a long time and outside CI.

    python tools/fuzz/two_paths.py SECONDS [FIRST_SEED]

Each seed draws a schema or none, options, payloads and damage to them. It needs the test extras.
"""

import sys
import time
from itertools import count
from pathlib import Path
from random import Random

sys.path += [str(Path(__file__).parents[2] / folder) for folder in ("tests/helpers", "benchmarks")]

from test_two_paths import agreements, crowded_case, random_case

if __name__ == "__main__":
    end = time.monotonic() + float(sys.argv[1])
    totals, failures = [0, 0], 0
    for seed in count(int(sys.argv[2]) if len(sys.argv) > 2 else 0):
        if time.monotonic() > end:
            break
        random = Random(seed)
        draw, changes = (crowded_case, 0) if seed % 4 else (random_case, 12)
        try:
            counts = agreements(*draw(random), random, changes)
        except AssertionError as error:
            print(f"seed {seed}: {error}", flush=True)
            failures += 1
        else:
            totals = [total + n for total, n in zip(totals, counts, strict=True)]
    print(f"{totals[0]} payloads accepted whole, {totals[1]} not; {failures} disagreements")
    sys.exit(failures > 0)
