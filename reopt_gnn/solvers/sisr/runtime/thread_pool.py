"""Jobs side by side. The kernel releases the interpreter's lock, so threads will do."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

Value = TypeVar("Value")


class ThreadPool:
    """The calling thread and `size - 1` helpers, which end with the `with` block.

    An exception, such as Ctrl-C's, sets `stop`, so that it need not wait for their budgets.
    """

    def __init__(self, size: int, stop: Event | None = None) -> None:
        self.size, self._stop, self._helpers = size, stop, ThreadPoolExecutor(max(size - 1, 1))

    def __enter__(self) -> "ThreadPool":
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        if kind and self._stop:
            self._stop.set()
        self._helpers.shutdown(cancel_futures=True)

    def run(self, jobs: Sequence[Callable[[], Value]]) -> list[Value]:
        """The jobs' values, in their order however long each takes."""
        others = [self._helpers.submit(job) for job in jobs[1:]]
        return [jobs[0](), *(future.result() for future in others)]
