"""Runs recursive functions off Python's stack, so that the recursion limit need not be raised.

A function that recurses on its input is an `async def`. Each cycle of calls has one
`await deeper(...)`, and ordinary code gets the result with `finish(...)`. There is no event loop.
"""

from __future__ import annotations

from collections.abc import Coroutine, Generator
from types import coroutine
from typing import Any, TypeAlias, TypeVar

_T = TypeVar("_T")
Task: TypeAlias = Coroutine[Any, Any, _T]
_MOST_WAITING = 200_000  # nested calls of `deeper`, such as one for each int of g = (int, ? g)


@coroutine
def deeper(task: Task[_T]) -> Generator[Task[_T], _T, _T]:
    """Returns the task's result. `finish` runs the task while the awaiting one waits in a list."""
    return (yield task)


def finish(task: Task[_T]) -> _T:
    """Returns a task's result. Raises RecursionError if calls nest deeper than _MOST_WAITING."""
    waiting: list[Task[Any]] = []
    result: Any = None
    failure: BaseException | None = None
    while True:
        try:
            inner = task.send(result) if failure is None else task.throw(failure)
        except StopIteration as end:
            if not waiting:
                return end.value  # type: ignore[no-any-return]
            task, result, failure = waiting.pop(), end.value, None
        except BaseException as error:
            if not waiting:
                raise
            task, failure = waiting.pop(), error
        else:
            result = failure = None
            if len(waiting) < _MOST_WAITING:
                waiting.append(task)
                task = inner
            else:
                inner.close()
                failure = RecursionError()
