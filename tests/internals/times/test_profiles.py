"""The shipped profiles: their roots, their times, and the words of their findings."""

import json
from functools import cache
from random import Random

import pytest
from cbor_diag import diag2cbor
from damaging import damaged
from support import SHARED, full_check, json_lines, needs_shared, places, rules, sizes

import cbortime
from cbortime.cddl.model import literals
from cbortime.times.profiles import PROFILES, UNASKED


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


def test_each_unasked_rule_is_under_the_tag_that_its_profile_names():
    assert {tag: literals(profile.unasked.number) for tag, profile in UNASKED.items()} == {61: [61]}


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


@needs_shared
@pytest.mark.parametrize("count", sizes(30, 1000))
@pytest.mark.parametrize("profile", PROFILES)
def test_a_profile_never_says_less_than_no_profile(profile, count):
    own = [d["hex"] for d in published_mdocs()] if profile == "mdoc" else published_tokens()
    random, drawn = Random(0), set()
    for _ in range(count):
        data = damaged(bytes.fromhex(random.choice(own)), random)
        plain, profiled = validator().check(data), check(data, profile=profile)
        assert list(lost_findings(plain, profiled)) == [], data.hex()
        drawn.update(rules(plain))
    assert len(drawn) >= 3
