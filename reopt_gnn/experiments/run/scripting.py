"""What the entry points share."""

from collections.abc import Callable
from functools import wraps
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
