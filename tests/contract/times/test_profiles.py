"""The shipped profiles: their roots, their times, and the words of their findings."""

import cbor2
import pytest
from cbor2 import CBORTag
from cbor_diag import diag2cbor
from profile_support import check, lost_findings, published_mdocs, published_tokens, validator
from support import ROOT, needs_shared, places, rules

import cbortime

STAMP = '0("2026-01-05T10:00:00Z")'
VALIDITY = f'{{"signed": {STAMP}, "validFrom": {STAMP}, "validUntil": {STAMP}}}'
SIGNED = f'{{"validityInfo": {VALIDITY}}}'
BIRTH = '{"elementIdentifier": "birth_date", "elementValue": 1004("2000-01-02")}'
MDL, PID = "org.iso.18013.5.1", "eu.europa.ec.eudi.pid.1"


def errors(report):
    return [finding for finding in report.findings if finding.severity == "error"]


@pytest.mark.parametrize(
    "wrapping",
    [
        "{}",
        "[h'', {{}}, <<{}>>, h'']",
        "17([<<{{1: 4}}>>, {{}}, <<{}>>, h''])",
        "61(98([h'', {{}}, <<{}>>, [[h'', {{}}, h'']]]))",
        "61(18([h'', {{}}, <<17([h'', {{}}, <<{}>>, h''])>>, h'']))",
        "61(18([<<{{15: {}}}>>, {{}}, <<{{}}>>, h'']))",
        "601({})",
        "61(98([h'', {{}}, <<{{}}>>, [[h'', {{15: {}}}, h'']]]))",
        "61(18([<<{{13: 18([h'', {{}}, <<{}>>, h''])}}>>, {{}}, <<{{}}>>, h'']))",
        "18([h'', {{13: <<[h'', {{}}, <<{}>>, h'']>>}}, <<{{}}>>, h''])",
        "18([h'', {{14: {}}}, <<{{}}>>, h''])",
    ],
)
def test_the_cwt_profile(wrapping):
    for options in [{"profile": "cwt"}, {}] if wrapping.startswith("61") else [{"profile": "cwt"}]:
        assert check(wrapping.format('{1: "a", 4: 1700000000, 6: 1.5e9}'), **options).findings == []
        assert rules(check(wrapping.format("{4: 1700000000000}"), **options)) == [
            "implausible-epoch"
        ]
        (finding,) = check(wrapping.format("{5: 1(1700000000)}"), **options).findings
        assert finding.path.endswith("/5") and finding.reference == "RFC 8392 §2"
        assert "no tag 1" in finding.message and "1700000000" in finding.hint


@pytest.mark.parametrize("diag", ["61(16([h'', {}, h'00']))", "61(18([h'', {}, null, h'']))"])
def test_a_token_whose_claims_cannot_be_read_is_never_passed_in_silence(diag):
    assert rules(check(diag)) == ["no-time-tag"]
    assert rules(check(diag, profile="cwt"), "error") == ["schema"]


def mdoc(name="age", value="30", signed='0("2026-01-05T10:00:00Z")', wrapping="{}"):
    item = f'24(<<{{"digestID": 0, "elementIdentifier": "{name}", "elementValue": {value}}}>>)'
    validity = f'{{"signed": {signed}, "validFrom": {STAMP}, "validUntil": {STAMP}}}'
    auth = f"[h'a0', {{}}, <<24(<<{{\"validityInfo\": {validity}}}>>)>>, h'']"
    other = '24(<<{"elementIdentifier": "sex", "elementValue": 1}>>)'
    spaces = f'{{"org.iso.18013.5.1": [{other}, {item}]}}'
    return wrapping.format(f'{{"nameSpaces": {spaces}, "issuerAuth": {auth}}}')


