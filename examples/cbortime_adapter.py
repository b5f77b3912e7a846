"""The shortest adapter for `cbortime conform --lines`: cbortime itself, which scores in full.

cbortime conform --lines --as decoder -- python examples/cbortime_adapter.py decode
cbortime conform --lines --as encoder -- python examples/cbortime_adapter.py encode
"""

import json
import sys

import cbortime


def decode(line: str) -> str:
    times = cbortime.read_times(bytes.fromhex(line))
    if not times.report.valid:
        return "reject"
    return json.dumps(times[0].value) if times else "accept"


def encode(line: str) -> str:
    return cbortime.encode(json.loads(line)).hex()


if __name__ == "__main__":
    answer = {"decode": decode, "encode": encode}[sys.argv[1]]
    for line in sys.stdin:
        print(answer(line), flush=True)
