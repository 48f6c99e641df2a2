"""With torch loaded, one full garbage collection takes longer than a short time limit."""

import gc
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from reopt_gnn.solvers.base import Budget

SHORT_SECONDS = 5.0


class _Pause:
    """Only a solve that runs alone pauses the collector: ones that overlap might never end."""

    def __init__(self) -> None:
        self._lock, self._solves, self._is_paused = threading.Lock(), 0, False

    @contextmanager
    def __call__(self, budget: Budget) -> Iterator[None]:
        is_short = 0 < (budget.seconds or 0) < SHORT_SECONDS
        try:
            with self._lock:
                self._solves += 1
                self._resume()
                if is_short and self._solves == 1 and gc.isenabled():
                    self._is_paused = True
                    gc.disable()
            yield
        finally:
            with self._lock:
                self._solves = max(self._solves - 1, 0)
                self._resume()

    def after_fork(self) -> None:
        """The threads that were solving do not exist in the child."""
        self._lock, self._solves = threading.Lock(), 0
        self._resume()

    def _resume(self) -> None:
        if self._is_paused:
            self._is_paused = False
            gc.enable()


collector_paused = _Pause()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=collector_paused.after_fork)