@pytest.mark.parametrize(
    "wrapping",
    [
        "{}",
        '{{"issuerSigned": {}}}',
        '{{"version": "1.0", "documents": [{{"issuerSigned": {}}}], "status": 0}}',
    ],
)
@pytest.mark.parametrize(
    "changes, end, words",
    [
        ({"signed": '0("2026-01-05T10:00:00.5Z")'}, '"signed"', "fraction of a second"),
        ({"signed": '0("2026-01-05T10:00:00+00:00")'}, '"signed"', "offset is not allowed"),
        ({"signed": '"2026-01-05T10:00:00Z"'}, '"signed"', "tag 0"),
        ({"signed": '<<0("2026-01-05T10:00:00Z")>>'}, '"signed"', "tag 0"),
        ({"signed": "1(1700000000)"}, '"signed"', "tag 0"),
        ({"signed": '0("2026-13-05T10:00:00Z")'}, '"signed"', "no month 13"),
        ({"name": "birth_date", "value": '0("1990-01-02T00:00:00Z")'}, '"elementValue"', "1004"),
        ({"name": "birth_date", "value": "null"}, '"elementValue"', "1004"),
        ({"name": "issue_date", "value": '"2020-01-02"'}, '"elementValue"', "1004"),
        (
            {"name": "expiry_date", "value": '0("2030-01-02T00:00:00.0Z")'},
            '"elementValue"',
            "fraction",
        ),
        (
            {"name": "portrait_capture_date", "value": '1004("2020-01-02")'},
            '"elementValue"',
            "tag 0",
        ),
        (
            {"name": "driving_privileges", "value": '[{"expiry_date": 0("2030-01-02T00:00:00Z")}]'},
            '0/"expiry_date"',
            "1004",
        ),
    ],
)
def test_the_mdoc_profile(wrapping, changes, end, words):
    assert check(mdoc(wrapping=wrapping), profile="mdoc").findings == []
    (finding,) = check(mdoc(**changes, wrapping=wrapping), profile="mdoc").findings
    assert finding.path.endswith(end) and words in finding.message


def test_a_profile_is_no_addition_to_a_schema():
    with pytest.raises(ValueError, match="not both"):
        cbortime.Validator("t = any", profile="cwt")
    assert not check("{1: 2}", profile="mdoc").valid


@pytest.mark.parametrize("payload", ["'hello'", "null", "h''", "<<501({4: []})>>", "<<[4, 5]>>"])
@pytest.mark.parametrize(
    "message, path",
    [
        ("18([<<{1: -7, 15: CLAIMS}>>, {}, PAYLOAD, h''])", "/0/15/6"),
        ("[h'', {15: CLAIMS}, PAYLOAD, h'']", "/1/15/6"),
        ("98([h'', {}, PAYLOAD, [[h'', {}, h''], [<<{15: CLAIMS}>>, {}, h'']]])", "/3/1/0/15/6"),
        ("16([<<{15: CLAIMS}>>, {}, PAYLOAD])", "/0/15/6"),
    ],
)
def test_a_statement_may_have_any_payload(message, path, payload):
    message = message.replace("PAYLOAD", payload)
    assert check(message.replace("CLAIMS", "{6: 1700000000}"), profile="cwt").findings == []
    faulty = message.replace("CLAIMS", "{6: 1(1700000000)}")
    assert places(check(faulty, profile="cwt")) == [("schema", path)]
    assert not check(message.replace("15: CLAIMS", "99: 0"), profile="cwt").valid


@pytest.mark.parametrize(
    "content_type, is_claims",
    [("", True), ("3: 61,", True), ('3: "application/cwt",', True), ("3: 60,", False)],
)
def test_a_map_in_a_statement_is_claims_unless_its_type_says_otherwise(content_type, is_claims):
    diag = f"18([<<{{{content_type} 15: {{6: 1700000000}}}}>>, {{}}, <<{{4: []}}>>, h''])"
    assert places(check(diag, profile="cwt")) == ([("schema", "/2/4")] if is_claims else [])


@pytest.mark.parametrize("value", ["5", "h'00'", "16([h'', {}, h'00'])"])
def test_a_header_that_shows_no_claims_is_left_alone(value):
    diag = f"18([<<{{13: {value}}}>>, {{14: {value}}}, <<{{4: 1700000000}}>>, h''])"
    assert check(diag, profile="cwt").findings == []


