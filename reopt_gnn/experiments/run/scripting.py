"""What the entry points share."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from reopt_gnn.problem.errors import InputError

Arguments = ParamSpec("Arguments")


def script(main: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Bad input ends the program with one line, not a traceback."""

    @wraps(main)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        try:
            main(*args, **kwargs)
        except InputError as error:
            sys.exit(f"error: {error}")

    return guarded
