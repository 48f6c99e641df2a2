"""The command's reports."""

import os
import sys
from pathlib import Path


def show(text: str) -> None:
    """Print at once. A reader that has left, as `head` does, does not stop the work."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
