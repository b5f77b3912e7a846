"""The stated limits (docs/limits.md)."""

MAX_DEPTH = 256
DEEPEST_SETTING = 10_000
MAX_BYTES = 64 << 20
EMBEDDED_BYTES = 256 << 20
MOST_ITEMS = 5_000_000  # that are held with their positions; it grows with a larger --max-bytes
LISTED_BYTES = 400 << 20  # about what the findings of one item may take up
MOST_ERRORS = 100_000
SEARCH_STEPS = 1_000_000


class LimitExceeded(Exception):
    """Work that would pass a limit. It becomes a `limit-exceeded` finding."""


class Budget:
    """Counts the steps of a search that has no useful bound of its own.

    A search gets `steps` in line with its input. More come from the `reserve` that a whole
    payload shares, so that many searches that each just fit cannot add up to a hang.
    """

    __slots__ = ("left", "paid_for", "reserve", "task")

    def __init__(self, task: str, steps: int = SEARCH_STEPS, reserve: "Budget | None" = None):
        self.task = task
        self.left = steps
        self.reserve = reserve
        self.paid_for: dict[object, list[int] | None] = {}  # results that need not be paid twice

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < 0:
            if self.reserve is None or self.reserve.left + self.left < 0:
                raise LimitExceeded(f"{self.task} takes more steps than the limit allows")
            self.reserve.left += self.left
            self.left = 0
