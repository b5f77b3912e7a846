"""The stated limits (docs/limits.md), and room on Python's stack for data within them."""

import sys
from _thread import allocate_lock

MAX_DEPTH = 256
DEEPEST_SETTING = 10_000
MAX_BYTES = 64 << 20
EMBEDDED_BYTES = 256 << 20
MOST_ITEMS = MAX_BYTES // 32  # that are held with their positions at once
LISTED_BYTES = 400 << 20  # about what the findings of one item may take up
MOST_ERRORS = 100_000
SEARCH_STEPS = 1_000_000

_FRAMES_PER_LEVEL = 32


class LimitExceeded(Exception):
    """Work that would pass a limit. It becomes a `limit-exceeded` finding."""


def is_panic(error: BaseException) -> bool:
    """Whether a Rust extension has panicked. Its exception class cannot be imported."""
    return type(error).__name__ == "PanicException"


class Budget:
    """Counts the steps of a search that has no useful bound of its own.

    A search gets `steps` in line with its input. More come from the `reserve` that a whole
    payload shares, so that many searches that each just fit cannot add up to a hang.
    """

    __slots__ = ("left", "reserve", "task")

    def __init__(self, task: str, steps: int = SEARCH_STEPS, reserve: "Budget | None" = None):
        self.task = task
        self.left = steps
        self.reserve = reserve

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < 0:
            if self.reserve is None or self.reserve.left + self.left < 0:
                raise LimitExceeded(f"{self.task} takes more steps than the limit allows")
            self.reserve.left += self.left
            self.left = 0


class StackRoom:
    """Raises the recursion limit, and restores it when the last thread has left.

    Recursive code under it must call Python from Python: a level that passes through C
    (a generator, `all`, `map`, `f(*x)`) uses the C stack, which this does not enlarge.
    """

    _lock = allocate_lock()
    _users = 0
    _original = 0

    def __init__(self, depth: int = MAX_DEPTH) -> None:
        self._frames = max(depth, MAX_DEPTH) * _FRAMES_PER_LEVEL

    def __enter__(self) -> None:
        with StackRoom._lock:
            current = sys.getrecursionlimit()
            if not StackRoom._users:
                StackRoom._original = current
            StackRoom._users += 1
            sys.setrecursionlimit(max(current, StackRoom._original + self._frames))

    def __exit__(self, *_: object) -> None:
        with StackRoom._lock:
            StackRoom._users -= 1
            if not StackRoom._users:
                sys.setrecursionlimit(StackRoom._original)
