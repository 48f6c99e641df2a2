"""`--network`, which names the class of a network of one's own."""

import pkgutil
from collections.abc import Callable
from typing import Any

from reopt_gnn.problem.errors import InputError


def own_network(name: str | None) -> Callable[..., Any] | None:
    if name is None:
        return None
    try:
        found = pkgutil.resolve_name(name)
    except Exception as error:  # Importing a user's module can raise anything.
        raise InputError(
            f"--network {name}: cannot be loaded ({error}). Write it as module.Class, with the "
            "module's folder in PYTHONPATH."
        ) from None
    if not callable(found):
        raise InputError(f"--network {name}: is no class. Write it as module.Class.")
    return found
