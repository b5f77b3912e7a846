"""Lists the payloads generated for the published suites that cddl-verifier refuses."""

import json
import os
import signal
from collections import Counter
from pathlib import Path

import cddl_verifier

import cbortime

PATIENCE = 10  # seconds for one payload: its ABNF matcher can take very long


class GaveUp(BaseException):
    pass


def give_up(*_: object) -> None:
    raise GaveUp


signal.signal(signal.SIGALRM, give_up)
shared = Path(os.environ.get("CBORTIME_SHARED") or Path(__file__).parents[2] / "shared")
totals: Counter[str] = Counter()
for suite in sorted((shared / "real" / "suites").iterdir()):
    schema = suite / "schema.cddl"
    try:
        theirs = cddl_verifier.Validator(schema)
    except cddl_verifier.SchemaError as error:
        print(f"{suite.name}: cddl-verifier does not load it: {error}")
        continue
    lines = (suite / "cases.jsonl").read_text("utf-8").splitlines()
    for root in sorted({json.loads(line)["root"] for line in lines}):
        for data in cbortime.generate(100, schema=schema, root=root):
            signal.alarm(PATIENCE)
            try:
                result = theirs.validate(data, root_type=root)
            except GaveUp:
                totals["no answer"] += 1
                continue
            finally:
                signal.alarm(0)
            totals["agreed" if result.valid else "refused"] += 1
            if not result.valid:
                first = result.diagnostics[0]
                print(suite.name, root, data.hex(), first.path_text, first.message, sep="\t")
print(dict(totals))
