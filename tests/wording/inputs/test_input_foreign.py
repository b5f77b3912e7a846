"""Packets, base32 and logs are not read. They get one message, and no verdict."""

import base64
from random import Random

import pytest
from input_support import WRITERS, b64, payloads, random_payloads, refusal, wrapped
from support import BAD, GOOD, run, run_json

UDP = bytes.fromhex("1633 1633 0014 0000") + GOOD
IPV4 = bytes.fromhex("4500 0028 1234 4000 4011 0000 c0000201 c0000202") + UDP
IPV6 = bytes.fromhex("6000 0000 0014 1140" + ("20010db8" + "00" * 11 + "01") * 2) + UDP
ADDRESSES = bytes.fromhex("d83add000001 a483e7000002")  # they start as a tag and a map do
PACKETS = {
    "IPv4": IPV4,
    "IPv6": IPV6,
    "Ethernet": ADDRESSES + b"\x08\0" + IPV4,
    "Ethernet and IPv6": ADDRESSES + b"\x86\xdd" + IPV6,
    "Ethernet, cut short": ADDRESSES + b"\x08\0" + IPV4[:-5],
    "VLAN": ADDRESSES + b"\x81\0\0\5\x08\0" + IPV4,
    "loopback": b"\2\0\0\0" + IPV4,
    "Linux cooked": bytes.fromhex("0000 0304 0006 0000000000000000 0800") + IPV4,
    "Linux cooked 2": b"\x86\xdd" + bytes(18) + IPV6,
    "Wi-Fi": b"\0\0\x08\0" + bytes(28) + b"\xaa\xaa\3\0\0\0\x08\0" + IPV4,
}


@pytest.mark.parametrize("form", ["Wireshark", "xxd", "hex", "C array", "binary"])
@pytest.mark.parametrize("link", PACKETS)
def test_a_whole_packet_is_refused(link, form):
    assert "packet" in refusal(WRITERS[form](PACKETS[link]))


def test_headers_that_are_a_sequence_by_chance():
    packet = bytes(12) + b"\x08\0" + IPV4[:12] + bytes(16) + GOOD
    assert payloads(packet, form="cbor", is_sequence=True)[-1] == GOOD
    assert "packet" in refusal(WRITERS["xxd"](packet), is_sequence=True)


@pytest.mark.parametrize(
    "headers", [bytes.fromhex("40021234b161ff"), b"POST / HTTP/1.1\r\nContent-Length: 12\r\n\r\n"]
)
def test_a_dump_with_the_headers_of_another_protocol(headers):
    assert "headers" in refusal(WRITERS["xxd"](headers + GOOD))


@pytest.mark.parametrize("link", PACKETS)
def test_a_payload_may_carry_a_packet(link):
    string = b"\x58" + bytes([len(PACKETS[link])]) + PACKETS[link]
    for payload in (string, b"\x82" + GOOD + string, b"\x83" + GOOD + string):
        assert payloads(WRITERS["xxd"](payload)) == [payload]


def test_a_dump_of_damaged_cbor_is_still_judged():
    for payload in (GOOD + GOOD, b"\0\1\2\3" + GOOD, GOOD[:-1], b"\xff" + GOOD[1:]):
        assert payloads(WRITERS["xxd"](payload)) == [payload]


@pytest.mark.parametrize("name", ["a", "a.b64", "a.cbor"])
@pytest.mark.parametrize("encode", [base64.b32encode, base64.b32hexencode])
def test_base32_is_refused_however_it_is_written(encode, name):
    for payload in (GOOD, BAD[:-1], *random_payloads(Random(2), 4)):
        digits = encode(payload).decode()
        for text in (wrapped(digits, 16), wrapped(digits.lower().rstrip("="), 76, "  ", "\r")):
            assert "base32" in refusal(text + "\n", name), text
        assert "base32" in refusal(f'{{"p": "{digits}"}}', fields=["/p"])


def test_base64_may_have_only_the_digits_of_base32():
    payload = b"\x51" + b"\x11" * 17
    assert b64(payload) == "URERERERERERERERERERERER"
    assert payloads(b64(payload)) == [payload]
    assert payloads(b64(payload)[:-4], form="base64") == [payload[:-3]]


@pytest.mark.parametrize(
    "name, line",
    [
        ("a.log", "[00:00:12.345,000] <dbg> app: c1 1a 65 e0 |..e.|"),
        ("a.log", "[ 12.345] app: payload c1 1a 65 e0"),
        ("a.diag", "[ 12.345] app: payload c1 1a 65 e0"),
        ("a.log", "CBORTag(1, 1709209800)"),
        ("a.hex", PACKETS["Ethernet"].hex() + "\n" + GOOD.hex()),
        ("a.txt", WRITERS["Wireshark"](PACKETS["Ethernet"])),
    ],
    ids=lambda value: value[:20],
)
def test_an_unknown_form_draws_one_message(tmp_path, name, line):
    (tmp_path / name).write_text(f"{line}\n" * 13)
    status, report = run_json(name, cwd=tmp_path)
    assert (status, len(report["problems"]), report["summary"]["errors"]) == (2, 1, 0)


def test_broken_items_of_a_known_form_are_each_named(tmp_path):
    text = "1(x)\n1(y)\n1(z)\n1(true)\n"
    (tmp_path / "a.diag").write_text(text)
    for words in (["a.diag"], ["--from", "diag"]):
        result = run("check", *words, stdin=text.encode(), cwd=tmp_path)
        assert result.err.count("\n") == 3 and "error[schema]" in result.out
