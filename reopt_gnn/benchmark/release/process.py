"""An earlier release in a process of its own, which runs this very file."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Only public names, which every release has.
import reopt_gnn as rg


class Release:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.process = process

    def ask(self, **request: Any) -> Any:
        assert self.process.stdin and self.process.stdout
        print(json.dumps(request), file=self.process.stdin, flush=True)
        if not (line := self.process.stdout.readline()):
            raise rg.InputError("The release has stopped; its own message is above.")
        return json.loads(line)


@contextmanager
def release_in(folder: Path) -> Iterator[Release]:
    """`folder` holds a release's source, as from `git archive`."""
    if not (folder / "reopt_gnn" / "__init__.py").is_file():
        raise rg.InputError(f"{folder}: holds no reopt_gnn. Unpack a release there.")
    command, env = [sys.executable, "-P", __file__], os.environ | {"PYTHONPATH": str(folder)}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=env) as process:
        yield Release(process)


def _serve() -> None:
    """A request either sets a depot up with the defaults, or plans a day of it."""
    for request in map(json.loads, sys.stdin):
        answer = {}
        if "instance" in request:
            instance = rg.Instance(**request["instance"])
            reoptimizer = rg.Reoptimizer(instance, request["old"], request["history"])
        else:
            plan = reoptimizer.solve(**request)
            answer = {name: getattr(plan, name) for name in ("routes", "seconds", "fixed_edges")}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    _serve()
