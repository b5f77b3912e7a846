"""Small schemas for each construct of CDDL. A row also has payloads that match, and that do not."""

import pytest
from support import ROOT, json_lines

ROWS = [
    # Syntax
    ("t = 0x10 / -0b11 / 1e2 / 0x1.8p1", "16; -3; 100.0; 3.0", "100; 3"),
    ("t = h'01 ; one\n 02' / b64'_-8'", "h'0102'; h'ffef'", "h'01'"),
    ("t = {*1 => int}", "{}; {1: 0}", "{2: 0}"),
    ("t = [*2 int]", "[1, 2]", "[1, 2, 3]"),
    ("t = [1 * 2]", "[1]; [1, 2, 2]", "[2]"),
    ("t = #0.24 / #1.3 / #3.1 / #4.0", '255; -4; "a"; []', '256; -3; "ab"; [1]'),
    ("t = #7.<32..33> / #7.25", "simple(33); 1.5_3; NaN", "simple(34); 0.1; true"),
    ("t = #6(int)", "5(1)", '1; 5("")'),
    ("t = 0.0...1.0", "0.0; 0.999", "1.0"),
    ("t = list<t>\nlist<T> = [* T]", "[[], [[]]]", "[1]"),
    ("t = p<int, tstr>\np<A, B> = [A, ? p<B, A>]", '[1, ["", [2]]]', "[1, [2]]"),
    ("t = [int, ? ~t]", "[1, 2, 3]", "[]"),
    ("t = uint\nuint /= tstr", '1; ""', "-1"),
    ("t = [pair: g, int]\ng = (tstr, tstr)", '["", "", 1]', '[["", ""], 1]'),
    ("t = [* $none]", "[]", "[1]"),
    # A bound compares a bignum's value
    ("t = integer .ge 0", "0; 2(h''); 2(h'010000000000000000')", "-1; 3(h''); 3(h'0000')"),
    ("t = bigint .lt -256", "3(h'0100'); 3(h'010000000000000000')", "3(h'ff'); 3(h'0000ff'); -300"),
    (
        "t = integer .le 18446744073709551616",
        "2(h'00010000000000000000')",
        "2(h'010000000000000001')",
    ),
    ("t = integer .gt 1.5", "2(h'02'); 2((_ h'00', h'02'))", "2(h'01')"),
    ("t = biguint .gt 1e300", f"2(h'{'ff' * 200}')", "2(h'ffff')"),
    ("t = any .ge 0", "2(h'01'); 1.5", "2(1); 9(h'01'); 3(h'01')"),
    ("t = int .ge 0", "1", "2(h'01')"),
    ("t = tstr .base10 (integer .ge 0)", '"18446744073709551616"', '"-18446744073709551617"'),
    # Arrays are greedy, and a choice is final (Appendix A)
    ("t = [* int, int]", "", "[1]; [1, 2]"),
    ("t = [1 // 1, 2]", "[1]", "[1, 2]"),
    ("t = [? int, tstr]", '[""]; [1, ""]', "[1]"),
    # Maps have no order (Appendix C)
    ("t = {int => int, int => 6}", "{3: 5, 4: 6}; {4: 6, 3: 5}", "{3: 5, 4: 5}"),
    ("t = {a: int // (a: int, b: int)}", '{"a": 1}; {"a": 1, "b": 1}', '{"b": 1}'),
    ("t = {? a: int // b: int}", '{}; {"b": 1}', '{"a": 1, "b": 1}'),
    ("t = {* tstr => any, a: int}", "", '{"a": 1}'),
    ("t = {2*3 int => any}", "{1: 0, 2: 0}", "{1: 0}; {1: 0, 2: 0, 3: 0, 4: 0}"),
    ("t = {* (int => any, tstr => any)}", '{}; {1: 0, "": 0}', '{1: 0, 2: 0, "": 0}'),
    ("t = {g}\ng = (int => int, ? g)", "{1: 1, 2: 2}", '{}; {1: ""}'),
    ("t = {1.0: int, ? true => int}", "{1.0: 1, true: 1}", "{1: 1}; {1.0: 1, 1: 1}"),
    ("t = {+ $$e}\n$$e //= (a: 1, ? b: 1)\n$$e //= (c: 1)", '{"c": 1, "a": 1}', '{}; {"b": 1}'),
    # Cuts
    ("t = {(k: 1, v: int) // (k: 2, v: tstr)}", '{"k": 2, "v": ""}', '{"k": 1, "v": ""}'),
    ("t = {(a: int // b: int), * any => any}", '{"b": 1}', '{"a": "", "b": 1}'),
    ("t = {? (a: int, b: int), * any => any}", '{"a": 1}', '{"a": ""}'),
    ("t = {* $$e, * any => any}\n$$e //= (a: int)\n$$e //= (a: tstr)", '{"a": ""}', '{"a": []}'),
    ("t = {? a: int, ? a: tstr}", '{"a": 1}', '{"a": ""}'),
    # Controls of RFC 8610
    ("t = uint .size (1..2)", "0; 65535", "65536"),
    ("t = int .size 1", "255", "-1"),
    ("t = bytes .size (uint .le 2)", "h''; h'0000'", "h'000000'"),
    ("t = uint .bits &(a: 0, b: 63)", "0; 9223372036854775809", "2"),
    ("t = number .eq 1", "1; 1.0", "2; true"),
    ("t = any .eq [1]", "[1]", "[1.0]"),
    ("t = uint .ne (1 / 2)", "0; 3", "1; 2"),
    ("t = number .lt 1.5", "1; 1.25", "2; NaN"),
    ("t = int .ge -1.5", "-1", "-2"),
    ("t = {? a: uint .default 1}", '{}; {"a": 1}; {"a": 2}', '{"a": -1}'),
    ("t = (0..9) .and (5..20)", "5; 9", "4; 10"),
    ("t = bstr .cbor t / 0", "<<<<0>>>>", "<<<<1>>>>"),
    (r't = tstr .regexp "[a-z-[aeiou]]+"', '"xyz"', '"xa"'),
    (r't = tstr .regexp "\\w\\d\\s."', '"é٣ x"; "+1\\tx"', '"_1 x"; "a1\\u00a0x"; "a1 \\r"'),
    (r't = tstr .regexp "\\p{Lu}\\P{L}\\p{IsGreek}\\i\\c"', '"A1λa-"', '"a1λa-"; "A1λ--"'),
    (r't = tstr .regexp "[^\\D0-4]{2,3}|"', '""; "567"', '"5"; "54"; "5678"; "xx"'),
    # RFC 9165
    ("t = (1 / 10) .plus 1.5", "2; 11", "2.5"),
    ("t = 1.5 .plus 1", "2.5", "2"),
    ("t = \"\" .det '\n  a\n   b\n '", '"\\na\\n b\\n"', '"\\n  a\\n   b\\n "'),
    ("t = tstr .abnf 'e\ne = e \"+\" n / n\nn = %x30-39\n'", '"1+2+3"', '"1+"; ""'),
    ('t = tstr .abnf \'s\ns = "a" s "b" / ""\n\'', '""; "aAbb"', '"aab"'),
    ("t = bstr .abnf '%s\"a\" %xE9\n'", "'aé'", "'Aé'; h'61e9'"),
    ("t = tstr .abnf 'a\na = \"x\"\nA =/ %d121.122\n'", '"x"; "yz"', '"y"'),
    # RFC 9741
    ("t = text .b64c 'a'", '"YQ=="', '"YQ"; "YR=="; "YQ==\\n"'),
    ("t = text .b64c-sloppy 'a'", '"YR=="', '"YR"'),
    ("t = text .b64u-sloppy h'ff'", '"_x"', '"/x"; "_x=="'),
    ("t = text .b32 'foo'", '"MZXW6"', '"MZXW6==="; "mzxw6"; "MZXW7"'),
    ("t = text .h32 'foo'", '"CPNMU"', '"MZXW6"'),
    ("t = text .b45 bytes", '"BB8"; "%69 VD92EX0"; ""', '"GGW"; "B"; "bb8"; "::"'),
    ("t = text .hexlc bytes", '"0a"', '"0A"; "0a 0b"'),
    ("t = text .hexuc bytes", '"0A"', '"0a"'),
    ("t = text .base10 (-5..5)", '"0"; "-5"', '"-0"; "05"; "+1"; "6"; "\\u0663"'),
    ("t = text .base10 integer", '"99999999999999999999999"', '"1.0"'),
    ('t = text .printf (["0x%04x", 1..20])', '"0x0013"', '"0x13"; "0x1234"; "0x000A"'),
    ('t = text .printf (["%-3s|%3c|%%", tstr, 65..90])', '"a  |  B|%"', '"a|  B|%"; "a  |  b|%"'),
    (
        't = text .printf (["%+.2f %#o %#b", float, uint, uint])',
        '"+1.50 010 0b1"',
        '"1.50 010 0b1"',
    ),
    ('t = text .printf (["%d%s", 1..9, "2x"])', '"12x"', '"122x"'),
    ('t = text .printf (["%a %e", 1.5, 1.5])', '"0x1.8p+0 1.500000e+00"', '"0x1.8p+0 1.5"'),
    ('t = text .join [b, ".", b]\nb = text .base10 (0..255)', '"1.255"', '"1.256"; "1"; "1.2.3"'),
    ('t = text .join [d, * (",", d)]\nd = text .base10 uint', '"1"; "1,2,3"', '""; "1,"'),
    ("t = any .join ['a', tstr]", "'ab'", '"ab"'),
    ("t = any .join []", "''; \"\"", '"a"'),
    ("t = text .join [\"a\", h'c3', h'a9']", '"aé"', '"a"'),
    ("t = text .b64u (bytes .cbor [uint])", '"gQE"', '"gSA"'),
    ("t = text .json [uint]", '"[1e1]"', '"[1.5]"; "[1] 2"'),
]
CASES = json_lines(ROOT / "tests/cases/cddl.jsonl")
SATISFIABLE = {row[0] for row in ROWS if row[1]} | {c["schema"] for c in CASES if c.get("valid")}
NARROW = [
    't = (tstr .regexp "[a-z]+@x") .size 40',
    "t = (float .gt 0.5) .lt 0.51",
    "t = {* 0..3 => bstr .size 1000} .and {3*3 any => any}",
    "t = [tdate, time, full-date, ~Etime, Period, period, etime, duration, encoded-cbor]",
    "t = #6.1001({1: 1..9, -3: uint})",
    "t = {left: t, right: t} / [2*2 t] / null",
    "t = (text .b64u bytes) .size 22",
    "t = (bstr .size 2) .bits (0 / 9)",
]
BOTH_ENCODINGS = """
claims = {? JC<"iss", 1> => text, nonce, * JC<text, int> => uint}
nonce = (JC<"nonce", 10> => JC<text .b64u bytes, bytes>)
JC<J, C> = J .feature "json" / C .feature "cbor"
"""
# Every tenth is tried by default, and the rest with the slow tests.
CONSTRUCTS = [
    pytest.param(schema, marks=[pytest.mark.slow] if index % 10 else [])
    for index, schema in enumerate(sorted(SATISFIABLE) + NARROW)
]