def test_a_signer_must_have_headers_but_a_signature_may_be_anything():
    token = "98([h'', {{}}, <<{{4: 1700000000}}>>, {}])"
    for seal in ("null", "[1, 2]"):
        assert check(token.format(seal), profile="cwt").findings == []
    for seal in ("[[]]", "[[1, 2], [3, 4]]"):
        findings = check(token.format(seal), profile="cwt").findings
        assert findings and all(f.path.startswith("/3") and "header" in f.message for f in findings)


def token(claims):
    return f"18([<<{{1: -7}}>>, {{}}, <<{claims}>>, h'00'])"


def submodule(value):
    return f'{{6: 1700000000, 266: {{"a": {value}}}}}'


def statement(receipts, claims="{6: 1700000000}"):
    return f"18([<<{{15: {claims}}}>>, {{394: {receipts}}}, null, h'00'])"


RECEIPT = "18([<<{15: CLAIMS}>>, {}, null, h'00'])"


@pytest.mark.parametrize(
    "diag, path",
    [
        (submodule("CLAIMS"), '/266/"a"'),
        (submodule(submodule(submodule("CLAIMS"))), '/266/"a"' * 3),
        (submodule("<<601(CLAIMS)>>"), '/266/"a"'),
        (submodule(f"<<61({token('CLAIMS')})>>"), '/266/"a"/2'),
        (token(submodule(f"<<{token(submodule('CLAIMS'))}>>")), '/2/266/"a"' * 2),
        (submodule(f'<<602([<<{token("CLAIMS")}>>, {{"b": <<{{}}>>}}])>>'), '/266/"a"/0/2'),
        (submodule(f'<<602([<<{token("{}")}>>, {{"b": <<CLAIMS>>}}])>>'), '/266/"a"/1/"b"'),
        (submodule("<<61(16([<<{15: CLAIMS}>>, {}, h'00']))>>"), '/266/"a"/0/15'),
        (statement(f"[<<{RECEIPT}>>]"), "/1/394/0/0/15"),
        (statement(f"[{RECEIPT}]"), "/1/394/0/0/15"),
        (statement(f"[<<{token('{}')}>>, <<{token('CLAIMS')}>>]"), "/1/394/1/2"),
        (statement(f"[<<{statement(f'[<<{RECEIPT}>>]')}>>]"), "/1/394/0/1/394/0/0/15"),
        (statement(f"[<<{statement('[]', submodule('CLAIMS'))}>>]"), '/1/394/0/0/15/266/"a"'),
        (f"18([<<{{394: [<<{RECEIPT}>>]}}>>, {{}}, <<{{}}>>, h''])", "/0/394/0/0/15"),
    ],
)
def test_claims_in_submodules_and_receipts(diag, path):
    def found(claims):
        return places(check(diag.replace("CLAIMS", claims), profile="cwt"))

    assert found("{6: 1700000000}") == []
    assert found("{6: 1700000000000}") == [("implausible-epoch", f"{path}/6")]
    assert found("{6: 1(1700000000)}") == [("schema", f"{path}/6")]
    assert found("{4: 1700000000, 6: 1700000001}") == [("time-order", f"{path}/6")]


def test_submodules_nest_to_any_depth_and_are_read_unasked():
    claims = {6: 1700000000000}
    for _ in range(12):  # too deep for cbor-diag, whose time doubles with each level
        data = cbor2.dumps(CBORTag(61, CBORTag(18, [b"", {}, cbor2.dumps(claims), b""])))
        claims = {266: {"a": data}}
    assert rules(check(data)) == ["implausible-epoch"]


@pytest.mark.parametrize(
    "diag",
    [
        submodule("[-16, h'a10600']"),
        submodule('"[\\"JWT\\", \\"x\\"]"'),
        submodule("<<61(16([h'', {}, h'00']))>>"),
        submodule("<<61(18([h'', {}, null, h'00']))>>"),
        "{6: 1700000000, 266: 5}",
        statement("[<<18([<<{395: 1}>>, {396: {}}, null, h'00'])>>]"),
        statement("[<<18([h'', {}, h'0102', h'00'])>>]"),
    ],
)
def test_a_submodule_or_receipt_with_no_claims_to_read_passes(diag):
    assert check(diag, profile="cwt").findings == []


