"""Runs scripts in forks of this process, which has the slow imports already.

It reads a request a line, and answers with the child's id and then with its exit code.
"""

import gc
import importlib
import json
import os
import runpy
import sys
from pathlib import Path

gc.disable()
importlib.import_module("reopt_gnn.experiments.run.train")
gc.freeze()
gc.enable()

for line in sys.stdin:
    request = json.loads(line)
    if child := os.fork():
        print(child, flush=True)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
        continue
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    for number, path in enumerate(request["streams"]):
        os.dup2(os.open(path, os.O_RDWR), number)
    sys.argv = request["command"]
    sys.path[0] = str(Path(sys.argv[0]).parent)
    runpy.run_path(sys.argv[0], run_name="__main__")
    break
