"""The `reopt-gnn` command."""

import sys
from collections.abc import Sequence
from importlib import import_module

from reopt_gnn.cli.arguments import parser
from reopt_gnn.io.console import plain_endings


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if arguments[:1] == ["train"]:
        from reopt_gnn.experiments.run.launch import main as train

        sys.argv = ["reopt-gnn train", *arguments[1:]]
        train()
        return 0
    options = parser().parse_args(arguments)
    try:
        with plain_endings():
            # Each command imports what it needs, so that --help does not wait for torch.
            import_module(f"reopt_gnn.cli.{options.command}").run(options)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 1
    return 0