@pytest.mark.parametrize(
    "faulty",
    [
        "<<18([h'', {}, <<{6: 1700000000000}>>])>>",
        "<<18([{15: {6: 1700000000000}}, {}, null, h''])>>",
        "<<18([h'', {}, {6: 1700000000000}, h''])>>",
        "<<259({6: 1700000000000})>>",
        "<<{6: 1700000000000}, 0>>",
        "24(<<{6: 1700000000000}>>)",
        "[{6: 1700000000000}]",
        "h'd28440'",
    ],
)
def test_a_faulty_submodule_or_receipt_does_not_pass_unread(faulty):
    for diag in (submodule(faulty), statement(f"[{faulty}]"), statement(faulty)):
        assert "schema" in rules(check(diag, profile="cwt"), "error")


def issuer_signed(item=f"24(<<{BIRTH}>>)", payload=f"<<24(<<{SIGNED}>>)>>", namespace=MDL):
    auth = f"[h'', {{}}, {payload}, h'']"
    return f'{{"nameSpaces": {{"{namespace}": [{item}]}}, "issuerAuth": {auth}}}'


@pytest.mark.parametrize(
    "part",
    [
        f"[h'a0', {{}}, <<24(<<{SIGNED}>>)>>, h'']",
        f"18([h'a0', {{}}, <<24(<<{SIGNED}>>)>>, h''])",
        *(form.format(SIGNED) for form in ("{}", "<<{}>>", "24(<<{}>>)", "<<24(<<{}>>)>>")),
        f'{{"version": "1.0", "status": {{}}, {SIGNED[1:]}',
        *(form.format(BIRTH) for form in ("{}", "<<{}>>", "24(<<{}>>)")),
        *(form.format(VALIDITY) for form in ("{}", "<<{}>>")),
        f'{{"{MDL}": [24(<<{BIRTH}>>)], "org.example.1": []}}',
        f'{{"{PID}": [24(<<{BIRTH}>>)]}}',
        BIRTH.replace("birth_date", "issuance_date"),
        BIRTH.replace("birth_date", "issue_date"),
    ],
)
def test_a_pasted_part_of_an_mdoc(part):
    report = check(part, profile="mdoc")
    assert (report.findings, report.features) == ([], [])
    untagged = part.replace(STAMP, STAMP[2:-1], 1).replace('1004("2000-01-02")', '"2000-01-02"')
    (finding,) = errors(check(untagged, profile="mdoc"))
    assert (
        finding.path.endswith(('/"signed"', '/"elementValue"')) and "needs its tag" in finding.hint
    )


@pytest.mark.parametrize(
    "namespace, name, value, is_valid",
    [
        (PID, "birth_date", '1004("2000-01-02")', True),
        (PID, "birth_date", STAMP, False),
        (PID, "issuance_date", STAMP, True),
        (PID, "issuance_date", '1004("2000-01-02")', True),
        (PID, "issuance_date", '0("2026-01-05T10:00:00.5Z")', False),
        (PID, "expiry_date", '0("2026-01-05T10:00:00+01:00")', False),
        (PID, "expiry_date", "1(1700000000)", False),
        (PID, "issue_date", "5", True),
        (MDL, "issuance_date", "5", True),
        (MDL, "issue_date", "5", False),
    ],
)
def test_each_namespace_has_its_own_dates(namespace, name, value, is_valid):
    item = f'24(<<{{"elementIdentifier": "{name}", "elementValue": {value}}}>>)'
    assert check(issuer_signed(item, namespace=namespace), profile="mdoc").valid == is_valid
    device = f'{{"nameSpaces": 24(<<{{"{namespace}": {{"{name}": {value}}}}}>>)}}'
    document = f'{{"issuerSigned": {issuer_signed()}, "deviceSigned": {device}}}'
    assert check(document, profile="mdoc").valid == is_valid


