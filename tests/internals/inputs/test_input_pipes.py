"""Items from a pipe are read as they arrive, and the same as from a file."""

import json
import os
import queue
import subprocess
import threading

import pytest
from input_support import WRITERS, b64, hc1
from support import BAD, COMMAND, GOOD

from cbortime.inputs import feed
from cbortime.inputs.item import ReadOptions
from cbortime.inputs.reading import Input

LONG_ENOUGH = 60  # seconds; it is reached only if reading blocks


class Trickle:
    """A pipe whose writer stops after each piece."""

    def __init__(self, pieces):
        self.pieces = list(pieces)

    def seekable(self):
        return False

    def read(self, size):
        return self.pieces.pop(0) if self.pieces else b""

    def isatty(self):
        return False

    def fileno(self):
        raise OSError


def line(text):
    return f"{text}\n".encode()


LINES = {
    "binary": (bytes, {"is_sequence": True}),
    "hex": (lambda data: line(data.hex()), {}),
    "hex sequence": (lambda data: line(data.hex("\n", -8)), {"is_sequence": True}),
    "base64": (lambda data: line(b64(data)), {}),
    "base64 sequence": (lambda data: line(b64(data)), {"is_sequence": True}),
    "diagnostic": (lambda data: line(WRITERS["diagnostic"](data)), {}),
    "Python": (lambda data: line(repr(data)), {}),
    "HC1": (lambda data: line(hc1(data)), {}),
    "JSON Lines": (lambda data: line(json.dumps({"p": data.hex()})), {"fields": ["/p"]}),
}


@pytest.mark.parametrize("form", LINES)
def test_each_item_comes_before_the_next_is_written(form):
    write, options = LINES[form]
    pipe = Trickle(map(write, [BAD, GOOD, BAD]))
    items = Input("<stdin>", pipe, ReadOptions(**options)).items()
    assert [(item.payload, len(pipe.pieces)) for item in items] == [(BAD, 2), (GOOD, 1), (BAD, 0)]


@pytest.mark.parametrize("size", [pytest.param(1, marks=pytest.mark.slow), 7])
@pytest.mark.parametrize("form", WRITERS)
def test_where_a_writer_pauses_changes_nothing(form, size):
    content = WRITERS[form](BAD)
    content = content.encode() if isinstance(content, str) else content
    pipe = Trickle(content[at : at + size] for at in range(0, len(content), size))
    assert [item.payload for item in Input("<stdin>", pipe, ReadOptions()).items()] == [BAD]


def test_a_string_waits_for_what_may_be_added_to_it():
    pipe = Trickle([b"1(0)\n", b'"a"\n', b'+ "b"\n', b"/* c\n", b"*/ 1(1)"])
    items = Input("<stdin>", pipe, ReadOptions()).items()
    assert [(item.payload.hex(), item.line) for item in items] == [
        ("c100", 1),
        ("626162", 2),
        ("c101", 5),
    ]


@pytest.mark.skipif(os.name != "posix", reason="only there can a pipe be left non-blocking")
def test_a_non_blocking_pipe_is_read_to_its_end():
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    threading.Timer(0.05, lambda: (os.write(writer, BAD), os.close(writer))).start()
    with open(reader, "rb") as stream:
        assert feed.Feed(stream).read_all(100) == BAD


@pytest.mark.parametrize(
    "form, flags",
    [
        ("hex", []),
        pytest.param("binary", ["--seq"], marks=pytest.mark.slow),
        pytest.param("JSON Lines", ["--field", "/p"], marks=pytest.mark.slow),
    ],
)
def test_the_command_reports_while_the_pipe_is_open(form, flags):
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([COMMAND, "check", "-", *flags], **streams) as process:
        lines = queue.Queue()
        threading.Thread(target=lambda: [*map(lines.put, process.stdout)], daemon=True).start()
        try:
            for _ in range(2):
                process.stdin.write(LINES[form][0](BAD))
                process.stdin.flush()
                while b"error[fraction-count]" not in lines.get(timeout=LONG_ENOUGH):
                    pass
        finally:
            process.stdin.close()
        assert process.wait() == 1
