"""The error and the warning that users' input can cause."""


class InputError(ValueError):
    """Bad input. The message is one line that names the place and the cause."""


class InputWarning(UserWarning):
    """Input that is usable but probably not what was meant."""
