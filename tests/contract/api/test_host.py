"""The library leaves its host alone, and nothing in the host sways a verdict."""

import decimal
import gc
import itertools
import signal
import sys
import threading

import messages
import pytest
from support import check, rules, sizes

from cbortime import Validator


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize("schema", [None, messages.CDDL, "t = {* any => any} .ne 0"])
def test_ctrl_c_is_never_swallowed(schema):
    validator, raised = Validator(schema), []
    payloads = messages.events(20) + messages.events(20, private_key=True)
    expected = list(map(validator.check, payloads))

    def interrupt(*_):
        raised.append(True)
        raise KeyboardInterrupt

    gc.collect()  # Python drops what is raised in the finalizers of other tests' garbage
    before = signal.signal(signal.SIGALRM, interrupt)
    try:
        for turn in range(100):
            raised.clear()
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.001 + turn / 50_000)
                for data in itertools.cycle(payloads):
                    validator.check(data)
                    assert not raised
    finally:
        signal.signal(signal.SIGALRM, before)
    assert list(map(validator.check, payloads)) == expected


def _from_depth(frames, work):
    return _from_depth(frames - 1, work) if frames else work()


@pytest.mark.parametrize(
    "opening, closing, schema",
    [
        ("81", "", None),
        ("81", "", "t = [t] / time"),
        ("a100", "", "t = {(0: t // 1: 1)} / time"),
        ("82", "01", "t = [t, 2] / [(t, 1 // 0)] / time"),
        ("d9d9f7", "", "t = #6.55799(t) / time"),
    ],
)
@pytest.mark.parametrize("levels", sizes(500, 9999))
def test_the_deepest_setting_needs_no_stack(opening, closing, schema, levels, monkeypatch):
    monkeypatch.delattr(sys, "setrecursionlimit")
    reports = []

    def work():
        for core in ("c100", "c1f5"):
            data = bytes.fromhex(opening * levels + core + closing * levels)
            reports.append(Validator(schema, max_depth=10_000).check(data))

    before = threading.stack_size(512 << 10)
    try:
        (thread := threading.Thread(target=_from_depth, args=(700, work))).start()
    finally:
        threading.stack_size(before)
    thread.join()
    assert [rules(report) for report in reports] == [[], ["schema"]]


@pytest.mark.slow
def test_keys_whose_hashes_collide_in_python():
    keys = [b"\x8e" + bytes(key) + b"\0" for key in itertools.product((0x20, 0x21), repeat=14)]
    data = b"\xb9\x40\x00" + b"".join(keys)
    assert rules(check(data)) == ["no-time-tag"]
    assert rules(check(data[:-16] + keys[0], "t = {* [* int] => 0}")) == ["duplicate-key"]


@pytest.mark.parametrize("traps", [[], list(decimal.getcontext().traps)], ids=["no traps", "all"])
def test_the_hosts_decimal_context_is_neither_read_nor_touched(traps):
    validator = Validator("t = [* (number .lt 100.5) / 1234567 / ~time]")
    texts = ["[100, 100.25, 1234567.0, 1e3]", "[1e" + "9" * 30 + "]", '[1e400, "a"]']
    expected = list(map(validator.check_json, texts))
    assert list(map(rules, expected)) == [[], ["limit-exceeded"], ["schema"] * 2]
    context = decimal.Context(prec=1, Emax=1, Emin=-1, capitals=0, traps=traps)
    with decimal.localcontext(context) as current:
        assert list(map(validator.check_json, texts)) == expected
        assert not any(current.flags.values())
