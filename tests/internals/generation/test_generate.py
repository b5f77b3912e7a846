import re

from cbortime import Validator, generate
from cbortime.data.reader import read


def test_time_payloads_are_valid_seeded_and_cover_every_tag_and_key():
    payloads, validator = list(generate(1000, 5)), Validator()
    assert payloads[:50] == list(generate(50, 5)) != list(generate(50, -5))
    assert all(validator.check(data).valid for data in payloads) and len(set(payloads)) > 850
    tags = [read(data, 256).value for data in payloads]
    assert {tag.number for tag in tags} == {0, 1, 100, 1001, 1002, 1003, 1004}
    keys = {key for tag in tags if tag.number == 1001 for key in tag.value}
    assert keys >= set(validator._criteria.layout.known_keys)
    assert {0, 999} <= {tag.value.get(-3) for tag in tags if type(tag.value) is dict}


def values(schema, count=30, **manner):
    return [read(data, 256).value for data in Validator(schema).generate(count, **manner)]


def test_a_realistic_uri_is_a_uri():
    for link, tagged, short, other in values(
        "t = [~uri, uri, ~uri .size 9, ~uri / 0]", realistic=True
    ):
        assert link.startswith("https://") and tagged.value.startswith("https://")
        assert re.fullmatch("[a-z]+:[a-z-]+", short) and (other == 0 or "://" in other)


def test_realistic_text_of_any_size_has_whole_words():
    schema = f"t = [{', '.join(f'tstr .size {size}' for size in range(1, 40))}]"
    words = {
        word for texts in values(schema, 5, realistic=True) for t in texts for word in t.split("-")
    }
    assert len(words) > 20 and "" not in words
    assert not [(a, b) for a in words for b in words if len(a) > 1 and a != b and b.startswith(a)]
