"""Coverage-guided fuzzing of the input forms, outside CI. Needs `pip install ".[fuzz,test]"`.

    python tools/fuzz/text.py WORK_FOLDER -max_total_time=600

The folder is seeded on first use. Other arguments go to libFuzzer.
"""

import io
import json
import re
import sys
from contextlib import suppress
from pathlib import Path

import atheris
from cbor_diag import diag2cbor

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "tests/helpers"))

with atheris.instrument_imports(include=["cbortime.inputs"]):
    from cbortime.data.sequence import is_one_item
    from cbortime.inputs import dumps, fields, guessing, lookalikes, texts  # noqa: F401 (late)
    from cbortime.inputs.diag import diag_to_cbor
    from cbortime.inputs.forms import EXTENSIONS, FORMS
    from cbortime.inputs.item import InputError, ReadOptions
    from cbortime.inputs.reading import Input

# The first byte of a sample chooses one of these, and the second byte the options.
WAYS = [("a" + suffix, "auto") for suffix in ["", *EXTENSIONS]] + [("a", form) for form in FORMS]
# What cbor-diag misreads, or cannot take without a crash.
NOT_COMPARED = re.compile(r"dt'|DT'|//|/\*|0[xXoObB]|(<<.*){4}|8792|'_|[0-9]{20}", re.DOTALL)


def read(data: bytes) -> None:
    """Nothing but InputError is raised, every byte has a position, and notation is well-formed."""
    way, flags, content = *data[:2].ljust(2, b"\0"), data[2:]
    name, form = WAYS[way % len(WAYS)]
    reading = ReadOptions(
        form=form,
        is_sequence=bool(flags & 1),
        has_schema=bool(flags & 2),
        max_bytes=1 << 16,
        fields=("/p/*", "/a") if flags & 4 else (),
        is_group=flags & 11 == 11,
    )
    with suppress(InputError):
        for item in Input(name, io.BytesIO(content), reading).items():
            assert (item.payload is None) == bool(item.error)
            if item.payload and item.locate:
                offsets = range(min(len(item.payload), 100))
                assert all(min(item.locate(offset).position) >= 1 for offset in offsets)
            if item.text and item.payload:
                assert is_one_item(item.payload)
                compare(item.text)


def compare(text: str) -> None:
    if not NOT_COMPARED.search(text):
        with suppress(ValueError):
            assert diag2cbor(text) == diag_to_cbor(text)


def seeds() -> list[bytes]:
    from input_support import WRITERS

    lines = (ROOT / "tests/cases/time.jsonl").read_text("utf-8").splitlines()
    cases = list(map(json.loads, lines))
    payloads = [bytes.fromhex(case["hex"]) for case in cases[::40]] + [b"\x58\x30" + bytes(48)]
    written = [write(payload) for write in WRITERS.values() for payload in payloads]
    written += [case["diag"] for case in cases if case["diag"]]
    written += ["(_ 'a' + h'62' /c/, <<1_0>>_1)", "[DT'2016-12-31T23:59:60.5Z', IP'::/8', `a`]"]
    written += ["# NOTE: '\\' line wrapping per RFC 8792\n\n[b64'AQ\\\n ID', \"\\u{e9}\", -1.5e3]"]
    found = [b"\0\0" + (text if isinstance(text, bytes) else text.encode()) for text in written]
    return [*found, b'\0\4{"a": 1, "p": ["c100"]}\n{"p": [[193, 0]]}']


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    if not folder.exists():
        folder.mkdir(parents=True)
        for index, seed in enumerate(seeds()):
            (folder / str(index)).write_bytes(seed)
    options = [f"-artifact_prefix={folder}-", "-timeout=60", "-max_len=600", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], str(folder), *options], read)
    atheris.Fuzz()