@pytest.mark.parametrize(
    "diag, path, words",
    [
        (issuer_signed(item=f"<<{BIRTH}>>"), "/0", "tag 24 is missing"),
        (issuer_signed(item=f"24({BIRTH})"), "/0", "a byte string is missing"),
        (issuer_signed(item=f"24(<<24(<<{BIRTH}>>)>>)"), "/0", "24 and a byte string are extra"),
        (issuer_signed(payload=f"24(<<{SIGNED}>>)"), "/2", "a byte string is missing"),
        (issuer_signed(payload=f"<<<<{SIGNED}>>>>"), "/2", "tag 24 is missing"),
        (issuer_signed(payload=f"<<24(24(<<{SIGNED}>>))>>"), "/2", "tag 24 is extra"),
        (issuer_signed(payload="null"), "/2", "no byte string"),
        (f"[h'', {{}}, {SIGNED}, h'']", "/2", "tag 24 and 2 byte strings are missing"),
        (f"24(<<{issuer_signed()}>>)", "/", "tag 24 and a byte string are extra"),
        (issuer_signed().replace("validUntil", "until"), 'Info"', 'lacks key "validUntil"'),
        (issuer_signed(item='24(<<{"elementValue": 1}>>)'), "/0", 'lacks key "elementIdentifier"'),
        ('{"version": "1.0", "status": 0, "issuerAuth": 5}', '/"issuerAuth"', "COSE_Sign1"),
        ('{"nameSpaces": {}}', "/", 'lacks key "issuerAuth"'),
        ("{1: 2}", "/", "not laid out as an mdoc"),
    ],
)
def test_a_wrong_layout_is_called_what_it_is(diag, path, words):
    (finding,) = errors(check(diag, profile="mdoc"))
    assert finding.path.endswith(path) and words in finding.message


@pytest.mark.parametrize(
    "diag", [issuer_signed(item=BIRTH), issuer_signed(payload=f"<<{SIGNED}>>")]
)
def test_a_map_in_the_place_of_tag_24_is_a_feature(diag):
    report = check(diag, profile="mdoc")
    assert (report.findings, report.features) == ([], ["no-tag-24"])
    assert not check(diag, profile="mdoc", deny_features=("no-tag-24",)).valid


@pytest.mark.parametrize(
    "namespace, value, rule",
    [
        (MDL, '"2000-01-02"', "schema"),
        (PID, '1004("2000-13-02")', "date-string"),
        ("org.example.1", '[{"from": "2000-01-02"}]', "untagged-time"),
    ],
)
@pytest.mark.parametrize("form", ["24(<<{}>>)", "{}", "chunked"])
def test_a_finding_names_its_element(namespace, value, rule, form):
    item = f'{{"elementValue": {value}, "elementIdentifier": "birth_date"}}'
    if form == "chunked":
        digits = diag2cbor(item).hex()
        item, form = f"(_ h'{digits[:8]}', h'{digits[8:]}')", "24({})"
    other = '24(<<{"elementIdentifier": "sex", "elementValue": 1}>>)'
    diag = issuer_signed(f"{other}, {form.format(item)}, {other}", namespace=namespace)
    diag = diag.replace(STAMP, STAMP.replace("-01-", "-13-"), 1)
    in_element, outside = check(diag, profile="mdoc").findings
    assert in_element.rule == rule and in_element.message.startswith('element "birth_date": ')
    assert not outside.message.startswith("element")


@pytest.mark.parametrize(
    "claims, late",
    [
        ("{4: 1700000000, 6: 1700000001}", ["/6"]),
        ("{4: 1700000000, 5: 1700000000.5}", ["/5"]),
        ("{4: 1700000009, 5: 1700000001, 6: 1700000002}", []),
        ("{4: 1700000009, 5: 1700000002, 6: 1700000001}", []),
        ('{4: 1700000000, 5: "soon", 6: 1700000001}', ["/6"]),
    ],
)
def test_the_order_of_claims(claims, late):
    found = places(check(claims, profile="cwt"))
    assert [path for rule, path in found if rule == "time-order"] == late


