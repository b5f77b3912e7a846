"""Runs someone's decoder on a payload, and says what it did."""

from __future__ import annotations

import os
import queue
import signal
import subprocess
import threading
from contextlib import suppress
from typing import IO

ACCEPTED, REJECTED = "accept", "reject"


class Decoder:
    """Starts the command anew for each payload. Any answer but the two above is a crash."""

    def __init__(self, command: list[str], timeout: float) -> None:
        self._command = command
        self._timeout = timeout
        self._running: set[subprocess.Popen[bytes]] = set()

    def answer(self, data: bytes) -> str:
        process = self._start(subprocess.DEVNULL)
        # Popen's own time-out polls, which would add milliseconds to every run.
        timer = threading.Timer(self._timeout, self._stop, [process])
        timer.start()
        try:
            process.communicate(data)
            if process not in self._running:
                return self._timed_out()
        finally:
            timer.cancel()
            self._stop(process)
        return {0: ACCEPTED, 1: REJECTED}.get(process.returncode) or _ended(process.returncode)

    def close(self) -> None:
        for process in list(self._running):
            self._stop(process)

    def _start(self, output: int) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # so that whatever it starts can be stopped with it
        )
        self._running.add(process)
        return process

    def _stop(self, process: subprocess.Popen[bytes]) -> None:
        self._running.discard(process)
        if process.returncode is None:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
            process.wait()

    def _timed_out(self) -> str:
        return f"crash: no answer in {self._timeout:g} s"


class LineDecoder(Decoder):
    """Keeps one process, and starts another only after a crash."""

    _session: tuple[subprocess.Popen[bytes], queue.SimpleQueue[bytes]] | None = None

    def answer(self, data: bytes) -> str:
        if self._session is None:
            self._session = self._start(subprocess.PIPE), queue.SimpleQueue()
            arguments = self._session[0].stdout, self._session[1]
            threading.Thread(target=_forward, args=arguments, daemon=True).start()
        process, lines = self._session
        assert process.stdin is not None
        with suppress(OSError):  # if it has ended, its output says so
            os.write(process.stdin.fileno(), data.hex().encode() + b"\n")
        try:
            line = lines.get(timeout=self._timeout)
            word = line.strip().decode(errors="replace")
            if word in (ACCEPTED, REJECTED):
                return word
            crash = f"crash: answered {word[:40]!r}" if line else "crash: ended without an answer"
        except queue.Empty:
            crash = self._timed_out()
        self.close()
        return crash

    def close(self) -> None:
        if self._session is not None and self._session[0].stdin is not None:
            self._session[0].stdin.close()
        self._session = None
        super().close()


def _forward(output: IO[bytes], lines: queue.SimpleQueue[bytes]) -> None:
    with output:
        while line := output.readline(4096):
            if lines.qsize() > 16:  # it talks without being asked
                lines.put(b"more lines than payloads")
                return
            lines.put(line)
    lines.put(b"")


def _ended(status: int) -> str:
    return f"crash: signal {-status}" if status < 0 else f"crash: exit status {status}"
