"""Puts uswid's CoSWID reader under `cbortime conform --lines`, for RFC 9393's concise-swid-tag."""

import sys
from contextlib import redirect_stdout

from uswid import uSwidFormatCoswid

for line in sys.stdin:
    try:
        with redirect_stdout(sys.stderr):
            (component,) = uSwidFormatCoswid().load(bytes.fromhex(line))
    except Exception:
        print("reject", flush=True)
    else:
        print("accept", flush=True)