@pytest.mark.parametrize(
    "days, late", [("111", []), ("123", []), ("213", ['"signed"']), ("132", ['"validFrom"'])]
)
@pytest.mark.parametrize("stamp", [STAMP, f"<<{STAMP}>>"])
def test_the_order_of_a_validity(days, late, stamp):
    signed = SIGNED.replace(STAMP, stamp)
    for day in days:
        signed = signed.replace("01-05T", f"02-0{day}T", 1)
    expected = [("time-order", f'/"validityInfo"/{key}') for key in late]
    assert places(check(signed, profile="mdoc")) == expected


@pytest.mark.parametrize(
    "diag, expected",
    [
        (VALIDITY.replace("00Z", "00.5Z", 1), [("schema", '/"signed"')]),
        (VALIDITY.replace("-05T", "-06T", 1), [("time-order", '/"signed"')]),
        (VALIDITY.replace("validUntil", "until"), [("schema", "/")]),
        (f'{{"org.example.1": [24(<<{BIRTH}>>)]}}', []),
        (f'{{"{MDL}": {{"birth_date": 1004("2000-01-02")}}}}', []),
        (f'24(<<{{"{MDL}": {{"birth_date": {STAMP}}}}}>>)', [("schema", f'/"{MDL}"/"birth_date"')]),
    ],
)
def test_a_pasted_validity_or_map_of_namespaces(diag, expected):
    assert places(check(diag, profile="mdoc")) == expected


@pytest.mark.parametrize(
    "diag",
    [
        f'{{"docType": "a", {VALIDITY[1:]}',
        f'{{"validityInfo": 5, {VALIDITY[1:]}',
        f'{{"{MDL}": [24(<<{BIRTH}>>)], "issuerAuth": 5}}',
        f'{{"documents": [24(<<{BIRTH}>>)]}}',
        f'{{"org.example.1": [{STAMP}]}}',
    ],
)
def test_a_faulty_mdoc_does_not_pass_as_a_smaller_part(diag):
    assert not check(diag, profile="mdoc").valid


@pytest.mark.parametrize(
    "profile, diag",
    [("cwt", '{4: "soon"}'), ("cwt", "[]"), ("cwt", "{1: 0, 1: 0}"), ("mdoc", "{1: 2}")],
)
def test_no_time_tag_does_not_stand_beside_an_error_of_a_profile(profile, diag):
    (finding,) = check(diag, profile=profile).findings
    assert finding.severity == "error"
    assert rules(check(diag, profile=profile, ignore=(finding.rule,))) == ["no-time-tag"]


@pytest.mark.parametrize(
    "profile, diag", [("cwt", submodule("{6: 1(0)}")), ("mdoc", mdoc(signed="0"))]
)
def test_a_copy_of_a_profile_works_by_itself(profile, diag):
    copy = check(diag, schema=(ROOT / f"schemas/{profile}.cddl").read_text())
    assert not copy.valid and places(copy) == places(check(diag, profile=profile))


def test_a_response_with_no_documents_is_valid_but_has_no_time():
    assert rules(check('{"version": "1.0", "status": 10}', profile="mdoc")) == ["no-time-tag"]


@needs_shared
def test_a_schema_that_says_less_is_seen_to_lose_findings():
    for document in published_mdocs():
        data = bytes.fromhex(document["hex"])
        lost = lost_findings(validator().check(data), validator(schema="t = any").check(data))
        assert len(list(lost)) == document["untagged_dates"]


@needs_shared
def test_published_mdocs():
    for document in published_mdocs():
        data = bytes.fromhex(document["hex"])
        plain, profiled = check(data, strict=True), check(data, profile="mdoc", strict=True)
        assert plain.valid and plain.time_tags == profiled.time_tags == document["time_tags"]
        assert rules(plain) == ["untagged-time"] * document["untagged_dates"]
        assert places(profiled) == [("schema", finding.path) for finding in plain.findings]
        denied = check(data, profile="mdoc", deny_features=tuple(profiled.features))
        assert denied.valid == (profiled.valid and not profiled.features)


@needs_shared
def test_published_tokens():
    tokens = published_tokens()
    assert len(tokens) == 5
    for digits in tokens:
        report = check(bytes.fromhex(digits), profile="cwt", strict=True)
        assert report.valid and set(rules(report)) <= {"untagged-time"}
