"""Numba decorators for the kernel."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from reopt_gnn.io.storage import cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])
_KERNEL_FILES = ("jit", "state", "links", "ruin", "recreate", "anneal", "transfer")

# The kernel allocates nothing, so it can do without Numba's reference counting, which would
# otherwise cost more than the search itself.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True}


def step(function: Function) -> Function:
    """A part of the kernel, inlined into its callers."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def entry(function: Function) -> Function:
    """A function that Python calls, compiled once and cached outside the package.

    Numba notices a change only in a cached function's own file, so the folder is named after
    all the kernel's sources.
    """
    sources = b"".join(Path(__file__).with_name(f"{f}.py").read_bytes() for f in _KERNEL_FILES)
    folder = cache_dir() / "kernels" / hashlib.sha256(sources).hexdigest()[:16]
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = previous
