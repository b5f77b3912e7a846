"""The line that shows how far a long run has come."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from ..excerpts import excerpt

_QUIET_SECONDS = 0.5  # at the start, and after anything else is printed
_SECONDS_BETWEEN_DRAWINGS = 0.1
_ERASE = "\r\x1b[K"


class Progress:
    """While its `with` block runs, a terminal shows what `describe` returns and the time taken.

    A thread draws the line, so the work need not stop for it. Call `clear` before printing.
    """

    def __init__(self, describe: Callable[[], str], is_wanted: bool = True) -> None:
        self._describe = describe
        self._is_on = is_wanted and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._started = self._last_cleared = time.monotonic()
        self._is_drawn = False

    def __enter__(self) -> Progress:
        if self._is_on:
            import threading

            self._lock, self._is_over = threading.Lock(), threading.Event()
            self._thread = threading.Thread(target=self._keep_drawing, daemon=True)
            try:
                self._thread.start()
            except RuntimeError:  # the system allows no more threads
                self._is_on = False
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_on:
            self._is_over.set()
            self._thread.join()
            self.clear()

    def clear(self) -> None:
        """Erases the line, which is not drawn again for _QUIET_SECONDS."""
        if self._is_on:
            with self._lock:
                self._last_cleared = time.monotonic()
                if self._is_drawn:
                    self._draw("")

    def _keep_drawing(self) -> None:
        while not self._is_over.wait(_SECONDS_BETWEEN_DRAWINGS):
            with self._lock:
                if (now := time.monotonic()) - self._last_cleared >= _QUIET_SECONDS:
                    self._draw(f"{self._describe()} ({now - self._started:.0f} s)")

    def _draw(self, text: str) -> None:
        self._is_drawn = bool(text)
        with suppress(OSError):  # the terminal has gone, which must not change the status
            # A line that wraps could not be erased.
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            sys.stderr.write(_ERASE + excerpt(text, 1, width - 1)[0])
            sys.stderr.flush()
