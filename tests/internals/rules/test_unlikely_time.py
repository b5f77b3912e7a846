from support import check

from cbortime.data.values import Tag, bignum
from cbortime.data.writer import encode


def test_a_time_too_close_to_call_stays_valid():
    mantissa = bignum(253402300800 * 10**40000 - 1)
    assert check(encode(Tag(1001, {4: [-40000, mantissa]}))).findings == []
