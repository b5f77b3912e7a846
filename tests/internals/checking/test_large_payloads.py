"""What is clean is never held as a tree, whatever stands around it."""

import json
from itertools import product
from random import Random

import pytest
from cbor_diag import diag2cbor
from support import accepted, check, full_check, rules

from cbortime import Validator
from cbortime.checking.ledger import Ledger, Tally
from cbortime.checking.time_check import TimeCheck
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


# Each is the last event of a log. The first list matches the schema, and the second does not.
DOUBTED = [
    '{"n": 0, "at": 1001({1: 0, -3: 1, -6: 1})}',
    '{"n": 0, "at": 1001({1: 0}), "n": 1}',
    '{"n": 0, "at": 1001({1: 0}), "x": <<[1(1700000000)]>>}',
    '{"n": 0, "at": 1001({1: 0}), "x": [(_ "a"), "2024-02-29", {1("a"): 24(h\'18\')}]}',
    '{"n": 0, "at": 1001({1: 0}), "x": ' + "[" * 70 + "]" * 70 + "}",
]
MISMATCHED = ['{"n": 0, "at": 5}', '{"n": 0}', '{"n": 0, "at": 1001({}), "z": null}', "37(0)"]
# With no choice in the schema, a mismatch can be found too.
CERTAIN = [
    (None, lambda log: b"\x81" * 20 + log),
    (None, lambda log: b"\xa2\0" + encode(Tag(24, log)) + b"\0\0"),
    (None, lambda log: encode(Tag(18, [b"", {}, log, 0]))),
    ("int / [* event]", lambda log: log),
    ("[+ event]", lambda log: b"\xd9\xd9\xf7\x9f" + log[2:] + b"\xff"),
    ("#6.7({0: [* event], 1: int})", lambda log: b"\xc7\xa1\0" + log),
    ("{? 1: int, * uint => [* event]}", lambda log: b"\xa3\x20\0\x01\xf6\0" + log),
    ("(* event)", lambda log: log[2:]),
]
UNCERTAIN = [
    ("[* (? int, event), ? tstr]", lambda log: log),
    ("[* event] / [* any]", lambda log: log),
    ("bstr .cborseq [* (event // int)]", lambda log: encode(log[2:])),
]


def assert_judged_in_parts(schema, data, monkeypatch):
    text = schema and f"log = {schema}\nevent = {{n: uint, at: Etime, ? x: any}}"
    options = {"schema": text, "sequence": schema == "(* event)"}
    expected = full_check(Validator(**options), data)
    monkeypatch.setattr("cbortime.checking.criteria.MOST_ITEMS", 300)
    assert "limit-exceeded" in rules(full_check(Validator(**options), data))
    assert Validator(**options).check(data) == expected


def log_ending_in(last):
    return b"\x98\x64" + diag2cbor('{"n": 0, "at": 1001({1: 0})}') * 99 + diag2cbor(last)


@pytest.mark.parametrize(
    "shape, last",
    [*product(CERTAIN, DOUBTED + MISMATCHED), *product(UNCERTAIN, DOUBTED)],
)
def test_a_fault_among_more_events_than_can_be_held(shape, last, monkeypatch):
    schema, wrap = shape
    assert_judged_in_parts(schema, wrap(log_ending_in(last)), monkeypatch)


@pytest.mark.parametrize("lost", range(1, 15))
@pytest.mark.parametrize("schema", [None, "{0: [* event]}"])
def test_more_events_than_can_be_held_are_cut_short(schema, lost, monkeypatch):
    assert_judged_in_parts(schema, b"\xa1\0" + log_ending_in(DOUBTED[0])[:-lost], monkeypatch)


@pytest.mark.parametrize("is_large", [False, True])
def test_no_part_goes_through_the_full_check_twice(is_large, monkeypatch):
    data = encode([Tag(1001, {1: 0, -99: 0})] * 20)
    for _ in range(12):
        data = b"\xa2\0" + encode(Tag(24, data)) + b"\0\0"
    judged, judge = [], TimeCheck.tag
    monkeypatch.setattr(TimeCheck, "tag", lambda self, tag: judged.append(judge(self, tag)))
    validator = Validator()
    if is_large:
        validator._checker.criteria.large_bytes = 0
    assert len(validator.check(data).findings) == 20 + 12
    assert len(judged) == 20


@pytest.mark.parametrize("opening, chunk", [(b"\x5f", b"\x40"), (b"\x7f", b"\x61a")])
def test_chunks_count_as_items(opening, chunk, monkeypatch):
    monkeypatch.setattr("cbortime.checking.criteria.MOST_ITEMS", 100)
    validator = Validator("t = any")
    assert validator.check(opening + chunk * 90 + b"\xff").valid
    assert rules(validator.check(opening + chunk * 101 + b"\xff")) == ["limit-exceeded"]
    in_a_time = b"\xd9\x03\xe9\xa2\x01\0\x38\x62\x83" + (opening + chunk * 40 + b"\xff") * 3
    assert rules(validator.check(in_a_time)) == ["limit-exceeded"]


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
