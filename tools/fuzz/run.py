"""Coverage-guided fuzzing, outside CI. Needs `pip install ".[fuzz]"`.

    python tools/fuzz/run.py cbor|cddl|abnf WORK_FOLDER -max_total_time=600

The folder is seeded on first use. Other arguments go to libFuzzer.
"""

import json
import sys
from contextlib import suppress
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["cbortime"]):
    import cbortime
    import cbortime.cddl.loading.parser
    import cbortime.strings.abnf_reader
    import cbortime.strings.xsd_reader
    from cbortime.data.sequence import item_end
    from cbortime.generation.grammars import GrammarSampler
    from cbortime.generation.scalars import Scalars, Stuck
    from cbortime.limits import LimitExceeded
    from cbortime.strings.automaton import Automaton
    from cbortime.strings.grammar import GrammarError

ROOT = Path(__file__).parents[2]
SCHEMA = "t = [* t] / ~Etime / bstr .cbor t / bstr .cborseq [* t] / tstr .json t / #6(any) / uint"
VALIDATORS = [
    cbortime.Validator(),
    cbortime.Validator(SCHEMA),
    cbortime.Validator(embedded=True, deterministic=True, spec="draft-05"),
]


def cases(name: str) -> list[dict]:
    return list(map(json.loads, (ROOT / "tests/cases" / name).read_text("utf-8").splitlines()))


PROBES = sorted({bytes.fromhex(case.get("hex", "00")) for case in cases("cddl.jsonl")})


def agree(validator: cbortime.Validator, data: bytes) -> cbortime.Report:
    """The check in parts gives what the full check gives, and `show` can print it."""
    report, lines = validator.show(data)
    assert all(line.isprintable() for line in lines)
    if all(finding.rule != "limit-exceeded" for finding in report.findings):
        assert validator.check(data) == report
    assert validator.is_valid(data) == validator.check(data).valid
    return report


def cbor(data: bytes) -> None:
    for validator in VALIDATORS:
        report = agree(validator, data)
        assert all(0 <= finding.offset <= len(data) for finding in report.findings)
        assert not report.valid or item_end(data) == len(data)


def cddl(data: bytes) -> None:
    schema = data.decode(errors="replace")
    with suppress(cbortime.SchemaError):
        validator = cbortime.Validator(schema)
        for probe in Random(data).sample(PROBES, 8):
            agree(validator, probe)
        validator.check_json('{"a": [1.5, 2, "b"]}')
        for payload in cbortime.generate(schema=schema):
            assert agree(validator, payload).valid


def abnf(data: bytes) -> None:
    """Whatever a grammar produces, its automaton must accept."""
    strings = cbortime.strings
    for read in (strings.abnf_reader.read_abnf, strings.xsd_reader.read_regexp):
        with suppress(GrammarError, Stuck, LimitExceeded):
            automaton = Automaton(grammar := read(data.decode(errors="replace")))
            automaton.first_unmatched(data)
            codes = GrammarSampler(grammar, is_bytes=False).codes(Scalars(Random(0)), None)
            assert automaton.first_unmatched("".join(map(chr, codes))) is None


def seeds(target: str) -> list[bytes]:
    times = cases("time.jsonl")
    if target == "cbor":
        return [bytes.fromhex(case["hex"]) for case in times]
    if target == "cddl":
        sys.path.append(str(ROOT / "tests/helpers"))
        from test_cddl_matching import ROWS

        schemas = [case["schema"] for case in cases("cddl.jsonl")] + [row[0] for row in ROWS]
        return [schema.encode() for schema in set(schemas)]
    return [
        b'a / b\na = 2*3%x41-5A ["-" b] ; note\nb = %s"x" *(a / %d1.2)\nb =/ %b1\n',
        b'e\ne = e "+" e / "(" e ")" / 1*%x30-39\n',
        rb"([a-z-[aeiou]]{2,3}|\p{Lu}\d+|[^\s\-]?.)*",
    ]


if __name__ == "__main__":
    target, folder = sys.argv[1], Path(sys.argv[2])
    if not folder.exists():
        folder.mkdir(parents=True)
        for index, seed in enumerate(seeds(target)):
            (folder / str(index)).write_bytes(seed)
    options = [f"-artifact_prefix={folder}-", "-timeout=60", "-max_len=600", *sys.argv[3:]]
    harness = {"cbor": cbor, "cddl": cddl, "abnf": abnf}[target]
    atheris.Setup([sys.argv[0], str(folder), *options], harness)
    atheris.Fuzz()
