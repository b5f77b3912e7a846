"""The shipped profiles: their roots, their times, and the words of their findings."""

from random import Random

import pytest
from damaging import damaged
from profile_support import check, lost_findings, published_mdocs, published_tokens, validator
from support import needs_shared, rules, sizes

from cbortime.cddl.model import literals
from cbortime.times.profiles import PROFILES, UNASKED


def test_each_unasked_rule_is_under_the_tag_that_its_profile_names():
    assert {tag: literals(profile.unasked.number) for tag, profile in UNASKED.items()} == {61: [61]}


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
