"""What a finding under a profile says, and what it advises."""

import pytest
from support import check, full_check

import cbortime

CLAIMS = "{4: 1700000000}"
SWAPPED = "{4: 1765800000, 6: 1768400000}"


def token(payload):
    return f"18([h'', {{}}, {payload}, h'00'])"


@pytest.mark.parametrize(
    "diag, hint",
    [
        (token(f"<<259({CLAIMS})>>"), "drop tag 259;"),
        (token(f"<<61({CLAIMS})>>"), "drop tag 61;"),
        (f"259({CLAIMS})", "drop tag 259;"),
        (f"61({CLAIMS})", "drop tag 61;"),
        (f"99({token(f'<<{CLAIMS}>>')})", "drop tag 99;"),
        (f"18([<<{{15: 259({CLAIMS})}}>>, {{}}, null, h''])", "drop tag 259;"),
        (token(f"<<24(<<{CLAIMS}>>)>>"), "drop the extra tag 24, and send <<{...}>>"),
        (token(f"24(<<{CLAIMS}>>)"), "drop the extra tag 24, and send <<{...}>>"),
        (token(f"<<<<{CLAIMS}>>>>"), "drop the extra byte string, and send <<{...}>>"),
        (token(CLAIMS), "wrap it as <<{...}>>"),
        (token("null"), "check a detached or encrypted payload"),
        ("16([h'', {}, h'00'])", "decrypt"),
    ],
)
def test_the_advice_for_claims_that_are_out_of_reach(diag, hint):
    (finding,) = check(diag, profile="cwt").findings
    assert finding.hint.startswith(hint)


@pytest.mark.parametrize(
    "diag, options", [(SWAPPED, {"profile": "cwt"}), (f"61({token(f'<<{SWAPPED}>>')})", {})]
)
def test_time_order_names_the_claims_and_the_profile(diag, options):
    (finding,) = check(diag, **options).findings
    assert finding.message == "iat 1768400000 is later than exp 1765800000"
    assert finding.reference == "the cwt profile"


def test_time_order_names_the_times_of_an_mdoc():
    early, late = '0("2026-01-05T10:00:00Z")', '0("2027-01-05T10:00:00Z")'
    diag = f'{{"signed": {early}, "validFrom": {late}, "validUntil": {early}}}'
    (finding,) = check(diag, profile="mdoc").findings
    assert finding.message == f"validFrom {late} is later than validUntil {early}"
    assert finding.reference == "the mdoc profile"


def test_the_same_keys_in_a_schema_are_not_called_claims():
    (finding,) = check(SWAPPED, "t = {4: in-order<2, ~time>, 6: in-order<1, ~time>}").findings
    assert "under key 6" in finding.message and "profile" not in finding.reference


@pytest.mark.parametrize("options", [{}, {"max_bytes": 10}])
def test_a_finding_on_the_whole_payload_names_no_element(options):
    validator = cbortime.Validator(profile="mdoc", **options)
    data = b"\xa2\x71elementIdentifier\x63sex\x6celementValue\x01"
    report = validator.check(data)
    assert report == full_check(validator, data)
    assert len(report.findings) == 1 and "sex" not in report.findings[0].message
