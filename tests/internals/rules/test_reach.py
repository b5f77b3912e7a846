"""Times in signed messages, in other byte strings, and with no tag."""

from random import Random

import pytest
from support import rules, sizes

import cbortime
from cbortime.data.writer import encode


@pytest.mark.parametrize("count", sizes(5000, 50_000))
def test_random_strings_draw_nothing(count):
    random = Random(0)
    strings = [random.randbytes(size) for size in (16, 32) for _ in range(count)]
    assert rules(cbortime.check(encode(strings))) == ["no-time-tag"]
