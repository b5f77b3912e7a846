"""With no schema, `check` names the profile of an mdoc or a CWT, once in a run."""

import pytest
from cbor_diag import diag2cbor
from gate_support import FORMATS
from support import SHARED, json_lines, needs_shared, run, run_process

STAMP = '0("2026-01-05T10:00:00.5Z")'
VALIDITY = f'{{"signed": {STAMP}, "validFrom": {STAMP}, "validUntil": {STAMP}}}'
SIGNED = f'{{"validityInfo": {VALIDITY}}}'
ISSUER_AUTH = f"[h'a0', {{}}, <<24(<<{SIGNED}>>)>>, h'']"
ELEMENT = f'24(<<{{"elementIdentifier": "birth_date", "elementValue": {STAMP}}}>>)'
TOKEN = "18([h'', {}, <<{1: \"a\", 9: 1(0)}>>, h''])"


def notices(result):
    return [line for line in result.err.splitlines() if "notice" in line]


@pytest.mark.parametrize(
    "profile, diag",
    [
        ("mdoc", f'{{"version": "1.0", "documents": [{{"issuerSigned": {ISSUER_AUTH}}}]}}'),
        ("mdoc", f'{{"issuerAuth": {ISSUER_AUTH}}}'),
        ("mdoc", ISSUER_AUTH),
        ("mdoc", f"18({ISSUER_AUTH})"),
        ("mdoc", f"24(<<{SIGNED}>>)"),
        ("mdoc", VALIDITY),
        ("mdoc", f'{{"org.iso.18013.5.1": [{ELEMENT}]}}'),
        ("mdoc", ELEMENT),
        ("cwt", TOKEN),
        ("cwt", f"55799({TOKEN})"),
        ("cwt", TOKEN[3:-1]),
        ("cwt", "{6: 1700000000, 9: 1(0)}"),
        ("cwt", "601({9: 1(0)})"),
    ],
)
def test_a_lookalike_passes_with_a_notice(profile, diag):
    result = run("check", "--strict", "--diag", diag)
    (notice,) = notices(result)
    assert f"--profile {profile}" in notice
    assert result.returncode == 0 and result.out.startswith("valid")


@pytest.mark.parametrize(
    "diag, flags",
    [
        ('{"issuer": 1(0), "valid": {4: 1700000000}}', []),
        ("18([h'', {}, <<[1(0)]>>, h''])", []),
        ("61(18([h'', {}, <<{6: 1700000000}>>, h'']))", []),
        (TOKEN, ["--profile", "cwt"]),
        (TOKEN, ["--schema", "any.cddl"]),
        (TOKEN, ["--quiet"]),
    ],
)
def test_there_is_no_notice_where_it_would_not_help(diag, flags, tmp_path):
    (tmp_path / "any.cddl").write_text("t = any")
    result = run("check", *flags, "--diag", diag, cwd=tmp_path)
    assert (result.returncode, result.err) == (0, "")


@pytest.mark.parametrize("form, jobs", [*((form, "1") for form in FORMATS), ("json", "3")])
def test_a_run_has_one_notice_outside_its_report(form, jobs, tmp_path):
    for number in range(30):
        diag = "1(0)" if number < 7 else VALIDITY if number < 20 else TOKEN
        (tmp_path / f"{number:02}.cbor").write_bytes(diag2cbor(diag))
    runner = run if jobs == "1" else run_process
    result = runner("check", "--output-format", form, "--jobs", jobs, ".", cwd=tmp_path)
    (notice,) = notices(result)
    assert "07.cbor" in notice and "--profile mdoc" in notice
    assert result.returncode == 0 and "--profile" not in result.out


def test_a_later_item_of_a_sequence_is_recognised():
    result = run("check", "--seq", stdin=diag2cbor("1(0)") + diag2cbor(VALIDITY))
    assert "--profile mdoc" in result.err


@needs_shared
def test_every_published_mdoc_is_recognised():
    for document in json_lines(SHARED / "real/signed/mdocs.jsonl"):
        assert "--profile mdoc" in run("check", "--hex", document["hex"]).err, document["id"]
