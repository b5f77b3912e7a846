"""`check` among other processes: closed streams, inherited signals and live pipes."""

import json
import os
import select
import signal
import subprocess

import pytest
from support import BAD, COMMAND, GOOD, run, run_process


def shell(line, **options):
    return subprocess.run(["sh", "-c", f'"$0" {line}', COMMAND], capture_output=True, **options)


@pytest.mark.slow
@pytest.mark.parametrize("closing", [">&-", "2>&-", "<&- >&- 2>&-"])
@pytest.mark.parametrize("payload, status", [(GOOD.hex(), 0), (BAD.hex(), 1), ("xyz", 2)])
def test_a_closed_stream_leaves_the_status_alone(closing, payload, status):
    result = shell(f"check --hex {payload} {closing}")
    assert result.returncode == status and b"Traceback" not in result.stdout + result.stderr


def test_a_closed_standard_error_leaves_the_report_whole():
    result = shell(f"check --output-format json absent --hex {GOOD.hex()} 2>&-")
    assert json.loads(result.stdout)["summary"]["items"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "stream, arguments, status",
    [
        ("stderr", ["check", "absent", "--hex", "c100"], 2),
        ("stderr", ["check", "--nonsense"], 2),
        ("stderr", ["check", "--hex", "c100", "--ignore", "malformed-cbor"], 0),
        ("stdout", ["check", "--hex", "c100"], 141),
        ("stdout", ["check", "--hex", "c100", "absent"], 141),
    ],
)
def test_a_pipe_with_no_reader(stream, arguments, status):
    reading, writing = os.pipe()
    os.close(reading)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: writing}
    result = subprocess.run([COMMAND, *arguments], **streams)
    os.close(writing)
    assert result.returncode == status and b"Exception" not in (result.stderr or b"")


@pytest.fixture
def folder(tmp_path):
    for index in range(40):
        (tmp_path / f"{index}.cbor").write_bytes(BAD if index % 8 else GOOD)
    return tmp_path


@pytest.mark.slow
def test_jobs_under_an_ignored_sigchld(folder):
    def ignore_children():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)

    result = run_process("check", folder, "--jobs", 3, preexec_fn=ignore_children)
    assert (result.returncode, result.out, result.err) == (1, run("check", folder).out, "")


def wait_for(stream, word):
    seen = b""
    while word not in seen:
        assert select.select([stream], [], [], 60)[0], seen
        more = os.read(stream.fileno(), 1 << 16)
        assert more, seen
        seen += more


def piped(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    environment = os.environ | {"PYTHONUNBUFFERED": ""}
    return subprocess.Popen([COMMAND, "check", *arguments], bufsize=0, env=environment, **pipes)


def test_what_is_known_is_printed_before_waiting_for_a_pipe(folder):
    with piped(folder / "1.cbor", "-") as process:
        wait_for(process.stdout, b"fraction-count")


@pytest.mark.slow
@pytest.mark.parametrize("form", ["text", "concise", "json", "github", "sarif"])
def test_findings_from_a_live_pipe_appear_as_the_items_arrive(form):
    with piped("--seq", "-", "--output-format", form) as process:
        for _ in range(3):
            process.stdin.write(GOOD + BAD)
            wait_for(process.stdout, b"/0/-6")
        process.communicate()
        assert process.returncode == 1


@pytest.mark.slow
def test_a_line_that_cannot_be_read_is_named_at_once_and_only_once():
    with piped("--field", "/cbor", "--from", "jsonl", "-") as process:
        process.stdin.write(b'{"cbor": "%s"}\n{"other": 1}\n' % GOOD.hex().encode())
        wait_for(process.stderr, b"line 2")
        assert b"line 2" not in process.communicate()[1]
        assert process.returncode == 2
