"""What the tests of the profiles share."""

import json
from functools import cache

from cbor_diag import diag2cbor
from support import SHARED, full_check, json_lines, places, rules

import cbortime


@cache
def validator(**options):
    return cbortime.Validator(**options)


def check(diag, **options):
    """On both paths, with a validator that is loaded once."""
    data = diag if isinstance(diag, bytes) else diag2cbor(diag)
    report = validator(**options).check(data)
    assert full_check(validator(**options), data) == report
    assert validator(**options).is_valid(data) == report.valid
    return report


def published_mdocs():
    return json_lines(SHARED / "real/signed/mdocs.jsonl")


def published_tokens():
    files = sorted(SHARED.glob("real/signed/cwt-*.json"))
    tokens = [json.loads(file.read_bytes())["output"]["cbor"] for file in files]
    files = sorted(SHARED.glob("real/signed/dcc-*.json"))
    return tokens + [json.loads(file.read_bytes())["COSE"] for file in files]


def lost_findings(plain, profiled):
    """What a plain check says, and the profile neither repeats nor answers."""
    for finding in plain.findings:
        if (finding.rule, finding.offset) in [(f.rule, f.offset) for f in profiled.findings]:
            continue
        if ("schema", finding.path) in places(profiled):
            continue
        if finding.rule == "no-time-tag" and rules(profiled, "error"):
            continue
        # These two say that times went unchecked, so a profile that checks more has answered them.
        has_checked_more = profiled.time_tags + profiled.untagged_times > plain.time_tags
        if not (finding.rule in ("no-time-tag", "unchecked-time") and has_checked_more):
            yield finding
