"""The error and the warning that users' input can cause."""

from numbers import Integral


class InputError(ValueError):
    """Bad input. The message is one line that names the place and the cause."""


class NoPlanError(InputError):
    """A search found no valid plan in its budget. One may exist."""


class InputWarning(UserWarning):
    """Input that is usable but probably not what was meant."""


def check_count(value: object, what: str, least: int = 0, most: int | None = None) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number from {least}, not {value!r}.")
    if most is not None and int(value) > most:
        raise InputError(f"{what} must be at most {most:,}, not {value}.")
