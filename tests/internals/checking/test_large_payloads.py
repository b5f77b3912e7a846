"""What is clean is never held as a tree, whatever stands around it."""

import json
from random import Random

import pytest
from support import accepted, check, full_check, rules

from cbortime import Validator
from cbortime.checking.ledger import Ledger, Tally
from cbortime.data.values import Key, Tag
from cbortime.data.writer import encode

EVENT = "event = {n: uint, at: Etime}"
COSE = "[bstr, {* any => any}, bstr .cbor [* event] / null, bstr]"


def sequence(events):
    return b"".join(map(encode, events))


def signed(events):
    return Tag(18, [b"", {}, encode(events), b""])


WRAPPINGS = [
    (None, lambda events: {"events": events}),
    (None, lambda events: {Key(1.5): 0, Key(None): events, Key({1: 2}): 0, Key(Tag(1, 0)): 0}),
    (None, lambda events: {"m": signed(Tag(24, encode(events)))}),
    ("{events: [* event], ? more: int}", lambda events: {"events": events}),
    ("[int] / {(events: [+ (event // int)] // a: 1)}", lambda events: {"events": events}),
    ("{1.5: int, events: [* event]}", lambda events: {Key(1.5): 0, "events": events}),
    ("{* any => [* event]}", lambda events: {Key(1.5): [], Key([True]): events}),
    ("{a: in-order<1, time>, b: [* event]}", lambda events: {"a": Tag(1, 0), "b": events}),
    ("bstr .cborseq [* event]", sequence),
    ("bstr .cbor [* event]", encode),
    ("#6.24(bstr .cbor [* event])", lambda events: Tag(24, encode(events))),
    (f"#6.18({COSE})", signed),
    ("[* event] .and [+ any]", list),
    ("[* any] .within [* event]", list),
    ('([* event] .default []) .feature "f"', list),
    ("(* event)", None),
]


@pytest.mark.parametrize("note", [{}, {-99: 0}], ids=["clean", "note"])
@pytest.mark.parametrize("schema, wrap", WRAPPINGS, ids=[str(s) for s, _ in WRAPPINGS])
def test_more_events_than_can_be_held(schema, wrap, note, monkeypatch):
    events = [{"n": n, "at": Tag(1001, {1: n})} for n in range(200)]
    events[-1]["at"].value |= note
    data = encode(wrap(events)) if wrap else sequence(events)
    options = {"schema": schema and f"log = {schema}\n{EVENT}", "sequence": wrap is None}
    expected = full_check(Validator(**options), data)
    assert expected.valid and rules(expected) == ["unknown-elective"] * len(note)
    monkeypatch.setattr("cbortime.checking.criteria.MOST_ITEMS", 100)
    assert rules(full_check(Validator(**options), data)) == ["limit-exceeded"]
    assert Validator(**options).check(data) == expected


@pytest.mark.parametrize("padding", [1, 1 << 20], ids=["small", "large"])
def test_the_size_of_an_embedded_item_changes_no_finding(padding):
    inner = [bytes(padding), Tag(1, 1700000000), Tag(0, "noon")]
    assert rules(check(encode(signed(Tag(24, encode(inner)))))) == ["date-time-string"]
    in_a_group = check(encode(Tag(24, encode(inner))), "t = (* any)", sequence=True)
    assert [(f.rule, f.path) for f in in_a_group.findings] == [("date-time-string", "/0/2")]
    broken = encode([*inner, 0])[:-1] + b"\xf8\x00"
    report = check(encode(Tag(18, [b"", {}, broken, b""])))
    assert rules(report) == ["no-time-tag", "unchecked-time"]


@pytest.mark.parametrize("note", ["ok", "long" * 200], ids=["looked through", "tried in turn"])
def test_a_wide_choice_is_accepted_whole(note):
    maps = " / ".join(f"{{at: Etime, note: tstr, kind: {n}}}" for n in range(60))
    random, time = Random(0), Tag(1001, {1: 0})
    log = [{"at": time, "note": note, "kind": random.randrange(50, 60)} for _ in range(100)]
    assert accepted(Validator(f"log = [* ({maps})]"), encode(log))


def test_choices_that_nest_are_given_up_in_time():
    data = bytes.fromhex("82" * 60 + "00" + "01" * 60)
    validator = Validator("t = [t, 2] / [t, 1] / 0")
    assert validator._checker.acceptor.verdict(data, Tally()) is None
    assert validator.is_valid(data)


@pytest.mark.slow
def test_a_json_log_of_15_megabytes():
    log = [{"n": n, "at": "2024-02-29T12:30:00Z", "up": True, "v": n / 7} for n in range(215_000)]
    text = json.dumps(log, separators=(",", ":"))
    validator = Validator("log = [* {n: uint, at: tstr, up: bool, v: number}]")
    assert len(text) > 15e6 and validator.check_json(text).valid


@pytest.mark.parametrize("root", ["{M}", "{* int => any} .and {M}"])
def test_a_search_that_the_acceptor_gives_up_is_no_limit(root):
    entries = "".join(f"*2 ({n}..{n + 12}) => any, " for n in range(8)) + "* int => any"
    members = dict.fromkeys(range(20), 0) | {0: bytes(20_000)}
    schema = "t = " + root.replace("M", entries)
    assert not accepted(Validator(schema), encode(members))
    assert check(encode(members), schema).valid


def test_strings_that_nest_too_deeply_are_not_read_again_at_each_level(monkeypatch):
    data = bytes(20_000)
    for _ in range(300):
        data = encode(Tag(24, data))
    sizes = []
    monkeypatch.setattr(Ledger, "count_embedded", lambda _, size: sizes.append(size))
    assert rules(Validator().check(data)) == ["limit-exceeded"]
    assert len(sizes) < 300
