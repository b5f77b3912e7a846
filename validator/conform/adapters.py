"""Runs an adapter, the user's program around a library, and collects its answer to a question."""

from __future__ import annotations

import os
import queue
import re
import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple

ACCEPTED, REJECTED, SKIPPED = "accept", "reject", "skip"
_LONGEST_ANSWER = 1 << 16  # bytes
_KEPT_OF_STDERR = 2000  # bytes, from its end
_MOST_UNASKED_LINES = 16  # lines that are queued from an adapter that prints too much
_GRACE = 1.0  # seconds for a process to end, or for its last output to arrive


class Reply(NamedTuple):
    answer: str = ""  # ACCEPTED, REJECTED, or whatever the adapter printed
    crash: str = ""  # why there is no answer, such as "exit status 3"
    stderr: str = ""  # only the last part
    is_late: bool = False  # no answer came before the time-out
    was_held_back: bool = False  # the answer came only once the input was closed
    printed_reject: bool = False  # it printed "reject", but its exit status accepted


class _Tail(threading.Thread):
    """Reads a stream in a thread, so that its writer never waits, and keeps the last bytes."""

    def __init__(self, stream: IO[bytes] | None, size: int) -> None:
        super().__init__(daemon=True)
        assert stream is not None
        self._stream, self._size = stream, size
        self.kept = b""
        self.start()

    def run(self) -> None:
        with self._stream:
            while chunk := os.read(self._stream.fileno(), 1 << 16):
                self.kept = (self.kept + chunk)[-self._size :]

    def text(self) -> str:
        self.join(_GRACE)
        return self.kept.decode(errors="replace").removeprefix("\ufeff").strip()


class Adapter:
    """Starts the command anew for each question. Status 0 accepts a payload, and 1 rejects it."""

    def __init__(self, command: list[str], timeout: float, reads_output: bool = True) -> None:
        self._command = command
        self._reads_output = reads_output
        self._timeout = timeout
        self._running: set[subprocess.Popen[bytes]] = set()

    def ask(self, question: bytes | str) -> Reply:
        """Sends a payload, or for an encoder a line of JSON, and returns the adapter's reply."""
        process = self._start()
        output = _Tail(process.stdout, _LONGEST_ANSWER)
        errors = _Tail(process.stderr, _KEPT_OF_STDERR)
        is_payload = isinstance(question, bytes)
        data = question if isinstance(question, bytes) else f"{question}\n".encode()
        try:
            with self._deadline(process):
                _send(process, data)
                _close_input(process)
                status = process.wait()
                is_late = process not in self._running
        finally:
            self._stop(process)
        if is_late:
            return self._late(errors)
        if status == 1 and is_payload:
            return Reply(REJECTED, stderr=errors.text())
        if status != 0:
            crash = f"signal {-status}" if status < 0 else f"exit status {status}"
            return Reply(crash=crash, stderr=errors.text())
        answer = output.text()
        if is_payload and not (answer and self._reads_output):
            return Reply(ACCEPTED, stderr=errors.text(), printed_reject=_says_reject(answer))
        return Reply(answer, stderr=errors.text())

    def abandon(self) -> str:
        """Stops any process kept between questions, and returns its standard error or ""."""
        return ""

    def close(self) -> None:
        for process in list(self._running):
            self._stop(process)

    def _start(self) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,  # so that whatever it starts can be stopped with it
        )
        self._running.add(process)
        return process

    @contextmanager
    def _deadline(self, process: subprocess.Popen[bytes]) -> Iterator[None]:
        # Popen's own time-out polls, which would add milliseconds to every run.
        timer = threading.Timer(self._timeout, self._stop, [process])
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    def _stop(self, process: subprocess.Popen[bytes]) -> None:
        self._running.discard(process)
        if process.returncode is None:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
            process.wait()

    def _late(self, errors: _Tail) -> Reply:
        return Reply(crash=f"no answer in {self._timeout:g} s", stderr=errors.text(), is_late=True)


class LineAdapter(Adapter):
    """Sends each question as a line to one process, and starts another only after a crash."""

    _session: tuple[subprocess.Popen[bytes], queue.SimpleQueue[bytes], _Tail] | None = None
    _has_answered = False

    def ask(self, question: bytes | str) -> Reply:
        """Sends a question as one line, and returns the answering line, or a crash or timeout."""
        if self._session is None:
            process = self._start()
            self._session = process, queue.SimpleQueue(), _Tail(process.stderr, _KEPT_OF_STDERR)
            arguments = process.stdout, self._session[1]
            threading.Thread(target=_forward, args=arguments, daemon=True).start()
        process, lines, errors = self._session
        text = question.hex() if isinstance(question, bytes) else question
        with self._deadline(process):  # a long line waits until the adapter reads it
            _send(process, f"{text}\n".encode())
        if process not in self._running:
            self.close()
            return self._late(errors)
        try:
            line = lines.get(timeout=self._timeout)
        except queue.Empty:
            was_held_back = not self._has_answered and _answers_at_the_end(process, lines)
            self.close()
            return self._late(errors)._replace(was_held_back=was_held_back)
        if not line:
            with suppress(subprocess.TimeoutExpired):  # it may still be writing to stderr
                process.wait(min(_GRACE, self._timeout))
            return Reply(crash="ended without an answer", stderr=self.abandon())
        self._has_answered = True
        return Reply(line.decode(errors="replace").removeprefix("\ufeff").strip())

    def abandon(self) -> str:
        session = self._session
        self.close()
        return session[2].text() if session else ""

    def close(self) -> None:
        if self._session is not None:
            _close_input(self._session[0])
        self._session = None
        super().close()


def _answers_at_the_end(process: subprocess.Popen[bytes], lines: queue.SimpleQueue[bytes]) -> bool:
    """Whether closing a process's input brings out an answer, which it had not flushed."""
    _close_input(process)
    with suppress(queue.Empty):
        return bool(lines.get(timeout=_GRACE))
    return False


def _says_reject(output: str) -> bool:
    return bool(re.search(r"^ *(reject\b|rejected\s*$)", output, re.IGNORECASE | re.MULTILINE))


def _send(process: subprocess.Popen[bytes], data: bytes) -> None:
    assert process.stdin is not None
    with suppress(OSError):  # if it has ended, its status or its output says so
        os.write(process.stdin.fileno(), data)


def _close_input(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin is not None
    process.stdin.close()


def _forward(output: IO[bytes], lines: queue.SimpleQueue[bytes]) -> None:
    """Puts each line of an adapter's output into the queue, and b"" at its end."""
    with output:
        while line := output.readline(_LONGEST_ANSWER):
            if lines.qsize() > _MOST_UNASKED_LINES:
                lines.put(b"more lines than questions")
                return
            lines.put(line)
    lines.put(b"")
