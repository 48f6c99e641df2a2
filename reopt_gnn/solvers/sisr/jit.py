"""Numba decorators and types for the kernel."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from reopt_gnn.io.storage import cache_dir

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


def entry(function: Function) -> Function:
    """A function that Python calls, compiled once and cached outside the package."""
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(cache_dir() / "kernels" / _digest())
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = previous


@cache
def _digest() -> str:
    """Numba notices a change only in a cached function's own file, so this covers them all."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return hashlib.sha256(b"".join(s for s in sources if b"sisr.jit import" in s)).hexdigest()[:16]
