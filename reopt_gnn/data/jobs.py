"""Spreading work over this machine's cores or over a Dask cluster, both through joblib."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config
from joblib.parallel import get_active_backend

from reopt_gnn.problem.errors import InputError
from reopt_gnn.solvers.adapting import require

Value = TypeVar("Value")
CONNECT_SECONDS = 10


def run_jobs(
    jobs: Sequence[Callable[[], Value]], workers: int, *, ordered: bool = True
) -> Iterator[Value]:
    """Each job's value, as it comes.

    Jobs take no arguments, as Dask would keep large ones on a single worker and lose them with it.
    """
    if isinstance(workers, bool) or not isinstance(workers, int) or not workers:
        raise InputError(f"Workers are a number from 1, or -1 for all cores, not {workers!r}.")
    if jobs:
        mode = "generator" if ordered else "generator_unordered"
        watch = {"initializer": _follow_parent, "initargs": (os.getpid(),)}
        is_local = type(get_active_backend()[0]).__name__ == "LokyBackend"
        parallel = Parallel(workers, return_as=mode, batch_size=1, **(watch if is_local else {}))
        yield from parallel(delayed(job)() for job in jobs)


def _follow_parent(parent: int) -> None:
    """A worker ends with its parent, even one that is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Send the jobs of this block to the Dask scheduler at `address`, if there is one."""
    if address is None:
        yield
        return
    require("distributed", extra="dask")
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = str(error).splitlines()[0].rstrip(".")
        raise InputError(f"{address}: no Dask scheduler answers there ({cause}).") from None
    with client, parallel_config("dask", client=client, wait_for_workers_timeout=600):
        yield
