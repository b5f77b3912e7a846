"""Puts cbor2 under `cbortime conform`. Copy it, and change `accepts`, to test another decoder.

cbortime conform -- python examples/cbor2_adapter.py
cbortime conform --lines -- python examples/cbor2_adapter.py --lines
"""

import sys

import cbor2


def accepts(data: bytes) -> bool:
    try:
        cbor2.loads(data)
    except cbor2.CBORDecodeError:
        return False
    return True


if "--lines" in sys.argv:
    for line in sys.stdin:
        print("accept" if accepts(bytes.fromhex(line)) else "reject", flush=True)
else:
    # Python exits with 1 on any uncaught exception, which would count as a clean refusal.
    try:
        status = 0 if accepts(sys.stdin.buffer.read()) else 1
    except Exception:
        status = 3
    sys.exit(status)
