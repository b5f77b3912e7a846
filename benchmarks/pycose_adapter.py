"""Puts pycose's decoder under `cbortime conform --lines`, for RFC 9052's COSE_Tagged_Message.

pycose 1.1.0 needs cbor2 5: with cbor2 6 it refuses every message.
"""

import sys

from pycose.messages import CoseMessage

for line in sys.stdin:
    try:
        CoseMessage.decode(bytes.fromhex(line))
    except Exception:
        print("reject", flush=True)
    else:
        print("accept", flush=True)
