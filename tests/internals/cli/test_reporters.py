import os
import pty
import select
import signal
import subprocess
import sys

import pytest
from support import BAD, COMMAND, GOOD, run

from cbortime import Validator
from cbortime.cli import parallel, progress
from cbortime.cli.main import main


@pytest.mark.parametrize("form", ["text", "json"])
def test_jobs_change_nothing_in_the_output(tmp_path, form, monkeypatch):
    monkeypatch.setattr(parallel, "_MOST_FINDINGS", 50)
    for index in range(60):
        (tmp_path / f"{index}.cbor").write_bytes([GOOD, BAD, b"c1f5"][index % 3])
    (tmp_path / "2.cborseq").write_bytes(BAD * 51)
    arguments = ["check", ".", "-", "absent", "--output-format", form, "--jobs"]
    one, two = (run(*arguments, jobs, stdin=BAD, cwd=tmp_path) for jobs in (1, 2))
    assert (one.returncode, one.out, one.err) == (two.returncode, two.out, two.err)
    assert one.returncode == 2


def on_terminal(*arguments, **environment):
    ours, theirs = pty.openpty()
    environment = os.environ | {"NO_COLOR": "", "TERM": "xterm"} | environment
    streams = {"stdin": subprocess.PIPE, "stdout": theirs, "stderr": theirs}
    process = subprocess.Popen([COMMAND, "check", *arguments], env=environment, **streams)
    os.close(theirs)
    return process, open(ours, "rb", buffering=0)


@pytest.fixture
def terminal(monkeypatch):
    """Runs the command with a terminal for its output; `read` gives what has appeared there."""
    for name in ("NO_COLOR", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = pty.openpty()
    with open(ours, "rb", buffering=0) as screen, open(theirs, "w") as stream:

        def check(*arguments):
            with monkeypatch.context() as patch:
                patch.setattr(sys, "stdout", stream)
                patch.setattr(sys, "stderr", stream)
                return main(["check", *arguments])

        def read_until(word):
            seen = b""
            while word not in seen:
                assert select.select([screen], [], [], 60)[0], seen
                seen += screen.read(4096)
            return seen

        yield check, read_until


@pytest.mark.parametrize(
    "variable, flags, is_coloured",
    [
        ("", [], True),
        ("NO_COLOR", [], False),
        ("NO_COLOR", ["--color", "always"], True),
        ("", ["--color", "never"], False),
    ],
)
def test_colour_on_a_terminal(terminal, monkeypatch, variable, flags, is_coloured):
    check, read_until = terminal
    if variable:
        monkeypatch.setenv(variable, "1")
    check("--hex", BAD.hex(), *flags)
    assert (b"\x1b[1;31merror" in read_until(b"warnings")) == is_coloured


def test_progress_shows_while_one_item_is_being_checked(terminal, monkeypatch):
    check, read_until = terminal
    real_check = Validator.check

    def slow_check(validator, data):
        read_until(b"checking input 1 of 1, <hex>")
        return real_check(validator, data)

    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.05)
    monkeypatch.setattr(Validator, "check", slow_check)
    assert check("--hex", BAD.hex()) == 1
    assert b"\r\x1b[K<hex>: " in read_until(b"warnings")


@pytest.mark.slow
def test_progress_shows_on_a_terminal_and_ctrl_c_ends_quietly():
    process, terminal = on_terminal("--seq", "-")
    with process, terminal:
        os.set_blocking(terminal.fileno(), False)
        shown = b""
        for _ in range(2000):
            process.stdin.write(GOOD * 6000)
            if b" items" in (shown := shown + (terminal.read(4096) or b"")):
                break
        process.send_signal(signal.SIGINT)
        process.communicate()
        assert b"checking input 1 of 1" in shown
        assert process.returncode == 130
