"""Times `check` against the full check alone, in one process, on each hostile payload.

python benchmarks/two_paths.py [TEXT IN THE NAME]
"""

import sys
import time

from hostile import cases

from cbortime import SchemaError, Validator


def seconds(work, payload: bytes) -> float:
    """Returns the least CPU time of five runs, or of two if they are slow."""
    times: list[float] = []
    while len(times) < 2 or (len(times) < 5 and sum(times) < 1):
        start = time.process_time()
        work(payload)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    print("| Input | `check` | The full check | Ratio |\n|---|---|---|---|")
    for label, case in cases().items():
        if case.suffix != ".cbor" or "".join(sys.argv[1:]) not in label:
            continue
        try:
            checker = Validator(case.schema or None)._checker
        except SchemaError:
            continue
        both, full = seconds(checker.check, case.content), seconds(checker.examine, case.content)
        print(
            f"| {label} | {both * 1e3:.2f} ms | {full * 1e3:.2f} ms | {both / full:.2f} |",
            flush=True,
        )
