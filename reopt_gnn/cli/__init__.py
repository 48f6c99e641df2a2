"""The `reopt-gnn` command."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from reopt_gnn.cli.arguments import parser
from reopt_gnn.problem.errors import InputError, InputWarning


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if arguments[:1] == ["train"]:
        from reopt_gnn.experiments.run.launch import main as train

        sys.argv = ["reopt-gnn train", *arguments[1:]]
        train()
        return 0
    options = parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            # Each command imports what it needs, so that --help does not wait for torch.
            import_module(f"reopt_gnn.cli.{options.command}").run(options)
    except InputError as error:
        _say("error", error)
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted.")
        return 130
    return 0


def _say(kind: str, message: object) -> None:
    """One line, in which no character from a user's file can steer the terminal."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(message))
    print(f"{kind}: {text}", file=sys.stderr)
