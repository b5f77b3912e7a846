"""Puts cddl-verifier under `cbortime conform --lines`.

    python cddl_verifier_adapter.py [SCHEMA]

It judges by the first rule of the schema, or else by RFC 9581's CDDL.
"""

import sys
from pathlib import Path

import cddl_verifier

# It knows only what a schema tells it, so this root leads it to the time tags at any depth.
ROOT = """
item = Etime / Duration / Period / tdate / time / #6.100(int) / #6.1004(tstr)
     / [* item] / {* item => item} / #6.24(bstr .cbor item) / #6.55799(item)
     / #0 / #1 / #2 / #3 / #7
"""
if len(sys.argv) > 1:
    validator = cddl_verifier.Validator(Path(sys.argv[1]))
else:
    cddl = (Path(__file__).parents[1] / "schemas" / "rfc9581.cddl").read_text("utf-8")
    validator = cddl_verifier.Validator(ROOT + cddl)
for line in sys.stdin:
    print("accept" if validator.validate(bytes.fromhex(line)).valid else "reject", flush=True)
