"""The limits on a payload, and the budget that bounds a search."""

MAX_DEPTH = 256  # levels of nesting, unless --max-depth is given
DEEPEST_SETTING = 10_000  # the largest --max-depth
MAX_BYTES = 64 << 20  # of one item, unless --max-bytes is given
EMBEDDED_BYTES = 256 << 20  # of embedded data in one item, over all levels, or --max-bytes if more
MOST_ITEMS = 5_000_000  # data items held in memory at once; it grows with a larger --max-bytes
LISTED_BYTES = 400 << 20  # about how much memory the listed findings of one item may take
MOST_ERRORS = 100_000  # in one item, after which its check stops
SEARCH_STEPS = 1_000_000  # in the reserve that the searches of one item share


class LimitExceeded(Exception):
    """Raised when work would go beyond a limit. It becomes a `limit-exceeded` finding."""


class Budget:
    """Counts the steps of a search that has no useful bound of its own.

    A search gets `steps` in proportion to its input. More come from the `reserve` that a whole
    payload shares, so that many searches that each just fit cannot add up to a hang.
    """

    __slots__ = ("left", "paid_for", "reserve", "task")

    def __init__(self, task: str, steps: int = SEARCH_STEPS, reserve: "Budget | None" = None):
        self.task = task
        self.left = steps
        self.reserve = reserve
        self.paid_for: dict[object, list[int] | None] = {}  # results of searches charged here

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < 0:
            if self.reserve is None or self.reserve.left + self.left < 0:
                raise LimitExceeded(f"{self.task} takes more steps than the limit allows")
            self.reserve.left += self.left
            self.left = 0
