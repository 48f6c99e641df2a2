"""Numba decorators and types for the kernel."""

import hashlib
import logging
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

from reopt_gnn.io.storage import cache_dir
from reopt_gnn.problem.errors import InputWarning

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it can do without Numba's reference counting, which would
# otherwise cost more than the search itself.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,
}

# Unsigned indices spare Numba's check for negative ones.
unsigned: Callable[[Any], int] = cast(Any, np.uint32)


def record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def step(function: Function) -> Function:
    """A part of the kernel, inlined into its callers."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def routine(function: Function) -> Function:
    """A large part that several others call. Inlining it would only lengthen the compilation."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def entry(function: Function) -> Function:
    """A function that Python calls, compiled once and cached outside the package."""
    compiled: Any = numba.njit(**_OPTIONS)(function)
    if folder := _folder(cache_dir(), Path(function.__code__.co_filename)):
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            compiled._cache = _ForgivingCache(function)
        finally:
            config.CACHE_DIR = previous
    return cast(Function, compiled)


class _ForgivingCache(FunctionCache):
    """A damaged entry is compiled again, and a full disk only loses the saving."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            found = super().load_overload(*arguments)
        except Exception:  # A damaged pickle can raise anything.
            found = None
            with suppress(OSError):
                self.flush()
        if found is None:
            _announce()
        return found

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


@cache
def _announce() -> None:
    logging.getLogger("reopt_gnn").warning(
        "Compiling the search. This happens once, and takes up to a minute."
    )


def _folder(cache: Path, source: Path) -> Path | None:
    """Each kernel has its own, so that a change to one leaves the other compiled."""
    return _made(cache, _digest(source.parent.name == "fleets"))


@cache
def _made(cache: Path, digest: str) -> Path | None:
    """Where this cannot be written, Numba would write into the package instead."""
    folder = cache / "kernels" / digest
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        warnings.warn(
            f"{cache}: {error.strerror}, so the search is compiled anew each time. Name another "
            "folder in REOPT_GNN_CACHE.",
            InputWarning,
            stacklevel=2,
        )
        return None
    return folder


@cache
def _digest(is_for_fleets: bool) -> str:
    """Numba notices a change only in a cached function's own file, so this covers them all."""
    paths = sorted(Path(__file__).parents[1].rglob("*.py"))
    sources = [
        path.read_text("utf-8")
        for path in paths
        if path.parent.name == "runtime" or (path.parent.name == "fleets") == is_for_fleets
    ]
    compiled = "".join(
        source
        for source in sources
        if "runtime.jit import" in source and "def _digest" not in source
    )
    tuning = import_module(f"reopt_gnn.solvers.sisr{'.fleets' * is_for_fleets}.tuning")
    constants = {k: v for k, v in vars(tuning).items() if k.isupper() and k in compiled}
    return hashlib.sha256(f"{compiled}{constants}{_OPTIONS}".encode()).hexdigest()[:16]
