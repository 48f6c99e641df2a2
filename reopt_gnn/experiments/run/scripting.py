"""What the entry points share."""

import gc
import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import ParamSpec

from reopt_gnn.io.console import plain_endings

Arguments = ParamSpec("Arguments")


def script(main: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Bad input, a full disk or a signal ends the program with one line, not a traceback."""

    @wraps(main)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        with plain_endings():
            main(*args, **kwargs)

    return guarded


def preload(module: str) -> None:
    """Import a module for good. With torch, the cycle collector would add a third to the time."""
    if module in sys.modules or not gc.isenabled():
        return
    gc.disable()
    try:
        import_module(module)
        gc.freeze()
    finally:
        gc.enable()
