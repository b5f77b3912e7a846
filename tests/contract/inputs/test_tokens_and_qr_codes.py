"""JSON Web Tokens among the members of a wildcard --field, and base45 with no prefix."""

import json
import re
import zlib

import pytest
from support import BAD, GOOD, run, run_json

JWT = "eyJhbGciOiJFUzI1NiJ9.eyJpYXQiOjF9.c2ln"
TOKENS = [JWT, f"{JWT}~WyJhIl0~", "eyJhbGciOiJkaXIifQ..aXY.Y3Q.dGFn", "eyAiYSI6MX0.e30."]


def rows(*members):
    return json.dumps([{"id": "x", "token": member} for member in members]).encode()


def test_a_wildcard_skips_and_counts_tokens():
    stdin = rows(*TOKENS, GOOD.hex())
    for command in ("check", "show"):
        result = run(command, "--field", "/*/token", stdin=stdin)
        assert result.returncode == 0 and "4 JSON Web Tokens skipped" in result.out
    assert run_json("--field", "/*/token", stdin=stdin)[1]["summary"]["skipped"] == 4


@pytest.mark.parametrize(
    "stdin, fields, status",
    [
        (rows(JWT, BAD.hex()), ["/*/token"], 1),
        (rows(JWT, JWT), ["/*/token"], 2),
        (rows(JWT, "no token.", GOOD.hex()), ["/*/token"], 2),
        (rows(JWT, GOOD.hex()), ["/*/token", "/0/token"], 2),
        (rows(JWT) + b"\n" + rows(GOOD.hex()), ["/*/token"], 0),
        (rows(JWT) + b"\n" + rows(JWT), ["/*/token"], 2),
    ],
)
@pytest.mark.parametrize("flags", [[], ["--seq"]])
def test_only_a_token_under_a_wildcard_and_beside_a_payload_is_skipped(
    stdin, fields, status, flags
):
    fields = [f"--field={field}" for field in fields]
    assert run("check", *fields, *flags, stdin=stdin).returncode == status


@pytest.mark.parametrize("tokens", [1, 25])
def test_the_hint_gives_one_pointer_for_all_the_payloads_among_tokens(tokens):
    stdin = rows(*[JWT] * tokens, *[GOOD.hex()] * 11)
    (pointer,) = re.findall(r"--field '(.*?)'", run("check", "--profile", "cwt", stdin=stdin).err)
    assert "11 items" in run("check", "--field", pointer, stdin=stdin).out


def base45(data):
    digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ $%*+-./:"
    pairs = [data[at : at + 2] for at in range(0, len(data), 2)]
    return "".join(
        digits[int.from_bytes(pair) // 45**n % 45] for pair in pairs for n in range(len(pair) + 1)
    )


def test_from_hc1_takes_base45_with_no_prefix():
    starts_with_a_space = base45(b"\x82\x0b" + GOOD)
    assert starts_with_a_space[0] == " "
    lines = [base45(zlib.compress(GOOD)), f"  HC1:{base45(GOOD)}", starts_with_a_space, base45(BAD)]
    status, report = run_json("--from", "hc1", stdin="\n".join(lines).encode())
    assert (status, report["summary"]["time_tags"], report["summary"]["errors"]) == (1, 4, 1)
    assert (
        run("check", "--from", "hc1", "--field", "/0/token", stdin=rows(lines[0])).returncode == 0
    )
    assert "this is not base45" in run("check", "--from", "hc1", stdin=b"hello").err
